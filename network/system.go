package network

import (
	"context"
	"slices"
	"sync"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// System is the zone graph of a network, for programs that search it in their
// own way. Package ctl is much faster for what it can ask. A System is safe for
// concurrent use, and never changes or keeps a zone that it is given.
type System struct {
	compiled    *ts.System
	abstraction func() *ts.Abstraction
	explorers   sync.Pool
}

// State is a symbolic state of a System.
type State struct {
	Discrete Discrete
	// Zone is the values of the clocks, numbered as in [System.Clocks].
	Zone *dbm.DBM
}

// Discrete is the location of each process and the value of each variable. It can
// be compared, and be the key of a map. Only the System that gave it can read it.
type Discrete struct{ packed ts.State }

// Move is one process taking one edge.
type Move struct {
	Process  string
	From, To string // locations
	Pos      Position
}

// Transition is an action, and then any delay.
type Transition struct {
	Moves []Move // in the order of their updates
	To    State
	// Err is set, and To is not, if the action is a model error.
	Err error
}

// Compile returns the zone graph of n, or says why n has no exact one.
func (n *Network) Compile() (*System, error) {
	compiled, err := ts.Compile(ta.Of(n))
	if err != nil {
		return nil, err
	}
	s := &System{compiled: compiled}
	s.abstraction = sync.OnceValue(func() *ts.Abstraction { return compiled.Abstraction(ts.Max, ts.Watch{}) })
	s.explorers.New = func() any { return compiled.Explorer(context.Background()) }
	return s, nil
}

func (s *System) with(use func(*ts.Explorer)) {
	x := s.explorers.Get().(*ts.Explorer)
	defer s.explorers.Put(x)
	use(x)
}

// Clocks returns the names of the clocks. The first is the reference clock, "0".
func (s *System) Clocks() []string {
	var names []string
	for _, c := range s.compiled.Net.Clocks {
		names = append(names, c.Name)
	}
	return names
}

// Initial returns the initial states, with all that delays lead to. It is a model
// error if the invariants allow none.
func (s *System) Initial() (states []State, err error) {
	s.with(func(x *ts.Explorer) {
		var initial []ts.State
		initial, err = x.Initial()
		for _, packed := range initial {
			z := dbm.Zero(len(s.compiled.Net.Clocks) - 1)
			x.Delay(packed, z)
			states = append(states, State{Discrete{packed}, z})
		}
	})
	return states, err
}

// Successors returns the transitions that some point of a state can take, with
// exact zones. Where priorities or a broadcast split the zone, the same moves come
// more than once.
func (s *System) Successors(from State) (all []Transition) {
	s.with(func(x *ts.Explorer) {
		// The only error is that of the explorer's context, which never ends.
		_ = x.Steps(from.Discrete.packed, from.Zone, func(step *ts.Step) bool {
			t := Transition{Moves: s.describe(step.Moves)}
			if step.Fault != nil {
				t.Err = step.Fault
			} else {
				t.To = State{Discrete{step.Target}, step.Zone.Clone()}
				x.Delay(step.Target, t.To.Zone)
			}
			all = append(all, t)
			return true
		})
	})
	return all
}

func (s *System) describe(moves []ts.Move) []Move {
	described := make([]Move, len(moves))
	for i, m := range moves {
		p := s.compiled.Net.Processes[m.Process]
		e := &p.Edges[m.Edge]
		described[i] = Move{p.Name, p.Locations[e.From].Name, p.Locations[e.To].Name, e.Pos}
	}
	return described
}

// Abstract returns states that cover a state, and add only points that behave as
// one of its points does. There are several only if guards compare two clocks.
// A search that abstracts each state ends, unless the network also copies clocks,
// counts them down, or compares their difference with thousands of values.
func (s *System) Abstract(state State) (states []State) {
	s.with(func(x *ts.Explorer) {
		for _, z := range x.Abstract(s.abstraction(), state.Discrete.packed, state.Zone.Clone()) {
			states = append(states, State{state.Discrete, z})
		}
	})
	return states
}

// Locations returns the location of each process, in the order of [Network.Processes].
func (s *System) Locations(d Discrete) (names []string) {
	s.with(func(x *ts.Explorer) {
		locations, _ := x.Decode(d.packed)
		for p, l := range locations {
			names = append(names, s.compiled.Net.Processes[p].Locations[l].Name)
		}
	})
	return names
}

// Value returns the value of a variable, named as a query names it: "Train(0).queue[2]".
func (s *System) Value(d Discrete, name string) (value int32, ok bool) {
	i := slices.IndexFunc(s.compiled.Net.Cells, func(c ta.Cell) bool { return c.Name == name && c.Storage != ta.Local })
	if i < 0 {
		return 0, false
	}
	s.with(func(x *ts.Explorer) {
		_, cells := x.Decode(d.packed)
		value = cells[i]
	})
	return value, true
}
