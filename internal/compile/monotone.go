package compile

import (
	"math"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// ends returns the least and the greatest value of t, leaving out not-a-number.
func (t *term) ends() []ir.Value {
	lo := t.span.lo
	if t.typ.Kind == ir.Floating {
		lo = max(lo, -infinity(t.typ))
	}
	return []ir.Value{valueAt(t.typ, lo), valueAt(t.typ, max(lo, t.span.hi))}
}

func (t *term) mayBeNaN() bool { return t.typ.Kind == ir.Floating && t.span.lo < -infinity(t.typ) }

// samples returns the ends of one operand, and all the values of the other.
func (t *term) samples(varying int) (as, bs []ir.Value) {
	a, b := t.operandSpans()
	if varying == 0 {
		return t.args[0].ends(), b.values
	}
	return a.values, t.args[1].ends()
}

// monotone reports whether t only rises or only falls with one operand, for each
// of the few values of the other. A real result is not-a-number just if that
// operand is.
func (t *term) monotone() (varying int, ok bool) {
	switch t.op {
	case ir.Add, ir.Sub, ir.Mul:
		if a, b := t.operandSpans(); !b.finite() || a.finite() && len(a.values) < len(b.values) {
			varying = 1
		}
	case ir.Neg, ir.Div, ir.Shr, ir.Convert:
	case ir.Math:
		return 0, t.name == "TRUNC" || t.name == "FLOOR" || t.name == "CEIL"
	default:
		return 0, false
	}
	as, bs := t.samples(varying)
	fixed := [][]ir.Value{bs, as}[varying]
	switch {
	case fixed == nil:
		return 0, false
	case t.typ.Kind != ir.Floating:
		return varying, !t.args[0].mayBeNaN() && t.neverWraps(as, bs)
	}
	return varying, t.args[1] == nil || !slices.ContainsFunc(fixed, func(v ir.Value) bool {
		return !t.typ.Allows(v) || v.Float() == 0 && t.op >= ir.Mul
	})
}

func (t *term) monotoneSpan(varying int) span {
	s := spanOf(t.typ, t.results(t.samples(varying))...)
	if t.args[varying].mayBeNaN() {
		s.lo, _ = extent(t.typ)
	}
	return between(t.typ, s.lo, s.hi)
}

// isMagnitude reports whether t is the ABS of a real.
func (t *term) isMagnitude() bool { return t.op == ir.Math && t.name == "ABS" }

func (t *term) magnitudeSpan() span {
	x := t.args[0]
	if x.mayBeNaN() {
		return whole(t.typ)
	}
	return span{lo: max(0, x.span.lo, -x.span.hi), hi: max(x.span.hi, -x.span.lo)}
}

// integerSpan bounds the operators that are not monotone in one operand.
func (t *term) integerSpan(a, b span) span {
	if t.typ.Kind == ir.Floating || t.args[1] == nil || !t.typ.Signed && t.typ.Bits == 64 {
		return whole(t.typ)
	}
	as, bs := t.args[0].ends(), t.args[1].ends()
	switch {
	case t.op >= ir.Add && t.op <= ir.Mul && t.neverWraps(as, bs):
		s := spanOf(t.typ, t.results(as, bs)...)
		return between(t.typ, s.lo, s.hi)
	case t.op == ir.And && a.lo >= 0 && b.lo >= 0:
		return between(t.typ, 0, min(a.hi, b.hi))
	case t.op == ir.And && a.lo >= 0, t.op == ir.Div && a.lo >= 0 && b.lo >= 0:
		return between(t.typ, 0, a.hi)
	case t.op == ir.Mod && b.lo > 0 && a.lo >= 0:
		return between(t.typ, 0, b.hi-1)
	case t.op == ir.Mod && b.lo > 0:
		return between(t.typ, 1-b.hi, b.hi-1)
	}
	return whole(t.typ)
}

// neverWraps reports whether the integer t is the mathematical result for each
// pair of operands.
func (t *term) neverWraps(as, bs []ir.Value) bool {
	f := t.operator()
	for _, a := range as {
		for _, b := range bs {
			want := t.exactly(a, b)
			if want == nil || want.Cmp(integer(t.typ, f(a, b))) != 0 {
				return false
			}
		}
	}
	return true
}

// exactly returns the result of t's operator in unbounded integers, or nil.
func (t *term) exactly(a, b ir.Value) *big.Int {
	if t.args[0].typ.Kind == ir.Floating {
		n, _ := big.NewFloat(math.RoundToEven(a.Float())).Int(nil)
		return n
	}
	x, y := integer(t.args[0].typ, a), integer(t.typ, b)
	switch {
	case t.op == ir.Neg:
		return x.Neg(x)
	case t.op == ir.Add:
		return x.Add(x, y)
	case t.op == ir.Sub:
		return x.Sub(x, y)
	case t.op == ir.Mul:
		return x.Mul(x, y)
	case t.op == ir.Div && b != 0:
		return x.Quo(x, y)
	case t.op == ir.Div:
		return y
	case t.op == ir.Shr:
		return x.Rsh(x, uint(min(uint64(b), 64)))
	}
	return x
}

func integer(t *ir.Type, v ir.Value) *big.Int {
	if t.Signed {
		return big.NewInt(int64(v))
	}
	return new(big.Int).SetUint64(uint64(v))
}
