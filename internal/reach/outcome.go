package reach

import (
	"errors"
	"slices"

	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/ts"
)

// goalState is what is known about a goal so far.
type goalState struct {
	Goal
	deadlock bool

	hit, fault *finding
	stats      Stats // when it was hit
	// giveUpAt is the count of explored states at which the fault becomes the answer.
	giveUpAt int64
}

func (g *goalState) settled(explored int64) bool {
	return g.hit != nil || g.fault != nil && explored >= g.giveUpAt
}

// wanted reports whether exploring further can change an answer.
func (s *search) wanted() bool {
	return !s.rest.settled(s.explored) && (len(s.open) > 0 || s.options.Exhaust)
}

// review takes note of what the tasks of a round found, in order.
func (s *search) review(tasks []task) {
	for i := range tasks {
		s.explored += tasks[i].explored
		if tasks[i].tooMany {
			s.why = "a state has more successors than can be stored"
		}
	}
	for i := range tasks {
		for _, f := range tasks[i].findings {
			s.record(f)
		}
	}
	s.open = slices.DeleteFunc(s.open, func(i int) bool { return s.goals[i].settled(s.explored) })
}

func (s *search) record(f finding) {
	g := &s.rest
	if f.goal != anyGoal {
		g = &s.goals[f.goal]
	}
	switch {
	case g.hit != nil:
	case f.fault == nil:
		g.hit, g.stats = &f, s.stats()
	case g.fault == nil:
		g.fault, g.giveUpAt = &f, s.explored+FaultGrace
	}
	if f.fault != nil && f.fault.Runaway {
		g.giveUpAt = 0
	}
}

func (s *search) failAtStart(err error) {
	if fault, ok := errors.AsType[*ts.Fault](err); ok {
		s.record(finding{goal: anyGoal, node: noNode, fault: fault})
	} else {
		s.why = budget.Why(s.ctx)
	}
}

func (s *search) result() (r Result, doubtful []int) {
	r = Result{Stats: s.stats(), Why: s.why}
	r.Rest.Stats = r.Stats
	if s.rest.fault != nil {
		r.Rest = s.outcome(s.rest.fault, r.Stats)
	} else if s.why == "" && !s.cutShort && s.queue.len() == 0 {
		r.Rest.Status = Unreachable
	}
	for i := range s.goals {
		g, outcome := &s.goals[i], r.Rest
		switch {
		case g.hit != nil:
			outcome = s.outcome(g.hit, g.stats)
			if g.deadlock && !s.abstraction.Bisimilar && !s.confirm(outcome.Path, g.Where) {
				doubtful = append(doubtful, i)
			}
		case g.fault != nil:
			outcome = s.outcome(g.fault, r.Stats)
		}
		r.Goals = append(r.Goals, outcome)
	}
	return r, doubtful
}

func (s *search) outcome(f *finding, stats Stats) Outcome {
	o := Outcome{Status: Reached, Path: s.path(f.node, f.moves), Fault: f.fault, Moves: f.moves, Stats: stats}
	if f.fault != nil {
		o.Status = Faulty
		if s.symmetry != nil && o.Path != nil {
			o.Fault = s.ownFault(&o, f.goal)
		}
	}
	return o
}
