package reach_test

import (
	"context"
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/network/uppaal"
)

func compile(t testing.TB, model string, predicates ...string) (*ts.System, []reach.Goal) {
	t.Helper()
	n, err := uppaal.Read("m.xta", []byte(model))
	require.NoError(t, err)
	sys, err := ts.Compile(ta.Of(n))
	require.NoError(t, err)
	var goals []reach.Goal
	for _, text := range predicates {
		q, err := lang.ParseQuery(sys.Net, ta.QueryText{Text: "E<> " + text})
		require.NoError(t, err)
		goals = append(goals, reach.Goal{Where: sys.Predicate(q.P, q.Cells)})
	}
	return sys, goals
}

func statuses(r reach.Result) (all []reach.Status) {
	for _, g := range r.Goals {
		all = append(all, g.Status)
	}
	return all
}

func fischer(processes int) string {
	return fmt.Sprintf(`int[0,%[1]d] id;
		process P(const int[1,%[1]d] me) {
			clock x;
			state idle, ask { x <= 2 }, wait, cs;
			init idle;
			trans idle -> ask { guard id == 0; assign x = 0; }, ask -> wait { assign x = 0, id = me; },
				wait -> ask { guard id == 0; assign x = 0; }, wait -> cs { guard x > 2 && id == me; },
				cs -> idle { assign id = 0; };
		}
		system P;`, processes)
}

const counters = `process P(const int[0,3] me) { int n; state a; init a; trans a -> a { guard n < 30000; assign n++; }; } system P;`

func TestResultsDoNotDependOnWorkers(t *testing.T) {
	sys, goals := compile(t, fischer(7), "P(1).cs && P(2).cs", "P(7).cs && P(3).wait && P(3).x > 9", "deadlock")
	before := runtime.NumGoroutine()
	var want reach.Result
	for _, workers := range []int{1, 2, 3, 20} {
		got := reach.Search(t.Context(), sys, goals, reach.Options{Workers: workers, NoSymmetry: true})
		got.Stats.Bytes, got.Rest.Stats.Bytes = 0, 0
		for i := range got.Goals {
			got.Goals[i].Stats.Bytes = 0
		}
		if workers == 1 {
			want = got
		}
		require.Equal(t, want, got)
	}
	require.Equal(t, []reach.Status{reach.Unreachable, reach.Reached, reach.Unreachable}, statuses(want))
	for runtime.NumGoroutine() > before { // one that has finished its work may not have exited yet
		runtime.Gosched()
	}
}

func TestOrderWastesNoWorkOnFischer(t *testing.T) {
	sys, _ := compile(t, fischer(7))
	ranked := reach.Search(t.Context(), sys, nil, reach.Options{}).Stats
	plain := reach.Search(t.Context(), sys, nil, reach.Options{BreadthFirst: true}).Stats
	require.Equal(t, ranked.Discrete, ranked.Explored)
	require.Greater(t, plain.Explored, ranked.Explored)
}

func TestDeadlockFreedomCostsNoMoreThanReachability(t *testing.T) {
	sys, goals := compile(t, fischer(5), "deadlock")
	r := reach.Search(t.Context(), sys, goals, reach.Options{NoSymmetry: true})
	require.Equal(t, reach.Unreachable, r.Goals[0].Status)
	require.Equal(t, r.Stats.Discrete, r.Goals[0].Stats.Stored)
}

// LU forgets that x is y, and so has points that miss the guard before the invariant ends.
func TestSpuriousDeadlockIsRefuted(t *testing.T) {
	sys, goals := compile(t, `clock x, y;
		process P() { state a { x <= 5 }; init a; trans a -> a { guard y >= 5; assign x = 0, y = 0; }; } system P;`, "deadlock")
	require.Equal(t, []reach.Status{reach.Unreachable}, statuses(reach.Search(t.Context(), sys, goals, reach.Options{})))
}

func TestAGoalWinsOverAFault(t *testing.T) {
	sys, goals := compile(t, `int[0,50] n; int a[2];
		process P() { state s; init s; trans s -> s { assign n = 51; }, s -> s { guard n < 40; assign n++; }; } system P;`,
		"n == 40", "n == 41", "a[n] == 1", "a[40 - n] == 0")
	r := reach.Search(t.Context(), sys, goals, reach.Options{})
	require.Equal(t, []reach.Status{reach.Reached, reach.Faulty, reach.Faulty, reach.Reached}, statuses(r))
	require.Contains(t, r.Goals[1].Fault.Cause, "the value 51 is outside the range 0..50 of n")
	require.Equal(t, []ts.Move{{}}, r.Goals[1].Moves)
	require.Contains(t, r.Goals[2].Fault.Cause, "the index 2 is outside")
	require.Len(t, r.Goals[2].Path.Steps, 2)
}

func TestAFaultEndsAHugeSearch(t *testing.T) {
	sys, _ := compile(t, `process Q() { int[0,0] z; state a; init a; trans a -> a { assign z = 1; }; }`+counters[:len(counters)-1]+", Q;")
	r := reach.Search(t.Context(), sys, nil, reach.Options{})
	require.Equal(t, reach.Faulty, r.Rest.Status)
	require.InEpsilon(t, reach.FaultGrace, r.Stats.Explored, 0.05)
}

func TestLimitsKeepWhatWasFound(t *testing.T) {
	sys, goals := compile(t, counters, "P(0).n == 2", "P(0).n < 0")
	want := []reach.Status{reach.Reached, reach.Unknown}
	r := reach.Search(t.Context(), sys, goals, reach.Options{MaxStates: 10_000})
	require.Equal(t, want, statuses(r))
	require.Equal(t, "the limit of 10000 states was reached", r.Why)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r = reach.Search(ctx, sys, goals, reach.Options{Progress: func(reach.Stats) { cancel() }})
	require.Equal(t, want, statuses(r))
	require.Equal(t, "interrupted", r.Why)
	require.Len(t, r.Goals[0].Path.Steps, 2)

	runtime.GC()
	ctx, stop := budget.Start(t.Context(), 0, budget.Used()+16<<20)
	defer stop()
	r = reach.Search(ctx, sys, goals, reach.Options{})
	require.Equal(t, want, statuses(r))
	require.Contains(t, r.Why, "memory limit")
}

func TestAcceptDecides(t *testing.T) {
	sys, goals := compile(t, fischer(2), "P(1).ask", "P(1).ask")
	for i := range goals {
		goals[i].Accept = func(_ *ts.Explorer, _ ts.State, z *dbm.DBM) (bool, error) {
			return z.Admits(dbm.Constraint{J: 1, Bound: dbm.LE(-2 - int64(i))}), nil
		}
	}
	require.Equal(t, []reach.Status{reach.Reached, reach.Unreachable}, statuses(reach.Search(t.Context(), sys, goals, reach.Options{})))
}
