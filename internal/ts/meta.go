package ts

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// carriedMeta marks the meta cells whose value from one transition may be read
// in a later one, or in a state. They are kept in the state like any other cell,
// so that no verdict depends on the order of a search. The rest are left out.
func carriedMeta(net *ta.Network, ps *places, queries []*ta.Query) []bool {
	all := make([]bool, len(net.Cells))
	for i := range net.Cells {
		all[i] = net.Cells[i].Storage == ta.Meta
	}
	if !slices.Contains(all, true) {
		return all
	}
	f := newFlow(ps, all)
	f.idle = func(e *ta.Expr) bool {
		if !counts(e) {
			return false
		}
		cells := ps.targets(e.Place).all
		return f.spend(len(cells)) && !slices.ContainsFunc(cells, func(i int) bool { return f.tracks(i) && !hasRoom(&net.Cells[i], e) })
	}
	for _, q := range queries {
		f.exprs(q.P, q.Q)
		for _, item := range q.Items {
			f.exprs(item.Expr)
			f.indices(item.Clock)
		}
	}
	// A query may pass references that the network never does.
	f.gaveUp = f.gaveUp || f.called
	f.network(net)
	if f.gaveUp {
		return all
	}
	return f.exposed.has
}

// hasRoom reports whether a count can start from a cell's initial value, as it does
// in every transition if the cell is not kept.
func hasRoom(c *ta.Cell, count *ta.Expr) bool {
	up := count.Op == ta.PostAdd && count.Value > 0 || count.Rel == ta.Add && count.Args[0].Op == ta.Const && count.Args[0].Value > 0
	return c.Init < c.Max && (up || c.Init > c.Min)
}

func (f *flow) network(net *ta.Network) {
	type sender struct {
		channels *targets
		written  []int
	}
	var senders []sender
	var receivers []*ta.Edge
	for _, p := range net.Processes {
		for _, l := range p.Locations {
			f.branch(l.Invariant)
		}
		for i := range p.Edges {
			e := &p.Edges[i]
			f.branch(e.Guard)
			f.indices(e.Channel)
			if e.Channel != nil && !e.Send {
				receivers = append(receivers, e)
				continue
			}
			if f.discard(e.Update...); e.Channel != nil {
				senders = append(senders, sender{f.places.targets(e.Channel), f.written})
			}
			f.written = nil
		}
	}
	// A receiver can rely on what every sender on its channel has written.
	for _, e := range receivers {
		channels, first := f.places.targets(e.Channel), true
		f.written = nil
		for _, s := range senders {
			if !f.spend(1) || s.channels.last() < channels.first() || channels.last() < s.channels.first() {
				continue
			}
			if first {
				f.written, first = slices.Clone(s.written), false
			}
			f.written = slices.DeleteFunc(f.written, func(cell int) bool { return !slices.Contains(s.written, cell) })
		}
		f.discard(e.Update...)
	}
}
