package iec

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// callee is a function, or a method or action with the instance that it runs on.
type callee struct {
	pou, owner *syntax.POU
	self       place
}

func (l *lowerer) call(x *syntax.Call, want *ir.Type) value {
	name := syntax.Path(x.Fun)
	if l.query {
		return l.callStandard(name, x, want)
	}
	if c, ok := l.findMethod(x.Fun, ""); ok && c.pou.Kind == syntax.Action && len(x.Args) > 0 { // it has its owner's pins
		l.each(c.self, func(o *object) {
			c.self = placeOf(o)
			l.connect(o, x.Args, func() { l.invoke(c, nil, x.Pos) })
		})
		return value{}
	} else if ok {
		return l.invoke(c, x.Args, x.Pos)
	}
	if base := l.super(x.Fun); base != nil {
		l.connect(l.self(), x.Args, func() { l.runBody(l.self(), base) })
		return value{}
	}
	// A variable that is no instance does not hide a function of its name.
	if p, ok := l.find(x.Fun); ok && p.typ() != nil && p.typ().kind >= block {
		return l.callInstance(p, x)
	}
	if u := l.pous[key(name[strings.LastIndexByte(name, '.')+1:])]; u != nil && u.Kind == syntax.Function {
		return l.invoke(callee{pou: u}, x.Args, x.Pos)
	}
	return l.callStandard(name, x, want)
}

// callUndeclared lowers a call of what is not known. It refuses one that is
// more likely a mistake than a function of a library.
func (l *lowerer) callUndeclared(name string, x *syntax.Call) value {
	if l.query {
		l.fail(x.Pos, "unknown function %q%s", name, source.Suggest(name, slices.Collect(maps.Keys(functions))))
	}
	if p, ok := l.find(x.Fun); ok || name == "" {
		if !ok {
			l.unknownName(x.Fun)
		}
		l.fail(x.Pos, "%s is not a function or an instance of a block, and cannot be called", p.first().name)
	}
	if l.namedType(name).kind == block {
		l.fail(x.Pos, "%s is a type of block: declare an instance of it, and call that", name)
	}
	if seen := "function " + key(name); !l.warned[seen] {
		l.warned[seen] = true
		if hint := l.hint(func() string { return source.Suggest(name, l.instanceNames()) }); hint != "" {
			l.fail(x.Pos, "unknown name %q%s", name, hint)
		}
		if hint := l.hint(func() string { return source.Suggest(name, pouNames(l.project.POUs)) }); hint != "" {
			l.warn(x.Pos, "%s is not declared%s", name, hint)
		}
	}
	return l.callUnknown(name, x.Args, x.Pos)
}

func (l *lowerer) instanceNames() []string {
	var names []string
	for _, s := range []*object{l.scope, l.self(), l.globals} {
		for i, o := range s.items {
			if o != nil && o.typ != nil && o.typ.kind == block && !o.role.hidden {
				names = append(names, s.typ.fields[i].Name)
			}
		}
	}
	return names
}

// super returns the block that x names if it is SUPER or SUPER^, or nil.
func (l *lowerer) super(x syntax.Expr) *syntax.POU {
	if deref, ok := x.(*syntax.Deref); ok {
		x = deref.X
	}
	if key(syntax.Path(x)) != "SUPER" || l.flow.pou == nil || l.flow.pou.Extends == "" {
		return nil
	}
	return l.lineage(l.flow.pou)[1]
}

// findMethod returns the method or action that x names, with prefix before its name.
func (l *lowerer) findMethod(x syntax.Expr, prefix string) (c callee, ok bool) {
	var name string
	var class *syntax.POU
	switch x := x.(type) {
	case *syntax.Name:
		name, c.self, class = x.Name, placeOf(l.self()), l.self().typ.pou
	case *syntax.Member:
		name, c.self, class = x.Name, placeOf(l.self()), l.super(x.X)
		if class == nil && l.methodNames[key(prefix+name)] {
			if c.self, ok = l.find(x.X); ok && c.self.typ() != nil {
				class = c.self.typ().pou
			}
		}
	}
	if class != nil && l.methodNames[key(prefix+name)] {
		c.pou, c.owner = l.method(class, prefix+name)
	}
	return c, c.pou != nil
}

// property returns the accessor, "GET" or "SET", of the property that x names.
func (l *lowerer) property(x syntax.Expr, accessor string) (callee, bool) {
	if l.query || len(l.methodNames) == 0 {
		return callee{}, false
	}
	if name, ok := x.(*syntax.Name); ok && l.lookup(name.Name, name.Pos) != nil {
		return callee{}, false
	}
	return l.findMethod(x, accessor+" ")
}

