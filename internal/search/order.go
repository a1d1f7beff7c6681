package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
)

// signal is something that gets a variable: a leaf of the circuit, or a latch
// that the search adds.
type signal struct {
	leaf     int     // its node, or 0
	next     aig.Lit // of a latch
	isLatch  bool
	place    circuit.Place
	variable *int // where its variable goes; those of a latch's next value and copy follow
}

// narrowCost is the cost for each signal of an order that is good enough.
const narrowCost = 6 * 6 * 6

// layout chooses the first order of the variables.
type layout struct {
	g       *aig.Graph
	signals []signal
	roots   []aig.Lit
	byLeaf  []int // the index of each leaf's signal, plus 1
}

// assignVariables numbers the signals, and returns the number of variables. Of
// three heuristic orders, it takes the one in which fewer wires cross each cut.
func assignVariables(g *aig.Graph, signals []signal, roots []aig.Lit) int {
	l := &layout{g: g, signals: signals, roots: roots, byLeaf: make([]int, g.Len())}
	for i, s := range signals {
		if s.leaf != 0 {
			l.byLeaf[s.leaf] = i + 1
		}
	}
	var order []int
	least := math.Inf(1)
	for _, propose := range []func() []int{l.textOrder, l.walkOrder, func() []int { return l.relaxed(order) }} {
		other := l.anchored(l.grouped(propose()))
		if cost := l.cost(other); cost < least {
			order, least = other, cost
		}
		if least <= narrowCost*float64(len(order)) {
			break
		}
	}
	count := 0
	for _, i := range order {
		*signals[i].variable = count
		if count++; signals[i].isLatch {
			count += copyOffset
		}
	}
	return count
}

// textOrder puts a latch where its next value is computed, and any other leaf
// where it is first used.
func (l *layout) textOrder() []int {
	firstUse := make([]int, l.g.Len())
	for node := l.g.Len() - 1; node > 0; node-- {
		if firstUse[node] == 0 {
			firstUse[node] = node
		}
		if l.g.IsGate(node) {
			a, b := l.g.Operands(node)
			firstUse[a.Node()], firstUse[b.Node()] = node, node
		}
	}
	keys := make([]int, len(l.signals))
	for i, s := range l.signals {
		switch node := s.next.Node(); {
		case node == 0:
			keys[i] = 2 * firstUse[s.leaf]
		case l.g.IsGate(node):
			keys[i] = 2*node + 1
		default:
			keys[i] = 2*firstUse[node] + 1
		}
	}
	return sortedBy(keys)
}

func sortedBy(keys []int) []int {
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return order
}

// walkOrder walks each function depth first, and puts each new signal after the
// one met last (Fujii, Ootomo, Hori: Interleaving based variable ordering methods
// for ordered binary decision diagrams).
func (l *layout) walkOrder() []int {
	after := make([]int, len(l.signals)+1) // a list of indexes plus 1, from after[0]
	placed := make([]bool, len(after))
	last := make([]int, l.g.Len()) // the cursor at the end of each gate's walk
	cursor, tail := 0, 0
	place := func(s int) {
		if !placed[s] {
			placed[s], after[s], after[cursor] = true, after[cursor], s
			if cursor == tail {
				tail = s
			}
		}
		cursor = s
	}
	var walk func(node int)
	walk = func(node int) {
		switch {
		case l.byLeaf[node] != 0:
			place(l.byLeaf[node])
		case last[node] != 0:
			cursor = last[node]
		case l.g.IsGate(node):
			a, b := l.g.Operands(node)
			walk(max(a, b).Node())
			walk(min(a, b).Node())
			last[node] = cursor
		}
	}
	for _, i := range l.textOrder() {
		if s := l.signals[i]; s.isLatch {
			cursor = tail
			walk(s.next.Node())
			place(i + 1)
		}
	}
	for _, root := range l.roots {
		cursor = tail
		walk(root.Node())
	}
	for i := range l.signals {
		cursor = tail
		place(i + 1)
	}
	var order []int
	for s := after[0]; s != 0; s = after[s] {
		order = append(order, s-1)
	}
	return order
}

// grouped moves the bits of each group of numbers to where the last of them is.
func (l *layout) grouped(order []int) []int {
	groups := map[int32][]int{}
	for _, i := range order {
		if group := l.signals[i].place.Group; group != 0 {
			groups[group] = append(groups[group], i)
		}
	}
	result := make([]int, 0, len(order))
	for _, i := range order {
		switch bits := groups[l.signals[i].place.Group]; {
		case bits == nil:
			result = append(result, i)
		case i == bits[len(bits)-1]:
			slices.SortStableFunc(bits, func(a, b int) int { return cmp.Compare(l.signals[b].place.Bit, l.signals[a].place.Bit) })
			result = append(result, bits...)
		}
	}
	return result
}

// places returns the place in order of the last leaf of each node.
func (l *layout) places(order []int) []int {
	at := make([]int, l.g.Len())
	for place, i := range order {
		at[l.signals[i].leaf] = place
	}
	for node := 1; node < l.g.Len(); node++ {
		if l.g.IsGate(node) {
			a, b := l.g.Operands(node)
			at[node] = max(at[a.Node()], at[b.Node()])
		}
	}
	return at
}

// anchored moves each latch that nothing reads to just after what it reads.
func (l *layout) anchored(order []int) []int {
	at, keys := l.places(order), make([]int, len(order))
	for place, i := range order {
		if keys[i] = 2 * place; l.signals[i].leaf == 0 {
			keys[i] = 2*at[l.signals[i].next.Node()] + 1
		}
	}
	return sortedBy(keys)
}

// cost estimates the size of the diagrams in an order. A gate is taken to be
// computed at its last leaf, and a wire to run from there to its users.
func (l *layout) cost(order []int) float64 {
	at := l.places(order)
	from, to := slices.Clone(at), slices.Clone(at)
	use := func(node, place int) { from[node], to[node] = min(from[node], place), max(to[node], place) }
	for node := 1; node < l.g.Len(); node++ {
		if l.g.IsGate(node) {
			a, b := l.g.Operands(node)
			use(a.Node(), at[node])
			use(b.Node(), at[node])
		}
	}
	for place, i := range order {
		use(l.signals[i].next.Node(), place)
	}
	change := make([]int, len(order)+1)
	for node := 1; node < l.g.Len(); node++ {
		change[from[node]]++
		change[to[node]]--
	}
	total, wires := 0.0, 0
	for _, c := range change {
		wires += c
		total += math.Pow(float64(wires), 3)
	}
	return total
}
