package search

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/compile"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/sim"
)

var (
	seedCount = flag.Uint64("seeds", 60, "random programs for each kind of cycle")
	firstSeed = flag.Uint64("first", 0, "the seed of the first random program")
)

var allStrategies = []strategy{untimedFirst, forwardFirst, backwardOnly, leaping}

// problem is a compiled query.
type problem struct {
	*irtest.Case
	query *ir.Query
	model *compile.Model
}

func newProblem(t testing.TB, c *irtest.Case, q *ir.Query) problem {
	m, err := compile.Compile(t.Context(), c.Program, []*ir.Query{q}, compile.Options{Cycle: c.Cycle, Assume: c.Assume})
	require.NoError(t, err)
	return problem{c, q, m}
}

func (p problem) String() string { return fmt.Sprint(p.Case, p.query.Text) }

func (p problem) exact() bool {
	for _, cause := range p.model.Causes {
		if cause != nil {
			return false
		}
	}
	return true
}

func (p problem) solve(t testing.TB, o Options, only ...strategy) (Result, error) {
	g := p.model.Goals[0]
	entrants := entrantsFor(p.model.Circuit)
	if only != nil {
		entrants = []entrant{{solve: only[0], weight: 1}}
	}
	return race(t.Context(), p.model.Circuit, question{g.Target, g.Stay, g.Lasso}, o, entrants)
}

func (p problem) holds(r Result) bool {
	return r.Found == (p.query.Kind == ir.Possibly || p.query.Kind == ir.PossiblyStays)
}

// confirm replays a run on the simulator.
func (p problem) confirm(t testing.TB, run *circuit.Run) {
	require.NotNil(t, run, p)
	s := p.model.Stimulus(run)
	if gap := p.model.Goals[0].Overdue; gap != 0 {
		s.Runs = append(s.Runs, ir.Run{Scans: 1, Gap: gap})
	}
	require.NoError(t, sim.Legal(p.Program, s, p.Cycle, p.Assume), p)
	if !p.model.Goals[0].Lasso {
		require.NoError(t, sim.New(p.Program).Confirm(t.Context(), p.query, s), p)
		return
	}
	require.Positive(t, s.Loop, p)
	m, q := sim.New(p.Program), p.query
	shown, watch := q.Kind != ir.LeadsTo, []*ir.Expr{q.P, cmp.Or(q.Q, q.P)}
	see := func(int, int64) bool {
		if q.Kind == ir.LeadsTo {
			shown = (shown || m.Eval(q.P) != 0) && m.Eval(q.Q) == 0
		} else {
			shown = shown && m.Eval(q.P) == ir.Truth(q.Kind == ir.PossiblyStays)
		}
		return true
	}
	require.NoError(t, m.Play(t.Context(), s.Runs[:len(s.Runs)-s.Loop], watch, see))
	for range 5 {
		require.NoError(t, m.Play(t.Context(), s.Runs[len(s.Runs)-s.Loop:], watch, func(int, int64) bool {
			return shown && see(0, 0) && shown
		}))
	}
	require.True(t, shown, p)
}

// forRandomProblems visits the random queries that compile exactly.
func forRandomProblems(t *testing.T, seeds uint64, o irtest.Options, visit func(*testing.T, problem)) {
	if testing.Short() {
		seeds /= 12
	}
	for _, timing := range irtest.Timings {
		t.Run(timing.String(), func(t *testing.T) {
			o.Timing = timing
			for seed := range seeds {
				c := irtest.Random(*firstSeed+seed, o)
				for _, q := range c.Queries {
					if p := newProblem(t, c, q); p.exact() {
						visit(t, p)
					}
				}
			}
		})
	}
}

func TestEachStrategyAgreesWithBruteForce(t *testing.T) {
	forRandomProblems(t, *seedCount, irtest.Options{}, func(t *testing.T, p problem) {
		want, ok := p.Decide(p.query)
		if !ok {
			return
		}
		decided := false
		for i, s := range allStrategies {
			r, err := p.solve(t, Options{MaxWork: 1e6}, s)
			if errors.Is(err, ErrWork) {
				continue
			}
			require.NoError(t, err, "strategy %d on %v", i, p)
			require.Equal(t, want, p.holds(r), "strategy %d on %v", i, p)
			if decided = true; r.Found {
				p.confirm(t, r.Run)
			}
		}
		if !decided {
			p.check(t, want)
		}
	})
}

// Long presets and counts are beyond brute force, but they are what is jumped over.
func TestStrategiesAgreeOnLongPresets(t *testing.T) {
	forRandomProblems(t, *seedCount/4, irtest.Options{Timers: 3, Longest: 200, Count: 400}, func(t *testing.T, p problem) {
		verdicts := map[bool]bool{}
		for _, s := range allStrategies {
			if r, err := p.solve(t, Options{MaxWork: 2e5}, s); err != nil {
				require.ErrorIs(t, err, ErrWork)
			} else if verdicts[r.Found] = true; r.Found {
				p.confirm(t, r.Run)
			}
		}
		require.LessOrEqual(t, len(verdicts), 1, p)
	})
}
