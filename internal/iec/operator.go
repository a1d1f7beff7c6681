package iec

import (
	"cmp"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

var operators = map[syntax.Op]ir.Op{
	syntax.And: ir.And, syntax.Or: ir.Or, syntax.Xor: ir.Xor, syntax.Imply: ir.Or,
	syntax.Add: ir.Add, syntax.Sub: ir.Sub, syntax.Mul: ir.Mul, syntax.Div: ir.Div, syntax.Mod: ir.Mod, syntax.Pow: ir.Math,
	syntax.Eq: ir.Eq, syntax.Ne: ir.Ne, syntax.Lt: ir.Lt, syntax.Le: ir.Le, syntax.Gt: ir.Gt, syntax.Ge: ir.Ge,
}

func isComparison(op ir.Op) bool { return op >= ir.Eq && op <= ir.Ge }

func isLogical(op ir.Op) bool { return op >= ir.Not && op <= ir.Xor }

func (l *lowerer) needScalar(v value, pos source.Pos) {
	if v.e == nil {
		l.fail(pos, "a single value is needed here, not %s", v.typeName())
	}
}

func (l *lowerer) unary(op syntax.Op, v value, pos source.Pos) value {
	if v.unknown != "" {
		return v
	}
	l.needScalar(v, pos)
	switch kind := v.e.Type.Kind; {
	case op == syntax.Not && kind <= ir.Integer:
		v.e = ir.Apply(ir.Not, v.e)
	case op == syntax.Sub && v.loose && kind == ir.Integer:
		v.e = ir.Apply(ir.Neg, ir.As(ir.LInt, v.e))
	case op == syntax.Sub && kind != ir.Boolean:
		v.e = ir.Apply(ir.Neg, v.e)
	default:
		l.fail(pos, "%s does not apply to %s", op, v.typeName())
	}
	return v
}

// operate applies a binary operator. A comparison always gives a scalar.
func (l *lowerer) operate(written syntax.Op, a, b value, pos source.Pos) value {
	op := operators[written]
	if a.unknown != "" || b.unknown != "" {
		v := value{unknown: cmp.Or(a.unknown, b.unknown)}
		switch known := a.firm(b.firm(nil)); {
		case isComparison(op):
			return value{e: l.convert(v, ir.Bool, pos)}
		case !isLogical(op) || known == nil:
			return v
		default:
			a, b = value{e: l.convert(a, known, pos)}, value{e: l.convert(b, known, pos)}
		}
	}
	l.needScalar(a, pos)
	l.needScalar(b, pos)
	switch {
	case written == syntax.Imply:
		return value{e: ir.Apply(ir.Or, ir.Apply(ir.Not, l.convert(a, ir.Bool, pos)), l.convert(b, ir.Bool, pos))}
	case op == ir.Math:
		return l.power(a, b, pos)
	case op == ir.Mul && b.e.Type.Kind == ir.Duration && a.e.Type.Kind != ir.Duration:
		return l.scale(op, b, a, pos)
	case (op == ir.Mul || op == ir.Div) && a.e.Type.Kind == ir.Duration && b.e.Type.Kind != ir.Duration:
		return l.scale(op, a, b, pos)
	case isLogical(op): // a mask such as NOT 1 has as many bits as the other side
		a, b = masked(a, b), masked(b, a)
	}
	t := common(a, b)
	if t == nil || !applies(op, t.Kind) {
		l.fail(pos, "%s does not apply to %s and %s", written, a.typeName(), b.typeName())
	}
	e := ir.Apply(op, adapt(a, t), adapt(b, t))
	return value{e: e, loose: a.loose && b.loose && !isComparison(op)}
}

func masked(v, other value) value {
	if t := other.firm(ir.Bool); v.loose && v.e.Op == ir.Const && v.e.Type == ir.LInt && t.Kind == ir.Integer && fitsBits(t, v.e.Value) {
		return value{e: ir.As(t, v.e)}
	}
	return v
}

func applies(op ir.Op, kind ir.Kind) bool {
	switch {
	case isComparison(op):
		return true
	case isLogical(op):
		return kind <= ir.Integer
	case op == ir.Mod:
		return kind == ir.Integer || kind == ir.Duration
	}
	return kind != ir.Boolean
}

// scale multiplies or divides a time by a number.
func (l *lowerer) scale(op ir.Op, time, by value, pos source.Pos) value {
	switch by.e.Type.Kind {
	case ir.Boolean:
		l.fail(pos, "a time cannot be scaled by BOOL")
	case ir.Floating:
		return value{e: ir.As(ir.Time, ir.Apply(op, ir.As(ir.LReal, time.e), ir.As(ir.LReal, by.e)))}
	}
	return value{e: ir.Apply(op, time.e, ir.As(time.e.Type, by.e))}
}

func (l *lowerer) power(a, b value, pos source.Pos) value {
	t := ir.LReal
	if a.firm(t).Kind == ir.Floating {
		t = a.firm(t)
	}
	e := mathCall("EXPT", l.convert(a, t, pos), l.convert(b, t, pos))
	if a.e.Type.Kind == ir.Integer && b.e.Type.Kind == ir.Integer && e.Op == ir.Const { // as in ARRAY[0..2**4]
		if whole := ir.As(ir.LInt, e); ir.As(t, whole).Value == e.Value {
			return value{e: whole, loose: true}
		}
	}
	return value{e: e, loose: a.loose && b.loose}
}

func mathCall(name string, args ...*ir.Expr) *ir.Expr {
	e := &ir.Expr{Op: ir.Math, Name: name, Type: args[0].Type, Args: args}
	if args[0].Op == ir.Const && args[len(args)-1].Op == ir.Const {
		return ir.Literal(e.Type, ir.Eval(e, nil))
	}
	return e
}

// common returns the type in which a and b meet, or nil.
func common(a, b value) *ir.Type {
	if a.loose && !b.loose {
		a, b = b, a
	}
	s, t := a.e.Type, b.e.Type
	switch {
	case b.loose && t.Kind == ir.Integer && s.Kind == ir.Boolean && isBit(b.e):
		return s
	case b.loose && t.Kind == ir.Integer && s.Kind == ir.Duration && b.e.Op == ir.Const && b.e.Value == 0:
		return s
	case s.Kind == ir.Floating && (t.Kind == ir.Integer || t.Kind == ir.Floating && b.loose):
		return s
	case s.Kind == ir.Integer && t.Kind == ir.Floating:
		return t
	case s.Kind != t.Kind, len(s.Enum) > 0 && len(t.Enum) > 0 && s != t && s.Name != t.Name:
		return nil
	case a.loose && s == ir.ULInt || b.loose && t == ir.ULInt:
		return ir.ULInt
	case a.loose:
		return ir.LInt
	case s.Kind == ir.Integer && b.loose && holds(s, b.e):
		return s
	case s.Kind == ir.Integer && b.loose:
		t = narrowest(b.e)
	}
	return wider(s, t)
}

var signedTypes = map[int]*ir.Type{8: ir.SInt, 16: ir.Int, 32: ir.DInt, 64: ir.LInt}

// wider returns a type that has the values of s and t, as far as 64 bits allow.
func wider(s, t *ir.Type) *ir.Type {
	if t.Bits > s.Bits {
		s, t = t, s
	}
	if s.Signed == t.Signed || s.Signed && s.Bits > t.Bits {
		return s
	}
	return signedTypes[min(64, 2*s.Bits)]
}

// adapt returns v in a type like t.
func adapt(v value, t *ir.Type) *ir.Expr {
	switch e := v.e; {
	case v.loose && e.Op == ir.Cond:
		return ir.Apply(ir.Cond, e.Args[0], adapt(value{e: e.Args[1], loose: true}, t), adapt(value{e: e.Args[2], loose: true}, t))
	case !v.loose && e.Op != ir.Const && e.Type.Like(t):
		return e
	}
	return ir.As(t, v.e)
}

// holds reports whether every value of the integer e is one of t.
func holds(t *ir.Type, e *ir.Expr) bool {
	switch e.Op {
	case ir.Const:
		return t.Wrap(e.Value) == e.Value && (e.Value >= 0 || t.Signed == e.Type.Signed)
	case ir.Cond:
		return holds(t, e.Args[1]) && holds(t, e.Args[2])
	}
	return wider(t, e.Type).Like(t) && (t.Signed == e.Type.Signed || t.Bits > e.Type.Bits)
}

// fitsBits reports whether t has enough bits for n, with or without a sign.
func fitsBits(t *ir.Type, n ir.Value) bool {
	return t.Bits == 64 || n>>t.Bits == 0 || n>>(t.Bits-1) == -1
}

// isBit reports whether a loose integer can stand for a BOOL.
func isBit(e *ir.Expr) bool {
	switch e.Op {
	case ir.Const:
		return e.Value == 0 || e.Value == 1
	case ir.Cond:
		return isBit(e.Args[1]) && isBit(e.Args[2])
	}
	return e.Op == ir.Ref
}

// narrowest returns the least type that holds the integer e.
func narrowest(e *ir.Expr) *ir.Type {
	for _, t := range []*ir.Type{ir.USInt, ir.SInt, ir.Int, ir.DInt, ir.LInt} {
		if holds(t, e) {
			return t
		}
	}
	return ir.ULInt
}

// looseType returns the type in which an integer constant of no particular type is kept.
func looseType(e *ir.Expr) *ir.Type {
	if holds(ir.LInt, e) {
		return ir.LInt
	}
	return ir.ULInt
}

// convert returns v as it is stored in a variable of type t. Integers convert to
// one another and to reals, and nothing else does without being asked.
func (l *lowerer) convert(v value, t *ir.Type, pos source.Pos) *ir.Expr {
	if v.unknown != "" {
		free := l.temp("value", t)
		l.emit(&ir.Stmt{Kind: ir.Free, Var: free, Label: v.unknown})
		return ir.Read(free)
	}
	l.needScalar(v, pos)
	switch s := v.e.Type; {
	case s.Kind == ir.Integer && t.Kind == ir.Integer && v.loose && v.e.Op == ir.Const:
		if !fitsBits(t, v.e.Value) || !s.Signed && t.Bits < 64 {
			l.fail(pos, "%s does not fit in %s", s.Format(v.e.Value), t.Name)
		}
	case s.Kind == t.Kind && (len(s.Enum) == 0 || len(t.Enum) == 0 || s == t):
	case s.Kind == ir.Integer && t.Kind == ir.Floating:
	case v.loose && s.Kind == ir.Integer && common(value{e: ir.Literal(t, 0)}, v) == t:
	default:
		l.fail(pos, "%s is needed here, not %s", t.Name, v.typeName())
	}
	return ir.As(t, adapt(v, t))
}
