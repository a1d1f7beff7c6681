package plcnet

import (
	"math"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/ta"
)

func do(e *ta.Expr) *ta.Stmt { return &ta.Stmt{Kind: ta.Do, Expr: e} }

func when(cond *ta.Expr, body, orElse []*ta.Stmt) *ta.Stmt {
	return &ta.Stmt{Kind: ta.If, Expr: cond, Body: body, Else: orElse}
}

func (t *translator) stmts(body []*ir.Stmt) (out []*ta.Stmt) {
	for _, s := range body {
		t.pos = s.Pos
		_, kept := t.Cells[s.Var]
		switch {
		case s.Kind == ir.Assign && kept:
			out = append(out, t.store(s.Var, t.expr(s.Expr))...)
		case s.Kind == ir.Free && kept:
			t.refuse("%s, which is not modelled", s.Label)
		case s.Kind == ir.If:
			out = append(out, when(t.expr(s.Expr), t.stmts(s.Body), t.stmts(s.Else)))
		case s.Kind == ir.While:
			out = append(out, &ta.Stmt{Kind: ta.While, Expr: t.expr(s.Expr), Body: t.stmts(s.Body), Pos: s.Pos})
		case s.Kind == ir.Call:
			out = append(out, t.call(s)...)
		case s.Kind == ir.Group:
			out = append(out, t.stmts(s.Body)...)
		}
	}
	return out
}

var (
	logical    = map[ir.Op]ta.Op{ir.Not: ta.Not, ir.And: ta.And, ir.Or: ta.Or, ir.Xor: ta.Ne}
	bitwise    = map[ir.Op]ta.Op{ir.And: ta.BitAnd, ir.Or: ta.BitOr, ir.Xor: ta.BitXor}
	arithmetic = map[ir.Op]ta.Op{ir.Neg: ta.Neg, ir.Add: ta.Add, ir.Sub: ta.Sub, ir.Mul: ta.Mul, ir.Div: ta.Div, ir.Mod: ta.Mod}
	relations  = map[ir.Op]ta.Op{ir.Eq: ta.Eq, ir.Ne: ta.Ne, ir.Lt: ta.Lt, ir.Le: ta.Le, ir.Gt: ta.Gt, ir.Ge: ta.Ge}
)

func (t *translator) expr(e *ir.Expr) *ta.Expr {
	switch e.Op {
	case ir.Const:
		return ta.Int(t.constant(e.Type, e.Value))
	case ir.Ref:
		return ta.Read(t.Cells[e.Var])
	}
	args := make([]*ta.Expr, len(e.Args))
	for i, a := range e.Args {
		args[i] = t.expr(a)
	}
	from := e.Args[0].Type
	switch rel, compares := relations[e.Op]; {
	case e.Op == ir.Cond:
		return ta.Apply(ta.Cond, args...)
	case compares && t.times.measured(e.Args[0]) && t.times.measured(e.Args[1]):
		t.refuse("a comparison of two elapsed times")
	case compares:
		return ta.Apply(rel, args...)
	case from.Kind == ir.Duration || e.Type.Kind == ir.Duration:
		t.refuse("arithmetic on durations")
	case e.Type.Kind == ir.Boolean && e.Op == ir.Convert:
		return ta.Apply(ta.Ne, args[0], ta.Int(0))
	case e.Type.Kind == ir.Boolean:
		return ta.Apply(logical[e.Op], args...)
	case !fits(e.Type):
		t.refuse("arithmetic on the type %s", e.Type.Name)
	}
	return t.integer(e, args)
}

// integer returns an operation whose result fits a cell.
func (t *translator) integer(e *ir.Expr, args []*ta.Expr) *ta.Expr {
	typ, narrow := e.Type, e.Type.Bits <= 16
	switch op := e.Op; {
	case op == ir.Convert:
		least, greatest := e.Args[0].Type.Extent()
		if typ.Wrap(least) == least && typ.Wrap(greatest) == greatest {
			return args[0]
		}
		return wrap(typ, args[0])
	case op == ir.Not:
		return ta.Apply(ta.BitXor, args[0], ta.Int(int32(typ.Wrap(-1))))
	case op == ir.And, op == ir.Or, op == ir.Xor:
		return ta.Apply(bitwise[op], args...)
	case (op == ir.Shl || op == ir.Shr) && narrow:
		past := ta.Int(0)
		if op == ir.Shr {
			past = ta.Apply(ta.Shr, args[0], ta.Int(int32(typ.Bits)))
		}
		inside := ta.Apply(ta.And, ta.Apply(ta.Ge, args[1], ta.Int(0)), ta.Apply(ta.Lt, args[1], ta.Int(int32(typ.Bits))))
		return ta.Apply(ta.Cond, inside, wrap(typ, ta.Apply(map[ir.Op]ta.Op{ir.Shl: ta.Shl, ir.Shr: ta.Shr}[op], args...)), past)
	case (op == ir.Div || op == ir.Mod) && narrow:
		return ta.Apply(ta.Cond, ta.Apply(ta.Eq, args[1], ta.Int(0)), ta.Int(0), wrap(typ, ta.Apply(arithmetic[op], args...)))
	case op == ir.Mul && narrow:
		// The low bits of a product are the same for signed factors, which cannot overflow.
		if !typ.Signed {
			signed := &ir.Type{Bits: typ.Bits, Signed: true}
			args = []*ta.Expr{wrap(signed, args[0]), wrap(signed, args[1])}
		}
		return wrap(typ, ta.Apply(ta.Mul, args...))
	case (op == ir.Neg || op == ir.Add || op == ir.Sub) && narrow:
		return wrap(typ, ta.Apply(arithmetic[op], args...))
	case (op == ir.Add || op == ir.Sub) && typ.Bits == 32 && e.Args[1].Op == ir.Const && e.Args[1].Value != math.MinInt32:
		if op == ir.Sub {
			return addWrapping(args[0], -args[1].Value)
		}
		return addWrapping(args[0], args[1].Value)
	}
	t.refuse("this arithmetic on the type %s", typ.Name)
	return nil
}

// wrap returns the value of the type, of fewer than 32 bits, with the low bits of e.
func wrap(typ *ir.Type, e *ta.Expr) *ta.Expr {
	low := ta.Apply(ta.BitAnd, e, ta.Int(1<<typ.Bits-1))
	if !typ.Signed {
		return low
	}
	sign := ta.Int(1 << (typ.Bits - 1))
	return ta.Apply(ta.Sub, ta.Apply(ta.BitXor, low, sign), sign)
}

// addWrapping returns e + c in 32 bits, with no step that overflows.
func addWrapping(e *ta.Expr, c int32) *ta.Expr {
	rel, from, to, step := ta.Gt, int32(math.MaxInt32), int32(math.MinInt32), int32(1)
	if c < 0 {
		rel, from, to, step = ta.Lt, to, from, -1
	}
	beyond := ta.Apply(ta.Sub, e, ta.Int(from-c+step))
	return ta.Apply(ta.Cond, ta.Apply(rel, e, ta.Int(from-c)), ta.Apply(ta.Add, beyond, ta.Int(to)), ta.Apply(ta.Add, e, ta.Int(c)))
}
