package search

import (
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/bdd"
	"github.com/tempozone/tempozone/internal/circuit"
)

// question asks for a run with a scan in which target is true. If endless is set,
// that scan and all after it must be in stay.
type question struct {
	target, stay aig.Lit
	endless      bool
}

// searcher is one attempt at a question.
type searcher struct {
	*model
	question
	tally  *tally
	leaper *leaper // or nil
}

// strategy answers the question of a searcher. All are exact, and each is far
// quicker than the others on some programs.
type strategy func(*searcher) *witness

// untimedFirst suits most programs: logic rules out most states, and the rest
// depend on few timers at once.
func untimedFirst(s *searcher) *witness { return s.decide(s.reachableUntimed()) }

// leaping suits programs that count far.
func leaping(s *searcher) *witness {
	care := s.reachableUntimed()
	s.leaper = newLeaper(s, care)
	return s.decide(care)
}

// backwardOnly suits programs with many reachable states that do not matter.
func backwardOnly(s *searcher) *witness { return s.decide(untimed(s.model, bdd.True)) }

// forwardFirst suits programs whose timers keep in step with each other.
func forwardFirst(s *searcher) *witness {
	f := newForward(s)
	if !s.endless {
		if !f.explore(s.guards[s.target]) {
			return nil
		}
		if w := s.decide(f.seen); w != nil {
			return w
		}
	}
	f.explore(bdd.False)
	return s.decide(f.seen)
}

// witness shows that the run exists. The edges from start lead to a goal. For an
// endless run each goal is in loop, from where they lead to a goal again, with
// progress of every clock on the way.
type witness struct {
	start *node
	loop  []*node
}

// decide answers the question for the runs that stay in care.
func (s *searcher) decide(care *region) *witness {
	w := &witness{}
	goals, target := []*node{{zone: everywhere, set: bdd.True}}, s.guards[s.target]
	if s.endless {
		w.loop = s.staying(care)
		goals, target = asGoals(w.loop), s.Keep(s.And(target, s.guards[s.stay]))
	}
	b := newBackward(s, care)
	b.leaper = s.leaper
	for layer := range b.layers(goals, target, bdd.True) {
		if w.start = s.locate(layer, s.initial, make([]int64, len(s.clocks))); w.start != nil {
			return w
		}
	}
	return nil
}

// staying returns the states from which a run can stay for ever while time
// diverges: the greatest set from which it can get back to the set, with progress
// of each clock (Emerson, Lei: Efficient model checking in fragments of the
// propositional mu-calculus).
func (s *searcher) staying(care *region) []*node {
	stay := s.guards[s.stay]
	var stages []bdd.Node
	for _, c := range s.clocks {
		if stage := s.And(stay, c.progress); !slices.Contains(stages, stage) && s.Meets(s.And(stay, care.states), stage.Not()) {
			stages = append(stages, s.Keep(stage))
		}
	}
	if stages == nil {
		stages = []bdd.Node{stay}
	}
	goals := []*node{{zone: everywhere, set: care.states}}
	if s.leaper != nil {
		goals[0].set = s.leaper.lasting(stay)
	}
	for start := s.Work(); ; {
		nodes, seen := goals, (*region)(nil)
		for _, stage := range stages {
			b := newBackward(s, care)
			nodes, seen = slices.Concat(slices.Collect(b.layers(nodes, stage, stay))...), b.seen
		}
		effort := s.Work() - start // if it is too little, another round does no harm
		if !slices.ContainsFunc(goals, func(n *node) bool { return !seen.includes(n.zone, n.set, care, effort) }) {
			return nodes
		}
		goals = asGoals(nodes)
	}
}

func asGoals(nodes []*node) []*node {
	goals := make([]*node, len(nodes))
	for i, n := range nodes {
		goals[i] = &node{zone: n.zone, set: n.set}
	}
	return goals
}

// run returns a concrete run of w, with gaps as round as can be, or nil.
func (s *searcher) run(w *witness) *circuit.Run {
	for grain := s.firstGrain(); grain > 0; grain /= 10 {
		for _, late := range []bool{false, true} {
			t := newTracer(s, grain, late)
			if run := t.trace(w); run != nil || !t.cramped {
				return run
			}
		}
	}
	return nil
}
