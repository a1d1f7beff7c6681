// Package dbm implements difference-bound matrices, which stand for zones: the
// convex sets of clock values that constraints "x - y < c" and "x - y <= c" give.
//
// A DBM is always closed: each bound is as tight as the others imply. It
// computes in 32 bits and moves to 64 by itself when a sum might not fit, so no
// bound wraps around. Closure, constraining, inclusion and extrapolation use
// AVX2 where the processor has it.
//
// Unless an operation names another source, it is from Bengtsson and Yi, "Timed
// Automata: Semantics, Algorithms and Tools" (2004). Costs are for n clocks.
package dbm

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/tempozone/tempozone/internal/kernel"
)

// DBM is a zone over the clocks 1..Dim()-1, none of which is negative. Clock 0
// is the reference, and is always zero.
//
// Methods change the receiver in place. An empty zone stays empty. Two zones in
// one call must have the same dimension. Copy a DBM with Clone or Set, never by
// assignment; the zero value is ready only for Set. Any number of goroutines
// may read a DBM that none changes.
type DBM kernel.Zone

func (d *DBM) raw() *kernel.Zone { return (*kernel.Zone)(d) }

// Zero returns the zone in which each of so many clocks is zero.
func Zero(clocks int) *DBM { return filled(clocks, LE(0)) }

// Universe returns the zone in which each of so many clocks has any value.
func Universe(clocks int) *DBM { return filled(clocks, Infinity) }

func filled(clocks int, b Bound) *DBM {
	d := new(DBM)
	d.raw().Fill(clocks+1, int64(b))
	return d
}

// Dim returns the number of clocks, with the reference clock.
func (d *DBM) Dim() int { return d.raw().Dim() }

// Clone returns a copy of d.
func (d *DBM) Clone() *DBM { return new(DBM).Set(d) }

// Set makes d a copy of src, of any dimension, reusing its memory. It returns d.
func (d *DBM) Set(src *DBM) *DBM {
	d.raw().Set(src.raw())
	return d
}

// IsEmpty reports whether d has no point. O(1).
func (d *DBM) IsEmpty() bool { return d.raw().Empty() }

// At returns the tightest bound on clock i minus clock j. It needs a zone that
// is not empty.
func (d *DBM) At(i, j int) Bound { return Bound(d.raw().At(d.clock(i), d.clock(j))) }

func (d *DBM) clock(x int) int {
	if uint(x) >= uint(d.Dim()) {
		panic("dbm: no such clock")
	}
	return x
}

func (d *DBM) settable(x int) int {
	if x == 0 {
		panic("dbm: the reference clock cannot change")
	}
	return d.clock(x)
}

func (d *DBM) peer(o *DBM) *kernel.Zone {
	if d.Dim() != o.Dim() {
		panic("dbm: the zones differ in dimension")
	}
	return o.raw()
}

// Admits reports whether some point of d meets c. O(1).
func (d *DBM) Admits(c Constraint) bool {
	return !d.IsEmpty() && d.At(c.J, c.I).Add(c.Bound) >= LE(0)
}

// Implies reports whether every point of d meets c. O(1).
func (d *DBM) Implies(c Constraint) bool { return d.IsEmpty() || d.At(c.I, c.J) <= c.Bound }

// Constrain keeps the points that meet every constraint, and reports whether
// any is left. O(n²) for each constraint that cuts the zone, else O(1).
func (d *DBM) Constrain(cs ...Constraint) bool {
	for _, c := range cs {
		d.raw().Constrain(d.clock(c.I), d.clock(c.J), int64(c.Bound))
	}
	return !d.IsEmpty()
}

// Intersect keeps the points that o has too, and reports whether any is left.
// O(n³), or O(n²) if o includes d.
func (d *DBM) Intersect(o *DBM) bool {
	d.raw().Intersect(d.peer(o))
	return !d.IsEmpty()
}

// Up adds every point that a delay leads to. O(n).
func (d *DBM) Up() { d.raw().Up() }

// Down adds every point from which a delay leads into d. O(n²).
func (d *DBM) Down() { d.raw().Down() }

