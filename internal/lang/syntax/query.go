package syntax

import (
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// Query is a query.
type Query struct {
	// Form is "E<>", "A[]", "E[]", "A<>", "-->", "sup", "inf" or "bounds".
	Form         string
	P, Q, Within *Expr
	Items        []Item
	// Undecidable, if set, names a kind of query that was not parsed further.
	Undecidable string
	Warnings    []*source.Error
}

// Item is an expression that a query measures.
type Item struct {
	Text string
	Expr *Expr
}

// ParseQuery parses one query.
func ParseQuery(t Text) (*Query, error) {
	p, q := &Parser{file: &File{}}, &Query{}
	err := catch(func() {
		p.start(t, true)
		p.query(q)
	})
	q.Warnings = p.file.Warnings
	return q, err
}

const (
	statistical = "statistical queries"
	game        = "game and strategy queries"
)

func (p *Parser) query(q *Query) {
	if q.Undecidable = p.undecidable(); q.Undecidable != "" {
		return
	}
	switch second := p.peek(1).text; {
	case p.atPathQuantifier():
		q.Form = p.next() + p.next() + p.next()
		if q.Undecidable = p.undecidable(); q.Undecidable != "" {
			return
		}
		q.P = p.predicate()
	case p.at("sup", "inf", "bounds") && (second == "{" || second == ":"):
		p.measure(q)
	default:
		p.leadsTo(q)
	}
	if p.at("under") {
		q.Undecidable = game
		return
	}
	if p.at("-->") {
		p.failf("path quantifiers cannot be nested; write p --> q by itself")
	}
	p.finish()
}

func (p *Parser) atPathQuantifier() bool {
	pair := p.peek(1).text + p.peek(2).text
	return p.at("A", "E") && (pair == "[]" || pair == "<>")
}

// undecidable recognises the queries of UPPAAL's other engines by how they begin.
func (p *Parser) undecidable() string {
	second, third := p.peek(1), p.peek(2)
	bounded := second.text == "[" && (third.text == "<=" || third.kind == invalid || p.peek(3).text == "<=")
	switch {
	case p.at("Pr") && (second.text == "[" || second.text == "("), p.at("E") && bounded,
		p.at("simulate") && (second.text == "[" || second.kind == integer):
		return statistical
	case p.at("control") && second.text == ":", p.at("control_t") && second.text == "*", p.at("{"),
		p.at("strategy") && second.kind == word && third.text == "=",
		p.at("minE", "maxE", "minPr", "maxPr", "saveStrategy", "loadStrategy") && (second.text == "(" || second.text == "[" || second.text == "{"):
		return game
	case p.at("sat") && second.text == ":":
		return "queries on sequence charts"
	case p.at("refinement", "consistency", "specification", "implementation") && second.text == ":":
		return "queries on timed input/output automata"
	}
	return ""
}

func (p *Parser) predicate() *Expr {
	if p.atPathQuantifier() {
		p.failf("path quantifiers cannot be nested")
	}
	return p.expr()
}

func (p *Parser) leadsTo(q *Query) {
	start := p.pos()
	q.Form, q.P = "-->", p.expr()
	if p.tok.kind == end {
		panic(source.Errorf(start, "a query begins with E<>, A[], E[], A<>, sup, inf or bounds, or has the form p --> q"))
	}
	p.expect("-->")
	q.Q = p.predicate()
	if p.accept("within") {
		q.Within = p.expr()
	}
}

func (p *Parser) measure(q *Query) {
	q.Form = p.next()
	if p.accept("{") {
		q.P = p.expr()
		p.expect("}")
	}
	p.expect(":")
	q.Items = separated(p, ",", func() (item Item) {
		item.Text = p.verbatim(func() { item.Expr = p.expr() })
		return item
	})
}

// Line is one query of a query file.
type Line struct {
	Text, Comment string
	Pos           source.Pos
}

// SplitQueries returns the queries of a query file, each with the last comment
// before it. A comment or a continued line break inside a query becomes a space.
func SplitQueries(t Text) ([]Line, error) {
	l := lexer{Text: t}
	var lines []Line
	var line Line
	var text strings.Builder
	flush := func() {
		if line.Text = strings.TrimSpace(text.String()); line.Text != "" {
			lines, line = append(lines, line), Line{}
		}
		text.Reset()
	}
	for l.rest() != "" {
		rest, n := l.rest(), blank(l.rest())
		switch {
		case n < 0:
			return nil, source.Errorf(l.Pos, "this comment does not end")
		case rest[0] == '\n':
			flush()
		case n == 0:
			if text.Len() == 0 {
				line.Pos = l.Pos
			}
			_, n = l.scan(rest)
			text.WriteString(rest[:n])
		case text.Len() > 0:
			text.WriteByte(' ')
		case rest[0] == '/':
			line.Comment = strings.TrimSpace(strings.TrimSuffix(rest[2:n], "*/"))
		}
		l.advance(n)
	}
	flush()
	return lines, nil
}
