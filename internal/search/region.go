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

// has reports whether r has all of set at all of z. That can take exponential
// time, so it reports false after about so much work.
func (r *region) has(z *zone, set bdd.Node, effort int64) bool {
	md := r.md
	defer md.Release(md.Mark())
	entries := slices.Collect(r.meeting(z, set))
	slices.SortStableFunc(entries, func(a, b *entry) int { return largerFirst(a.zone, b.zone) })
	t := tiler{model: md, deadline: md.Work() + effort}
	// Cover z for one state. The entries that do it also settle their other common states.
	for state := make([]bool, md.variables); md.Nearest(set, state); set = md.And(set, t.common.Not()) {
		t.common = bdd.True
		if !t.tile(z, slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool { return !md.Eval(e.set, state) })) {
			return false
		}
	}
	return true
}

// includes is has for just those timed states that care has too.
func (r *region) includes(z *zone, set bdd.Node, care *region, effort int64) bool {
	defer r.md.Release(r.md.Mark())
	set = r.uncovered(z, set)
	for e := range care.meeting(z, set) {
		if part, _ := z.split(e.zone, r.md.tick); part != nil && !r.has(part, r.md.And(set, e.set), effort) {
			return false
		}
	}
	return true
}

// tiler covers a zone with the zones of entries.
type tiler struct {
	*model
	common   bdd.Node // the states that all the entries that it used have
	deadline int64    // the Work at which it gives up
}

func (t *tiler) tile(z *zone, entries []*entry) bool {
	for i, e := range entries {
		if t.Spend(4 + len(z.bounds)); t.Work() > t.deadline {
			return false
		}
		inside, outside := z.split(e.zone, t.tick)
		if inside == nil {
			continue
		}
		if e.zone.modulus != 0 {
			inside.strided(lcm(e.zone.modulus, max(inside.modulus, t.tick)), t.tick, func(part *zone) {
				if t.Spend(len(part.bounds)); !e.zone.congruent(part, e.zone.rowsIn(part, nil)) {
					outside = append(outside, part)
				}
			})
		}
		t.common = t.And(t.common, e.set)
		return !slices.ContainsFunc(outside, func(rest *zone) bool { return !t.tile(rest, entries[i+1:]) })
	}
	return false
}
