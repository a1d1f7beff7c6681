package ts_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/network/uppaal"
)

func read(t *testing.T, model string) *ta.Network {
	t.Helper()
	n, err := uppaal.Read("m.xta", []byte(model))
	require.NoError(t, err)
	return ta.Of(n)
}

// oneEdge is a network whose process P goes from a to the urgent location b.
func oneEdge(declarations, labels string) string {
	return fmt.Sprintf("%s\nprocess P() { state a, b; urgent b; init a; trans a -> b { %s }; } system P;", declarations, labels)
}

func search(t *testing.T, model, predicate string) reach.Outcome {
	t.Helper()
	net := read(t, model)
	q, err := lang.ParseQuery(net, ta.QueryText{Text: "E<> " + predicate})
	require.NoError(t, err)
	sys, err := ts.Compile(net, q)
	require.NoError(t, err)
	return reach.Search(t.Context(), sys, []reach.Goal{{Where: sys.Predicate(q.P, q.Cells)}}, reach.Options{MaxStates: 5000}).Goals[0]
}

func TestUpdatesCompute(t *testing.T) {
	const declarations = `int n = 7, m = -2, a[3] = {1, 2, 3}, c[3]; bool f; clock x, y[2];
		int twice(int v) { return 2 * v; }
		void swap(int &p, int &q) { int t = p; p = q; q = t; }
		int find(int v) { for (i : int[0,2]) { if (a[i] == v) return i; } return -1; }
		void restart(clock &k) { k = 3; }
		int rounds() { int r; do { r++; } while (r < 0); return r; }`
	for update, result := range map[string]string{
		"n = n / m, m = 7 % m":                       "n == -3 && m == 1",
		"n = n * m - (n >> 1) + (1 << n), m = -m":    "n == 111 && m == 2",
		"n = m ** 3, m = abs(m) >? 1":                "n == -8 && m == 2",
		"n = twice(twice(n) + twice(1))":             "n == 32",
		"swap(a[0], a[n - 5]), swap(n, m)":           "a[0] == 3 && a[2] == 1 && m == 7",
		"n = find(3), m = find(9), c[0] = rounds()":  "n == 2 && m == -1 && c[0] == 1",
		"c = a, f = c == a, a[m++ + 2] += 4":         "f && a[0] == 5 && c[0] == 1 && m == -1",
		"f = n, n = sum (i : int[0,2]) a[i]":         "f == 1 && n == 6",
		"f = forall (i : int[0,2]) a[i] > 1":         "!f && exists (i : int[0,2]) a[i] > 2",
		"x = 0, restart(y[n - 6]), n = m < 0 ? 1: 2": "n == 1 && y[1] - x == 3",
	} {
		model := oneEdge(declarations, "assign "+update+";")
		require.Equal(t, reach.Reached, search(t, model, "P.b").Status, update)
		require.Equal(t, reach.Unreachable, search(t, model, "P.b && !("+result+")").Status, update)
	}
}

func TestModelErrors(t *testing.T) {
	const declarations = `int n = 7, z, a[2]; int32_t big = 2000000000; clock x;
		int[0,1] bit(int[0,8] v) { return v; }
		int nothing() { if (n < 0) return 1; }
		void spin() { while (true) { z = 0; } }
		void insist() { assert n == 0; }`
	for labels, cause := range map[string]string{
		"assign n = 40000;":     "the value 40000 is outside the range -32768..32767 of n",
		"assign n = n / z;":     "division by zero",
		"assign n = 1 << -n;":   "negative shift count",
		"assign n = big + big;": "does not fit in 32 bits",
		"guard a[n] == 0;":      "the index 7 is outside the range 0..1 of a",
		"assign n = bit(n);":    "the result 7 of bit is outside its range 0..1",
		"assign n = bit(n+2);":  "the value 9 is outside the range 0..8",
		"assign n = nothing();": "ends without returning a value",
		"assign spin();":        "did not end within",
		"assign insist();":      "an assertion in insist fails",
		"assign x = -n;":        "the clock x is set to the negative value -7",
		"guard x < big;":        "beyond the limit",
	} {
		outcome := search(t, oneEdge(declarations, labels), "P.b")
		require.Equal(t, reach.Faulty, outcome.Status, labels)
		require.Contains(t, outcome.Fault.Cause, cause)
	}
}

func TestAFaultNeedsATransitionThatCouldHappen(t *testing.T) {
	for _, labels := range []string{"guard x < 0; assign n = n / 0;", "guard a[n] > 0; sync c!;", "guard a[n] > 0; sync c?;"} {
		require.Equal(t, reach.Unreachable, search(t, oneEdge("int n = 7, a[2]; clock x; chan c;", labels), "P.b").Status, labels)
	}
}

