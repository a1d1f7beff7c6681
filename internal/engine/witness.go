package engine

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/compile"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/reduce"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/wander"
)

// The last rounds that are spent on what only adds to an answer, or may well
// bring none.
const (
	sideRounds = 3
	// looseRounds is for simulation behind reals, or after a run that does not replay.
	looseRounds = 4
)

// A question that depends on arithmetic on reals may have no answer that the
// circuit can give. It gets realRounds, or more until a round has realEffort for
// each gate.
const (
	realRounds = 5
	realEffort = 1 << 11
)

// looseError says that the circuit has a run, but none was found that the
// program is sure to have.
type looseError struct{ cause *compile.Cause }

func (e *looseError) Error() string { return e.cause.String() }

// reach looks, with bounded effort, for a scan of the circuit with target.
func (j *job) reach(m *model, target aig.Lit) (finding, error) {
	p, side := *m.root, j.newJob(j.ctx, "")
	p.Target, p.Keep = target, nil
	// There nearly always is one, so the search comes before all attempts at proof.
	cone := p.Cone()
	if f, err := side.search(cone, firstEffort); err == nil {
		if f.run != nil {
			f.run = cone.Lift(f.run, len(m.Inputs))
		}
		return f, nil
	}
	return side.solve(m, cone, plan{rounds: sideRounds})
}

func (m *model) problem(goal int) *reduce.Problem {
	p, g := *m.root, m.Goals[goal]
	p.Target, p.Stay, p.Lasso = g.Target, g.Stay, g.Lasso
	return &p
}

// witness decides whether the program has a run that meets a goal of the model.
func (j *job) witness(m *model, goal int, q *ir.Query) (finding, error) {
	walk := j.walker(m, goal, q)
	cone, causes := m.looseCone(goal)
	with := plan{rounds: endless, helper: walk, helped: endless}
	arithmetic := slices.IndexFunc(causes, func(c *compile.Cause) bool { return c.Real })
	if arithmetic >= 0 {
		with.rounds, with.helped = realRounds, looseRounds
		for effort(with.rounds-1) < realEffort*int64(cone.G.Len()) {
			with.rounds++
		}
	}
	if walk == nil || !j.uses(Simulate) {
		with.helped = 0
	}
	f, err := j.solve(m, m.problem(goal), with)
	if errors.Is(err, errAgain) {
		return f, &looseError{causes[arithmetic]}
	}
	if err != nil || !f.found || f.stimulus != nil {
		return f, err
	}
	f.stimulus = m.stimulus(goal, f)
	if causes == nil {
		return f, nil
	}
	cause, refusal := causes[0], j.confirm(q, f.stimulus)
	if refusal == nil {
		return f, nil
	}
	if s := j.elsewhere(m, goal, q, cone, walk); s != nil {
		return finding{found: true, stimulus: s}, nil
	}
	if doubt := new(sim.DoubtError); errors.As(refusal, &doubt) {
		cause = &compile.Cause{Pos: doubt.Free.Pos, Free: true, What: doubt.Free.Label + " is not modelled"}
	}
	if j.ctx.Err() != nil {
		return finding{}, context.Cause(j.ctx)
	}
	return finding{}, &looseError{cause}
}

// stimulus decodes a run that meets a goal. It is nil if the finding has no run.
func (m *model) stimulus(goal int, f finding) *ir.Stimulus {
	if f.run == nil {
		return nil
	}
	s := m.Stimulus(f.run)
	switch gap, last := m.Goals[goal].Overdue, &s.Runs[len(s.Runs)-1]; {
	case gap == 0:
	case gap == last.Gap || len(s.Runs) == 1 && last.Scans == 1:
		last.Scans, last.Gap = last.Scans+1, gap
	default:
		s.Runs = append(s.Runs, ir.Run{Scans: 1, Gap: gap})
	}
	return s
}

// looseCone returns the reasons why a goal is not exact and, if there are any, its cone.
func (m *model) looseCone(goal int) (cone *reduce.Problem, causes []*compile.Cause) {
	if !m.loose {
		return nil, nil
	}
	p := m.problem(goal)
	p.Keep = nil
	cone = p.Cone()
	for _, origin := range cone.Origin {
		if m.Causes[origin] != nil {
			causes = append(causes, m.Causes[origin])
		}
	}
	return cone, causes
}

func (j *job) confirm(q *ir.Query, s *ir.Stimulus) error {
	if s == nil {
		return sim.ErrRefuted
	}
	// An assumption that is cut loose lets through runs that break it.
	if err := sim.Legal(j.program, s, j.Cycle, j.Assume); err != nil {
		return err
	}
	return j.machine().Clone().Confirm(j.ctx, q, s)
}

// walker returns a simulation that looks for a goal with some effort, or nil if
// the query is not one about a single scan.
func (j *job) walker(m *model, goal int, q *ir.Query) helper {
	if q.Kind != ir.Possibly && q.Kind != ir.Always {
		return nil
	}
	var w *wander.Walk
	return func(work int64) (*ir.Stimulus, bool) {
		if w == nil {
			w = wander.New(j.machine(), q, j.Cycle, j.Assume, m.Support(goal))
		}
		s := w.Advance(j.ctx, simPerWork*work)
		return s, !w.Stale()
	}
}

// elsewhere looks for a witness that does not lean on what is cut loose: at one
// fixed cycle, with the loose inputs held still, and by simulation.
func (j *job) elsewhere(m *model, goal int, q *ir.Query, cone *reduce.Problem, walk helper) *ir.Stimulus {
	try := func(m *model, goal int, p *reduce.Problem) *ir.Stimulus {
		if f, err := j.solve(m, p, plan{rounds: sideRounds}); err == nil && j.confirm(q, m.stimulus(goal, f)) == nil {
			return m.stimulus(goal, f)
		}
		return nil
	}
	if slices.ContainsFunc(cone.Origin, func(i int) bool { return m.Causes[i] != nil && m.Causes[i].Timing }) {
		for _, gap := range sampleGaps(j.Cycle) {
			if fixed, err := j.compile([]*ir.Query{q}, ir.Cycle{Min: gap, Max: gap}); err == nil {
				if s := try(fixed, 0, fixed.problem(0)); s != nil {
					return s
				}
			}
		}
	}
	for _, value := range []bool{false, true} {
		if s := try(m, goal, cone.Pin(func(i int) bool { return m.Causes[i] != nil }, value)); s != nil {
			return s
		}
	}
	for round := 0; walk != nil && round < looseRounds && j.ctx.Err() == nil; round++ {
		if s, _ := walk(effort(round)); s != nil {
			return s
		}
	}
	return nil
}

// sampleGaps returns fixed cycles that are special cases of one that is not.
func sampleGaps(c ir.Cycle) []time.Duration {
	if c.Any() {
		return []time.Duration{time.Second, 10 * time.Millisecond}
	}
	return []time.Duration{c.Max, c.Min}
}
