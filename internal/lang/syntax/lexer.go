package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tempozone/tempozone/internal/source"
)

// Text is a piece of a model: a whole file, or one label of an XML file.
type Text struct {
	Source string
	Pos    source.Pos // of the first character
	// Escaped lists those of the characters <, > and & that the file has as
	// entities, which take more than one column there.
	Escaped string
}

type tokenKind uint8

const (
	end tokenKind = iota
	word
	integer
	literal // a floating-point number or a string
	symbol
	invalid // text is the cause
)

type token struct {
	kind         tokenKind
	text         string
	offset       int
	line, column int
}

func (t token) String() string {
	if t.kind == end {
		return "the end of the text"
	}
	return strconv.Quote(t.text)
}

// symbols has longer symbols before their prefixes.
var symbols = strings.Fields(`--> -u-> <<= >>= -> ++ -- ** << >> <? >? <= >= == != && || := += -= *= /= %= &= |= ^= =< =>
	+ - * / % < > = ! & | ^ ? : ; , . ' ( ) [ ] { }`)

type lexer struct {
	Text
	offset     int
	old, query bool
	inName     bool // just after a word
	afterDot   bool // just after a word and a dot, where TChecker lets a digit follow
}

func (l *lexer) rest() string { return l.Source[l.offset:] }

// advance moves over n bytes.
func (l *lexer) advance(n int) {
	for _, r := range l.rest()[:n] {
		l.Pos.Column++
		switch {
		case r == '\n':
			l.Pos.Line, l.Pos.Column = l.Pos.Line+1, 1
		case !strings.ContainsRune(l.Escaped, r):
		case r == '&':
			l.Pos.Column += len("amp;")
		default:
			l.Pos.Column += len("lt;")
		}
	}
	l.offset += n
}

// blank returns the length of the white space, comment or continued line break
// at the start of s, or -1 for a comment that does not end.
func blank(s string) int {
	switch r, size := utf8.DecodeRuneInString(s); {
	case unicode.IsSpace(r), r == '\u200b', r == '\ufeff':
		return size
	case strings.HasPrefix(s, "//"):
		line, _, _ := strings.Cut(s, "\n")
		return len(line)
	case strings.HasPrefix(s, "/*"):
		if i := strings.Index(s[2:], "*/"); i >= 0 {
			return i + 4
		}
		return -1
	case r == '\\':
		if after := strings.TrimLeft(s[1:], " \t"); strings.HasPrefix(after, "\n") {
			return len(s) - len(after) + 1
		}
	}
	return 0
}

func (l *lexer) next() token {
	n := blank(l.rest())
	for ; n > 0; n = blank(l.rest()) {
		l.advance(n)
		l.inName, l.afterDot = false, false
	}
	t := token{offset: l.offset, line: l.Pos.Line, column: l.Pos.Column}
	if n < 0 {
		t.kind, t.text = invalid, "this comment does not end"
		l.advance(len(l.rest()))
		return t
	}
	t.kind, n = l.scan(l.rest())
	t.text = l.rest()[:n]
	l.advance(n)
	l.inName, l.afterDot = t.kind == word, l.inName && t.text == "."
	if t.kind == invalid {
		t.text = "unexpected character " + strconv.Quote(t.text)
	}
	return t
}

// scan returns the kind and length of the token at the start of s.
func (l *lexer) scan(s string) (tokenKind, int) {
	r, size := utf8.DecodeRuneInString(s)
	switch {
	case s == "":
		return end, 0
	case unicode.IsLetter(r), r == '_', isDigit(r) && l.afterDot:
		return word, span(s, isNamePart)
	case isDigit(r):
		return scanNumber(s)
	case r == '"':
		if i := strings.IndexByte(s[1:], '"'); i >= 0 {
			return literal, i + 2
		}
	}
	for _, sym := range symbols {
		if sym[0] == s[0] && strings.HasPrefix(s, sym) && l.takes(sym) {
			return symbol, len(sym)
		}
	}
	return invalid, size
}

func (l *lexer) takes(sym string) bool {
	switch sym {
	case "-->":
		return l.query
	case "=<", "=>":
		return l.old
	}
	return true
}

func scanNumber(s string) (tokenKind, int) {
	kind, n := integer, span(s, isDigit)
	for _, marks := range [][]string{{"."}, {"e", "E", "e+", "E+", "e-", "E-"}} {
		for _, mark := range marks {
			if after, ok := strings.CutPrefix(s[n:], mark); ok && span(after, isDigit) > 0 {
				kind, n = literal, n+len(mark)+span(after, isDigit)
				break
			}
		}
	}
	return kind, n
}

// span returns the length of the longest prefix of s whose characters are ok.
func span(s string, ok func(rune) bool) int { return len(s) - len(strings.TrimLeftFunc(s, ok)) }

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isNamePart(r rune) bool {
	return unicode.IsLetter(r) || isDigit(r) || r == '_' || r == '$' || r == '#'
}

// Blank reports whether s holds only white space and comments.
func Blank(s string) bool {
	l := lexer{Text: Text{Source: s}}
	return l.next().kind == end
}
