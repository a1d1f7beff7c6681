package search

import (
	"maps"
	"slices"

	"github.com/tempozone/tempozone/internal/bdd"
)

// widenEvery is the scans after which a number that still takes new values is
// taken to be a counter.
const widenEvery = 64

// reachableUntimed returns a set that is closed under scans, whatever values the
// atoms take. It is the least, but that the bits in which counters vary have all values.
func (s *searcher) reachableUntimed() *region {
	mark := s.Mark()
	reached, earlier, forget := s.start, s.start, s.freshCube
	for fresh, scans := reached, 1; fresh != bdd.False; scans++ {
		s.tally.explored++
		fresh = s.And(s.Exists(s.image(fresh), forget), reached.Not())
		reached = s.Or(reached, fresh)
		if scans%widenEvery == 0 && scans > widenEvery {
			forget = s.And(forget, s.counters(earlier, reached))
		}
		if scans%widenEvery == 0 {
			earlier = reached
		}
		s.Release(mark, fresh, reached, earlier, forget)
	}
	return untimed(s.model, reached)
}

// counters returns as a cube the bits that vary in those groups of numbers that
// have values in later which they do not have in earlier.
func (s *searcher) counters(earlier, later bdd.Node) bdd.Node {
	groups := map[int32][]int{}
	for i, l := range s.source.Latches {
		if l.Group != 0 {
			groups[l.Group] = append(groups[l.Group], s.latches[i])
		}
	}
	all, found := s.Cube(s.stateVariables, nil), bdd.True
	for _, group := range slices.Sorted(maps.Keys(groups)) {
		if s.Implies(later, s.Exists(earlier, s.Exists(all, s.Cube(groups[group], nil)))) {
			continue
		}
		for _, v := range groups[group] {
			if bit := s.Var(v); s.Meets(later, bit) && s.Meets(later, bit.Not()) {
				found = s.And(found, bit)
			}
		}
	}
	return found
}

// forward finds the reachable timed states. A zone holds just the clocks that run
// and have a bound to reach. It may find more than there are where states take
// turns during a wait, so it only tells a backward search where to look.
type forward struct{ *frontier }

func newForward(s *searcher) forward {
	f := forward{newFrontier(s)}
	f.push(everywhere, s.start, 0)
	return f
}

// explore goes on until a layer has a scan in target, and reports whether one did.
// Otherwise f.seen is closed under scans.
func (f forward) explore(target bdd.Node) bool {
	target = f.And(target, f.assume)
	for layer := f.layer(); len(layer) > 0; layer = f.layer() {
		found := false
		for _, n := range layer {
			found = f.expand(n, target) || found
			f.Drop(n.set)
		}
		if found {
			return true
		}
	}
	return false
}

func (f forward) expand(n *node, target bdd.Node) (found bool) {
	defer f.Release(f.Mark())
	f.tally.explored++
	f.cells(n.zone.later(f.gap), func(part *zone, limits box, atoms bdd.Node) {
		defer f.Release(f.Mark())
		scans := f.And(n.set, atoms)
		found = found || f.Meets(scans, target)
		f.splitClocks(f.image(scans), 0, nil, nil, func(set bdd.Node, running, restarted []int) {
			steps := 0
			if len(restarted) == 0 && len(running) > 0 && slices.Equal(running, part.clocks) && !f.cycle.Any() {
				if !f.accelerate(n, set, part, limits, atoms) {
					steps = n.steps + 1
				}
			}
			f.push(f.settle(part, running, restarted), set, steps)
		})
	})
	return found
}

// splitClocks splits an image by which clocks run and have just restarted, from clock k on.
func (f forward) splitClocks(image bdd.Node, k int, running, restarted []int, visit func(set bdd.Node, running, restarted []int)) {
	defer f.Release(f.Mark())
	switch {
	case image == bdd.False:
	case k == len(f.clocks):
		visit(f.Exists(image, f.freshCube), running, restarted)
	case len(f.clocks[k].atoms) == 0:
		f.splitClocks(image, k+1, running, restarted, visit)
	default:
		runs, fresh := f.Var(f.clocks[k].running), f.Var(f.clocks[k].fresh)
		f.splitClocks(f.And(image, runs.Not()), k+1, running, restarted, visit)
		image, running = f.And(image, runs), append(slices.Clip(running), k)
		f.splitClocks(f.And(image, fresh.Not()), k+1, running, restarted, visit)
		f.splitClocks(f.And(image, fresh), k+1, running, append(slices.Clip(restarted), k), visit)
	}
}

// settle returns the clocks after a scan that read them in the cell z. Of a clock
// past its last bound it keeps only that.
func (f forward) settle(z *zone, running, restarted []int) *zone {
	var limits box
	for _, k := range running {
		atoms := f.clocks[k].atoms
		if past := atoms[len(atoms)-1].reached; slices.Contains(restarted, k) {
			limits = append(limits, limit{k, true, atMostZero})
		} else if z.at(0, z.row(k)) <= past.bound {
			limits = append(limits, past)
		}
	}
	anew := limits.clocks()
	return z.without(func(k int) bool { return !slices.Contains(running, k) || slices.Contains(anew, k) }).within(limits...)
}

// accelerate pushes the ends of the waits that start with a scan from n to set,
// which reads the clocks in the cell z and changes none. It reports whether the
// states of n can wait scan by scan.
func (f forward) accelerate(n *node, set bdd.Node, z *zone, limits box, atoms bdd.Node) bool {
	all, period := set, 1
	for ; !f.Implies(n.set, set); period++ {
		if period >= lookahead(n.steps) {
			return false
		}
		set = f.quietlyAfter(f.And(set, atoms), z)
		all = f.Or(all, set)
	}
	if length, ok := f.wait(1); ok {
		if last := z.later(length).within(limits...); last != nil {
			f.push(f.settle(last, z.clocks, nil), all, 0)
		}
	}
	return period == 1
}

// quietlyAfter returns the states after those of the scans that keep just the
// clocks of z running and restart none.
func (f forward) quietlyAfter(scans bdd.Node, z *zone) bdd.Node {
	image := f.image(scans)
	for k, c := range f.clocks {
		if len(c.atoms) > 0 {
			image = f.And(image, f.And(f.Var(c.fresh).Not(), f.literal(c.running, z.row(k) != 0)))
		}
	}
	return f.Exists(image, f.freshCube)
}
