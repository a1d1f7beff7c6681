package st

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

// Levels of binding, from the loosest.
const (
	levelOr = iota
	levelXor
	levelAnd
	levelEquality
	levelOrder
	levelSum
	levelProduct
	levelUnary
	levelAtom
)

var infix = map[ir.Op]struct {
	text  string
	level int
}{
	ir.Or: {"OR", levelOr}, ir.Xor: {"XOR", levelXor}, ir.And: {"AND", levelAnd},
	ir.Eq: {"=", levelEquality}, ir.Ne: {"<>", levelEquality},
	ir.Lt: {"<", levelOrder}, ir.Le: {"<=", levelOrder}, ir.Gt: {">", levelOrder}, ir.Ge: {">=", levelOrder},
	ir.Add: {"+", levelSum}, ir.Sub: {"-", levelSum},
	ir.Mul: {"*", levelProduct}, ir.Div: {"/", levelProduct}, ir.Mod: {"MOD", levelProduct},
}

// printer writes one expression.
type printer struct {
	*names
	strings.Builder
}

// spot is what the surroundings of an expression ask of it.
type spot struct {
	level int // the loosest that needs no brackets
	// typed says that they give a number its type, so that it needs no INT#.
	typed bool
	hex   bool
	// like, if not nil, is the type that the value meets. Values of two
	// enumerations cannot.
	like *ir.Type
}

// stored returns e as the text that gives a variable of type t its value.
func (w *writer) stored(e *ir.Expr, t *ir.Type) string {
	p := &printer{names: &w.names}
	p.expr(e, spot{typed: true, like: t})
	return p.String()
}

func (p *printer) expr(e *ir.Expr, at spot) {
	if at.like != nil && len(at.like.Enum) > 0 && len(e.Type.Enum) > 0 && e.Type != at.like {
		e = ir.As(base(e.Type), e)
	}
	switch e.Op {
	case ir.Const:
		p.literal(e, at)
	case ir.Ref:
		p.WriteString(p.vars[e.Var])
	case ir.Not:
		p.prefix("NOT ", e, at)
	case ir.Neg:
		p.prefix("-", e, at)
	case ir.Shl, ir.Shr:
		p.function(map[ir.Op]string{ir.Shl: "SHL", ir.Shr: "SHR"}[e.Op], argument{e: e.Args[0]}, argument{e.Args[1], spot{typed: true}})
	case ir.Cond:
		p.function("SEL", argument{e: e.Args[0]}, argument{e.Args[2], spot{typed: e.Args[1].Op != ir.Const, like: e.Args[1].Type}}, argument{e.Args[1], spot{typed: true}})
	case ir.Convert:
		p.conversion(e.Args[0], e.Type)
	case ir.Reinterpret:
		p.reinterpretation(e)
	case ir.Math:
		args := []argument{{e: e.Args[0]}}
		if len(e.Args) > 1 {
			args = append(args, argument{e.Args[1], spot{typed: true}})
		}
		p.function(strings.Replace(e.Name, "TRUNC", "LTRUNC", 1), args...)
	default:
		p.binary(e, at)
	}
}

// bracket opens a bracket if it is needed, and returns the function that closes it.
func (p *printer) bracket(level int, at spot) func() {
	if level >= at.level {
		return func() {}
	}
	p.WriteByte('(')
	return func() { p.WriteByte(')') }
}

func (p *printer) prefix(op string, e *ir.Expr, at spot) {
	level := levelUnary
	if at.level > levelAnd+1 { // for the reader's sake
		level = levelOr
	}
	defer p.bracket(level, at)()
	p.WriteString(op)
	p.expr(e.Args[0], spot{level: levelAtom})
}

func (p *printer) binary(e *ir.Expr, at spot) {
	op, a, b := infix[e.Op], e.Args[0], e.Args[1]
	if e.Type.Kind == ir.Duration && op.level == levelProduct {
		a, b = scaling(e.Op, a, b)
	}
	defer p.bracket(op.level, at)()
	logical := op.level <= levelAnd
	left := spot{level: op.level, typed: b.Op != ir.Const, hex: logical}
	right := spot{level: op.level + 1, typed: true, hex: logical, like: a.Type}
	switch {
	case logical && b.Op == e.Op: // the order makes no difference
		right.level = op.level
	case op.level == levelEquality || op.level == levelOrder:
		left.level, right.level = levelSum, levelSum
	}
	if logical && e.Op != ir.And { // an AND in an OR gets brackets, for the reader's sake
		for i, s := range []*spot{&left, &right} {
			if inner, ok := infix[e.Args[i].Op]; ok && inner.level <= levelAnd && e.Args[i].Op != e.Op {
				s.level = levelAnd + 1
			}
		}
	}
	p.expr(a, left)
	p.WriteString(" " + op.text + " ")
	p.expr(b, right)
}

