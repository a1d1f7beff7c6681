// Package ts compiles a network into its transition system.
//
// Guards, updates and functions become closures, and edges go into tables by
// location and channel. A Machine runs them on one discrete state at a time. It
// knows no zones: it describes each transition by convex constraints and resets,
// and asks a Visitor which constraints can be met. An Explorer is the Visitor
// that applies them to exact zones. An Abstraction says how much of a zone
// matters in each discrete state.
package ts

import (
	"sync"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// System is a compiled network. It does not change, so goroutines may share it.
type System struct {
	Net *ta.Network

	processes []process
	layout    layout
	places    *places
	ranges    func() *ranges

	channels    []*channelGroup // by channel; nil if nothing receives on it
	leaderless  []*vector       // sync vectors whose members are all weak
	dynamic     []int           // processes with an invariant that is more than constant ceilings
	urgent      []int           // processes that can send on an urgent channel
	prioritised bool
	// successorWork is what making one successor counts towards a look at the context.
	successorWork int
}

type process struct {
	locations []location
	edges     []edge
}

type location struct {
	alone  []*edge // edges that need no partner
	sends  []*edge
	urgent []*edge // the sends on urgent channels
	leads  []lead

	// The invariant is the ceilings, which are constant, and the rest.
	ceilings  []Constraint
	rest      guard
	hasRest   bool
	committed bool
	frozen    bool // urgent or committed
}

type edge struct {
	guard     guard
	unguarded bool
	process   int
	to        int32
	// committed is whether the edge leaves a committed location, and freezes is
	// what it adds to the number of processes that stop time.
	committed bool
	freezes   int8
	// Exclusive or with flip, in that word of a packed state, moves the process.
	word int
	flip uint64

	resets []Reset // all that it does to clocks, if update does nothing to them
	update []code

	channel   int  // if channelAt is nil
	channelAt code // for an index that is not constant
	lastChan  int  // channel..lastChan holds every channel that it can name
	index     int
}

// Compile returns the transition system of a network, or a *source.Error that
// says why nothing about it can be decided. The queries are those that will be
// asked, whose meta variables must be kept.
func Compile(net *ta.Network, queries ...*ta.Query) (sys *System, err error) {
	if net.Unsupported != nil {
		return nil, net.Unsupported
	}
	defer source.Catch(&err)
	s := &System{Net: net, places: newPlaces(net), processes: make([]process, len(net.Processes))}
	s.ranges = sync.OnceValue(func() *ranges { return analyseRanges(net, s.places) })
	s.layout = newLayout(net, carriedMeta(net, s.places, queries))
	c := s.compiler(nil)
	for p := range net.Processes {
		s.compileLocations(c, p)
		s.compileEdges(c, p)
	}
	s.connect()
	s.prioritised = hasPriorities(net)
	s.successorWork = (s.Words() + len(net.Clocks)*len(net.Clocks)) / 8
	return s, nil
}

// Words returns the length of a packed discrete state.
func (s *System) Words() int { return len(s.layout.words) }

func (s *System) compileLocations(c *compiler, p int) {
	from := s.Net.Processes[p].Locations
	locations, dynamic := make([]location, len(from)), false
	for i, l := range from {
		to := &locations[i]
		to.committed, to.frozen = l.Committed, l.Committed || l.Urgent
		to.ceilings, to.rest = c.invariant(l.Invariant)
		to.hasRest = !to.rest.trivial()
		dynamic = dynamic || to.hasRest
	}
	s.processes[p].locations = locations
	if dynamic {
		s.dynamic = append(s.dynamic, p)
	}
}

func (s *System) compileEdges(c *compiler, p int) {
	from, locations, f := s.Net.Processes[p].Edges, s.processes[p].locations, s.layout.locations[p]
	edges := make([]edge, len(from))
	for i, e := range from {
		to := &edges[i]
		*to = edge{
			guard: c.guard(e.Guard), process: p, index: i, to: int32(e.To),
			committed: locations[e.From].committed,
			freezes:   int8(truth(locations[e.To].frozen) - truth(locations[e.From].frozen)),
			word:      int(f.word), flip: uint64(e.From^e.To) << f.shift,
		}
		to.unguarded = to.guard.trivial()
		to.resets, to.update = c.update(e.Update)
		if e.Channel != nil {
			named := s.places.targets(e.Channel)
			to.channel, to.lastChan = named.first(), named.last()
			if !e.Channel.Fixed() {
				to.channelAt = c.place(e.Channel, e.Pos)
			}
		}
	}
	s.processes[p].edges = edges
}

func hasPriorities(net *ta.Network) bool {
	for _, c := range net.Channels {
		if c.Priority != net.DefaultPriority {
			return true
		}
	}
	for _, p := range net.Processes {
		if p.Priority != net.Processes[0].Priority {
			return true
		}
	}
	return false
}

func truth(b bool) int32 {
	if b {
		return 1
	}
	return 0
}
