package verify

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// analysis is what the updates of a network may do to each clock.
type analysis struct {
	net         *ta.Network
	set, raised []bool // set at all; set to anything but zero
}

func analyse(net *ta.Network) *analysis {
	a := &analysis{net, make([]bool, len(net.Clocks)), make([]bool, len(net.Clocks))}
	note := ta.Deep(func(e *ta.Expr) {
		for x := 1; e.Op == ta.SetClock && x < len(net.Clocks); x++ {
			if covers(e.Place, 1, x) {
				a.set[x], a.raised[x] = true, a.raised[x] || e.Other != nil || !e.Args[0].Is(0)
			}
		}
	})
	for _, p := range net.Processes {
		p.Visit(note)
	}
	return a
}

// duties returns those that follow from one conjunct of the goal.
func (a *analysis) duties(e *ta.Expr) []duty {
	if process, targets := locationSet(e); targets != nil {
		return []duty{{
			process: process,
			pending: func(locations, _ []int32) bool { return !slices.Contains(targets, locations[process]) },
			route:   a.route(process, func(edge *ta.Edge) bool { return slices.Contains(targets, int32(edge.To)) }),
		}}
	}
	if cell, least, ok := a.threshold(e); ok {
		return a.counterDuties(cell, least)
	}
	return nil
}

// locationSet returns the locations that e allows, if that is all it does.
func locationSet(e *ta.Expr) (process int, locations []int32) {
	if e.Op == ta.At {
		return e.Process, []int32{e.Value}
	}
	for i := 0; e.Op == ta.Or && i < len(e.Args); i++ {
		p, more := locationSet(e.Args[i])
		if more == nil || i > 0 && p != process {
			return 0, nil
		}
		process, locations = p, append(locations, more...)
	}
	return process, locations
}

// threshold returns a cell and the least value that e allows it, if e says so plainly.
func (a *analysis) threshold(e *ta.Expr) (cell int, least int64, ok bool) {
	if e.Op == ta.Load {
		e = ta.Apply(ta.Ne, e, ta.Int(0))
	}
	if len(e.Args) != 2 || e.Args[0].Op != ta.Load || !e.Args[0].Place.Fixed() || e.Args[1].Op != ta.Const {
		return 0, 0, false
	}
	cell, least = e.Args[0].Place.Base, int64(e.Args[1].Value)
	switch {
	case cell >= len(a.net.Cells) || a.net.Cells[cell].Storage != ta.Stored:
		return 0, 0, false
	case e.Op == ta.Gt, e.Op == ta.Ne && least == int64(a.net.Cells[cell].Min):
		return cell, least + 1, true
	default:
		return cell, least, e.Op == ta.Eq || e.Op == ta.Ge
	}
}

// counterDuties returns a duty for each process that can raise the cell. It is
// pending while all that the others can add leaves the cell short of least.
func (a *analysis) counterDuties(cell int, least int64) (duties []duty) {
	var raisers []int
	var gains [][]int64
	for process := range a.net.Processes {
		gain := a.gains(process, cell)
		if slices.Max(gain) == 0 {
			continue
		}
		raisers, gains = append(raisers, process), append(gains, gain)
		duties = append(duties, duty{
			process: process,
			route:   a.route(process, func(edge *ta.Edge) bool { return a.gain(edge, cell) > 0 }),
			pending: func(locations, cells []int32) bool {
				most := int64(cells[cell])
				for i, other := range raisers {
					if other != process {
						most += gains[i][locations[other]]
					}
				}
				return most < least
			},
		})
	}
	return duties
}

// gains returns the most that a process can add to a cell from each location.
func (a *analysis) gains(process, cell int) []int64 {
	p := a.net.Processes[process]
	own := make([]int64, len(p.Edges))
	for i := range p.Edges {
		own[i] = a.gain(&p.Edges[i], cell)
	}
	gains := make([]int64, len(p.Locations))
	for round, changed := 0, true; changed; round++ {
		changed = false
		for i, e := range slices.Backward(p.Edges) {
			if gain := min(own[i]+gains[e.To], never); gain > gains[e.From] {
				// What still grows after so many rounds lies before a cycle.
				if gains[e.From], changed = gain, true; round > len(p.Locations) {
					gains[e.From] = never
				}
			}
		}
	}
	return gains
}

