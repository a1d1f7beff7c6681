package syntax

import (
	"strconv"
	"strings"
)

// How tightly an expression binds, around the levels of the binary operators.
const (
	commaLevel   = -3
	implyLevel   = -2
	assignLevel  = -1 // also quantifiers
	condLevel    = 0
	unaryLevel   = 13
	postfixLevel = 14
)

func (e *Expr) level() int {
	switch e.Kind {
	case Comma:
		return commaLevel
	case Assign, Quantifier:
		return assignLevel
	case Cond:
		return condLevel
	case Binary:
		if e.Text == "imply" { // old releases put it below assignment
			return implyLevel
		}
		return precedence[e.Text]
	case Unary:
		return unaryLevel
	case Number:
		if e.Value < 0 {
			return unaryLevel
		}
	}
	return postfixLevel
}

// Printer writes trees in the current syntax, so that old releases of UPPAAL
// group them in the same way.
type Printer struct {
	// Declared, if not nil, is told each name that is declared.
	Declared func(name string, function bool)
	out      strings.Builder
	indent   int
}

func (p *Printer) write(texts ...string) {
	for _, t := range texts {
		p.out.WriteString(t)
	}
}

func (p *Printer) take() string {
	defer p.out.Reset()
	return p.out.String()
}

func each[T any](p *Printer, items []T, separator string, write func(T)) {
	for i, item := range items {
		if i > 0 {
			p.write(separator)
		}
		write(item)
	}
}

// Expr returns the text of an expression, which is "" for nil.
func (p *Printer) Expr(e *Expr) string {
	p.expr(e, commaLevel)
	return p.take()
}

// Lines returns the text of a guard or an update, with its parts on lines of their own.
func (p *Printer) Lines(e *Expr) string {
	p.lines(e, commaLevel)
	return p.take()
}

func (p *Printer) lines(e *Expr, level int) {
	switch {
	case e != nil && e.Kind == Comma:
		each(p, e.Args, ",\n", func(a *Expr) { p.expr(a, commaLevel) })
	case e != nil && e.Kind == Binary && e.Text == "&&":
		p.lines(e.Args[0], e.level())
		p.write(" &&\n")
		p.expr(e.Args[1], e.level())
	default:
		p.expr(e, level)
	}
}

func (p *Printer) list(open string, items []*Expr, closing string) {
	p.write(open)
	each(p, items, ", ", func(e *Expr) { p.expr(e, implyLevel) })
	p.write(closing)
}

// expr writes e, in parentheses if it binds less tightly than level.
func (p *Printer) expr(e *Expr, level int) {
	if e == nil {
		return
	}
	if e.level() < level {
		p.write("(")
		defer p.write(")")
	}
	switch e.Kind {
	case Number:
		p.write(strconv.Itoa(int(e.Value)))
	case Boolean:
		p.write(strconv.FormatBool(e.Value != 0))
	case Real, Name:
		p.write(e.Text)
	case Comma:
		p.list("", e.Args, "")
	case List:
		p.list("{", e.Args, "}")
	case Labelled:
		p.list(e.Text+": ", e.Args, "")
	case Range:
		p.typeName(e.Bound.Type)
	case Quantifier:
		p.write(e.Text, " (")
		p.binding(e.Bound)
		p.list(") ", e.Args, "")
	case Unary:
		p.write(e.Text)
		p.expr(e.Args[0], postfixLevel)
	case Binary, Assign, Cond:
		p.infix(e)
	default:
		p.postfix(e)
	}
}

func (p *Printer) infix(e *Expr) {
	left, op, right := condLevel+1, e.Text, condLevel
	switch e.Kind {
	case Binary:
		left, right = precedence[op], precedence[op]+1
	case Assign:
		op, right = op+"=", assignLevel
	default:
		op = "?"
	}
	p.expr(e.Args[0], left)
	p.write(" ", op, " ")
	if e.Kind == Cond {
		p.expr(e.Args[1], left)
		p.write(" : ")
	}
	p.expr(e.Args[len(e.Args)-1], right)
}

func (p *Printer) postfix(e *Expr) {
	p.expr(e.Args[0], postfixLevel)
	switch e.Kind {
	case Index:
		p.list("[", e.Args[1:], "]")
	case Call:
		p.list("(", e.Args[1:], ")")
	case Member:
		p.write(".", e.Text)
	case Rate:
		p.write("'")
	default:
		p.write(e.Text)
	}
}

// Rename returns a text with each word replaced, and all else as it is. It tells
// rename whether a parenthesis follows the word.
func Rename(text string, rename func(word string, called bool) string) string {
	var out strings.Builder
	l, copied := lexer{Text: Text{Source: text}}, 0
	for t := l.next(); t.kind != end; {
		following := l.next()
		if t.kind == word {
			out.WriteString(text[copied:t.offset] + rename(t.text, following.text == "("))
			copied = t.offset + len(t.text)
		}
		t = following
	}
	return out.String() + text[copied:]
}
