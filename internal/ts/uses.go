package ts

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// none is the bound of a clock that is not compared.
const none = -1

// use is a comparison that makes clock values matter up to some constants.
type use struct {
	clock        int
	lower, upper int64
}

// diagonal is a comparison of x - y, for x < y, with a value in some interval.
type diagonal struct {
	x, y     int
	relation ta.Op
	values   interval
}

// clockCopy is a SetClock from another clock, on an edge from some location.
type clockCopy struct {
	to, from          []int
	offset            interval
	process, location int
}

// survey collects how a network and its queries use clocks.
type survey struct {
	sys       *System
	evaluator func() *evaluator

	greatestReset []int64 // by clock
	copies        []clockCopy
	diagonals     []diagonal
	span          int64 // the greatest magnitude of any constant
}

// valueOf bounds a value that a clock is compared with or set to.
func (s *survey) valueOf(e *ta.Expr) interval {
	v := point(e.Value)
	if e.Op != ta.Const {
		v = s.evaluator().of(e)
	}
	limit := func(c int64) int64 { return max(-ta.MaxClockConstant, min(c, ta.MaxClockConstant)) }
	v = interval{limit(v.lo), limit(v.hi)}
	s.span = max(s.span, v.magnitude())
	return v
}

// noteResets records what the updates of the network do to clocks.
func (s *survey) noteResets() {
	s.greatestReset = make([]int64, len(s.sys.Net.Clocks))
	for p, process := range s.sys.Net.Processes {
		for _, edge := range process.Edges {
			w := walker{visit: func(e *ta.Expr) {
				if e.Op != ta.SetClock {
					return
				}
				to, v := s.sys.places.targets(e.Place).all, s.valueOf(e.Args[0])
				if e.Other != nil {
					s.copies = append(s.copies, clockCopy{to, s.sys.places.targets(e.Other).all, v, p, edge.From})
				}
				for _, x := range to {
					s.greatestReset[x] = max(s.greatestReset[x], v.hi)
				}
			}}
			w.expr(edge.Update...)
		}
	}
}

// polarity says whether a condition may be needed true, false, or both.
type polarity struct{ positive, negative bool }

var (
	asWritten = polarity{positive: true}
	eitherWay = polarity{true, true}
)

// uses appends the comparisons that a condition makes.
func (s *survey) uses(into []use, e *ta.Expr, sign polarity) []use {
	if e == nil {
		return into
	}
	switch e.Op {
	case ta.ClockCmp:
		return s.atomUses(into, e, sign)
	case ta.Not:
		return s.uses(into, e.Args[0], polarity{sign.negative, sign.positive})
	case ta.And, ta.Or:
		for _, arg := range e.Args {
			into = s.uses(into, arg, sign)
		}
	}
	return into
}

func (s *survey) atomUses(into []use, e *ta.Expr, sign polarity) []use {
	v := s.valueOf(e.Args[0])
	for _, x := range s.sys.places.targets(e.Place).all {
		if e.Other != nil {
			for _, y := range s.sys.places.targets(e.Other).all {
				into = s.diagonalUses(into, x, y, e.Rel, v)
			}
			continue
		}
		u := use{x, none, none}
		above, below := e.Rel != ta.Lt && e.Rel != ta.Le, e.Rel != ta.Gt && e.Rel != ta.Ge
		if sign.positive && above || sign.negative && below {
			u.lower = max(v.hi, 0)
		}
		if sign.positive && below || sign.negative && above {
			u.upper = max(v.hi, 0)
		}
		into = append(into, u)
	}
	return into
}

// diagonalUses notes "x - y rel v". Once one of the clocks is reset, it turns
// into a comparison of the other with a constant, in either direction.
func (s *survey) diagonalUses(into []use, x, y int, rel ta.Op, v interval) []use {
	if x == y {
		return into
	}
	if x > y {
		x, y, rel, v = y, x, ta.Mirror(rel), interval{-v.hi, -v.lo}
	}
	s.diagonals = append(s.diagonals, diagonal{x, y, rel, v})
	forX, forY := v.magnitude()+s.greatestReset[y], v.magnitude()+s.greatestReset[x]
	return append(into, use{x, forX, forX}, use{y, forY, forY})
}

// processUses returns the comparisons that a process makes in each location.
func (s *survey) processUses(p int, sign polarity) [][]use {
	process := s.sys.Net.Processes[p]
	uses := make([][]use, len(process.Locations))
	for l := range process.Locations {
		uses[l] = s.uses(nil, process.Locations[l].Invariant, sign)
	}
	for i, e := range process.Edges {
		guardSign, compiled := sign, &s.sys.processes[p].edges[i]
		broadcast := func(c ta.Channel) bool { return c.Broadcast }
		if e.Channel != nil && !e.Send && slices.ContainsFunc(s.sys.Net.Channels[compiled.channel:compiled.lastChan+1], broadcast) {
			guardSign = eitherWay // the process stays out where its guard is false
		}
		uses[e.From] = s.uses(uses[e.From], e.Guard, guardSign)
	}
	return uses
}

// surelySet appends the clocks that evaluating the expressions is sure to set.
func surelySet(into []int, es ...*ta.Expr) []int {
	for _, e := range es {
		switch e.Op {
		case ta.SetClock:
			if e.Place.Fixed() {
				into = append(into, e.Place.Base)
			}
		case ta.Seq:
			into = surelySet(into, e.Args...)
		case ta.Call:
			for _, s := range e.Func.Body {
				if s.Kind != ta.Do {
					break
				}
				if s.Expr.Op != ta.Call {
					into = surelySet(into, s.Expr)
				}
			}
		}
	}
	return into
}
