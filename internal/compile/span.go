package compile

import (
	"math"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

const (
	maxValues = 128  // in the set of a span
	maxPairs  = 4096 // of operands that an operator is tabulated for
	maxGrowth = 8    // times that the span of a state grows before it is given up
)

// origin says where the data in a term may come from. The later that is, the
// worse it is to hold the term as bits.
type origin uint8

const (
	fromConstants origin = iota
	fromInput
	fromContinuum // a clock or a real
)

// span bounds the values that a term has in reachable states.
type span struct {
	lo, hi rank
	values []ir.Value // sorted; nil if they are many
	origin origin
}

func (s span) finite() bool { return s.values != nil }

func (s span) equal(o span) bool {
	return s.lo == o.lo && s.hi == o.hi && s.origin == o.origin && slices.Equal(s.values, o.values)
}

func spanOf(t *ir.Type, values ...ir.Value) span {
	slices.Sort(values)
	s := span{lo: math.MaxInt64, hi: math.MinInt64, values: slices.Compact(values)}
	for _, v := range s.values {
		s.lo, s.hi = min(s.lo, rankOf(t, v)), max(s.hi, rankOf(t, v))
	}
	if len(s.values) > maxValues {
		s.values = nil
	}
	return s
}

func between(t *ir.Type, lo, hi rank) span {
	if t.Kind == ir.Floating || uint64(hi-lo) >= maxValues || t.Kind == ir.Duration && lo < hi {
		return span{lo: lo, hi: hi}
	}
	values := make([]ir.Value, hi-lo+1)
	for i := range values {
		values[i] = valueAt(t, lo+rank(i))
	}
	return spanOf(t, values...)
}

func whole(t *ir.Type) span {
	lo, hi := extent(t)
	return between(t, lo, hi)
}

func union(t *ir.Type, a, b span) span {
	if a.finite() && b.finite() {
		return spanOf(t, slices.Concat(a.values, b.values)...)
	}
	return span{lo: min(a.lo, b.lo), hi: max(a.hi, b.hi)}
}

// inputSpan returns what an input of type t can be.
func inputSpan(t *ir.Type) span {
	switch {
	case t.Kind == ir.Floating:
		return span{lo: 1 - infinity(t), hi: infinity(t) - 1}
	case len(t.Enum) > 0:
		values := make([]ir.Value, len(t.Enum))
		for i, e := range t.Enum {
			values[i] = e.Value
		}
		return spanOf(t, values...)
	case t.Ranged:
		return between(t, rankOf(t, t.Min), rankOf(t, t.Max))
	}
	return whole(t)
}

// analyse finds the span of every term that is not boolean. It takes both
// branches of each condition, and repeats until no state's span grows.
func (ts *terms) analyse() {
	var data []*term
	for _, t := range ts.all {
		if t.typ.Kind != ir.Boolean {
			data = append(data, t)
		}
	}
	changed := make([]int, len(ts.all)) // the last pass in which each term changed
	growth := map[*term]int{}
	for pass, again := 1, true; again; pass++ {
		again = false
		for _, t := range data {
			ts.poll()
			s := t.span
			switch {
			case pass > 1 && t.op == opState && changed[t.next.id] >= pass-1:
				s = grown(t, growth)
			case pass == 1 || slices.ContainsFunc(t.operands(), func(a *term) bool { return changed[a.id] == pass }):
				s = computeSpan(t)
			}
			if pass == 1 || !s.equal(t.span) {
				t.span, changed[t.id], again = s, pass, true
			}
		}
	}
}

// grown returns the span of a state with that of its next value added.
func grown(t *term, growth map[*term]int) span {
	s := union(t.typ, t.span, t.next.span)
	if s.origin = t.span.origin; !s.equal(t.span) {
		if growth[t]++; growth[t] > maxGrowth {
			s = whole(t.typ)
		}
	}
	if t.span.origin == fromContinuum || t.next.span.origin == fromContinuum {
		s.origin = fromContinuum
	}
	return s
}

func computeSpan(t *term) span {
	s := valuesOf(t)
	for _, a := range t.operands() {
		s.origin = max(s.origin, a.span.origin)
	}
	switch {
	case t.op == opClock || t.typ.Kind == ir.Floating:
		s.origin = fromContinuum
	case t.op == opInput:
		s.origin = fromInput
	}
	return s
}

func valuesOf(t *term) span {
	switch t.op {
	case ir.Const:
		return spanOf(t.typ, t.value)
	case opState:
		return spanOf(t.typ, t.variable.Init)
	case opInput:
		return inputSpan(t.variable.Type)
	case opLoose:
		return whole(t.typ)
	case opClock:
		return span{hi: math.MaxInt64}
	case opBelow:
		return between(t.typ, 0, max(0, t.args[1].span.hi))
	case ir.Cond:
		return union(t.typ, t.args[1].span, t.args[2].span)
	}
	a, b := t.operandSpans()
	if t.enumerable() {
		return spanOf(t.typ, t.results(a.values, b.values)...)
	}
	if varying, ok := t.monotone(); ok {
		return t.monotoneSpan(varying)
	}
	return t.integerSpan(a, b)
}

// operandSpans returns the spans of an operator's operands. A missing one is 0.
func (t *term) operandSpans() (a, b span) {
	if t.args[1] == nil {
		return t.args[0].span, span{values: []ir.Value{0}}
	}
	return t.args[0].span, t.args[1].span
}

// enumerable reports whether t is an operator with few pairs of operands.
func (t *term) enumerable() bool {
	if t.op < ir.Not || t.op > ir.Math || t.op == ir.Cond {
		return false
	}
	a, b := t.operandSpans()
	return a.finite() && b.finite() && len(a.values)*len(b.values) <= maxPairs
}

func (t *term) results(as, bs []ir.Value) (out []ir.Value) {
	f := t.operator()
	for _, a := range as {
		for _, b := range bs {
			out = append(out, f(a, b))
		}
	}
	return out
}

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
