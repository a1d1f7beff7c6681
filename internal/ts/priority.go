package ts

import (
	"cmp"
	"math"
)

// ranking is the Visitor that collects the transitions of a network with
// priorities, so that each can be taken where no higher one exists.
type ranking struct {
	m     *Machine
	outer Visitor

	candidates  []candidate
	edges       []*edge
	constraints []Constraint
	blockers    [][]Constraint
}

type candidate struct {
	channelLevel, processLevel int
	edges                      []*edge
	// exists is the guard, and then what the target's invariant asks of the source.
	exists []Constraint
	guard  int
	fault  *Fault
}

func (c *candidate) above(o *candidate) bool {
	return cmp.Or(cmp.Compare(c.channelLevel, o.channelLevel), cmp.Compare(c.processLevel, o.processLevel)) > 0
}

func (r *ranking) Restrict(guard []Constraint) bool { return r.outer.Restrict(guard) }

func (r *ranking) Take() bool {
	r.add(nil)
	return true
}

// Fail passes on the fault of a guard, which no priority hides.
func (r *ranking) Fail(f *Fault) bool {
	if r.m.inGuard {
		return r.outer.Fail(f)
	}
	r.add(f)
	return true
}

func (r *ranking) add(f *Fault) {
	m, net := r.m, r.m.sys.Net
	c := candidate{channelLevel: net.DefaultPriority, processLevel: math.MinInt, guard: len(m.Guard), fault: f}
	if m.channel != noChannel {
		c.channelLevel = net.Channels[m.channel].Priority
	}
	for _, e := range m.edges {
		c.processLevel = max(c.processLevel, net.Processes[e.process].Priority)
	}
	edges, constraints := len(r.edges), len(r.constraints)
	r.edges, r.constraints = append(r.edges, m.edges...), append(r.constraints, m.Guard...)
	if f == nil {
		r.constraints = m.AppendArrival(r.constraints)
	}
	c.edges, c.exists = r.edges[edges:], r.constraints[constraints:]
	r.candidates = append(r.candidates, c)
}

// AppendArrival appends, during a Take, what the source must meet for the
// target's invariant to hold.
func (m *Machine) AppendArrival(cs []Constraint) []Constraint {
	mark := len(cs)
	cs = m.AppendInvariant(cs)
	for i, c := range cs[mark:] {
		cs[mark+i] = m.Before(c)
	}
	return cs
}

func (m *Machine) rankedTransitions(v Visitor) {
	r := &m.ranked
	*r = ranking{m: m, outer: v, candidates: r.candidates[:0], edges: r.edges[:0], constraints: r.constraints[:0], blockers: r.blockers}
	m.enumerate(r)
	m.visitor = v
	for i := 0; i < len(r.candidates) && !m.stopped; i++ {
		c := &r.candidates[i]
		r.blockers = r.blockers[:0]
		for k := range r.candidates {
			if r.candidates[k].fault == nil && r.candidates[k].above(c) {
				r.blockers = append(r.blockers, r.candidates[k].exists)
			}
		}
		m.edges, m.Guard = append(m.edges[:0], c.edges...), append(m.Guard[:0], c.exists[:c.guard]...)
		if c.fault == nil {
			m.outside(r.blockers, m.take)
		} else {
			m.outside(r.blockers, func() { m.report(c.fault) })
		}
	}
}
