package engine

import (
	"errors"
	"flag"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/sim"
)

var programs = flag.Uint64("programs", 360, "the random programs to check")

// eachCase runs test on one in share of the random programs, with every kind of cycle.
func eachCase(share uint64, test func(seed uint64, c *irtest.Case)) {
	if testing.Short() {
		share *= 12
	}
	for seed := range *programs / share {
		test(seed, irtest.Random(seed, irtest.Options{Timing: irtest.Timings[seed%3]}))
	}
}

func isWitness(q *ir.Query) bool { return q.Kind == ir.Possibly || q.Kind == ir.PossiblyStays }

func replays(t *testing.T, c *irtest.Case, q *ir.Query, s *ir.Stimulus) error {
	err := sim.New(c.Program).Confirm(t.Context(), q, s)
	if errors.Is(err, sim.ErrNoPeriod) {
		err = nil // what the query does not depend on need not repeat with the loop
	}
	return errors.Join(sim.Legal(c.Program, s, c.Cycle, c.Assume), err)
}

func TestEveryReductionAgreesWithBruteForce(t *testing.T) {
	switches := []Reduction{COI, Decompose, Merge, Induction, Cut, Simulate}
	compared, asked := 0, 0
	eachCase(1, func(seed uint64, c *irtest.Case) {
		one := switches[int(seed/3)%len(switches)]
		results := map[Reduction][]Result{}
		for _, reduce := range []Reduction{None, one, All &^ one, All} {
			results[reduce] = Check(t.Context(), c.Program, c.Queries, Options{Limits: ctl.Limits{Workers: 1}, Cycle: c.Cycle, Assume: c.Assume, Reduce: reduce})
		}
		for i, q := range c.Queries {
			holds, ok := c.Decide(q)
			if asked++; ok {
				compared++
			} else {
				holds = results[None][i].Verdict == ctl.Holds
			}
			for reduce, r := range results {
				r := r[i]
				if r.Verdict != map[bool]ctl.Verdict{true: ctl.Holds, false: ctl.Fails}[holds] {
					t.Fatalf("seed %d, reductions %06b: %s is %s %s\n%v", seed, reduce, q.Text, r.Verdict, r.Message, c)
				}
				if r.Stimulus != nil {
					require.NoError(t, replays(t, c, q, r.Stimulus), "seed %d, reductions %06b: %s\n%v", seed, reduce, q.Text, c)
				}
				if q.Kind == ir.Possibly || q.Kind == ir.Always || q.Kind == ir.LeadsToWithin {
					require.Equal(t, holds == isWitness(q), r.Stimulus != nil, "seed %d, reductions %06b: %s", seed, reduce, q.Text)
				}
			}
		}
	})
	assert.Greater(t, compared, asked*3/4)
	t.Logf("%d queries, %d compared with brute force", asked, compared)
}

// The exact search answers small programs in its first turn, so the methods that
// come after it are tested alone.
func TestEachMethodAgreesWithTheSearch(t *testing.T) {
	answers := map[string]int{}
	eachCase(2, func(seed uint64, c *irtest.Case) {
		checker := newChecker(c.Program, Options{Cycle: c.Cycle, Assume: c.Assume, Reduce: COI})
		j := checker.newJob(t.Context(), "")
		m, err := j.compile(c.Queries, c.Cycle)
		require.NoError(t, err)
		for i, q := range c.Queries {
			p := m.problem(i).Cone()
			want, err := j.search(p, unlimited)
			require.NoError(t, err)
			methods := map[string]method{"cut": j.cut(p)}
			if !p.Lasso {
				methods["induction"] = j.induction(p)
			}
			for name, try := range methods {
				got, err := finding{}, errAgain
				for work := int64(64); errors.Is(err, errAgain) && work < 1<<18; work *= 4 {
					got, err = try(work)
				}
				if errors.Is(err, errStuck) || errors.Is(err, errAgain) {
					continue
				}
				answers[name]++
				require.NoError(t, err)
				require.Equal(t, want.found, got.found, "seed %d, %s: %s\n%v", seed, name, q.Text, c)
				if got.run != nil {
					got.run = p.Lift(got.run, len(m.Inputs))
					require.NoError(t, replays(t, c, q, m.stimulus(i, got)), "seed %d, %s: %s\n%v", seed, name, q.Text, c)
				}
			}
			if walk := j.walker(m, i, q); walk != nil {
				if s, _ := walk(1 << 12); s != nil {
					answers["simulation"]++
					require.NoError(t, replays(t, c, q, s), "seed %d: %s\n%v", seed, q.Text, c)
				}
			}
		}
	})
	assert.Len(t, answers, 3, "each method answers something")
}

func TestBoundsAndVacuityAgreeWithBruteForce(t *testing.T) {
	eachCase(4, func(seed uint64, c *irtest.Case) {
		opts, when := Options{Cycle: c.Cycle, Assume: c.Assume, Reduce: All}, c.Queries[0].P
		vacuous := &ir.Query{Kind: ir.Always, P: ir.True, Premise: when}
		if occurs, ok := c.Decide(&ir.Query{Kind: ir.Possibly, P: when}); ok {
			require.Equal(t, occurs, Check(t.Context(), c.Program, []*ir.Query{vacuous}, opts)[0].Warnings == nil, "seed %d", seed)
		}
		i := slices.IndexFunc(c.Program.Vars, func(v *ir.Var) bool { return v.Type.Kind == ir.Integer && v.Class != ir.Input })
		if i < 0 {
			return
		}
		e := ir.Read(c.Program.Vars[i])
		values, ok := c.Values(when, e)
		if !ok {
			return
		}
		r := Check(t.Context(), c.Program, []*ir.Query{{Kind: ir.Inf, P: when, Q: e}, {Kind: ir.Sup, P: when, Q: e}}, opts)
		require.Equal(t, ctl.Holds, r[0].Verdict)
		if len(values) == 0 {
			require.Nil(t, r[0].Bound, "seed %d", seed)
			return
		}
		require.Equal(t, &ctl.Bound{Value: ctl.Value(values[0])}, r[0].Bound, "seed %d\n%v", seed, c)
		require.Equal(t, &ctl.Bound{Value: ctl.Value(values[len(values)-1])}, r[1].Bound, "seed %d\n%v", seed, c)
	})
}
