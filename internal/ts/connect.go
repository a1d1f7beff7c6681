package ts

import (
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// port is the edges of one process that can answer one channel group or event.
type port struct {
	process int
	weak    bool
	dense   [][]*edge // by location
	sparse  map[int32][]*edge
}

// denseLocations is the most locations for which a port has an entry for each.
const denseLocations = 128

func (s *System) newPort(p int) port {
	if n := len(s.processes[p].locations); n <= denseLocations {
		return port{process: p, dense: make([][]*edge, n)}
	}
	return port{process: p, sparse: map[int32][]*edge{}}
}

func (p *port) add(from int, e *edge) {
	if p.dense != nil {
		p.dense[from] = append(p.dense[from], e)
	} else {
		p.sparse[int32(from)] = append(p.sparse[int32(from)], e)
	}
}

func (p *port) at(locations []int32) []*edge {
	if p.dense != nil {
		return p.dense[locations[p.process]]
	}
	return p.sparse[locations[p.process]]
}

// channelGroup is a run of channels that receivers tell apart only when they
// run, and the processes that receive on it, in order.
type channelGroup struct{ ports []port }

// vector is a sync vector. It is listed in the locations where its leader, one
// of its strong members, has an edge for it.
type vector struct{ ports []port }

// lead is a vector in the list of its leader. It can fire only if the process
// partner is in a location l for which bit l%64 of where is set.
type lead struct {
	where   uint64
	partner int
	*vector
}

type processEvent struct{ process, event int }

// connect fills the tables that say which edges move together.
func (s *System) connect() {
	s.groupChannels()
	ports, sources := map[processEvent]*port{}, map[processEvent][]int{}
	for _, v := range s.Net.Syncs {
		for _, m := range v.Members {
			if key := (processEvent{m.Process, m.Event}); ports[key] == nil {
				ports[key] = new(s.newPort(m.Process))
			}
		}
	}
	for p, process := range s.Net.Processes {
		for i := range process.Edges {
			from, e := &process.Edges[i], &s.processes[p].edges[i]
			key, l := processEvent{p, from.Event}, &s.processes[p].locations[from.From]
			switch {
			case from.Channel != nil:
				s.connectChannel(from, e, l)
			case ports[key] != nil:
				ports[key].add(from.From, e)
				sources[key] = append(sources[key], from.From)
			default:
				l.alone = append(l.alone, e)
			}
		}
	}
	for key, from := range sources {
		sources[key] = sortedSet(from)
	}
	for _, v := range s.Net.Syncs {
		s.connectVector(v, ports, sources)
	}
}

func (s *System) groupChannels() {
	reach := make([]int, len(s.Net.Channels)) // one past the last channel of a receiver that starts here
	for p, process := range s.Net.Processes {
		for i, from := range process.Edges {
			if e := &s.processes[p].edges[i]; from.Channel != nil && !from.Send {
				reach[e.channel] = max(reach[e.channel], e.lastChan+1)
			}
		}
	}
	s.channels = make([]*channelGroup, len(reach))
	end := 0
	for c := range reach {
		if c < end {
			s.channels[c] = s.channels[c-1]
		} else if reach[c] > 0 {
			s.channels[c] = new(channelGroup)
		}
		end = max(end, reach[c])
	}
}

func (s *System) connectChannel(from *ta.Edge, e *edge, l *location) {
	urgent := slices.ContainsFunc(s.Net.Channels[e.channel:e.lastChan+1], func(c ta.Channel) bool { return c.Urgent })
	if urgent && from.Guard != nil && timed(from.Guard) {
		panic(source.Errorf(from.Pos, "a guard on clocks is not supported on an edge with the urgent channel %s", s.Net.Channels[e.channel].Name))
	}
	if !from.Send {
		g := s.channels[e.channel]
		if n := len(g.ports); n == 0 || g.ports[n-1].process != e.process {
			g.ports = append(g.ports, s.newPort(e.process))
		}
		g.ports[len(g.ports)-1].add(from.From, e)
		return
	}
	l.sends = append(l.sends, e)
	if urgent {
		l.urgent = append(l.urgent, e)
		if n := len(s.urgent); n == 0 || s.urgent[n-1] != e.process {
			s.urgent = append(s.urgent, e.process)
		}
	}
}

// connectVector makes the strong member that has an edge in the smallest share
// of its locations the leader, so that the vector is tried least often.
func (s *System) connectVector(from ta.Sync, ports map[processEvent]*port, sources map[processEvent][]int) {
	v := new(vector)
	leader, least := processEvent{process: -1}, 2.0
	for _, m := range from.Members {
		key := processEvent{m.Process, m.Event}
		p := *ports[key]
		p.weak = m.Weak
		v.ports = append(v.ports, p)
		if share := float64(len(sources[key])) / float64(len(s.processes[m.Process].locations)); !m.Weak && share < least {
			leader, least = key, share
		}
	}
	if leader.process < 0 {
		s.leaderless = append(s.leaderless, v)
	}
	entry := lead{where: math.MaxUint64, vector: v}
	if i := slices.IndexFunc(from.Members, func(m ta.Member) bool { return !m.Weak && m.Process != leader.process }); i >= 0 {
		entry.where, entry.partner = 0, from.Members[i].Process
		for _, at := range sources[processEvent{entry.partner, from.Members[i].Event}] {
			entry.where |= 1 << (at % 64)
		}
	}
	for _, at := range sources[leader] {
		l := &s.processes[leader.process].locations[at]
		l.leads = append(l.leads, entry)
	}
}
