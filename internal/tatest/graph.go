package tatest

import (
	"errors"

	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ta"
)

// ErrTooLarge is the error for a network with more regions than a test has
// time for.
var ErrTooLarge = errors.New("too many regions")

const maxRegions = 4000

// region is a node of the region graph, known by one of its states.
type region struct {
	concrete.State
	next    []*region // by a transition, or by a delay into the next region
	forever bool      // time passes for ever without leaving the region
	moves   bool      // some transition is enabled, if only one that fails
}

// explorer builds region graphs.
type explorer struct {
	*concrete.Machine
	net    *ta.Network
	faulty bool
}

func newExplorer(net *ta.Network) *explorer {
	x := &explorer{Machine: concrete.New(net), net: net}
	x.Regions = concrete.NewRegions(net)
	return x
}

// reachable returns the reachable regions. It starts again until the regions
// are fine enough for every comparison that the network and the predicates make.
func (x *explorer) reachable(predicates ...*ta.Expr) ([]*region, error) {
	for {
		version := x.Regions.Version()
		graph, err := x.explore(x.initial(nil), func(s concrete.State) bool {
			for _, p := range predicates {
				x.holds(s, p)
			}
			return x.Regions.Version() == version
		})
		if x.Regions.Version() == version {
			return graph, err
		}
	}
}

// initial returns the initial states whose locations begin with prefix.
func (x *explorer) initial(prefix []int32) (states []concrete.State) {
	if len(prefix) == len(x.net.Processes) {
		if s, err := x.Start(prefix); err == nil {
			states = append(states, s)
		}
		return states
	}
	for _, l := range x.net.Processes[len(prefix)].Initial {
		states = append(states, x.initial(append(prefix[:len(prefix):len(prefix)], int32(l)))...)
	}
	return states
}

// explore returns the regions that are reached from starts through states that
// goOn accepts. The regions of starts come first.
func (x *explorer) explore(starts []concrete.State, goOn func(concrete.State) bool) ([]*region, error) {
	var graph []*region
	known := map[string]*region{}
	find := func(s concrete.State) *region {
		key := x.Regions.Key(s)
		if known[key] == nil {
			known[key] = &region{State: s}
			graph = append(graph, known[key])
		}
		return known[key]
	}
	for _, s := range starts {
		find(s)
	}
	for i := 0; i < len(graph); i++ {
		if len(graph) > maxRegions {
			return nil, ErrTooLarge
		}
		r := graph[i]
		if !goOn(r.State) {
			continue
		}
		transitions, err := x.Transitions(r.State)
		x.faulty, r.moves = x.faulty || err != nil, len(transitions) > 0
		for _, t := range transitions {
			if x.faulty = x.faulty || t.Err != nil; t.Err == nil {
				r.next = append(r.next, find(t.Target))
			}
		}
		if delay := x.Regions.Next(r.State); delay == nil {
			r.forever = x.WaitsForever(r.State)
		} else if later, err := x.Wait(r.State, delay); err == nil {
			r.next = append(r.next, find(later))
		}
	}
	return graph, nil
}

func (x *explorer) holds(s concrete.State, p *ta.Expr) bool {
	ok, err := x.Holds(s, p)
	x.faulty = x.faulty || err != nil
	return ok
}

// staying returns the regions from which some maximal path stays within p: the
// greatest set within p whose members end a path or have a successor in it.
func (x *explorer) staying(graph []*region, p *ta.Expr) map[*region]bool {
	in := map[*region]bool{}
	for _, r := range graph {
		in[r] = x.holds(r.State, p)
	}
	for changed := true; changed; {
		changed = false
		for _, r := range graph {
			stays := r.forever || len(r.next) == 0 && !r.moves
			for _, next := range r.next {
				stays = stays || in[next]
			}
			if in[r] && !stays {
				in[r], changed = false, true
			}
		}
	}
	return in
}
