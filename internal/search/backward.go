package search

import (
	"iter"
	"slices"

	"github.com/tempozone/tempozone/internal/bdd"
)

// edge says how the states of set get to the node to.
type edge struct {
	set   bdd.Node
	to    *node
	guard bdd.Node // of each scan
	// last holds the clocks as the last scan reads them. It restarts those of the
	// clocks of to that are in restarted, and no other of them.
	last      *zone
	restarted []int
	wait      *wait // nil for a single scan
	leap      *leap // if not nil, only set and to are used beside it
}

// wait is a stretch of scans whose number is a multiple of len(sets). None
// restarts a clock of first.
type wait struct {
	first *zone // the clocks as the first scan reads them
	// sets[n%len(sets)] holds the state that has n scans to go.
	sets []bdd.Node
}

// backward finds the timed states from which a goal can be reached. A zone
// constrains a clock only once the way to the goal has depended on it, so timers
// that have nothing to do with each other do not multiply.
//
// The result is exact for the states in care, which must be closed under scans.
// Every state in the result does reach the goal.
type backward struct {
	*frontier
	care   *region
	leaper *leaper // or nil; its leaps keep to no guard
}

func newBackward(s *searcher, care *region) *backward {
	return &backward{frontier: newFrontier(s), care: care}
}

// step returns the new nodes from which a scan in guard leads to layer, or with
// repeat also a wait or a leap.
func (b *backward) step(layer []*node, guard bdd.Node, repeat bool) []*node {
	for _, n := range layer {
		b.expand(n, guard, repeat)
	}
	if repeat && b.leaper != nil && len(layer[0].zone.clocks) == 0 {
		b.leaper.offer(b.frontier, layer[0])
	}
	return b.layer()
}

// layers yields the nodes from which a scan in last, and before it any scans in
// earlier, lead to one of goals.
func (b *backward) layers(goals []*node, last, earlier bdd.Node) iter.Seq[[]*node] {
	return func(yield func([]*node) bool) {
		for layer, guard := goals, last; len(layer) > 0; guard = earlier {
			if layer = b.step(layer, guard, guard == earlier); !yield(layer) {
				return
			}
		}
	}
}

// locate returns the first of nodes that has a concrete state, or nil.
func (md *model) locate(nodes []*node, values []bool, clocks []int64) *node {
	md.Spend(len(nodes))
	for _, n := range nodes {
		if md.Eval(n.set, values) && n.zone.has(clocks, 0) {
			return n
		}
	}
	return nil
}

// expand pushes the states from which one scan in guard leads to n, and with
// repeat those that can wait and then get there.
func (b *backward) expand(n *node, guard bdd.Node, repeat bool) {
	defer b.Release(b.Mark())
	b.tally.explored++
	// The present value of a fresh latch is unused, so it can carry the next
	// value through the preimage, for the clocks that can be 0 in n.
	next, choices := b.Rename(n.set, b.toNext), []int(nil)
	pattern := bdd.True
	for i, k := range n.zone.clocks {
		restarts := bdd.False
		if n.zone.at(0, i+1) == atMostZero {
			restarts, choices = b.Var(b.clocks[k].fresh), append(choices, k)
		}
		pattern = b.And(pattern, b.Xor(b.Var(b.clocks[k].fresh+1), restarts).Not())
	}
	b.splitRestarts(b.preimage(b.And(next, pattern), guard), n.zone, choices, nil, func(f bdd.Node, z *zone, restarted []int) {
		b.cover(f, z, func(set bdd.Node, last *zone, limits box) {
			e := edge{set: set, to: n, guard: guard, last: last, restarted: restarted}
			steps := 0
			if repeat && len(restarted) == 0 && len(last.clocks) > 0 && !b.cycle.Any() {
				if !b.accelerate(e, limits) {
					steps = n.steps + 1
				}
			}
			b.offer(e, last, steps)
		})
	})
}

