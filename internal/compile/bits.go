package compile

import (
	"math/bits"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/ir"
)

// maxGates bounds the circuit of one scan.
const maxGates = 1 << 22

// keepLimits aborts if the circuit is too large or the context has ended. It is
// called after a term is encoded: on the way down a deep term, nothing is made yet.
func (e *encoder) keepLimits() {
	if e.poll(); e.g.Len() > maxGates || len(e.answers) > maxGates {
		panic(abort{ErrTooLarge})
	}
}

// truth returns the literal of a boolean term.
func (e *encoder) truth(t *term) aig.Lit { return e.word(t)[0] }

// word returns the bits of a term that is not Floating.
func (e *encoder) word(t *term) aig.Word {
	if t.bits != nil {
		return t.bits
	}
	switch {
	case t.typ.Kind == ir.Boolean:
		t.bits = e.blast(t)
	case t.tabular():
		t.bits = e.lookUp(e.alternatives(t), t.typ.Bits, func(v ir.Value) uint64 { return uint64(v) })
	default:
		width, signed := t.width()
		t.bits = e.blast(t)[:width].Resize(t.typ.Bits, signed)
	}
	e.keepLimits()
	return t.bits
}

// width returns how many low bits determine t, and whether the others repeat the
// last of them or are 0.
func (t *term) width() (width int, signed bool) {
	if t.typ.Kind == ir.Boolean {
		return 1, false
	}
	lo, hi := valueAt(t.typ, t.span.lo), valueAt(t.typ, t.span.hi)
	if t.typ.Signed && lo < 0 {
		return bits.Len64(uint64(max(^lo, hi))) + 1, true
	}
	return bits.Len64(uint64(hi)), false
}

// blast returns the bits of t from those of its operands.
func (e *encoder) blast(t *term) aig.Word {
	switch {
	case t.op == ir.Const:
		return aig.Number(uint64(t.value), t.typ.Bits)
	case t.op == opInput || t.op == opLoose:
		return e.free(t).word(e.g)
	case t.op == opState:
		return e.register(t)
	case t.op == opClock:
		return e.counter(t.clock)
	case t.op == opBelow:
		e.link(t, t.args[0])
		return e.word(t.args[0])
	case t.op >= ir.Eq && t.op <= ir.Ge:
		return aig.Word{e.comparison(t)}
	case t.args[0].typ.Kind == ir.Floating:
		return e.free(t).word(e.g)
	}
	for _, a := range t.operands() {
		e.link(t, a)
	}
	if t.op == ir.Cond {
		return e.g.Choose(e.truth(t.args[0]), e.word(t.args[1]), e.word(t.args[2]))
	}
	a := e.word(t.args[0])
	switch t.op {
	case ir.Not:
		return a.Not()
	case ir.Neg:
		return e.g.NegateIf(aig.True, a)
	case ir.Convert:
		return a.Resize(t.typ.Bits, t.args[0].typ.Signed)
	}
	return e.binary(t, a, e.word(t.args[1]))
}

func (e *encoder) binary(t *term, a, b aig.Word) aig.Word {
	switch g := e.g; t.op {
	case ir.And:
		return aig.Zip(a, b, g.And)
	case ir.Or:
		return aig.Zip(a, b, g.Or)
	case ir.Xor:
		return aig.Zip(a, b, g.Xor)
	case ir.Add:
		return g.Add(a, b)
	case ir.Sub:
		return g.Sub(a, b)
	case ir.Mul:
		if t.args[0].op == ir.Const {
			a, b = b, a
		}
		return g.Mul(a, b)
	case ir.Shl, ir.Shr:
		fill := aig.False
		if t.op == ir.Shr && t.typ.Signed {
			fill = a[len(a)-1]
		}
		return g.Shift(a, b, t.op == ir.Shl, fill) // the sign bit of a count is worth at least 128
	}
	quotient, remainder := e.g.DivMod(a, b, t.typ.Signed)
	if t.op == ir.Div {
		return quotient
	}
	return remainder
}

