package reach_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/reach"
)

var unreduced = reach.Options{KeepDead: true, KeepCone: true, NoSymmetry: true, MaxStates: 4000}

// The pieces of crowd. Those after the bar, in each list, tell processes apart, or can.
const (
	guards = `true; true; x > 1; x <= 2; x == 1; owner == me; owner != me; flag[me]; !flag[owner]; n == 1; n < 2; seen == owner; g > 0;
		queue[0] == me; mine(owner); forall (i : id) !flag[i]; grid[me][owner] == 0
		| owner < me; me == 1; flag[(me + 1) % 3]; x > me; owner == 2; flag[0]; first() == me; weight[me] > 1; owner; queue[owner % 2] == me`
	updates = `x = 0; x = 0; owner = me; flag[me] = true; flag[owner] = false; n = (n + 1) % 3; n = 0; seen = owner; g = n; g = 0; push(me);
		owner = queue[1]; toggle(flag[me]); grid[owner][me] = 1; log = (log + n) % 4; seen = me
		| g = me; owner = (owner + 1) % 3; owner = 0; flag[2] = true; n++; owner = g; narrow = me; queue[0] = n`
	syncs       = `; ; ; ; sync c[me]!; sync c[me]?; sync c[owner]!; sync all!; sync all?; sync any!; sync any? | sync c[0]!; sync c[n]?`
	coordinator = `sync c[e]?; sync c[e]?@assign push(e); guard flag[e]@assign owner = e; sync c[queue[0]]!; sync all!; sync any?@assign g = 1
		| guard e > 0@assign owner = e; sync c[e]?@assign g = e`
	targets = `deadlock; P(0).c && P(1).c; forall (i : id) P(i).c; exists (i : id) P(i).b && P(i).x > 2 && owner == i; g == 2; log == 3;
		(sum (i : id) P(i).b) == 2 && C.b; P(2).c && flag[2] && P(2).n == 2; owner == 1 && C.b; queue[0] != queue[1] && C.b`
)

// crowd returns a network of three like processes.
func crowd(r *rand.Rand) string {
	pick := func(list string) string {
		fair, unfair, _ := strings.Cut(list, "|")
		if unfair != "" && r.IntN(10) == 0 {
			fair = unfair
		}
		choices := strings.Split(fair, ";")
		return strings.TrimSpace(choices[r.IntN(len(choices))])
	}
	var edges []string
	for i := range 4 + r.IntN(2) {
		sync := pick(syncs)
		if sync != "" {
			sync += ";"
		}
		to := []int{1, 2, 0, r.IntN(3), r.IntN(3)}[i]
		edges = append(edges, fmt.Sprintf("%c -> %c { guard %s; %s assign %s, %s; }", 'a'+i%3, 'a'+to, pick(guards), sync, pick(updates), pick(updates)))
	}
	labels := func() string { return strings.ReplaceAll(pick(coordinator), "@", "; ") }
	return fmt.Sprintf(`typedef int[0,2] id;
		id owner, queue[2]; int[0,1] narrow, grid[id][id]; int[0,2] g; int[0,3] log; bool flag[id]; const int weight[id] = {1, 2, 1};
		chan c[id], any; broadcast chan all;
		void push(id who) { queue[1] = queue[0]; queue[0] = who; }
		void toggle(bool &b) { b = !b; }
		id first() { for (i : id) { if (flag[i]) return i; } return 0; }
		process P(const id me) {
			clock x; int[0,2] n; id seen;
			bool mine(id who) { return who == me; }
			state a, b { x <= 3 }, c; init a; trans %s;
		}
		process C() { state a, b; init a; trans a -> b { select e : id; %s; }, b -> a { select e : id; %s; }; }
		system P, C;`, strings.Join(edges, ",\n"), labels(), labels())
}

