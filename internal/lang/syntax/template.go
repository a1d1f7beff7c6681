package syntax

import (
	"maps"
	"slices"

	"github.com/tempozone/tempozone/internal/source"
)

// Condition parses a guard or an invariant. A blank label gives nil, here and
// for the other kinds of label.
func (p *Parser) Condition(t Text) *Expr { return whole(p, t, p.condition) }

// Select parses a select label.
func (p *Parser) Select(t Text) []*Var { return whole(p, t, p.bindings) }

// Sync parses a synchronisation label.
func (p *Parser) Sync(t Text) *Sync { return whole(p, t, p.sync) }

// Update parses an assignment label.
func (p *Parser) Update(t Text) *Expr { return whole(p, t, p.exprList) }

func (p *Parser) bindings() []*Var { return separated(p, ",", p.binding) }

func (p *Parser) sync() *Sync {
	s := &Sync{Channel: p.postfix()}
	if p.at("!", "?") {
		s.Direction = p.next()
	}
	return s
}

// template parses a process of an XTA file.
func (p *Parser) template() *Template {
	p.expect("process")
	t := &Template{Ident: p.ident()}
	p.lexer.Pos.Within = "template " + t.Name
	t.Params = p.optionalParams()
	p.expect("{")
	for !p.accept("state") {
		if p.at("}", "init", "trans") {
			p.expect("state")
		}
		t.Decls = append(t.Decls, p.declaration()...)
	}
	t.Locations = listUntil(p, ";", p.location)
	p.locationFlags(t)
	p.expect("init")
	t.Init = p.ident()
	p.expect(";")
	if p.accept("trans") {
		var from Ident
		t.Edges = listUntil(p, ";", func() *Edge { return p.edge(&from) })
	}
	if !p.at("}") {
		p.failf(`expected "trans" or "}", found %s`, p.tok)
	}
	p.next()
	p.lexer.Pos.Within = ""
	return t
}

func (p *Parser) location() *Location {
	// An operator can mean nothing between the names in this list, so a slip of
	// the keyboard there need not stop the check.
	if _, assigns := assignments[p.tok.text]; p.tok.kind == symbol && (assigns || precedence[p.tok.text] > 0) && p.peek(1).kind == word {
		p.Warn(p.pos(), "the stray %s in the list of locations is ignored", p.tok)
		p.next()
	}
	l := &Location{Ident: p.ident()}
	l.ID = l.Name
	if p.accept("{") {
		if !p.at("}", ";") {
			l.Invariant = p.condition()
		}
		if p.accept(";") {
			l.Rate = p.verbatim(func() { separated(p, ":", p.expr) })
		}
		p.expect("}")
	}
	return l
}

// locationFlags parses the lists of branchpoints, and of committed and urgent locations.
func (p *Parser) locationFlags(t *Template) {
	byName := map[string]*Location{}
	for _, l := range t.Locations {
		byName[l.Name] = l
	}
	for p.at("branchpoint", "commit", "urgent") {
		flag := p.next()
		for _, name := range listUntil(p, ";", p.ident) {
			switch l := byName[name.Name]; {
			case flag == "branchpoint":
				t.Locations = append(t.Locations, &Location{Ident: name, ID: name.Name, Branch: true})
			case l == nil:
				known := slices.Collect(maps.Keys(byName))
				panic(source.Errorf(name.Pos, "there is no location %q%s", name.Name, source.Suggest(name.Name, known)))
			case flag == "commit":
				l.Committed = true
			default:
				l.Urgent = true
			}
		}
	}
}

// edge parses a transition. One without a source has that of the one before.
func (p *Parser) edge(from *Ident) *Edge {
	e := &Edge{Pos: p.pos()}
	if from.Name == "" || !p.at("->", "-u->") {
		*from = p.ident()
	}
	if e.Uncontrollable = p.accept("-u->"); !e.Uncontrollable {
		p.expect("->")
	}
	e.From, e.To = *from, p.ident()
	p.expect("{")
	label(p, "select", &e.Select, p.bindings)
	label(p, "guard", &e.Guard, p.condition)
	label(p, "sync", &e.Sync, p.sync)
	label(p, "assign", &e.Update, p.exprList)
	label(p, "probability", &e.Weight, func() string { return p.verbatim(func() { p.expr() }) })
	if !p.at("}") {
		p.failf(`expected select, guard, sync and assign in this order, or "}", found %s%s`,
			p.tok, p.suggest("select", "guard", "sync", "assign", "probability"))
	}
	p.next()
	return e
}

func label[T any](p *Parser, keyword string, into *T, rule func() T) {
	if p.accept(keyword) {
		*into = rule()
		p.expect(";")
	}
}
