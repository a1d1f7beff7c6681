package ts

import (
	"iter"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ta"
)

// cut is the bounds on x - y, in order, at which zones are cut.
type cut struct {
	x, y   int
	bounds []dbm.Bound
}

// maxCuts is the most values that the difference of two clocks is cut at.
const maxCuts = 2048

// setCuts reports whether the diagonals have few enough values to cut at each.
func (a *Abstraction) setCuts(diagonals []diagonal) bool {
	index, seen := map[[2]int]int{}, map[diagonal]bool{}
	for _, d := range diagonals {
		if d.values.hi-d.values.lo >= maxCuts {
			return false
		}
		if seen[d] {
			continue
		}
		seen[d] = true
		pair := [2]int{d.x, d.y}
		if _, ok := index[pair]; !ok {
			index[pair] = len(a.cuts)
			a.cuts = append(a.cuts, cut{x: d.x, y: d.y})
		}
		c := &a.cuts[index[pair]]
		for v := d.values.lo; v <= d.values.hi; v++ {
			if d.relation != ta.Le && d.relation != ta.Gt {
				c.bounds = append(c.bounds, dbm.LT(v))
			}
			if d.relation != ta.Lt && d.relation != ta.Ge {
				c.bounds = append(c.bounds, dbm.LE(v))
			}
		}
	}
	for i := range a.cuts {
		slices.Sort(a.cuts[i].bounds)
		a.cuts[i].bounds = slices.Compact(a.cuts[i].bounds)
	}
	return true
}

// sides returns the two constraints of the part of a cut that has index i.
func (c *cut) sides(i int) (below, above Constraint) {
	below, above = Constraint{I: c.x, J: c.y, Bound: dbm.Infinity}, Constraint{I: c.y, J: c.x, Bound: dbm.Infinity}
	if i < len(c.bounds) {
		below.Bound = c.bounds[i]
	}
	if i > 0 {
		above = Constraint{I: c.x, J: c.y, Bound: c.bounds[i-1]}.Not()
	}
	return below, above
}

// parts returns the range of the parts of a cut that a zone meets.
func (c *cut) parts(z *dbm.DBM) (first, last int) {
	last, _ = slices.BinarySearch(c.bounds, z.At(c.x, c.y))
	if b := z.At(c.y, c.x); b != dbm.Infinity {
		first, _ = slices.BinarySearch(c.bounds, 2-b)
	}
	return first, last
}

func (c *cut) matters(limits []Limit) bool { return limits[c.x].Upper >= 0 && limits[c.y].Upper >= 0 }

// Cut yields parts of z, which it may change, in each of which every comparison
// of two clocks that matters has one truth value. It reports whether it got to the end.
func (a *Abstraction) Cut(z *dbm.DBM, limits []Limit, yield func(*dbm.DBM) bool) bool {
	return cutAll(a.cuts, z, limits, yield)
}

func cutAll(cuts []cut, z *dbm.DBM, limits []Limit, yield func(*dbm.DBM) bool) bool {
	for k := range cuts {
		c := &cuts[k]
		if !c.matters(limits) {
			continue
		}
		first, last := c.parts(z)
		for i := first; i < last; i++ {
			part := z.Clone()
			if part.Constrain(c.sides(i)) && !cutAll(cuts[k+1:], part, limits, yield) {
				return false
			}
		}
		z.Constrain(c.sides(last))
	}
	return yield(z)
}

// AppendSides appends, for a zone that Cut gave, two constraints for each pair of
// compared clocks, which say where their difference lies.
func (a *Abstraction) AppendSides(cs []Constraint, z *dbm.DBM, limits []Limit) []Constraint {
	for k := range a.cuts {
		if c := &a.cuts[k]; c.matters(limits) {
			_, last := c.parts(z)
			below, above := c.sides(last)
			cs = append(cs, below, above)
		}
	}
	return cs
}

// Compared yields the pairs of clocks that AppendSides gives constraints on, in its order.
func (a *Abstraction) Compared(limits []Limit) iter.Seq2[int, int] {
	return func(yield func(x, y int) bool) {
		for k := range a.cuts {
			if c := &a.cuts[k]; c.matters(limits) && !yield(c.x, c.y) {
				return
			}
		}
	}
}
