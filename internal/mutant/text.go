package mutant

import "github.com/tempozone/tempozone/internal/ir"

// namedDepth is how many levels of an expression its name spells out.
const namedDepth = 3

// text names an expression in a message. It is not meant to be parsed.
func text(e *ir.Expr) string { return spell(e, namedDepth, false) }

// operandText is text, in brackets if it has an infix operator.
func operandText(e *ir.Expr) string { return spell(e, namedDepth, true) }

func spell(e *ir.Expr, depth int, bracket bool) string {
	switch {
	case e.Op == ir.Const:
		return e.Type.Format(e.Value)
	case e.Op == ir.Ref && declared(e.Var):
		return e.Var.Name
	case e.Op == ir.Convert:
		return spell(e.Args[0], depth, bracket)
	case e.Op == ir.Not:
		return "NOT " + spell(e.Args[0], depth, true)
	case depth == 0 || infix(e.Op) == "":
		return "..."
	}
	s := spell(e.Args[0], depth-1, true) + " " + infix(e.Op) + " " + spell(e.Args[1], depth-1, true)
	if bracket {
		return "(" + s + ")"
	}
	return s
}

func infix(op ir.Op) string {
	return [ir.Math + 1]string{
		ir.And: "AND", ir.Or: "OR", ir.Xor: "XOR", ir.Add: "+", ir.Sub: "-", ir.Mul: "*", ir.Div: "/", ir.Mod: "MOD",
		ir.Eq: "=", ir.Ne: "<>", ir.Lt: "<", ir.Le: "<=", ir.Gt: ">", ir.Ge: ">=",
	}[op]
}
