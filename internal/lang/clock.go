package lang

import (
	"slices"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// clockUse finds the clocks that only measure, such as a cost with a rate.
// Dropping their rates changes nothing that a query can see.
type clockUse struct {
	inInvariant bool
	read        [ta.MaxClocks + 1]bool
	inexact     [ta.MaxClocks + 1]*source.Error
	readAny     bool // through a reference parameter
}

// readClock records that the value of a clock matters.
func (c *compiler) readClock(p *ta.Place, pos source.Pos) {
	if c.dead > 0 {
		return
	}
	c.clocks.readAny = c.clocks.readAny || p.Indirect
	for i, last := p.Span(); i <= last && !p.Indirect; i++ {
		if c.clocks.read[i] = true; c.net.Clocks[i].Inexact {
			c.refusef(pos, "the clock %s has a rate or a floating-point value, so reading it is not supported", c.net.Clocks[i].Name)
		}
	}
}

// blurClock records that the network does not hold the true value of a clock.
func (c *compiler) blurClock(p *ta.Place, why *source.Error) {
	if p.Indirect {
		c.refuse(why)
	}
	for i, last := p.Span(); i <= last && !p.Indirect && c.dead == 0; i++ {
		if c.clocks.inexact[i] == nil {
			c.clocks.inexact[i] = why
		}
	}
}

// settleClocks refuses the model if it reads a clock that is not exact.
func (c *compiler) settleClocks() {
	for i := range c.net.Clocks {
		if why := c.clocks.inexact[i]; why != nil {
			c.net.Clocks[i].Inexact = true
			if c.clocks.read[i] || c.clocks.readAny {
				c.refuse(why)
			}
		}
	}
}

// rate compiles "clock' == rate" in an invariant.
func (c *compiler) rate(derivative, rate *syntax.Expr) value {
	unsupported := c.unsupported
	r := c.value(rate)
	usual := r.typ != nil && isInteger(r.typ) && c.integer(r).Is(1) && c.unsupported == nil
	c.unsupported = unsupported
	switch clock := c.value(derivative.Args[0]); {
	case clock.is(ta.OpaqueType):
	case !clock.is(ta.ClockType) || clock.at == nil:
		failf(clock.pos, "only a clock has a rate, and this is %s", describe(clock.typ))
	case !usual:
		c.blurClock(clock.at.parts[clocks], source.Errorf(clock.pos, "stopwatches and other rates on clocks that steer the model are not supported"))
	}
	return value{typ: boolType, expr: ta.Int(1)}
}

// clockSum returns a clock, an integer or a sum of them as a sum.
func (c *compiler) clockSum(v value) value {
	switch {
	case !v.is(ta.ClockType):
		return value{typ: clockType, expr: c.number(v)}
	case v.at != nil:
		return value{typ: clockType, expr: ta.Int(0), plus: []*ta.Place{v.at.parts[clocks]}}
	}
	return v
}

// clockOperator applies op to operands of which at least one holds clocks. What
// is no difference constraint, such as 2 * x, is a floating-point value.
func (c *compiler) clockOperator(op ta.Op, x, y value, pos source.Pos) value {
	x, y = c.clockSum(x), c.clockSum(y)
	if op != ta.Add {
		y.plus, y.minus = y.minus, y.plus
	}
	plus, minus := slices.Concat(x.plus, y.plus), slices.Concat(x.minus, y.minus)
	switch {
	case len(plus) > 1, len(minus) > 1:
	case op == ta.Add, op == ta.Sub:
		return value{typ: clockType, expr: apply(pos, op, x.expr, y.expr), plus: plus, minus: minus}
	case isRelation(op) && len(plus) == 0:
		return c.constraint(minus, nil, ta.Mirror(op), apply(pos, ta.Sub, x.expr, y.expr), pos)
	case isRelation(op):
		return c.constraint(plus, minus, op, apply(pos, ta.Sub, y.expr, x.expr), pos)
	}
	return value{typ: opaqueType}
}

func (c *compiler) constraint(plus, minus []*ta.Place, rel ta.Op, bound *ta.Expr, pos source.Pos) value {
	checkClockConstant(bound, pos)
	e := &ta.Expr{Op: ta.ClockCmp, Rel: rel, Place: plus[0], Args: []*ta.Expr{bound}, Pos: pos}
	c.readClock(e.Place, pos)
	if len(minus) > 0 {
		e.Other = minus[0]
		c.readClock(e.Other, pos)
	}
	return value{typ: boolType, expr: e, timed: true}
}

func checkClockConstant(e *ta.Expr, pos source.Pos) {
	if e.Op == ta.Const && (e.Value > ta.MaxClockConstant || e.Value < -ta.MaxClockConstant) {
		failf(pos, "the clock constant %d is beyond the limit of %d", e.Value, ta.MaxClockConstant)
	}
}

// setClock compiles "clock op= from".
func (c *compiler) setClock(clock value, op ta.Op, from *syntax.Expr, pos source.Pos) value {
	writes, place := c.writes, clock.at.parts[clocks]
	sum := c.value(from)
	if op != ta.Const && !sum.is(ta.OpaqueType) {
		sum = c.clockOperator(op, clock, sum, pos)
	}
	if !sum.is(ta.OpaqueType) {
		sum = c.clockSum(sum)
	}
	set := &ta.Expr{Op: ta.SetClock, Place: place, Args: []*ta.Expr{sum.expr}, Pos: pos}
	if sum.is(ta.OpaqueType) || len(sum.minus) > 0 || len(sum.plus) > 0 && sum.expr.Value < 0 && sum.expr.Op == ta.Const {
		why := source.Errorf(pos, "a clock that steers the model can only be set to an integer, or to a clock plus an integer")
		if c.blurClock(place, why); c.writes != writes {
			c.refuse(why)
		}
		set.Args[0] = ta.Int(0)
	} else if len(sum.plus) > 0 {
		set.Other = sum.plus[0]
		c.readClock(set.Other, pos)
	}
	checkClockConstant(set.Args[0], pos)
	c.write(clock)
	if last := lastOf(set.Args[0]); set.Other == nil && last.Op == ta.Const && set.Args[0] == sum.expr {
		return value{typ: intType, expr: ta.Apply(ta.Seq, set, last)} // as "x = y = 0" needs
	}
	return value{expr: set}
}

// lastOf returns the part of a sequence that gives its value.
func lastOf(e *ta.Expr) *ta.Expr {
	for e.Op == ta.Seq {
		e = e.Args[len(e.Args)-1]
	}
	return e
}
