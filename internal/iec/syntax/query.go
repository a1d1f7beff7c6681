package syntax

import (
	"time"

	"github.com/tempozone/tempozone/internal/source"
)

// Query is a query on a program.
type Query struct {
	// Form is "E<>", "A[]", "E[]", "A<>", "-->", "SUP" or "INF".
	Form string
	// P is nil for a SUP or an INF with no condition. Only those and "-->" have Q.
	P, Q   Expr
	Within *Duration // may be nil
}

// ParseQuery parses a query.
func ParseQuery(text string, at source.Pos) (*Query, error) {
	return parse(text, at, true, (*parser).query)
}

// ParsePredicate parses an expression as queries have them: it may use "imply".
func ParsePredicate(text string, at source.Pos) (Expr, error) {
	return parse(text, at, true, (*parser).expr)
}

func (p *parser) query() *Query {
	q := &Query{Form: p.tok.key}
	start, next := *p, p.peek(1).key
	switch {
	case p.is("A", "E") && next == "[" && p.peek(2).key == "]":
		p.skipThrough("]")
		q.Form, q.P = q.Form+"[]", p.expr()
	case p.is("A", "E") && next == "<>":
		p.skipThrough("<>")
		if q.Form, q.P = q.Form+"<>", p.expr(); p.is("-->") { // it compared a variable named A or E
			*p = start
			p.leadsTo(q)
		}
	case p.is("SUP", "INF") && (next == "{" || next == ":"):
		if p.advance(); p.accept("{") {
			q.P = p.expr()
			p.expect("}")
		}
		p.expect(":")
		if q.Q = p.expr(); p.is(",") {
			p.failAt(p.tok.pos, "a query on a program bounds one value: ask for each by itself")
		}
	default:
		p.leadsTo(q)
	}
	p.accept(";")
	return q
}

func (p *parser) leadsTo(q *Query) {
	pos := p.tok.pos
	if q.Form, q.P = "-->", p.expr(); p.tok.kind == end {
		p.failAt(pos, "a query starts with A[], E<>, A<>, E[], sup or inf, or has the form p --> q")
	}
	p.expect("-->")
	if q.Q = p.expr(); p.accept("WITHIN") {
		q.Within = &Duration{p.tok.pos, p.deadline()}
	}
}

func (p *parser) deadline() time.Duration {
	t := p.tok
	switch t.kind {
	case prefix:
		if d, ok := p.prefixed().(*Duration); ok && d.Value >= 0 {
			return d.Value
		}
	case number:
		written := t.text + p.raw(durationLength(p.lex.rest()))
		if p.tok.kind == word { // "500 ms"
			written += p.advance().text
		}
		if d, ok := parseDuration(written); ok {
			return d
		}
	}
	p.failAt(t.pos, `"within" needs a time with its unit, such as 500ms or T#2s`)
	return 0
}
