package conform

import "github.com/tempozone/tempozone/internal/ir"

// regroup brackets every chain of ANDs, and of ORs, in the same way. Readers differ
// in that, and the engine joins two copies of a computation that it could not
// decide, such as one on reals, only if they have the same shape.
func regroup(body []*ir.Stmt) {
	ir.Walk(body, func(s *ir.Stmt) { s.Expr = regrouped(s.Expr) })
}

// regrouped may change e, which is the caller's own copy.
func regrouped(e *ir.Expr) *ir.Expr {
	switch {
	case e == nil:
	case e.Op == ir.And && e.Type.Kind == ir.Boolean:
		return ir.All(chain(ir.And, e, nil)...)
	case e.Op == ir.Or && e.Type.Kind == ir.Boolean:
		return ir.AnyOf(chain(ir.Or, e, nil)...)
	default:
		for i, a := range e.Args {
			e.Args[i] = regrouped(a)
		}
	}
	return e
}

// chain appends the operands of a chain of one operator.
func chain(op ir.Op, e *ir.Expr, operands []*ir.Expr) []*ir.Expr {
	if e.Op != op {
		return append(operands, regrouped(e))
	}
	return chain(op, e.Args[1], chain(op, e.Args[0], operands))
}
