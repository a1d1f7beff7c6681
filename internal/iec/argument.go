package iec

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
)

// connect passes args to o, calls run unless EN is false, and copies the outputs.
func (l *lowerer) connect(o *object, args []syntax.Arg, run func()) {
	args, enable := slices.Clone(args), ir.True
	l.nameArguments(o.typ, args)
	var bound []*object
	for _, a := range args {
		switch _, declared := o.typ.field["EN"]; {
		case a.Out:
		case key(a.Name) == "EN" && !declared:
			enable = l.exprAs(a.Value, ir.Bool)
		default:
			bound = append(bound, l.passInput(o, a))
		}
	}
	eno := l.named(o, "ENO", l.pos)
	report := func(ok *ir.Expr) {
		if eno != nil && eno.v != nil && o.typ.fields[o.typ.field["ENO"]] == impliedENO {
			l.set(eno.v, ok)
		}
	}
	l.ifElse(enable, func() {
		report(ir.True)
		run()
	}, func() { report(ir.False) })
	for _, a := range args {
		if a.Out {
			v := l.read(placeOf(l.member(o, a.Name, a.Pos)), nil, a.Pos)
			if a.Negated {
				v = l.unary(syntax.Not, v, a.Pos)
			}
			l.assign(l.designator(a.Value), v, a.Pos)
		}
	}
	for _, pin := range bound {
		if pin.bound != nil {
			pin.bound.over = true
		}
	}
}

// nameArguments gives each argument the name of its pin. Those without one, and
// those named In1, In2 and so on as CODESYS does, go by position.
func (l *lowerer) nameArguments(t *dataType, args []syntax.Arg) {
	var inputs []string
	if len(args) > 0 {
		l.spend(len(t.fields) / 8)
		for _, d := range t.fields {
			if d.Section == syntax.Input || d.Section == syntax.InOut {
				inputs = append(inputs, d.Name)
			}
		}
	}
	position, given := 0, map[string]bool{}
	for i, a := range args {
		for position < len(inputs) && given[key(inputs[position])] {
			position++
		}
		_, declared := t.field[key(a.Name)]
		switch n, numbered := pinNumber(a.Name); {
		case a.Name == "" && position == len(inputs):
			l.fail(a.Pos, "%s takes only %d arguments", t.name, len(inputs))
		case a.Name == "":
			args[i].Name = inputs[position]
		case numbered && !declared && t.pou.Kind == syntax.Function && 1 <= n && n <= len(inputs):
			args[i].Name = inputs[n-1]
		}
		if k := key(args[i].Name); !a.Out {
			if given[k] {
				l.fail(a.Pos, "%s is given twice", args[i].Name)
			}
			given[k] = true
		}
	}
}

// pinNumber returns n for the name INn.
func pinNumber(name string) (int, bool) {
	digits, ok := strings.CutPrefix(key(name), "IN")
	n, err := strconv.Atoi(digits)
	return n, ok && err == nil
}

// passInput stores an argument in its pin, or binds an in-out, and returns the pin.
func (l *lowerer) passInput(o *object, a syntax.Arg) *object {
	pin := l.member(o, a.Name, a.Pos)
	switch d := o.typ.fields[o.typ.field[key(l.pinName(o.typ, a.Name))]]; {
	case d.Section != syntax.Input && d.Section != syntax.InOut && (d.Section != syntax.Local || l.dialect.Name != "codesys"):
		l.fail(a.Pos, "%s is not an input of %s; an output is passed with =>", a.Name, o.typ.name)
	case isByReference(d) && !o.role.root:
		l.bind(o, pin, d, a)
	case !pin.typ.modelled():
		l.pass(a.Value, pin.typ.leads())
	default:
		to := placeOf(pin)
		l.assign(to, l.expr(a.Value, to.scalar()), a.Value.At())
	}
	return pin
}

func (l *lowerer) bind(o, pin *object, d *syntax.VarDecl, a syntax.Arg) {
	if _, isText := a.Value.(*syntax.Text); isText {
		l.rebind(pin, placeOf(&object{name: pin.name, typ: l.namedType("STRING")}))
		return
	}
	p := l.designator(a.Value)
	var t *dataType
	l.within(o, func() {
		if t = l.resolve(d.Type); d.Section != syntax.InOut {
			t = l.resolve(cmp.Or(d.Type.Elem, d.Type))
		}
	})
	if have := p.typ(); have == nil {
		p.object.typ = t
		l.build(p.object)
	} else if have.modelled() && t.modelled() && (have.kind != t.kind || t.kind == scalar && !t.scalar.Like(p.scalar())) {
		l.fail(a.Pos, "%s needs a variable of type %s, not %s", a.Name, t.name, have.name)
	}
	l.rebind(pin, p)
}

func (l *lowerer) rebind(pin *object, p place) {
	if pin.bound == nil {
		pin.bound, l.inOuts = &binding{place: p}, append(l.inOuts, pin)
	}
	b := pin.bound
	b.varies = b.varies || p.object == nil || p.outside != nil || p.object != b.object || p.shift != b.shift || p.object.role.class == ir.Temp
	b.place, b.over = p, false
}

// checkInOuts refuses an in-out whose variable depends on which call came last.
func (l *lowerer) checkInOuts() {
	for _, pin := range l.inOuts {
		if pin.bound.reused && pin.bound.varies {
			l.fail(pin.role.pos, "the VAR_IN_OUT %s is used outside a call that passes it, but is not always the same variable", pin.name)
		}
	}
}
