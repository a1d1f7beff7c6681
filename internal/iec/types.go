package iec

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

type typeKind uint8

const (
	scalar typeKind = iota
	array
	record     // a struct, or the globals
	block      // a POU, whose variables are its fields
	opaque     // not modelled
	undeclared // not modelled, and taken to be a library's block
)

// dataType is a resolved type.
type dataType struct {
	kind typeKind
	name string
	// inits holds the initial values that the type's declarations give, innermost first.
	inits []syntax.Expr

	scalar *ir.Type

	elem       *dataType
	low, count int64
	// row marks an inner dimension of an array that has several.
	row bool

	fields []*syntax.VarDecl
	field  map[string]int // by key; ambiguous if negative
	pou    *syntax.POU
}

func scalarType(t *ir.Type) *dataType { return &dataType{name: t.Name, scalar: t} }

func (t *dataType) modelled() bool { return t.kind < opaque }

// Dates and times of day are durations, since 1970 and since midnight.
var (
	date      = &ir.Type{Name: "DATE", Kind: ir.Duration, Bits: 64, Signed: true}
	timeOfDay = &ir.Type{Name: "TOD", Kind: ir.Duration, Bits: 64, Signed: true}
	dateTime  = &ir.Type{Name: "DT", Kind: ir.Duration, Bits: 64, Signed: true}
)

var elementary = map[string]*ir.Type{
	"BOOL": ir.Bool, "BIT": ir.Bool, "EBOOL": ir.Bool,
	"SINT": ir.SInt, "INT": ir.Int, "DINT": ir.DInt, "LINT": ir.LInt,
	"USINT": ir.USInt, "UINT": ir.UInt, "UDINT": ir.UDInt, "ULINT": ir.ULInt,
	"BYTE": ir.Byte, "WORD": ir.Word, "DWORD": ir.DWord, "LWORD": ir.LWord,
	"REAL": ir.Real, "LREAL": ir.LReal, "TIME": ir.Time, "LTIME": ir.Time,
	"DATE": date, "TOD": timeOfDay, "TIME_OF_DAY": timeOfDay, "DT": dateTime, "DATE_AND_TIME": dateTime,
}

const anyType = "a value of a generic type"

var unmodelledTypes = map[string]string{
	"STRING": "a string", "WSTRING": "a string", "CHAR": "a character", "WCHAR": "a character",
	"PVOID": syntax.Pointer, "ANY": anyType, "ANY_NUM": anyType, "ANY_INT": anyType, "ANY_REAL": anyType, "ANY_BIT": anyType,
}

// declarations finds what a project declares.
type declarations struct {
	typeDecls map[string]*syntax.TypeDecl
	pous      map[string]*syntax.POU
	// resolved holds nil for a type that is being resolved.
	resolved   map[*syntax.Type]*dataType
	blockTypes map[*syntax.POU]*dataType
	methods    map[*syntax.POU]map[string]*syntax.POU
	// methodNames holds the keys of the methods and actions of all POUs.
	methodNames map[string]bool
	// enums holds, by the key of a value, the enumerations that have it.
	enums     map[string][]*syntax.Type
	enumDecls map[*syntax.Type]*syntax.TypeDecl
}

func (l *lowerer) index() {
	l.declarations = declarations{
		typeDecls: map[string]*syntax.TypeDecl{}, pous: map[string]*syntax.POU{}, methodNames: map[string]bool{},
		enums: map[string][]*syntax.Type{}, enumDecls: map[*syntax.Type]*syntax.TypeDecl{},
		resolved: map[*syntax.Type]*dataType{}, blockTypes: map[*syntax.POU]*dataType{}, methods: map[*syntax.POU]map[string]*syntax.POU{},
	}
	for _, d := range l.project.Types {
		if l.typeDecls[key(d.Name)] != nil {
			l.fail(d.Pos, "type %s is declared twice", d.Name)
		}
		l.typeDecls[key(d.Name)], l.enumDecls[d.Type] = d, d
		l.noteEnum(d.Type)
	}
	for _, u := range l.project.POUs {
		if l.pous[key(u.Name)] != nil {
			l.fail(u.Pos, "%s is declared twice", u.Name)
		}
		l.pous[key(u.Name)] = u
		for _, m := range u.Methods {
			l.methodNames[key(m.Name)] = true
		}
	}
	l.globals = &object{typ: l.globalsType(), role: role{root: true}}
	l.scope = l.globals
}

func (l *lowerer) noteEnum(t *syntax.Type) {
	for _, v := range t.Values {
		if have := l.enums[key(v.Name)]; len(have) < 2 && !slices.Contains(have, t) { // two are enough to be ambiguous
			l.enums[key(v.Name)] = append(have, t)
		}
	}
}

