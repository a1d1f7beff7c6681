package concrete

import (
	"errors"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// ErrDelay is the error of Wait for a delay that the state does not allow.
var ErrDelay = errors.New("time cannot pass for so long")

// Wait returns the state after a delay.
func (m *Machine) Wait(s State, delay *big.Rat) (State, error) {
	if delay.Sign() == 0 {
		return s, nil
	}
	if delay.Sign() < 0 || m.urgent(s) {
		return s, ErrDelay
	}
	// Invariants are convex, so they hold all along if they hold at the end.
	later := s.at(new(big.Rat).Add(s.Now, delay))
	if !m.legal(later) {
		return s, ErrDelay
	}
	return later, nil
}

// at returns s with its clocks moved on to the time now.
func (s State) at(now *big.Rat) State {
	delay := new(big.Rat).Sub(now, s.Now)
	s.Now, s.Clocks = now, slices.Clone(s.Clocks)
	for x := 1; x < len(s.Clocks); x++ {
		s.Clocks[x] = new(big.Rat).Add(s.Clocks[x], delay)
	}
	return s
}

func (m *Machine) legal(s State) bool {
	ok, _ := attempt(m.frame(s).invariants)
	return ok
}

// urgent reports whether a location or a channel forbids every delay.
func (m *Machine) urgent(s State) bool {
	for p := range s.Locations {
		if l := m.location(s, p); l.Urgent || l.Committed {
			return true
		}
	}
	offers, _ := m.offers(s, func(_ EdgeID, e *ta.Edge) bool {
		if e.Channel == nil {
			return false
		}
		first, last := e.Channel.Span()
		return slices.ContainsFunc(m.net.Channels[first:last+1], func(c ta.Channel) bool { return c.Urgent })
	})
	return slices.ContainsFunc(offers, func(o offer) bool {
		return o.edge.Send && m.net.Channels[o.channel].Urgent && len(m.listeners(o, offers)) > 0
	})
}

// Deadlocked reports whether no transition is possible, now or after any delay.
func (m *Machine) Deadlocked(s State) bool {
	return m.always(s, nil, func(later State) bool {
		all, _ := m.Transitions(later)
		return len(all) == 0
	})
}

// WaitsForever reports whether s allows every delay.
func (m *Machine) WaitsForever(s State) bool {
	return !m.urgent(s) && m.moments(s, nil, m.legal)
}

// Throughout reports whether p holds in s and at every moment up to the time
// until. If until is nil, that is for as long as time can pass.
func (m *Machine) Throughout(s State, until *big.Rat, p *ta.Expr) (bool, error) {
	return attempt(func() bool {
		return m.always(s, until, func(later State) bool { return m.frame(later).holds(p) })
	})
}

// always reports whether test holds after every legal delay that ends by until.
func (m *Machine) always(s State, until *big.Rat, test func(State) bool) bool {
	if m.urgent(s) {
		return test(s)
	}
	return m.moments(s, until, func(later State) bool { return !m.legal(later) || test(later) })
}

// moments reports whether test holds at every time from that of s to until, or
// for ever if that is nil. The outcome of test can change only at a time when
// one of its comparisons of clocks does, so it is enough to try those times and
// one between each two. Trying them may reveal more.
func (m *Machine) moments(s State, until *big.Rat, test func(State) bool) bool {
	if m.crossings == nil {
		m.crossings = map[string]*big.Rat{}
		defer func() { m.crossings = nil }()
	}
	tried := map[string]bool{}
	for known := -1; known != len(m.crossings); {
		known = len(m.crossings)
		for _, t := range m.samples(s.Now, until) {
			if key := t.RatString(); !tried[key] {
				if tried[key] = true; !test(s.at(t)) {
					return false
				}
			}
		}
	}
	return true
}

func (m *Machine) samples(from, until *big.Rat) []*big.Rat {
	times := []*big.Rat{from}
	for _, t := range m.crossings {
		if t.Cmp(from) > 0 && (until == nil || t.Cmp(until) < 0) {
			times = append(times, t)
		}
	}
	slices.SortFunc(times, (*big.Rat).Cmp)
	if until == nil {
		until = new(big.Rat).Add(times[len(times)-1], big.NewRat(1, 1))
	}
	times = append(times, until)
	for i := range len(times) - 1 {
		middle := new(big.Rat).Add(times[i], times[i+1])
		times = append(times, middle.Mul(middle, big.NewRat(1, 2)))
	}
	return times
}
