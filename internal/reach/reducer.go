package reach

import (
	"slices"

	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/symmetry"
	"github.com/tempozone/tempozone/internal/ts"
)

// planReductions looks for discrete states that the goals cannot tell apart. A
// count of states could, and so could a callback, unless it says what it reads.
func (s *search) planReductions() {
	o := &s.options
	if o.Exhaust || slices.ContainsFunc(s.goals, func(g goalState) bool { return g.Accept != nil && g.Reads == nil }) {
		return
	}
	var goals []*ts.Predicate
	for _, g := range s.goals {
		goals = append(append(goals, g.Where), g.Reads...)
	}
	s.liveness = s.sys.Liveness(goals, !o.KeepDead, !o.KeepCone)
	if !o.NoSymmetry {
		s.symmetry = symmetry.Find(s.sys, s.abstraction, s.liveness, goals)
	}
}

// reducer replaces states by those that stand for them, for one goroutine.
type reducer struct {
	liveness *ts.Liveness
	sorter   *symmetry.Sorter
}

func (s *search) newReducer() *reducer {
	if s.liveness == nil && s.symmetry == nil {
		return nil
	}
	r := &reducer{liveness: s.liveness}
	if s.symmetry != nil {
		r.sorter = s.symmetry.Sorter(s.sys.Machine(s.ctx), s.format.View())
	}
	return r
}

// canonicalise rewrites, in place, the successor that the machine is in.
func (r *reducer) canonicalise(m *ts.Machine, state []uint64, key alu.Key) {
	if r.liveness != nil {
		r.liveness.Clear(state, m.Locations)
	}
	if r.sorter == nil {
		return
	}
	if locations := r.sorter.Sort(state, key); r.liveness != nil {
		r.liveness.Clear(state, locations)
	}
}

// rename turns moves from the last successor, as canonicalise left it, into
// moves from the state that the path so far really leads to.
func (r *reducer) rename(moves []ts.Move) {
	if r.sorter != nil {
		r.sorter.Rename(moves)
	}
}
