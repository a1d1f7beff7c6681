package emit

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// guard is the condition under which control gets to a place. A nil guard is
// that of a place that control does not get to.
type guard struct {
	cond *ir.Expr
	// parent is implied by this guard. If twin is not nil, the two split it.
	parent, twin *guard
	depth        int
}

// maxAncestors bounds a walk up the guards, to keep reading linear.
const maxAncestors = 256

func (g *guard) child(cond *ir.Expr) *guard {
	return &guard{cond: cond, parent: g, depth: g.depth + 1}
}

// split returns the parts of g in which cond is true and false.
func (g *guard) split(cond *ir.Expr) (yes, no *guard) {
	switch {
	case g == nil || Is(cond, 0):
		return nil, g
	case Is(cond, 1):
		return g, nil
	}
	yes, no = g.child(And(g.cond, cond)), g.child(And(g.cond, Not(cond)))
	yes.twin, no.twin = no, yes
	return yes, no
}

// common returns the nearest guard that g and h imply, or nil if it is far.
func (g *guard) common(h *guard) *guard {
	for range maxAncestors {
		switch {
		case g == nil || h == nil:
			return nil
		case g == h:
			return g
		case g.depth > h.depth:
			g = g.parent
		default:
			h = h.parent
		}
	}
	return nil
}

// edge is one way for control to get to an instruction.
type edge struct {
	to        int
	guard     *guard
	registers []*ir.Expr
}

// union returns the guard of taking one of edges, which exclude one another and
// all imply outer.
func union(edges []edge, outer *guard) *guard {
	var parts []*guard
	present := map[*guard]bool{}
	for _, e := range edges {
		g := e.guard
		for present[g.twin] {
			delete(present, g.twin)
			g = g.parent
		}
		present[g] = true
		parts = append(parts, g)
	}
	parts = slices.DeleteFunc(parts, func(g *guard) bool { return !present[g] })
	if len(parts) == 1 {
		return parts[0]
	}
	parent, conds := parts[0], make([]*ir.Expr, len(parts))
	for i, g := range parts {
		parent, conds[i] = parent.common(g), g.cond
	}
	if parent == nil {
		parent = outer
	}
	return parent.child(ir.AnyOf(conds...))
}

// mergeRegisters returns the registers of whichever of edges is taken.
func mergeRegisters(edges []edge) []*ir.Expr {
	merged := slices.Clone(edges[len(edges)-1].registers)
	for _, e := range slices.Backward(edges[:len(edges)-1]) {
		for i, r := range e.registers {
			merged[i] = Cond(e.guard.cond, r, merged[i])
		}
	}
	return merged
}

// Mark is a place that control has got to.
type Mark struct {
	guard *guard
	epoch int
}

// Here returns the present place.
func (b *Builder) Here() Mark { return Mark{b.guard, b.epoch} }

// Passed reports whether control is sure to have passed m on its way here, with
// nothing run since but what was added since. It may miss that it has.
func (b *Builder) Passed(m Mark) bool {
	return m.guard != nil && m.epoch == b.epoch && m.guard.common(b.guard) == m.guard
}

// Certain reports whether control gets here exactly once in every scan.
func (b *Builder) Certain() bool {
	for s := b.scope; s != nil; s = s.parent {
		if s.stmt.Kind == ir.While {
			return false
		}
	}
	return b.guard != nil && Is(b.guard.cond, 1)
}
