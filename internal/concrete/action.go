package concrete

import (
	"cmp"
	"errors"
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// EdgeID names an edge: its process, and its index among that process's edges.
type EdgeID struct{ Process, Edge int }

// Move is the edges of one transition, in the order of their updates.
type Move []EdgeID

// NoChannel is the Channel of a Transition that uses none.
const NoChannel = -1

// Transition is a move whose guards hold, with what comes of it.
type Transition struct {
	Move    Move
	Channel int
	Target  State
	origins []int // see frame
	Err     error // the model error in its updates; Target is then unset
}

// offer is an edge whose guard holds.
type offer struct {
	id      EdgeID
	edge    *ta.Edge
	channel int
}

// Transitions returns the transitions that leave s. The error is the first
// fault of a guard or a channel index; such an edge counts as disabled.
func (m *Machine) Transitions(s State) ([]Transition, error) {
	return m.transitions(s, func(EdgeID, *ta.Edge) bool { return true })
}

// ErrDisabled is the error of Take for a move that the state does not allow.
var ErrDisabled = errors.New("the transition is not enabled")

// Take returns the transition from s that makes move. It reads only the guards
// that bear on that move.
func (m *Machine) Take(s State, move Move) (Transition, error) {
	broadcast := slices.ContainsFunc(move, func(id EdgeID) bool {
		c := m.edge(id).Channel
		return c != nil && m.net.Channels[c.Base].Broadcast
	})
	all, _ := m.transitions(s, func(id EdgeID, e *ta.Edge) bool {
		return m.prioritised || slices.Contains(move, id) || broadcast && e.Channel != nil && !e.Send
	})
	for _, t := range all {
		if slices.Equal(t.Move, move) {
			return t, t.Err
		}
	}
	return Transition{}, ErrDisabled
}

func (m *Machine) edge(id EdgeID) *ta.Edge { return &m.net.Processes[id.Process].Edges[id.Edge] }

func (m *Machine) transitions(s State, consider func(EdgeID, *ta.Edge) bool) ([]Transition, error) {
	offers, err := m.offers(s, consider)
	committed := func(p int) bool { return m.location(s, p).Committed }
	anyCommitted := false
	for p := range s.Locations {
		anyCommitted = anyCommitted || committed(p)
	}
	var all []Transition
	for _, group := range m.groups(s, offers) {
		if anyCommitted && !slices.ContainsFunc(group, func(o offer) bool { return committed(o.id.Process) }) {
			continue
		}
		if t, exists := m.fire(s, group); exists {
			all = append(all, t)
		}
	}
	if !m.prioritised {
		return all, err
	}
	return slices.DeleteFunc(slices.Clone(all), func(t Transition) bool {
		return slices.ContainsFunc(all, func(u Transition) bool { return u.Err == nil && m.outranks(u, t) })
	}), err
}

func (m *Machine) offers(s State, consider func(EdgeID, *ta.Edge) bool) (offers []offer, first error) {
	f := m.frame(s)
	for p, process := range m.net.Processes {
		for i := range process.Edges {
			o := offer{EdgeID{p, i}, &process.Edges[i], NoChannel}
			if o.edge.From != int(s.Locations[p]) || !consider(o.id, o.edge) {
				continue
			}
			enabled, err := attempt(func() bool {
				ok, firm := f.condition(o.edge.Guard)
				if o.edge.Channel != nil && (ok || !firm) {
					o.channel = f.index(o.edge.Channel)
				}
				return ok
			})
			if first = cmp.Or(first, err); enabled {
				offers = append(offers, o)
			}
		}
	}
	return offers, first
}

// groups returns the sets of offers that can move together.
func (m *Machine) groups(s State, offers []offer) (groups [][]offer) {
	for _, o := range offers {
		switch {
		case o.channel == NoChannel:
			if !m.synchronised(o) {
				groups = append(groups, []offer{o})
			}
		case o.edge.Send:
			groups = append(groups, m.listeners(o, offers)...)
		}
	}
	for _, sync := range m.net.Syncs {
		groups = append(groups, m.vector(s, sync, offers)...)
	}
	return groups
}

func (m *Machine) synchronised(o offer) bool {
	return o.edge.Event != 0 && slices.ContainsFunc(m.net.Syncs, func(sync ta.Sync) bool {
		return slices.ContainsFunc(sync.Members, func(member ta.Member) bool {
			return member.Process == o.id.Process && member.Event == o.edge.Event
		})
	})
}

// listeners returns sender with each choice of receivers.
func (m *Machine) listeners(sender offer, offers []offer) [][]offer {
	receivers := filter(offers, func(o offer) bool {
		return o.channel == sender.channel && !o.edge.Send && o.id.Process != sender.id.Process
	})
	groups := [][]offer{{sender}}
	if !m.net.Channels[sender.channel].Broadcast {
		return extend(groups, receivers)
	}
	for p := range m.net.Processes {
		if choices := filter(receivers, func(o offer) bool { return o.id.Process == p }); len(choices) > 0 {
			groups = extend(groups, choices)
		}
	}
	return groups
}

// vector returns the ways to carry out a synchronisation vector.
func (m *Machine) vector(s State, sync ta.Sync, offers []offer) [][]offer {
	groups := [][]offer{nil}
	for _, member := range sync.Members {
		if member.Weak && !slices.ContainsFunc(m.net.Processes[member.Process].Edges, func(e ta.Edge) bool {
			return e.From == int(s.Locations[member.Process]) && e.Event == member.Event
		}) {
			continue
		}
		groups = extend(groups, filter(offers, func(o offer) bool {
			return o.id.Process == member.Process && o.edge.Event == member.Event
		}))
	}
	return slices.DeleteFunc(groups, func(g []offer) bool { return len(g) == 0 })
}

func filter(offers []offer, keep func(offer) bool) (kept []offer) {
	for _, o := range offers {
		if keep(o) {
			kept = append(kept, o)
		}
	}
	return kept
}

// extend returns each group followed by each choice.
func extend(groups [][]offer, choices []offer) (longer [][]offer) {
	for _, g := range groups {
		for _, c := range choices {
			longer = append(longer, append(slices.Clip(g), c))
		}
	}
	return longer
}

// fire runs the updates of a group. There is no transition if they lead to a
// state that breaks an invariant.
func (m *Machine) fire(s State, group []offer) (t Transition, exists bool) {
	t.Channel = group[0].channel
	f := m.frame(s)
	f.Locations = slices.Clone(s.Locations)
	for _, o := range group {
		t.Move = append(t.Move, o.id)
		f.Locations[o.id.Process] = int32(o.edge.To)
	}
	exists, t.Err = attempt(func() bool {
		for _, o := range group {
			f.steps = 0
			for _, update := range o.edge.Update {
				f.effect(update, false)
			}
		}
		return f.invariants()
	})
	if exists {
		t.Target, t.origins = f.State, f.origins
	}
	return t, exists || t.Err != nil
}

func (m *Machine) outranks(a, b Transition) bool {
	channel := func(t Transition) int {
		if t.Channel == NoChannel {
			return m.net.DefaultPriority
		}
		return m.net.Channels[t.Channel].Priority
	}
	process := func(t Transition) int {
		highest := m.net.Processes[t.Move[0].Process].Priority
		for _, id := range t.Move {
			highest = max(highest, m.net.Processes[id.Process].Priority)
		}
		return highest
	}
	return cmp.Or(cmp.Compare(channel(a), channel(b)), cmp.Compare(process(a), process(b))) > 0
}
