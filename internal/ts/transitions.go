package ts

import "slices"

const noChannel = -1

// Transitions tells v of each transition from the machine's state, in an order
// that depends on the state and zone alone. It reports whether it got to the end.
//
// Each has a convex guard. Where a process stays out of a broadcast, or a higher
// priority blocks, the same edges come once for each convex part that is left.
func (m *Machine) Transitions(v Visitor) bool {
	m.stopped = false
	if m.sys.prioritised {
		m.rankedTransitions(v)
	} else {
		m.enumerate(v)
	}
	return !m.stopped
}

func (m *Machine) enumerate(v Visitor) {
	m.visitor, m.Guard, m.edges = v, m.Guard[:0], m.edges[:0]
	for p := range m.Locations {
		l := m.at(p)
		if m.committed == 0 || l.committed {
			for _, e := range l.alone {
				m.channel = noChannel
				if m.join(e) {
					m.take()
				}
				m.back(0, 0)
			}
		}
		for _, e := range l.sends {
			m.send(e)
			m.back(0, 0)
		}
		for _, lead := range l.leads {
			if lead.where>>(m.Locations[lead.partner]&63)&1 != 0 {
				m.synchronise(lead.vector)
			}
		}
		if m.stopped {
			return
		}
	}
	for _, v := range m.sys.leaderless {
		m.synchronise(v)
	}
}

// join adds an edge to the transition being built, and reports whether its guard holds.
func (m *Machine) join(e *edge) bool {
	m.edges = append(m.edges, e)
	if e.unguarded || m.holds(&e.guard) {
		return true
	}
	if m.fault != nil {
		m.failGuard()
	}
	return false
}

// back cuts the transition being built back to so many edges and constraints.
func (m *Machine) back(edges, constraints int) {
	m.edges, m.Guard = m.edges[:edges], m.Guard[:constraints]
}

// failGuard reports the fault in a guard, which does not depend on the clocks.
func (m *Machine) failGuard() {
	guard := m.Guard
	m.Guard, m.inGuard = m.Guard[len(guard):], true
	m.report(m.takeFault())
	m.Guard, m.inGuard = guard, false
}

func (m *Machine) report(f *Fault) {
	m.stopped = m.stopped || f == interrupted || !m.visitor.Fail(f)
}

// going reports whether to go on. It keeps an enumeration that explodes within the context.
func (m *Machine) going() bool {
	if m.work++; m.work >= pollEvery {
		m.poll()
	}
	return !m.stopped
}

// feasible reports whether some point meets the guard so far.
func (m *Machine) feasible() bool {
	return m.going() && (len(m.Guard) == 0 || m.visitor.Restrict(m.Guard))
}

// synchronise takes each combination of edges that a sync vector allows.
func (m *Machine) synchronise(v *vector) {
	committed := m.committed == 0
	for i := range v.ports {
		p := &v.ports[i]
		if edges := p.at(m.Locations); len(edges) > 0 {
			committed = committed || edges[0].committed
		} else if !p.weak {
			return
		}
	}
	if committed {
		m.channel = noChannel
		m.combine(v.ports)
	}
}

func (m *Machine) combine(ports []port) {
	for ; len(ports) > 0; ports = ports[1:] {
		edges := ports[0].at(m.Locations)
		if len(edges) == 0 {
			continue
		}
		n, mark := len(m.edges), len(m.Guard)
		for _, e := range edges {
			switch {
			case !m.join(e):
			case len(ports) == 1:
				m.take()
			case len(ports) == 2 || m.feasible():
				m.combine(ports[1:])
			}
			m.back(n, mark)
		}
		return
	}
	if len(m.edges) > 0 {
		m.take()
	}
}

func (m *Machine) listeners(c int) []port {
	if g := m.sys.channels[c]; g != nil {
		return g.ports
	}
	return nil
}

// offers evaluates the guard of an edge and then its channel.
func (m *Machine) offers(e *edge) (channel int, ok bool) {
	if !e.unguarded && !m.holds(&e.guard) {
		return 0, false
	}
	if e.channelAt == nil {
		return e.channel, true
	}
	m.steps = 0
	channel = int(e.channelAt(m))
	return channel, m.fault == nil
}

