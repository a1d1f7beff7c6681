package reach_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/tatest"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/zone"
)

// follow returns the state and the exact points at the end of a path.
func follow(t *testing.T, x *ts.Explorer, clocks int, path *reach.Path) (ts.State, *zone.Federation) {
	state, points := path.Initial, zone.Of(dbm.Zero(clocks))
	delay := func(z *dbm.DBM) { x.Delay(state, z) }
	points.Apply(delay)
	for _, moves := range path.Steps {
		from, next := state, new(zone.Federation)
		for _, z := range points.Zones() {
			require.NoError(t, x.Steps(from, z, func(s *ts.Step) bool {
				if s.Fault == nil && slices.Equal(s.Moves, moves) {
					state = s.Target
					next.Add(s.Zone)
				}
				return true
			}))
		}
		points = next
		points.Apply(delay)
	}
	return state, points
}

func requireReaches(t *testing.T, sys *ts.System, path *reach.Path, p *ts.Predicate) {
	t.Helper()
	x := sys.Explorer(t.Context())
	state, points := follow(t, x, len(sys.Net.Clocks)-1, path)
	require.True(t, slices.ContainsFunc(points.Zones(), func(z *dbm.DBM) bool {
		where, err := x.Where(p, state, z)
		return err == nil && !where.IsEmpty()
	}), "the path does not lead to the goal")
}

func TestSearchMatchesTheRegionGraph(t *testing.T) {
	seeds, counts := uint64(300), map[reach.Status]int{}
	if testing.Short() {
		seeds = 100
	}
	for seed := range seeds {
		g := tatest.New(seed, tatest.AllFeatures)
		queries := []*ta.Query{g.Query(ta.Possibly), g.Query(ta.Possibly), {P: g.Predicate(true)}, {P: &ta.Expr{Op: ta.Deadlock}}}
		sys, err := ts.Compile(g.Net, queries...)
		require.NoError(t, err)
		var goals []reach.Goal
		for _, q := range queries {
			goals = append(goals, reach.Goal{Where: sys.Predicate(q.P, q.Cells)})
		}
		exhaust := seed%2 == 0 // which turns off the reductions of discrete states
		result := reach.Search(t.Context(), sys, goals, reach.Options{
			Workers: 1 + int(seed%3), MaxStates: 20000, Exhaust: exhaust,
			Bisimilar: seed%5 == 1, Inclusion: seed%5 == 2, BreadthFirst: seed%7 == 1,
		})
		if result.Why != "" {
			continue
		}
		for i, q := range queries {
			answer, err := tatest.Decide(g.Net, q)
			if errors.Is(err, tatest.ErrTooLarge) {
				break
			}
			require.NoError(t, err)
			want, got := reach.Unreachable, result.Goals[i]
			if answer.Holds {
				want = reach.Reached
			} else if answer.Faulty {
				want = reach.Faulty
			}
			if got.Status != want {
				t.Fatalf("seed %d, goal %d: status %d, want %d\n%s", seed, i, got.Status, want, tatest.Describe(g.Net))
			}
			if counts[want]++; want == reach.Reached {
				requireReaches(t, sys, got.Path, goals[i].Where)
			}
		}
		if want, err := tatest.DiscreteStates(g.Net); err == nil && exhaust {
			require.EqualValues(t, want, result.Stats.Discrete, "seed %d", seed)
		}
	}
	t.Log(counts)
	require.Len(t, counts, 3)
}
