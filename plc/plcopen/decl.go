package plcopen

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

var sections = map[string]syntax.Section{
	"localVars": syntax.Local, "inputVars": syntax.Input, "outputVars": syntax.Output, "inOutVars": syntax.InOut,
	"tempVars": syntax.Temp, "externalVars": syntax.External, "globalVars": syntax.Global,
}

func dataType(e *element) *syntax.TypeDecl {
	t := typeIn(e, "baseType")
	return &syntax.TypeDecl{Pos: e.Pos, Name: required(e, "name"), Type: t, Init: value(e.Child("initialValue"), t)}
}

func globals(list *element) []*syntax.VarDecl {
	// CODESYS repeats a list whose parts differ in their attributes, part by part.
	parts := extension(list, "MixedAttrsVarList").All("globalVars")
	if len(parts) == 0 {
		parts = []*element{list}
	}
	var vars []*syntax.VarDecl
	for _, part := range parts {
		vars = append(vars, variables(part, syntax.Global)...)
	}
	for _, v := range vars {
		v.List = attr(list, "name")
	}
	return vars
}

func variables(list *element, section syntax.Section) []*syntax.VarDecl {
	var vars []*syntax.VarDecl
	constant := flag(list, "constant")
	for _, e := range list.All("variable") {
		t := typeIn(e, "type")
		v := &syntax.VarDecl{
			Pos: e.Pos, Name: required(e, "name"), Section: section, Type: t, Init: value(e.Child("initialValue"), t),
			Address: strings.ToUpper(attr(e, "address")), Constant: constant, Comment: trimmed(e.Child("documentation")),
		}
		// CODESYS writes an in-out ARRAY[*] as an input that is a pointer.
		if array := attribute(e, "variable_length_array"); array != nil {
			v.Section, v.Type = syntax.InOut, must(syntax.ParseType(array.Attr("Value"), array.Pos))
		}
		vars = append(vars, v)
	}
	return vars
}

// attribute returns one of CODESYS's attribute pragmas on e, or nil.
func attribute(e *element, name string) *element {
	for _, a := range extension(e, "Attributes").All("Attribute") {
		if a.Attr("Name") == name {
			return a
		}
	}
	return nil
}

// inherit gives each struct that extends another the fields of that one.
func (r *reader) inherit() {
	types := map[string]*syntax.TypeDecl{}
	for _, t := range r.project.Types {
		types[compose.Key(t.Name)] = t
	}
	var extend func(t *syntax.TypeDecl)
	extend = func(t *syntax.TypeDecl) {
		base := types[compose.Key(r.bases[t])]
		if delete(r.bases, t); base != nil {
			extend(base)
			t.Type.Fields = slices.Concat(base.Type.Fields, t.Type.Fields)
			r.spend(t.Pos, len(t.Type.Fields))
		}
	}
	for _, t := range r.project.Types {
		extend(t)
	}
}

// addBeremizTypes declares the types of Beremiz's own libraries, which its
// projects use without holding them.
func (r *reader) addBeremizTypes() {
	add := func(name string, t *syntax.Type) {
		if !slices.ContainsFunc(r.project.Types, func(d *syntax.TypeDecl) bool { return strings.EqualFold(d.Name, name) }) && r.own(name) == nil {
			r.project.Types = append(r.project.Types, &syntax.TypeDecl{Name: name, Type: t})
		}
	}
	for name := range strings.FieldsSeq("BOOL SINT INT DINT LINT USINT UINT UDINT ULINT REAL STRING") {
		add("HMI_"+name, must(syntax.ParseType(name, source.Pos{})))
	}
	add("HMI_NODE", &syntax.Type{Name: "BOOL"})
	add("LOGLEVEL", must(syntax.ParseType("(CRITICAL, WARNING, INFO, DEBUG)", source.Pos{})))
}

// typeIn returns the type that the named child of parent holds.
func typeIn(parent *element, child string) *syntax.Type {
	inside := children(parent.Child(child))
	if len(inside) == 0 {
		panic(source.Errorf(parent.Pos, "<%s> has no <%s> with a type in it", parent.Name, child))
	}
	e := inside[0]
	t := &syntax.Type{Pos: e.Pos}
	switch e.Name {
	case "derived":
		return must(syntax.ParseType(required(e, "name"), e.Pos))
	case "pointer":
		t.Kind, t.Name = syntax.Opaque, syntax.Pointer
	case "array":
		t.Kind, t.Elem, t.Ranges = syntax.Array, typeIn(e, "baseType"), ranges(e, "dimension")
	case "subrangeSigned", "subrangeUnsigned":
		t.Kind, t.Elem, t.Ranges = syntax.Subrange, typeIn(e, "baseType"), ranges(e, "range")
	case "struct":
		t.Kind, t.Fields = syntax.Struct, variables(e, syntax.Local)
	case "enum":
		t.Kind = syntax.Enum
		for _, v := range e.Child("values").All("value") {
			t.Values = append(t.Values, syntax.EnumValue{Name: required(v, "name"), Value: parseExpr(v.Attr("value"), v.Pos)})
		}
		if e.Child("baseType") != nil {
			t.Elem = typeIn(e, "baseType")
		}
	default:
		return must(syntax.ParseType(strings.ToUpper(e.Name), e.Pos))
	}
	return t
}

func ranges(parent *element, name string) []syntax.Range {
	var all []syntax.Range
	for _, e := range parent.All(name) {
		all = append(all, syntax.Range{Low: parseExpr(required(e, "lower"), e.Pos), High: parseExpr(required(e, "upper"), e.Pos)})
	}
	if len(all) == 0 {
		panic(source.Errorf(parent.Pos, "<%s> has no <%s>", parent.Name, name))
	}
	return all
}

// value returns the initial value that holder holds, or nil. t is its type, if known.
func value(holder *element, t *syntax.Type) syntax.Expr {
	for _, e := range children(holder) {
		switch e.Name {
		case "simpleValue":
			return simpleValue(e, t)
		case "arrayValue":
			array := &syntax.ArrayInit{Pos: e.Pos}
			for _, item := range e.All("value") {
				array.Items = append(array.Items, syntax.Repeated{Count: parseExpr(item.Attr("repetitionValue"), item.Pos), Value: value(item, nil)})
			}
			return array
		case "structValue":
			record := &syntax.StructInit{Pos: e.Pos}
			for _, field := range e.All("value") {
				if x := value(field, nil); x != nil {
					record.Fields = append(record.Fields, compose.Arg(required(field, "member"), x))
				}
			}
			return record
		}
	}
	return nil
}

func simpleValue(e *element, t *syntax.Type) syntax.Expr {
	literal := attr(e, "value")
	isString := t != nil && strings.Contains(compose.Key(t.Name), "STRING")
	if isString && !strings.HasPrefix(literal, "'") && !strings.HasPrefix(literal, `"`) {
		// Beremiz leaves the quotes out.
		return &syntax.Text{Pos: e.Pos, Text: "'" + literal + "'"}
	}
	return parseExpr(literal, e.Pos)
}
