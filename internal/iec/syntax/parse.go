package syntax

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// Limits on the shape of a text.
const (
	MaxNesting = 2000    // brackets, statements and types inside one another
	MaxChain   = 20_000  // operators, or ELSIFs, in a row
	MaxTokens  = 1 << 23 // in one text
)

// ParseFile parses declarations of types, globals, POUs and configurations. In
// this function and those like it, at is the position of the first character.
func ParseFile(text string, at source.Pos) (*Project, error) {
	return parse(text, at, false, (*parser).project)
}

// ParseStmts parses a list of statements.
func ParseStmts(text string, at source.Pos) ([]Stmt, error) {
	return parse(text, at, false, (*parser).stmts)
}

// ParseExpr parses an expression or an initial value.
func ParseExpr(text string, at source.Pos) (Expr, error) {
	return parse(text, at, false, (*parser).initial)
}

// ParseType parses a type.
func ParseType(text string, at source.Pos) (*Type, error) {
	return parse(text, at, false, (*parser).typ)
}

func parse[T any](text string, at source.Pos, query bool, rule func(*parser) T) (result T, err error) {
	defer source.Catch(&err)
	if at.Line > 0 {
		at.Column = max(at.Column, 1)
	}
	p := &parser{lex: lexer{src: text, pos: at, query: query, flat: new(bool)}}
	p.advance()
	all := rule(p)
	if p.tok.kind != end {
		p.failAt(p.tok.pos, "unexpected %s", p.found())
	}
	return all, nil
}

// parser descends recursively, and unwinds with panic(*source.Error).
type parser struct {
	lex           lexer
	tok           token
	depth, tokens int
}

// reserved holds the words that cannot be names. The standard has more, such
// as STEP and ON, which people use as names all the same.
var reserved = setOf(`AND AND_THEN OR OR_ELSE XOR NOT MOD TRUE FALSE IF THEN ELSIF ELSE CASE OF FOR TO BY DO WHILE REPEAT UNTIL
	EXIT RETURN FUNCTION FUNCTION_BLOCK VAR VAR_INPUT VAR_OUTPUT VAR_IN_OUT VAR_TEMP VAR_EXTERNAL VAR_GLOBAL
	END_IF END_CASE END_FOR END_WHILE END_REPEAT END_VAR END_TYPE END_STRUCT END_PROGRAM END_FUNCTION END_FUNCTION_BLOCK
	END_METHOD END_ACTION END_STEP END_TRANSITION END_RESOURCE END_CONFIGURATION END_NAMESPACE END_CLASS END_PROPERTY END_GET END_SET`)

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for w := range strings.FieldsSeq(words) {
		set[w] = true
	}
	return set
}

// Reserved reports whether name is a keyword wherever it stands.
func Reserved(name string) bool { return reserved[strings.ToUpper(name)] }

func (p *parser) advance() token {
	t := p.tok
	if p.tokens++; p.tokens > MaxTokens {
		p.failAt(t.pos, "the text has more than the limit of %d words and symbols", MaxTokens)
	}
	p.tok = p.lex.next()
	return t
}

// peek returns the nth token after the current one.
func (p *parser) peek(n int) token {
	ahead, t := p.lex, p.tok
	for range n {
		if t.kind == prefix {
			break // what follows it may be no token
		}
		t = ahead.next()
	}
	return t
}

func (p *parser) is(keys ...string) bool { return slices.Contains(keys, p.tok.key) }

func (p *parser) accept(keys ...string) bool {
	ok := p.is(keys...)
	if ok {
		p.advance()
	}
	return ok
}

func (p *parser) expect(key string) {
	if !p.accept(key) {
		p.expected(strconv.Quote(key))
	}
}

func (p *parser) expected(what string) {
	p.failAt(p.tok.pos, "expected %s, found %s", what, p.found())
}

func (p *parser) found() string {
	const longest = 40
	switch {
	case p.tok.kind == end:
		return "the end of the text"
	case len(p.tok.text) > longest:
		return strconv.Quote(strings.ToValidUTF8(p.tok.text[:longest], "") + "...")
	}
	return strconv.Quote(p.tok.text)
}

func (p *parser) failAt(pos source.Pos, format string, args ...any) {
	panic(source.Errorf(pos, format, args...))
}

// nest enters a level of nesting, and returns the function that leaves it.
func (p *parser) nest() func() {
	if p.depth++; p.depth > MaxNesting {
		p.failAt(p.tok.pos, "nesting is deeper than the limit of %d", MaxNesting)
	}
	return func() { p.depth-- }
}

// chain refuses the nth link of a chain that is too long.
func (p *parser) chain(n int) {
	if n > MaxChain {
		p.failAt(p.tok.pos, "more than the limit of %d operators or branches in a row", MaxChain)
	}
}

func (t token) isName() bool { return t.kind == word && !reserved[t.key] || t.kind == quoted }

func (p *parser) name() string {
	if !p.tok.isName() {
		p.expected("a name")
	}
	t := p.advance()
	if t.kind == quoted {
		return t.text[1 : len(t.text)-1]
	}
	return t.text
}

// dottedName parses a name that may be qualified by others.
func (p *parser) dottedName() string {
	parts := []string{p.name()}
	for p.accept(".") {
		parts = append(parts, p.name())
	}
	return strings.Join(parts, ".")
}

// skipThrough passes over everything up to and including key.
func (p *parser) skipThrough(key string) {
	for !p.is(key) && p.tok.kind != end {
		p.advance()
	}
	p.expect(key)
}

// list parses one or more items, separated by commas.
func list[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	return items
}
