package lang

import (
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// maxCopies is the most copies of a body that quantifiers in a model make where
// a loop would do.
const maxCopies = 64

var quantifiers = map[string]struct{ loop, join ta.Op }{
	"forall": {ta.Forall, ta.And}, "exists": {ta.Exists, ta.Or}, "sum": {ta.Sum, ta.Add},
}

func (c *compiler) quantifier(e *syntax.Expr) value {
	t := c.rangeType(e.Bound.Type)
	if c.names == nil && count(t) > maxCopies/c.copies {
		if v, ok := c.loopOver(t, e); ok {
			return v
		}
	}
	copies := c.foresee(e.Pos, t)
	defer func(outer int) { c.copies = outer }(c.copies)
	c.copies = min(maxCopies, c.copies*max(1, min(maxCopies, count(t))))
	body := func(i int) value {
		defer c.open()()
		c.declareConstant(e.Bound.Ident, t, t.Min+int32(i))
		v := c.pure(e.Args[0], "the body of a quantifier")
		copies.copied()
		return v
	}
	if join := quantifiers[e.Text].join; join != ta.Add {
		return c.junction(join, e.Pos, count(t), body)
	}
	if count(t) > syntax.MaxHeight {
		failf(e.Pos, "the sum has more terms than the limit of %d", syntax.MaxHeight)
	}
	return c.total(e.Pos, count(t), body)
}

func (c *compiler) total(pos source.Pos, n int, term func(int) value) value {
	sum := ta.Int(0)
	for i := range n {
		sum = apply(pos, ta.Add, sum, c.summand(term(i)))
	}
	return value{typ: intType, expr: sum}
}

func (c *compiler) summand(v value) *ta.Expr {
	if v.is(ta.ClockType) {
		v.typ = opaqueType
	}
	return c.integer(v)
}

// loopOver compiles a quantifier as a loop, unless its body constrains clocks.
func (c *compiler) loopOver(t *ta.Type, e *syntax.Expr) (value, bool) {
	defer c.open()()
	counter := c.declareCounter(e.Bound.Ident, t)
	body := c.pure(e.Args[0], "the body of a quantifier")
	if body.timed {
		return value{}, false
	}
	loop := &ta.Expr{Op: quantifiers[e.Text].loop, Place: counter, Args: []*ta.Expr{c.summand(body)}, Pos: e.Pos}
	if loop.Op == ta.Sum {
		return value{typ: intType, expr: loop}, true
	}
	return value{typ: boolType, expr: loop}, true
}

// declareCounter declares the variable that a loop takes through a range.
func (c *compiler) declareCounter(id syntax.Ident, t *ta.Type) *ta.Place {
	v := c.allocate(id, t, ta.Local)
	v.readOnly = true
	c.declareVariable(id, t, v)
	return v.parts[cells]
}
