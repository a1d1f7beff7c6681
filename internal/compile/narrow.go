package compile

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// sight is how many levels of a condition, and of the branches that it chooses
// between, are looked at to narrow a span.
const sight = 4

// fact says that a term lies from lo to hi.
type fact struct {
	about  *term
	lo, hi rank
}

var negated = map[ir.Op]ir.Op{ir.Eq: ir.Ne, ir.Ne: ir.Eq, ir.Lt: ir.Ge, ir.Le: ir.Gt, ir.Gt: ir.Le, ir.Ge: ir.Lt}

// condSpan returns the span of a Cond, with each branch under what the condition
// tells about it, so that a limit or a guarded increment stays bounded.
func condSpan(t *term, known []fact, depth int) span {
	a := under(t.args[1], learn(slices.Clip(known), t.args[0], true, sight), depth)
	b := under(t.args[2], learn(slices.Clip(known), t.args[0], false, sight), depth)
	return union(t.typ, a.span, b.span)
}

// learn appends what follows if cond has the given value.
func learn(known []fact, cond *term, value bool, depth int) []fact {
	a, b, op := cond.args[0], cond.args[1], cond.op
	switch {
	case depth == 0:
	case op == ir.Not:
		return learn(known, a, !value, depth-1)
	case op == ir.And && value, op == ir.Or && !value:
		return learn(learn(known, a, value, depth-1), b, value, depth-1)
	case op < ir.Eq || op > ir.Ge || a.typ.Kind == ir.Boolean:
	case value || !a.mayBeNaN() && !b.mayBeNaN(): // with not-a-number, a < b and a >= b are both false
		if !value {
			op = negated[op]
		}
		return bound(bound(known, op, a, b), mirrored[op], b, a)
	}
	return known
}

// bound appends what "a op b" says about a.
func bound(known []fact, op ir.Op, a, b *term) []fact {
	if op == ir.Ne || a.op == ir.Const {
		return known
	}
	f := fact{a, b.span.lo, b.span.hi}
	least, greatest := extent(a.typ)
	if a.typ.Kind == ir.Floating {
		least = -infinity(a.typ) // only numbers stand in such a relation
		f.lo = max(f.lo, least)
	}
	dense := a.typ.Kind == ir.Duration && a.span.origin == fromContinuum
	switch op {
	case ir.Lt, ir.Le:
		if f.lo = least; op == ir.Lt && !dense && f.hi > least {
			f.hi--
		}
	case ir.Gt, ir.Ge:
		if f.hi = greatest; op == ir.Gt && !dense && f.lo < greatest {
			f.lo++
		}
	}
	return append(known, f)
}

// under returns t, or a copy with the narrower span that it has where the facts hold.
func under(t *term, known []fact, depth int) *term {
	if !mentions(t, known, depth) {
		return t
	}
	narrow := *t
	switch {
	case depth == 0 || t.args[0] == nil:
	case t.op == ir.Cond:
		narrow.span = condSpan(t, known, depth-1)
	default:
		for i, a := range t.operands() {
			narrow.args[i] = under(a, known, depth-1)
		}
		narrow.span = valuesOf(&narrow)
	}
	// Thresholds cannot tell the two zeros apart, so a real has a list of values
	// only if that follows from the lists of its operands.
	if t.typ.Kind == ir.Floating && !t.span.finite() {
		narrow.span.values = nil
	}
	narrow.span = narrow.span.clip(t.typ, t.span.lo, t.span.hi)
	for _, f := range known {
		if f.about == t {
			narrow.span = narrow.span.clip(t.typ, f.lo, f.hi)
		}
	}
	return &narrow
}

func mentions(t *term, known []fact, depth int) bool {
	if len(known) == 0 {
		return false
	}
	return slices.ContainsFunc(known, func(f fact) bool { return f.about == t }) ||
		depth > 0 && slices.ContainsFunc(t.operands(), func(a *term) bool { return mentions(a, known, depth-1) })
}

// clip returns the part of s from lo to hi. If there is none it returns s: were
// such a branch left out, a sequence of n steps would take n passes.
func (s span) clip(t *ir.Type, lo, hi rank) span {
	lo, hi = max(lo, s.lo), min(hi, s.hi)
	switch {
	case lo > hi || lo == s.lo && hi == s.hi:
		return s
	case !s.finite():
		return between(t, lo, hi)
	}
	inside := slices.DeleteFunc(slices.Clone(s.values), func(v ir.Value) bool { return rankOf(t, v) < lo || rankOf(t, v) > hi })
	if len(inside) == 0 {
		return s
	}
	return spanOf(t, inside...)
}
