package search

import (
	"slices"

	"github.com/tempozone/tempozone/internal/bdd"
)

// shelf holds zones on the same clocks, each with a set of states. Zones that
// arrive together tend to lie together, so it groups them by age into trees, and a
// look-up skips a tree by its hull.
type shelf struct {
	first *zone
	trees []*entry
}

// entry is a set of states at a zone, or a tree of entries whose hull is zone.
type entry struct {
	zone     *zone
	core     *zone // has the least of each bound in the tree, and need not be closed
	set      bdd.Node
	height   int
	children []*entry
}

const fanOut = 8

func (s *shelf) insert(z *zone, set bdd.Node) {
	s.trees = append(s.trees, &entry{zone: z, core: z, set: set})
	for n := len(s.trees) - fanOut; n >= 0 && s.trees[n].height == s.trees[n+fanOut-1].height; n = len(s.trees) - fanOut {
		tree := &entry{height: s.trees[n].height + 1, children: slices.Clone(s.trees[n:])}
		tree.zone = &zone{clocks: z.clocks, bounds: slices.Clone(tree.children[0].zone.bounds)}
		tree.core = tree.zone.with()
		for _, child := range tree.children {
			for i, b := range child.zone.bounds {
				tree.zone.bounds[i] = max(tree.zone.bounds[i], b)
				tree.core.bounds[i] = min(tree.core.bounds[i], child.core.bounds[i])
			}
		}
		s.trees = append(s.trees[:n], tree)
	}
}

// visitEntries visits, newest first, the entries whose zones pass a test, which
// any larger zone passes too. It stops and reports false if visit does.
func visitEntries(trees []*entry, test func(*zone) bool, visit func(*entry) bool) bool {
	for _, e := range slices.Backward(trees) {
		switch {
		case !test(e.zone):
		case e.height == 0 && !visit(e), e.height > 0 && !visitEntries(e.children, test, visit):
			return false
		}
	}
	return true
}

// removeEntries returns trees without the entries that pass a test, which any
// smaller zone passes too, and that remove selects.
func removeEntries(trees []*entry, test func(*zone) bool, remove func(*entry) bool) []*entry {
	return slices.DeleteFunc(trees, func(e *entry) bool {
		switch {
		case !test(e.core):
			return false
		case e.height == 0:
			return remove(e)
		}
		e.children = removeEntries(e.children, test, remove)
		return len(e.children) == 0
	})
}
