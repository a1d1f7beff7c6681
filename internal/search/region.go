package search

import (
	"slices"

	"github.com/tempozone/tempozone/internal/bdd"
)

// region is a set of timed states: a set of states for each of some zones.
type region struct {
	md      *model
	shelves []*shelf
	byClock map[string]*shelf
	states  bdd.Node // the union of the sets
}

// shelf holds the zones that have the same clocks.
type shelf struct {
	first   *zone
	entries []entry
}

type entry struct {
	zone *zone
	set  bdd.Node
}

func newRegion(md *model) *region { return &region{md: md, byClock: map[string]*shelf{}} }

// untimed returns the region that has the states of set at any time.
func untimed(md *model, set bdd.Node) *region {
	r := newRegion(md)
	r.add(everywhere, set)
	return r
}

// add adds set at z, and reports false if single entries cover it all already.
func (r *region) add(z *zone, set bdd.Node) bool {
	md := r.md
	defer md.Release(md.Mark())
	if md.Implies(set, r.states) && r.uncovered(z, set) == bdd.False {
		return false
	}
	key := string(z.clockKey())
	s := r.byClock[key]
	if s == nil {
		s = &shelf{first: z}
		r.byClock[key], r.shelves = s, append(r.shelves, s)
	}
	md.Set(&r.states, md.Or(r.states, set))
	md.Spend(len(s.entries) / 4)
	rows, all := z.rowsIn(z, nil), set
	s.entries = slices.DeleteFunc(s.entries, func(e entry) bool {
		switch {
		case !z.includes(e.zone, rows):
			return false
		case e.zone.includes(z, rows):
			all = md.Or(all, e.set)
		case !md.Implies(e.set, set):
			return false
		}
		md.Drop(e.set)
		return true
	})
	s.entries = append(s.entries, entry{z, md.Keep(all)})
	return true
}

// uncovered returns the states of set that no entry has in a zone that includes z.
func (r *region) uncovered(z *zone, set bdd.Node) bdd.Node {
	var rows []int
	r.md.Spend(len(r.shelves) / 2)
	for _, s := range r.shelves {
		if rows = s.first.rowsIn(z, rows[:0]); slices.Contains(rows[1:], 0) {
			continue
		}
		r.md.Spend(len(s.entries) / 4)
		for _, e := range slices.Backward(s.entries) {
			if e.zone.includes(z, rows) {
				if set = r.md.And(set, e.set.Not()); set == bdd.False {
					return set
				}
			}
		}
	}
	return set
}

// meeting returns the entries that may have a state of set in z.
func (r *region) meeting(z *zone, set bdd.Node) []entry {
	var found []entry
	var rows []int
	for _, s := range r.shelves {
		rows = s.first.rowsIn(z, rows[:0])
		r.md.Spend(1 + len(s.entries)/4)
		for _, e := range s.entries {
			if e.zone.mayMeet(z, rows) && r.md.Meets(e.set, set) {
				found = append(found, e)
			}
		}
	}
	return found
}

// filter returns a subset of set with every state that r has somewhere in z.
func (r *region) filter(z *zone, set bdd.Node) bdd.Node {
	kept := bdd.False
	for _, e := range r.meeting(z, set) {
		if kept = r.md.Or(kept, r.md.And(set, e.set)); kept == set {
			break
		}
	}
	return kept
}

// includes reports whether r has every timed state of set at z that care has.
func (r *region) includes(z *zone, set bdd.Node, care *region) bool {
	defer r.md.Release(r.md.Mark())
	set = r.uncovered(z, set)
	for _, e := range care.meeting(z, set) {
		part, _ := z.split(e.zone, r.md.tick)
		if states := r.md.And(set, e.set); part != nil && !r.covered(part, states, r.meeting(part, states)) {
			return false
		}
	}
	return true
}

// covered reports whether the entries together have all of set at all of z.
func (r *region) covered(z *zone, set bdd.Node, entries []entry) bool {
	md := r.md
	for i, e := range entries {
		if md.Spend(4 + len(z.bounds)); !md.Meets(set, e.set) {
			continue
		}
		inside, outside := z.split(e.zone, md.tick)
		if inside == nil {
			continue
		}
		for _, rest := range outside {
			if !r.covered(rest, set, entries[i+1:]) {
				return false
			}
		}
		if z = inside; e.zone.modulus != 0 {
			return r.coveredInStrides(z, set, e, entries[i+1:])
		}
		set = md.And(set, e.set.Not())
	}
	return set == bdd.False
}

// coveredInStrides is covered for e and others, where z is within the bounds of e
// but may not keep its congruences.
func (r *region) coveredInStrides(z *zone, set bdd.Node, e entry, others []entry) bool {
	all := true
	z.strided(lcm(e.zone.modulus, max(z.modulus, r.md.tick)), r.md.tick, func(part *zone) {
		rest := set
		if e.zone.congruent(part, e.zone.rowsIn(part, nil)) {
			rest = r.md.And(set, e.set.Not())
		}
		all = all && r.covered(part, rest, others)
	})
	return all
}
