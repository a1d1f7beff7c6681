package search

import (
	"slices"

	"github.com/tempozone/tempozone/internal/bdd"
	"github.com/tempozone/tempozone/internal/circuit"
)

// leaper crosses deep counts in few steps, by iterative squaring (Burch, Clarke,
// McMillan, Dill, Hwang: Symbolic model checking: 10^20 states and beyond).
//
// A relation here is a function of the latches and of their copies. A hop is a
// short run that is possible whatever the clocks read at its start. It may start
// timers and wait for them, so pulses of a timer are counted as well as scans.
type leaper struct {
	*searcher
	care               *region
	same, copies, next bdd.Node // the identity, and two cubes
	toCopy, copyToNext *bdd.Renaming
	hops               *hops
	patience           int // the layers to go before longer hops are tried
}

// hops holds the hops of up to depth symbolic steps.
type hops struct {
	*leaper
	depth int
	nodes []*node    // whose edges lead to the state that the copies hold
	power []bdd.Node // power[k] relates the ends of at most 2^k hops
}

// leap is the part of an edge that takes at most 2^level hops.
type leap struct {
	*hops
	level int
}

const (
	copyOffset = 2 // from the variable of a latch to that of its copy
	firstDepth = 4
)

func newLeaper(s *searcher, care *region) *leaper {
	l := &leaper{searcher: s, care: care, same: bdd.True}
	var next, copies []int
	for _, v := range slices.Backward(s.memory) {
		next, copies = append(next, v+1), append(copies, v+copyOffset)
		l.same = s.And(l.same, s.Xor(s.Var(v), s.Var(v+copyOffset)).Not())
	}
	slices.Reverse(copies)
	slices.Reverse(next)
	l.same, l.copies, l.next = s.Keep(s.And(l.same, care.states)), s.Keep(s.Cube(copies, nil)), s.Keep(s.Cube(next, nil))
	l.toCopy, l.copyToNext = s.NewRenaming(s.memory, copies), s.NewRenaming(copies, next)
	return l
}

func (l *leaper) square(relation bdd.Node) bdd.Node {
	return l.AndExists(l.Rename(relation, l.copyToNext), l.Rename(relation, l.toNext), l.next)
}

// into returns the states that relation relates to one of set.
func (l *leaper) into(relation, set bdd.Node) bdd.Node {
	return l.AndExists(relation, l.Rename(set, l.toCopy), l.copies)
}

func (l *leaper) findHops(depth int) *hops {
	h := &hops{leaper: l, depth: depth}
	b, relation := newBackward(l.searcher, l.care), l.same
	layer := []*node{{zone: everywhere, set: l.same}}
	for ; depth > 0 && len(layer) > 0; depth-- {
		if layer = b.step(layer, bdd.True, true); len(layer) > 0 && len(layer[0].zone.clocks) == 0 {
			h.nodes, relation = append(h.nodes, layer[0]), l.Or(relation, layer[0].set)
		}
	}
	h.power = []bdd.Node{l.Keep(relation)}
	return h
}

// advance doubles the length of a leap. Once that gains nothing and the search
// still goes on, it starts again with longer hops.
func (l *leaper) advance() {
	switch h := l.hops; {
	case h == nil:
		l.hops = l.findHops(firstDepth)
	case l.patience == 0:
		last := h.power[len(h.power)-1]
		if squared := l.square(last); squared != last {
			h.power = append(h.power, l.Keep(squared))
		} else {
			l.patience = 4 * h.depth
		}
	default:
		if l.patience--; l.patience == 0 {
			l.hops = l.findHops(2 * h.depth)
		}
	}
}

// offer pushes the states that can leap to n, which has no clocks.
func (l *leaper) offer(f *frontier, n *node) {
	defer l.Release(l.Mark())
	l.advance()
	level := len(l.hops.power) - 1
	e := &edge{set: l.Keep(l.into(l.hops.power[level], n.set)), to: n, leap: &leap{l.hops, level}}
	from := f.push(everywhere, e.set, 0)
	from.edges = append(from.edges, e)
}

// lasting returns the states with an endless run of scans in stay, if atoms take any values.
func (l *leaper) lasting(stay bdd.Node) bdd.Node {
	mark := l.Mark()
	relation := l.And(l.Exists(l.preimage(l.Rename(l.same, l.toNext), stay), l.atomCube), l.care.states)
	for before, states := l.care.states, l.Exists(relation, l.copies); ; {
		if states == before {
			return l.Keep(states)
		}
		relation = l.square(relation)
		before, states = states, l.Exists(relation, l.copies)
		l.Release(mark, relation, before, states)
	}
}

const (
	leapEffort   = 1 << 26 // the work after which a tracer gives up on a leap
	maxLeapLevel = 23      // a longer leap would take more than that
	habitLevels  = 4       // the highest level of leap whose first half is worth repeating
)

// leapTo goes to target, which is at most 2^level hops away.
func (t *tracer) leapTo(target bdd.Node, h *hops, level int) bool {
	defer t.Release(t.Mark())
	switch {
	case t.Eval(target, t.values):
		return true
	case t.spent():
		return false
	case level == 0:
		return t.hop(target, h)
	}
	half := h.into(h.power[level-1], target)
	if t.Eval(half, t.values) {
		return t.leapTo(target, h, level-1)
	}
	if level > maxLeapLevel {
		return false
	}
	effort := int64(4*h.depth) << level
	if n := len(t.habit); n > 1 && t.pump(t.habit[:1], target, effort) || n > 0 && t.pump(t.habit, target, effort) {
		return true
	}
	before := t.scans
	if !t.leapTo(half, h, level-1) {
		return false
	}
	if level <= habitLevels {
		t.habit = t.lastSteps(t.scans - before)
	}
	return t.leapTo(target, h, level-1)
}

// hop takes a shortest hop to target.
func (t *tracer) hop(target bdd.Node, h *hops) bool {
	state, ends := t.Cube(t.memory, t.values), t.Rename(target, h.toCopy)
	for _, n := range h.nodes {
		if t.Nearest(t.And(t.Cofactor(n.set, state), ends), t.values) {
			return t.follow(n)
		}
	}
	return false
}

// pump repeats steps until it gets to target, or has computed
// so many scans. In that case it reports false, and leaves the machine as it was.
// It is far quicker than hops, since it only evaluates.
func (t *tracer) pump(steps []circuit.Step, target bdd.Node, scans int64) (arrived bool) {
	restore := t.checkpoint()
	for i, going := 0, true; going; i++ {
		step := steps[i%len(steps)]
		s := stretch{step.Scans, int64(step.Gap)}
		if len(steps) == 1 {
			s.scans = max(s.scans, maxTime/s.gap)
		}
		for i, v := range t.inputs {
			t.values[v] = step.Inputs[i]
		}
		t.hold(s, 1, func() bool {
			t.compute()
			legal := t.Eval(t.assume, t.values) && !t.spent()
			t.commit(s.gap)
			scans--
			arrived = legal && t.Eval(target, t.values)
			going = legal && !arrived && scans > 0
			return going
		})
	}
	if !arrived {
		restore()
	}
	return arrived
}

func (t *tracer) spent() bool { return t.exhausted() || t.Work() > t.began+leapEffort }
