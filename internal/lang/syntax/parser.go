package syntax

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// Limits on the shape of a text.
const (
	// MaxNesting bounds the depth of brackets, blocks and prefix operators.
	MaxNesting = 1000
	// MaxHeight bounds the operators on one path from an expression to a leaf.
	MaxHeight = 20_000
)

// Parser parses the pieces of one model. Its methods panic with a *source.Error
// on bad input, so it exists only inside Parse.
type Parser struct {
	file  *File
	old   bool
	lexer lexer
	tok   token
	ahead []token
	depth int
}

// Parse returns the file that read puts together with a Parser, in the syntax
// of UPPAAL 3 if old is set.
func Parse(name string, old bool, read func(*Parser) []Decl) (*File, error) {
	p := &Parser{file: &File{Name: name}, old: old}
	err := catch(func() { p.file.Decls = read(p) })
	if err != nil && p.file.Unsupported == nil {
		return nil, err
	}
	return p.file, nil
}

func catch(f func()) (err error) {
	defer source.Catch(&err)
	f()
	return nil
}

// Unsupported stops parsing at a feature that has no exact meaning here.
func (p *Parser) Unsupported(pos source.Pos, what string) {
	p.file.Unsupported = source.Errorf(pos, "%s are not supported", what)
	panic(p.file.Unsupported)
}

// Warn adds a warning to the file.
func (p *Parser) Warn(pos source.Pos, format string, args ...any) {
	p.file.Warnings = append(p.file.Warnings, source.Errorf(pos, format, args...))
}

// whole applies rule to all of a text. A blank text gives the zero value.
func whole[T any](p *Parser, t Text, rule func() T) (result T) {
	p.start(t, false)
	if p.tok.kind != end {
		result = rule()
		p.finish()
	}
	return result
}

func (p *Parser) start(t Text, query bool) {
	t.Pos.Line, t.Pos.Column = max(t.Pos.Line, 1), max(t.Pos.Column, 1)
	p.lexer, p.ahead = lexer{Text: t, old: p.old, query: query}, nil
	p.next()
}

func (p *Parser) finish() {
	if p.tok.kind != end {
		p.failf("unexpected %s", p.tok)
	}
}

// next moves on, and returns the text of the token that it left.
func (p *Parser) next() string {
	text := p.tok.text
	p.tok = p.peek(1)
	p.ahead = slices.Delete(p.ahead, 0, 1)
	return text
}

// peek returns the nth token after the current one.
func (p *Parser) peek(n int) token {
	for len(p.ahead) < n {
		p.ahead = append(p.ahead, p.lexer.next())
	}
	return p.ahead[n-1]
}

func (p *Parser) pos() source.Pos {
	pos := p.lexer.Pos
	pos.Line, pos.Column = p.tok.line, p.tok.column
	return pos
}

func (p *Parser) failf(format string, args ...any) {
	if p.tok.kind == invalid {
		panic(source.Errorf(p.pos(), "%s", p.tok.text))
	}
	panic(source.Errorf(p.pos(), format, args...))
}

func (p *Parser) at(texts ...string) bool { return slices.Contains(texts, p.tok.text) }

func (p *Parser) accept(texts ...string) bool {
	found := p.at(texts...)
	if found {
		p.next()
	}
	return found
}

func (p *Parser) expect(text string) {
	if !p.accept(text) {
		p.failf("expected %q, found %s%s", text, p.tok, p.suggest(text))
	}
}

// suggest offers the keywords that the current word may be a slip for.
func (p *Parser) suggest(keywords ...string) string {
	if p.tok.kind != word || len(p.tok.text) < 3 {
		return ""
	}
	return source.Suggest(p.tok.text, keywords)
}

// atName reports whether the token can be a name. Most keywords can, since
// each release of UPPAAL has reserved words that earlier models use.
func (p *Parser) atName() bool {
	return p.tok.kind == word && !p.at(reserved...)
}

var reserved = []string{"true", "false", "not", "and", "or", "imply", "const"}

// IsName reports whether a text can refer to something that has the name s.
func IsName(s string) bool {
	kind, n := new(lexer).scan(s)
	return kind == word && n == len(s) && !slices.Contains(reserved, s)
}

func (p *Parser) ident() Ident {
	if !p.atName() {
		p.failf("expected a name, found %s", p.tok)
	}
	pos := p.pos()
	return Ident{p.next(), pos}
}

// nest is called on entering a rule that can contain itself, and unnest on leaving it.
func (p *Parser) nest() {
	if p.depth++; p.depth > MaxNesting {
		p.failf("the text nests deeper than the limit of %d", MaxNesting)
	}
}

func (p *Parser) unnest() { p.depth-- }

// verbatim returns the text that a rule parses.
func (p *Parser) verbatim(rule func()) string {
	from := p.tok.offset
	rule()
	return strings.TrimSpace(p.lexer.Source[from:p.tok.offset])
}

// separated parses one or more items with a separator between them.
func separated[T any](p *Parser, separator string, item func() T) []T {
	items := []T{item()}
	for p.accept(separator) {
		items = append(items, item())
	}
	return items
}

// listUntil parses items with commas between them, and then the closing symbol.
func listUntil[T any](p *Parser, closing string, item func() T) (items []T) {
	if !p.at(closing) {
		items = separated(p, ",", item)
	}
	p.expect(closing)
	return items
}

// levels parses a list such as "a, b < c".
func levels[T any](p *Parser, item func() T) [][]T {
	return separated(p, "<", func() []T { return separated(p, ",", item) })
}
