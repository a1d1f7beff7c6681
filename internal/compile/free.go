package compile

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/ir"
)

// free is a term that takes any value in each scan: an input, or something that
// is cut loose. Its encoding is chosen once all its uses are known. Until then
// each bit and each threshold is a leaf.
type free struct {
	term       *term
	bits       aig.Word
	thresholds map[rank]aig.Lit

	first, count int        // its inputs of the circuit
	choices      []ir.Value // a value of each interval, if it has no bits
}

func (e *encoder) free(t *term) *free {
	if e.frees[t] == nil {
		e.frees[t] = &free{term: t, thresholds: map[rank]aig.Lit{}}
	}
	return e.frees[t]
}

func (f *free) word(g *aig.Graph) aig.Word {
	for len(f.bits) < f.term.typ.Bits {
		f.bits = append(f.bits, g.Leaf())
	}
	return f.bits
}

func (f *free) atLeast(g *aig.Graph, least rank) aig.Lit {
	if _, ok := f.thresholds[least]; !ok {
		f.thresholds[least] = g.Leaf()
	}
	return f.thresholds[least]
}

// cause says why f is loose. It is nil for an input.
func (f *free) cause() *Cause {
	switch t := f.term; t.op {
	case opInput:
		return nil
	case opLoose:
		return t.cause
	case opClock:
		return &Cause{Pos: t.pos, Timing: true,
			What: "the preset or the elapsed time of " + t.clock.name + " is data, which is exact only at a fixed cycle"}
	default:
		return &Cause{Pos: t.pos, Real: true, What: "arithmetic on REAL values is not decided"}
	}
}

// declared returns the type that limits the values of f.
func (f *free) declared() *ir.Type {
	if f.term.op == opInput {
		return f.term.variable.Type
	}
	return f.term.typ
}

// encode gives the leaves of f their meaning in g, where inputs makes new inputs.
func (f *free) encode(g *aig.Graph, to *aig.Copier, inputs func(n int) aig.Word) {
	cuts := slices.Sorted(maps.Keys(f.thresholds))
	if f.bits == nil {
		f.encodeIntervals(g, to, cuts, inputs)
		return
	}
	t := f.declared()
	if t.Kind == ir.Boolean {
		for i, l := range inputs(len(f.bits)) {
			to.Set(f.bits[i], l)
		}
		return
	}
	width, signed := f.term.width()
	w := inputs(width).Resize(t.Bits, signed)
	w = g.Choose(allowed(g, t, w), w, aig.Number(uint64(restingValue(t, 0)), t.Bits))
	for i, l := range f.bits {
		to.Set(l, w[i])
	}
	for _, c := range cuts {
		to.Set(f.thresholds[c], g.Less(w, aig.Number(uint64(valueAt(t, c)), t.Bits), t.Signed).Not())
	}
}

func allowed(g *aig.Graph, t *ir.Type, w aig.Word) aig.Lit {
	number := func(v ir.Value) aig.Word { return aig.Number(uint64(v), t.Bits) }
	switch {
	case len(t.Enum) > 0:
		some := aig.False
		for _, e := range t.Enum {
			some = g.Or(some, g.Equal(w, number(e.Value)))
		}
		return some
	case t.Ranged:
		return g.Or(g.Less(w, number(t.Min), t.Signed), g.Less(number(t.Max), w, t.Signed)).Not()
	}
	return aig.True
}

// restingValue returns v if an input of type t can be that, else a value that it can.
func restingValue(t *ir.Type, v ir.Value) ir.Value {
	switch {
	case t.Allows(v):
		return v
	case len(t.Enum) > 0:
		return t.Enum[0].Value
	}
	return t.Min
}

// encodeIntervals numbers the intervals between the thresholds. The inputs hold
// the number, so that all of them false means the interval nearest to zero.
func (f *free) encodeIntervals(g *aig.Graph, to *aig.Copier, cuts []rank, inputs func(n int) aig.Word) {
	t, lo := f.declared(), f.term.span.lo
	below := make([]int, len(cuts)) // the number of intervals below each cut
	for i, c := range cuts {
		f.choices = appendChoice(f.choices, t, lo, c-1)
		below[i], lo = len(f.choices), c
	}
	f.choices = appendChoice(f.choices, t, lo, f.term.span.hi)
	width := bits.Len(uint(len(f.choices) - 1))
	index := aig.Zip(inputs(width), aig.Number(f.resting(), width), g.Xor)
	for i, c := range cuts {
		to.Set(f.thresholds[c], g.Less(index.Resize(width+1, false), aig.Number(uint64(below[i]), width+1), false).Not())
	}
}

// resting returns the number of the first interval that is not below zero.
func (f *free) resting() uint64 {
	t := f.term.typ
	i := slices.IndexFunc(f.choices, func(v ir.Value) bool { return rankOf(t, v) >= rankOf(t, 0) })
	return uint64(max(i, 0))
}

// appendChoice appends a plain value from lo to hi, if type t has one there.
func appendChoice(choices []ir.Value, t *ir.Type, lo, hi rank) []ir.Value {
	inside := func(v ir.Value) bool { return lo <= rankOf(t, v) && rankOf(t, v) <= hi }
	if len(t.Enum) > 0 {
		if i := slices.IndexFunc(t.Enum, func(e ir.Enumerator) bool { return inside(e.Value) }); i >= 0 {
			choices = append(choices, t.Enum[i].Value)
		}
		return choices
	}
	v := valueAt(t, min(max(rankOf(t, 0), lo), hi))
	for scale := 1.0; t.Kind == ir.Floating && scale < 1e7; scale *= 10 {
		f := v.Float()
		if round := t.FromFloat(math.Copysign(math.Ceil(math.Abs(f)*scale)/scale, f)); inside(round) {
			return append(choices, round)
		}
	}
	return append(choices, v)
}

// decode returns the value that the inputs of the circuit give to f.
func (f *free) decode(inputs []bool) ir.Value {
	var code uint64
	for i, bit := range inputs[f.first : f.first+f.count] {
		code |= uint64(ir.Truth(bit)) << i
	}
	if f.bits == nil {
		return f.choices[min(int(code^f.resting()), len(f.choices)-1)]
	}
	v := ir.Value(code)
	if _, signed := f.term.width(); signed {
		v = v << (64 - f.count) >> (64 - f.count)
	}
	if t := f.declared(); !t.Allows(v) {
		return restingValue(t, 0)
	}
	return v
}