// register returns the bits of a state, with no more latches than its span needs.
func (e *encoder) register(t *term) aig.Word {
	width, signed := t.width()
	e.link(t, t.next)
	return e.latches(t, width, uint64(t.variable.Init), func() aig.Word { return e.word(t.next) }).Resize(t.typ.Bits, signed)
}

// alternative is a value that a term has where guard is true. The guards of one
// term's alternatives exclude each other.
type alternative struct {
	guard aig.Lit
	value ir.Value
}

// tabular reports whether t is better listed value by value than computed in
// bits. Times and reals with few values are, and so is costly arithmetic.
func (t *term) tabular() bool {
	switch {
	case !t.span.finite() && !t.enumerable():
		return false
	case len(t.span.values) == 1:
		return true
	case t.op == opState:
		return t.typ.Kind != ir.Integer
	case t.op == ir.Cond:
		return t.typ.Kind != ir.Integer && t.args[1].span.finite() && t.args[2].span.finite()
	}
	costly := t.op == ir.Mul || t.op == ir.Div || t.op == ir.Mod
	return t.enumerable() && (costly || t.typ.Kind != ir.Integer || t.args[0].typ.Kind != ir.Integer)
}

// alternatives lists the values of t, which is tabular or has a finite span. A
// missing operand is 0.
func (e *encoder) alternatives(t *term) []alternative {
	switch {
	case t == nil:
		return []alternative{{aig.True, 0}}
	case t.cases != nil:
	case len(t.span.values) == 1:
		t.cases = []alternative{{aig.True, t.span.values[0]}}
	case !t.tabular():
		for _, v := range t.span.values {
			t.cases = append(t.cases, alternative{e.equals(t, v), v})
		}
	case t.op == opState:
		t.cases = e.indexed(t)
	case t.op == ir.Cond:
		cond := e.truth(t.args[0])
		t.cases = e.gather(slices.Concat(e.guarded(cond, t.args[1]), e.guarded(cond.Not(), t.args[2])))
	default:
		t.cases = e.tabulate(t)
	}
	return t.cases
}

func (e *encoder) guarded(guard aig.Lit, t *term) []alternative {
	out := slices.Clone(e.alternatives(t))
	for i := range out {
		out[i].guard = e.g.And(guard, out[i].guard)
	}
	return out
}

func (e *encoder) tabulate(t *term) []alternative {
	var all []alternative
	f := t.operator()
	for _, a := range e.alternatives(t.args[0]) {
		for _, b := range e.guarded(a.guard, t.args[1]) {
			all = append(all, alternative{b.guard, f(a.value, b.value)})
		}
	}
	return e.gather(all)
}

// gather joins the alternatives that have the same value.
func (e *encoder) gather(all []alternative) []alternative {
	e.keepLimits()
	out, index := []alternative{}, map[ir.Value]int{}
	for _, a := range all {
		if i, ok := index[a.value]; ok {
			out[i].guard = e.g.Or(out[i].guard, a.guard)
		} else if a.guard != aig.False {
			index[a.value] = len(out)
			out = append(out, a)
		}
	}
	return out
}

// indexed holds a state as the index of its value in its span.
func (e *encoder) indexed(t *term) []alternative {
	values := t.span.values
	index := func(v ir.Value) uint64 { return uint64(slices.Index(values, v)) }
	width := bits.Len(uint(len(values) - 1))
	code := e.latches(t, width, index(t.variable.Init), func() aig.Word { return e.lookUp(e.alternatives(t.next), width, index) })
	out := make([]alternative, len(values))
	for i, v := range values {
		out[i] = alternative{e.g.Equal(code, aig.Number(uint64(i), width)), v}
	}
	// The spare codes mean the last value, so that induction sees no other.
	out[len(out)-1].guard = e.g.Less(code, aig.Number(uint64(len(out)-1), width), false).Not()
	return out
}

// lookUp returns the code of whichever alternative applies.
func (e *encoder) lookUp(alternatives []alternative, width int, code func(ir.Value) uint64) aig.Word {
	w := make(aig.Word, width)
	for _, a := range alternatives {
		for rest := code(a.value) << (64 - width) >> (64 - width); rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros64(rest)
			w[i] = e.g.Or(w[i], a.guard)
		}
	}
	return w
}
