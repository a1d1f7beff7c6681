package ts

import (
	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/zone"
)

// Step is an action from a zone. It is reused, and so is all that it refers to.
type Step struct {
	Moves  []Move
	Guard  []Constraint
	Resets []Reset
	Target State
	// Zone is where the action leads, before any delay. It is not empty.
	Zone *dbm.DBM
	// Fault, if not nil, makes the action a model error; only Moves and Guard are set.
	Fault *Fault

	from *stepper
}

// Enabled returns, as a new zone, the points from which the step is taken.
func (s *Step) Enabled() *dbm.DBM {
	z := s.from.source.Clone()
	z.Constrain(s.Guard...)
	if s.Fault == nil {
		z.Constrain(s.from.AppendArrival(nil)...)
	}
	return z
}

// stepper is the Visitor that applies transitions to an exact zone.
type stepper struct {
	*Machine
	source    *dbm.DBM
	zone      dbm.DBM
	invariant []Constraint
	current   Step
	yield     func(*Step) bool
}

func (st *stepper) Restrict(guard []Constraint) bool {
	for _, c := range guard {
		if !st.source.Admits(c) {
			return false
		}
	}
	return st.zone.Set(st.source).Constrain(guard...)
}

func (st *stepper) Take() bool {
	if len(st.Guard) == 0 {
		st.zone.Set(st.source)
	}
	for _, r := range st.Resets {
		st.zone.Copy(r.Clock, r.From, r.Offset)
	}
	st.invariant = st.AppendInvariant(st.invariant[:0])
	if !st.zone.Constrain(st.invariant...) {
		return true
	}
	st.current = Step{Moves: st.Moves(), Guard: st.Guard, Resets: st.Resets, Target: StateOf(st.Target), Zone: &st.zone, from: st}
	return st.yield(&st.current)
}

func (st *stepper) Fail(f *Fault) bool {
	st.current = Step{Moves: st.Moves(), Guard: st.Guard, Fault: f, from: st}
	return st.yield(&st.current)
}

// Steps yields each action that some point of z can take at once, until yield
// gives false. The error is that of the context.
func (x *Explorer) Steps(s State, z *dbm.DBM, yield func(*Step) bool) error {
	if z.IsEmpty() {
		return nil
	}
	st := x.enter(s)
	defer x.leave(st)
	st.source, st.yield = z, yield
	st.Transitions(st)
	return x.ctx.Err()
}

// Where returns the points of z at which p holds. An error is a *Fault, or that
// of the context.
func (x *Explorer) Where(p *Predicate, s State, z *dbm.DBM) (*zone.Federation, error) {
	st := x.enter(s)
	var f Formula
	err := st.Resolve(p, &f)
	x.leave(st)
	if err != nil {
		return nil, err
	}
	points := zone.Of(z)
	x.Restrict(points, f, s)
	return points, x.ctx.Err()
}

// Restrict keeps the points at which f holds in state s. The result means
// nothing once the context has ended.
func (x *Explorer) Restrict(points *zone.Federation, f Formula, s State) {
	if points.IsEmpty() || x.ctx.Err() != nil {
		return
	}
	switch f.Op {
	case False:
		*points = zone.Federation{}
	case Atom:
		points.Constrain(f.Atom)
	case All:
		for _, part := range f.Parts {
			x.Restrict(points, part, s)
		}
	case Any:
		var union zone.Federation
		for _, part := range f.Parts {
			some := points.Clone()
			x.Restrict(some, part, s)
			union.Union(some)
		}
		*points = union
	case Deadlocked:
		*points = *x.deadlocked(points, s)
	case NotDeadlocked:
		points.Subtract(x.deadlocked(points, s))
	}
}

// deadlocked returns the points that meet the invariant and from which no action
// is possible, now or after a delay. An action that is a model error counts as possible.
func (x *Explorer) deadlocked(points *zone.Federation, s State) *zone.Federation {
	all, invariant, waits := new(zone.Federation), x.Invariant(s), x.CanDelay(s)
	for _, z := range points.Zones() {
		later := z.Clone()
		later.Constrain(invariant...)
		stuck := zone.Of(later)
		x.Delay(s, later)
		// The only error is that of the context, which callers look at.
		_ = x.Steps(s, later, func(step *Step) bool {
			free := step.Enabled()
			if waits {
				free.Down()
			}
			stuck.Remove(free)
			return !stuck.IsEmpty() && x.ctx.Err() == nil
		})
		all.Union(stuck)
	}
	return all
}
