package iec

import (
	"math"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// value is the result of an expression: a scalar, an array or struct, something
// that is not modelled, or nothing at all.
type value struct {
	e *ir.Expr
	// loose marks a number that takes the type of what it meets.
	loose   bool
	whole   *place
	unknown string
}

func number(n int64) value { return value{e: ir.Literal(ir.LInt, ir.Value(n)), loose: true} }

func (v value) typeName() string {
	switch {
	case v.whole != nil:
		return v.whole.typ().name
	case v.e == nil:
		return "a call that has no result"
	case v.loose && v.e.Type.Kind == ir.Integer:
		return "a whole number"
	case v.loose:
		return "a number with a fraction"
	}
	return v.e.Type.Name
}

// firm returns the type of a scalar that is not loose, or else fallback.
func (v value) firm(fallback *ir.Type) *ir.Type {
	if v.e == nil || v.loose {
		return fallback
	}
	return v.e.Type
}

func (l *lowerer) exprAs(x syntax.Expr, t *ir.Type) *ir.Expr {
	return l.convert(l.expr(x, t), t, x.At())
}

// expr lowers x. want, which may be nil, only helps to tell what a name means.
func (l *lowerer) expr(x syntax.Expr, want *ir.Type) value {
	l.enter()
	defer l.leave()
	switch x := x.(type) {
	case *syntax.Bool:
		return value{e: ir.Literal(ir.Bool, ir.Truth(x.Value))}
	case *syntax.Int:
		if x.Value > math.MaxInt64 {
			return value{e: ir.Literal(ir.ULInt, ir.Value(x.Value)), loose: true}
		}
		return number(int64(x.Value))
	case *syntax.Real:
		return value{e: ir.Literal(ir.LReal, ir.LReal.FromFloat(x.Value)), loose: true}
	case *syntax.Duration:
		return value{e: ir.Literal(ir.Time, ir.Value(x.Value))}
	case *syntax.Typed:
		return l.typed(x)
	case *syntax.Unary:
		v := l.expr(x.X, want)
		if x.Op == syntax.Not && want == ir.Bool && v.loose && v.e.Op == ir.Const && isBit(v.e) {
			v = value{e: ir.As(ir.Bool, v.e)}
		}
		return l.unary(x.Op, v, x.Pos)
	case *syntax.Binary:
		return l.binary(x, want)
	case *syntax.Call:
		return l.call(x, want)
	case *syntax.ArrayInit, *syntax.StructInit:
		l.fail(x.At(), "a list of values can only be the initial value of an array or a struct")
	}
	return l.variable(x, want)
}

// variable lowers a designator, a property, a value of an enumeration or a string.
func (l *lowerer) variable(x syntax.Expr, want *ir.Type) value {
	if getter, ok := l.property(x, "GET"); ok {
		return l.invoke(getter, nil, x.At())
	}
	p, found := l.find(x)
	name := syntax.Path(x)
	if c := l.enumerator(want, name); c != nil && (!found || p.scalar() != want) {
		return value{e: c}
	}
	if found {
		return l.read(p, want, x.At())
	}
	if _, isText := x.(*syntax.Text); isText && !l.query {
		return l.unknown("a string", x.At())
	}
	if c := l.anyEnumerator(name, x.At()); c != nil {
		return value{e: c}
	}
	if key(name) == "NULL" {
		return l.unknown(syntax.Pointer, x.At())
	}
	l.unknownName(x)
	return value{}
}

// enumerator returns the value of t with a name, or nil. t may be nil.
func (l *lowerer) enumerator(t *ir.Type, name string) *ir.Expr {
	if t == nil || name == "" {
		return nil
	}
	l.spend(len(t.Enum) / 32)
	for _, e := range t.Enum {
		if strings.EqualFold(e.Name, name) {
			return ir.Literal(t, e.Value)
		}
	}
	return nil
}

// anyEnumerator returns the value with a name such as Idle or Mode.Idle, or nil.
func (l *lowerer) anyEnumerator(name string, pos source.Pos) *ir.Expr {
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
		return l.enumerator(l.scalarNamed(name[:dot]), name[dot+1:])
	}
	var found *ir.Expr
	for _, t := range l.enumsWith(name) {
		c := l.enumerator(t, name)
		if found != nil && c != nil {
			l.fail(pos, "%s is a value of both %s and %s: write %s#%s", name, found.Type.Name, t.Name, t.Name, name)
		}
		if c != nil {
			found = c
		}
	}
	return found
}

// enumsWith returns enumerations, among them those that have a value with a name.
func (l *lowerer) enumsWith(name string) []*ir.Type {
	if l.query {
		return l.programEnums()
	}
	var types []*ir.Type
	for _, t := range l.enums[key(name)] {
		if d := l.enumDecls[t]; d != nil {
			types = append(types, l.namedType(d.Name).scalar)
		} else {
			types = append(types, l.resolve(t).scalar)
		}
	}
	return types
}

