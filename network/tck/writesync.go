package tck

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/ta"
)

// keepVectors carries over the events and vectors that the network already has.
func (x *exporter) keepVectors() {
	names := make([]string, len(x.Net.Events))
	for i := 1; i < len(names); i++ {
		names[i] = x.newEvent(x.Net.Events[i])
	}
	x.internal = x.newEvent("tau")
	names[0] = x.internal
	weak := map[ta.Member]bool{}
	for _, s := range x.Net.Syncs {
		var vector []party
		for _, m := range s.Members {
			vector, weak[m] = append(vector, party{x.automata[m.Process], names[m.Event], m.Weak}), true
		}
		x.vectors = append(x.vectors, vector)
	}
	for i, a := range x.automata {
		for _, m := range a.moves {
			if x.At(m.Pos); len(m.guard) > 0 && weak[ta.Member{Process: i, Event: m.Event, Weak: true}] {
				x.Failf("TChecker allows no guard on an edge of a weak member")
			}
			if m.Channel == nil {
				m.event = names[m.Event]
			}
		}
	}
}

// side is the edges of one process that send on a channel, or that receive.
type side struct {
	process int
	moves   []*move
}

// link is the use of one channel.
type link struct {
	ta.Channel
	senders, receivers []*side
}

func (x *exporter) links() []*link {
	byChannel := map[int]*link{}
	for i, a := range x.automata {
		for _, m := range a.moves {
			if m.Channel == nil {
				continue
			}
			if byChannel[m.Channel.Base] == nil {
				byChannel[m.Channel.Base] = &link{Channel: x.Net.Channels[m.Channel.Base]}
			}
			sides := &byChannel[m.Channel.Base].receivers
			if m.Send {
				sides = &byChannel[m.Channel.Base].senders
			}
			if n := len(*sides); n == 0 || (*sides)[n-1].process != i {
				*sides = append(*sides, &side{process: i})
			}
			last := (*sides)[len(*sides)-1]
			last.moves = append(last.moves, m)
		}
	}
	var links []*link
	for _, c := range slices.Sorted(maps.Keys(byChannel)) {
		links = append(links, byChannel[c])
	}
	return links
}

// encodeChannels turns channels into vectors. An edge that can have no partner
// gets no event, and so is left out.
func (x *exporter) encodeChannels() {
	// TChecker runs updates in the order of the processes. Where a sender's update
	// must run before that of an earlier process, a first process runs it instead.
	first := &automaton{Process: &ta.Process{Locations: []ta.Location{{Name: "ready"}}, Initial: []int{0}}}
	for _, c := range x.links() {
		send, listeners := "", x.listeners(c)
		for _, s := range c.senders {
			others := slices.DeleteFunc(slices.Clone(c.receivers), func(r *side) bool { return r.process == s.process })
			if len(others) == 0 {
				x.sendAlone(c, s)
				continue
			}
			if send == "" {
				send = x.newEvent(c.Name + "_send")
			}
			var receivers []party
			for _, r := range others {
				receivers = append(receivers, listeners[r])
			}
			for _, senders := range x.senders(s, others, send, first) {
				x.addVectors(senders, receivers, c.Broadcast)
			}
		}
	}
	if len(first.moves) > 0 {
		taken := lower.NewNames("")
		for _, a := range x.automata {
			taken.Take(a.name)
		}
		first.name = taken.Take("SenderUpdates")
		x.automata = slices.Insert(x.automata, 0, first)
	}
}

func (x *exporter) sendAlone(c *link, s *side) {
	for _, m := range s.moves {
		if c.Broadcast {
			m.event = x.internal
		}
	}
}

func (x *exporter) addVectors(senders, receivers []party, broadcast bool) {
	x.Spend(10 * len(receivers))
	if broadcast {
		x.vectors = append(x.vectors, slices.Concat(senders, receivers))
		return
	}
	for _, r := range receivers {
		x.vectors = append(x.vectors, append(slices.Clone(senders), r))
	}
}