func (e *edge) canName(c int) bool { return e.channel <= c && c <= e.lastChan }

func (m *Machine) receives(e *edge, c int) bool {
	if !e.canName(c) {
		return false
	}
	named, ok := m.offers(e)
	return ok && named == c
}

func (m *Machine) send(e *edge) {
	m.edges = append(m.edges, e)
	c, ok := m.offers(e)
	if !ok {
		if m.fault != nil && !m.couldSend(e) {
			m.fault = nil
		} else if m.fault != nil {
			m.failGuard()
		}
		return
	}
	m.channel = c
	free := m.committed == 0 || e.committed
	if m.sys.Net.Channels[c].Broadcast {
		if free || m.hasListener(e, c, true) {
			m.broadcast(m.listeners(c))
		}
		return
	}
	ports, mark := m.listeners(c), len(m.Guard)
	for i := range ports {
		for _, r := range ports[i].at(m.Locations) {
			if r.process != e.process && (free || r.committed) {
				if m.answer(r) {
					m.take()
				}
				m.back(1, mark)
			}
		}
	}
}

// answer adds a receiving edge, and reports whether it is enabled on the channel.
func (m *Machine) answer(r *edge) bool {
	m.edges = append(m.edges, r)
	ok := m.receives(r, m.channel)
	if m.fault != nil {
		m.failGuard()
	}
	return ok
}

// couldSend reports whether a sender could move if guards were no obstacle. If
// not, a fault in its guard does not count.
func (m *Machine) couldSend(e *edge) bool {
	free := m.committed == 0 || e.committed
	for c := e.channel; c <= e.lastChan; c++ {
		if free && m.sys.Net.Channels[c].Broadcast || m.hasListener(e, c, !free) {
			return true
		}
	}
	return false
}

func (m *Machine) hasListener(sender *edge, c int, mustBeCommitted bool) bool {
	ports := m.listeners(c)
	for i := range ports {
		for _, r := range ports[i].at(m.Locations) {
			if r.process != sender.process && r.canName(c) && (r.committed || !mustBeCommitted) {
				return true
			}
		}
	}
	return false
}

// broadcast lets each listener in turn take one of its enabled edges, or stay
// out at the points where it has none.
func (m *Machine) broadcast(ports []port) {
	if !m.going() {
		return
	}
	for ; len(ports) > 0; ports = ports[1:] {
		if ports[0].process == m.edges[0].process {
			continue
		}
		var guards [][]Constraint
		n, mark, mustJoin := len(m.edges), len(m.Guard), false
		for _, r := range ports[0].at(m.Locations) {
			m.edges = append(m.edges, r)
			enabled := m.receives(r, m.channel)
			if m.fault != nil {
				m.failGuard()
				mustJoin = true
			} else if enabled && len(m.Guard) == mark {
				mustJoin = true
				m.broadcast(ports[1:])
			} else if enabled && m.feasible() {
				guards = append(guards, slices.Clone(m.Guard[mark:]))
				m.broadcast(ports[1:])
			}
			m.back(n, mark)
		}
		if mustJoin || m.stopped {
			return
		}
		if guards != nil {
			rest := ports[1:]
			m.outside(guards, func() { m.broadcast(rest) })
			return
		}
	}
	if m.committed == 0 || slices.ContainsFunc(m.edges, func(e *edge) bool { return e.committed }) {
		m.take()
	}
}

// outside calls then with Guard narrowed to each of some disjoint convex parts,
// which together are where none of the conjunctions holds.
func (m *Machine) outside(conjunctions [][]Constraint, then func()) {
	mark := len(m.Guard)
	for ; len(conjunctions) > 0; conjunctions = conjunctions[1:] {
		m.Guard = append(m.Guard, conjunctions[0]...)
		overlaps := m.feasible()
		m.Guard = m.Guard[:mark]
		if !overlaps {
			continue
		}
		for _, c := range conjunctions[0] {
			n := len(m.Guard)
			if m.Guard = append(m.Guard, c.Not()); m.feasible() {
				m.outside(conjunctions[1:], then)
				m.Guard = append(m.Guard[:n], c)
			} else {
				m.Guard = m.Guard[:n]
			}
		}
		m.Guard = m.Guard[:mark]
		return
	}
	if m.going() {
		then()
	}
}
