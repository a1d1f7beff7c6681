package iec

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// place is what a designator such as a[i].x.3 stands for.
type place struct {
	*choice
	// outside, if not nil, is the condition that an index is beyond its array.
	outside *ir.Expr
	// part, if not nil, is the type of the bits from shift up that are meant.
	part  *ir.Type
	shift int
	// inside is set for a part of something that is not modelled.
	inside bool
}

// choice is an object or, where an index is not constant, a choice of objects.
type choice struct {
	object  *object
	cond    *ir.Expr
	yes, no *choice
}

func placeOf(o *object) place {
	if o.bound != nil {
		o.bound.reused = o.bound.reused || o.bound.over
		return o.bound.place
	}
	return place{choice: &choice{object: o}}
}

// first returns one of the objects, which all have the same type.
func (c *choice) first() *object {
	for c.object == nil {
		c = c.yes
	}
	return c.object
}

func (c *choice) typ() *dataType { return c.first().typ }

// scalar returns the type of the place, or nil if it has none or is no scalar.
func (p place) scalar() *ir.Type {
	if t := p.typ(); p.part == nil && t != nil {
		return t.scalar
	}
	return p.part
}

// only returns the object of a place that is known at compile time.
func (p place) only(l *lowerer, pos source.Pos) *object {
	if p.object == nil || p.outside != nil || p.part != nil || p.object.typ == nil {
		l.fail(pos, "this must be a whole variable, with constant indices")
	}
	return p.object
}

// refine returns c with each object replaced.
func (c *choice) refine(by func(*object) *choice) *choice {
	if c.object != nil {
		return by(c.object)
	}
	return &choice{cond: c.cond, yes: c.yes.refine(by), no: c.no.refine(by)}
}

// each emits what f emits for the object that is chosen at run time.
func (l *lowerer) each(p place, f func(*object)) {
	var walk func(c *choice)
	walk = func(c *choice) {
		if c.object != nil {
			f(c.object)
			return
		}
		l.ifElse(c.cond, func() { walk(c.yes) }, func() { walk(c.no) })
	}
	if p.outside == nil {
		walk(p.choice)
		return
	}
	l.ifElse(ir.Apply(ir.Not, p.outside), func() { walk(p.choice) }, nil)
}

// designator returns the place that x names.
func (l *lowerer) designator(x syntax.Expr) place {
	p, ok := l.find(x)
	if !ok {
		l.unknownName(x)
	}
	return p
}

// find is designator, but reports false if x does not start with a variable.
func (l *lowerer) find(x syntax.Expr) (place, bool) {
	if l.query {
		return l.findSignal(x)
	}
	l.spend(1)
	switch x := x.(type) {
	case *syntax.Member:
		if p, ok := l.find(x.X); ok {
			return l.selection(p, x), true
		}
	case *syntax.Index:
		p, ok := l.find(x.X)
		for _, index := range x.Indices {
			if ok {
				p = l.element(p, index)
			}
		}
		return p, ok
	case *syntax.Deref:
		p, ok := l.find(x.X)
		if ok && key(syntax.Path(x.X)) != "THIS" {
			if p.inside = true; p.typ() == nil || p.typ().modelled() {
				l.fail(x.Pos, "%s is not a pointer", p.first().name)
			}
		}
		return p, ok
	}
	if o := l.lookup(syntax.Path(x), x.At()); o != nil {
		return placeOf(o), true
	}
	return place{}, false
}

// lookup returns the variable or the program with a name, or nil.
func (l *lowerer) lookup(name string, pos source.Pos) *object {
	if name == "" {
		return nil
	}
	for s := l.scope; s != nil; s = s.outer {
		if o := l.named(s, name, pos); o != nil {
			return o
		}
	}
	if o := l.named(l.globals, name, pos); o != nil {
		return o
	}
	switch u := l.pous[key(name)]; {
	case name[0] == '%':
		return l.direct(name, pos)
	case key(name) == "THIS" && l.self() != l.globals:
		return l.self()
	case u != nil && u.Kind == syntax.Program && l.programs[key(name)] == nil:
		o := &object{name: u.Name, typ: l.blockType(u), role: role{pos: u.Pos}}
		l.programs[key(name)] = o
		l.build(o)
	}
	return l.programs[key(name)]
}

// self returns the instance whose body, method or action is being lowered.
func (l *lowerer) self() *object { return cmp.Or(l.scope.outer, l.scope) }

func (l *lowerer) unknownName(x syntax.Expr) {
	if l.query {
		l.unknownSignal(x)
	}
	for {
		switch inner := x.(type) {
		case *syntax.Member:
			if !l.isQualifier(syntax.Path(inner.X)) {
				x = inner.X
				continue
			}
		case *syntax.Index:
			x = inner.X
			continue
		case *syntax.Deref:
			x = inner.X
			continue
		}
		break
	}
	name := syntax.Path(x)
	if name == "" {
		l.fail(x.At(), "this is not a variable")
	}
	known := l.visibleNames()
	for k, types := range l.enums {
		for _, v := range types[0].Values {
			if key(v.Name) == k {
				known = append(known, v.Name)
			}
		}
	}
	l.fail(x.At(), "unknown name %q%s", name, source.Suggest(name, known))
}

