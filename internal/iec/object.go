package iec

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// object is a declared variable of any type, a part of one, or a call in progress.
type object struct {
	name string
	typ  *dataType // nil until it is inferred
	role role

	v        *ir.Var  // of a scalar
	value    *ir.Expr // of a scalar that is constant
	inferred bool     // the type came from its use
	loose    bool     // ... from a number of no particular type

	items []*object // the elements, or the fields; nil for those not made yet
	timer *ir.Timer
	calls int      // of an instance, so far
	outer *object  // of a method's call: the instance
	bound *binding // of an in-out
}

// binding is the variable that a call passed to an in-out. It stays after the
// call, which is right only if every call passes the same.
type binding struct {
	place
	over   bool // the call has ended
	reused bool // the in-out is used outside a call that passes it
	varies bool
}

// role says what sort of variables an object has.
type role struct {
	class                    ir.Class
	hidden, member, constant bool
	pin                      bool // an input of a block or a function
	root                     bool // the globals, or a POU that is run: its fields go by their own names
	comment                  string
	pos                      source.Pos
}

// storage holds the objects that are not part of another.
type storage struct {
	globals  *object
	programs map[string]*object // by the key of the POU, and of the instance
	statics  map[static]*object
	located  map[string]*object // by address
	// rootNames counts the POUs being run that declare each name.
	rootNames map[string]int
	names     map[string]bool // of the variables
	aliases   aliases
	inOuts    []*object
	// making holds the declarations whose objects are being made, to refuse a cycle.
	making map[*syntax.VarDecl]bool
	made   int
}

// static is a variable that outlasts the calls of its POU. owner may be nil.
type static struct {
	decl  *syntax.VarDecl
	owner *object
}

func newStorage() storage {
	return storage{
		programs: map[string]*object{}, statics: map[static]*object{}, located: map[string]*object{},
		rootNames: map[string]int{}, names: map[string]bool{}, making: map[*syntax.VarDecl]bool{},
		aliases: aliases{signals: map[string]ir.Signal{}, heads: map[string]string{}},
	}
}

// leaves visits the scalars of o, and the timers, which count as one.
func (o *object) leaves(visit func(*object)) {
	if o.v != nil || o.value != nil || o.timer != nil {
		visit(o)
	}
	for i, item := range o.items {
		if item != nil && (o.typ.kind != block || !isShared(o.typ.fields[i])) {
			item.leaves(visit)
		}
	}
}

// build makes the variables of o, which has its name, type and role.
func (l *lowerer) build(o *object) {
	l.enter()
	defer l.leave()
	if l.made++; l.made > ir.MaxVars {
		l.tooManyVariables(o.role.pos)
	}
	if len(o.name) > maxName {
		l.fail(o.role.pos, "the full name of this variable is longer than the limit of %d bytes", maxName)
	}
	switch o.typ.kind {
	case scalar:
		l.buildScalar(o)
	case array:
		l.buildArray(o)
	case record, block:
		l.fill(o)
		l.attachTimer(o)
	case undeclared:
		if seen := "type " + key(o.typ.name); !l.warned[seen] {
			l.warned[seen] = true
			l.warn(o.role.pos, "%s is not declared, so it is not modelled%s", o.typ.name, l.hint(func() string { return l.suggestType(o.typ.name) }))
		}
	}
	// A table or a struct that its type fills in has initial values. The default of
	// a scalar type, such as the first mode of a selector, leaves it an input.
	for _, init := range o.typ.inits {
		l.within(l.globals, func() { l.initialise(o, init, o.typ.kind != scalar) })
	}
}

func (l *lowerer) buildScalar(o *object) {
	t, r := o.typ.scalar, o.role
	var init ir.Value
	if len(t.Enum) > 0 {
		init = t.Enum[0].Value
	} else if t.Ranged {
		init = t.Min
	}
	if r.constant {
		o.value = ir.Literal(t, init)
		l.aliases.add(o)
		return
	}
	o.v = l.declare(&ir.Var{Name: o.name, Type: t, Class: r.class, Init: init, Hidden: r.hidden, Member: r.member, Comment: r.comment, Pos: r.pos})
	if r.pin {
		l.tracked[o.v] = true
	}
}

func (l *lowerer) tooManyVariables(pos source.Pos) {
	l.fail(pos, "the program has more than the limit of %d variables", ir.MaxVars)
}

// declare adds v to the program, under a name that no other has.
func (l *lowerer) declare(v *ir.Var) *ir.Var {
	for l.names[v.Name] {
		v.Name += "#" + strconv.Itoa(len(l.prog.Vars))
	}
	if l.spend(varCost); len(l.prog.Vars) >= ir.MaxVars {
		l.tooManyVariables(v.Pos)
	}
	l.names[v.Name], l.prog.Vars = true, append(l.prog.Vars, v)
	return v
}

func (l *lowerer) buildArray(o *object) {
	if o.typ.count == 0 {
		l.fail(o.role.pos, "only a VAR_IN_OUT can be an ARRAY[*]")
	}
	open := o.name + "["
	if o.typ.row {
		open = strings.TrimSuffix(o.name, "]") + ","
	}
	for i := range o.typ.count {
		item := &object{name: open + strconv.FormatInt(o.typ.low+i, 10) + "]", typ: o.typ.elem, role: o.role}
		before := l.made
		l.build(item)
		// The first element may also have made constants that it names.
		if o.items = append(o.items, item); i == 1 && int64(l.made-before)*o.typ.count > ir.MaxVars {
			l.tooManyVariables(o.role.pos)
		}
	}
}

