package ta

import "github.com/tempozone/tempozone/internal/source"

// Timed reports whether a predicate holds a clock constraint.
func (e *Expr) Timed() bool {
	timed, _ := convex(e, false)
	return timed
}

// CheckConvex returns why e cannot be a guard, or an invariant, or returns nil.
func CheckConvex(e *Expr, invariant bool) *source.Error {
	_, err := convex(e, invariant)
	return err
}

func convex(e *Expr, invariant bool) (timed bool, err *source.Error) {
	switch {
	case e == nil:
	case e.Op == ClockCmp && e.Rel == Ne:
		return true, source.Errorf(e.Pos, "only a query can compare a clock by !=")
	case e.Op == ClockCmp && e.Rel == Eq && invariant:
		return true, source.Errorf(e.Pos, "an invariant cannot compare a clock by ==")
	case e.Op == ClockCmp:
		return true, nil
	case e.Op == And, e.Op == Or, e.Op == Not:
		for _, a := range e.Args {
			has, err := convex(a, invariant)
			switch {
			case err != nil:
				return true, err
			case has && e.Op == Not:
				return true, source.Errorf(a.Pos, "only a query can negate a clock constraint")
			case has && timed && e.Op == Or:
				return true, source.Errorf(a.Pos, `only a query can join two clock constraints by "or"; use one edge for each`)
			}
			timed = timed || has
		}
	}
	return timed, nil
}
