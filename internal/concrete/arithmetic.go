package concrete

import "github.com/tempozone/tempozone/internal/ta"

// operate applies an operator of two integers. A fault is reported at e.
func operate(e *ta.Expr, op ta.Op, left, right int32) int32 {
	a, b := int64(left), int64(right)
	switch {
	case b == 0 && (op == ta.Div || op == ta.Mod):
		fail(e.Pos, "division by zero")
	case b < 0 && (op == ta.Shl || op == ta.Shr):
		fail(e.Pos, "negative shift count %d", b)
	}
	switch op {
	case ta.Add:
		return fit(e, a+b)
	case ta.Sub:
		return fit(e, a-b)
	case ta.Mul:
		return fit(e, a*b)
	case ta.Div:
		return fit(e, a/b)
	case ta.Mod:
		return fit(e, a%b)
	case ta.Pow:
		return power(e, a, b)
	case ta.Shl:
		return fit(e, a<<min(b, 32))
	case ta.Shr:
		return left >> b
	case ta.BitAnd:
		return left & right
	case ta.BitOr:
		return left | right
	case ta.BitXor:
		return left ^ right
	case ta.Min:
		return min(left, right)
	case ta.Max:
		return max(left, right)
	case ta.Eq:
		return truth(a == b)
	case ta.Ne:
		return truth(a != b)
	case ta.Lt:
		return truth(a < b)
	case ta.Le:
		return truth(a <= b)
	case ta.Gt:
		return truth(a > b)
	default:
		return truth(a >= b)
	}
}

func power(e *ta.Expr, base, exponent int64) int32 {
	if exponent < 0 {
		fail(e.Pos, "negative exponent %d", exponent)
	}
	// Past 32 factors the result has overflowed, or depends only on their parity.
	result := int32(1)
	for range min(exponent, 32+exponent%2) {
		result = fit(e, int64(result)*base)
	}
	return result
}
