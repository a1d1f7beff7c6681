package syntax

import (
	"regexp"
	"strings"
)

func (p *parser) stmts() []Stmt {
	body, _ := p.stmtsTo(false)
	return body
}

// stmtsTo parses statements. In the arm of a CASE it stops after the first
// value of the next arm, and returns that.
func (p *parser) stmtsTo(inArm bool) (body []Stmt, next Expr) {
	defer p.nest()()
	for !p.atEndOfStmts() {
		if p.accept(";") || p.region() {
			continue
		}
		if s := p.keywordStmt(); s != nil {
			body = append(body, s)
			continue
		}
		x := p.simpleStart(inArm)
		if inArm && p.is(":", ",", "..") {
			return body, x
		}
		body = append(body, p.simpleStmt(x))
	}
	return body, nil
}

func (p *parser) atEndOfStmts() bool {
	switch {
	case p.tok.kind == end, p.is("ELSE", "ELSIF", "UNTIL", "FUNCTION", "FUNCTION_BLOCK"):
		return true
	case p.is("METHOD", "ACTION", "PROPERTY", "PROGRAM", "CONFIGURATION", "TYPE"):
		return p.peek(1).isName()
	}
	return reserved[p.tok.key] && strings.HasPrefix(p.tok.key, "END_")
}

// region passes over Siemens's REGION line and END_REGION, which only fold text.
func (p *parser) region() bool {
	if p.is("REGION") {
		rest, _, _ := strings.Cut(p.lex.rest(), "\n")
		if title := strings.TrimSpace(rest); title == "" || !strings.ContainsAny(title[:1], ":.[(,;") {
			p.raw(len(rest))
			return true
		}
	}
	return p.accept("END_REGION")
}

var branches = map[string]BranchKind{"EXIT": Exit, "CONTINUE": Continue, "RETURN": Return}

// setByCode finds the variables that matiec's C code writes.
var setByCode = regexp.MustCompile(`(?:SetFbVar\s*\(|__SET_\w+\s*\(\s*data__->\s*,)\s*(\w+)`)

// keywordStmt parses a statement that starts with a keyword, or returns nil.
func (p *parser) keywordStmt() Stmt {
	pos := p.tok.pos
	switch {
	case p.is("IF"):
		return p.ifStmt()
	case p.accept("CASE"):
		return p.caseStmt(&Case{Pos: pos})
	case p.accept("FOR"):
		return p.forStmt(&For{Pos: pos})
	case p.accept("WHILE"):
		s := &While{Pos: pos, Cond: p.expr()}
		s.Body = p.between("DO", "END_WHILE")
		return s
	case p.is("REPEAT"):
		s := &Repeat{Pos: pos, Body: p.between("REPEAT", "UNTIL"), Until: p.expr()}
		p.accept(";")
		p.expect("END_REPEAT")
		return s
	case p.is("EXIT", "RETURN"), p.is("CONTINUE") && (p.peek(1).key == ";" || reserved[p.peek(1).key]):
		s := &Branch{Pos: pos, Kind: branches[p.advance().key]}
		p.semicolon()
		return s
	case p.is("JMP", "GOTO") && p.peek(1).isName():
		p.advance()
		return &Branch{pos, Jump, p.name()}
	case p.is("ELSEIF", "ELIF") && p.peek(1).key != ":=", p.is("ENDIF") && p.peek(1).key != ":=":
		p.failAt(pos, "there is no %s: write ELSIF and END_IF", p.tok.text)
	case p.tok.kind == code:
		s := &Unmodelled{Pos: pos, What: "C code"}
		for _, m := range setByCode.FindAllStringSubmatch(p.advance().text, -1) {
			s.Targets = append(s.Targets, &Name{pos, m[1]})
		}
		return s
	}
	return nil
}

func (p *parser) between(opener, closer string) []Stmt {
	p.expect(opener)
	body := p.stmts()
	p.expect(closer)
	return body
}

func (p *parser) semicolon() {
	if !p.accept(";") && !p.atEndOfStmts() {
		p.expected(`";"`)
	}
}

// simpleStart parses the target of an assignment, a call, a label, or a value
// of a CASE.
func (p *parser) simpleStart(inArm bool) Expr {
	switch t := p.tok; {
	case inArm:
		return p.expr()
	case !t.isName() && t.kind != address && !p.is("#", "."):
		p.expected("a statement")
	}
	return p.unary()
}

