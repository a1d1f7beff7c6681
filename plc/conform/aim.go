package conform

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// maxAimSteps bounds the search backwards, which may go round a latch.
const maxAimSteps = 200

// cause is a statement that writes a boolean, under the conditions that lead to it.
type cause struct {
	stmt  *ir.Stmt
	guard *ir.Expr
}

func (p *planner) findCauses(body []*ir.Stmt, guard *ir.Expr) {
	for _, s := range body {
		s.Writes(func(v *ir.Var) {
			if s.Expr != nil && v.Type.Kind == ir.Boolean {
				if p.causes[v] = append(p.causes[v], cause{s, guard}); len(p.causes[v]) == 1 {
					p.coils = append(p.coils, v)
				}
			}
		})
		if s.Kind == ir.If {
			p.findCauses(s.Body, ir.All(guard, s.Expr))
			p.findCauses(s.Else, ir.All(guard, ir.Apply(ir.Not, s.Expr)))
		} else {
			p.findCauses(s.Body, guard)
		}
	}
}

// aim works backwards from a coil to the inputs that should switch it. Chance alone
// would seldom close a long row of contacts. It is a guess, which a trial then scores.
type aim struct {
	*planner
	values []ir.Value
	steps  int
}

// aimed returns the present inputs, changed so as to switch some coil.
func (p *planner) aimed() []ir.Value {
	a := aim{planner: p, values: slices.Clone(p.current)}
	coil := ir.Read(p.coils[p.random.IntN(len(p.coils))])
	a.want(coil, !a.is(coil))
	return a.values
}

func (a *aim) is(e *ir.Expr) bool {
	return ir.Eval(e, func(v *ir.Var) ir.Value {
		if i, ok := a.inputOf[v]; ok {
			return a.values[i]
		}
		return a.machine.Get(v)
	}) != 0
}

func (a *aim) want(e *ir.Expr, value bool) {
	if a.steps++; a.steps > maxAimSteps || a.is(e) == value {
		return
	}
	switch {
	case e.Op == ir.Not:
		a.want(e.Args[0], !value)
	case e.Op == ir.And && value, e.Op == ir.Or && !value:
		a.want(e.Args[0], value)
		a.want(e.Args[1], value)
	case e.Op == ir.And, e.Op == ir.Or:
		a.want(e.Args[a.random.IntN(2)], value)
	case e.Op == ir.Ref && !isInput(e.Var) && len(a.causes[e.Var]) > 0:
		c := a.causes[e.Var][a.random.IntN(len(a.causes[e.Var]))]
		a.want(c.guard, true)
		a.want(c.stmt.Expr, value)
	default:
		a.try(e, value)
	}
}

// try gives other values to the inputs that e reads, until it has the wanted value.
func (a *aim) try(e *ir.Expr, value bool) {
	for range 16 {
		e.Reads(func(v *ir.Var) {
			if i, ok := a.inputOf[v]; ok && a.is(e) != value {
				a.values[i] = a.another(v.Type, a.values[i])
			}
		})
	}
}
