package irtest

import (
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

// String shows the case, for the message of a failed test.
func (c *Case) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s, cycle %v\n", c.Program.Name, c.Cycle)
	if c.Assume != nil {
		fmt.Fprintln(&b, "assume", exprText(c.Assume))
	}
	for _, v := range c.Program.Vars {
		if v.Init != 0 {
			fmt.Fprintln(&b, v.Name, "starts as", v.Type.Format(v.Init))
		}
	}
	writeBody(&b, c.Program.Body, "")
	return b.String()
}

func writeBody(b *strings.Builder, body []*ir.Stmt, indent string) {
	for _, s := range body {
		switch s.Kind {
		case ir.Assign:
			fmt.Fprintf(b, "%s%s := %s\n", indent, s.Var.Name, exprText(s.Expr))
		case ir.Call:
			t := s.Timer
			fmt.Fprintf(b, "%s%s %s(IN := %s, PT := %s, tick %v)\n",
				indent, [...]string{"TON", "TOF", "TP"}[t.Kind], t.Name, exprText(s.Expr), exprText(s.Preset), t.Tick)
		case ir.If:
			fmt.Fprintf(b, "%sIF %s\n", indent, exprText(s.Expr))
			if writeBody(b, s.Body, indent+"  "); s.Else != nil {
				fmt.Fprintf(b, "%sELSE\n", indent)
				writeBody(b, s.Else, indent+"  ")
			}
		default:
			writeBody(b, s.Body, indent)
		}
	}
}

var operators = map[ir.Op]string{
	ir.And: "AND", ir.Or: "OR", ir.Xor: "XOR", ir.Add: "+", ir.Mod: "MOD",
	ir.Eq: "=", ir.Ne: "<>", ir.Lt: "<", ir.Le: "<=", ir.Gt: ">", ir.Ge: ">=",
}

// exprText writes the expressions that Random makes, as Structured Text.
func exprText(e *ir.Expr) string {
	switch e.Op {
	case ir.Const:
		return e.Type.Format(e.Value)
	case ir.Ref:
		return e.Var.Name
	case ir.Not:
		return "NOT " + exprText(e.Args[0])
	}
	return fmt.Sprintf("(%s %s %s)", exprText(e.Args[0]), operators[e.Op], exprText(e.Args[1]))
}

func queryText(q *ir.Query) string {
	switch q.Kind {
	case ir.LeadsTo:
		return exprText(q.P) + " --> " + exprText(q.Q)
	case ir.LeadsToWithin:
		return fmt.Sprintf("%s --> %s within %dms", exprText(q.P), exprText(q.Q), q.Within.Milliseconds())
	}
	return [...]string{"E<> ", "A[] ", "E[] ", "A<> "}[q.Kind] + exprText(q.P)
}