// globalsType gathers the globals, wherever they are declared. An external
// that names none is taken as the declaration of one.
func (l *lowerer) globalsType() *dataType {
	t := &dataType{kind: record, name: "the globals", field: map[string]int{}}
	add := func(d *syntax.VarDecl) {
		i, clash := t.field[key(d.Name)]
		if clash && i >= 0 && key(t.fields[i].List) == key(d.List) {
			l.fail(d.Pos, "global %s is declared twice", d.Name)
		}
		if t.field[key(d.Name)] = len(t.fields); clash {
			t.field[key(d.Name)] = -1
		}
		if d.List != "" {
			t.field[key(d.List+"."+d.Name)] = len(t.fields)
		}
		t.fields = append(t.fields, d)
	}
	for _, d := range l.project.Globals {
		add(d)
	}
	for _, section := range []syntax.Section{syntax.Global, syntax.External} {
		for _, u := range l.project.POUs {
			for _, d := range u.Vars {
				if _, known := t.field[key(d.Name)]; d.Section == section && (!known || section == syntax.Global) {
					add(d)
				}
			}
		}
	}
	return t
}

func isShared(d *syntax.VarDecl) bool {
	return d.Section == syntax.External || d.Section == syntax.Global
}

// resolve returns the meaning of a type. Its constants are read in the current scope.
func (l *lowerer) resolve(t *syntax.Type) *dataType {
	if r, seen := l.resolved[t]; seen {
		if r == nil {
			l.fail(t.Pos, "this type is defined by itself")
		}
		return r
	}
	l.enter()
	defer l.leave()
	l.resolved[t] = nil
	var r *dataType
	switch t.Kind {
	case syntax.Named:
		r = l.namedType(t.Name)
	case syntax.Enum:
		r = l.enumType(t)
	case syntax.Subrange:
		r = l.subrangeType(t)
	case syntax.Array:
		r = l.arrayType(t)
	case syntax.Struct:
		r = &dataType{kind: record, name: "STRUCT"}
		if t.Elem != nil {
			l.addFields(r, l.resolve(t.Elem).fields)
		}
		l.addFields(r, t.Fields)
	default:
		r = &dataType{kind: opaque, name: t.Name}
	}
	l.resolved[t] = r
	return r
}

func (l *lowerer) namedType(name string) *dataType {
	k := key(name)
	switch d, u := l.typeDecls[k], cmp.Or(l.pous[k], l.standardBlock(k)); {
	case d != nil:
		var r dataType
		l.within(l.globals, func() { r = *l.resolve(d.Type) })
		if d.Type.Kind == syntax.Enum || d.Type.Kind == syntax.Subrange {
			r.scalar.Name = d.Name
		}
		if d.Type.Kind != syntax.Named && r.modelled() {
			r.name = d.Name
		}
		if d.Init != nil {
			r.inits = append(slices.Clip(r.inits), d.Init)
		}
		return &r
	case elementary[k] != nil:
		return scalarType(elementary[k])
	case u != nil && u.Kind <= syntax.FunctionBlock:
		return l.blockType(u)
	case unmodelledTypes[k] != "":
		return &dataType{kind: opaque, name: unmodelledTypes[k]}
	}
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 { // a namespace, or a library
		return l.namedType(name[dot+1:])
	}
	return &dataType{kind: undeclared, name: name}
}

func (l *lowerer) suggestType(name string) string {
	known := slices.Concat(pouNames(l.project.POUs), slices.Collect(maps.Keys(elementary)), slices.Collect(maps.Keys(library(l.dialect))))
	for _, d := range l.project.Types {
		known = append(known, d.Name)
	}
	return source.Suggest(name, known)
}

func (l *lowerer) integerType(t *syntax.Type) ir.Type {
	if t == nil {
		return *ir.Int
	}
	r := l.resolve(t)
	if r.kind != scalar || r.scalar.Kind != ir.Integer {
		l.fail(t.Pos, "%s is not an integer type", r.name)
	}
	return ir.Type{Name: r.name, Kind: ir.Integer, Bits: r.scalar.Bits, Signed: r.scalar.Signed}
}

func (l *lowerer) enumType(t *syntax.Type) *dataType {
	e := l.integerType(t.Elem)
	next, seen := ir.Value(0), map[string]bool{}
	for i, v := range t.Values {
		if v.Value != nil {
			next = l.enumValue(v.Value, &e)
		}
		if seen[key(v.Name)] || e.Wrap(next) != next {
			l.fail(t.Pos, "the value %s is declared twice, or does not fit in %s", v.Name, e.Name)
		}
		if i == 0 {
			e.Min, e.Max = next, next
		}
		seen[key(v.Name)] = true
		e.Enum, e.Min, e.Max = append(e.Enum, ir.Enumerator{Name: v.Name, Value: next}), min(e.Min, next), max(e.Max, next)
		next++
	}
	e.Name, e.Ranged = "an enumeration", true
	l.noteEnum(t)
	return scalarType(&e)
}

