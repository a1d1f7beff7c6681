package tck

import (
	"cmp"
	"maps"
	"slices"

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

// encodeChannels turns channels into vectors. Each lists the sender first, so that
// its update runs first. An edge that can have no partner gets no event, and so
// is left out.
func (x *exporter) encodeChannels() {
	for _, c := range x.links() {
		send, listeners := "", x.listeners(c)
		for _, s := range c.senders {
			x.At(s.moves[0].Pos)
			x.Spend(10 * len(c.receivers))
			var receivers []party
			for _, r := range c.receivers {
				if r.process != s.process {
					receivers = append(receivers, listeners[r])
				}
			}
			switch {
			case len(receivers) > 0:
				if send == "" {
					send = x.newEvent(c.Name + "_send")
				}
				s.label(send)
				x.addVectors(party{x.automata[s.process], send, false}, receivers, c.Broadcast)
			case c.Broadcast:
				s.label(x.internal)
			}
		}
	}
}

func (s *side) label(event string) {
	for _, m := range s.moves {
		m.event = event
	}
}

func (x *exporter) addVectors(sender party, receivers []party, broadcast bool) {
	if broadcast {
		x.vectors = append(x.vectors, append([]party{sender}, receivers...))
		return
	}
	for _, r := range receivers {
		x.vectors = append(x.vectors, []party{sender, r})
	}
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
		r.label(event)
		guarded := slices.ContainsFunc(r.moves, func(m *move) bool { return len(m.guard) > 0 })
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
