package verify

import (
	"cmp"

	"github.com/google/btree"

	"github.com/tempozone/tempozone/dbm"
)

// search visits the nodes of a graph that no other subsumes, lowest rank first.
// That is breadth first, unless the graph has an estimate.
type search struct {
	*store
	waiting *btree.BTreeG[*node]
	serial  int64
}

func (g *graph) newSearch() *search {
	const degree = 32
	return &search{store: g.newStore(), waiting: btree.NewG(degree, func(a, b *node) bool {
		// Of two with one estimate, the deeper is likely to be nearer the goal.
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(b.depth, a.depth), cmp.Compare(a.serial, b.serial)) < 0
	})}
}

// visitor is shown a node with its zone, and says whether the search is done.
type visitor func(*node, *dbm.DBM) (done bool, err error)

// run visits what can be reached from nodes and has not been visited yet. It
// reports whether visit ended it.
func (s *search) run(nodes []*node, visit visitor) (done bool, err error) {
	for {
		for _, n := range nodes {
			if s.add(n) {
				s.serial++
				n.serial = s.serial
				s.waiting.ReplaceOrInsert(n)
			}
		}
		n, ok := s.waiting.DeleteMin()
		for ok && n.dropped {
			n, ok = s.waiting.DeleteMin()
		}
		if !ok {
			return false, nil
		}
		z := s.open(n)
		if done, err := visit(n, z); done || err != nil {
			return done, err
		}
		if nodes, err = s.successors(n, z, nil); err != nil {
			return false, err
		}
	}
}