// enumValue evaluates a value of e, which may name an earlier one.
func (l *lowerer) enumValue(x syntax.Expr, e *ir.Type) ir.Value {
	if c := l.enumerator(e, syntax.Path(x)); c != nil {
		return c.Value
	}
	return l.constant(x, e)
}

func (l *lowerer) subrangeType(t *syntax.Type) *dataType {
	r := l.integerType(t.Elem)
	low, high := l.constant(t.Ranges[0].Low, ir.LInt), l.constant(t.Ranges[0].High, ir.LInt)
	if low > high || !holds(&r, ir.Literal(ir.LInt, low)) || !holds(&r, ir.Literal(ir.LInt, high)) {
		l.fail(t.Pos, "%d..%d is not a range of %s", low, high, r.Name)
	}
	r.Ranged, r.Min, r.Max = true, low, high
	return scalarType(&r)
}

func (l *lowerer) arrayType(t *syntax.Type) *dataType {
	r := l.resolve(t.Elem)
	for i, bounds := range slices.Backward(t.Ranges) {
		r = &dataType{kind: array, name: "an array", elem: r, row: i > 0}
		if bounds.Low == nil {
			continue
		}
		low, high := l.constant(bounds.Low, ir.LInt), l.constant(bounds.High, ir.LInt)
		if r.low, r.count = int64(low), int64(high-low+1); low > high {
			l.fail(t.Pos, "the array bounds %d..%d are the wrong way round", low, high)
		}
		if r.count <= 0 || r.count > ir.MaxVars {
			l.fail(t.Pos, "the array has more than the limit of %d elements", ir.MaxVars)
		}
	}
	return r
}

func (l *lowerer) addFields(t *dataType, decls []*syntax.VarDecl) {
	if t.field == nil {
		t.field = map[string]int{}
	}
	l.spend(len(decls))
	for _, d := range decls {
		if _, clash := t.field[key(d.Name)]; clash {
			l.fail(d.Pos, "%s is declared twice", d.Name)
		}
		t.field[key(d.Name)], t.fields = len(t.fields), append(t.fields, d)
	}
}

var boolType = &syntax.Type{Name: "BOOL"}

// blockType returns the type of u's instances, or of its calls. Besides the
// declared variables it has the result, ENO, and the memories of edge inputs.
func (l *lowerer) blockType(u *syntax.POU) *dataType {
	if t := l.blockTypes[u]; t != nil {
		return t
	}
	t := &dataType{kind: block, name: u.Name, pou: u}
	for _, ancestor := range slices.Backward(l.lineage(u)) {
		l.addFields(t, ancestor.Vars)
	}
	var implied []*syntax.VarDecl
	if _, declared := t.field[key(u.Name)]; u.Result != nil && !declared {
		implied = append(implied, &syntax.VarDecl{Pos: u.Pos, Name: u.Name, Type: u.Result, Section: syntax.Output})
	}
	if _, declared := t.field["ENO"]; !declared && u.Kind != syntax.Action {
		implied = append(implied, impliedENO)
	}
	for _, d := range t.fields {
		if d.Edge != "" {
			implied = append(implied, &syntax.VarDecl{Pos: d.Pos, Name: d.Name + "#edge", Type: &syntax.Type{Name: d.Edge}, Hidden: true})
		}
	}
	l.addFields(t, implied)
	l.blockTypes[u] = t
	return t
}

var impliedENO = &syntax.VarDecl{Name: "ENO", Type: boolType, Hidden: true}

// lineage returns u and the blocks that it extends, nearest first.
func (l *lowerer) lineage(u *syntax.POU) []*syntax.POU {
	const most = 100
	line := []*syntax.POU{u}
	for u.Extends != "" {
		base := l.pous[key(u.Extends[strings.LastIndexByte(u.Extends, '.')+1:])]
		if base == nil {
			l.fail(u.Pos, "%s extends %s, which is not in the file", u.Name, u.Extends)
		}
		if u, line = base, append(line, base); len(line) > most {
			l.fail(u.Pos, "%s extends itself, or more than %d others", u.Name, most)
		}
	}
	return line
}

// method returns the method or action of u with a name, and the POU that declares it.
func (l *lowerer) method(u *syntax.POU, name string) (method, owner *syntax.POU) {
	for _, owner := range l.lineage(u) {
		if l.methods[owner] == nil {
			l.methods[owner] = map[string]*syntax.POU{}
			for _, m := range owner.Methods {
				l.methods[owner][key(m.Name)] = m
			}
		}
		if m := l.methods[owner][key(name)]; m != nil {
			return m, owner
		}
	}
	return nil, nil
}
