package reduce

import (
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
)

// cone is what some literals depend on, over a number of scans.
type cone struct {
	seen   map[int]bool
	leaves []int // the nodes of inputs, latches and atoms
	// inner is how many of the leaves are followed further back. The latches
	// and atoms among the rest are the frontier.
	inner int
}

// cone walks back from roots through depth scans. It takes time for what it
// finds, and none for the rest of the circuit.
func (p *Problem) cone(depth int, roots ...aig.Lit) *cone {
	c := &cone{seen: map[int]bool{0: true}}
	for stack := slices.Clone(roots); ; depth-- {
		for len(stack) > 0 {
			node := stack[len(stack)-1].Node()
			if stack = stack[:len(stack)-1]; c.seen[node] {
				continue
			}
			if c.seen[node] = true; p.G.IsGate(node) {
				a, b := p.G.Operands(node)
				stack = append(stack, a, b)
			} else {
				c.leaves = append(c.leaves, node)
			}
		}
		if depth == 0 || c.inner == len(c.leaves) {
			return c
		}
		for _, node := range c.leaves[c.inner:] {
			switch r := p.roles[node]; r.kind {
			case isLatch:
				stack = append(stack, p.Latches[r.index].Next)
			case isAtom:
				stack = append(stack, p.Clocks[r.index].Live, p.Clocks[r.index].Restart)
			}
		}
		c.inner = len(c.leaves)
	}
}

// Cone returns p without what its goal, its assumption and Keep do not depend on.
func (p *Problem) Cone() *Problem {
	q, _ := p.Cut(math.MaxInt)
	return q
}

// Cut is Cone, but makes inputs of the latches and atoms that take more than
// depth scans to affect the goal. exact is set if there are none.
func (p *Problem) Cut(depth int) (q *Problem, exact bool) {
	c := p.cone(depth, append([]aig.Lit{p.Target, p.Stay, p.Assume}, p.Keep...)...)
	inner, clocks := map[int]bool{}, map[int32]bool{} // the clocks are true until they are added
	for _, node := range c.leaves[:c.inner] {
		if inner[node] = true; p.roles[node].kind == isAtom {
			clocks[p.roles[node].index] = true
		}
	}
	slices.Sort(c.leaves)
	b, exact := p.rebuild(), true
	for _, node := range c.leaves {
		r := p.roles[node]
		pending, kept := clocks[r.index]
		switch {
		case r.kind == isInput:
			b.keepInput(r.index)
		case r.kind == isLatch && inner[node]:
			b.keepLatch(r.index)
		case r.kind == isLatch:
			b.input(aig.Of(node), p.Latches[r.index].Place, -1)
			exact = false
		case !kept:
			b.input(aig.Of(node), circuit.Place{}, -1)
			exact = false
		case pending:
			clocks[r.index] = false
			unread := func(a circuit.Atom) bool { return !c.seen[a.Lit.Node()] }
			b.keepClock(r.index, slices.DeleteFunc(slices.Clone(p.Clocks[r.index].Atoms), unread))
		}
	}
	return b.finish(), exact
}

// Pin returns p with the inputs for which pinned is true of the Origin held at value.
func (p *Problem) Pin(pinned func(origin int) bool, value bool) *Problem {
	b := p.rebuild()
	for node, r := range p.roles {
		switch {
		case r.kind == isInput && pinned(p.Origin[r.index]):
			b.Set(aig.Of(node), aig.Const(value))
		case r.kind == isInput:
			b.keepInput(r.index)
		case r.kind == isLatch:
			b.keepLatch(r.index)
		case r.kind == isAtom && p.Clocks[r.index].Atoms[0].Lit.Node() == node:
			b.keepClock(r.index, p.Clocks[r.index].Atoms)
		}
	}
	return b.finish().Cone()
}
