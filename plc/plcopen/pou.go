package plcopen

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/il"
	"github.com/tempozone/tempozone/internal/iec/sfc"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// unit is a POU whose bodies are being translated.
type unit struct {
	*reader
	pou         *syntax.POU
	part        *part
	elements    map[*syntax.POU]*element // of the POU, its actions and its methods
	vars        map[string]*syntax.VarDecl
	hasInOuts   bool
	transitions map[string]*element // the named ones, by key
	callers     map[string]string   // the actions that call those of other instances, by key
}

// body is a body that is being translated.
type body struct {
	*unit
	scope compose.Scope
	name  string // such as "Main" or "Main.Fill"
}

func (r *reader) declarePOU(e *element) {
	kinds := []syntax.POUKind{syntax.Function, syntax.FunctionBlock, syntax.Program}
	pou := signature(e, required(e, "name"), kinds[choice(e, "pouType", "function", "functionblock", "program")])
	if r.units[compose.Key(pou.Name)] != nil {
		panic(source.Errorf(e.Pos, "there are two POUs named %s", pou.Name))
	}
	pou.Extends = trimmed(extension(e.Child("interface"), "Inheritance").Child("Extends"))
	u := &unit{reader: r, pou: pou, part: r.startPart(e.Pos), elements: map[*syntax.POU]*element{pou: e}, transitions: map[string]*element{}, callers: map[string]string{}}
	add := func(list []*element, kind syntax.POUKind) {
		for _, m := range list {
			method := signature(m, required(m, "name"), kind)
			pou.Methods, u.elements[method] = append(pou.Methods, method), m
		}
	}
	add(e.Child("actions").All("action"), syntax.Action)
	for _, action := range pou.Methods {
		r.actionNames[compose.Key(action.Name)] = true
	}
	add(extensions(e, "Method"), syntax.Method)
	for _, property := range extensions(e, "Property") {
		for _, accessor := range property.Children {
			if method := accessorOf(property, accessor); method != nil {
				pou.Methods, u.elements[method] = append(pou.Methods, method), accessor
			}
		}
	}
	for _, t := range e.Child("transitions").All("transition") {
		u.transitions[compose.Key(attr(t, "name"))] = t
	}
	u.vars = compose.Declared(pou)
	u.hasInOuts = slices.ContainsFunc(pou.Vars, func(v *syntax.VarDecl) bool { return v.Section == syntax.InOut })
	r.units[compose.Key(pou.Name)], r.project.POUs = u, append(r.project.POUs, pou)
}

// signature returns a POU with its interface, but no body.
func signature(e *element, name string, kind syntax.POUKind) *syntax.POU {
	pou := &syntax.POU{Pos: e.Pos, Kind: kind, Name: name}
	declarations := e.Child("interface")
	for _, list := range children(declarations) {
		if section, ok := sections[list.Name]; ok {
			pou.Vars = append(pou.Vars, variables(list, section)...)
		}
	}
	if len(children(declarations.Child("returnType"))) > 0 {
		pou.Result = typeIn(declarations, "returnType")
	}
	return pou
}

// accessorOf returns the method that gets or sets a property, or nil if e is neither.
func accessorOf(property, e *element) *syntax.POU {
	section, ok := map[string]syntax.Section{"GetAccessor": syntax.Output, "SetAccessor": syntax.Input}[e.Name]
	if !ok {
		return nil
	}
	name := required(property, "name")
	method := signature(e, compose.Key(strings.TrimSuffix(e.Name, "Accessor"))+" "+name, syntax.Method)
	value := &syntax.VarDecl{Pos: e.Pos, Name: name, Section: section, Type: typeIn(cmp.Or(property.Child("interface"), property), "returnType")}
	method.Vars, method.Result = append(method.Vars, value), nil
	return method
}

// translate gives the POU its bodies. If one has a fault, each becomes a marker
// by which report can tell whether the fault matters.
func (u *unit) translate() {
	fault, failed := errors.AsType[*source.Error](u.translateBodies())
	if !failed {
		return
	}
	u.part.fault = fault
	for _, scope := range compose.Scopes(u.pou) {
		scope.POU.Chart, scope.POU.NoBody = nil, false
		scope.POU.Body = []syntax.Stmt{&syntax.Unmodelled{Pos: u.pou.Pos, What: u.pou.Name}}
	}
}

func (u *unit) translateBodies() (err error) {
	defer source.Catch(&err)
	for _, scope := range compose.Scopes(u.pou) {
		b := &body{unit: u, scope: scope, name: u.pou.Name}
		if scope.POU != u.pou {
			b.name += "." + scope.POU.Name
		}
		b.translate(u.elements[scope.POU])
	}
	check(il.Translate(u.pou))
	return sfc.Translate(u.pou, u.dialect)
}

// translate reads the bodies that are in holder: the standard allows several sheets.
func (b *body) translate(holder *element) {
	pou := b.scope.POU
	pou.NoBody = true
	for _, sheet := range holder.All("body") {
		code := language(sheet)
		switch {
		case code == nil:
			continue
		case pou.Chart != nil || code.Name == "SFC" && !pou.NoBody:
			panic(source.Errorf(sheet.Pos, "a chart must be the only body of %s", b.name))
		case code.Name == "SFC":
			pou.Chart = b.chart(code, extension(holder, "SFCSettings"))
		default:
			pou.Body = append(pou.Body, b.statements(code)...)
		}
		pou.NoBody = false
	}
}

// language returns the element of a body that has its code, or nil.
func language(sheet *element) *element {
	if cfc := extension(sheet, "CFC"); cfc != nil {
		return cfc
	}
	for _, e := range children(sheet) {
		if isAnnotation(e) {
			continue
		}
		if e.Name == "ST" && trimmed(e) == "" {
			// An empty ST body stands in for a language that the standard lacks.
			for _, data := range sheet.Child("addData").All("data") {
				if data.Attr("handleUnknown") == "implementation" && len(data.Children) > 0 {
					return data.Children[0]
				}
			}
		}
		return e
	}
	return nil
}

// statements translates code that is not a chart.
func (b *body) statements(code *element) []syntax.Stmt {
	switch code.Name {
	case "ST":
		return must(syntax.ParseStmts(b.text(code)))
	case "IL":
		return []syntax.Stmt{b.instructions(code)}
	case "LD", "FBD", "CFC":
		return b.diagram(code).translate()
	}
	panic(source.Errorf(within(code.Pos, b.name), "a body in the language <%s> is not supported", code.Name))
}

func (b *body) instructions(code *element) *syntax.Instructions {
	list, pos := b.text(code)
	return &syntax.Instructions{Pos: pos, Text: list}
}

// text returns program text, and its place in this body.
func (b *body) text(code *element) (string, source.Pos) {
	s, pos := text(code)
	return strings.ReplaceAll(s, "\u00a0", " "), within(pos, b.name)
}