func (l *lowerer) callInstance(p place, x *syntax.Call) value {
	if t := p.typ(); !t.modelled() {
		v := l.callUnknown(t.name, x.Args, x.Pos)
		if t.leads() {
			l.writeThroughPointer()
		}
		return v
	}
	l.each(p, func(o *object) {
		l.group(o.name, func() {
			l.connect(o, x.Args, func() { l.runInstance(o) })
		})
	})
	return value{}
}

// invoke inlines a function, a method or an action. Each call has its own variables.
func (l *lowerer) invoke(c callee, args []syntax.Arg, pos source.Pos) value {
	t := l.blockType(c.pou)
	frame := &object{
		name: c.pou.Name + "#" + strconv.Itoa(l.made), typ: t,
		role: role{class: ir.Temp, hidden: true, member: true, pos: pos},
	}
	if c.owner != nil {
		frame.outer = c.self.first()
	}
	l.build(frame)
	l.group(c.pou.Name, func() {
		for i, d := range t.fields {
			if !isShared(d) && d.Section < syntax.Static {
				l.reset(frame.items[i], l.whiles > 0)
			}
		}
		l.connect(frame, args, func() {
			if c.owner == nil {
				l.runBody(frame, c.pou)
				return
			}
			l.each(c.self, func(self *object) {
				if self != frame.outer && slices.ContainsFunc(t.fields, func(d *syntax.VarDecl) bool { return d.Section == syntax.Instanced }) {
					l.fail(pos, "a method with VAR_INST cannot be called through an index that is not constant")
				}
				frame.outer = self
				l.runMethod(frame, c)
			})
		})
	})
	if result := l.named(frame, strings.TrimPrefix(c.pou.Name, "GET "), pos); result != nil && result.typ != nil {
		return l.read(placeOf(result), nil, pos)
	}
	return value{}
}

// reset gives the variables of o their initial values. Without store they have
// them already.
func (l *lowerer) reset(o *object, store bool) {
	o.leaves(func(leaf *object) {
		switch {
		case leaf.v == nil:
		case store:
			l.set(leaf.v, ir.Literal(leaf.v.Type, leaf.v.Init))
		default:
			l.learn(leaf.v, ir.Literal(leaf.v.Type, leaf.v.Init))
		}
	})
}

// runInstance lowers one call of a block instance or a program.
func (l *lowerer) runInstance(o *object) {
	if o.timer != nil {
		l.emit(&ir.Stmt{Kind: ir.Call, Timer: o.timer, Expr: l.load(o.items[timerIN]), Preset: l.load(o.items[timerPT])})
		return
	}
	restore := map[int]*ir.Expr{}
	for i, d := range o.typ.fields {
		switch {
		case d.Section == syntax.Temp && (o.calls > 0 || l.whiles > 0):
			l.reset(o.items[i], true)
		case d.Edge != "" && o.items[i].v != nil:
			pin, trigger := o.items[i], l.member(o, d.Name+"#edge", d.Pos)
			l.assign(placeOf(l.member(trigger, "CLK", d.Pos)), value{e: l.load(pin)}, d.Pos)
			l.runInstance(trigger)
			l.set(pin.v, l.load(l.member(trigger, "Q", d.Pos)))
			restore[i] = ir.Read(l.member(trigger, "CLK", d.Pos).v)
		}
	}
	o.calls++
	l.runBody(o, o.typ.pou)
	for _, i := range slices.Sorted(maps.Keys(restore)) {
		l.set(o.items[i].v, restore[i])
	}
}

func (l *lowerer) runBody(scope *object, u *syntax.POU) {
	l.runMethod(scope, callee{pou: u, owner: u})
}

// runMethod lowers the body of a POU, with names resolved in scope.
func (l *lowerer) runMethod(scope *object, c callee) {
	u := c.pou
	switch {
	case u.Chart != nil:
		l.fail(u.Pos, "the chart of %s has not been translated", u.Name)
	case l.active[u]:
		l.fail(l.pos, "%s calls itself, and recursion is not supported", u.Name)
	case u.NoBody:
		l.freeOutputs(scope)
		return
	}
	l.active[u] = true
	outer := l.flow
	l.flow = flow{pou: c.owner, ret: &target{name: "return"}}
	l.within(scope, l.later(u.Body))
	l.land(l.flow.ret)
	l.flow = outer
	delete(l.active, u)
}

func (l *lowerer) freeOutputs(o *object) {
	v := l.unknown(o.typ.name, l.pos)
	for i, d := range o.typ.fields {
		if pin := o.items[i]; d.Section == syntax.Output || d == impliedENO || pin.bound != nil {
			l.assign(placeOf(pin), v, l.pos)
		}
	}
}
