package ts

import (
	"math"

	"github.com/tempozone/tempozone/internal/ta"
)

// interval is the integers from lo to hi.
type interval struct{ lo, hi int64 }

var (
	anyValue = interval{math.MinInt32, math.MaxInt32}
	anyTruth = interval{0, 1}
	noValue  = interval{math.MaxInt32, math.MinInt32}
)

func point(v int32) interval                { return interval{int64(v), int64(v)} }
func (a interval) hull(b interval) interval { return interval{min(a.lo, b.lo), max(a.hi, b.hi)} }
func (a interval) meet(b interval) interval { return interval{max(a.lo, b.lo), min(a.hi, b.hi)} }
func (a interval) magnitude() int64         { return max(a.hi, -a.lo, 0) }

// ranges bounds the values that cells can have, in whatever order the updates run.
// A clock that is compared with a variable needs only the greatest of them.
type ranges struct {
	net    *ta.Network
	places *places
	cells  []interval
}

// After widenAfter rounds a range that still grows becomes the declared one, and
// after giveUpAfter rounds all do.
const (
	widenAfter  = 6
	giveUpAfter = 24
)

func declared(c *ta.Cell) interval {
	if c.Storage == ta.Constant {
		return point(c.Init)
	}
	return interval{int64(c.Min), int64(c.Max)}.hull(point(c.Init))
}

func analyseRanges(net *ta.Network, ps *places) *ranges {
	r := &ranges{net: net, places: ps, cells: make([]interval, len(net.Cells))}
	for i := range net.Cells {
		r.cells[i] = point(net.Cells[i].Init)
	}
	var writes []*ta.Expr
	w := walker{visit: func(e *ta.Expr) {
		switch e.Op {
		case ta.Assign, ta.PostAdd, ta.Copy, ta.Call, ta.Forall, ta.Exists, ta.Sum:
			writes = append(writes, e)
		}
	}}
	w.network(net)
	for round := 0; r.grow(writes, round >= widenAfter); round++ {
		if round == giveUpAfter {
			for i := range net.Cells {
				r.cells[i] = declared(&net.Cells[i])
			}
		}
	}
	return r
}

// grow applies every write once, and reports whether a range grew.
func (r *ranges) grow(writes []*ta.Expr, widen bool) (grew bool) {
	ev, stored := r.evaluator(nil), map[*targets]interval{}
	store := func(p *ta.Place, v interval) {
		t := r.places.targets(p)
		if old, ok := stored[t]; ok {
			v = v.hull(old)
		}
		stored[t] = v
	}
	for _, e := range writes {
		switch {
		case e.Op == ta.Call:
			for i, arg := range e.Args {
				store(&ta.Place{Base: e.Func.Params[i]}, ev.of(arg))
			}
		case e.Op == ta.Copy:
			store(run(e.Place, e.Value), ev.load(run(e.Other, e.Value)))
		case e.Op == ta.Assign && e.Rel == ta.Const:
			store(e.Place, ev.of(e.Args[0]))
		default:
			store(e.Place, anyValue)
		}
	}
	for t, v := range stored {
		for _, i := range t.all {
			cell, old := &r.net.Cells[i], r.cells[i]
			added := v.meet(declared(cell))
			if cell.Bool {
				added = anyTruth
			}
			if added.lo > added.hi || old.hull(added) == old {
				continue
			}
			if r.cells[i], grew = old.hull(added), true; widen {
				r.cells[i] = r.cells[i].hull(declared(cell))
			}
		}
	}
	return grew
}

// evaluator bounds the values of expressions, where they are no model error.
type evaluator struct {
	*ranges
	extra   []ta.Cell
	inQuery bool
	loads   map[*targets]interval
	results map[*ta.Func]interval
}

func (r *ranges) evaluator(extra []ta.Cell) *evaluator {
	return &evaluator{ranges: r, extra: extra, loads: map[*targets]interval{}, results: map[*ta.Func]interval{}}
}

