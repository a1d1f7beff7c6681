package zone

import "github.com/tempozone/tempozone/dbm"

// Bounds holds the greatest constants that clocks can still be compared with:
// Lower[x] in "x > c" and "x >= c", and Upper[x] in "x < c" and "x <= c". A
// negative number says that there is none. Index 0 is not read.
//
// Both abstractions keep the reachability of locations, if no guard compares two
// clocks. With Lower equal to Upper they keep deadlocks too.
type Bounds struct{ Lower, Upper []int64 }

// Extrapolate widens z by the LU abstraction; see (*dbm.DBM).ExtrapolateLU.
func (b Bounds) Extrapolate(z *dbm.DBM) { z.ExtrapolateLU(b.Lower, b.Upper) }

// Subsumes reports whether each point of small is simulated by a point of big,
// that is, whether small lies in the aLU abstraction of big. That abstraction is
// coarser than Extrapolate, and need not be convex. O(n²).
//
// The test is from Herbreteau, Srivathsan and Walukiewicz, "Better Abstractions
// for Timed Automata" (2012).
func (b Bounds) Subsumes(big, small *dbm.DBM) bool {
	if small.IsEmpty() || big.IsEmpty() {
		return small.IsEmpty()
	}
	for x := range small.Dim() {
		least := small.At(0, x)
		if x > 0 && (b.Upper[x] < 0 || least < dbm.LE(-b.Upper[x])) {
			continue
		}
		if big.At(0, x) < least {
			return false
		}
		for y := 1; y < small.Dim(); y++ {
			if d := big.At(y, x); b.Lower[y] >= 0 && d < small.At(y, x) && d.Add(dbm.LT(-b.Lower[y])) < least {
				return false
			}
		}
	}
	return true
}