func TestReductionsKeepTheAnswers(t *testing.T) {
	seeds, bySymmetry := uint64(300), 0
	if testing.Short() {
		seeds = 40
	}
	for seed := range seeds {
		model := crowd(rand.New(rand.NewPCG(seed, 0)))
		sys, all := compile(t, model, strings.Split(targets, ";")...)
		truth := reach.Search(t.Context(), sys, all, unreduced)
		if truth.Why != "" {
			continue
		}
		onlySymmetry := reach.Options{KeepDead: true, KeepCone: true, Inclusion: seed%4 == 0}
		for i, want := range truth.Goals {
			for _, o := range []reach.Options{{}, onlySymmetry, {NoSymmetry: true, KeepDead: seed%3 == 0, KeepCone: seed%3 == 1}} {
				got := reach.Search(t.Context(), sys, all[i:i+1], o).Goals[0]
				require.Equal(t, want.Status, got.Status, "seed %d, target %d, %+v:\n%s", seed, i, o, model)
				if got.Status == reach.Reached {
					requireReaches(t, sys, got.Path, all[i].Where)
				} else if o.KeepDead && o.KeepCone && got.Stats.Discrete < want.Stats.Discrete {
					bySymmetry++
				}
			}
		}
	}
	require.Greater(t, bySymmetry, int(seeds)/4)
}

func stored(t *testing.T, model, predicate string, o reach.Options) int64 {
	t.Helper()
	sys, goals := compile(t, model, predicate)
	r := reach.Search(t.Context(), sys, goals, o)
	require.Equal(t, reach.Unreachable, r.Goals[0].Status)
	return r.Stats.Stored
}

func TestSymmetryTamesFischer(t *testing.T) {
	require.Less(t, stored(t, fischer(30), "(sum (i : int[1,30]) P(i).cs) > 1", reach.Options{MaxStates: 5000}), int64(2000))
}

func TestSymmetryFollowsScalarsThroughAQueue(t *testing.T) {
	const model = `typedef scalar[5] id; chan ask[id], go[id], done[id];
		process T(const id me) { state a, b, c; init a; trans a -> b { sync ask[me]!; }, b -> c { sync go[me]?; }, c -> a { sync done[me]!; }; }
		process G() {
			id list[6]; int[0,5] len;
			void push(id e) { list[len++] = e; }
			void pop() { int i; len--; while (i < len) { list[i] = list[i + 1]; i++; } }
			id front() { return list[0]; }
			state s; init s;
			trans s -> s { select e : id; sync ask[e]?; assign push(e); }, s -> s { guard len > 0; sync go[front()]!; },
				s -> s { select e : id; guard e == front(); sync done[e]?; assign pop(); };
		}
		system T, G;`
	const clash = "exists (i : id) exists (j : id) i != j && T(i).c && T(j).c"
	require.Less(t, 10*stored(t, model, clash, reach.Options{}), stored(t, model, clash, reach.Options{NoSymmetry: true}))
}

func TestAFaultIsThatOfThePath(t *testing.T) {
	sys, goals := compile(t, `process P(const int[0,2] me) { int[0,1] n; state a, b; init a; trans a -> b {}, b -> b { assign n++; }; } system P;`, "false")
	o := reach.Search(t.Context(), sys, goals, reach.Options{}).Goals[0]
	require.Equal(t, reach.Faulty, o.Status)
	require.Equal(t, o.Path.Steps[1], o.Moves)
	require.Contains(t, o.Fault.Cause, fmt.Sprintf("of P(%d).n", o.Moves[0].Process))
}

func TestDeadVariablesAndTheCone(t *testing.T) {
	const model = `int[0,9] scratch, tally, shown; bool ok = true;
		process P() { state a, b; init a; trans a -> b { select i : int[0,9]; assign scratch = i; },
			b -> a { guard scratch >= 0; assign tally = (tally + 1) % 10, shown = tally; }; } system P;`
	require.EqualValues(t, 200, stored(t, model, "!ok", unreduced))
	require.EqualValues(t, 110, stored(t, model, "!ok", reach.Options{KeepCone: true}))
	require.EqualValues(t, 20, stored(t, model, "!ok", reach.Options{KeepDead: true}))
	require.EqualValues(t, 11, stored(t, model, "!ok", reach.Options{}))
	sys, goals := compile(t, strings.Replace(model, "% 10", "% 11", 1), "!ok")
	require.Equal(t, reach.Faulty, reach.Search(t.Context(), sys, goals, reach.Options{}).Goals[0].Status)
}
