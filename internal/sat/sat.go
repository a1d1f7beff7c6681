// Package sat decides whether literals of an and-inverter graph can be true
// together. It is a conflict-driven solver in the manner of MiniSat (Eén and
// Sörensson: An extensible SAT-solver) whose variables are the graph's nodes. A
// gate becomes clauses when it is first needed, and the graph may grow meanwhile.
package sat

import (
	"context"
	"errors"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
)

// ErrWork is the error of Solve once Work has passed Limit.
var ErrWork = errors.New("the solver's effort is spent")

type clause struct {
	lits []aig.Lit // the first two are watched
	glue int32     // the levels that a learnt clause spanned; 0 for a given one
}

type watcher struct {
	clause  *clause
	blocker aig.Lit // a literal of the clause
}

type variable struct {
	reason       *clause
	level        int32
	loaded, seen bool
	phase        bool // its last value
}

// Solver holds clauses over the nodes of a graph. It is for one goroutine.
type Solver struct {
	// Work counts the clauses visited, some thirty million a second. Solve gives
	// up when it passes Limit.
	Work, Limit int64

	g       *aig.Graph
	vars    []variable
	values  []int8      // by literal: 1 true, -1 false
	watches [][]watcher // by literal: the clauses to visit when it becomes false
	order   heap

	spareClauses []clause
	spareLits    []aig.Lit

	trail      []aig.Lit
	levels     []int // where each decision is on the trail
	propagated int
	learnt     []*clause
	added      int // clauses since the last clean-up
	cleanAfter int
	broken     bool      // the clauses cannot be satisfied
	core       []aig.Lit // the assumptions that the last Solve failed on
}

// New returns a solver with no clauses but the gates of g.
func New(g *aig.Graph, limit int64) *Solver {
	s := &Solver{g: g, Limit: limit, cleanAfter: 2000, order: heap{bump: 1}}
	s.grow()
	s.vars[0].loaded = true
	s.assign(aig.True, nil)
	return s
}

func (s *Solver) grow() {
	n := s.g.Len() - len(s.vars)
	s.vars = append(s.vars, make([]variable, n)...)
	s.values = append(s.values, make([]int8, 2*n)...)
	s.watches = append(s.watches, make([][]watcher, 2*n)...)
	s.order.grow(n)
	// Most lists stay short, so they start in one block.
	const room = 3
	block := make([]watcher, 2*n*room)
	for i := range 2 * n {
		s.watches[len(s.watches)-1-i] = block[i*room : i*room : (i+1)*room]
	}
}

// load returns to level 0, and adds the gates below lits.
func (s *Solver) load(lits []aig.Lit) {
	s.backtrack(0)
	s.grow()
	for stack := slices.Clone(lits); len(stack) > 0; {
		node := stack[len(stack)-1].Node()
		if stack = stack[:len(stack)-1]; s.vars[node].loaded {
			continue
		}
		s.vars[node].loaded = true
		s.order.push(int32(node))
		if s.g.IsGate(node) {
			a, b := s.g.Operands(node)
			out := aig.Of(node)
			s.add(out.Not(), a)
			s.add(out.Not(), b)
			s.add(out, a.Not(), b.Not())
			stack = append(stack, a, b)
		}
	}
}

// Add requires one of lits to be true.
func (s *Solver) Add(lits ...aig.Lit) {
	s.load(lits)
	lits = slices.Clone(lits)
	slices.Sort(lits)
	s.add(slices.Compact(lits)...)
	s.added++
}

func (s *Solver) add(lits ...aig.Lit) {
	s.Work += 4
	if slices.ContainsFunc(lits, s.Value) {
		return
	}
	lits = slices.DeleteFunc(lits, func(l aig.Lit) bool { return s.values[l] < 0 })
	switch len(lits) {
	case 0:
		s.broken = true
	case 1:
		s.assign(lits[0], nil)
	default:
		s.attach(s.newClause(lits))
	}
}

// newClause copies lits into a clause. It allocates many at a time.
func (s *Solver) newClause(lits []aig.Lit) *clause {
	const chunk = 128
	if len(s.spareClauses) == 0 {
		s.spareClauses = make([]clause, chunk)
	}
	if len(s.spareLits) < len(lits) {
		s.spareLits = make([]aig.Lit, max(len(lits), 3*chunk))
	}
	c, n := &s.spareClauses[0], copy(s.spareLits, lits)
	c.lits, s.spareLits, s.spareClauses = s.spareLits[:n:n], s.spareLits[n:], s.spareClauses[1:]
	return c
}

