package alu

import (
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ts"
)

// Stepper computes the keys of the successors of one key at a time. Each
// goroutine needs its own.
type Stepper interface {
	// Load makes the source the key that k begins with, in the machine's state.
	Load(m *ts.Machine, k Key)
	// Restrict is that of a ts.Visitor.
	Restrict(guard []ts.Constraint) bool
	// AppendKeys appends the keys that the transition which the machine is taking
	// leads to, with the delay after it, and returns how many; see MaxParts.
	AppendKeys(keys []uint64, m *ts.Machine) ([]uint64, int)
	// Widest is true only if no other key can subsume those that AppendKeys last gave.
	Widest() bool
}

// Stepper returns the fastest stepper for the format on this processor.
func (f *Format) Stepper() Stepper {
	switch {
	case f.untimed:
		return untimedStepper{}
	case f.whole || !f.abstraction.Simple():
		return f.matrixStepper()
	}
	if s := f.vectorStepper(); s != nil {
		return s
	}
	return f.scalarStepper()
}

// untimedStepper meets only constraints on no clock, such as "x - x < 1".
type untimedStepper struct{}

func (untimedStepper) Load(*ts.Machine, Key) {}

func (untimedStepper) Restrict(guard []ts.Constraint) bool {
	return !slices.ContainsFunc(guard, func(c ts.Constraint) bool { return int64(c.Bound) < leZero })
}

func (s untimedStepper) AppendKeys(keys []uint64, m *ts.Machine) ([]uint64, int) {
	if len(m.Invariant) > 0 && !s.Restrict(m.Invariant) {
		return keys, 0
	}
	return keys, 1
}

func (untimedStepper) Widest() bool { return true }

// matrixStepper works on closed matrices, in the textbook way. It suits every abstraction.
type matrixStepper struct {
	view         *View
	source, zone dbm.DBM
	invariant    []ts.Constraint
}

func (f *Format) matrixStepper() Stepper { return &matrixStepper{view: f.View()} }

func (*matrixStepper) Widest() bool { return false }

func (s *matrixStepper) Load(m *ts.Machine, k Key) {
	s.view.Open(m.Locations, k)
	s.view.Zone(&s.source)
}

func (s *matrixStepper) Restrict(guard []ts.Constraint) bool {
	for _, c := range guard {
		if !s.source.Admits(c) {
			return false
		}
	}
	return s.zone.Set(&s.source).Constrain(guard...)
}

func (s *matrixStepper) AppendKeys(keys []uint64, m *ts.Machine) ([]uint64, int) {
	if len(m.Guard) == 0 {
		s.zone.Set(&s.source)
	}
	for _, r := range m.Resets {
		s.zone.Copy(r.Clock, r.From, r.Offset)
	}
	s.invariant = m.AppendInvariant(s.invariant[:0])
	if !s.zone.Constrain(s.invariant...) {
		return keys, 0
	}
	if m.CanDelay() {
		s.zone.Up()
		s.zone.Constrain(s.invariant...)
	}
	return s.view.AppendKeys(keys, m.Locations, &s.zone)
}

// restrictToFloors restricts a stepper to the points at which the transition
// being taken meets the target's invariant, apart from its upper bounds.
func restrictToFloors(s Stepper, m *ts.Machine, scratch *[]ts.Constraint) bool {
	cs := append((*scratch)[:0], m.Guard...)
	for _, c := range m.Invariant {
		if c.I == 0 {
			cs = append(cs, m.Before(c))
		}
	}
	*scratch = cs
	return len(cs) == len(m.Guard) || s.Restrict(cs)
}
