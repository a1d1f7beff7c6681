package tck

import (
	"slices"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// update compiles a "do" attribute. One with branches or loops becomes a function.
func (p *parser) update() []*ta.Expr {
	pos := p.token.pos
	if p.token.text == "" {
		return nil
	}
	body := p.sequence()
	p.require("")
	if slices.ContainsFunc(body, func(s *ta.Stmt) bool { return s.Kind != ta.Do }) {
		return []*ta.Expr{{Op: ta.Call, Func: &ta.Func{Name: "update", Body: body, Void: true, Pos: pos}, Pos: pos}}
	}
	es := make([]*ta.Expr, len(body))
	for i, s := range body {
		es[i] = s.Expr
	}
	return es
}

// sequence reads statements. The locals that they declare end with them.
func (p *parser) sequence() (body []*ta.Stmt) {
	defer p.nest()()
	var declared []string
	for {
		p.operators = 0
		if p.skip("local") {
			name := p.identifier("the name of a variable")
			declared, body = append(declared, name.text), append(body, p.local(name)...)
		} else if !p.skip("nop") {
			body = append(body, p.statement())
		}
		if !p.skip(";") || p.token.text == "" || p.token.text == "end" || p.token.text == "else" {
			break
		}
	}
	for _, name := range declared {
		delete(p.locals, name)
	}
	return body
}

func do(e *ta.Expr, pos source.Pos) *ta.Stmt {
	e.Pos = pos
	return &ta.Stmt{Kind: ta.Do, Expr: e, Pos: pos}
}

func (p *parser) statement() *ta.Stmt {
	s := &ta.Stmt{Pos: p.token.pos}
	switch {
	case p.skip("if"):
		s.Kind, s.Expr = ta.If, p.conjunction().integer()
		p.require("then")
		if s.Body = p.sequence(); p.skip("else") {
			s.Else = p.sequence()
		}
	case p.skip("while"):
		s.Kind, s.Expr = ta.While, p.conjunction().integer()
		p.require("do")
		s.Body = p.sequence()
	default:
		return do(p.assignment(), s.Pos)
	}
	p.require("end")
	return s
}

func (p *parser) assignment() *ta.Expr {
	place, isClock := p.variable()
	p.require("=")
	t := p.sum()
	if !isClock {
		return &ta.Expr{Op: ta.Assign, Place: place, Args: []*ta.Expr{t.integer()}}
	}
	other := t.plus
	t.plus = nil
	checkConstant(t.integer(), t.pos)
	return &ta.Expr{Op: ta.SetClock, Place: place, Other: other, Args: []*ta.Expr{t.value}}
}

// local declares a variable, and returns the statements that give it its first value.
func (p *parser) local(name token) (body []*ta.Stmt) {
	if p.reader.variables[name.text] != nil || p.locals[name.text] != nil {
		panic(source.Errorf(name.pos, "the variable %q is declared twice", name.text))
	}
	size, initial, array := 1, ta.Int(0), p.skip("[")
	if array {
		t := p.sum()
		if t.integer().Op != ta.Const || t.value.Value < 1 {
			panic(source.Errorf(t.pos, "the size of an array must be a positive constant"))
		}
		size = int(t.value.Value)
		p.require("]")
	} else if p.skip("=") {
		initial = p.sum().integer()
	}
	if p.locals == nil {
		p.locals = map[string]*ta.Symbol{}
	}
	symbol := p.reader.locals(p.process, name, size, array)
	p.locals[name.text] = symbol
	body = append(body, do(ta.Write(symbol.Cell, initial), name.pos))
	// Each copy doubles the part of the array that is zero.
	for done := 1; done < size; done *= 2 {
		double := &ta.Expr{Op: ta.Copy, Place: &ta.Place{Base: symbol.Cell + done}, Other: &ta.Place{Base: symbol.Cell}, Value: int32(min(done, size-done))}
		body = append(body, do(double, name.pos))
	}
	return body
}
