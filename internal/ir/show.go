package ir

import "strings"

// Levels of binding, from the loosest.
const (
	bindsOr = iota
	bindsXor
	bindsAnd
	bindsCompare
	bindsSum
	bindsProduct
	bindsPrefix
)

var operatorTexts = [...]struct {
	text  string
	level int
}{
	Or: {"OR", bindsOr}, Xor: {"XOR", bindsXor}, And: {"AND", bindsAnd},
	Eq: {"=", bindsCompare}, Ne: {"<>", bindsCompare}, Lt: {"<", bindsCompare},
	Le: {"<=", bindsCompare}, Gt: {">", bindsCompare}, Ge: {">=", bindsCompare},
	Add: {"+", bindsSum}, Sub: {"-", bindsSum}, Mul: {"*", bindsProduct}, Div: {"/", bindsProduct}, Mod: {"MOD", bindsProduct},
	Not: {"NOT ", bindsPrefix}, Neg: {"-", bindsPrefix}, Shl: {text: "SHL"}, Shr: {text: "SHR"},
}

// Show returns e in the notation of Structured Text, for people to read. After
// about limit bytes it breaks off with "…", however large e is as a tree.
func Show(e *Expr, limit int) string {
	s := shower{limit: limit}
	s.expr(e, bindsOr)
	return s.String()
}

type shower struct {
	strings.Builder
	limit int
	cut   bool
}

func (s *shower) put(text string) {
	if !s.cut && s.Len() > s.limit {
		s.WriteString("…")
		s.cut = true
	}
	if !s.cut {
		s.WriteString(text)
	}
}

func (s *shower) expr(e *Expr, around int) {
	switch {
	case s.cut:
	case e.Op == Const && e.Type.Kind == Boolean:
		s.put([...]string{"FALSE", "TRUE"}[e.Value])
	case e.Op == Const:
		s.put(e.Type.Format(e.Value))
	case e.Op == Ref:
		s.put(e.Var.Name)
	case e.Op == Not || e.Op == Neg:
		s.put(operatorTexts[e.Op].text)
		s.expr(e.Args[0], bindsPrefix)
	case e.Op == Shl || e.Op == Shr:
		s.call(operatorTexts[e.Op].text, e.Args...)
	case e.Op == Cond:
		s.call("SEL", e.Args[0], e.Args[2], e.Args[1])
	case e.Op == Convert:
		s.call(e.Args[0].Type.Name+"_TO_"+e.Type.Name, e.Args...)
	case e.Op == Reinterpret:
		s.call("BITS_AS_"+e.Type.Name, e.Args...)
	case e.Op == Math:
		s.call(e.Name, e.Args...)
	default:
		s.infix(e, around)
	}
}

func (s *shower) call(name string, args ...*Expr) {
	before := name + "("
	for _, a := range args {
		s.put(before)
		s.expr(a, bindsOr)
		before = ", "
	}
	s.put(")")
}

// infix also brackets an AND within an OR, which few readers take in at a glance.
func (s *shower) infix(e *Expr, around int) {
	op := operatorTexts[e.Op]
	if op.level < around {
		s.put("(")
		defer s.put(")")
	}
	for i, a := range e.Args {
		level := max(op.level+1, bindsCompare)
		if op.level <= bindsAnd && a.Op == e.Op || op.level > bindsCompare && i == 0 {
			level = op.level
		}
		if i > 0 {
			s.put(" " + op.text + " ")
		}
		s.expr(a, level)
	}
}
