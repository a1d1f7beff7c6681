package iec

import (
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// initialise gives o its initial value. own is false for the default of a scalar type.
func (l *lowerer) initialise(o *object, x syntax.Expr, own bool) {
	l.enter()
	defer l.leave()
	switch init := x.(type) {
	case *syntax.ArrayInit:
		if o.typ.modelled() {
			l.initialiseArray(o, init, own)
		}
		return
	case *syntax.StructInit:
		for _, f := range init.Fields {
			if o.typ.modelled() {
				l.initialise(l.member(o, f.Name, f.Pos), f.Value, own)
			}
		}
		return
	}
	switch {
	case o.typ == nil:
		l.fail(x.At(), "%s cannot have an initial value", o.name)
	case o.typ.leads():
		l.discard(func() { l.pass(x, true) })
	case !o.typ.modelled():
	case o.typ.kind == scalar:
		l.setInitial(o, l.initialValue(x, o.typ.scalar), own)
	default:
		l.pairs(o, l.designator(x).only(l, x.At()), x.At(), func(to, from *object) {
			l.setInitial(to, l.evaluate(ir.As(to.typ.scalar, l.load(from)), x.At()), own)
		})
	}
}

func (l *lowerer) setInitial(o *object, value ir.Value, own bool) {
	if l.timerOutputs[o.v] && value != 0 {
		l.fail(o.role.pos, "%s is written only by calls of its timer, and cannot have an initial value", o.name)
	}
	if o.v != nil {
		o.v.Init, o.v.HasInit = value, o.v.HasInit || own
		return
	}
	o.value = ir.Literal(o.typ.scalar, value)
	l.aliases.add(o)
}

func (l *lowerer) initialiseArray(o *object, x *syntax.ArrayInit, own bool) {
	if o.typ.kind != array {
		l.fail(x.Pos, "%s is not an array", o.name)
	}
	items := o.items
	for len(x.Items) > 0 && items[0].typ.kind == array && !isArrayInit(x.Items[0].Value) && (items[0].typ.row || syntax.Path(x.Items[0].Value) == "") {
		var flat []*object
		for _, row := range items {
			flat = append(flat, row.items...)
		}
		items = flat
	}
	for _, r := range x.Items {
		count := ir.Value(1)
		if r.Count != nil {
			count = l.constant(r.Count, ir.LInt)
		}
		if count < 0 || count > ir.Value(len(items)) {
			l.fail(x.Pos, "there are more initial values than %s has elements", o.name)
		}
		for _, item := range items[:count] {
			if r.Value != nil {
				l.initialise(item, r.Value, own)
			}
		}
		items = items[count:]
	}
	o.leaves(func(leaf *object) { // the elements left out are given their default
		if leaf.v != nil && own {
			leaf.v.HasInit = true
		}
	})
}

func isArrayInit(x syntax.Expr) bool {
	_, ok := x.(*syntax.ArrayInit)
	return ok
}

// initialValue evaluates x before the first scan. It may read other variables.
func (l *lowerer) initialValue(x syntax.Expr, t *ir.Type) ir.Value {
	var e *ir.Expr
	l.discard(func() { e = l.exprAs(x, t) })
	return l.evaluate(e, x.At())
}

func (l *lowerer) evaluate(e *ir.Expr, pos source.Pos) ir.Value {
	return ir.Eval(e, func(v *ir.Var) ir.Value {
		if v.Class == ir.Temp || v.Class == ir.Input {
			l.fail(pos, "this value is not constant")
		}
		return v.Init
	})
}

// constant evaluates x, which may use literals and constants only.
func (l *lowerer) constant(x syntax.Expr, t *ir.Type) ir.Value {
	var e *ir.Expr
	l.discard(func() { e = l.exprAs(x, t) })
	if e.Op != ir.Const {
		l.fail(x.At(), "this value is not constant")
	}
	return e.Value
}

// pairs visits the matching scalars of two objects of the same shape.
func (l *lowerer) pairs(a, b *object, pos source.Pos, visit func(a, b *object)) {
	l.spend(1)
	switch {
	case a.typ == nil || b.typ == nil || !a.typ.modelled() && !b.typ.modelled():
	case a.typ.kind != b.typ.kind || len(a.items) != len(b.items) || len(a.typ.fields) > 0 && a.typ.fields[0] != b.typ.fields[0],
		a.typ.kind == scalar && !a.typ.scalar.Like(b.typ.scalar):
		l.fail(pos, "%s and %s have different types", a.name, b.name)
	case a.typ.kind == scalar:
		visit(a, b)
	default:
		for i := range a.items {
			l.pairs(a.items[i], b.items[i], pos, visit)
		}
	}
}