// gain returns the most that an edge can add to a cell.
func (a *analysis) gain(edge *ta.Edge, cell int) (gain int64) {
	for _, update := range edge.Update {
		if step, ok := increment(update, cell); ok && !a.net.Cells[cell].Bool {
			gain += max(0, step)
			continue
		}
		update.Visit(ta.Deep(func(e *ta.Expr) {
			writes := (e.Op == ta.Assign || e.Op == ta.PostAdd) && covers(e.Place, 1, cell)
			if writes || e.Op == ta.Copy && covers(e.Place, int(e.Value), cell) {
				gain = never
			}
		}))
	}
	return gain
}

// increment returns k if e is "cell++", "cell += k" or "cell = cell + k".
func increment(e *ta.Expr, cell int) (k int64, ok bool) {
	isCell := func(p *ta.Place) bool { return p.Fixed() && p.Base == cell }
	if e.Op == ta.PostAdd && isCell(e.Place) {
		return int64(e.Value), true
	}
	if e.Op != ta.Assign || !isCell(e.Place) {
		return 0, false
	}
	v := e.Args[0]
	if e.Rel == ta.Const && v.Op == ta.Add && len(v.Args) == 2 && v.Args[0].Op == ta.Load && isCell(v.Args[0].Place) {
		v = v.Args[1]
	} else if e.Rel != ta.Add {
		return 0, false
	}
	return int64(v.Value), v.Op == ta.Const
}

// route works out the least time until a process has taken an edge that is done.
func (a *analysis) route(process int, done func(*ta.Edge) bool) route {
	p := a.net.Processes[process]
	ways, entering := make([]way, len(p.Edges)), make([][]int, len(p.Locations))
	for i := range p.Edges {
		e := &p.Edges[i]
		if ways[i] = (way{a.waits(e), never}); done(e) {
			ways[i].rest = 0
		}
		entering[e.To] = append(entering[e.To], i)
	}
	for changed := true; changed; {
		changed = false
		for i, e := range slices.Backward(p.Edges) {
			for _, before := range entering[e.From] {
				if rest := ways[i].after(&p.Edges[before]); rest < ways[before].rest {
					ways[before].rest, changed = rest, true
				}
			}
		}
	}
	r := make(route, len(p.Locations))
	for i, e := range p.Edges {
		r[e.From] = append(r[e.From], ways[i])
	}
	return r
}

// after returns the least time that the duty takes this way, from the edge before.
func (w way) after(before *ta.Edge) int64 {
	stay := int64(0)
	for _, wait := range w.waits {
		if slices.ContainsFunc(before.Update, func(e *ta.Expr) bool {
			return e.Op == ta.SetClock && e.Place.Fixed() && e.Place.Base == wait.clock
		}) {
			stay = max(stay, wait.least)
		}
	}
	return stay + w.rest
}

func (a *analysis) waits(edge *ta.Edge) (waits []wait) {
	for _, e := range conjuncts(edge.Guard) {
		if e.Op == ta.ClockCmp && (e.Rel == ta.Ge || e.Rel == ta.Gt || e.Rel == ta.Eq) &&
			e.Other == nil && e.Place.Fixed() && !a.raised[e.Place.Base] && e.Args[0].Op == ta.Const {
			waits = append(waits, wait{e.Place.Base, int64(e.Args[0].Value)})
		}
	}
	return waits
}

// covers reports whether index may be one of the size indices from place on.
func covers(place *ta.Place, size, index int) bool {
	first, last := place.Span()
	return place.Indirect || first <= index && index < last+size
}

// conjuncts returns the operands of e if it is a conjunction, or else e.
func conjuncts(e *ta.Expr) (all []*ta.Expr) {
	if e == nil {
		return nil
	}
	if e.Op != ta.And {
		return []*ta.Expr{e}
	}
	for _, arg := range e.Args {
		all = append(all, conjuncts(arg)...)
	}
	return all
}
