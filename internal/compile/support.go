package compile

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// Support is the part of a program that a goal depends on.
type Support struct {
	Inputs, Memory []*ir.Var
	Constants      []*ir.Expr // those that are not boolean
}

// Support returns what the target of goal i and the assumption depend on. Unlike
// the circuit, it looks behind what is cut loose.
func (m *Model) Support(i int) Support {
	var s Support
	seen := map[*term]bool{nil: true}
	for stack := slices.Clone(m.targets[i]); len(stack) > 0; {
		t := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; seen[t] {
			continue
		}
		seen[t] = true
		stack = append(append(stack, t.args[:]...), t.next)
		switch {
		case t.op == opClock:
			stack = append(stack, t.clock.live, t.clock.restart)
		case t.op == opInput:
			s.Inputs = append(s.Inputs, t.variable)
		case t.op == opState && t.variable.Name != "":
			s.Memory = append(s.Memory, t.variable)
		case t.op == ir.Const && t.typ.Kind != ir.Boolean:
			s.Constants = append(s.Constants, ir.Literal(t.typ, t.value))
		}
	}
	return s
}
