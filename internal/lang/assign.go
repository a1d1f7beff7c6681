package lang

import (
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// target compiles the left side of an assignment.
func (c *compiler) target(e *syntax.Expr) value {
	if e.Kind == syntax.Cond {
		cond, a, b := c.branches(e, c.target)
		return c.either(cond, a, b)
	}
	v := c.value(e)
	if v.at == nil || v.at.readOnly {
		failf(e.Pos, "only a variable can be assigned to, and this is a constant or a computed value")
	}
	return v
}

// write records that a variable is assigned to.
func (c *compiler) write(v value) {
	c.writes++
	switch {
	case v.at.param != nil:
		v.at.param.Written = true
	case c.fn != nil && !v.at.local:
		c.fn.Writes = true
	}
}

func (c *compiler) assignment(e *syntax.Expr) value {
	return c.assign(c.target(e.Args[0]), operators[e.Text], e.Args[1], e.Pos)
}

// assign compiles "to op= from", where op is Const for a plain assignment.
func (c *compiler) assign(to value, op ta.Op, from *syntax.Expr, pos source.Pos) value {
	switch {
	case to.is(ta.OpaqueType):
		return value{typ: opaqueType, expr: c.drop(from)}
	case to.is(ta.ClockType):
		return c.setClock(to, op, from, pos)
	case to.is(ta.ChanType):
		failf(pos, "a channel cannot be assigned to")
	case op != ta.Const:
		c.number(to)
	}
	store := c.store(to, c.value(from), pos)
	c.write(to)
	if to.aggregate() {
		return value{expr: store}
	}
	store.Rel = op
	return value{typ: to.typ, expr: store}
}

// store returns the assignment of an integer, an array or a struct.
func (c *compiler) store(to, from value, pos source.Pos) *ta.Expr {
	if !to.aggregate() {
		return &ta.Expr{Op: ta.Assign, Place: to.at.parts[cells], Args: []*ta.Expr{c.integer(from)}, Pos: pos}
	}
	c.expectShape(to.typ, from)
	if n := c.cellsOnly(to); n > 0 {
		return &ta.Expr{Op: ta.Copy, Place: to.at.parts[cells], Other: from.at.parts[cells], Value: n, Pos: pos}
	}
	return c.asEffect(from)
}

func (c *compiler) increment(e *syntax.Expr) value {
	to, step := c.target(e.Args[0]), int32(1)
	if e.Text == "--" {
		step = -1
	}
	if e.Kind == syntax.Unary || !isInteger(to.typ) {
		return c.assign(to, ta.Add, &syntax.Expr{Kind: syntax.Number, Value: step, Pos: e.Pos}, e.Pos)
	}
	c.number(to)
	c.write(to)
	return value{typ: to.typ, expr: &ta.Expr{Op: ta.PostAdd, Place: to.at.parts[cells], Value: step, Pos: e.Pos}}
}

// drop compiles an expression whose value goes to something opaque, and returns
// its side effects, or nil. If it has none, it need not be exact.
func (c *compiler) drop(e *syntax.Expr) *ta.Expr {
	unsupported, writes := c.unsupported, c.writes
	v := c.value(e)
	if c.writes == writes {
		c.unsupported = unsupported
		return nil
	}
	return c.effectOf(v, writes)
}

// effectOf returns what evaluating v does, given the count of writes before it.
func (c *compiler) effectOf(v value, writes int) *ta.Expr {
	if c.writes != writes && (v.timed || v.is(ta.ClockType) || v.is(ta.OpaqueType) && v.expr == nil) {
		c.refusef(v.pos, "side effects inside an expression on clocks or doubles are not supported")
	}
	return c.asEffect(v)
}

// asEffect returns an expression that does what evaluating v does.
func (c *compiler) asEffect(v value) *ta.Expr {
	switch {
	case v.at != nil && !v.at.parts[cells].Fixed():
		return &ta.Expr{Op: ta.Address, Place: v.at.parts[cells], Pos: v.pos}
	case v.expr == nil, v.timed:
		return ta.Int(0)
	}
	return v.expr
}

// effects compiles an expression whose value is not used.
func (c *compiler) effects(e *syntax.Expr) (list []*ta.Expr) {
	if e == nil {
		return nil
	}
	if e.Kind == syntax.Comma {
		for _, x := range e.Args {
			list = append(list, c.effects(x)...)
		}
		return list
	}
	writes := c.writes
	return appendEffect(nil, c.effectOf(c.value(e), writes))
}

func appendEffect(list []*ta.Expr, e *ta.Expr) []*ta.Expr {
	switch {
	case e == nil, e.Op == ta.Const:
		return list
	case e.Op == ta.Seq:
		for _, a := range e.Args {
			list = appendEffect(list, a)
		}
		return list
	case e.Op == ta.SetClock && e.Place.Fixed() && e.Other == nil && e.Args[0].Op == ta.Seq:
		// In "x = y = 0" the effects go first, so that the value is a constant.
		set, inner := *e, e.Args[0].Args
		set.Args = inner[len(inner)-1:]
		return appendEffect(appendEffect(list, ta.Apply(ta.Seq, inner[:len(inner)-1]...)), &set)
	}
	return append(list, e)
}
