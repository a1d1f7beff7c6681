package compile

import (
	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/ir"
)

// threshold is the question "is it at least this?". A strict one asks "is it more
// than the value before?", which differs only for a clock, since time is dense.
type threshold struct {
	least  rank
	strict bool
}

type question struct {
	of *term
	threshold
}

var mirrored = map[ir.Op]ir.Op{ir.Eq: ir.Eq, ir.Ne: ir.Ne, ir.Lt: ir.Gt, ir.Le: ir.Ge, ir.Gt: ir.Lt, ir.Ge: ir.Le}

// comparison encodes Eq..Ge. Against a side with few values it asks thresholds of
// the other, which then needs no bits.
func (e *encoder) comparison(t *term) aig.Lit {
	op, a, b := t.op, t.args[0], t.args[1]
	if a.span.finite() && (!b.span.finite() || len(a.span.values) < len(b.span.values)) {
		op, a, b = mirrored[op], b, a
	}
	switch {
	case b.span.finite() && (len(b.span.values) == 1 || a.span.origin == fromContinuum || a.tabular()):
		result := aig.False
		for _, c := range e.alternatives(b) {
			result = e.g.Or(result, e.g.And(c.guard, e.relation(op, a, c.value)))
		}
		return result
	case a.typ.Kind == ir.Floating:
		return e.looseComparison(op, a, b, t)
	}
	e.link(a, b)
	x, y := e.word(a), e.word(b)
	switch op {
	case ir.Eq, ir.Ne:
		return e.g.Equal(x, y).NotIf(op == ir.Ne)
	case ir.Lt, ir.Ge:
		return e.g.Less(x, y, a.typ.Signed).NotIf(op == ir.Ge)
	}
	return e.g.Less(y, x, a.typ.Signed).NotIf(op == ir.Le)
}

// looseComparison compares two reals with many values. Which is less is free, but
// all comparisons of the same two agree. t is one of them.
func (e *encoder) looseComparison(op ir.Op, a, b, t *term) aig.Lit {
	if a.id > b.id {
		op, a, b = mirrored[op], b, a
	}
	order, ok := e.orders[[2]*term{a, b}]
	if !ok && a != b {
		f := e.free(t)
		f.bits = aig.Word{e.g.Leaf(), e.g.Leaf()}
		order = [2]aig.Lit{f.bits[0], e.g.And(f.bits[0].Not(), f.bits[1])}
		e.orders[[2]*term{a, b}] = order
	}
	less, greater := order[0], order[1]
	holds := map[ir.Op]aig.Lit{ir.Lt: less, ir.Le: greater.Not(), ir.Gt: greater, ir.Ge: less.Not()}[op]
	if op == ir.Eq || op == ir.Ne {
		holds = e.g.Or(less, greater).Not()
	}
	return e.g.All(holds, e.isNumber(a), e.isNumber(b)).NotIf(op == ir.Ne)
}

// relation compares t with a constant.
func (e *encoder) relation(op ir.Op, t *term, v ir.Value) aig.Lit {
	r := rankOf(t.typ, v)
	switch {
	case t.typ.Kind == ir.Floating && r < -infinity(t.typ):
		return aig.Const(op == ir.Ne)
	case op == ir.Eq || op == ir.Ne:
		return e.equals(t, v).NotIf(op == ir.Ne)
	case op == ir.Ge:
		return e.atLeast(t, threshold{least: r})
	case op == ir.Gt:
		return e.above(t, r)
	case op == ir.Lt:
		return e.g.And(e.isNumber(t), e.atLeast(t, threshold{least: r}).Not())
	}
	return e.g.And(e.isNumber(t), e.above(t, r).Not())
}

func (e *encoder) equals(t *term, v ir.Value) aig.Lit {
	if t.span.origin == fromConstants && !t.tabular() {
		return e.g.Equal(e.word(t), aig.Number(uint64(v), t.typ.Bits))
	}
	r := rankOf(t.typ, v)
	return e.g.And(e.atLeast(t, threshold{least: r}), e.above(t, r).Not())
}

func (e *encoder) above(t *term, r rank) aig.Lit {
	if r >= t.span.hi {
		return aig.False
	}
	return e.atLeast(t, threshold{r + 1, t.typ.Kind == ir.Duration})
}

func (e *encoder) isNumber(t *term) aig.Lit {
	if !t.mayBeNaN() {
		return aig.True
	}
	return e.atLeast(t, threshold{least: -infinity(t.typ)})
}

// atLeast answers a threshold.
func (e *encoder) atLeast(t *term, th threshold) aig.Lit {
	if th.least <= t.span.lo || th.least > t.span.hi {
		return aig.Const(th.least <= t.span.lo)
	}
	th.strict = th.strict && !e.cycle.Fixed()
	l, ok := e.answers[question{t, th}]
	if !ok {
		l = e.answer(t, th)
		e.answers[question{t, th}] = l
		e.keepLimits()
	}
	return l
}