// isQualifier reports whether name is a type or a list of globals.
func (l *lowerer) isQualifier(name string) bool {
	return l.typeDecls[key(name)] != nil || name != "" && slices.ContainsFunc(l.project.Globals, func(d *syntax.VarDecl) bool { return key(d.List) == key(name) })
}

func (l *lowerer) visibleNames() []string {
	names := fieldNames(l.globals.typ)
	for s := l.scope; s != nil; s = s.outer {
		names = append(names, fieldNames(s.typ)...)
	}
	return names
}

func fieldNames(t *dataType) []string {
	var names []string
	for _, d := range t.fields {
		if !d.Hidden {
			names = append(names, d.Name)
		}
	}
	return names
}

// member returns the field of o with a name.
func (l *lowerer) member(o *object, name string, pos source.Pos) *object {
	if o.typ == nil {
		l.fail(pos, "%s has no %s here", o.name, name)
	}
	m := l.named(o, l.pinName(o.typ, name), pos)
	if m == nil {
		l.fail(pos, "%s has no %q%s", o.name, name, source.Suggest(name, fieldNames(o.typ)))
	}
	return m
}

func (l *lowerer) selection(p place, x *syntax.Member) place {
	switch t := p.typ(); {
	case t != nil && !t.modelled():
		p.inside = true
		return p
	case p.scalar() != nil:
		return l.bits(p, x)
	case p.object != nil && p.outside == nil:
		return placeOf(l.member(p.object, x.Name, x.Pos))
	}
	p.choice = p.refine(func(o *object) *choice {
		l.spend(1)
		return &choice{object: l.member(o, x.Name, x.Pos)}
	})
	return p
}

var partForm = regexp.MustCompile(`^(?:%([XBWD]))?(\d{1,2})$`)

// bits selects a bit, a byte or a word of an integer.
func (l *lowerer) bits(p place, x *syntax.Member) place {
	whole, name := p.scalar(), x.Name
	if o := l.lookupConstant(name); o != nil {
		name = strconv.FormatInt(int64(o.Value), 10)
	}
	m := partForm.FindStringSubmatch(key(name))
	if m == nil || whole.Kind != ir.Integer {
		l.fail(x.Pos, "%s is %s, and has no %q", p.first().name, whole.Name, x.Name)
	}
	n, _ := strconv.Atoi(m[2])
	part := sizeTypes[cmp.Or(m[1], "X")]
	if (n+1)*part.Bits > whole.Bits {
		l.fail(x.Pos, "%s has only %d bits", p.first().name, whole.Bits)
	}
	p.part, p.shift = part, p.shift+n*part.Bits
	return p
}

// lookupConstant returns the value of the constant that numbers a bit, or nil.
func (l *lowerer) lookupConstant(name string) *ir.Expr {
	if l.query || partForm.MatchString(key(name)) {
		return nil
	}
	if o := l.lookup(name, l.pos); o != nil {
		return o.value
	}
	return nil
}

// element indexes an array. An index that is not constant makes a balanced tree.
func (l *lowerer) element(p place, x syntax.Expr) place {
	t, v := p.typ(), l.expr(x, nil)
	switch {
	case t != nil && !t.modelled():
		p.inside = true
		return p
	case t == nil || t.kind != array:
		l.fail(x.At(), "%s is not an array, or has fewer dimensions", p.first().name)
	case v.unknown != "":
		v = value{e: l.convert(v, ir.DInt, x.At())}
	case v.e == nil || v.e.Type.Kind != ir.Integer:
		l.fail(x.At(), "an index is an integer, not %s", v.typeName())
	}
	index := value{e: l.snapshot(v.e)}
	compare := func(op syntax.Op, n int64) *ir.Expr {
		e := l.operate(op, index, number(n), x.At()).e
		return decided(e, index.e, op, n)
	}
	if outside := ir.AnyOf(compare(syntax.Lt, t.low), compare(syntax.Gt, t.low+t.count-1)); outside.Op != ir.Const || outside.Value != 0 {
		if _, literal := x.(*syntax.Int); literal {
			l.fail(x.At(), "the index of %s runs from %d to %d", p.first().name, t.low, t.low+t.count-1)
		}
		if p.outside = ir.AnyOf(cmp.Or(p.outside, ir.False), outside); !l.dead {
			l.warn(x.At(), "an index beyond the bounds of its array is taken to read any value, and to write nothing")
		}
	}
	p.choice = p.refine(func(o *object) *choice { return l.pick(o.items, t.low, compare) })
	return p
}

// decided returns FALSE for the test e of index against n, if no value of the
// index's type passes it.
func decided(e, index *ir.Expr, op syntax.Op, n int64) *ir.Expr {
	least, greatest := index.Type.Extent()
	if op == syntax.Lt && int64(least) >= n || op == syntax.Gt && greatest > 0 && int64(greatest) <= n {
		return ir.False
	}
	return e
}

func (l *lowerer) pick(items []*object, low int64, compare func(syntax.Op, int64) *ir.Expr) *choice {
	l.spend(2)
	if len(items) == 1 {
		return &choice{object: items[0]}
	}
	half := len(items) / 2
	middle := low + int64(half)
	switch cond := compare(syntax.Lt, middle); {
	case cond.Op != ir.Const:
		return &choice{cond: cond, yes: l.pick(items[:half], low, compare), no: l.pick(items[half:], middle, compare)}
	case cond.Value != 0:
		return l.pick(items[:half], low, compare)
	}
	return l.pick(items[half:], middle, compare)
}
