package reach

import (
	"errors"
	"slices"

	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/zone"
)

// pendingGoal is a goal that the discrete state of a node does not settle.
type pendingGoal struct {
	goal    int
	formula ts.Formula
}

// resolveGoals tries the open goals on the loaded state, as far as that is cheap.
func (w *worker) resolveGoals(key alu.Key) {
	w.pending, w.escape.wanted, w.escape.found = w.pending[:0], false, false
	for _, i := range w.open {
		if len(w.task.findings) > 0 && w.task.found(i) {
			continue
		}
		g, f := &w.goals[i], &w.formula
		switch err := w.machine.Resolve(g.Where, f); {
		case err != nil:
			w.noteError(i, err)
		case f.Op == ts.False:
		case f.Op == ts.True && g.Accept == nil:
			w.task.note(finding{goal: i, node: w.node})
		case g.deadlock || w.mayHold(*f):
			w.pending = append(w.pending, pendingGoal{i, *f})
			w.escape.wanted = w.escape.wanted || g.deadlock
		}
	}
	if len(w.pending) > 0 {
		w.view.Open(w.machine.Locations, key)
	}
	if w.escape.wanted {
		w.escape.prepare(w.machine, w.view, w.abstraction.Bisimilar)
	}
}

func (w *worker) noteError(goal int, err error) {
	if fault, ok := errors.AsType[*ts.Fault](err); ok {
		w.task.note(finding{goal: goal, node: w.node, fault: fault})
	}
}

// mayHold is false only if a formula without deadlock holds nowhere in the zone.
func (w *worker) mayHold(f ts.Formula) bool {
	return possible(f, func(leaf ts.Formula) bool {
		if leaf.Op != ts.Atom {
			return true
		}
		w.atom[0] = leaf.Atom
		return w.stepper.Restrict(w.atom[:])
	})
}

func possible(f ts.Formula, leaf func(ts.Formula) bool) bool {
	if f.Op != ts.All && f.Op != ts.Any {
		return leaf(f)
	}
	for _, part := range f.Parts {
		if possible(part, leaf) == (f.Op == ts.Any) {
			return f.Op == ts.Any
		}
	}
	return f.Op == ts.All
}

// tryPending settles the pending goals on whole matrices.
func (w *worker) tryPending(packed []uint64) {
	for _, p := range w.pending {
		if w.escape.found && !possible(p.formula, func(leaf ts.Formula) bool { return leaf.Op != ts.Deadlocked }) {
			continue
		}
		g, state := &w.goals[p.goal], ts.StateOf(packed)
		if g.deadlock && !w.abstraction.Bisimilar {
			w.view.Hull(&w.zone)
		} else {
			w.view.Zone(&w.zone)
		}
		if g.deadlock || g.Accept != nil {
			w.zone.Constrain(w.explorer.Invariant(state)...)
		}
		points := zone.Of(&w.zone)
		w.explorer.Restrict(points, p.formula, state)
		if ok, err := g.accepts(w.explorer, state, points); err != nil {
			w.noteError(p.goal, err)
		} else if ok && w.ctx.Err() == nil {
			w.task.note(finding{goal: p.goal, node: w.node})
		}
	}
}

func (g *Goal) accepts(x *ts.Explorer, s ts.State, points *zone.Federation) (bool, error) {
	if g.Accept == nil {
		return !points.IsEmpty(), nil
	}
	for _, z := range points.Zones() {
		if ok, err := g.Accept(x, s, z); ok || err != nil {
			return ok, err
		}
	}
	return false, nil
}

// escape looks for one transition that every point of a zone can take, now or
// after a delay. Most states have one, which rules out deadlock with no matrix.
type escape struct {
	wanted, found bool

	view      *alu.View
	bisimilar bool
	waits     bool
	invariant []ts.Constraint // of the source
	asked     []ts.Constraint
}

func (e *escape) prepare(m *ts.Machine, view *alu.View, bisimilar bool) {
	e.view, e.bisimilar, e.waits = view, bisimilar, m.CanDelay()
	e.invariant = m.AppendWholeInvariant(e.invariant[:0])
}

// implied reports whether c holds at every point in question.
func (e *escape) implied(c ts.Constraint) bool {
	if c.J == 0 && e.view.Ceiling(c.I) <= c.Bound {
		return true
	}
	if e.bisimilar {
		return e.view.Bound(c.I, c.J) <= c.Bound
	}
	return e.view.HullBound(c.I, c.J) <= c.Bound
}

// try looks at the transition that the machine is taking.
func (e *escape) try(m *ts.Machine) {
	e.asked = m.AppendArrival(append(e.asked[:0], m.Guard...))
	for _, c := range e.asked {
		if e.implied(c) || slices.Contains(e.invariant, c) {
			continue
		}
		if c.I != 0 || c.J == 0 || !e.waits || !e.inTime(c, e.asked) || !e.inTime(c, e.invariant) {
			return
		}
	}
	e.wanted, e.found = false, true
}

// inTime reports whether waiting meets a lower bound before it passes any upper bound of cs.
func (e *escape) inTime(floor ts.Constraint, cs []ts.Constraint) bool {
	for _, c := range cs {
		if c.I != 0 && c.J == 0 && !e.implied(ts.Constraint{I: c.I, J: floor.J, Bound: c.Bound.Add(floor.Bound)}) {
			return false
		}
	}
	return true
}