func (s *Solver) attach(c *clause) {
	a, b := c.lits[0], c.lits[1]
	s.watches[a] = append(s.watches[a], watcher{c, b})
	s.watches[b] = append(s.watches[b], watcher{c, a})
}

// Value reports whether l is true in the solution that Solve has just found. It
// is false, and so is its negation, if nothing so far depends on l.
func (s *Solver) Value(l aig.Lit) bool { return int(l) < len(s.values) && s.values[l] > 0 }

// Core returns assumptions that are enough to make the last Solve fail.
func (s *Solver) Core() []aig.Lit { return s.core }

// Solve reports whether the clauses and the assumptions can all be true.
func (s *Solver) Solve(ctx context.Context, assumptions ...aig.Lit) (bool, error) {
	s.load(assumptions)
	s.core = s.core[:0]
	for restarts := 0; !s.broken; restarts++ {
		switch {
		case ctx.Err() != nil:
			return false, context.Cause(ctx)
		case s.Work > s.Limit:
			return false, ErrWork
		case s.added > s.cleanAfter:
			s.clean()
		}
		if satisfied, done := s.search(assumptions, 64*luby(restarts)); done {
			return satisfied, nil
		}
		s.backtrack(0)
	}
	return false, nil
}

// luby returns term i of 1, 1, 2, 1, 1, 2, 4, ...
func luby(i int) int {
	for size := 1; ; size = 2*size + 1 {
		if i+1 == size {
			return (size + 1) / 2
		}
		if i+1 < size {
			return luby(i - size/2)
		}
	}
}

func (s *Solver) search(assumptions []aig.Lit, conflicts int) (satisfied, done bool) {
	for {
		if conflict := s.propagate(); conflict != nil {
			if s.broken = len(s.levels) == 0; s.broken {
				return false, true
			}
			s.learn(conflict)
			conflicts--
			continue
		}
		if conflicts <= 0 {
			return false, false
		}
		var next aig.Lit
		if level := len(s.levels); level < len(assumptions) {
			if next = assumptions[level]; s.values[next] < 0 {
				s.explain(next)
				return false, true
			}
		} else if next = s.choose(); next == aig.False {
			return true, true
		}
		if s.levels = append(s.levels, len(s.trail)); s.values[next] == 0 {
			s.assign(next, nil)
		}
	}
}

// choose returns the most active free variable in its last phase, or False.
func (s *Solver) choose() aig.Lit {
	for len(s.trail) < len(s.vars) && len(s.order.items) > 0 {
		s.Work++
		if node := int(s.order.pop()); s.values[aig.Of(node)] == 0 {
			return aig.Of(node).NotIf(!s.vars[node].phase)
		}
	}
	return aig.False
}

func (s *Solver) assign(l aig.Lit, reason *clause) {
	s.values[l], s.values[l.Not()] = 1, -1
	v := &s.vars[l.Node()]
	v.reason, v.level, v.phase = reason, int32(len(s.levels)), !l.Negated()
	s.trail = append(s.trail, l)
}

func (s *Solver) backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	keep := s.levels[level]
	for _, l := range s.trail[keep:] {
		s.values[l], s.values[l.Not()] = 0, 0
		s.order.push(int32(l.Node()))
	}
	s.trail, s.levels, s.propagated = s.trail[:keep], s.levels[:level], keep
}

// propagate assigns what the clauses force, and returns a false clause or nil.
func (s *Solver) propagate() (conflict *clause) {
	for ; s.propagated < len(s.trail) && conflict == nil; s.propagated++ {
		falsified := s.trail[s.propagated].Not()
		list := s.watches[falsified]
		s.Work += int64(len(list)) + 1
		kept := list[:0]
		for _, w := range list {
			if conflict == nil && s.values[w.blocker] <= 0 {
				if s.rewatch(w.clause, falsified) {
					continue
				}
				switch w.blocker = w.clause.lits[0]; s.values[w.blocker] {
				case -1:
					conflict = w.clause
				case 0:
					s.assign(w.blocker, w.clause)
				}
			}
			kept = append(kept, w)
		}
		s.watches[falsified] = kept
	}
	return conflict
}

// rewatch puts a false watched literal second, and reports whether it has found
// another to watch in its place.
func (s *Solver) rewatch(c *clause, falsified aig.Lit) bool {
	lits := c.lits
	if lits[0] == falsified {
		lits[0], lits[1] = lits[1], falsified
	}
	if s.values[lits[0]] > 0 {
		return false
	}
	for i := 2; i < len(lits); i++ {
		if l := lits[i]; s.values[l] >= 0 {
			lits[1], lits[i] = l, falsified
			s.watches[l] = append(s.watches[l], watcher{c, lits[0]})
			return true
		}
	}
	return false
}