// scalarNamed returns the scalar type with a name, or nil.
func (l *lowerer) scalarNamed(name string) *ir.Type {
	if !l.query {
		return l.namedType(name).scalar
	}
	if t := elementary[key(name)]; t != nil {
		return t
	}
	for _, t := range l.programEnums() {
		if key(t.Name) == key(name) {
			return t
		}
	}
	return nil
}

func (l *lowerer) typed(x *syntax.Typed) value {
	t := l.scalarNamed(x.Type)
	switch name := syntax.Path(x.X); {
	case t == nil && unmodelledTypes[key(x.Type)] != "":
		return l.unknown(unmodelledTypes[key(x.Type)], x.Pos)
	case t == nil:
		l.fail(x.Pos, "unknown type %q%s", x.Type, l.suggestType(x.Type))
	case name != "":
		c := l.enumerator(t, name)
		if c == nil {
			l.fail(x.Pos, "%s has no value %q%s", x.Type, name, source.Suggest(name, enumNames(t)))
		}
		return value{e: c}
	}
	return value{e: l.exprAs(x.X, t)}
}

func enumNames(types ...*ir.Type) []string {
	var names []string
	for _, t := range types {
		for _, e := range t.Enum {
			names = append(names, e.Name)
		}
	}
	return names
}

func (l *lowerer) binary(x *syntax.Binary, want *ir.Type) value {
	switch x.Op {
	case syntax.AndThen, syntax.OrElse:
		return l.shortCircuit(x)
	case syntax.Eq, syntax.Ne, syntax.Lt, syntax.Le, syntax.Gt, syntax.Ge:
		want = nil
		if not, ok := x.X.(*syntax.Unary); ok && not.Op == syntax.Not && l.query && l.expr(not.X, nil).firm(ir.Int).Kind != ir.Boolean {
			l.fail(not.Pos, "NOT binds tighter than %s: write NOT (a %s b)", x.Op, x.Op)
		}
	}
	if name, ok := x.X.(*syntax.Name); ok && l.isTypeless(name) {
		right := l.expr(x.Y, want)
		return l.operate(x.Op, l.expr(x.X, right.firm(want)), right, x.Pos)
	}
	sides := []syntax.Expr{x.X, x.Y}
	operands := l.operands(sides, want)
	for i, side := range sides { // NOT 16#FF has as many bits as what it is compared with
		if not, ok := side.(*syntax.Unary); ok && not.Op == syntax.Not && isComparison(operators[x.Op]) {
			operands[i] = masked(operands[i], operands[1-i])
		}
	}
	return l.operate(x.Op, operands[0], operands[1], x.Pos)
}

// isTypeless reports whether a name needs the other operand to tell its type.
func (l *lowerer) isTypeless(name *syntax.Name) bool {
	p, ok := l.find(name)
	return !ok || p.typ() == nil
}

// operands lowers expressions from left to right. If one writes a variable that
// an earlier one read, the earlier keeps the value that it had.
func (l *lowerer) operands(xs []syntax.Expr, want *ir.Type) []value {
	values := make([]value, len(xs))
	for i, x := range xs {
		older := len(l.prog.Vars)
		effects := l.collect(func() { values[i] = l.expr(x, want) })
		if i > 0 && l.hasEffects(effects, l.prog.Vars[older:]) {
			for j, v := range values[:i] {
				if v.e != nil && !v.loose {
					values[j].e = l.snapshot(v.e)
				}
			}
		}
		l.out, want = append(l.out, effects...), values[i].firm(want)
	}
	return values
}

// hasEffects reports whether body changes anything but its own variables.
func (l *lowerer) hasEffects(body []*ir.Stmt, own []*ir.Var) (found bool) {
	isOwn := map[*ir.Var]bool{}
	for _, v := range own {
		isOwn[v] = true
	}
	ir.Walk(body, func(s *ir.Stmt) {
		l.spend(1)
		s.Writes(func(v *ir.Var) { found = found || !isOwn[v] })
	})
	return found
}

func (l *lowerer) shortCircuit(x *syntax.Binary) value {
	op, left := ir.And, l.exprAs(x.X, ir.Bool)
	if x.Op == syntax.OrElse {
		op = ir.Or
	}
	var right *ir.Expr
	if effects := l.branch(func() { right = l.exprAs(x.Y, ir.Bool) }); len(effects) > 0 {
		left = l.snapshot(left)
		if op == ir.And {
			l.emit(ir.When(left, effects...))
		} else {
			l.emit(ir.When(ir.Apply(ir.Not, left), effects...))
		}
	}
	return value{e: ir.Apply(op, left, right)}
}
