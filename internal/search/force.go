package search

import (
	"cmp"
	"slices"
)

// net is a node of the graph and one of its users: a gate, or the latch whose next
// value it is.
type net struct{ source, user int }

// relaxed returns order after leaves and gates have been pulled, round by round,
// toward those that they are wired to (Aloul, Markov, Sakallah: FORCE, a fast and
// easy-to-implement variable-ordering heuristic). A signal with many users pulls
// each of them less, since it crosses most cuts anyway.
func (l *layout) relaxed(order []int) []int {
	nets, pins := l.nets()
	var nodes []int
	at := make([]float64, l.g.Len())
	for node, place := range l.places(order) {
		if node > 0 {
			nodes, at[node] = append(nodes, node), float64(place)
		}
	}
	centre, pull, weight := make([]float64, len(at)), make([]float64, len(at)), make([]float64, len(at))
	for range rounds {
		slices.SortStableFunc(nodes, func(a, b int) int { return cmp.Compare(at[a], at[b]) })
		for rank, node := range nodes {
			at[node] = float64(rank)
		}
		for range smoothings {
			copy(centre, at)
			for _, n := range nets {
				centre[n.source] += at[n.user]
			}
			for node, count := range pins {
				centre[node] /= count
				pull[node], weight[node] = centre[node]/count, 1/count
			}
			for _, n := range nets {
				w := 1 / pins[n.source]
				pull[n.user] += w * centre[n.source]
				weight[n.user] += w
			}
			for node := range at {
				at[node] = pull[node] / weight[node]
			}
		}
	}
	order = slices.Clone(order)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(at[l.signals[a].leaf], at[l.signals[b].leaf]) })
	return order
}

const (
	rounds     = 12
	smoothings = 16 // the pulls in a round, after which the nodes are spread out again
)

// nets returns the wires, and for each node the number of its users plus one.
func (l *layout) nets() (nets []net, pins []float64) {
	for node := 1; node < l.g.Len(); node++ {
		if l.g.IsGate(node) {
			a, b := l.g.Operands(node)
			nets = append(nets, net{a.Node(), node}, net{b.Node(), node})
		}
	}
	for _, s := range l.signals {
		if s.leaf != 0 && !s.next.IsConst() {
			nets = append(nets, net{s.next.Node(), s.leaf})
		}
	}
	pins = slices.Repeat([]float64{1}, l.g.Len())
	for _, n := range nets {
		pins[n.source]++
	}
	return nets, pins
}
