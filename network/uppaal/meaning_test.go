package uppaal_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/uppaal"
)

func read(t *testing.T, text string) *network.Network {
	t.Helper()
	n, err := uppaal.Read("m.xta", []byte(text))
	require.NoError(t, err, text)
	return n
}

func verdict(t *testing.T, n *network.Network, query string) ctl.Verdict {
	t.Helper()
	f, err := ctl.Parse(n, query)
	require.NoError(t, err, query)
	return ctl.Check(t.Context(), n, []ctl.Formula{f}, ctl.Options{})[0].Verdict
}

// TestValues computes each expression as a constant, and again while the model runs.
func TestValues(t *testing.T) {
	const decls = `
		typedef int[2,4] index_t;
		typedef struct { int a; int b[2]; } pair_t;
		const int squares[index_t] = {4, 9, 16};
		const pair_t named = { b: {2, 3}, a: 1 };
		void swap(int &x, int &y) { int t = x; x = y; y = t; }
		pair_t flip(pair_t p) { swap(p.b[0], p.b[1]); return p; }
		int digits() { int n; for (i : index_t) n = n * 10 + i; return n; }
		int steps(int n) { int k; do { n = n % 2 ? 3 * n + 1 : n / 2; k++; } while (n != 1); return k; }
		int order() { int i = 1, a[3]; a[i++] = 5; a[i] = ++a[1] + i--; return a[1] * 100 + a[2] * 10 + i; }
		int byValue() { pair_t p = named; flip(p); return p.b[0]; }
		int pick(bool c) { int x, y; (c ? x : y) = 7; x <<= 1; y |= 8; return x * 100 + y; }
		int fresh() { int total, i; for (i = 0; i < 3; i++) { int n; n++; total += n; } return total; }
		bool truth(bool b) { return b; }`
	for expr, want := range map[string]int{
		"1 + 2 * 3": 7, "-2 ** 2": 4, "2 ** 3 ** 2": 64, "1 << 2 + 1": 8, "6 & 3 == 3": 0, "1 | 2 ^ 3 & 1": 3,
		"-7 / 2": -3, "-7 % 2": -1, "-7 >> 1": -4, "1 <? 2 + 3 >? 0": 1, "1 < 2 <? 0": 0, "010": 10,
		"not 1 == 2": 0, "5 == true": 0, "0 imply 0 imply 0": 0, "1 or 0 imply 0": 0, "2 xor 1": 0, "1 || 1 / 0": 1, "3 && 4": 1,
		"0 ? 1 : 0 ? 2 : 3": 3, "abs(-3)": 3, "UINT8_MAX + INT8_MIN": 127, "truth(5)": 1,
		"sum (i : index_t) squares[i] + 1": 32, "sum (i : int[1,100]) i": 5050, "forall (i : int[0,99]) i < 99": 0,
		"exists (i : int[0,9]) exists (j : int[0,99]) i * j == 891": 1, "forall (i : int[1,0]) false": 1,
		"digits()": 234, "steps(6)": 8, "order()": 681, "flip(named).b[0]": 3, "flip(flip(named)) == named": 1,
		"byValue()": 2, "pick(true) + pick(false)": 1423, "fresh()": 3,
	} {
		n := read(t, fmt.Sprintf(`%s const int early = (%s); int late, one = 1;
			int compute() { return one * (%[2]s); }
			process P() { state s, t; init s; trans s -> t { assign late = compute(); }; } system P;`, decls, expr))
		assert.Equal(t, ctl.Holds, verdict(t, n, fmt.Sprintf("E<> P.t && early == %d && late == %[1]d", want)), expr)
	}
}