func (p *parser) simpleStmt(x Expr) Stmt {
	if name, ok := x.(*Name); ok && p.accept(":") {
		return &Label{name.Pos, name.Name}
	}
	s, isCall := x.(Stmt)
	if !isCall {
		s = p.assignment(x)
	}
	p.semicolon()
	return s
}

func (p *parser) assignment(target Expr) Stmt {
	pos := target.At()
	switch key := p.tok.key; {
	case p.accept(":="):
		value := p.expr()
		if !p.is(":=") {
			return &Assign{pos, target, value}
		}
		defer p.nest()() // a := b := c
		return &Group{Pos: pos, Body: []Stmt{p.assignment(value), &Assign{pos, target, value}}}
	case p.atCompound():
		p.advance()
		p.advance()
		return &Assign{pos, target, &Binary{pos, operators[key].op, target, p.expr()}}
	case p.is("S", "R", "REF", "?") && p.peek(1).key == "=":
		p.advance()
		p.advance()
		if key == "?" {
			return &Assign{pos, target, p.expr()}
		}
		if key == "REF" {
			return &Call{pos, &Name{pos, "REF"}, []Arg{{Pos: pos, Value: p.expr()}}}
		}
		return &If{Pos: pos, Cond: p.expr(), Then: []Stmt{&Assign{pos, target, &Bool{pos, key == "S"}}}}
	case p.is(";") && Path(target) != "": // CODESYS calls actions and programs so
		return &Call{Pos: pos, Fun: target}
	}
	p.expected(`":="`)
	return nil
}

// atCompound reports whether += or one of its like comes next.
func (p *parser) atCompound() bool {
	return strings.HasPrefix(p.lex.rest(), "=") && p.is("+", "-", "*", "/")
}

func (p *parser) ifStmt() Stmt {
	branch := func() *If {
		s := &If{Pos: p.advance().pos, Cond: p.expr()}
		p.expect("THEN")
		s.Then = p.stmts()
		return s
	}
	first := branch()
	last := first
	for n := 1; p.is("ELSIF"); n++ {
		p.chain(n)
		next := branch()
		last.Else, last = []Stmt{next}, next
	}
	if p.accept("ELSE") {
		last.Else = p.stmts()
	}
	p.expect("END_IF")
	return first
}

func (p *parser) caseStmt(s *Case) Stmt {
	s.X = p.expr()
	p.expect("OF")
	var first Expr
	if !p.is("ELSE", "END_CASE") {
		first = p.expr()
	}
	for first != nil {
		p.chain(len(s.Arms))
		arm := Arm{Pos: first.At(), Values: []Range{p.rangeFrom(first)}}
		for p.accept(",") {
			arm.Values = append(arm.Values, p.rangeFrom(p.expr()))
		}
		p.expect(":")
		arm.Body, first = p.stmtsTo(true)
		s.Arms = append(s.Arms, arm)
	}
	if p.accept("ELSE") {
		p.accept(":")
		s.Else = p.stmts()
	}
	p.expect("END_CASE")
	return s
}

func (p *parser) rangeFrom(low Expr) Range {
	if p.accept("..") {
		return Range{low, p.expr()}
	}
	return Range{Low: low}
}

func (p *parser) forStmt(s *For) Stmt {
	s.Var = p.unary()
	p.expect(":=")
	s.From = p.expr()
	p.expect("TO")
	s.To = p.expr()
	if p.accept("BY") {
		s.By = p.expr()
	}
	s.Body = p.between("DO", "END_FOR")
	return s
}

// Walk calls visit on each statement of body and of the bodies inside it.
func Walk(body []Stmt, visit func(Stmt)) {
	for _, s := range body {
		visit(s)
		switch s := s.(type) {
		case *If:
			Walk(s.Then, visit)
			Walk(s.Else, visit)
		case *Case:
			for _, arm := range s.Arms {
				Walk(arm.Body, visit)
			}
			Walk(s.Else, visit)
		case *For:
			Walk(s.Body, visit)
		case *While:
			Walk(s.Body, visit)
		case *Repeat:
			Walk(s.Body, visit)
		case *Group:
			Walk(s.Body, visit)
		}
	}
}