// answer hands a threshold down through conditions and monotone operators to
// the inputs, clocks and states below t, and compares bits where it cannot.
func (e *encoder) answer(t *term, th threshold) aig.Lit {
	switch {
	case t.tabular():
		result := aig.False
		for _, a := range e.alternatives(t) {
			result = e.g.Or(result, e.g.And(a.guard, aig.Const(rankOf(t.typ, a.value) >= th.least)))
		}
		return result
	case t.span.origin == fromConstants:
	case t.op == ir.Cond:
		return e.g.Mux(e.truth(t.args[0]), e.atLeast(t.args[1], th), e.atLeast(t.args[2], th))
	case t.op == opBelow:
		return e.atLeast(t.args[0], th)
	case t.isMagnitude():
		x := t.args[0]
		return e.g.And(e.isNumber(x), e.g.Or(e.atLeast(x, th), e.above(x, -th.least).Not()))
	case t.op == ir.Reinterpret && t.typ.Kind == ir.Floating:
		return e.bitsAtLeast(t, th.least)
	case t.op == opInput:
		return e.free(t).atLeast(e.g, th.least)
	case t.op == opClock && (e.cycle.Fixed() || t.clock.tick == 0):
		return e.atom(t.clock, th)
	case t.op == opState && !e.accumulates(t):
		initially := ir.Truth(rankOf(t.typ, t.variable.Init) >= th.least)
		return e.latches(t, 1, uint64(initially), func() aig.Word { return aig.Word{e.atLeast(t.next, th)} })[0]
	default:
		if varying, ok := t.monotone(); ok && t.args[varying].span.origin != fromConstants {
			return e.invert(t, varying, th)
		}
	}
	if t.typ.Kind == ir.Floating {
		return e.free(t).atLeast(e.g, th.least)
	}
	return e.g.Less(e.word(t), aig.Number(uint64(valueAt(t.typ, th.least)), t.typ.Bits), t.typ.Signed).Not()
}

// bitsAtLeast answers a threshold of a real that is given by its bits. Those
// below the sign are the size of its rank.
func (e *encoder) bitsAtLeast(t *term, least rank) aig.Lit {
	w := e.word(t.args[0])
	size, positive := w[:len(w)-1], w[len(w)-1].Not()
	below := func(r rank) aig.Lit { return e.g.Less(size, aig.Number(uint64(r), len(size)), false) }
	number := below(infinity(t.typ) + 1)
	if least > 0 {
		return e.g.All(number, positive, below(least).Not())
	}
	return e.g.And(number, e.g.Or(positive, below(1-least)))
}

// invert turns a threshold of a monotone operator into thresholds of its operand.
func (e *encoder) invert(t *term, varying int, th threshold) aig.Lit {
	x, operator, result := t.args[varying], t.operator(), aig.False
	ends := x.ends()
	lo, hi := rankOf(x.typ, ends[0]), rankOf(x.typ, ends[1])
	for _, other := range e.alternatives(t.args[1-varying]) {
		f := func(r rank) rank {
			pair := [2]ir.Value{other.value, other.value}
			pair[varying] = valueAt(x.typ, r)
			return rankOf(t.typ, operator(pair[0], pair[1]))
		}
		passes := func(r rank) bool { return f(r) >= th.least }
		holds := aig.Const(passes(lo))
		if passes(lo) != passes(hi) {
			at := boundary(lo, hi, passes)
			// In dense time the answer changes right after the last value before
			// at, if that value alone is mapped onto the constant of the question.
			constant := th.least - rank(ir.Truth(th.strict))
			strict := x.typ.Kind == ir.Duration && f(at-1) == constant && (at-1 == lo || f(at-2) != constant)
			holds = e.atLeast(x, threshold{at, strict}).NotIf(passes(lo))
		}
		result = e.g.Or(result, e.g.And(other.guard, holds))
	}
	return e.g.And(result, e.isNumber(x))
}

// accumulates reports whether a state is computed, and not just copied, from its
// own earlier value. If not, a latch for each threshold is all that it needs.
func (e *encoder) accumulates(state *term) bool {
	type visit struct {
		t        *term
		computed bool
	}
	if known, ok := e.accumulating[state]; ok {
		return known
	}
	seen := map[visit]bool{}
	for stack := []visit{{state.next, false}}; len(stack) > 0 && !seen[visit{state, true}]; {
		v := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; seen[v] || v.t.span.origin != fromContinuum {
			continue
		}
		e.poll()
		if seen[v] = true; v.t.op == opState {
			stack = append(stack, visit{v.t.next, v.computed})
		}
		for _, a := range v.t.operands() {
			stack = append(stack, visit{a, v.computed || v.t.op != ir.Cond})
		}
	}
	e.accumulating[state] = seen[visit{state, true}]
	return e.accumulating[state]
}
