package syntax

import "strings"

var sections = map[string]Section{
	"VAR": Local, "VAR_INPUT": Input, "VAR_OUTPUT": Output, "VAR_IN_OUT": InOut, "VAR_TEMP": Temp,
	"VAR_EXTERNAL": External, "VAR_GLOBAL": Global, "VAR_STAT": Static, "VAR_INST": Instanced,
}

var edges = map[string]string{"R_EDGE": "R_TRIG", "F_EDGE": "F_TRIG"}

// varBlocks parses any number of VAR ... END_VAR.
func (p *parser) varBlocks() []*VarDecl {
	var decls []*VarDecl
	for {
		section, ok := sections[p.tok.key]
		if !ok {
			return decls
		}
		p.advance()
		like := VarDecl{Section: section}
		for p.atModifier("CONSTANT", "RETAIN", "NON_RETAIN", "PERSISTENT", "PUBLIC", "PRIVATE", "PROTECTED", "INTERNAL") {
			constant := p.advance().key == "CONSTANT"
			like.Constant = like.Constant || constant && section != Input && section != InOut
		}
		decls = append(decls, p.varsTo("END_VAR", like)...)
	}
}

// atModifier reports whether one of keys comes next, and is not itself being declared.
func (p *parser) atModifier(keys ...string) bool {
	return p.is(keys...) && p.peek(1).kind != symbol && p.peek(1).kind != end
}

func (p *parser) varsTo(closer string, like VarDecl) []*VarDecl {
	var decls []*VarDecl
	for !p.accept(closer) {
		if !p.accept(";") {
			decls = append(decls, p.varLine(like)...)
		}
	}
	if closer == "END_VAR" {
		p.accept(";")
	}
	return decls
}

// varLine parses "a, b : T := v;".
func (p *parser) varLine(like VarDecl) []*VarDecl {
	decls := list(p, func() *VarDecl {
		d := like
		if d.Pos = p.tok.pos; !p.is("AT") || p.peek(1).kind != address {
			d.Name = p.name()
		}
		p.location(&d)
		return &d
	})
	p.expect(":")
	typ := p.typ()
	p.location(decls[0])
	edge := edges[p.tok.key]
	if edge != "" {
		p.advance()
	}
	init := p.initialOf(typ)
	origin := p.origin()
	p.semicolon()
	for _, d := range decls {
		d.Origin, d.Hidden = origin, origin.Hidden
		d.Type, d.Edge, d.Init, d.Comment = typ, edge, init, p.tok.remark
	}
	return decls
}

func (p *parser) location(d *VarDecl) {
	if !p.accept("AT") {
		return
	}
	if p.tok.kind != address {
		p.expected("an address such as %IX0.1")
	}
	if d.Address = p.advance().text; d.Name == "" {
		d.Name = d.Address
	}
}

// initialOf parses ":= value", if that comes next.
func (p *parser) initialOf(t *Type) Expr {
	if !p.accept(":=") {
		return nil
	}
	if t.Kind == Array && !p.is("[") && !p.tok.isName() { // older tools write no brackets
		return &ArrayInit{p.tok.pos, list(p, p.repeated)}
	}
	return p.initial()
}

// The names of the Opaque types that lead to other variables.
const (
	Pointer   = "a pointer"
	Reference = "a reference"
	Interface = "an interface"
)

func (p *parser) typ() *Type {
	defer p.nest()()
	t := &Type{Pos: p.tok.pos}
	switch key := p.tok.key; {
	case p.accept("ARRAY"):
		p.expect("[")
		t.Kind, t.Ranges = Array, list(p, p.bounds)
		p.expect("]")
		p.expect("OF")
		t.Elem = p.typ()
	case p.accept("STRUCT"):
		t.Kind, t.Fields = Struct, p.varsTo("END_STRUCT", VarDecl{})
	case p.accept("UNION"):
		p.skipThrough("END_UNION")
		t.Kind, t.Name = Opaque, "a union"
	case p.is("("):
		if p.enumeration(t); p.tok.isName() && !p.is("AT") && p.peek(1).key != ":" {
			t.Elem = &Type{Pos: p.tok.pos, Name: p.name()}
		}
	case p.accept("POINTER", "REFERENCE", "REF_TO"):
		p.accept("TO")
		if t.Kind, t.Name, t.Elem = Opaque, Pointer, p.typ(); key == "REFERENCE" {
			t.Name = Reference
		}
	case p.accept("STRING", "WSTRING"):
		if t.Kind, t.Name = Opaque, "a string"; p.accept("(", "[") {
			p.expr()
			if !p.accept(")") {
				p.expect("]")
			}
		}
	default:
		p.namedType(t)
	}
	return t
}

// namedType parses a name, and the subrange or the values that may follow it.
func (p *parser) namedType(t *Type) {
	if !p.tok.isName() {
		p.expected("a type")
	}
	if t.Name = p.dottedName(); !p.is("(") {
		return
	}
	base := &Type{Pos: t.Pos, Name: t.Name}
	switch name := strings.ToUpper(t.Name); {
	case !strings.HasSuffix(name, "INT") && !strings.HasSuffix(name, "WORD") && name != "BYTE":
		if len(p.args()) > 0 {
			p.failAt(t.Pos, "arguments for FB_init are not supported")
		}
	case p.peek(2).key == ":=" || p.peek(2).key == ",":
		t.Name, t.Elem = "", base
		p.enumeration(t)
	default:
		p.advance()
		t.Kind, t.Name, t.Elem, t.Ranges = Subrange, "", base, []Range{p.closedRange()}
		p.expect(")")
	}
}

func (p *parser) bounds() Range {
	if p.accept("*") {
		return Range{}
	}
	return p.closedRange()
}

func (p *parser) closedRange() Range {
	low := p.expr()
	p.expect("..")
	return Range{low, p.expr()}
}

func (p *parser) enumeration(t *Type) {
	p.expect("(")
	for t.Kind = Enum; len(t.Values) == 0 || p.accept(",") && !p.is(")"); {
		v := EnumValue{Name: p.name()}
		if p.accept(":=") {
			v.Value = p.expr()
		}
		t.Values = append(t.Values, v)
	}
	p.expect(")")
}

// typeDecls parses what stands between TYPE and END_TYPE.
func (p *parser) typeDecls() []*TypeDecl {
	var decls []*TypeDecl
	for !p.accept("END_TYPE") {
		p.modifiers()
		d := &TypeDecl{Pos: p.tok.pos, Name: p.name()}
		var base *Type
		if p.accept("EXTENDS") {
			base = &Type{Pos: p.tok.pos, Name: p.dottedName()}
		}
		if p.header(); !p.is("STRUCT") {
			p.expect(":")
		}
		if d.Type = p.typ(); d.Type.Kind == Struct {
			d.Type.Elem = base
		}
		d.Init = p.initialOf(d.Type)
		p.accept(";")
		decls = append(decls, d)
	}
	return decls
}