// senders gives the edges of a sender their events, and returns its ways to take part.
func (x *exporter) senders(s *side, receivers []*side, event string, first *automaton) (ways [][]party) {
	var earlier footprint
	for _, r := range receivers {
		for _, m := range r.moves {
			if x.At(m.Pos); r.process < s.process {
				x.addFootprint(&earlier, m.body)
			}
		}
	}
	a, plain := x.automata[s.process], false
	for _, m := range s.moves {
		var own footprint
		if x.addFootprint(&own, m.body); !own.conflicts(earlier) {
			m.event, plain = event, true
			continue
		}
		m.event = x.newEvent(event)
		first.moves = append(first.moves, &move{Edge: ta.Edge{Pos: m.Pos}, body: m.body, event: m.event})
		m.body, ways = nil, append(ways, []party{{first, m.event, false}, {a, m.event, false}})
	}
	if plain {
		ways = append(ways, []party{{a, event, false}})
	}
	return ways
}

// footprint has the variables that statements use, and whether they write each.
type footprint map[*lower.Variable]bool

func (x *exporter) addFootprint(f *footprint, body []*ta.Stmt) {
	if *f == nil {
		*f = footprint{}
	}
	ta.VisitBody(body, func(e *ta.Expr) {
		x.Spend(1)
		for _, p := range []*ta.Place{e.Place, e.Other} {
			if p != nil && (e.OnClocks() || x.Net.Cells[p.Base].Storage != ta.Local) {
				v := x.Of(e.Sort(), p.Base)
				(*f)[v] = (*f)[v] || e.Op != ta.Load
			}
		}
	})
}

func (f footprint) conflicts(g footprint) bool {
	for v, writes := range f {
		if alsoWrites, uses := g[v]; alsoWrites || uses && writes {
			return true
		}
	}
	return false
}

// listeners gives the edges of the receivers that have a sender their event.
func (x *exporter) listeners(c *link) map[*side]party {
	parties, event := map[*side]party{}, ""
	for _, r := range c.receivers {
		if len(c.senders) == 0 || len(c.senders) == 1 && c.senders[0].process == r.process {
			continue
		}
		if event == "" {
			event = x.newEvent(c.Name + "_receive")
		}
		guarded := false
		for _, m := range r.moves {
			m.event, guarded = event, guarded || len(m.guard) > 0
		}
		if c.Broadcast && guarded {
			x.addStays(c, r, event)
		}
		parties[r] = party{x.automata[r.process], event, c.Broadcast && !guarded}
	}
	return parties
}

// addStays makes a process always able to join a broadcast, by loops that are
// enabled where none of its own edges is. A weak member could have no guards.
func (x *exporter) addStays(c *link, r *side, event string) {
	a := x.automata[r.process]
	stays := slices.Repeat([][]conjunction{{nil}}, len(a.Locations))
	for _, m := range r.moves {
		x.At(m.Pos)
		stays[m.From] = x.product(stays[m.From], negations(m.guard))
	}
	for l, guards := range stays {
		if x.At(cmp.Or(a.Locations[l].Pos, r.moves[0].Pos)); len(guards) > 0 && a.Locations[l].Committed && !x.alwaysCommitted(c, r) {
			x.Failf("%s has guards on the broadcast %s and can miss it in the committed location %s, which TChecker cannot express",
				a.Name, c.Name, a.Locations[l].Name)
		}
		for _, guard := range guards {
			a.moves = append(a.moves, &move{Edge: ta.Edge{From: l, To: l}, guard: guard, event: event})
		}
	}
}

// alwaysCommitted reports whether all that r can hear on c is sent from committed
// locations. Only then does it not matter that a loop counts as leaving one.
func (x *exporter) alwaysCommitted(c *link, r *side) bool {
	return !slices.ContainsFunc(c.senders, func(s *side) bool {
		x.Spend(len(s.moves))
		return s.process != r.process && slices.ContainsFunc(s.moves, func(m *move) bool {
			return !x.automata[s.process].Locations[m.From].Committed
		})
	})
}
