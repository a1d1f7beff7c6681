package search

import "math"

// bound is an upper bound on a difference of clocks, in nanoseconds. The lesser
// of two is the tighter. It is like a dbm.Bound, whose constants would end at 78 h.
type bound int64

const (
	unbounded  bound = math.MaxInt64
	atMostZero bound = 1

	// forever is longer than any run.
	forever = 1 << 62
)

func atMost(c int64) bound { return bound(2*c + 1) }

func below(c int64) bound { return bound(2 * c) }

func (b bound) constant() int64 { return int64(b >> 1) }

// plus returns the bound on the sum of two differences.
func (b bound) plus(o bound) bound {
	if b == unbounded || o == unbounded {
		return unbounded
	}
	return b + o - (b|o)&1
}

// opposite returns the bound on y-x that holds just where the bound b on x-y does
// not. tick is the grain of time, or 0 if it is dense.
func (b bound) opposite(tick int64) bound {
	if tick != 0 {
		return atMost(-b.constant() - tick)
	}
	return 1 - b
}

// greatest returns the greatest integer that keeps b.
func (b bound) greatest() int64 {
	if b == unbounded {
		return forever
	}
	return (b - 1).constant()
}

// span is an interval of durations d, as the bounds on -d and on d.
type span struct{ least, most bound }
