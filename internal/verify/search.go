package verify

import (
	"cmp"

	"github.com/google/btree"
)

// search visits the nodes of a graph that no other subsumes, lowest rank first.
type search struct {
	*graph
	// estimate gives the ranks. If it is nil, the search is breadth first.
	estimate *estimate
	waiting  *btree.BTreeG[*node]
	serial   int64
}

func (g *graph) newSearch(e *estimate) *search {
	const degree = 32
	return &search{graph: g, estimate: e, waiting: btree.NewG(degree, func(a, b *node) bool {
		// Of two with one estimate, the deeper is likely to be nearer the goal.
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(b.depth, a.depth), cmp.Compare(a.serial, b.serial)) < 0
	})}
}

// run shows visit each node that can be reached from nodes and has not been seen
// yet, while it is open. It reports whether visit ended the search.
func (s *search) run(nodes []*node, visit func(*node) (done bool, err error)) (bool, error) {
	for {
		for _, n := range nodes {
			s.push(n)
		}
		n, err := s.pop()
		if n == nil {
			return false, err
		}
		if done, err := visit(n); done || err != nil {
			return done, err
		}
		if nodes, err = s.successors(); err != nil {
			return false, err
		}
	}
}

func (s *search) push(n *node) {
	if !s.add(n) {
		return
	}
	s.serial++
	if n.rank, n.serial = int64(n.depth), s.serial; s.estimate != nil {
		s.load(n)
		n.rank = s.estimate.rank(s.cursor.Locations, s.cursor.Cells, s.view)
	}
	s.waiting.ReplaceOrInsert(n)
}

// pop opens and returns the next node, or returns nil.
func (s *search) pop() (*node, error) {
	for s.waiting.Len() > 0 {
		if n, _ := s.waiting.DeleteMin(); !s.store.Dropped(n.member) {
			if ok, err := s.admit(n); err != nil {
				return nil, err
			} else if ok {
				return n, nil
			}
		}
	}
	return nil, nil
}
