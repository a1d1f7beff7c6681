package syntax

func (p *Parser) block() *Stmt {
	p.nest()
	defer p.unnest()
	s := &Stmt{Kind: Block, Pos: p.pos()}
	p.expect("{")
	for !p.accept("}") {
		if p.tok.kind == end {
			p.expect("}")
		}
		if p.atDeclaration() {
			s.List = append(s.List, &Stmt{Kind: Declare, Pos: p.pos(), Decls: p.declaration()})
		} else {
			s.List = append(s.List, p.statement())
		}
	}
	return s
}

func (p *Parser) atDeclaration() bool {
	if p.at("const", "int", "struct") || p.at("scalar") && p.peek(1).text == "[" {
		return true
	}
	second := p.peek(1)
	return p.atName() && !p.at("return", "assert", "do", "else") && second.kind == word && precedence[second.text] == 0
}

func (p *Parser) statement() *Stmt {
	if p.at("{") {
		return p.block()
	}
	p.nest()
	defer p.unnest()
	s := &Stmt{Pos: p.pos()}
	switch {
	case p.accept(";"):
	case p.accept("if"):
		s.Kind, s.Expr, s.Body = If, p.parenthesised(), p.statement()
		if p.accept("else") {
			s.Else = p.statement()
		}
	case p.accept("while"):
		s.Kind, s.Expr, s.Body = For, p.parenthesised(), p.statement()
	case p.accept("for"):
		p.loopHead(s)
		s.Body = p.statement()
	case p.accept("do"):
		s.Kind, s.Body = DoWhile, p.statement()
		p.expect("while")
		s.Expr = p.parenthesised()
		p.expect(";")
	case p.accept("return"):
		s.Kind, s.Expr = Return, p.exprUntil(";")
	case p.accept("assert"):
		s.Kind, s.Expr = Assert, p.expr()
		p.expect(";")
	case p.at("break", "continue") && p.peek(1).text == ";", p.at("switch") && p.peek(1).text == "(":
		p.failf("the language has no %s statement", p.tok)
	default:
		s.Kind, s.Expr = Do, p.exprUntil(";")
	}
	return s
}

func (p *Parser) loopHead(s *Stmt) {
	p.expect("(")
	if p.peek(1).text == ":" {
		s.Kind, s.Bound = Iterate, p.binding()
		p.expect(")")
		return
	}
	if p.atDeclaration() {
		p.failf("a for loop cannot declare its variable; declare it before the loop, or write for (i : int[0,N])")
	}
	s.Kind, s.Init, s.Expr, s.Step = For, p.exprUntil(";"), p.exprUntil(";"), p.exprUntil(")")
}

func (p *Parser) parenthesised() *Expr {
	p.expect("(")
	e := p.exprList()
	p.expect(")")
	return e
}

// exprUntil parses expressions, if there are any, and then the closing symbol.
func (p *Parser) exprUntil(closing string) (e *Expr) {
	if !p.at(closing) {
		e = p.exprList()
	}
	p.expect(closing)
	return e
}
