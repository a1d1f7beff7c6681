package ta

import (
	"errors"
	"math"
)

// Compute returns the value of an operator from Neg to Ge. One with a single
// operand ignores b.
func Compute(op Op, a, b int32) (int32, error) {
	switch {
	case (op == Div || op == Mod) && b == 0:
		return 0, errors.New("division by zero")
	case (op == Shl || op == Shr) && b < 0:
		return 0, errors.New("negative shift count")
	case op == Pow && b < 0:
		return 0, errors.New("negative exponent")
	}
	v := compute(op, int64(a), int64(b))
	if v < math.MinInt32 || v > math.MaxInt32 {
		return 0, errors.New("the result does not fit in 32 bits")
	}
	return int32(v), nil
}

func compute(op Op, a, b int64) int64 {
	switch op {
	case Neg:
		return -a
	case Abs:
		return max(a, -a)
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Mod:
		return a % b
	case Pow:
		return int64(max(-1<<32, min(1<<32, math.Pow(float64(a), float64(b)))))
	case Shl:
		return a << min(b, 32)
	case Shr:
		return a >> b
	case BitAnd:
		return a & b
	case BitOr:
		return a | b
	case BitXor:
		return a ^ b
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	}
	if op == Not && a == 0 || op == Eq && a == b || op == Ne && a != b ||
		op == Lt && a < b || op == Le && a <= b || op == Gt && a > b || op == Ge && a >= b {
		return 1
	}
	return 0
}

// Fold returns op, from Neg to Cond, on args, less what constants make
// unnecessary. It keeps every effect and every model error.
func Fold(op Op, args ...*Expr) *Expr {
	if op == And || op == Or {
		return foldJunction(op, args)
	}
	first, last := args[0], args[len(args)-1]
	switch {
	case op == Cond && first.Op == Const && first.Value != 0:
		return args[1]
	case op == Cond && first.Op == Const, op == Add && first.Is(0):
		return last
	case (op == Add || op == Sub) && last.Is(0), op == Mul && last.Is(1):
		return first
	case first.Op == Const && last.Op == Const:
		if v, err := Compute(op, first.Value, last.Value); err == nil {
			return Int(v)
		}
	}
	return Apply(op, args...)
}

func foldJunction(op Op, args []*Expr) *Expr {
	neutral := int32(0)
	if op == And {
		neutral = 1
	}
	var kept []*Expr
	for _, a := range args {
		if a.Op == op {
			kept = append(kept, a.Args...)
		} else if a.Op != Const {
			kept = append(kept, a)
		} else if (a.Value != 0) != (op == And) {
			kept = append(kept, Int(1-neutral))
			break
		}
	}
	switch len(kept) {
	case 0:
		return Int(neutral)
	case 1:
		return Truth(kept[0])
	}
	return Apply(op, kept...)
}

// Truth returns an expression that is 1 where e is not 0.
func Truth(e *Expr) *Expr {
	if e.Boolean() {
		return e
	}
	return Fold(Ne, e, Int(0))
}

// Is reports whether e is the constant v.
func (e *Expr) Is(v int32) bool { return e.Op == Const && e.Value == v }

// Boolean reports whether the operator of e gives only 0 and 1.
func (e *Expr) Boolean() bool {
	switch e.Op {
	case Not, Eq, Ne, Lt, Le, Gt, Ge, And, Or, Forall, Exists, Same, ClockCmp, At, Deadlock, Native:
		return true
	}
	return false
}

// Mirror returns the relation that holds of b and a when rel holds of a and b.
func Mirror(rel Op) Op {
	switch rel {
	case Lt:
		return Gt
	case Le:
		return Ge
	case Gt:
		return Lt
	case Ge:
		return Le
	}
	return rel
}

// Span returns the lowest and highest index that a Place can have, taking the
// cell Via to be zero.
func (p *Place) Span() (first, last int) {
	last = p.Base
	for _, i := range p.Index {
		last += (int(i.High) - int(i.Low)) * i.Stride
	}
	return p.Base, last
}

// Fixed reports whether a Place is always its Base.
func (p *Place) Fixed() bool { return !p.Indirect && len(p.Index) == 0 }

// Indexed returns p with one more Index, which is folded into Base if it can be.
func (p *Place) Indexed(i Index) *Place {
	q := *p
	if v := i.Expr.Value; i.Expr.Op == Const && i.Low <= v && v <= i.High {
		q.Base += (int(v) - int(i.Low)) * i.Stride
	} else {
		q.Index = append(q.Index[:len(q.Index):len(q.Index)], i)
	}
	return &q
}
