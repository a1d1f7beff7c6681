// Package zonetest gives tests random zones, and the points to try them on.
package zonetest

import (
	"iter"
	"math/rand/v2"

	"github.com/tempozone/tempozone/dbm"
)

// The constraints of this package have constants up to Greatest. A point is in
// units of 1/Scale, which is fine enough to meet each region of up to three clocks.
const (
	Greatest = 3
	Scale    = 4
)

// Constraint returns a random constraint on two different clocks.
func Constraint(r *rand.Rand, clocks int) dbm.Constraint {
	i := r.IntN(clocks + 1)
	j := (i + 1 + r.IntN(clocks)) % (clocks + 1)
	c := r.Int64N(Greatest + 1)
	if i == 0 || j != 0 && r.IntN(3) == 0 {
		c = -c
	}
	return dbm.Constraint{I: i, J: j, Bound: dbm.LT(c) + dbm.Bound(r.IntN(2))}
}

// Zone returns a random zone that has points.
func Zone(r *rand.Rand, clocks int) *dbm.DBM {
	z := dbm.Universe(clocks)
	for range r.IntN(2*clocks + 2) {
		if c := Constraint(r, clocks); z.Admits(c) {
			z.Constrain(c)
		}
	}
	return z
}

// Constants returns a random greatest constant for each clock, or -1 for none.
func Constants(r *rand.Rand, clocks int) []int64 {
	cs := make([]int64, clocks+1)
	for x := 1; x <= clocks; x++ {
		cs[x] = r.Int64N(Greatest+2) - 1
	}
	return cs
}

// Points yields, in one slice, every point whose clocks are at most limit.
func Points(clocks int, limit int64) iter.Seq[[]int64] {
	return func(yield func([]int64) bool) {
		p := make([]int64, clocks+1)
		for yield(p) {
			x := 1
			for ; x <= clocks && p[x] == limit*Scale; x++ {
				p[x] = 0
			}
			if x > clocks {
				return
			}
			p[x]++
		}
	}
}

// Meets reports whether a point, in units of 1/scale, meets c.
func Meets(p []int64, scale int64, c dbm.Constraint) bool {
	d, limit := p[c.I]-p[c.J], c.Bound.Constant()*scale
	return c.Bound == dbm.Infinity || d < limit || d == limit && !c.Bound.Strict()
}

// Has is a quick (*dbm.DBM).Contains for small numbers.
func Has(z *dbm.DBM, p []int64, scale int64) bool {
	for i := range p {
		for j := range p {
			if z.IsEmpty() || !Meets(p, scale, dbm.Constraint{I: i, J: j, Bound: z.At(i, j)}) {
				return false
			}
		}
	}
	return true
}

// Simulates reports whether some point of z simulates p. By definition, q does
// if each clock has q < p only where q > lower, and q > p only where p > upper.
func Simulates(z *dbm.DBM, p, lower, upper []int64) bool {
	scaled := dbm.Universe(len(p) - 1)
	for i := range p {
		for j := range p {
			if b := z.At(i, j); b != dbm.Infinity {
				scaled.Constrain(dbm.Constraint{I: i, J: j, Bound: dbm.LT(b.Constant()*Scale) + b&1})
			}
		}
	}
	for x := 1; x < len(p); x++ {
		scaled.Constrain(dbm.Constraint{J: x, Bound: max(dbm.LE(-p[x]), dbm.LT(-lower[x]*Scale))})
		if p[x] <= upper[x]*Scale {
			scaled.Constrain(dbm.Constraint{I: x, Bound: dbm.LE(p[x])})
		}
	}
	return !scaled.IsEmpty()
}