// scaling turns the product or quotient of two times, which counts nanoseconds,
// into that of a time and a number.
func scaling(op ir.Op, a, b *ir.Expr) (time, by *ir.Expr) {
	wasInteger := func(e *ir.Expr) bool { return e.Op == ir.Convert && e.Args[0].Type.Kind == ir.Integer }
	if op == ir.Mul && wasInteger(a) {
		a, b = b, a
	}
	switch {
	case op == ir.Mod:
		return a, b
	case wasInteger(b):
		return a, b.Args[0]
	}
	return a, ir.As(ir.LInt, b)
}

type argument struct {
	e  *ir.Expr
	at spot
}

func (p *printer) function(name string, args ...argument) {
	p.WriteString(name + "(")
	for i, a := range args {
		if i > 0 {
			p.WriteString(", ")
		}
		p.expr(a.e, a.at)
	}
	p.WriteByte(')')
}

// conversionName is LTIME for a time, since that converts as nanoseconds.
func conversionName(t *ir.Type) string {
	if t.Kind == ir.Duration {
		return "LTIME"
	}
	return base(t).Name
}

func (p *printer) conversion(e *ir.Expr, to *ir.Type) {
	joint := "_TO_"
	if e.Op == ir.Math && e.Name == "TRUNC" && to.Kind == ir.Integer {
		e, joint = e.Args[0], "_TRUNC_"
	}
	p.function(conversionName(e.Type)+joint+conversionName(to), argument{e, spot{typed: true}})
}

func (p *printer) reinterpretation(e *ir.Expr) {
	from, bits := e.Args[0], map[int]*ir.Type{32: ir.DWord, 64: ir.LWord}[e.Type.Bits]
	switch {
	case e.Type.Kind == ir.Floating:
		p.function("BITS_TO_"+base(e.Type).Name, argument{ir.As(bits, from), spot{typed: true, hex: true}})
	case e.Type != bits:
		p.conversion(&ir.Expr{Op: ir.Reinterpret, Type: bits, Args: e.Args}, e.Type)
	default:
		p.function(base(from.Type).Name+"_TO_BITS", argument{from, spot{typed: true}})
	}
}

func (p *printer) literal(e *ir.Expr, at spot) {
	t := base(e.Type)
	text := t.Format(e.Value)
	switch f := e.Value.Float(); {
	case t.Kind == ir.Boolean:
		p.WriteString(strings.ToUpper(strconv.FormatBool(e.Value != 0)))
		return
	case t.Kind == ir.Duration:
		p.WriteString(text)
		return
	case p.enums[e.Type] != "" && e.Type.Allows(e.Value):
		p.WriteString(p.enums[e.Type] + "#" + e.Type.Format(e.Value))
		return
	case t.Kind == ir.Floating && (math.IsNaN(f) || math.IsInf(f, 0)):
		bits := &ir.Expr{Op: ir.Reinterpret, Type: map[int]*ir.Type{32: ir.DWord, 64: ir.LWord}[t.Bits], Args: []*ir.Expr{e}}
		p.reinterpretation(&ir.Expr{Type: t, Args: []*ir.Expr{ir.Literal(bits.Type, ir.Eval(bits, nil))}})
		return
	case t.Kind == ir.Floating:
		text = realText(t, f)
	case at.hex && !t.Signed:
		text = fmt.Sprintf("16#%X", uint64(e.Value))
	}
	switch {
	case !at.typed:
		text = t.Name + "#" + text
	case text[0] == '-' && at.level > levelSum:
		text = "(" + text + ")"
	}
	p.WriteString(text)
}

// realText returns the shortest literal, with a point, that reads back as f.
func realText(t *ir.Type, f float64) string {
	text := strconv.FormatFloat(f, 'G', -1, t.Bits)
	if back, _ := strconv.ParseFloat(text, 64); t.FromFloat(back) != t.FromFloat(f) { // it is rounded twice
		text = strconv.FormatFloat(f, 'G', -1, 64)
	}
	digits, _, _ := strings.Cut(text, "E")
	if strings.Contains(digits, ".") {
		return text
	}
	return digits + ".0" + text[len(digits):]
}
