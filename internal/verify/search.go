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

// visitAll searches from the initial nodes. If visit does not end it, a model
// error that was met on the way is its error.
func (g *graph) visitAll(visit visitor) (done bool, err error) {
	roots, err := g.roots()
	if err == nil {
		done, err = g.newSearch().run(roots, visit)
	}
	if done {
		return true, err
	}
	return false, g.blame(err)
}

// visitWhere is visitAll for the parts of zones in which p holds.
func (g *graph) visitWhere(p *predicate, visit visitor) (done bool, err error) {
	return g.visitAll(g.where(p, visit))
}

// where returns a visitor that shows visit the parts of a zone in which p holds.
func (g *graph) where(p *predicate, visit visitor) visitor {
	return func(n *node, z *dbm.DBM) (bool, error) {
		parts, err := g.x.Where(p.Predicate, n.state, z)
		if err != nil {
			return false, g.failed(n, err)
		}
		for _, part := range parts.Zones() {
			if done, err := visit(n, part); done || err != nil {
				return done, err
			}
		}
		return false, nil
	}
}
