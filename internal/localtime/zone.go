package localtime

import (
	"slices"

	"github.com/tempozone/tempozone/dbm"
)

// localZone is a closed matrix of bounds on differences of instants. The first
// instants are the present times of the agents; the others, one for each clock,
// are when that clock was zero.
type localZone struct {
	n      int
	bounds []dbm.Bound
}

var zero = dbm.LE(0)

// origin returns the zone in which n instants are equal.
func origin(n int) localZone { return localZone{n, slices.Repeat([]dbm.Bound{zero}, n*n)} }

func (z localZone) row(i int) []dbm.Bound { return z.bounds[i*z.n : (i+1)*z.n] }

// constrain keeps the points where instant i minus instant j is within b, and
// reports whether any is left. O(n²).
func (z localZone) constrain(i, j int, b dbm.Bound) bool {
	if z.row(i)[j] <= b {
		return true
	}
	onward := z.row(j)
	if onward[i].Add(b) < zero {
		return false
	}
	for k := range z.n {
		row := z.row(k)
		if toJ := row[i].Add(b); toJ < row[j] {
			for l, rest := range onward {
				row[l] = min(row[l], toJ.Add(rest))
			}
		}
	}
	return true
}

// place puts instant i at ago before instant j.
func (z localZone) place(i, j int, ago int64) {
	for k := range z.n {
		z.row(i)[k], z.row(k)[i] = z.row(j)[k].Add(dbm.LE(-ago)), z.row(k)[j].Add(dbm.LE(ago))
	}
	z.row(i)[i] = zero
}

// advance lets instant i be any amount later.
func (z localZone) advance(i int) {
	for k := range z.n {
		if k != i {
			z.row(i)[k] = dbm.Infinity
		}
	}
}

// synchronised returns the values that the clocks have where the times of all
// agents are equal, or nil if they never are.
func (z localZone) synchronised(agents int) *dbm.DBM {
	clocks := z.n - agents
	var cs []dbm.Constraint
	for a := range agents {
		if slices.Min(z.row(a)[:agents]) < zero {
			return nil
		}
	}
	for x := 1; x <= clocks; x++ {
		at, most := agents+x-1, dbm.Infinity
		for a := range agents {
			most = min(most, z.row(a)[at])
		}
		cs = append(cs, dbm.Constraint{I: x, Bound: most}, dbm.Constraint{J: x, Bound: slices.Min(z.row(at)[:agents])})
		for y := 1; y <= clocks; y++ {
			if y != x { // the clock that was zero later is the smaller
				cs = append(cs, dbm.Constraint{I: y, J: x, Bound: z.row(at)[agents+y-1]})
			}
		}
	}
	global := dbm.Universe(clocks)
	if !global.Constrain(cs...) {
		return nil
	}
	return global
}
