// Package localtime proves states of a network unreachable in the local-time
// semantics (Govind, Herbreteau, Srivathsan, Walukiewicz: Revisiting local time
// semantics for networks of timed automata, CONCUR 2019).
//
// Each process has a time of its own, and times are made equal only where
// processes meet. All orders of independent actions then lead to one zone, where
// the usual search has one for each order.
//
// It is only a prover. The points of a local zone at which all times are equal
// include every real successor of those of its predecessor, and zones are subsumed
// by aLU on those points alone. So whatever the network does, no reachable state is
// missed, provided that aLU is sound for it, which Prove checks. With broadcasts,
// urgency or priorities it may meet states that are not reachable, so a goal that
// it meets is left to the usual search.
package localtime

import (
	"context"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/zone"
)

const (
	// maxInstants bounds the dimension of a local zone.
	maxInstants = 200
	// maxDepth keeps the sums of constants along a path within dbm.MaxConstant.
	maxDepth = 1 << 15
)

// Stats measures a search.
type Stats struct{ Explored, Stored, Discrete int64 }

// Prove reports, for each goal, whether it was shown that no reachable state has
// it, and that no model error is reachable. It gives up when ctx ends, or when
// goOn, which it asks before each state, returns false.
func Prove(ctx context.Context, sys *ts.System, goals []*ts.Predicate, goOn func(Stats) bool) ([]bool, Stats) {
	s := &search{
		sys: sys, x: sys.Explorer(ctx), abstraction: sys.Abstraction(ts.LU, ts.Watch{Predicates: goals}),
		agents: agentsOf(sys.Net), goals: goals, unmet: make([]bool, len(goals)), states: map[ts.State]*discrete{},
	}
	for i, g := range goals {
		s.unmet[i] = !g.Deadlock() // aLU does not keep deadlocks
	}
	exact := s.abstraction.Simple() && !s.abstraction.Copies
	if !exact || s.agents.count+len(sys.Net.Clocks) > maxInstants || !s.run(ctx, goOn) {
		clear(s.unmet)
	}
	return s.unmet, s.stats
}

type search struct {
	sys         *ts.System
	x           *ts.Explorer
	abstraction *ts.Abstraction
	agents      agents
	goals       []*ts.Predicate
	unmet       []bool
	states      map[ts.State]*discrete
	waiting     []*node
	stats       Stats
}

// discrete is a discrete state with the zones that it was reached with.
type discrete struct {
	state     ts.State
	invariant []dbm.Constraint
	halted    []int // the processes whose time stands still
	passed    zone.Set[*node]
}

type node struct {
	at    *discrete
	zone  localZone // let go once the node is explored or subsumed
	depth int
}

// run reports whether the search came to its end.
func (s *search) run(ctx context.Context, goOn func(Stats) bool) bool {
	initial, err := s.x.Initial()
	if err != nil {
		return false
	}
	for _, state := range initial {
		s.enter(state, origin(s.agents.count+len(s.sys.Net.Clocks)-1), 0)
	}
	for len(s.waiting) > 0 {
		next := *s.waiting[0]
		s.waiting[0].zone, s.waiting = localZone{}, s.waiting[1:]
		if next.zone.bounds == nil {
			continue
		}
		if ctx.Err() != nil || next.depth > maxDepth || !slices.Contains(s.unmet, true) || !goOn(s.stats) || !s.expand(next) {
			return false
		}
	}
	return ctx.Err() == nil
}

// expand adds the successors of a node. It fails if one may be a model error.
func (s *search) expand(from node) bool {
	s.stats.Explored++
	anywhere := dbm.Universe(len(s.sys.Net.Clocks) - 1)
	anywhere.Constrain(from.at.invariant...)
	sound := true
	err := s.x.Steps(from.at.state, anywhere, func(step *ts.Step) bool {
		z := localZone{from.zone.n, slices.Clone(from.zone.bounds)}
		if !s.meet(z, step) || !s.constrain(z, step.Guard) {
			return true
		}
		if sound = step.Fault == nil; sound {
			for _, r := range step.Resets {
				z.place(s.instant(r.Clock), s.agents.owner[r.Clock], r.Offset)
			}
			s.enter(step.Target, z, from.depth+1)
		}
		return sound
	})
	return err == nil && sound
}

// meet makes equal the times of all agents that take part in a step.
func (s *search) meet(z localZone, step *ts.Step) bool {
	var party []int
	for _, m := range step.Moves {
		party = append(append(party, m.Process), s.agents.needs[m.Process][m.Edge]...)
	}
	for _, c := range step.Guard {
		party = append(party, s.agents.owner[max(c.I, c.J)])
	}
	for _, r := range step.Resets {
		party = append(party, s.agents.owner[r.Clock])
	}
	for _, agent := range party {
		if !z.constrain(agent, party[0], zero) || !z.constrain(party[0], agent, zero) {
			return false
		}
	}
	return true
}

func (s *search) instant(clock int) int { return s.agents.count + clock - 1 }

// constrain applies bounds on clocks, each at the time of its owner.
func (s *search) constrain(z localZone, cs []dbm.Constraint) bool {
	for _, c := range cs {
		// A clock is the present less its instant, and clock 0 is zero at present.
		i, j := s.instant(c.J), s.instant(c.I)
		if c.J == 0 {
			i = s.agents.owner[c.I]
		}
		if c.I == 0 {
			j = s.agents.owner[c.J]
		}
		if !z.constrain(i, j, c.Bound) {
			return false
		}
	}
	return true
}

// enter lets time pass in z, and stores it unless it is subsumed.
func (s *search) enter(state ts.State, z localZone, depth int) {
	d := s.discrete(state)
	if !s.constrain(z, d.invariant) {
		return
	}
	for agent := range s.agents.count {
		if !slices.Contains(d.halted, agent) {
			z.advance(agent)
		}
	}
	s.constrain(z, d.invariant)
	global := z.synchronised(s.agents.count)
	n := &node{d, z, depth}
	if global == nil || !d.passed.Add(global, n) {
		return
	}
	s.stats.Stored++
	s.waiting = append(s.waiting, n)
	for i, goal := range s.goals {
		if s.unmet[i] {
			where, err := s.x.Where(goal, state, global)
			s.unmet[i] = err == nil && where.IsEmpty()
		}
	}
}

func (s *search) discrete(state ts.State) *discrete {
	d := s.states[state]
	if d != nil {
		return d
	}
	d = &discrete{state: state, invariant: slices.Clone(s.x.Invariant(state))}
	locations, _ := s.x.Decode(state)
	for i, p := range s.sys.Net.Processes {
		if l := p.Locations[locations[i]]; l.Urgent || l.Committed {
			d.halted = append(d.halted, i)
		}
	}
	limits := make([]ts.Limit, len(s.sys.Net.Clocks))
	s.abstraction.Limits(limits, locations)
	d.passed.Bounds = &zone.Bounds{}
	for _, l := range limits {
		d.passed.Bounds.Lower, d.passed.Bounds.Upper = append(d.passed.Bounds.Lower, l.Lower), append(d.passed.Bounds.Upper, l.Upper)
	}
	d.passed.Dropped = func(n *node) {
		n.zone = localZone{}
		s.stats.Stored--
	}
	s.states[state] = d
	s.stats.Discrete++
	return d
}
