package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tempozone/tempozone/internal/source"
)

type tokenKind uint8

const (
	end     tokenKind = iota
	word              // a name or a keyword
	quoted            // "text" or `text`: a name, or a wide string
	address           // %IX0.1
	number
	prefix // a word and the # after it
	text   // 'text'
	code   // {{ C code }}
	symbol
)

type token struct {
	kind tokenKind
	text string
	// key is what the grammar matches: a word in upper case, or a symbol.
	key    string
	pos    source.Pos
	offset int
	// remark is the comment between the token before and the end of that one's line.
	remark string
	// pragma is the last of ours before the token, less its first word.
	pragma string
}

// lexer is a value, so that a copy can look ahead.
type lexer struct {
	src      string
	offset   int
	pos      source.Pos
	query    bool // braces are symbols, not pragmas
	afterDot bool // a number is a bit's, and has no fraction
	// flat is shared by the copies. It is set once nesting has left a comment open.
	flat *bool
}

var symbols = []string{"-->", ":=", "=>", "<=", ">=", "<>", "**", "..", "==", "!=", "&&", "||"}

func (l *lexer) rest() string { return l.src[l.offset:] }

func (l *lexer) take(n int) string {
	s := l.rest()[:n]
	l.offset += n
	if l.pos.Line == 0 {
		return s
	}
	last := strings.LastIndexByte(s, '\n')
	if last >= 0 {
		l.pos.Line, l.pos.Column = l.pos.Line+strings.Count(s, "\n"), 1
	}
	l.pos.Column += utf8.RuneCountInString(s[last+1:])
	return s
}

func (l *lexer) next() token {
	remark, pragma := l.skip()
	t := token{pos: l.pos, offset: l.offset, remark: remark, pragma: pragma}
	var n int
	t.kind, n = l.measure(l.rest())
	t.text = l.take(n)
	switch t.kind {
	case word:
		t.key = strings.ToUpper(t.text)
	case symbol:
		t.key = t.text
	}
	l.afterDot = t.key == "."
	return t
}

// measure returns the kind and the length of the token at the start of s.
func (l *lexer) measure(s string) (tokenKind, int) {
	r, size := utf8.DecodeRuneInString(s)
	switch {
	case s == "":
		return end, 0
	case isDigit(r) && l.afterDot:
		return number, span(s, isDigit)
	case isDigit(r):
		return number, numberLength(s)
	case r == '_' || unicode.IsLetter(r):
		n := span(s, isWordRune)
		if strings.HasPrefix(s[n:], "#") {
			return prefix, n + 1
		}
		return word, n
	case r == '%' && len(s) > 1 && isWordRune(rune(s[1])):
		return address, 1 + span(s[1:], func(r rune) bool { return isWordRune(r) || r == '.' || r == '*' && len(s) > 2 && s[2] == '*' })
	case r == '\'':
		return text, l.stringLength(s)
	case r == '"' || r == '`':
		return quoted, l.stringLength(s)
	case strings.HasPrefix(s, "{{") && !l.query:
		return code, l.through(s, "}}", "block of C code")
	}
	for _, sym := range symbols {
		if strings.HasPrefix(s, sym) {
			return symbol, len(sym)
		}
	}
	return symbol, size
}

// skip passes over spaces, comments and pragmas, and returns a token's remark and
// pragma.
func (l *lexer) skip() (remark, pragma string) {
	for sameLine := true; ; {
		blank := l.take(span(l.rest(), func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' }))
		sameLine = sameLine && !strings.Contains(blank, "\n")
		var comment string
		switch s := l.rest(); {
		case strings.HasPrefix(s, "//"):
			comment = l.take(span(s, func(r rune) bool { return r != '\n' }))[2:]
		case strings.HasPrefix(s, "(*"):
			n := l.commentLength(s)
			comment = l.take(n)[2 : n-2]
		case strings.HasPrefix(s, "/*"):
			n := 2 + l.through(s[2:], "*/", "comment")
			comment = l.take(n)[2 : n-2]
		case strings.HasPrefix(s, "{") && !strings.HasPrefix(s, "{{") && !l.query:
			if strings.HasPrefix(s, "{IF ") {
				panic(source.Errorf(l.pos, "conditional compilation is not supported: keep the branch that applies"))
			}
			if ours, ok := strings.CutPrefix(l.take(l.through(s, "}", "pragma")), pragmaStart); ok {
				pragma = strings.TrimSuffix(ours, "}")
			}
			continue
		default:
			return remark, pragma
		}
		if sameLine {
			remark, sameLine = strings.TrimSpace(comment), false
		}
	}
}

// commentLength lets comments nest, unless that would leave one open.
func (l *lexer) commentLength(s string) int {
	for i, depth := 0, 0; !*l.flat && i+1 < len(s); i++ {
		switch s[i : i+2] {
		case "(*":
			i, depth = i+1, depth+1
		case "*)":
			if i, depth = i+1, depth-1; depth == 0 {
				return i + 1
			}
		}
	}
	*l.flat = true
	return 2 + l.through(s[2:], "*)", "comment")
}

// through returns the length of s up to the end of the first closer.
func (l *lexer) through(s, closer, what string) int {
	n := strings.Index(s, closer)
	if n < 0 {
		panic(source.Errorf(l.pos, "this %s has no closing %s", what, closer))
	}
	return n + len(closer)
}

func (l *lexer) stringLength(s string) int {
	for i := 1; i < len(s) && s[i] != '\n'; i++ {
		switch {
		case s[i] == s[0]:
			return i + 1
		case s[i] == '$' && !l.query:
			i++
		}
	}
	panic(source.Errorf(l.pos, "this text has no closing %c", s[0]))
}

func numberLength(s string) int {
	digits := func(r rune) bool { return isDigit(r) || r == '_' }
	digitAt := func(i int) bool { return i < len(s) && isDigit(rune(s[i])) }
	n := span(s, digits)
	if strings.HasPrefix(s[n:], "#") {
		return n + 1 + span(s[n+1:], isWordRune)
	}
	if strings.HasPrefix(s[n:], ".") && digitAt(n+1) {
		n += 1 + span(s[n+1:], digits)
	}
	if n+2 < len(s) && s[n]|0x20 == 'e' && (s[n+1] == '+' || s[n+1] == '-') && digitAt(n+2) {
		n += 2
	}
	return n + span(s[n:], isWordRune)
}

// span returns the length of the longest start of s whose runes all pass.
func span(s string, pass func(rune) bool) int {
	for i, r := range s {
		if !pass(r) {
			return i
		}
	}
	return len(s)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isWordRune(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}
