// Package prove shows by induction that a circuit without clocks has no scan
// with its target. It works with a SAT solver, and so copes with arithmetic and
// with numbers of latches at which decision diagrams give up.
package prove

import (
	"context"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/sat"
)

// OneStep reports whether target is false in the first scan, and in each scan
// that follows one in which it is false. It gives up, with false, after work.
func OneStep(ctx context.Context, c *circuit.Circuit, target aig.Lit, work int64) bool {
	g := aig.New()
	s := sat.New(g, work)
	never := func(lits ...aig.Lit) bool {
		found, err := s.Solve(ctx, lits...)
		return !found && err == nil
	}
	now := frame(c, g, func(circuit.Latch) aig.Lit { return g.Leaf() })
	if never(now.Copy(c.Assume), now.Copy(target)) {
		return true
	}
	first := frame(c, g, func(l circuit.Latch) aig.Lit { return aig.Const(l.Init) })
	if !never(first.Copy(c.Assume), first.Copy(target)) {
		return false
	}
	next := frame(c, g, func(l circuit.Latch) aig.Lit { return now.Copy(l.Next) })
	return never(now.Copy(c.Assume), now.Copy(target).Not(), next.Copy(c.Assume), next.Copy(target))
}

// frame returns a scan of c in g, with new inputs and the given latches.
func frame(c *circuit.Circuit, g *aig.Graph, latch func(circuit.Latch) aig.Lit) *aig.Copier {
	f := aig.NewCopier(c.G, g)
	for _, in := range c.Inputs {
		f.Set(in.Lit, g.Leaf())
	}
	for _, l := range c.Latches {
		f.Set(l.Lit, latch(l))
	}
	return f
}
