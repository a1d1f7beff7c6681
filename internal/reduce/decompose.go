package reduce

import (
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
)

// Decompose looks at no more than splitWork times the nodes of the circuit plus
// splitSlack, and makes at most maxParts parts.
const (
	splitWork, splitSlack = 32, 1 << 14
	maxParts              = 1024
)

// Decompose returns problems of which one has a run just if p has, each with a
// smaller cone than p; or p alone.
//
// It uses only that C AND (A OR B) can happen just if C AND A or C AND B can.
// Every part so keeps the whole of C. A cause that is an OR is split for
// dangerous failures, and one that is an AND for safe failures, where it is
// negated. The converse split, of a conjunction into blocks, would be unsound.
func (p *Problem) Decompose() []*Problem {
	s := splitter{Problem: p, work: splitWork*p.G.Len() + splitSlack}
	whole := p.G.Conjuncts(p.Target)
	parts := s.split(whole, s.weight(whole))
	if len(parts) == 1 {
		return []*Problem{p}
	}
	out := make([]*Problem, len(parts))
	for i, conjuncts := range parts {
		part := *p
		part.Target, part.Keep = aig.True, conjuncts
		q := part.Cone()
		q.Target, q.Keep = q.G.All(q.Keep...), nil
		out[i] = q.indexed()
	}
	return out
}

type splitter struct {
	*Problem
	work, parts int
}

// weight counts the latches and atoms that a conjunction depends on.
func (s *splitter) weight(conjuncts []aig.Lit) (n int) {
	c := s.cone(math.MaxInt, append([]aig.Lit{s.Stay, s.Assume}, conjuncts...)...)
	s.work -= len(c.seen)
	for _, node := range c.leaves {
		if s.roles[node].kind != isInput {
			n++
		}
	}
	return n
}

// split returns conjunctions whose disjunction is the given one.
func (s *splitter) split(conjuncts []aig.Lit, weight int) [][]aig.Lit {
	for i := range conjuncts {
		cases, weights := s.cases(conjuncts, i, weight)
		if cases == nil {
			continue
		}
		s.parts += len(cases) - 1
		var out [][]aig.Lit
		for j, c := range cases {
			out = append(out, s.split(c, weights[j])...)
		}
		return out
	}
	return [][]aig.Lit{conjuncts}
}

// cases splits conjunct i, if it is a disjunction and each case is lighter.
func (s *splitter) cases(conjuncts []aig.Lit, i, weight int) (cases [][]aig.Lit, weights []int) {
	if weight == 0 || s.work < 0 || !s.G.IsGate(conjuncts[i].Node()) {
		return nil, nil
	}
	negations := s.G.Conjuncts(conjuncts[i].Not())
	if s.parts+len(negations) > maxParts {
		return nil, nil
	}
	for _, n := range negations {
		c := slices.Concat(conjuncts[:i], conjuncts[i+1:], s.G.Conjuncts(n.Not()))
		w := s.weight(c)
		if w >= weight || s.work < 0 {
			return nil, nil
		}
		cases, weights = append(cases, c), append(weights, w)
	}
	return cases, weights
}
