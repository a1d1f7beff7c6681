// Package concrete is the plain semantics of a network of timed automata: a
// direct interpreter on states whose clocks have exact rational values.
//
// It is written to be read, not to be fast, and shares no code with the
// symbolic engine. Every run that the checker reports is replayed here first.
package concrete

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// State is a state of a network. Its parts are shared, and never changed.
type State struct {
	Locations []int32
	Cells     []int32
	Clocks    []*big.Rat // Clocks[0] is zero
	Now       *big.Rat   // the time since the start
}

// Machine interprets one network. It is not safe for concurrent use.
//
// An illegal act of the model is reported as a *source.Error.
type Machine struct {
	net         *ta.Network
	prioritised bool
	// Regions, if not nil, is refined by every test and change of a clock.
	Regions *Regions
	// Ended, if not nil, is asked now and then whether to give up. Once it has given an
	// error, no result means anything.
	Ended func() error
	// crossings collects the times at which a comparison that was evaluated
	// would change its outcome. It is nil except during a call of moments.
	crossings map[string]*big.Rat
}

// New returns an interpreter of net.
func New(net *ta.Network) *Machine {
	return &Machine{net: net, prioritised: slices.ContainsFunc(net.Channels, func(c ta.Channel) bool {
		return c.Priority != net.DefaultPriority
	}) || slices.ContainsFunc(net.Processes, func(p *ta.Process) bool {
		return p.Priority != net.Processes[0].Priority
	})}
}

// Start returns the state at time zero with the given initial locations.
func (m *Machine) Start(locations []int32) (State, error) {
	if len(locations) != len(m.net.Processes) {
		return State{}, fmt.Errorf("%d locations for %d processes", len(locations), len(m.net.Processes))
	}
	for i, p := range m.net.Processes {
		if !slices.Contains(p.Initial, int(locations[i])) {
			return State{}, fmt.Errorf("%s does not start in that location", p.Name)
		}
	}
	zero := new(big.Rat)
	s := State{Locations: locations, Clocks: slices.Repeat([]*big.Rat{zero}, len(m.net.Clocks)), Now: zero}
	for _, c := range m.net.Cells {
		s.Cells = append(s.Cells, c.Init)
	}
	ok, err := attempt(m.frame(s).invariants)
	if err == nil && !ok {
		err = ErrInitial
	}
	return s, err
}

// ErrInitial is the error of Start for a state that breaks an invariant.
var ErrInitial = errors.New("the initial state breaks an invariant")

// Holds evaluates a predicate, which may test clocks and deadlock.
func (m *Machine) Holds(s State, p *ta.Expr) (bool, error) {
	return attempt(func() bool { return m.frame(s).holds(p) })
}

// Value evaluates an integer expression.
func (m *Machine) Value(s State, e *ta.Expr) (int32, error) {
	return attempt(func() int32 { return m.frame(s).value(e) })
}

// attempt calls f, which unwinds with panic(*source.Error) on a model error.
func attempt[T any](f func() T) (result T, err error) {
	defer source.Catch(&err)
	return f(), nil
}

func (m *Machine) location(s State, process int) *ta.Location {
	return &m.net.Processes[process].Locations[s.Locations[process]]
}
