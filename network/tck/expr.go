package tck

import (
	"strconv"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

const (
	// maxNesting bounds brackets, signs and statements inside one another.
	maxNesting = 200
	// maxOperators bounds the operators of one term, and so the depth of its tree.
	maxOperators = 10_000
)

// parser compiles the value of one attribute.
type parser struct {
	reader  *reader
	process *process
	scanner
	token     token
	nesting   int
	operators int
	locals    map[string]*ta.Symbol
}

// term is an integer, plus a clock, minus a clock. Either clock may be nil.
type term struct {
	value       *ta.Expr
	plus, minus *ta.Place
	pos         source.Pos
}

func (r *reader) parser(p *process, a attribute) *parser {
	ps := &parser{reader: r, process: p, scanner: scanner{a.value.text, a.value.pos}}
	ps.advance()
	return ps
}

// condition compiles the conjunction of some guards or invariants, or gives nil if it is empty.
func (r *reader) condition(p *process, attributes []attribute) *ta.Expr {
	var parts []*ta.Expr
	for _, a := range attributes {
		if ps := r.parser(p, a); ps.token.text != "" {
			parts = append(parts, ps.conjunction().condition())
			ps.require("")
		}
	}
	if parts == nil {
		return nil
	}
	return and(parts)
}

func and(parts []*ta.Expr) *ta.Expr {
	if len(parts) == 1 {
		return parts[0]
	}
	return ta.Apply(ta.And, parts...)
}

func (p *parser) advance() token {
	t := p.token
	p.token = p.symbol()
	return t
}

func (p *parser) skip(text string) bool {
	found := p.token.text == text
	if found {
		p.advance()
	}
	return found
}

func describe(text string) string {
	if text == "" {
		return "the end of the attribute"
	}
	return strconv.Quote(text)
}

func (p *parser) expected(what string) *source.Error {
	return source.Errorf(p.token.pos, "expected %s, found %s", what, describe(p.token.text))
}

func (p *parser) require(text string) {
	if !p.skip(text) {
		panic(p.expected(describe(text)))
	}
}

// nest goes one level deeper, and returns the function that comes back.
func (p *parser) nest() func() {
	if p.nesting++; p.nesting > maxNesting {
		panic(source.Errorf(p.token.pos, "this is nested more than %d deep", maxNesting))
	}
	return func() { p.nesting-- }
}

func (t term) condition() *ta.Expr {
	if t.plus != nil || t.minus != nil {
		panic(source.Errorf(t.pos, "a clock cannot be used as an integer"))
	}
	return t.value
}

func (t term) integer() *ta.Expr {
	if t.condition().Timed() {
		panic(source.Errorf(t.pos, "clocks can be compared only at the top of a guard or invariant"))
	}
	return t.value
}

func (p *parser) fold(op ta.Op, pos source.Pos, args ...*ta.Expr) *ta.Expr {
	if p.operators++; p.operators > maxOperators {
		panic(source.Errorf(pos, "a term can have at most %d operators", maxOperators))
	}
	e := ta.Fold(op, args...)
	if e.Pos.Line == 0 {
		e.Pos = pos
	}
	return e
}

func (p *parser) conjunction() term {
	first := p.atom()
	if p.token.text != "&&" {
		return first
	}
	parts := []*ta.Expr{first.condition()}
	for p.skip("&&") {
		parts = append(parts, p.atom().condition())
	}
	return term{value: and(parts), pos: first.pos}
}

var (
	relations = map[string]ta.Op{"==": ta.Eq, "!=": ta.Ne, "<": ta.Lt, "<=": ta.Le, ">": ta.Gt, ">=": ta.Ge}
	opposites = map[ta.Op]ta.Op{ta.Lt: ta.Ge, ta.Le: ta.Gt, ta.Gt: ta.Le, ta.Ge: ta.Lt}
	products  = map[string]ta.Op{"*": ta.Mul, "/": ta.Div, "%": ta.Mod}
)

func (p *parser) atom() term {
	if p.nesting == 0 {
		p.operators = 0
	}
	defer p.nest()()
	if pos := p.token.pos; p.skip("!") {
		return term{value: p.negate(p.atom(), pos), pos: pos}
	}
	left := p.sum()
	rel, ok := relations[p.token.text]
	if !ok {
		return left
	}
	p.advance()
	middle := p.sum()
	e := p.compare(left, rel, middle)
	if second, ok := relations[p.token.text]; ok {
		if rel != ta.Lt && rel != ta.Le || second != ta.Lt && second != ta.Le {
			panic(source.Errorf(p.token.pos, "only < and <= can be chained"))
		}
		p.advance()
		e = ta.Apply(ta.And, e, p.compare(middle, second, p.sum()))
	}
	return term{value: e, pos: left.pos}
}

func (p *parser) negate(t term, pos source.Pos) *ta.Expr {
	e := t.condition()
	if !e.Timed() {
		return p.fold(ta.Not, pos, e)
	}
	opposite, ok := opposites[e.Rel]
	if e.Op != ta.ClockCmp || !ok {
		panic(source.Errorf(pos, "the negation of this condition on clocks is not convex"))
	}
	e.Rel = opposite
	return e
}

func (p *parser) compare(left term, rel ta.Op, right term) *ta.Expr {
	if left.plus == nil && left.minus == nil && right.plus == nil && right.minus == nil {
		return p.fold(rel, left.pos, left.integer(), right.integer())
	}
	if rel == ta.Ne {
		panic(source.Errorf(left.pos, "clocks cannot be compared with !="))
	}
	if left.plus == nil && right.minus == nil {
		left, rel, right = right, ta.Mirror(rel), left
	}
	clocks := p.add(term{ta.Int(0), left.plus, left.minus, left.pos}, term{ta.Int(0), right.minus, right.plus, right.pos})
	bound := p.offset(term{value: right.value, pos: right.pos}, ta.Sub, term{value: left.value, pos: left.pos})
	checkConstant(bound, right.pos)
	if clocks.plus == nil {
		panic(source.Errorf(left.pos, "only a clock, or the difference of two, can be compared"))
	}
	return &ta.Expr{Op: ta.ClockCmp, Rel: rel, Place: clocks.plus, Other: clocks.minus, Args: []*ta.Expr{bound}, Pos: left.pos}
}

func checkConstant(e *ta.Expr, pos source.Pos) {
	if e.Op == ta.Const && (e.Value > ta.MaxClockConstant || e.Value < -ta.MaxClockConstant) {
		panic(source.Errorf(pos, "a clock constant can be at most %d", ta.MaxClockConstant))
	}
}

// offset adds or subtracts the integer parts of two terms.
func (p *parser) offset(a term, op ta.Op, b term) *ta.Expr {
	x, y := term{value: a.value, pos: a.pos}.integer(), term{value: b.value, pos: b.pos}.integer()
	switch {
	case y.Is(0):
		return x
	case x.Is(0) && op == ta.Add:
		return y
	}
	return p.fold(op, a.pos, x, y)
}

func (p *parser) add(a, b term) term { return p.combine(a, ta.Add, b) }

func (p *parser) combine(a term, op ta.Op, b term) term {
	if op == ta.Sub {
		b.plus, b.minus = b.minus, b.plus
	}
	if a.plus != nil && b.plus != nil || a.minus != nil && b.minus != nil {
		panic(source.Errorf(b.pos, "clocks cannot be added"))
	}
	a.value = p.offset(a, op, b)
	if b.plus != nil {
		a.plus = b.plus
	}
	if b.minus != nil {
		a.minus = b.minus
	}
	return a
}

func (p *parser) sum() term {
	t := p.product()
	for {
		switch {
		case p.skip("+"):
			t = p.add(t, p.product())
		case p.skip("-"):
			t = p.combine(t, ta.Sub, p.product())
		default:
			return t
		}
	}
}

func (p *parser) product() term {
	t := p.factor()
	for op, ok := products[p.token.text]; ok; op, ok = products[p.token.text] {
		pos := p.advance().pos
		t.value = p.fold(op, pos, t.integer(), p.factor().integer())
	}
	return t
}

func (p *parser) factor() term {
	defer p.nest()()
	pos := p.token.pos
	switch {
	case p.skip("-"):
		if p.atNumber() {
			return term{value: ta.Int(integer(p.advance(), true)), pos: pos}
		}
		return term{value: p.fold(ta.Neg, pos, p.factor().integer()), pos: pos}
	case p.atNumber():
		return term{value: ta.Int(integer(p.advance(), false)), pos: pos}
	case p.skip("("):
		t := p.bracketed()
		p.require(")")
		return t
	}
	place, isClock := p.variable()
	if isClock {
		return term{value: ta.Int(0), plus: place, pos: pos}
	}
	return term{value: &ta.Expr{Op: ta.Load, Place: place, Pos: pos}, pos: pos}
}

func (p *parser) atNumber() bool { return p.token.text != "" && isDigit(rune(p.token.text[0])) }

func (p *parser) bracketed() term {
	pos := p.token.pos
	if !p.skip("if") {
		return p.conjunction()
	}
	test := p.conjunction().integer()
	p.require("then")
	yes := p.sum().integer()
	p.require("else")
	return term{value: p.fold(ta.Cond, pos, test, yes, p.sum().integer()), pos: pos}
}

var keywords = map[string]bool{"if": true, "then": true, "else": true, "end": true, "while": true, "do": true, "local": true, "nop": true}

func (p *parser) identifier(what string) token {
	if first := []rune(p.token.text + " ")[0]; !isNameStart(first) || keywords[p.token.text] {
		panic(p.expected(what))
	}
	return p.advance()
}

// variable reads a variable or an element of an array.
func (p *parser) variable() (place *ta.Place, isClock bool) {
	name := p.identifier("a number or a variable")
	symbol := p.locals[name.text]
	if symbol == nil {
		symbol = find(p.reader.variables, name, "variable")
	}
	t, last, array := symbol.Type, int32(0), symbol.Type.Kind == ta.ArrayType
	if array {
		t, last = t.Elem, t.Max
	}
	place = &ta.Place{Base: symbol.Cell, Name: name.text}
	if isClock = t.Kind == ta.ClockType; isClock {
		place.Base = symbol.Clock
	}
	if p.skip("[") {
		place = place.Indexed(ta.Index{Expr: p.sum().integer(), High: last, Stride: 1})
		p.require("]")
	} else if last > 0 {
		panic(source.Errorf(name.pos, "the array %s needs an index", name.text))
	}
	return place, isClock
}