func TestModels(t *testing.T) {
	for name, c := range map[string]struct {
		model        string
		holds, fails []string
	}{
		"partial instantiation": {
			`int v[3]; process P(const int id, int step, int &to) { state s, t; init s; trans s -> t { assign to = id * 10 + step++; }; }
			 Q(const int[1,2] i) = P(i, 2 * i, v[i]); R = P(0, 7, v[0]); system Q, R;`,
			[]string{"E<> v[0] == 7 && v[1] == 12 && v[2] == 24 && Q(2).step == 5", "A[] Q(1).id == 1 && R.to == v[0]"}, nil},
		"old syntax": {
			`const N 2, T[2] {3, 4}; int v := 1; clock x;
			 process P(int n; const id, k) { state a { x =< T[id], x <= 9 }, b; init a; trans a -> b { guard x => N, n == 1; assign n := k; }, -> a { }; }
			 Q := P(v, 1, 5); system Q;`,
			[]string{"E<> v == 5", "A[] Q.a imply x <= 4"}, []string{"E<> Q.b && x < 2"}},
		"old references in a file that parses as new": {
			`int v; process P(int n) { state a, b; init a; trans a -> b { assign n := 1; }; } Q := P(v); system Q;`, []string{"E<> v == 1"}, nil},
		"select hides and guards an index": {
			`int i = 9, a[2] = {1, 2}, got; process P() { state s; init s; trans s -> s { select i : int[0,2]; guard i < 2; assign got = a[i]; }; } system P;`,
			[]string{"E<> got == 2", "A[] i == 9"}, nil},
		"branchpoints": {
			`int v; process P() { state s, l, r; branchpoint b; init s;
			 trans s -> b { assign v = 1; }, b -> l { assign v *= 2; probability 0; }, b -> r { assign v += 2; probability 0.5; }; } system P;`,
			[]string{"E<> P.l && v == 2", "E<> P.r && v == 3"}, []string{"E<> v == 1"}},
		"channel priorities": {
			`broadcast chan low, high[2], other; chan priority low < default < high; bool open;
			 process P() { state s, a, b, c, d; init s; trans s -> a { sync low!; }, s -> b { guard !open; sync high[1]!; assign open = true; },
			   s -> c { sync other!; }, s -> d {}, b -> s {}; } system P;`,
			[]string{"E<> P.c", "E<> P.d"}, []string{"E<> P.a", "E<> (P.c || P.d) && !open"}},
		"process priorities": {
			`process P() { state s, t; init s; trans s -> t {}; } A = P(); B = P(); C = P(); system A < B, C;`,
			[]string{"E<> B.t && C.s", "E<> B.s && C.t"}, []string{"E<> A.t && (B.s || C.s)"}},
		"clocks in structs and by reference": {
			`typedef struct { int n; clock c; } timer_t; timer_t t[2]; clock x, y;
			 void start(timer_t &timer) { timer.n = 1; timer.c = 0; }
			 process P() { state s, u; init s; trans s -> u { guard t[0].c == 2; assign start(t[1]), x = y = 1; }; } system P;`,
			[]string{"A[] P.u imply t[0].c - t[1].c == 2 && t[1].n == 1 && x == y && x - t[1].c == 1"}, nil},
		"scalar sets": {
			`typedef scalar[3] id_t; bool seen[id_t]; process P(const id_t id) { state s, t; init s; trans s -> t { assign seen[id] = true; }; } system P;`,
			[]string{"A[] forall (i : id_t) seen[i] == P(i).t", "E<> (sum (i : id_t) P(i).t) == 3"}, nil},
		"doubles keep the effects of their operands": {
			`double d; int n; double f() { n += 2; return 0.5; }
			 process P() { state s, t; init s; trans s -> t { assign d = n++, d = f(); }; } system P; progress { n; } gantt { P: P.s -> 1; }`,
			[]string{"E<> P.t && n == 3"}, nil},
		"processes by a computed name": {
			`int[0,2] turn; process P(const int[0,2] id) { state s, t; init s; trans s -> t { guard turn == id && id < 2; assign turn++; }; } system P;`,
			[]string{"A[] P(turn).s", "A[] forall (i : int[0,2]) i < 2 imply (P(i + 1).t imply P(i).t)"}, []string{"E<> P(2).t"}},
	} {
		t.Run(name, func(t *testing.T) {
			for _, n := range []*network.Network{read(t, c.model), readBack(t, read(t, c.model))} {
				require.NoError(t, ta.Validate(ta.Of(n)))
				for _, q := range c.holds {
					assert.Equal(t, ctl.Holds, verdict(t, n, q), q)
				}
				for _, q := range c.fails {
					assert.Equal(t, ctl.Fails, verdict(t, n, q), q)
				}
			}
		})
	}
}
