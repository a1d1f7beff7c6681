package search

import (
	"iter"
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
	rows, all := z.rowsIn(z, nil), set
	inside := func(o *zone) bool {
		md.Spend(1)
		return z.includes(o, rows)
	}
	s.trees = removeEntries(s.trees, inside, func(e *entry) bool {
		if e.zone.includes(z, rows) {
			all = md.Or(all, e.set)
		} else if !md.Implies(e.set, set) {
			return false
		}
		md.Drop(e.set)
		return true
	})
	s.insert(z, md.Keep(all))
	return true
}

// uncovered returns the states of set that no entry has in a zone that includes z.
func (r *region) uncovered(z *zone, set bdd.Node) bdd.Node {
	var rows []int
	includes := func(o *zone) bool {
		r.md.Spend(1)
		return o.includes(z, rows)
	}
	subtract := func(e *entry) bool {
		if r.md.Implies(set, e.set) {
			set = bdd.False
		} else {
			set = r.md.And(set, e.set.Not())
		}
		return set != bdd.False
	}
	r.md.Spend(len(r.shelves) / 2)
	for _, s := range r.shelves {
		rows = s.first.rowsIn(z, rows[:0])
		if !slices.Contains(rows[1:], 0) && !visitEntries(s.trees, includes, subtract) {
			break
		}
	}
	return set
}

// meeting yields the entries that may have a state of set in z.
func (r *region) meeting(z *zone, set bdd.Node) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		var rows []int
		meets := func(o *zone) bool {
			r.md.Spend(1)
			return o.mayMeet(z, rows)
		}
		for _, s := range r.shelves {
			rows = s.first.rowsIn(z, rows[:0])
			if !visitEntries(s.trees, meets, func(e *entry) bool { return !r.md.Meets(e.set, set) || yield(e) }) {
				return
			}
		}
	}
}

// filter returns a subset of set with every state that r has somewhere in z.
func (r *region) filter(z *zone, set bdd.Node) bdd.Node {
	kept := bdd.False
	for e := range r.meeting(z, set) {
		if kept = r.md.Or(kept, r.md.And(set, e.set)); kept == set {
			break
		}
	}
	return kept
}

// has reports whether r has all of set at all of z.
func (r *region) has(z *zone, set bdd.Node) bool {
	defer r.md.Release(r.md.Mark())
	return r.covered(z, set, slices.Collect(r.meeting(z, set)))
}

// includes reports whether r has every timed state of set at z that care has.
func (r *region) includes(z *zone, set bdd.Node, care *region) bool {
	defer r.md.Release(r.md.Mark())
	set = r.uncovered(z, set)
	for e := range care.meeting(z, set) {
		part, _ := z.split(e.zone, r.md.tick)
		if part != nil && !r.has(part, r.md.And(set, e.set)) {
			return false
		}
	}
	return true
}

// covered reports whether the entries together have all of set at all of z.
func (r *region) covered(z *zone, set bdd.Node, entries []*entry) bool {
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
func (r *region) coveredInStrides(z *zone, set bdd.Node, e *entry, others []*entry) bool {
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
