package lang

import (
	"slices"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

var operators = map[string]ta.Op{
	"+": ta.Add, "-": ta.Sub, "*": ta.Mul, "/": ta.Div, "%": ta.Mod, "**": ta.Pow,
	"<<": ta.Shl, ">>": ta.Shr, "&": ta.BitAnd, "|": ta.BitOr, "^": ta.BitXor, "<?": ta.Min, ">?": ta.Max,
	"==": ta.Eq, "!=": ta.Ne, "<": ta.Lt, "<=": ta.Le, ">": ta.Gt, ">=": ta.Ge, "&&": ta.And, "||": ta.Or,
}

// apply folds an operator, and gives the result a position if it has none.
func apply(pos source.Pos, op ta.Op, args ...*ta.Expr) *ta.Expr {
	e := ta.Fold(op, args...)
	if e.Pos == (source.Pos{}) {
		e.Pos = pos
	}
	return e
}

func (c *compiler) value(e *syntax.Expr) value {
	c.grow(e.Pos, 1)
	c.deepen(e.Pos, 1)
	v := c.dispatch(e)
	c.depth--
	v.pos = e.Pos
	return v
}

func (c *compiler) dispatch(e *syntax.Expr) value {
	switch e.Kind {
	case syntax.Number:
		return value{typ: intType, expr: ta.Int(e.Value)}
	case syntax.Boolean:
		return value{typ: boolType, expr: ta.Int(e.Value)}
	case syntax.Real:
		return value{typ: opaqueType}
	case syntax.Name:
		return c.name(e)
	case syntax.Member:
		return c.member(e)
	case syntax.Index:
		return c.index(e)
	case syntax.Call:
		return c.call(e)
	case syntax.Unary, syntax.Postfix:
		return c.unary(e)
	case syntax.Binary:
		return c.binary(e)
	case syntax.Assign:
		return c.assignment(e)
	case syntax.Cond:
		return c.choice(e)
	case syntax.Comma:
		return c.sequence(e)
	case syntax.Quantifier:
		return c.quantifier(e)
	case syntax.Rate:
		failf(e.Pos, "a rate can only be given in an invariant, as x' == 0")
	}
	panic(source.Errorf(e.Pos, "expected one value, found a list"))
}

func (c *compiler) name(e *syntax.Expr) value {
	if e.Bound != nil {
		return c.bound(e)
	}
	if found := c.scope.lookup(e.Text); found != nil {
		return entityValue(found, e.Pos)
	}
	if c.names != nil {
		return c.queryName(e)
	}
	if e.Text == "deadlock" {
		failf(e.Pos, "only a query can use deadlock")
	}
	panic(undeclared(e, c.scope.visible()))
}

// bound resolves a name that is tied to its declaration, which nothing can hide.
func (c *compiler) bound(e *syntax.Expr) value {
	for s := c.scope; s != nil; s = s.parent {
		if found := s.entities[e.Text]; found != nil && found.id == &e.Bound.Ident {
			return entityValue(found, e.Pos)
		}
	}
	panic(source.Errorf(e.Pos, "%q belongs to another process, edge or network", e.Text))
}

func undeclared(e *syntax.Expr, known []string) *source.Error {
	return source.Errorf(e.Pos, "%q is not declared%s", e.Text, source.Suggest(e.Text, append(known, "true", "false")))
}

func (c *compiler) member(e *syntax.Expr) value {
	if c.names != nil {
		if v, ok := c.queryMember(e); ok {
			return v
		}
	}
	return c.field(c.value(e.Args[0]), e.Text, e.Pos)
}

func (c *compiler) unary(e *syntax.Expr) value {
	if e.Text == "++" || e.Text == "--" {
		return c.increment(e)
	}
	switch x := c.value(e.Args[0]); {
	case x.is(ta.OpaqueType):
		return value{typ: opaqueType}
	case e.Text == "!":
		return value{typ: boolType, expr: apply(e.Pos, ta.Not, c.predicate(x)), timed: x.timed}
	case x.is(ta.ClockType):
		return c.clockOperator(operators[e.Text], value{typ: intType, expr: ta.Int(0)}, x, e.Pos)
	case e.Text == "-":
		return value{typ: intType, expr: apply(e.Pos, ta.Neg, c.number(x))}
	default:
		return value{typ: intType, expr: c.number(x)}
	}
}

func (c *compiler) binary(e *syntax.Expr) value {
	op := operators[e.Text]
	switch {
	case op == ta.And, op == ta.Or:
		operands := chain(e)
		return c.junction(op, e.Pos, len(operands), func(i int) value { return c.value(operands[i]) })
	case e.Text == "imply":
		negated := &syntax.Expr{Kind: syntax.Unary, Text: "!", Args: e.Args[:1], Pos: e.Pos}
		operands := []*syntax.Expr{negated, e.Args[1]}
		return c.junction(ta.Or, e.Pos, 2, func(i int) value { return c.value(operands[i]) })
	case op == ta.Eq && c.clocks.inInvariant && e.Args[0].Kind == syntax.Rate:
		return c.rate(e.Args[0], e.Args[1])
	case op == ta.Eq && c.clocks.inInvariant && e.Args[1].Kind == syntax.Rate:
		return c.rate(e.Args[1], e.Args[0])
	}
	x, y := c.value(e.Args[0]), c.value(e.Args[1])
	switch {
	case x.is(ta.OpaqueType), y.is(ta.OpaqueType):
		return value{typ: opaqueType}
	case e.Text == "xor":
		return value{typ: boolType, expr: apply(e.Pos, ta.Ne, ta.Truth(c.number(x)), ta.Truth(c.number(y)))}
	case x.is(ta.ClockType), y.is(ta.ClockType):
		return c.clockOperator(op, x, y, e.Pos)
	case op == ta.Eq, op == ta.Ne:
		return value{typ: boolType, expr: c.equality(op, x, y, e.Pos)}
	case isRelation(op):
		return value{typ: boolType, expr: apply(e.Pos, op, c.number(x), c.number(y))}
	}
	return value{typ: intType, expr: apply(e.Pos, op, c.number(x), c.number(y))}
}

func isRelation(op ta.Op) bool { return ta.Eq <= op && op <= ta.Ge }

// chain returns the operands of "a op b op c".
func chain(e *syntax.Expr) (operands []*syntax.Expr) {
	for op := e.Text; e.Kind == syntax.Binary && e.Text == op; e = e.Args[0] {
		operands = append(operands, e.Args[1])
	}
	operands = append(operands, e)
	slices.Reverse(operands)
	return operands
}

// junction joins n operands by And or Or.
func (c *compiler) junction(op ta.Op, pos source.Pos, n int, operand func(int) value) value {
	var args []*ta.Expr
	decided, timed := false, false
	for i := range n {
		x := unless(c, decided, func() *ta.Expr {
			v := operand(i)
			timed = timed || v.timed && !decided
			return c.predicate(v)
		})
		decided = decided || x.Op == ta.Const && (x.Value != 0) == (op == ta.Or)
		args = append(args, x)
	}
	e := apply(pos, op, args...)
	c.grow(pos, len(e.Args)/16)
	return value{typ: boolType, expr: e, timed: timed}
}

func (c *compiler) equality(op ta.Op, x, y value, pos source.Pos) *ta.Expr {
	if !x.aggregate() {
		return apply(pos, op, c.integer(x), c.integer(y))
	}
	c.expectShape(x.typ, y)
	if c.holdsOpaque(x.typ, pos) {
		c.refusef(pos, "comparing arrays or structs that hold doubles is not supported")
	}
	same := &ta.Expr{Op: ta.Same, Place: x.at.parts[cells], Other: y.at.parts[cells], Value: c.cellsOnly(x), Pos: pos}
	if same.Value == 0 {
		same = ta.Int(1)
	}
	if op == ta.Ne {
		return apply(pos, ta.Not, same)
	}
	return same
}

func (c *compiler) holdsOpaque(t *ta.Type, pos source.Pos) bool {
	c.grow(pos, 1)
	return t.Kind == ta.OpaqueType || t.Elem != nil && c.holdsOpaque(t.Elem, pos) ||
		slices.ContainsFunc(t.Fields, func(f ta.Field) bool { return c.holdsOpaque(f.Type, pos) })
}

// cellsOnly returns the size of an array or struct that is used as a whole.
func (c *compiler) cellsOnly(v value) int32 {
	size := c.extent(v.typ)
	if size[clocks]+size[channels] > 0 {
		failf(v.pos, "what holds clocks or channels cannot be copied or compared as a whole")
	}
	return int32(size[cells])
}

// branches compiles the parts of "cond ? a : b".
func (c *compiler) branches(e *syntax.Expr, compile func(*syntax.Expr) value) (cond *ta.Expr, a, b value) {
	cond = c.integer(c.value(e.Args[0]))
	a = unless(c, cond.Is(0), func() value { return compile(e.Args[1]) })
	b = unless(c, cond.Op == ta.Const && !cond.Is(0), func() value { return compile(e.Args[2]) })
	return cond, a, b
}

func (c *compiler) choice(e *syntax.Expr) value {
	cond, a, b := c.branches(e, c.value)
	switch {
	case cond.Is(0):
		return b
	case cond.Op == ta.Const:
		return a
	case a.typ == nil, b.typ == nil:
		return value{expr: apply(e.Pos, ta.Cond, cond, c.asEffect(a), c.asEffect(b))}
	case a.is(ta.OpaqueType), b.is(ta.OpaqueType), a.is(ta.ClockType) != b.is(ta.ClockType):
		return value{typ: opaqueType}
	case !isInteger(a.typ):
		return c.either(cond, a, b)
	case a.timed, b.timed:
		c.grow(e.Pos, len(cond.Args))
		then := apply(e.Pos, ta.Or, ta.Fold(ta.Not, cond), c.predicate(a))
		return value{typ: boolType, expr: apply(e.Pos, ta.And, then, apply(e.Pos, ta.Or, cond, c.predicate(b))), timed: true}
	}
	return value{typ: a.typ, expr: apply(e.Pos, ta.Cond, cond, c.integer(a), c.integer(b))}
}

func (c *compiler) sequence(e *syntax.Expr) value {
	var args []*ta.Expr
	for _, x := range e.Args[:len(e.Args)-1] {
		args = append(args, c.effects(x)...)
	}
	last := c.value(e.Args[len(e.Args)-1])
	if last.typ == nil || !isInteger(last.typ) {
		return value{expr: ta.Apply(ta.Seq, append(args, c.asEffect(last))...)}
	}
	return value{typ: last.typ, expr: ta.Apply(ta.Seq, append(args, c.integer(last))...)}
}

// pure compiles an expression that must have no side effects.
func (c *compiler) pure(e *syntax.Expr, what string) value {
	writes := c.writes
	v := c.value(e)
	if c.writes != writes {
		hint := ""
		if e.Kind == syntax.Assign && e.Text == "" {
			hint = `; did you mean "=="?`
		}
		failf(e.Pos, "%s cannot have side effects%s", what, hint)
	}
	return v
}
