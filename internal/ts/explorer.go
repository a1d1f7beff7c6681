package ts

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/dbm"
)

// State is a packed discrete state.
type State string

// StateOf returns the State that has the given words.
func StateOf(packed []uint64) State {
	bytes := make([]byte, 0, 64)
	for _, w := range packed {
		bytes = binary.LittleEndian.AppendUint64(bytes, w)
	}
	return State(bytes)
}

// AppendWords appends the words of s.
func (s State) AppendWords(packed []uint64) []uint64 {
	for ; len(s) > 0; s = s[8:] {
		packed = append(packed, binary.LittleEndian.Uint64([]byte(s[:8])))
	}
	return packed
}

// Explorer works on exact zones over all the clocks of the network. A zone may
// have further clocks after those, which it leaves alone. Each goroutine needs
// its own. Its methods may be called from inside the callback of Steps.
type Explorer struct {
	sys     *System
	ctx     context.Context
	idle    []*stepper
	packed  []uint64
	limits  []Limit
	scratch []Constraint
}

// Explorer returns a new explorer. Its methods fail once ctx ends.
func (s *System) Explorer(ctx context.Context) *Explorer { return &Explorer{sys: s, ctx: ctx} }

// enter returns a machine in state s, which the caller gives back with leave.
func (x *Explorer) enter(s State) *stepper {
	var st *stepper
	if n := len(x.idle); n > 0 {
		st, x.idle = x.idle[n-1], x.idle[:n-1]
	} else {
		st = &stepper{Machine: x.sys.Machine(x.ctx)}
	}
	x.packed = s.AppendWords(x.packed[:0])
	st.Load(x.packed)
	return st
}

func (x *Explorer) leave(st *stepper) { x.idle = append(x.idle, st) }

// maxInitial is the most combinations of initial locations that a network may have.
const maxInitial = 1 << 20

// Initial returns the initial discrete states whose invariants hold when all
// clocks are zero. An error is a *Fault, as it is if there is no such state.
func (x *Explorer) Initial() ([]State, error) {
	net, count := x.sys.Net, 1
	for _, p := range net.Processes {
		if count *= len(p.Initial); count > maxInitial {
			return nil, &Fault{Cause: fmt.Sprintf("the network has more initial states than the limit of %d", maxInitial), Limit: true}
		}
	}
	fresh := x.sys.Machine(x.ctx)
	var states []State
	var broken *Fault
	for n := range count {
		for p, process := range slices.Backward(net.Processes) {
			fresh.Locations[p] = int32(process.Initial[n%len(process.Initial)])
			n /= len(process.Initial)
		}
		broken = fresh.checkInitial()
		fresh.spend(len(net.Processes))
		if err := fresh.outcome(); err != nil {
			return nil, err
		}
		if broken == nil {
			x.sys.Pack(fresh.Target, fresh.Locations, fresh.Cells)
			states = append(states, StateOf(fresh.Target))
		}
	}
	if states == nil && broken != nil {
		return nil, broken
	}
	return states, nil
}

// checkInitial names the first invariant that fails when all clocks are zero.
func (m *Machine) checkInitial() *Fault {
	for p, process := range m.sys.Net.Processes {
		m.Guard = m.Guard[:0]
		if !m.holds(&m.at(p).rest) || slices.ContainsFunc(m.Guard, func(c Constraint) bool { return c.Bound < atMost(0) }) {
			l := process.Locations[m.Locations[p]]
			return &Fault{Pos: l.Pos, Cause: "the initial state breaks the invariant of " + process.Name + "." + l.Name}
		}
	}
	return nil
}

// Decode returns the location of each process and the value of each cell.
func (x *Explorer) Decode(s State) (locations, cells []int32) {
	st := x.enter(s)
	defer x.leave(st)
	return slices.Clone(st.Locations), slices.Clone(st.Cells[:len(x.sys.Net.Cells)])
}

// AppendLocations appends the location of each process.
func (x *Explorer) AppendLocations(locations []int32, s State) []int32 {
	x.packed = s.AppendWords(x.packed[:0])
	for _, f := range x.sys.layout.locations {
		locations = append(locations, f.get(x.packed[f.word]))
	}
	return locations
}

// Value evaluates v in a state. An error is a *Fault, or that of the context.
func (x *Explorer) Value(v *Integer, s State) (int32, error) {
	st := x.enter(s)
	defer x.leave(st)
	st.makeRoom(v.cells)
	value := v.value(st.Machine)
	return value, st.outcome()
}

// Invariant returns what the invariants of a reachable state ask of the clocks.
func (x *Explorer) Invariant(s State) []Constraint {
	st := x.enter(s)
	defer x.leave(st)
	return st.AppendWholeInvariant(nil)
}

// AppendWholeInvariant appends what the invariants of the loaded state, which
// must be reachable, ask of the clocks.
func (m *Machine) AppendWholeInvariant(cs []Constraint) []Constraint {
	m.restHolds()
	m.fault = nil
	return m.AppendInvariant(cs)
}

// CanDelay reports whether time may pass in a state.
func (x *Explorer) CanDelay(s State) bool {
	st := x.enter(s)
	defer x.leave(st)
	return st.CanDelay()
}

// Delay adds to z, which meets the invariant of s, all that waiting leads to.
func (x *Explorer) Delay(s State, z *dbm.DBM) {
	st := x.enter(s)
	defer x.leave(st)
	if st.CanDelay() {
		x.scratch = st.AppendWholeInvariant(x.scratch[:0])
		z.Up()
		z.Constrain(x.scratch...)
	}
}

// load sets the limits of the explorer to those of a state.
func (x *Explorer) load(a *Abstraction, s State, dim int) {
	st := x.enter(s)
	defer x.leave(st)
	x.limits = slices.Grow(x.limits[:0], dim)[:dim]
	a.Limits(x.limits, st.Locations)
}

// Abstract returns zones that cover z, which it may change or return. Unless the
// abstraction is exact, only finitely many can arise.
func (x *Explorer) Abstract(a *Abstraction, s State, z *dbm.DBM) (zones []*dbm.DBM) {
	x.load(a, s, z.Dim())
	a.Cut(z, x.limits, func(part *dbm.DBM) bool {
		a.Extrapolate(part, x.limits)
		zones = append(zones, part)
		return len(zones)%pollEvery != 0 || x.ctx.Err() == nil
	})
	return zones
}
