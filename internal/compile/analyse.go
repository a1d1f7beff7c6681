package compile

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// maxGrowth is the times that the span of a state grows before it is given up.
const maxGrowth = 8

// analyse finds the span of every term that is not boolean. It repeats until no
// state's span grows, and in each pass works only near what has changed.
func (s *scan) analyse() {
	const far = 2*sight + 2               // no span depends on what is this far below
	distance := make([]uint8, len(s.all)) // from a term that has changed in this pass
	states := slices.DeleteFunc(slices.Clone(s.states), func(t *term) bool { return t.typ.Kind == ir.Boolean })
	growth, timing := map[*term]int{}, s.presetSources()
	for first, grew := true, map[*term]bool{}; first || len(grew) > 0; first = false {
		for i, t := range s.all {
			s.poll()
			distance[i] = far
			for _, a := range t.args {
				if a != nil {
					distance[i] = min(distance[i], distance[a.id]+1)
				}
			}
			if t.typ.Kind != ir.Boolean && (first || distance[i] < far) {
				if next := computeSpan(t); first || !next.equal(t.span) {
					t.span, distance[i] = next, 0
				}
			} else if t.op == opState && grew[t] {
				distance[i] = 0
			}
		}
		clear(grew)
		for _, t := range states {
			next := union(t.typ, t.span, t.next.span)
			if next.origin = t.span.origin; t.next.span.origin == fromContinuum {
				next.origin = fromContinuum
			}
			if next.equal(t.span) {
				continue
			}
			// Only a preset with few values can be compared with a clock, so what
			// it is made from is followed for as long as it has few.
			if growth[t]++; growth[t] > maxGrowth && (!timing[t] || !next.finite()) {
				next.lo, next.hi = extent(t.typ)
				next.values = nil
			}
			t.span, grew[t] = next, true
		}
	}
}

// presetSources returns the terms that the data of presets comes from.
func (s *scan) presetSources() map[*term]bool {
	var stack []*term
	for _, c := range s.clocks {
		stack = append(stack, c.presets...)
	}
	found := map[*term]bool{nil: true}
	for len(stack) > 0 {
		t := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !found[t] {
			found[t] = true
			stack = append(append(stack, t.operands()...), t.next)
		}
	}
	return found
}