func TestMetaCellsAreKeptOnlyIfTheyCarryAValue(t *testing.T) {
	count := func(send, receive string) int64 {
		sys, err := ts.Compile(read(t, `meta int[0,9] m; int[0,9] n; chan c; void put(int v) { m = v; }
			process S() { state a; init a; trans a -> a { select i : int[0,2]; sync c!; assign `+send+`; }; }
			process R() { state a; init a; trans a -> a { sync c?; assign `+receive+`; }; } system S, R;`))
		require.NoError(t, err)
		r := reach.Search(t.Context(), sys, nil, reach.Options{})
		require.Equal(t, reach.Unreachable, r.Rest.Status)
		return r.Stats.Discrete
	}
	require.EqualValues(t, 2, count("put(i)", "n = m % 2"))
	require.EqualValues(t, 1, count("m++", "n = 0"))
	require.EqualValues(t, 9, count("n = m, m = i", "n = n"))
	require.EqualValues(t, 3, count("i > 0 ? (m = i) : 0", "n = m"))
}

func TestLimitsFollowTheValuesThatVariablesTake(t *testing.T) {
	sys, err := ts.Compile(read(t, `int d = 2; const int table[2] = {5, 9}; int[0,1] k; clock x, y;
		process P() { state a { x <= d + 1 }, b; init a;
			trans a -> b { guard y > 3; assign d = table[k], k = 1; }, b -> a { assign x = 0; }; } system P;`))
	require.NoError(t, err)
	a, limits := sys.Abstraction(ts.LU, ts.Watch{}), make([]ts.Limit, 3)
	a.Limits(limits, []int32{0})
	require.Equal(t, []ts.Limit{{Lower: -1, Upper: 10, Ceiling: dbm.Infinity}, {Lower: 3, Upper: -1, Ceiling: dbm.Infinity}}, limits[1:])
	a.Limits(limits, []int32{1})
	require.Equal(t, ts.NoLimit, limits[1])
}

func TestLimitsFollowConstantReferences(t *testing.T) {
	sys, err := ts.Compile(read(t, oneEdge("clock x; int d, n = 2; void set(const int &v) { d = v; }", "guard x > d; assign set(n), set(n + 5);")))
	require.NoError(t, err)
	limits := make([]ts.Limit, 2)
	sys.Abstraction(ts.LU, ts.Watch{}).Limits(limits, []int32{0})
	require.EqualValues(t, 7, limits[1].Lower)
}

// In Bouyer's automaton ("Untameable Timed Automata!", 2003) extrapolation with no
// regard for the diagonal guard reaches the last location.
func TestDiagonalsAreNotAbstractedAway(t *testing.T) {
	outcome := search(t, `clock x1, x2, x3, x4;
		process P() { state a, b, c, d, e, f, g, bad; init a; trans
			a -> b { guard x3 <= 3; assign x1 = 0, x3 = 0; }, b -> c { guard x2 == 3; assign x2 = 0; },
			c -> d { guard x1 == 2; assign x1 = 0; }, d -> c { guard x2 == 2; assign x2 = 0; },
			c -> e { guard x1 == 2; assign x1 = 0; }, e -> f { guard x2 == 2; assign x2 = 0; },
			f -> g { guard x1 == 3; assign x1 = 0; }, g -> bad { guard x2 - x1 > 2 && x4 - x3 < 2; };
		} system P;`, "P.bad")
	require.Equal(t, reach.Unreachable, outcome.Status)
}

func TestZonesStayExactWhereNoAbstractionIsKnown(t *testing.T) {
	for labels, exact := range map[string]bool{
		"guard x - y < 3;":                    false,
		"guard x - y < n; assign n++;":        true,
		"guard x - y < 3; assign x = y;":      true,
		"guard x > 3; assign x = y + 1;":      false,
		"guard x > 3; assign x = x + n, n--;": true,
	} {
		sys, err := ts.Compile(read(t, oneEdge("clock x, y; int n;", labels)))
		require.NoError(t, err)
		require.Equal(t, exact, sys.Abstraction(ts.LU, ts.Watch{}).Exact(), labels)
	}
}

func TestAnExplodingBroadcastEndsWithTheContext(t *testing.T) {
	sys, err := ts.Compile(read(t, `broadcast chan c;
		process S() { state a; init a; trans a -> a { sync c!; }; }
		process R(const int[0,59] me) { state a; init a; trans a -> a { sync c?; }, a -> a { sync c?; }; } system S, R;`))
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	x := sys.Explorer(ctx)
	initial, err := x.Initial()
	require.NoError(t, err)
	require.ErrorIs(t, x.Steps(initial[0], dbm.Zero(0), func(*ts.Step) bool { cancel(); return true }), context.Canceled)
}
