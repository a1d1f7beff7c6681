package sim

import (
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// Phase is what a timer is doing.
type Phase uint8

// The phases of a timer.
const (
	Idle Phase = iota
	Running
	Done
)

// TimerState is all that a timer remembers besides its Q and ET.
type TimerState struct {
	Phase Phase
	// In is IN at the last call of a TOF, and false for other timers.
	In bool
	// Elapsed is the time from the start of a running timer to the last scan.
	Elapsed time.Duration
}

type timer struct {
	phase Phase
	in    bool
	start time.Duration // 0 unless it is running
	doubt *ir.Stmt
}

// Timer returns the state of a timer.
func (m *Machine) Timer(t *ir.Timer) TimerState {
	s := m.timers[m.timerSlot[t]]
	state := TimerState{Phase: s.phase, In: s.in}
	if s.phase == Running {
		state.Elapsed = m.clock(t) - s.start
	}
	return state
}

// SetTimer puts a timer into a state.
func (m *Machine) SetTimer(t *ir.Timer, state TimerState) {
	s := timer{phase: state.Phase, in: state.In}
	if s.phase == Running {
		s.start = m.clock(t) - state.Elapsed
	}
	m.timers[m.timerSlot[t]] = s
}

// clock returns the time of the present scan as t sees it.
func (m *Machine) clock(t *ir.Timer) time.Duration {
	if t.Tick != 0 {
		return time.Duration(m.scans) * t.Tick
	}
	return m.now
}

func (m *Machine) call(s *stmt) {
	t, kind, now := &m.timers[s.slot], s.Timer.Kind, m.clock(s.Timer)
	in, doubtIn := m.eval(s.expr)
	preset, doubtPreset := m.eval(s.preset)
	elapsed := ir.Value(now - t.start)
	before := t.phase
	q := t.advance(kind, in != 0, elapsed > 0 && elapsed >= preset)
	switch {
	case t.phase == Idle:
		t.start, m.values[s.et] = 0, 0
	case before == Idle:
		t.start, m.values[s.et] = now, 0
	case t.phase == Running:
		m.values[s.et] = elapsed
	case before == Running:
		t.start, m.values[s.et] = 0, preset
	}
	if cleared := kind == ir.TON && in == 0 || kind == ir.TOF && in != 0; cleared {
		t.doubt, doubtPreset = nil, nil
	}
	t.doubt = either(t.doubt, either(doubtIn, doubtPreset))
	m.values[s.q], m.doubt[s.q], m.doubt[s.et] = ir.Truth(q), t.doubt, t.doubt
}

// advance moves the timer to its phase after a call, and returns Q. due says
// whether a running timer has run out.
func (t *timer) advance(kind ir.TimerKind, in, due bool) (q bool) {
	start := in
	if kind == ir.TOF {
		start, t.in = t.in && !in, in
	}
	switch {
	case t.phase == Idle && start:
		t.phase = Running
	case t.phase == Running && due:
		t.phase = Done
	}
	switch {
	case kind == ir.TON && !in, kind == ir.TOF && in, kind == ir.TP && !in && t.phase == Done:
		t.phase = Idle
	}
	switch kind {
	case ir.TON:
		return t.phase == Done
	case ir.TOF:
		return in || t.phase == Running
	}
	return t.phase == Running
}
