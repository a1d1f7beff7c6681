package verify

import (
	"errors"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/zone"
)

// node is a symbolic state, with the way to it.
type node struct {
	state  ts.State
	zone   zone.Packed
	parent *node
	moves  []ts.Move // from parent
	depth  int32
	// dropped is set once another node subsumes this one.
	dropped bool
	// rank and serial order a waiting list.
	rank, serial int64
}

// nodeBytes is about what a node and its entry in a table take, less the zone.
const nodeBytes = 160

// path returns the way to n.
func (n *node) path() reach.Path {
	var steps [][]ts.Move
	for ; n.parent != nil; n = n.parent {
		steps = append(steps, n.moves)
	}
	slices.Reverse(steps)
	return reach.Path{Initial: n.state, Steps: steps}
}

// fault is a model error, with the way to it.
type fault struct {
	cause *ts.Fault
	path  reach.Path
	// inQuery is set if the query failed to evaluate at the end of path, and
	// not a transition from there.
	inQuery bool
}

func (f *fault) Error() string { return f.cause.Error() }

// failed turns an error of evaluating the query at n into a *fault.
func (j *job) failed(n *node, err error) error {
	if cause, ok := errors.AsType[*ts.Fault](err); ok {
		return &fault{cause: cause, path: n.path(), inQuery: true}
	}
	if err != nil {
		return j.stopped()
	}
	return nil
}

// graph is an abstract zone graph. Its zones are closed under the delays during
// which stay holds.
type graph struct {
	*job
	abstraction *ts.Abstraction
	// simulate lets a zone subsume those that it simulates. Without it the
	// zones that are visited have every reachable point between them.
	simulate bool
	stay     *predicate // nil is true
	// estimate, if not nil, ranks each node by its zone before abstraction.
	estimate func(ts.State, *dbm.DBM) int64
	// fault is the first model error of a transition, and patience the number of
	// nodes that are still expanded after it, in the hope of a witness.
	fault    *fault
	patience int
	current  dbm.DBM
}

// hopeful is the patience of a search that a witness can decide.
const hopeful = 100_000

// graphOf returns the graph in which what w names is kept. If coarse, it is
// abstracted by lower and upper bounds, so that each point of a zone is
// simulated by a reachable one. If not, by greatest constants, so that each
// behaves just as a reachable one does.
func (j *job) graphOf(coarse bool, w ts.Watch) *graph {
	kind := ts.Max
	if coarse && !j.NoLU {
		kind = ts.LU
	}
	return &graph{job: j, abstraction: j.sys.Abstraction(kind, w), simulate: !j.NoSimulation, patience: hopeful}
}

// roots returns the initial nodes.
func (g *graph) roots() ([]*node, error) {
	states, err := g.x.Initial()
	if cause, ok := errors.AsType[*ts.Fault](err); ok {
		return nil, &fault{cause: cause}
	}
	var nodes []*node
	for i := 0; err == nil && i < len(states); i++ {
		nodes, err = g.enter(nodes, node{state: states[i]}, dbm.Zero(len(g.net.Clocks)-1))
	}
	return nodes, err
}

// enter appends copies of n with the zones that come of z. It may change z.
func (g *graph) enter(nodes []*node, n node, z *dbm.DBM) ([]*node, error) {
	delayed, err := g.delayWithin(g.stay, n.state, z)
	if err != nil {
		culprit := n
		return nil, g.failed(&culprit, err)
	}
	for _, z := range delayed {
		if n.rank = int64(n.depth); g.estimate != nil {
			n.rank = g.estimate(n.state, z)
		}
		for _, wide := range g.x.Abstract(g.abstraction, n.state, z) {
			entered := n
			entered.zone = zone.Pack(wide)
			nodes = append(nodes, &entered)
		}
	}
	return nodes, nil
}

// open returns the legal part of the zone of n. It lasts until the next call.
func (g *graph) open(n *node) *dbm.DBM {
	z := n.zone.Unpack(&g.current)
	z.Constrain(g.x.Invariant(n.state)...)
	return z
}

// successors returns the nodes after n, whose zone is z. It shows each
// transition to watch, if that is not nil.
func (g *graph) successors(n *node, z *dbm.DBM, watch func(*ts.Step)) (nodes []*node, err error) {
	if err := g.explored(); err != nil {
		return nil, err
	}
	ended := g.x.Steps(n.state, z, func(step *ts.Step) bool {
		if watch != nil {
			watch(step)
		}
		if step.Fault == nil {
			next := node{state: step.Target, parent: n, moves: slices.Clone(step.Moves), depth: n.depth + 1}
			nodes, err = g.enter(nodes, next, step.Zone)
			return err == nil
		}
		if g.fault == nil {
			g.fault = &fault{cause: step.Fault, path: n.path()}
		}
		if step.Fault.Runaway {
			g.patience = 0
		}
		return !step.Fault.Runaway
	})
	if ended != nil {
		return nil, g.stopped()
	}
	if g.fault != nil {
		if g.patience--; g.patience < 0 {
			return nil, g.fault
		}
	}
	return nodes, err
}

// blame returns the error that a search which has found no witness ends with.
func (g *graph) blame(err error) error {
	if g.fault != nil {
		return g.fault
	}
	return err
}

// store is a set of nodes, none of which subsumes another.
type store struct {
	*graph
	sets    map[ts.State]*zone.Set[*node]
	drop    func(*node)
	scratch dbm.DBM
}

func (g *graph) newStore() *store {
	return &store{graph: g, sets: map[ts.State]*zone.Set[*node]{}, drop: func(n *node) {
		n.dropped = true
		g.stats.Stored--
	}}
}

// add adds n unless the store subsumes it, and reports whether it did.
func (s *store) add(n *node) bool {
	set := s.sets[n.state]
	if set == nil {
		set = &zone.Set[*node]{Dropped: s.drop}
		if s.simulate {
			set.Bounds = s.x.Bounds(s.abstraction, n.state)
		}
		s.sets[n.state] = set
	}
	if !set.Add(n.zone.Unpack(&s.scratch), n) {
		return false
	}
	s.stats.Stored++
	s.stats.Bytes += int64(nodeBytes + n.zone.Size())
	return true
}

func (s *store) subsumes(n *node) bool {
	set := s.sets[n.state]
	return set != nil && set.Subsumes(n.zone.Unpack(&s.scratch))
}
