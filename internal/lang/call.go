package lang

import (
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// foldSteps is the effort that goes into replacing a call by its value.
const foldSteps = 2000

func (c *compiler) call(e *syntax.Expr) value {
	callee, args := e.Args[0], e.Args[1:]
	if c.names != nil {
		if v, ok := c.queryCall(e); ok {
			return v
		}
	}
	if callee.Kind != syntax.Name {
		failf(e.Pos, "only a function can be called")
	}
	found := c.scope.lookup(callee.Text)
	switch {
	case c.fn != nil && callee.Text == c.fn.name && (found == nil || found.Kind == ta.FuncSymbol):
		failf(e.Pos, "the function %q calls itself, and recursion is not allowed", callee.Text)
	case found == nil:
		c.name(callee)
	}
	return c.invoke(found, args, e.Pos)
}

func (c *compiler) invoke(f *entity, args []*syntax.Expr, pos source.Pos) value {
	if f == nil || f.Kind != ta.FuncSymbol {
		failf(pos, "only a function can be called")
	}
	if f.Func == nil {
		return c.callBuiltin(f.Name, args, pos)
	}
	sig, writes := c.signatureOf(f.Symbol), c.writes
	checkArity(f.Name, len(sig.Params), len(args), pos)
	call := &ta.Expr{Op: ta.Call, Func: f.Func, Pos: pos}
	for i, p := range sig.Params {
		call.Args = append(call.Args, c.argument(p, args[i])...)
	}
	c.deepen(pos, sig.Depth)
	c.depth -= sig.Depth
	c.refuse(sig.Unsupported)
	if sig.Writes {
		c.write(value{at: &variable{}})
	}
	switch {
	case sig.Result != nil && isAggregate(sig.Result):
		return c.aggregateResult(call, sig.Result)
	case sig.Result != nil && isInteger(sig.Result) && c.writes == writes:
		if v, err := c.evaluate(call, foldSteps); err == nil {
			call = ta.Int(v)
		}
	}
	return value{typ: sig.Result, expr: call}
}

// signatureOf returns the signature of a function. One that was not read from
// text takes integers.
func (c *compiler) signatureOf(f *ta.Symbol) *ta.Signature {
	if f.Signature != nil {
		return f.Signature
	}
	sig := &ta.Signature{Writes: f.Func.Void}
	if !f.Func.Void {
		sig.Result = intType
	}
	for range f.Func.Params {
		sig.Params = append(sig.Params, ta.Param{Type: intType})
	}
	return sig
}

func checkArity(name string, want, have int, pos source.Pos) {
	switch want {
	case have:
	case 1:
		failf(pos, "%q takes 1 argument, not %d", name, have)
	default:
		failf(pos, "%q takes %d arguments, not %d", name, want, have)
	}
}

func (c *compiler) callBuiltin(name string, args []*syntax.Expr, pos source.Pos) value {
	if name != "abs" {
		for _, a := range args {
			c.value(a)
		}
		return value{typ: opaqueType}
	}
	checkArity(name, 1, len(args), pos)
	x := c.value(args[0])
	if x.is(ta.OpaqueType) || x.is(ta.ClockType) {
		return value{typ: opaqueType}
	}
	return value{typ: intType, expr: apply(pos, ta.Abs, c.number(x))}
}

// argument returns what is passed for one parameter: nothing if it is opaque, a
// value, or an address for each sort of storage that it takes up.
func (c *compiler) argument(p ta.Param, e *syntax.Expr) (args []*ta.Expr) {
	size := c.extent(p.Type)
	if size == (extent{}) {
		if c.drop(e) != nil {
			c.refusef(e.Pos, "side effects in an argument that is a double are not supported")
		}
		return nil
	}
	v := c.value(e)
	switch {
	case !p.Ref && isInteger(p.Type):
		return []*ta.Expr{c.integer(v)}
	case p.Type.Const && isInteger(p.Type) && v.at == nil:
		copied := c.temporary(p.Name, p.Type, e.Pos)
		return []*ta.Expr{ta.Apply(ta.Seq, c.store(copied, v, e.Pos), &ta.Expr{Op: ta.Address, Place: copied.at.parts[cells]})}
	}
	c.checkReference(p.Type, p.Written, v)
	if p.Written {
		c.write(v)
	}
	for sort, n := range size {
		if n > 0 {
			args = append(args, &ta.Expr{Op: ta.Address, Place: v.at.parts[sort], Pos: e.Pos})
		}
	}
	return args
}

// checkReference checks that v is a variable that a reference to t can stand for.
func (c *compiler) checkReference(t *ta.Type, written bool, v value) {
	c.expectShape(t, v)
	if v.at == nil || v.at.readOnly && written {
		failf(v.pos, "the parameter is a reference, so its argument must be a variable")
	}
}

func (c *compiler) temporary(name string, t *ta.Type, pos source.Pos) value {
	return value{typ: t, at: c.allocate(syntax.Ident{Name: name, Pos: pos}, t, ta.Local), pos: pos}
}

// aggregateResult gives a call a variable to put its result in. The call is made
// by an index of that variable, and so whenever the result is read.
func (c *compiler) aggregateResult(call *ta.Expr, t *ta.Type) value {
	result := c.temporary("result", t, call.Pos)
	place := result.at.parts[cells]
	if c.extent(t)[cells] > 0 {
		call.Args = append(call.Args, &ta.Expr{Op: ta.Address, Place: place})
	}
	result.at.parts[cells] = place.Indexed(ta.Index{Expr: ta.Apply(ta.Seq, call, ta.Int(0)), Stride: 1})
	result.at.readOnly = true
	return result
}
