package tck

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tempozone/tempozone/internal/source"
)

// maxName is the most bytes of a name. Each element of an array repeats it.
const maxName = 256

// scanner reads the declarations of a file, or the text of one attribute.
type scanner struct {
	rest string
	pos  source.Pos // of rest
}

type token struct {
	text string
	pos  source.Pos
}

type attribute struct{ key, value token }

func newScanner(file, text string) *scanner {
	return &scanner{text, source.Pos{File: file, Line: 1, Column: 1}}
}

func isSpace(c rune) bool     { return unicode.IsSpace(c) }
func isBlank(c rune) bool     { return c != '\n' && isSpace(c) }
func isDigit(c rune) bool     { return c >= '0' && c <= '9' }
func isNameStart(c rune) bool { return c == '_' || c == '$' || unicode.IsLetter(c) }
func isNamePart(c rune) bool  { return c == '.' || isNameStart(c) || isDigit(c) }

// take consumes n bytes.
func (s *scanner) take(n int) token {
	t := token{s.rest[:n], s.pos}
	for _, c := range t.text {
		if s.pos.Column++; c == '\n' {
			s.pos.Line, s.pos.Column = s.pos.Line+1, 1
		}
	}
	s.rest = s.rest[n:]
	return t
}

func (s *scanner) takeWhile(ok func(rune) bool) token {
	return s.take(len(s.rest) - len(strings.TrimLeftFunc(s.rest, ok)))
}

func (s *scanner) atEnd() bool { return s.rest == "" }

// next skips blanks, and returns the character after them.
func (s *scanner) next() rune {
	s.takeWhile(isBlank)
	c, _ := utf8.DecodeRuneInString(s.rest)
	return c
}

func (s *scanner) at(c rune) bool { return s.next() == c }
func (s *scanner) atName() bool   { return isNameStart(s.next()) }

func (s *scanner) accept(c rune) bool {
	found := s.at(c)
	if found {
		s.take(1)
	}
	return found
}

func (s *scanner) unexpected(wanted string) *source.Error {
	found := strconv.QuoteRune(s.next())
	if s.atEnd() || s.at('\n') {
		found = "the end of the line"
	}
	return source.Errorf(s.pos, "expected %s, found %s", wanted, found)
}

func (s *scanner) expect(c rune, before string) {
	if !s.accept(c) {
		panic(s.unexpected(fmt.Sprintf("%q and %s", c, before)))
	}
}

func (s *scanner) name(what string) token {
	if !s.atName() {
		panic(s.unexpected(what))
	}
	t := s.takeWhile(isNamePart)
	if len(t.text) > maxName {
		panic(source.Errorf(t.pos, "a name can have at most %d bytes", maxName))
	}
	return t
}

// field reads a colon and a name.
func (s *scanner) field(what string) token {
	s.expect(':', what)
	return s.name(what)
}

// number reads a colon and an integer.
func (s *scanner) number(what string) (int32, source.Pos) {
	s.expect(':', what)
	s.next()
	pos, negative := s.pos, s.accept('-')
	if !negative {
		s.accept('+')
	}
	if !isDigit(s.next()) {
		panic(s.unexpected(what))
	}
	return integer(token{s.takeWhile(isDigit).text, pos}, negative), pos
}

func integer(digits token, negative bool) int32 {
	if negative {
		digits.text = "-" + digits.text
	}
	v, err := strconv.ParseInt(digits.text, 10, 32)
	if err != nil {
		panic(source.Errorf(digits.pos, "the number does not fit in 32 bits"))
	}
	return int32(v)
}

// skipLines skips white space and comments.
func (s *scanner) skipLines() {
	for s.takeWhile(isSpace); s.at('#'); s.takeWhile(isSpace) {
		s.takeWhile(func(c rune) bool { return c != '\n' })
	}
}

func (s *scanner) endLine() {
	if c := s.next(); !s.atEnd() && c != '\n' && c != '#' {
		panic(s.unexpected("the end of the line"))
	}
	s.skipLines()
}

// attributes reads "{key: value : key: value}", if that is next.
func (s *scanner) attributes() (list []attribute) {
	if !s.accept('{') {
		return nil
	}
	for s.takeWhile(isSpace); !s.accept('}'); s.takeWhile(isSpace) {
		if list != nil && !s.accept(':') {
			panic(s.unexpected("':' or '}'"))
		}
		s.takeWhile(isSpace)
		key := s.name("an attribute or '}'")
		s.takeWhile(isSpace)
		s.expect(':', "the value of the attribute, which may be empty")
		list = append(list, attribute{key, s.takeWhile(func(c rune) bool { return !strings.ContainsRune(":{}#", c) })})
	}
	return list
}

// symbol reads the next token of an expression or statement. It is empty at the end.
func (s *scanner) symbol() token {
	s.takeWhile(isSpace)
	switch c := s.next(); {
	case s.atEnd():
		return s.take(0)
	case isNameStart(c):
		return s.name("a name")
	case isDigit(c):
		return s.takeWhile(isDigit)
	}
	for _, op := range [...]string{"&&", "==", "!=", "<=", ">="} {
		if strings.HasPrefix(s.rest, op) {
			return s.take(len(op))
		}
	}
	if !strings.ContainsRune("=()[];+-*/%!<>", s.next()) {
		panic(source.Errorf(s.pos, "the character %q cannot stand in an expression", s.next()))
	}
	return s.take(1)
}
