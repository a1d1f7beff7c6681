// Package aig builds and-inverter graphs: boolean functions made of two-input
// AND gates and negations, in which equal gates are shared.
//
// Nodes are numbered in the order in which they are made, so a gate comes after
// its operands. Node 0 is the constant, and every other node is a leaf or a gate.
package aig

import "math/bits"

// Lit is a node, or its negation.
type Lit uint32

// The constants.
const (
	False Lit = 0
	True  Lit = 1
)

// Const returns True or False.
func Const(b bool) Lit { return False.NotIf(b) }

// Of returns the literal of a node.
func Of(node int) Lit { return Lit(node << 1) }

// Node returns the number of l's node.
func (l Lit) Node() int { return int(l >> 1) }

// Negated reports whether l is the negation of its node.
func (l Lit) Negated() bool { return l&1 != 0 }

// IsConst reports whether l is True or False.
func (l Lit) IsConst() bool { return l <= True }

// Not returns the negation of l.
func (l Lit) Not() Lit { return l ^ 1 }

// NotIf returns the negation of l if b is true, and otherwise l.
func (l Lit) NotIf(b bool) Lit {
	if b {
		return l ^ 1
	}
	return l
}

// gate holds two operands, the smaller first. It is zero for a leaf.
type gate struct{ a, b Lit }

// Graph is an and-inverter graph. It may be read by many goroutines while none
// adds to it.
type Graph struct {
	nodes []gate
	table []int32 // open addressing over the gates; 0 is an empty slot
}

// New returns a graph that holds the constant alone.
func New() *Graph { return &Graph{nodes: make([]gate, 1, 64), table: make([]int32, 128)} }

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.nodes) }

// Bytes returns the memory that g holds.
func (g *Graph) Bytes() int64 { return int64(8*cap(g.nodes) + 4*len(g.table)) }

// IsGate reports whether node is an AND gate.
func (g *Graph) IsGate(node int) bool { return g.nodes[node].b != 0 }

// Operands returns the operands of a gate.
func (g *Graph) Operands(node int) (a, b Lit) { return g.nodes[node].a, g.nodes[node].b }

// Leaf adds a variable.
func (g *Graph) Leaf() Lit {
	g.nodes = append(g.nodes, gate{})
	return Of(len(g.nodes) - 1)
}

// And returns the conjunction of a and b.
func (g *Graph) And(a, b Lit) Lit {
	if a > b {
		a, b = b, a
	}
	switch {
	case a == False || a == b.Not():
		return False
	case a == True || a == b:
		return b
	}
	if l, ok := g.simplify(a, b); ok {
		return l
	}
	slot := g.slot(gate{a, b})
	if *slot != 0 {
		return Of(int(*slot))
	}
	*slot = int32(len(g.nodes))
	g.nodes = append(g.nodes, gate{a, b})
	if 2*len(g.nodes) > len(g.table) {
		g.rehash()
	}
	return Of(len(g.nodes) - 1)
}

// simplify applies those two-level rules of Brummayer and Biere (Local two-level
// and-inverter graph minimization without blowup) that need no new gate. a < b.
func (g *Graph) simplify(a, b Lit) (Lit, bool) {
	if !g.IsGate(b.Node()) {
		return 0, false
	}
	x, y := g.Operands(b.Node())
	clash := g.excludes(a, x) || g.excludes(a, y)
	switch {
	case !b.Negated() && clash:
		return False, true
	case !b.Negated() && (a == x || a == y):
		return b, true
	case b.Negated() && clash:
		return a, true
	case b.Negated() && a.Negated() && g.IsGate(a.Node()):
		// NOT (x AND y) AND NOT (x AND NOT y) is NOT x.
		switch u, v := g.Operands(a.Node()); {
		case u == x && v == y.Not():
			return x.Not(), true
		case v == y && u == x.Not():
			return y.Not(), true
		}
	}
	return 0, false
}

// excludes reports whether a is the negation of x, or a conjunction that has it.
func (g *Graph) excludes(a, x Lit) bool {
	if a == x.Not() {
		return true
	}
	u, v := g.Operands(a.Node())
	return !a.Negated() && v != 0 && (u == x.Not() || v == x.Not())
}

func (g *Graph) slot(key gate) *int32 {
	mask := uint64(len(g.table) - 1)
	i := (uint64(key.a)<<32 | uint64(key.b)) * 0x9e3779b97f4a7c15 >> bits.LeadingZeros64(mask)
	for g.table[i] != 0 && g.nodes[g.table[i]] != key {
		i = (i + 1) & mask
	}
	return &g.table[i]
}

func (g *Graph) rehash() {
	g.table = make([]int32, 1<<bits.Len(uint(3*len(g.nodes))))
	for i, n := range g.nodes {
		if n.b != 0 {
			*g.slot(n) = int32(i)
		}
	}
}

// Or returns the disjunction of a and b.
func (g *Graph) Or(a, b Lit) Lit { return g.And(a.Not(), b.Not()).Not() }

// Xor returns true where a and b differ.
func (g *Graph) Xor(a, b Lit) Lit {
	flip := a.Negated() != b.Negated()
	a, b = a&^1, b&^1
	return g.Or(g.And(a, b.Not()), g.And(a.Not(), b)).NotIf(flip)
}

// Mux returns a where cond is true, and b elsewhere.
func (g *Graph) Mux(cond, a, b Lit) Lit {
	switch {
	case a == b:
		return a
	case a == True || a == cond:
		return g.Or(cond, b)
	case b == True || b == cond.Not():
		return g.Or(cond.Not(), a)
	}
	return g.Or(g.And(cond, a), g.And(cond.Not(), b))
}

// All returns the conjunction of terms.
func (g *Graph) All(terms ...Lit) Lit {
	all := True
	for _, t := range terms {
		all = g.And(all, t)
	}
	return all
}

// Any returns the disjunction of terms.
func (g *Graph) Any(terms ...Lit) Lit {
	some := False
	for _, t := range terms {
		some = g.Or(some, t)
	}
	return some
}

// Values holds 64 values of each node of a graph, one in each bit.
type Values []uint64

// Of returns the 64 values of l.
func (v Values) Of(l Lit) uint64 { return v[l>>1] ^ -uint64(l&1) }

// Eval fills in the values of the gates from those of the leaves.
func (g *Graph) Eval(v Values) {
	for i, n := range g.nodes {
		if n.b != 0 {
			v[i] = v.Of(n.a) & v.Of(n.b)
		}
	}
}