func (ev *evaluator) load(p *ta.Place) interval {
	t := ev.places.targets(p)
	v, ok := ev.loads[t]
	if ok {
		return v
	}
	v = noValue
	for _, i := range t.all {
		if i < len(ev.cells) {
			v = v.hull(ev.cells[i])
		} else {
			v = v.hull(declared(&ev.extra[i-len(ev.cells)]))
		}
	}
	if len(t.all) == 0 {
		v = anyValue
	}
	ev.loads[t] = v
	return v
}

func (ev *evaluator) of(e *ta.Expr) interval {
	switch e.Op {
	case ta.Const:
		return point(e.Value)
	case ta.Load:
		return ev.load(e.Place)
	case ta.Neg:
		return arithmetic(ta.Sub, point(0), ev.of(e.Args[0]))
	case ta.Abs:
		return interval{0, ev.of(e.Args[0]).magnitude()}.meet(anyValue)
	case ta.Add, ta.Sub, ta.Mul, ta.Div, ta.Mod, ta.Min, ta.Max, ta.Shl, ta.Shr, ta.BitAnd:
		return arithmetic(e.Op, ev.of(e.Args[0]), ev.of(e.Args[1]))
	case ta.Not, ta.And, ta.Or, ta.Forall, ta.Exists, ta.Same, ta.At, ta.Native, ta.Eq, ta.Ne, ta.Lt, ta.Le, ta.Gt, ta.Ge:
		return anyTruth
	case ta.Cond:
		return ev.of(e.Args[1]).hull(ev.of(e.Args[2]))
	case ta.Call:
		return ev.result(e.Func)
	}
	return anyValue
}

func (ev *evaluator) result(f *ta.Func) interval {
	limit := interval{int64(f.Min), int64(f.Max)}
	if f.Bool || f.Void {
		return anyTruth
	}
	if ev.inQuery {
		return limit // a query may pass arguments that the network never does
	}
	v, ok := ev.results[f]
	if !ok {
		if v = ev.returned(f.Body).meet(limit); v.lo > v.hi {
			v = limit
		}
		ev.results[f] = v
	}
	return v
}

func (ev *evaluator) returned(body []*ta.Stmt) interval {
	v := noValue
	for _, s := range body {
		if s.Kind == ta.Return && s.Expr != nil {
			v = v.hull(ev.of(s.Expr))
		}
		v = v.hull(ev.returned(s.Body)).hull(ev.returned(s.Else))
	}
	return v
}

func arithmetic(op ta.Op, a, b interval) interval {
	v := anyValue
	corners := func(f func(x, y int64) int64) interval {
		p, q, r, s := f(a.lo, b.lo), f(a.lo, b.hi), f(a.hi, b.lo), f(a.hi, b.hi)
		return interval{min(p, q, r, s), max(p, q, r, s)}
	}
	switch {
	case op == ta.Add:
		v = interval{a.lo + b.lo, a.hi + b.hi}
	case op == ta.Sub:
		v = interval{a.lo - b.hi, a.hi - b.lo}
	case op == ta.Mul:
		v = corners(func(x, y int64) int64 { return x * y })
	case op == ta.Div && b.lo > 0:
		v = corners(func(x, y int64) int64 { return x / y })
	case op == ta.Div:
		v = interval{-a.magnitude(), a.magnitude()}
	case op == ta.Mod:
		v = a.hull(point(0)).meet(interval{1 - b.magnitude(), b.magnitude() - 1})
	case op == ta.Min:
		v = interval{min(a.lo, b.lo), min(a.hi, b.hi)}
	case op == ta.Max:
		v = interval{max(a.lo, b.lo), max(a.hi, b.hi)}
	case op == ta.Shl && b.lo >= 0:
		v = corners(func(x, y int64) int64 { return x << min(y, 32) })
	case op == ta.Shr:
		v = a.hull(point(0))
	case op == ta.BitAnd && b.lo >= 0:
		v = interval{0, b.hi}
	}
	if v = v.meet(anyValue); v.lo > v.hi {
		return point(0) // it is always a model error
	}
	return v
}
