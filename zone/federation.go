// Package zone builds on the convex zones of package dbm: unions of them, with
// subtraction (Federation); the LU and aLU abstractions (Bounds); a compact
// form for storage (Packed); and sets that keep only the greatest zones (Set).
package zone

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/dbm"
)

// Federation is a union of zones of one dimension. None of them is empty, and
// they may overlap. The zero value is the empty set.
//
// Methods change the receiver in place, and never keep or change an argument.
// Copy a Federation with Clone, never by assignment.
type Federation struct{ zones []*dbm.DBM }

// Of returns the union of copies of the zones.
func Of(zones ...*dbm.DBM) *Federation {
	f := new(Federation)
	for _, z := range zones {
		f.Add(z)
	}
	return f
}

// Clone returns a copy of f.
func (f *Federation) Clone() *Federation {
	zones := make([]*dbm.DBM, len(f.zones))
	for i, z := range f.zones {
		zones[i] = z.Clone()
	}
	return &Federation{zones}
}

// Zones returns the parts of f. They belong to f, and last until it changes.
func (f *Federation) Zones() []*dbm.DBM { return f.zones }

// IsEmpty reports whether f has no point.
func (f *Federation) IsEmpty() bool { return len(f.zones) == 0 }

// Add adds the points of z.
func (f *Federation) Add(z *dbm.DBM) {
	if f.makeRoom(z) {
		f.zones = append(f.zones, z.Clone())
	}
}

// makeRoom reports whether no one part includes z, and if so drops those that z includes.
func (f *Federation) makeRoom(z *dbm.DBM) bool {
	if z.IsEmpty() || slices.ContainsFunc(f.zones, func(part *dbm.DBM) bool { return part.Includes(z) }) {
		return false
	}
	f.zones = slices.DeleteFunc(f.zones, z.Includes)
	return true
}

// adopt is Add for a zone that nothing else refers to.
func (f *Federation) adopt(z *dbm.DBM) {
	if f.makeRoom(z) {
		f.zones = append(f.zones, z)
	}
}

// Union adds the points of g.
func (f *Federation) Union(g *Federation) {
	for _, z := range g.zones {
		f.Add(z)
	}
}

// Apply changes each part of f by op. With (*dbm.DBM).Up, say, it lets time pass.
func (f *Federation) Apply(op func(*dbm.DBM)) {
	parts := f.zones
	f.zones = nil
	for _, z := range parts {
		op(z)
		f.adopt(z)
	}
}

// Constrain keeps the points that meet every constraint, and reports whether any is left.
func (f *Federation) Constrain(cs ...dbm.Constraint) bool {
	f.Apply(func(z *dbm.DBM) { z.Constrain(cs...) })
	return !f.IsEmpty()
}

// Intersect keeps the points that g has too, and reports whether any is left.
func (f *Federation) Intersect(g *Federation) bool {
	var both Federation
	for _, a := range f.zones {
		for _, b := range g.zones {
			if !apart(a, b) {
				z := a.Clone()
				z.Intersect(b)
				both.adopt(z)
			}
		}
	}
	f.zones = both.zones
	return !f.IsEmpty()
}

// apart reports whether one bound of b rules out all of a. Zones can be disjoint
// without that.
func apart(a, b *dbm.DBM) bool {
	for i := range a.Dim() {
		for j := range a.Dim() {
			if !a.Admits(dbm.Constraint{I: i, J: j, Bound: b.At(i, j)}) {
				return true
			}
		}
	}
	return false
}

// Subtract takes away the points of g.
func (f *Federation) Subtract(g *Federation) {
	for _, z := range slices.Clone(g.zones) {
		f.Remove(z)
	}
}

// Remove takes away the points of z.
func (f *Federation) Remove(z *dbm.DBM) {
	if z.IsEmpty() || f.IsEmpty() {
		return
	}
	// Bounds on single clocks go first, since they often imply the others.
	var cs []dbm.Constraint
	add := func(i, j int) {
		c := dbm.Constraint{I: i, J: j, Bound: z.At(i, j)}
		if slices.ContainsFunc(f.zones, func(part *dbm.DBM) bool { return !part.Implies(c) }) {
			cs = append(cs, c)
		}
	}
	for x := 1; x < z.Dim(); x++ {
		add(0, x)
		add(x, 0)
	}
	for i := 1; i < z.Dim(); i++ {
		for j := 1; j < z.Dim(); j++ {
			add(i, j)
		}
	}
	f.Exclude(cs...)
}

// Exclude takes away the points that meet all the constraints. It cuts each
// part into disjoint zones, at most one for each constraint.
func (f *Federation) Exclude(cs ...dbm.Constraint) {
	var left []*dbm.DBM
	var inside dbm.DBM
	for _, z := range f.zones {
		if slices.ContainsFunc(cs, func(c dbm.Constraint) bool { return !z.Admits(c) }) {
			left = append(left, z)
			continue
		}
		before := len(left)
		inside.Set(z)
		for _, c := range cs {
			if !inside.Implies(c) {
				outside := inside.Clone()
				outside.Constrain(c.Not())
				left = append(left, outside)
				inside.Constrain(c)
			}
		}
		if inside.IsEmpty() {
			left = append(left[:before], z)
		}
	}
	f.zones = left
}

// Includes reports whether f has every point of z.
func (f *Federation) Includes(z *dbm.DBM) bool {
	rest := Of(z)
	rest.Subtract(f)
	return rest.IsEmpty()
}

// Contains reports whether f has a point, given as for (*dbm.DBM).Contains.
func (f *Federation) Contains(point []int64, scale int64) bool {
	return slices.ContainsFunc(f.zones, func(z *dbm.DBM) bool { return z.Contains(point, scale) })
}

// String gives the parts of f as a disjunction.
func (f *Federation) String() string {
	if f.IsEmpty() {
		return "false"
	}
	parts := make([]string, len(f.zones))
	for i, z := range f.zones {
		parts[i] = z.String()
	}
	return strings.Join(parts, " || ")
}
