package syntax

// Declarations parses declarations, which may include templates, instances and
// the system line: a whole XTA file, or a section of an XML file.
func (p *Parser) Declarations(t Text) []Decl { return p.repeat(t, p.topLevel) }

// Locals parses the declarations of a template.
func (p *Parser) Locals(t Text) []Decl { return p.repeat(t, p.declaration) }

func (p *Parser) repeat(t Text, rule func() []Decl) (decls []Decl) {
	for p.start(t, false); p.tok.kind != end; {
		decls = append(decls, rule()...)
	}
	return decls
}

// Parameters parses the parameters of a template, without the parentheses.
func (p *Parser) Parameters(t Text) []*Var { return whole(p, t, p.params) }

func (p *Parser) topLevel() []Decl {
	second := p.peek(1)
	switch {
	case p.at("process") && second.kind == word:
		return []Decl{p.template()}
	case p.at("system") && second.kind == word:
		system := &System{Pos: p.pos()}
		p.next()
		system.Levels = levels(p, p.ident)
		p.expect(";")
		return []Decl{system}
	case p.at("progress", "gantt") && second.text == "{":
		p.skipBlock()
		return nil
	case p.at("before_update", "after_update") && second.text == "{":
		p.Unsupported(p.pos(), "before_update and after_update")
	case p.at("dynamic") && second.kind == word && p.peek(2).text == "(":
		p.Unsupported(p.pos(), "dynamic templates")
	case p.at("IO") && second.kind == word && p.peek(2).text == "{":
		p.Unsupported(p.pos(), "timed input/output automata")
	case p.atName() && (second.text == "=" || second.text == ":=" || second.text == "("):
		return []Decl{p.instance()}
	}
	return p.declaration()
}

// skipBlock passes over a keyword and the braces after it.
func (p *Parser) skipBlock() {
	p.next()
	p.expect("{")
	for depth := 1; depth > 0; p.next() {
		switch {
		case p.tok.kind == end:
			p.expect("}")
		case p.at("{"):
			depth++
		case p.at("}"):
			depth--
		}
	}
}

func (p *Parser) instance() *Instance {
	in := &Instance{Ident: p.ident()}
	in.Params = p.optionalParams()
	if !p.accept(":=") {
		p.expect("=")
	}
	in.Template = p.ident()
	p.expect("(")
	in.Args = listUntil(p, ")", p.expr)
	p.expect(";")
	return in
}

// declaration parses variables, type names, a function or channel priorities.
func (p *Parser) declaration() []Decl {
	switch {
	case p.accept(";"):
		return nil
	case p.at("import") && p.peek(1).kind == literal:
		p.Unsupported(p.pos(), "imported functions")
	case p.at("chan") && p.peek(1).text == "priority" && p.peek(2).kind == word:
		return []Decl{p.priorities()}
	case p.old && p.at("const"):
		return p.oldConstants()
	}
	typedef := !p.old && p.accept("typedef")
	t := p.typeName()
	if !p.old && !typedef && p.peek(1).text == "(" {
		return []Decl{&Func{Ident: p.ident(), Result: t, Params: p.optionalParams(), Body: p.block()}}
	}
	return listUntil(p, ";", func() Decl {
		v := p.declarator(t)
		if typedef {
			return (*Typedef)(v)
		}
		if p.accept("=", ":=") {
			v.Init = p.initialiser()
		}
		return v
	})
}

// oldConstants parses "const N 3, M 4;".
func (p *Parser) oldConstants() []Decl {
	t := p.oldConst()
	return listUntil(p, ";", func() Decl {
		v := p.declarator(t)
		v.Init = p.initialiser()
		return v
	})
}

func (p *Parser) oldConst() *Type {
	t := &Type{Ident: Ident{"int", p.pos()}, Const: true}
	p.expect("const")
	return t
}

func (p *Parser) priorities() *Priorities {
	d := &Priorities{Pos: p.pos()}
	p.next()
	p.next()
	d.Levels = levels(p, func() *Expr {
		if p.accept("default") {
			return nil
		}
		return p.postfix()
	})
	p.expect(";")
	return d
}

func (p *Parser) typeName() *Type {
	p.nest()
	defer p.unnest()
	t := &Type{}
	for p.qualifier(t) {
	}
	if !p.atName() {
		p.failf("expected a type, found %s", p.tok)
	}
	t.Ident = p.ident()
	switch {
	case t.Name == "int" && p.accept("["):
		t.Args = []*Expr{p.expr()}
		p.expect(",")
		t.Args = append(t.Args, p.expr())
		p.expect("]")
	case t.Name == "scalar":
		p.expect("[")
		t.Args = []*Expr{p.expr()}
		p.expect("]")
	case t.Name == "struct":
		p.expect("{")
		for !p.accept("}") {
			field := p.typeName()
			t.Fields = append(t.Fields, listUntil(p, ";", func() *Var { return p.declarator(field) })...)
		}
	}
	return t
}

func (p *Parser) qualifier(t *Type) bool {
	switch {
	case p.accept("const"):
		t.Const = true
	case p.accept("meta"):
		t.Meta = true
	case p.accept("urgent"):
		t.Urgent = true
	case p.accept("broadcast"):
		t.Broadcast = true
	case p.peek(1).text == "clock" && p.accept("hybrid"):
		t.Hybrid = true
	default:
		return false
	}
	return true
}

// declarator parses a name with its array sizes.
func (p *Parser) declarator(t *Type) *Var {
	v := &Var{Ident: p.ident(), Type: t}
	for p.accept("[") {
		if len(v.Dims) == MaxNesting {
			p.failf("the array has more dimensions than the limit of %d", MaxNesting)
		}
		if p.at("int", "scalar") && p.peek(1).text == "[" {
			v.Dims = append(v.Dims, &Expr{Kind: Range, Pos: p.pos(), Bound: &Var{Type: p.typeName()}})
		} else {
			v.Dims = append(v.Dims, p.expr())
		}
		p.expect("]")
	}
	return v
}

func (p *Parser) initialiser() *Expr {
	pos := p.pos()
	if !p.accept("{") {
		return p.expr()
	}
	p.nest()
	defer p.unnest()
	return p.node(List, "", pos, listUntil(p, "}", func() *Expr {
		if !p.atName() || p.peek(1).text != ":" {
			return p.initialiser()
		}
		field := p.ident()
		p.next()
		return p.node(Labelled, field.Name, field.Pos, p.initialiser())
	})...)
}

func (p *Parser) optionalParams() (params []*Var) {
	if p.accept("(") {
		if !p.at(")") {
			params = p.params()
		}
		p.expect(")")
	}
	return params
}

func (p *Parser) params() (params []*Var) {
	if !p.old {
		return separated(p, ",", p.param)
	}
	for _, group := range separated(p, ";", p.oldParams) {
		params = append(params, group...)
	}
	return params
}

func (p *Parser) param() *Var {
	t := p.typeName()
	ref := p.accept("&")
	v := p.declarator(t)
	v.Ref = ref
	return v
}

// oldParams parses a group such as "int a, b". All but constants are references.
func (p *Parser) oldParams() []*Var {
	parse := p.typeName
	if p.at("const") {
		parse = p.oldConst
	}
	t := parse()
	return separated(p, ",", func() *Var {
		v := p.declarator(t)
		v.Ref = !t.Const
		return v
	})
}