// fill makes all the fields of o.
func (l *lowerer) fill(o *object) {
	for i := range o.typ.fields {
		l.field(o, i)
	}
}

// field returns the ith field of o. It makes it on first use, since a
// declaration may use a constant that comes after it.
func (l *lowerer) field(o *object, i int) *object {
	if o.items == nil {
		o.items = make([]*object, len(o.typ.fields))
	}
	if o.items[i] != nil {
		return o.items[i]
	}
	switch d := o.typ.fields[i]; {
	case isShared(d) && o != l.globals:
		o.items[i] = l.global(d)
	case d.Section == syntax.Static:
		o.items[i] = l.static(static{d, nil}, o, o.typ.name)
	case d.Section == syntax.Instanced && o.outer != nil:
		o.items[i] = l.static(static{d, o.outer}, o, o.outer.name+"."+o.typ.name)
	default:
		o.items[i] = l.make(o, d, l.fieldName(o, d), fieldRole(o, d))
	}
	return o.items[i]
}

// global returns the global that an external stands for.
func (l *lowerer) global(d *syntax.VarDecl) *object {
	g := l.named(l.globals, d.Name, d.Pos)
	if g == nil {
		l.fail(d.Pos, "there is no global %s", d.Name)
	}
	if d.Type == nil || d.Type.Kind != syntax.Named || g.typ == nil {
		return g
	}
	if t := l.resolve(d.Type); t.kind == scalar && g.typ.kind == scalar && !t.scalar.Like(g.typ.scalar) {
		l.fail(d.Pos, "%s is %s here, but the global is %s", d.Name, t.name, g.typ.name)
	}
	return g
}

// named returns the field of o with a name, or nil.
func (l *lowerer) named(o *object, name string, pos source.Pos) *object {
	i, ok := o.typ.field[key(name)]
	switch {
	case !ok:
		return nil
	case i < 0:
		l.fail(pos, "several lists have a global %s: write the name of the list before it", name)
	}
	return l.field(o, i)
}

func (l *lowerer) static(s static, scope *object, prefix string) *object {
	if l.statics[s] == nil {
		l.statics[s] = l.make(scope, s.decl, prefix+"."+s.decl.Name, role{member: true, constant: s.decl.Constant, pos: s.decl.Pos})
	}
	return l.statics[s]
}

// fieldName leaves out the owner of a global or of a program's variable,
// unless that would be ambiguous.
func (l *lowerer) fieldName(o *object, d *syntax.VarDecl) string {
	if !o.role.root {
		return o.name + "." + d.Name
	}
	owners, clash := []string{o.name, o.typ.name}, l.rootNames[key(d.Name)] > 1
	if o == l.globals {
		owners, clash = []string{cmp.Or(d.List, "GLOBAL")}, l.rootNames[key(d.Name)] > 0 || o.typ.field[key(d.Name)] < 0
	}
	name := cmp.Or(d.Origin.Name, d.Name)
	if clash {
		name = owners[0] + "." + name
	} else if name != d.Name {
		l.aliases.heads[key(d.Name)] = name
	}
	for _, owner := range owners {
		l.aliases.heads[key(owner+"."+d.Name)] = name
	}
	return name
}

var rootClasses = map[syntax.Section]ir.Class{syntax.Input: ir.Input, syntax.InOut: ir.Input, syntax.Output: ir.Output}

func fieldRole(o *object, d *syntax.VarDecl) role {
	r := o.role
	r.root, r.hidden, r.constant = false, r.hidden || d.Hidden, r.constant || d.Constant
	if o.role.root || o.typ.kind == block && o.typ.pou.Kind == syntax.Program {
		r.pos = d.Pos
	}
	r.comment, r.member = cmp.Or(d.Comment, r.comment), r.member || d.Origin.Member
	switch {
	case d.Section == syntax.Temp:
		r.class = ir.Temp
	case o.role.root:
		r.class = rootClasses[d.Section]
	case o.typ.kind == block && r.class != ir.Temp:
		r.class = ir.Memory
	}
	if o.typ.kind == block && !o.role.root {
		r.member, r.pin = r.member || o.typ.pou.Kind != syntax.Program, d.Section == syntax.Input
	}
	if class, ok := addressClass(d.Address); ok {
		r.class = class
	}
	return r
}

// make returns a new object for d, which is declared in owner.
func (l *lowerer) make(owner *object, d *syntax.VarDecl, name string, r role) *object {
	o := &object{name: name, role: r}
	if d.Type == nil || isByReference(d) && !owner.role.root {
		return o
	}
	if l.making[d] {
		l.fail(d.Pos, "%s is defined by itself", d.Name)
	}
	l.making[d] = true
	defer delete(l.making, d)
	if owner.typ.kind == record {
		owner = l.globals
	}
	l.within(owner, func() {
		o.typ = l.resolve(d.Type)
		if l.locate(o, d); o.v != nil && d.Origin.Address != "" {
			o.v.Address = d.Origin.Address
		}
		if d.Init != nil {
			l.initialise(o, d.Init, true)
		}
	})
	return o
}

// isByReference reports whether d stands for a variable of the caller.
func isByReference(d *syntax.VarDecl) bool {
	return d.Section == syntax.InOut || d.Section == syntax.Input && d.Type != nil && d.Type.Kind == syntax.Opaque && d.Type.Name == syntax.Reference
}
