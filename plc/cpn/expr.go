package cpn

import (
	"fmt"

	"github.com/tempozone/tempozone/internal/ir"
)

// What each operator is in ML, as a format for its operands.
var (
	onBooleans = [ir.Math]string{
		ir.Not: "not %s", ir.And: "%s andalso %s", ir.Or: "%s orelse %s", ir.Xor: "%s <> %s", ir.Eq: "%s = %s", ir.Ne: "%s <> %s",
	}
	onNumbers = [ir.Math]string{
		ir.Not: "IntInf.notb %s", ir.And: "IntInf.andb (%s, %s)", ir.Or: "IntInf.orb (%s, %s)", ir.Xor: "IntInf.xorb (%s, %s)",
		ir.Neg: "0 - %s", ir.Add: "%s + %s", ir.Sub: "%s - %s", ir.Mul: "%s * %s",
		ir.Div: "plc_div (%s, %s)", ir.Mod: "plc_mod (%s, %s)", ir.Shl: "%s * plc_shift %s", ir.Shr: "%s div plc_shift %s",
		ir.Eq: "%s = %s", ir.Ne: "%s <> %s", ir.Lt: "%s < %s", ir.Le: "%s <= %s", ir.Gt: "%s > %s", ir.Ge: "%s >= %s",
		ir.Convert: "%s", ir.Reinterpret: "%s",
	}
)

func (b *builder) expr(e *ir.Expr) string {
	switch {
	case e.Op == ir.Const:
		return literal(e.Type, e.Value)
	case e.Op == ir.Ref:
		return b.vars[e.Var].old()
	case e.Op == ir.Cond && e.Type.Kind != ir.Boolean: // a choice of two literals would have ML's own integer type
		return fmt.Sprintf("(if %s then %s else %s) : INTINF", b.expr(e.Args[0]), b.operand(e, 1), b.operand(e, 2))
	case e.Op == ir.Cond:
		return fmt.Sprintf("if %s then %s else %s", b.expr(e.Args[0]), b.operand(e, 1), b.operand(e, 2))
	case e.Op == ir.Convert && e.Type.Kind == ir.Boolean:
		return b.number(e, 0) + " <> 0"
	case e.Args[0].Type.Kind == ir.Boolean && onBooleans[e.Op] != "":
		return apply(onBooleans[e.Op], e, b.operand)
	}
	text := apply(onNumbers[e.Op], e, b.number)
	switch {
	case e.Type.Kind == ir.Boolean:
		return text
	case e.Type.Signed:
		return fmt.Sprintf("plc_signed (%d, %s)", e.Type.Bits, text)
	}
	return fmt.Sprintf("plc_unsigned (%d, %s)", e.Type.Bits, text)
}

func apply(format string, e *ir.Expr, operand func(*ir.Expr, int) string) string {
	if len(e.Args) == 1 {
		return fmt.Sprintf(format, operand(e, 0))
	}
	return fmt.Sprintf(format, operand(e, 0), operand(e, 1))
}

// operand returns an operand of e, in brackets unless it plainly needs none.
func (b *builder) operand(e *ir.Expr, i int) string {
	a, joins := e.Args[i], e.Type.Kind == ir.Boolean && (e.Op == ir.And || e.Op == ir.Or)
	if len(a.Args) == 0 || joins && (a.Op == e.Op || a.Op == ir.Not) {
		return b.expr(a)
	}
	return "(" + b.expr(a) + ")"
}

// number is operand, with a boolean as 0 or 1.
func (b *builder) number(e *ir.Expr, i int) string {
	if e.Args[i].Type.Kind == ir.Boolean {
		return "(plc_number " + b.operand(e, i) + ")"
	}
	return b.operand(e, i)
}
