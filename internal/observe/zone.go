package observe

import "slices"

// zone is a set of whole-numbered points, given by a bound on the difference of
// each two coordinates and kept closed. Unlike those of package dbm, its bounds
// have room for years in nanoseconds. A zone is never changed, and the zero zone
// is empty.
type zone struct {
	n     int
	bound []int64 // bound[i*n+j] is the most that x[i] - x[j] can be
}

// The coordinates of a zone.
const (
	zero       = iota
	phase      // of a fixed cycle; see timing
	next       // when the next scan is
	firstStart // when the first of the running timers started
)

const unbounded = int64(1) << 61

func plus(a, b int64) int64 {
	if a >= unbounded || b >= unbounded {
		return unbounded
	}
	return min(a+b, unbounded)
}

// everything returns the zone without timers that bounds nothing.
func everything() zone {
	z := zone{firstStart, slices.Repeat([]int64{unbounded}, firstStart*firstStart)}
	for i := range z.n {
		z.bound[i*z.n+i] = 0
	}
	return z
}

func (z zone) empty() bool { return z.n == 0 }

func (z zone) at(i, j int) int64 { return z.bound[i*z.n+j] }

// atMost returns the points of z with x[i] - x[j] <= limit.
func (z zone) atMost(i, j int, limit int64) zone {
	switch {
	case z.empty() || limit >= z.at(i, j):
		return z
	case plus(limit, z.at(j, i)) < 0:
		return zone{}
	}
	out := zone{z.n, slices.Clone(z.bound)}
	for a := range z.n {
		through := plus(z.at(a, i), limit)
		for b := range z.n {
			out.bound[a*z.n+b] = min(z.at(a, b), plus(through, z.at(j, b)))
		}
	}
	return out
}

func (z zone) atLeast(i, j int, limit int64) zone { return z.atMost(j, i, -limit) }

// delayed returns z with the next scan from least to most later.
func (z zone) delayed(least, most int64) zone {
	out := zone{z.n, slices.Clone(z.bound)}
	for j := range z.n {
		if j != next {
			out.bound[next*z.n+j], out.bound[j*z.n+next] = plus(z.at(next, j), most), plus(z.at(j, next), -least)
		}
	}
	return out
}

// pick returns the zone whose coordinate i is z's coordinate from[i].
func (z zone) pick(from []int) zone {
	if z.empty() {
		return z
	}
	out := zone{len(from), make([]int64, 0, len(from)*len(from))}
	for _, i := range from {
		for _, j := range from {
			out.bound = append(out.bound, z.at(i, j))
		}
	}
	return out
}

// within reports whether each point of z is in other, which is not empty.
func (z zone) within(other zone) bool {
	for k, b := range z.bound {
		if b > other.bound[k] {
			return false
		}
	}
	return true
}

// union returns the points of two zones, if those are a zone.
func union(a, b zone) (zone, bool) {
	for i := range a.n {
		for j := range a.n {
			if plus(a.at(i, j), b.at(j, i)) < -1 {
				return zone{}, false // there is a gap between them
			}
		}
	}
	hull := zone{a.n, make([]int64, len(a.bound))}
	for k := range hull.bound {
		hull.bound[k] = max(a.bound[k], b.bound[k])
	}
	for k, limit := range a.bound {
		if limit < hull.bound[k] && !hull.atLeast(k/a.n, k%a.n, limit+1).within(b) {
			return zone{}, false
		}
	}
	return hull, true
}