// Reset sets clock x to value in every point. A negative value leaves none. O(n).
func (d *DBM) Reset(x int, value int64) { d.Copy(x, 0, value) }

// Copy sets clock x to clock y plus offset in every point, and drops the points
// where that is negative. The clocks may be the same. O(n) if none is dropped.
func (d *DBM) Copy(x, y int, offset int64) {
	d.Constrain(Constraint{0, y, LE(offset)})
	d.raw().Assign(d.settable(x), y, offset)
}

// Free lets clock x have any value, whatever the others have. O(n).
func (d *DBM) Free(x int) { d.raw().Free(d.settable(x)) }

// Includes reports whether d has every point of o. O(n²).
func (d *DBM) Includes(o *DBM) bool { return d.peer(o).Within(d.raw()) }

// Equal reports whether d and o have the same points. O(n²).
func (d *DBM) Equal(o *DBM) bool { return d.peer(o).Equal(d.raw()) }

// ExtrapolateLU widens d so that only finitely many zones can arise. It needs,
// for each clock x from 1, the greatest c in any "x > c" or "x >= c" as lower[x]
// and in any "x < c" or "x <= c" as upper[x], or a negative number if there is
// none. Each point that it adds is simulated by a point of d, so it keeps the
// reachability of locations if no guard compares two clocks. It does not keep
// deadlocks. O(n³).
//
// This is Extra+LU of Behrmann, Bouyer, Larsen and Pelánek, "Lower and Upper
// Bounds in Zone-Based Abstractions of Timed Automata" (2006).
func (d *DBM) ExtrapolateLU(lower, upper []int64) {
	for x := 1; x < d.Dim(); x++ {
		checked(max(lower[x], upper[x], 0))
	}
	d.raw().Extrapolate(lower, upper)
}

// ExtrapolateMax is ExtrapolateLU with one greatest constant for both sides of
// each clock (Extra+M). Each point that it adds behaves just as some point of d
// does, so it keeps deadlocks too, if no guard compares two clocks.
func (d *DBM) ExtrapolateMax(greatest []int64) { d.ExtrapolateLU(greatest, greatest) }

// Contains reports whether d has the point at which each clock x from 1 has the
// value point[x]/scale. It needs a positive scale. O(n²).
func (d *DBM) Contains(point []int64, scale int64) bool {
	if d.IsEmpty() {
		return false
	}
	values := make([]big.Int, d.Dim())
	for x := 1; x < len(values); x++ {
		values[x].SetInt64(point[x])
	}
	var difference, limit big.Int
	for i := range values {
		for j := range values {
			b := d.At(i, j)
			if b == Infinity {
				continue
			}
			limit.Mul(limit.SetInt64(b.Constant()), difference.SetInt64(scale))
			if order := difference.Sub(&values[i], &values[j]).Cmp(&limit); order > 0 || order == 0 && b.Strict() {
				return false
			}
		}
	}
	return true
}

// String gives the bounds of d as a conjunction on x1, x2 and so on. It leaves
// out a bound on a difference that the bounds on the two clocks imply.
func (d *DBM) String() string {
	if d.IsEmpty() {
		return "false"
	}
	var parts []string
	for x := 1; x < d.Dim(); x++ {
		if b := d.At(0, x); b.Strict() {
			parts = append(parts, fmt.Sprintf("x%d>%d", x, -b.Constant()))
		} else if b < LE(0) {
			parts = append(parts, fmt.Sprintf("x%d>=%d", x, -b.Constant()))
		}
		if b := d.At(x, 0); b != Infinity {
			parts = append(parts, fmt.Sprintf("x%d%v", x, b))
		}
	}
	for i := 1; i < d.Dim(); i++ {
		for j := 1; j < d.Dim(); j++ {
			if b := d.At(i, j); i != j && b < d.At(i, 0).Add(d.At(0, j)) {
				parts = append(parts, fmt.Sprintf("x%d-x%d%v", i, j, b))
			}
		}
	}
	if parts == nil {
		return "true"
	}
	return strings.Join(parts, " && ")
}
