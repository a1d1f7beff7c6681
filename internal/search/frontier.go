package search

import (
	"slices"

	"github.com/tempozone/tempozone/internal/bdd"
)

// node is a symbolic state: any of set, with the clocks anywhere in zone, at the
// end of a scan.
type node struct {
	zone *zone
	set  bdd.Node
	// steps counts the single scans without a restart by which it was found.
	steps int
	// edges say how each of its states goes on toward the goal. Only a backward
	// search has them, and a goal has none.
	edges []*edge
}

// coverEffort is the work that a test of coverage by several zones may take, for
// each single step that led to the node.
const coverEffort = 1 << 8

// frontier gives nodes breadth first, and leaves out what has been seen.
type frontier struct {
	*searcher
	seen   *region
	queued []*node
	byZone map[string]*node
}

func newFrontier(s *searcher) *frontier {
	return &frontier{searcher: s, seen: newRegion(s.model), byZone: map[string]*node{}}
}

// push adds set at z, which must be trimmed, to the next layer, and returns its node.
func (f *frontier) push(z *zone, set bdd.Node, steps int) *node {
	key := z.key()
	f.Spend(16 + len(z.bounds))
	n := f.byZone[key]
	if n == nil {
		n = &node{zone: z}
		f.zoneBytes += z.nodeBytes()
		f.byZone[key], f.queued = n, append(f.queued, n)
	}
	f.Set(&n.set, f.Or(n.set, set))
	n.steps = max(n.steps, steps)
	return n
}

// nodeBytes estimates the size of a node at z, with an edge and an entry.
func (z *zone) nodeBytes() int64 { return int64(384 + 20*len(z.bounds)) }

// layer returns the nodes pushed since the last call that have something new.
// They keep the old states too, so that a set that can wait is seen to.
func (f *frontier) layer() []*node {
	nodes := f.queued
	f.queued = nil
	f.tally.layers++
	clear(f.byZone)
	slices.SortStableFunc(nodes, func(a, b *node) int { return largerFirst(a.zone, b.zone) })
	return slices.DeleteFunc(nodes, func(n *node) bool {
		// A wide zone that slides across a bound is covered only by several others.
		if lookahead(n.steps) > 0 && f.seen.has(n.zone, n.set, coverEffort*int64(n.steps)) || !f.seen.add(n.zone, n.set) {
			f.zoneBytes -= n.zone.nodeBytes()
			f.Drop(n.set)
			for _, e := range n.edges {
				f.Drop(e.set)
			}
			return true
		}
		f.tally.store()
		return false
	})
}
