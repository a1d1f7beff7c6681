package explain

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/symbolic"
)

// phase is what a timer is doing, as far as its Q can tell.
type phase uint8

const (
	idle phase = iota
	timing
	// settled is a TON or a TP that has run out, or a TOF whose IN is on.
	settled
)

// next returns the phase after a call. due says that the preset has passed.
func (p phase) next(kind ir.TimerKind, in, due bool) phase {
	switch {
	case kind == ir.TON && !in:
		return idle
	case kind == ir.TOF && in:
		return settled
	case p == timing && !due, p == idle && in, p == settled && kind == ir.TOF:
		return timing
	case in:
		return settled
	}
	return idle
}

func (p phase) q(kind ir.TimerKind) ir.Value {
	return ir.Truth(p == timing && kind != ir.TON || p == settled && kind != ir.TP)
}

type state struct {
	value ir.Value
	phase phase
}

// machine has the states of a variable together with those of one timer.
type machine struct {
	*subject
	values []ir.Value
	timer  *ir.Timer // or nil
	due    *ir.Expr
	states []state
}

// machine explores the states from the initial one. The timer is the first that
// the definition names, and that is called in one place.
func (s *subject) machine(values []ir.Value, definition *ir.Expr) {
	if s.Start(s.v).Origin != symbolic.Previous {
		return
	}
	m := &machine{subject: s, values: values, states: []state{{s.v.Init, idle}}}
	for _, y := range s.Symbols(definition) {
		if t := y.Timer; t != nil && y.Of == t.Q && len(s.Calls[t]) == 1 && s.End(t.Q).Origin == symbolic.Timed {
			m.timer, m.due = t, ir.Read(&ir.Var{Name: "elapsed(" + t.Name + ")", Type: ir.Bool})
			break
		}
	}
	var ends [][2]state
	for i := 0; i < len(m.states); i++ {
		m.leave(m.states[i], func(to state, when *ir.Expr) {
			if !slices.Contains(m.states, to) && len(m.states) == maxStates {
				s.note("the state machine is cut down to %d states", maxStates)
				return
			} else if !slices.Contains(m.states, to) {
				m.states = append(m.states, to)
			}
			ends, s.Transitions = append(ends, [2]state{m.states[i], to}), append(s.Transitions, Transition{Condition: s.text(when)})
		})
	}
	for i, pair := range ends {
		s.Transitions[i].From, s.Transitions[i].To = m.name(pair[0]), m.name(pair[1])
	}
	for _, st := range m.states {
		s.States = append(s.States, m.name(st))
	}
}

// leave calls visit for each other state that a scan can lead to.
func (m *machine) leave(from state, visit func(to state, when *ir.Expr)) {
	phases := []phase{idle}
	if m.timer != nil {
		phases = []phase{idle, timing, settled}
	}
	for _, p := range phases {
		fixed, moves := values{m.Start(m.v): from.value}, ir.True
		if t := m.timer; t != nil {
			fixed[m.Start(t.Q)], fixed[m.End(t.Q)] = from.phase.q(t.Kind), p.q(t.Kind)
		}
		view := m.view(fixed)
		if m.timer != nil {
			moves = m.moves(view, from.phase, p)
		}
		result := m.value(view)
		for _, value := range m.values {
			if to := (state{value, p}); to != from {
				if when := m.simplify(ir.All(moves, ir.Apply(ir.Eq, result, ir.Literal(m.v.Type, value)))); !never(when) {
					visit(to, when)
				}
			}
		}
	}
}

// moves returns the condition on which the timer goes from one phase to another.
func (m *machine) moves(view *symbolic.View, from, to phase) *ir.Expr {
	call := m.Calls[m.timer][0]
	leads := func(in, due bool) *ir.Expr {
		return ir.Literal(ir.Bool, ir.Truth(from.next(m.timer.Kind, in, due) == to))
	}
	byTime := func(in bool) *ir.Expr { return ir.Apply(ir.Cond, m.due, leads(in, true), leads(in, false)) }
	called := ir.Apply(ir.Cond, view.Expand(call.In, m.depth), byTime(true), byTime(false))
	return ir.Apply(ir.Cond, view.Expand(call.When, m.depth), called, ir.Literal(ir.Bool, ir.Truth(from == to)))
}

// name mentions a timer that is not timing only where two states need it.
func (m *machine) name(s state) string {
	name := m.v.Type.Format(s.value)
	if m.v.Type.Kind == ir.Boolean {
		name = [...]string{"off", "on"}[s.value]
	}
	switch {
	case s.phase == timing:
		return name + ", timing"
	case s.phase == idle || !slices.Contains(m.states, state{s.value, idle}):
		return name
	case m.timer.Kind == ir.TOF:
		return name + ", " + m.timer.Name + " held"
	}
	return name + ", " + m.timer.Name + " run out"
}
