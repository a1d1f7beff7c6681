package iec

import (
	"cmp"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

const beyondBounds = "an index beyond the bounds of its array"

// load returns the value of a scalar.
func (l *lowerer) load(o *object) *ir.Expr {
	if o.v == nil {
		return o.value
	}
	return l.get(o.v)
}

// read returns the value at p. want, which may be nil, is the type to give a
// variable that has none yet.
func (l *lowerer) read(p place, want *ir.Type, pos source.Pos) value {
	o := p.first()
	if o.typ == nil {
		l.infer(o, value{e: ir.Literal(cmp.Or(want, ir.Int), 0)}, pos)
	}
	switch {
	case !o.typ.modelled():
		l.refuseUndeclared(p, pos)
		return l.unknown(o.typ.name, pos)
	case o.typ.kind != scalar:
		return value{whole: &p}
	}
	e := l.chosen(p.choice)
	if p.outside != nil {
		stray := l.temp("value", e.Type)
		l.ifElse(p.outside, func() { l.emit(&ir.Stmt{Kind: ir.Free, Var: stray, Label: beyondBounds}) }, nil)
		e = ir.Apply(ir.Cond, p.outside, ir.Read(stray), e)
	}
	if p.part != nil {
		e = extract(e, p.shift, p.part)
	}
	if o.loose && e.Op == ir.Const && e.Type.Kind == ir.Integer {
		e = ir.As(looseType(e), e)
	}
	return value{e: e, loose: o.loose}
}

func (l *lowerer) chosen(c *choice) *ir.Expr {
	if l.spend(1); c.object != nil {
		return l.load(c.object)
	}
	return ir.Apply(ir.Cond, c.cond, l.chosen(c.yes), l.chosen(c.no))
}

// extract returns the bits of e from shift up, as the type part.
func extract(e *ir.Expr, shift int, part *ir.Type) *ir.Expr {
	if part.Kind == ir.Boolean {
		return ir.Apply(ir.Ne, ir.Apply(ir.And, e, ir.Literal(e.Type, e.Type.Wrap(1<<shift))), ir.Literal(e.Type, 0))
	}
	return ir.As(part, ir.Apply(ir.Shr, e, ir.Literal(ir.Int, ir.Value(shift))))
}

// deposit returns whole with the bits from shift up replaced by part.
func deposit(whole *ir.Expr, shift int, part *ir.Expr) *ir.Expr {
	t := whole.Type
	mask := (ir.Value(1)<<part.Type.Bits - 1) << shift
	kept := ir.Apply(ir.And, whole, ir.Literal(t, t.Wrap(^mask)))
	return ir.Apply(ir.Or, kept, ir.Apply(ir.Shl, ir.As(t, part), ir.Literal(ir.Int, ir.Value(shift))))
}

// infer gives o, which was declared without a type, that of v.
func (l *lowerer) infer(o *object, v value, pos source.Pos) {
	switch {
	case !o.role.hidden || o.role.pin:
		l.fail(pos, "%s is a VAR_IN_OUT, and no call has given it a variable", o.name)
	case v.unknown != "":
		o.typ = &dataType{kind: opaque, name: v.unknown}
	case v.whole != nil:
		o.typ = v.whole.typ()
	case v.e == nil:
		l.fail(pos, "this has no value")
	case v.loose && v.e.Type.Kind == ir.Integer:
		o.typ = scalarType(narrowest(v.e))
	default:
		o.typ = scalarType(v.e.Type)
	}
	o.inferred, o.loose = true, v.loose
	l.build(o)
}

// assign stores v, which comes from pos, at p.
func (l *lowerer) assign(p place, v value, pos source.Pos) {
	o := p.first()
	if o.typ == nil {
		l.infer(o, v, pos)
	}
	switch {
	case !o.typ.modelled():
		l.assignUnmodelled(p)
	case v.unknown != "" && p.part == nil:
		l.each(p, func(o *object) { l.free(o, v.unknown) })
	case o.typ.kind != scalar:
		l.copy(p, v, pos)
	default:
		if o.inferred && v.e != nil && !keeps(o.typ.scalar, v) {
			l.fail(pos, "the type of this loop of wires is not clear: put a variable in it")
		}
		l.store(p, l.convert(v, p.scalar(), pos))
	}
}

// keeps reports whether a variable of type t can hold v.
func keeps(t *ir.Type, v value) bool {
	return t.Kind != ir.Integer || v.e.Type.Kind != ir.Integer || holds(t, v.e)
}

func (l *lowerer) store(p place, e *ir.Expr) {
	if p.object == nil {
		e = l.share(e)
	}
	l.each(p, func(o *object) {
		if p.part != nil {
			l.set(l.writable(o), deposit(l.load(o), p.shift, e))
		} else {
			l.set(l.writable(o), e)
		}
	})
}

func (l *lowerer) writable(o *object) *ir.Var {
	switch {
	case o.v == nil:
		l.fail(l.pos, "%s is a constant, and cannot be written", o.name)
	case l.timerOutputs[o.v]:
		l.fail(l.pos, "%s is written only by calls of its timer", o.name)
	}
	return o.v
}

// copy assigns an array or a struct.
func (l *lowerer) copy(p place, v value, pos source.Pos) {
	if v.whole == nil {
		l.fail(pos, "%s is %s, and cannot be given %s", p.first().name, p.typ().name, v.typeName())
	}
	l.each(p, func(to *object) {
		l.each(*v.whole, func(from *object) {
			l.pairs(to, from, pos, func(to, from *object) { l.set(l.writable(to), l.load(from)) })
		})
		if v.whole.outside != nil {
			l.ifElse(v.whole.outside, func() { l.free(to, beyondBounds) }, nil)
		}
	})
}
