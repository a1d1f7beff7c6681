package ts

import (
	"context"
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// Move is one process taking one of its edges.
type Move struct{ Process, Edge int }

// Reset sets Clock to the clock From, which is 0 for none, plus Offset.
type Reset struct {
	Clock, From int
	Offset      int64
}

// Undo replaces z by the points that r takes into it.
func (r Reset) Undo(z *dbm.DBM) {
	if r.Clock == r.From {
		z.Copy(r.Clock, r.Clock, -r.Offset)
	} else if z.Constrain(
		dbm.Constraint{I: r.Clock, J: r.From, Bound: dbm.LE(r.Offset)},
		dbm.Constraint{I: r.From, J: r.Clock, Bound: dbm.LE(-r.Offset)}) {
		z.Free(r.Clock)
	}
}

// Fault is a model error.
type Fault struct {
	Pos   source.Pos
	Cause string
	// Runaway is set if the cause is a loop that did not end, which is slow to meet again.
	Runaway bool
	// Limit is set if the model is legal, but passes a limit of the engine.
	Limit bool
}

func (f *Fault) Error() string { return (&source.Error{Pos: f.Pos, Cause: f.Cause}).Error() }

// Visitor is told of the transitions from a state, whose zone it holds.
type Visitor interface {
	// Restrict reports whether some point of the zone meets all of a guard that
	// is not empty, and keeps those points for a Take that follows.
	Restrict(guard []Constraint) bool
	// Take is called with the machine in the target of a transition. The points
	// that take it are those of the last Restrict, or all if Guard is empty. The
	// target's invariant holds apart from clocks. It returns whether to go on.
	Take() bool
	// Fail is called, with the machine in the source, for a transition that is a
	// model error wherever Guard holds. It returns whether to go on.
	Fail(*Fault) bool
}

// Machine holds a discrete state and runs compiled code on it. Each goroutine
// needs its own. Visitors read its exported fields, and do not change them.
type Machine struct {
	Locations, Cells []int32

	// These describe the transition being taken.
	Guard  []Constraint
	Resets []Reset // in order
	// Invariant is what the target asks of clocks besides its constant ceilings.
	Invariant []Constraint
	Target    []uint64 // packed

	sys       *System
	ctx       context.Context
	source    []uint64 // packed
	committed int      // processes in committed locations
	frozen    int      // processes in urgent or committed locations

	visitor Visitor
	stopped bool
	inGuard bool    // the fault being reported is in a guard
	edges   []*edge // of the transition being built
	left    []int32 // the locations that they left
	moves   []Move
	channel int // of the transition being built, or noChannel
	needs   []need
	ranked  ranking

	fault       *Fault
	steps, work int
	changes     []change
	arguments   []int32
	queryCells  []ta.Cell
}

// need is what a transition asks of its source so that no clock becomes negative.
type need struct {
	Constraint
	by    *ta.Expr
	clock int
}

// Machine returns a new machine. It gives up what it is doing once ctx ends.
func (s *System) Machine(ctx context.Context) *Machine {
	m := &Machine{
		sys: s, ctx: ctx, Locations: make([]int32, len(s.processes)), Cells: make([]int32, len(s.Net.Cells)),
		source: make([]uint64, s.Words()), Target: make([]uint64, s.Words()),
	}
	for i, c := range s.Net.Cells {
		m.Cells[i] = c.Init
	}
	s.Pack(m.source, m.Locations, m.Cells)
	for p := range s.processes {
		m.count(p, 1)
	}
	return m
}

// Load puts the machine in a packed state. It unpacks only the words that differ.
func (m *Machine) Load(packed []uint64) {
	for w, word := range packed {
		differ := word ^ m.source[w]
		if differ == 0 {
			continue
		}
		m.source[w] = word
		fields := &m.sys.layout.words[w]
		for i := range fields.locations {
			if f := &fields.locations[i]; differ&f.mask != 0 {
				m.count(f.index, -1)
				m.Locations[f.index] = f.get(word)
				m.count(f.index, 1)
			}
		}
		for i := range fields.cells {
			f := &fields.cells[i]
			m.Cells[f.index] = f.get(word)
		}
	}
}

func (m *Machine) count(p, sign int) {
	if l := m.at(p); l.frozen {
		m.frozen += sign
		m.committed += sign * int(truth(l.committed))
	}
}

func (m *Machine) at(p int) *location { return &m.sys.processes[p].locations[m.Locations[p]] }

// Moves returns the edges of the transition being taken, in the order of their
// updates. The slice is reused.
func (m *Machine) Moves() []Move {
	m.moves = m.moves[:0]
	for _, e := range m.edges {
		m.moves = append(m.moves, Move{e.process, e.index})
	}
	return m.moves
}

// fail records a model error, unless there is one already, and gives zero.
func (m *Machine) fail(pos source.Pos, format string, args ...any) int32 {
	if m.fault == nil {
		m.fault = &Fault{Pos: pos, Cause: fmt.Sprintf(format, args...)}
	}
	return 0
}

// refuse is fail for what passes a limit of the engine.
func (m *Machine) refuse(pos source.Pos, format string, args ...any) int32 {
	if m.fault == nil {
		m.fail(pos, format, args...)
		m.fault.Limit = true
	}
	return 0
}

// takeFault returns the recorded model error, if any, and forgets it.
func (m *Machine) takeFault() *Fault {
	f := m.fault
	m.fault = nil
	return f
}

// step counts a loop round or a call, and reports whether to go on.
func (m *Machine) step(pos *source.Pos) bool {
	if m.steps++; m.steps > ta.MaxSteps && m.fault == nil {
		m.fail(*pos, "this did not end within %d loop rounds and calls", ta.MaxSteps)
		m.fault.Runaway = true
	}
	return m.spend(1)
}

// pollEvery is the work between two looks at the context.
const pollEvery = 1 << 14

// interrupted unwinds code as a model error does, but no visitor sees it.
var interrupted = &Fault{Cause: "interrupted"}

// spend counts work, and reports whether there is neither a fault nor an end of the context.
func (m *Machine) spend(work int) bool {
	if m.work += work; m.work >= pollEvery && m.poll() {
		m.fault = interrupted
	}
	return m.fault == nil
}

// poll reports whether the context has ended, and if so stops any enumeration.
//
//go:noinline
func (m *Machine) poll() bool {
	ended := m.ctx.Err() != nil
	if m.work = 0; ended {
		m.work, m.stopped = pollEvery, true
	}
	return ended
}

// Before returns the constraint on the source that says what c says after the resets.
func (m *Machine) Before(c Constraint) Constraint { return before(c, m.Resets) }

func before(c Constraint, resets []Reset) Constraint {
	for _, r := range slices.Backward(resets) {
		shift := dbm.Bound(2 * r.Offset)
		if c.I == r.Clock {
			c.I, c.Bound = r.From, c.Bound-shift
		}
		if c.J == r.Clock {
			c.J, c.Bound = r.From, c.Bound+shift
		}
	}
	if c.I == c.J {
		// It is plainly true or false, however far the resets moved its bound.
		return Constraint{Bound: max(atMost(0)-1, min(c.Bound, atMost(0)))}
	}
	return c
}

// restHolds evaluates the invariants apart from their ceilings, and sets Invariant.
func (m *Machine) restHolds() bool {
	mark, ok := len(m.Guard), true
	for _, p := range m.sys.dynamic {
		if l := m.at(p); l.hasRest && !m.holds(&l.rest) {
			ok = false
			break
		}
	}
	m.Invariant = append(m.Invariant[:0], m.Guard[mark:]...)
	m.Guard = m.Guard[:mark]
	return ok
}

// AppendInvariant appends, during a Take, all that the invariants of the target ask of clocks.
func (m *Machine) AppendInvariant(cs []Constraint) []Constraint {
	for p := range m.Locations {
		cs = append(cs, m.at(p).ceilings...)
	}
	return append(cs, m.Invariant...)
}

// CanDelay reports whether time may pass in the machine's state.
func (m *Machine) CanDelay() bool {
	return m.frozen == 0 && (m.sys.urgent == nil || !m.urgentSync())
}

// urgentSync reports whether a synchronisation on an urgent channel is enabled.
// A guard that is a model error does not count here; Transitions reports it.
func (m *Machine) urgentSync() bool {
	for _, p := range m.sys.urgent {
		for _, e := range m.at(p).urgent {
			c, ok := m.offers(e)
			m.fault = nil
			if ok && m.sys.Net.Channels[c].Urgent && (m.sys.Net.Channels[c].Broadcast || m.answered(p, c)) {
				return true
			}
		}
	}
	return false
}

func (m *Machine) answered(sender, c int) bool {
	for i := range m.listeners(c) {
		port := &m.listeners(c)[i]
		for _, e := range port.at(m.Locations) {
			ok := port.process != sender && m.receives(e, c)
			if m.fault = nil; ok {
				return true
			}
		}
	}
	return false
}
