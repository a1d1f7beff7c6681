package lang

import (
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// function is a function while it is being compiled.
type function struct {
	*ta.Signature
	name   string
	code   *ta.Func
	result value // where an array or struct is returned
}

func (c *compiler) function(d *syntax.Func) {
	if c.fn != nil {
		failf(d.Pos, "a function cannot be declared inside another")
	}
	f := &function{name: d.Name, code: &ta.Func{Name: c.prefix + d.Name, Pos: d.Pos},
		Signature: &ta.Signature{Params: make([]ta.Param, len(d.Params))}}
	// What is not exact in a function matters only if the function is called.
	prefix, unsupported := c.prefix, c.unsupported
	c.fn, c.prefix, c.unsupported = f, f.code.Name+".", nil
	closeScope := c.open()
	for i, p := range d.Params {
		c.parameter(p, &f.Params[i])
	}
	c.resultType(d.Result)
	f.code.Body = append(f.code.Body, c.statement(d.Body)...)
	closeScope()
	f.Unsupported = c.unsupported
	c.fn, c.prefix, c.unsupported = nil, prefix, unsupported
	c.declare(d.Ident, ta.Symbol{Kind: ta.FuncSymbol, Func: f.code, Signature: f.Signature})
}

func (c *compiler) resultType(s *syntax.Type) {
	f := c.fn
	if f.code.Void = true; s.Name == "void" {
		return
	}
	t := c.resolveType(s)
	f.Result = t
	switch size := c.extent(t); {
	case size[clocks]+size[channels] > 0:
		failf(s.Pos, "a function cannot return clocks or channels")
	case isInteger(t):
		f.code.Void, f.code.Min, f.code.Max, f.code.Bool = false, t.Min, t.Max, t.Kind == ta.BoolType
	default:
		f.result = c.reference(syntax.Ident{Name: "result", Pos: s.Pos}, t)
	}
}

// reference adds a parameter that holds an address for each sort of storage in
// t, and returns the variable that they lead to.
func (c *compiler) reference(id syntax.Ident, t *ta.Type) value {
	v := variableAt(id.Name, extent{})
	v.readOnly = t.Const
	for sort, n := range c.extent(t) {
		if n > 0 {
			via := c.addCell(id.Pos, ta.Cell{Name: c.prefix + id.Name, Max: ta.MaxCells, Storage: ta.Local, Owner: c.owner})
			v.parts[sort].Indirect, v.parts[sort].Via = true, via
			c.fn.code.Params = append(c.fn.code.Params, via)
		}
	}
	return value{typ: t, at: v, pos: id.Pos}
}

func (c *compiler) parameter(d *syntax.Var, p *ta.Param) {
	t, code := c.typeOf(d), c.fn.code
	*p = ta.Param{Name: d.Name, Type: t, Ref: d.Ref}
	c.checkPassable(d, t)
	var v value
	switch {
	case d.Ref:
		v = c.reference(d.Ident, t)
		v.at.param = p
	case isInteger(t):
		v = c.temporary(d.Name, t, d.Pos)
		code.Params = append(code.Params, v.at.parts[cells].Base)
	case isAggregate(t):
		original := c.reference(d.Ident, t)
		v = c.temporary(d.Name, t, d.Pos)
		code.Body = append(code.Body, perform(d.Pos, appendEffect(nil, c.store(v, original, d.Pos)))...)
	default:
		v = c.temporary(d.Name, t, d.Pos)
	}
	c.declareVariable(d.Ident, t, v.at)
}

func (c *compiler) checkPassable(d *syntax.Var, t *ta.Type) {
	if size := c.extent(t); !d.Ref && size[clocks]+size[channels] > 0 {
		failf(d.Pos, "clocks and channels are passed by reference: write &%s", d.Name)
	}
}

func perform(pos source.Pos, effects []*ta.Expr) (list []*ta.Stmt) {
	for _, e := range effects {
		list = append(list, &ta.Stmt{Kind: ta.Do, Expr: e, Pos: pos})
	}
	return list
}

func (c *compiler) statement(s *syntax.Stmt) (list []*ta.Stmt) {
	if s == nil {
		return nil
	}
	c.grow(s.Pos, 1)
	c.deepen(s.Pos, 1)
	defer func() { c.depth-- }()
	switch s.Kind {
	case syntax.Block:
		defer c.open()()
		for _, inner := range s.List {
			list = append(list, c.statement(inner)...)
		}
	case syntax.Declare:
		for _, d := range s.Decls {
			list = append(list, perform(s.Pos, c.declaration(d))...)
		}
	case syntax.Do:
		return perform(s.Pos, c.effects(s.Expr))
	case syntax.If:
		return c.ifStatement(s)
	case syntax.For:
		list = perform(s.Pos, c.effects(s.Init))
		loop := &ta.Stmt{Kind: ta.While, Expr: c.test(s.Expr), Body: c.statement(s.Body), Pos: s.Pos}
		loop.Body = append(loop.Body, perform(s.Pos, c.effects(s.Step))...)
		list = append(list, loop)
	case syntax.Iterate:
		return c.iteration(s)
	case syntax.DoWhile:
		return []*ta.Stmt{{Kind: ta.DoWhile, Body: c.statement(s.Body), Expr: c.test(s.Expr), Pos: s.Pos}}
	case syntax.Return:
		return c.returnStatement(s)
	case syntax.Assert:
		return []*ta.Stmt{{Kind: ta.Assert, Expr: c.test(s.Expr), Pos: s.Pos}}
	}
	return list
}

// test compiles the condition of a statement. One that is left out is true.
func (c *compiler) test(e *syntax.Expr) *ta.Expr {
	if e == nil {
		return ta.Int(1)
	}
	return c.integer(c.value(e))
}

func (c *compiler) ifStatement(s *syntax.Stmt) []*ta.Stmt {
	unsupported, writes := c.unsupported, c.writes
	c.unsupported = nil
	cond := c.test(s.Expr)
	inexact, pure := c.unsupported, c.writes == writes
	c.unsupported = unsupported
	known := cond.Op == ta.Const && inexact == nil
	then := unless(c, known && cond.Is(0), func() []*ta.Stmt { return c.statement(s.Body) })
	otherwise := unless(c, known && !cond.Is(0), func() []*ta.Stmt { return c.statement(s.Else) })
	switch {
	case known && cond.Is(0):
		return otherwise
	case known:
		return then
	case inexact != nil && pure && len(then)+len(otherwise) == 0:
		return nil // it steers nothing but other opaque values
	}
	c.refuse(inexact)
	return []*ta.Stmt{{Kind: ta.If, Expr: cond, Body: then, Else: otherwise, Pos: s.Pos}}
}

// iteration compiles "for (i : T)" so that i never leaves its range.
func (c *compiler) iteration(s *syntax.Stmt) []*ta.Stmt {
	t := c.rangeType(s.Bound.Type)
	if count(t) == 0 {
		return nil
	}
	defer c.open()()
	i := c.declareCounter(s.Bound.Ident, t).Base
	next := &ta.Expr{Op: ta.Assign, Rel: ta.Add, Place: &ta.Place{Base: i}, Args: []*ta.Expr{ta.Int(1)}}
	again := ta.Apply(ta.And, ta.Apply(ta.Lt, ta.Read(i), ta.Int(t.Max)), ta.Apply(ta.Ge, next, ta.Int(t.Min)))
	return []*ta.Stmt{
		{Kind: ta.Do, Expr: ta.Write(i, ta.Int(t.Min)), Pos: s.Pos},
		{Kind: ta.DoWhile, Body: c.statement(s.Body), Expr: again, Pos: s.Pos},
	}
}

func (c *compiler) returnStatement(s *syntax.Stmt) []*ta.Stmt {
	f, ret := c.fn, &ta.Stmt{Kind: ta.Return, Pos: s.Pos}
	var effects []*ta.Expr
	switch {
	case f.Result == nil:
		effects = c.effects(s.Expr)
	case s.Expr == nil:
		failf(s.Pos, "the function %q must return %s", f.name, describe(f.Result))
	case isInteger(f.Result):
		ret.Expr = c.test(s.Expr)
	default:
		effects = c.initialise(f.result, s.Expr)
	}
	return append(perform(s.Pos, effects), ret)
}