// splitRestarts visits each choice of the clocks to restart that f and z allow,
// with what f and z then say about the time before the restarts.
func (b *backward) splitRestarts(f bdd.Node, z *zone, choices, restarted []int, visit func(bdd.Node, *zone, []int)) {
	defer b.Release(b.Mark())
	switch {
	case z == nil || !b.Meets(f, b.care.states):
	case len(choices) == 0:
		visit(f, z.without(func(k int) bool { return slices.Contains(restarted, k) }), restarted)
	default:
		k := choices[0]
		fresh := b.Var(b.clocks[k].fresh)
		b.splitRestarts(b.Cofactor(f, fresh.Not()), z, choices[1:], restarted, visit)
		b.splitRestarts(b.Cofactor(f, fresh), b.narrow(z, limit{k, true, atMostZero}), choices[1:], append(slices.Clip(restarted), k), visit)
	}
}

// offer pushes the states that can take e, given the clocks as its first scan reads them.
func (b *backward) offer(e edge, first *zone, steps int) {
	z := first.earlier(b.gap)
	if z == nil {
		return
	}
	z = z.trimmed()
	if e.set = b.care.filter(z, e.set); e.set != bdd.False {
		n := b.push(z, b.Keep(e.set), steps)
		n.edges = append(n.edges, &e)
	}
}

// accelerate offers the waits that end with the scan e, which restarts no clock
// and needs the limits. It reports whether the states of e.to can wait scan by scan.
func (b *backward) accelerate(e edge, limits box) bool {
	set := e.set
	if len(e.last.clocks) > len(e.to.zone.clocks) {
		set = b.quietlyBefore(e.to.set, e.guard, e.last.clocks, b.atomsWithin(limits))
	}
	if b.Implies(e.to.set, set) {
		e.set = set
		b.offerWait(e, limits, []bdd.Node{e.to.set})
		return true
	}
	if longest := lookahead(e.to.steps); longest > 0 {
		b.cells(e.last, func(part *zone, limits box, atoms bdd.Node) {
			sets := []bdd.Node{e.to.set}
			for e.last = part; len(sets) <= longest; sets = append(sets, e.set) {
				if e.set = b.quietlyBefore(sets[len(sets)-1], e.guard, part.clocks, atoms); b.Implies(e.to.set, e.set) {
					b.offerWait(e, limits, sets)
					return
				}
			}
		})
	}
	return false
}

// quietlyBefore returns the states from which a scan in guard leads to set and
// restarts none of clocks, given some atoms and whatever the others are.
func (b *backward) quietlyBefore(set, guard bdd.Node, clocks []int, atoms bdd.Node) bdd.Node {
	next := b.Rename(set, b.toNext)
	for _, k := range clocks {
		next = b.And(next, b.Var(b.clocks[k].fresh+1).Not())
	}
	return b.ForAll(b.Cofactor(b.preimage(next, guard), atoms), b.atomCube)
}

// atomsWithin returns the values of the atoms that have one of the limits, as a cube.
func (md *model) atomsWithin(limits box) bdd.Node {
	cube := bdd.True
	for _, l := range limits {
		for _, a := range md.clocks[l.clock].atoms {
			if a.reached == l || a.pending == l {
				cube = md.And(cube, md.literal(a.variable, !l.upper))
			}
		}
	}
	return cube
}

// offerWait offers the long waits through sets within the limits. These are
// convex, so the scans between the first and the last keep them too.
func (b *backward) offerWait(e edge, limits box, sets []bdd.Node) {
	length, ok := b.wait(len(sets))
	if !ok {
		return
	}
	for _, set := range sets {
		b.Keep(set)
	}
	offer := func(last *zone) {
		b.Spend(len(last.bounds))
		if first := last.earlier(length).within(limits...); first != nil {
			e.last, e.wait = last, &wait{first, sets}
			b.offer(e, first, 0)
		}
	}
	if b.tick == 0 || len(sets) == 1 && e.last.modulus == 0 {
		offer(e.last)
	} else if modulus := lcm(int64(len(sets))*b.tick, max(e.last.modulus, b.tick)); modulus <= maxPeriod*b.tick {
		e.last.strided(modulus, b.tick, offer)
	}
}
