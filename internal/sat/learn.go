package sat

import (
	"cmp"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
)

// learn adds the first-UIP clause of a conflict, and jumps back to where it is unit.
func (s *Solver) learn(conflict *clause) {
	all := s.analyse(conflict)
	lits := append(make([]aig.Lit, 0, len(all)), all[0])
	for _, l := range all[1:] {
		if !s.redundant(l) {
			lits = append(lits, l)
		}
	}
	for _, l := range all {
		s.vars[l.Node()].seen = false
	}
	level := func(l aig.Lit) int32 { return s.vars[l.Node()].level }
	slices.SortFunc(lits, func(a, b aig.Lit) int { return cmp.Compare(level(b), level(a)) })
	s.order.decay()
	if len(lits) == 1 {
		s.backtrack(0)
		s.assign(lits[0], nil)
		return
	}
	c := &clause{lits: lits, glue: 1}
	for i := range lits[1:] {
		if level(lits[i]) != level(lits[i+1]) {
			c.glue++
		}
	}
	s.backtrack(int(level(lits[1])))
	s.attach(c)
	s.assign(lits[0], c)
	s.learnt = append(s.learnt, c)
	s.added++
}

// analyse resolves a conflict until one literal of the current level is left. It
// returns that one first, and leaves the others marked as seen.
func (s *Solver) analyse(conflict *clause) []aig.Lit {
	lits, open, at := make([]aig.Lit, 1, 16), 0, len(s.trail)
	for causes := conflict.lits; ; {
		s.Work += int64(len(causes))
		for _, l := range causes {
			if v := &s.vars[l.Node()]; !v.seen && v.level > 0 {
				v.seen = true
				s.order.raise(int32(l.Node()))
				if int(v.level) == len(s.levels) {
					open++
				} else {
					lits = append(lits, l)
				}
			}
		}
		for at--; !s.vars[s.trail[at].Node()].seen; {
			at--
		}
		v := &s.vars[s.trail[at].Node()]
		v.seen = false
		if open--; open == 0 {
			lits[0] = s.trail[at].Not()
			return lits
		}
		causes = v.reason.lits[1:]
	}
}

// redundant reports whether the other literals of a learnt clause imply l.
func (s *Solver) redundant(l aig.Lit) bool {
	reason := s.vars[l.Node()].reason
	return reason != nil && !slices.ContainsFunc(reason.lits[1:], func(cause aig.Lit) bool {
		v := &s.vars[cause.Node()]
		return !v.seen && v.level > 0
	})
}

// explain finds the assumptions that make the assumption failed false.
func (s *Solver) explain(failed aig.Lit) {
	s.core = append(s.core, failed)
	if s.vars[failed.Node()].level == 0 {
		return
	}
	s.vars[failed.Node()].seen = true
	for _, l := range slices.Backward(s.trail[s.levels[0]:]) {
		switch v := &s.vars[l.Node()]; {
		case !v.seen:
		case v.reason == nil:
			s.core = append(s.core, l)
		default:
			for _, cause := range v.reason.lits[1:] {
				s.vars[cause.Node()].seen = s.vars[cause.Node()].level > 0
			}
		}
		s.vars[l.Node()].seen = false
	}
}

// clean drops the worse half of the learnt clauses, and all that are true for
// good. It runs at level 0.
func (s *Solver) clean() {
	slices.SortStableFunc(s.learnt, func(a, b *clause) int { return cmp.Compare(a.glue, b.glue) })
	for _, c := range s.learnt[len(s.learnt)/2:] {
		c.lits = nil
	}
	s.learnt = slices.Clone(s.learnt[:len(s.learnt)/2])
	for l, list := range s.watches {
		s.Work += int64(len(list))
		s.watches[l] = slices.DeleteFunc(list, func(w watcher) bool {
			return w.clause.lits == nil || slices.ContainsFunc(w.clause.lits, s.Value)
		})
	}
	s.added, s.cleanAfter = 0, s.cleanAfter+100
}

// heap orders variables by how often they were in recent conflicts.
type heap struct {
	items    []int32
	place    []int32 // of each variable in items, plus one; 0 if it is not there
	activity []float64
	bump     float64
}

func (h *heap) grow(n int) {
	h.place = append(h.place, make([]int32, n)...)
	h.activity = append(h.activity, make([]float64, n)...)
}

func (h *heap) put(i int, v int32) { h.items[i], h.place[v] = v, int32(i+1) }

func (h *heap) push(v int32) {
	if h.place[v] == 0 {
		h.items = append(h.items, v)
		h.up(len(h.items)-1, v)
	}
}

func (h *heap) up(i int, v int32) {
	for ; i > 0 && h.activity[h.items[(i-1)/2]] < h.activity[v]; i = (i - 1) / 2 {
		h.put(i, h.items[(i-1)/2])
	}
	h.put(i, v)
}

func (h *heap) pop() int32 {
	top, n := h.items[0], len(h.items)-1
	last, i := h.items[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h.activity[h.items[child+1]] > h.activity[h.items[child]] {
			child++
		}
		if h.activity[h.items[child]] <= h.activity[last] {
			break
		}
		h.put(i, h.items[child])
		i = child
	}
	h.put(i, last)
	h.items, h.place[top] = h.items[:n], 0
	return top
}

func (h *heap) raise(v int32) {
	if h.activity[v] += h.bump; h.place[v] != 0 {
		h.up(int(h.place[v]-1), v)
	}
}

func (h *heap) decay() {
	if h.bump /= 0.95; h.bump > 1e100 {
		for v := range h.activity {
			h.activity[v] *= 1e-100
		}
		h.bump *= 1e-100
	}
}
