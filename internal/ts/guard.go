package ts

import (
	"math"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// Constraint is a bound on a difference of the network's clocks.
type Constraint = dbm.Constraint

func atMost(c int64) dbm.Bound { return dbm.Bound(2*c + 1) }

// guard is a compiled convex condition.
type guard struct {
	tests  []test       // the leading comparisons of a cell with a constant
	clocks []Constraint // the constant constraints
	rest   code         // may be nil; adds its constraints to the machine's Guard
}

func (g *guard) trivial() bool { return g.tests == nil && g.clocks == nil && g.rest == nil }

// test passes the values from low to low+width, in arithmetic that wraps.
type test struct {
	cell  int32
	low   int32
	width uint32
}

func (t test) passes(v int32) bool { return uint32(v-t.low) <= t.width }

// newTest returns the test for "value op k".
func newTest(op ta.Op, k int32) (test, bool) {
	between := func(low, high int32) test { return test{low: low, width: uint32(high - low)} }
	switch op {
	case ta.Eq:
		return between(k, k), true
	case ta.Ne:
		return between(k+1, k-1), true
	case ta.Le:
		return between(math.MinInt32, k), true
	case ta.Ge:
		return between(k, math.MaxInt32), true
	case ta.Lt:
		return between(math.MinInt32, k-1), k != math.MinInt32
	case ta.Gt:
		return between(k+1, math.MaxInt32), k != math.MaxInt32
	}
	return test{}, false
}

func (c *compiler) test(e *ta.Expr) (t test, ok bool) {
	op, k := ta.Ne, int32(0)
	if e.Op == ta.Not {
		op, e = ta.Eq, e.Args[0]
	} else if e.Op >= ta.Eq && e.Op <= ta.Ge {
		if k, ok = c.constant(e.Args[1]); !ok {
			return t, false
		}
		op, e = e.Op, e.Args[0]
	}
	if e.Op != ta.Load || !e.Place.Fixed() {
		return t, false
	}
	t, ok = newTest(op, k)
	t.cell = int32(e.Place.Base)
	return t, ok
}

func conjuncts(into []*ta.Expr, e *ta.Expr) []*ta.Expr {
	if e == nil || e.Op == ta.Const && e.Value != 0 {
		return into
	}
	if e.Op != ta.And {
		return append(into, e)
	}
	for _, arg := range e.Args {
		into = conjuncts(into, arg)
	}
	return into
}

func (c *compiler) guard(e *ta.Expr) (g guard) {
	var rest []code
	for _, part := range conjuncts(nil, e) {
		if t, ok := c.test(part); ok && rest == nil {
			g.tests = append(g.tests, t)
		} else if bound, ok := c.constantAtom(part); ok {
			other := 0
			if part.Other != nil {
				other = part.Other.Base
			}
			g.clocks = appendAtom(g.clocks, part.Place.Base, other, part.Rel, bound)
		} else {
			rest = append(rest, c.convex(part))
		}
	}
	if len(rest) == 1 {
		g.rest = rest[0]
	} else if rest != nil {
		g.rest = junction(rest, false)
	}
	return g
}

func (c *compiler) constantAtom(e *ta.Expr) (int32, bool) {
	if e.Op != ta.ClockCmp || e.Rel == ta.Ne || !e.Place.Fixed() || e.Other != nil && !e.Other.Fixed() {
		return 0, false
	}
	v, ok := c.constant(e.Args[0])
	return v, ok && v >= -ta.MaxClockConstant && v <= ta.MaxClockConstant
}

// invariant compiles an invariant into its constant upper bounds and the rest.
func (c *compiler) invariant(e *ta.Expr) (ceilings []Constraint, rest guard) {
	rest = c.guard(e)
	var others []Constraint
	for _, k := range rest.clocks {
		if k.J == 0 && k.Bound >= atMost(0) {
			ceilings = append(ceilings, k)
		} else {
			others = append(others, k)
		}
	}
	rest.clocks = others
	return ceilings, rest
}

// appendAtom appends the constraints of "x - y rel c", for any rel but Ne.
func appendAtom(cs []Constraint, x, y int, rel ta.Op, c int32) []Constraint {
	if x == y {
		x, y = 0, 0
	}
	strict := dbm.Bound(truth(rel == ta.Lt || rel == ta.Gt))
	if rel != ta.Gt && rel != ta.Ge {
		cs = append(cs, Constraint{I: x, J: y, Bound: atMost(int64(c)) - strict})
	}
	if rel != ta.Lt && rel != ta.Le {
		cs = append(cs, Constraint{I: y, J: x, Bound: atMost(-int64(c)) - strict})
	}
	return cs
}

// convex compiles a condition into code that gives its truth apart from clocks,
// and adds to the machine's Guard what it asks of them.
func (c *compiler) convex(e *ta.Expr) code {
	if !timed(e) {
		return c.expr(e)
	}
	var parts []code
	switch first := slices.IndexFunc(e.Args, timed); {
	case e.Op == ta.ClockCmp && e.Rel != ta.Ne:
		return c.atom(e, e.Rel)
	case e.Op == ta.And, e.Op == ta.Or && !slices.ContainsFunc(e.Args[first+1:], timed):
		for _, arg := range e.Args {
			parts = append(parts, c.convex(arg))
		}
	default:
		panic(source.Errorf(e.Pos, "this condition on clocks is not convex, as a guard or invariant must be"))
	}
	if e.Op == ta.And {
		return junction(parts, false)
	}
	return func(m *Machine) int32 {
		mark, possible := len(m.Guard), false
		for _, part := range parts {
			before := len(m.Guard)
			switch {
			case part(m) == 0:
				m.Guard = m.Guard[:before]
			case len(m.Guard) == before:
				m.Guard = m.Guard[:mark]
				return 1
			default:
				possible = true
			}
		}
		return truth(possible)
	}
}

// atom compiles the operands of a ClockCmp into code that adds them, related by
// rel, to the machine's Guard.
func (c *compiler) atom(e *ta.Expr, rel ta.Op) code {
	clock, other, bound := c.place(e.Place, e.Pos), c.clockOrZero(e.Other, e.Pos), c.expr(e.Args[0])
	return func(m *Machine) int32 {
		x, y, v := clock(m), other(m), bound(m)
		if v < -ta.MaxClockConstant || v > ta.MaxClockConstant {
			return m.refuse(e.Pos, "the clock %s is compared with %d, which is beyond the limit of %d", m.sys.Net.Clocks[x].Name, v, ta.MaxClockConstant)
		}
		m.Guard = appendAtom(m.Guard, int(x), int(y), rel, v)
		return 1
	}
}

// holds evaluates a guard apart from clocks, and adds its constraints to Guard.
// It gives false after a fault. The caller cuts Guard back in either case.
func (m *Machine) holds(g *guard) bool {
	for _, t := range g.tests {
		if !t.passes(m.Cells[t.cell]) {
			return false
		}
	}
	if g.rest != nil {
		m.steps = 0
		if g.rest(m) == 0 || m.fault != nil {
			return false
		}
	}
	for _, c := range g.clocks { //nolint:staticcheck // for one or two elements a loop is faster than a call
		m.Guard = append(m.Guard, c)
	}
	return true
}
