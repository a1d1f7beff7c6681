package report

import (
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

// maxFormula is the most characters in which an expression is spelt.
const maxFormula = 160

var symbols = [...]string{
	ir.Not: "NOT ", ir.And: "AND", ir.Or: "OR", ir.Xor: "XOR", ir.Neg: "-", ir.Add: "+", ir.Sub: "-", ir.Mul: "*",
	ir.Div: "/", ir.Mod: "MOD", ir.Shl: "<<", ir.Shr: ">>", ir.Eq: "=", ir.Ne: "<>", ir.Lt: "<", ir.Le: "<=", ir.Gt: ">", ir.Ge: ">=",
}

// speller writes expressions for people to read. It leaves conversions out, and
// stops at maxFormula.
type speller struct {
	strings.Builder
	name func(string) string
	// wire, if not nil, returns what to write in place of a variable, or nil.
	wire func(*ir.Var) *ir.Expr
	left int // how many more operators may be visited
}

func (p *speller) spell(e *ir.Expr) string {
	p.Reset()
	p.left = 4 * maxFormula
	p.write(e, ir.Const)
	return clip(p.String(), maxFormula)
}

// write writes e as an operand of the operator outer, or of none if that is Const.
func (p *speller) write(e *ir.Expr, outer ir.Op) {
	switch p.left--; {
	case p.left < 0:
		p.WriteString("…")
	case e.Op == ir.Const && e.Type.Kind == ir.Boolean:
		p.WriteString([]string{"FALSE", "TRUE"}[e.Value])
	case e.Op == ir.Const:
		p.WriteString(e.Type.Format(e.Value))
	case e.Op == ir.Ref && p.wire != nil && p.wire(e.Var) != nil:
		p.write(p.wire(e.Var), outer)
	case e.Op == ir.Ref:
		p.WriteString(p.name(e.Var.Name))
	case e.Op == ir.Convert, e.Op == ir.Reinterpret:
		p.write(e.Args[0], outer)
	case e.Op == ir.Cond:
		p.call("SEL", e.Args[0], e.Args[2], e.Args[1])
	case e.Op == ir.Math:
		p.call(e.Name, e.Args...)
	case len(e.Args) == 1:
		p.WriteString(symbols[e.Op])
		p.write(e.Args[0], e.Op)
	case outer == ir.Const, outer == e.Op && (outer == ir.And || outer == ir.Or):
		p.write(e.Args[0], e.Op)
		p.WriteString(" " + symbols[e.Op] + " ")
		p.write(e.Args[1], e.Op)
	default:
		p.call("", e)
	}
}

func (p *speller) call(name string, args ...*ir.Expr) {
	p.WriteString(name + "(")
	for i, a := range args {
		if i > 0 {
			p.WriteString(", ")
		}
		p.write(a, ir.Const)
	}
	p.WriteByte(')')
}

// statement spells s without its bodies.
func (p *speller) statement(s *ir.Stmt) string {
	switch s.Kind {
	case ir.Assign:
		return p.name(s.Var.Name) + " := " + p.spell(s.Expr) + ";"
	case ir.If:
		return "IF " + p.spell(s.Expr) + " THEN"
	case ir.While:
		return "WHILE " + p.spell(s.Expr) + " DO"
	case ir.Call:
		return p.name(s.Timer.Name) + "(IN := " + p.spell(s.Expr) + ", PT := " + p.spell(s.Preset) + ");"
	}
	return "(* " + clip(s.Label, maxFormula) + " is not modelled *)"
}
