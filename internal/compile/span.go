package compile

import (
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

const (
	maxValues = 128  // in the set of a span
	maxPairs  = 4096 // of operands that an operator is tabulated for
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
		return condSpan(t, nil, sight-1)
	}
	a, b := t.operandSpans()
	if t.enumerable() {
		return spanOf(t.typ, t.results(a.values, b.values)...)
	}
	if varying, ok := t.monotone(); ok {
		return t.monotoneSpan(varying)
	}
	if t.isMagnitude() {
		return t.magnitudeSpan()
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
