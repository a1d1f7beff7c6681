package observe

import (
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// timing says what the coordinates of a zone count. Under a fixed cycle they are
// numbers of scans, and scan k is at k times the gap plus the phase, so that any
// number of further scans is a zone. Otherwise they are nanoseconds.
type timing struct {
	unit        int64 // in nanoseconds
	least, most int64 // the gap between scans
	// leap is the length from which every longer one is a sum of gaps.
	leap int64
}

func newTiming(c ir.Cycle) timing {
	least, most := int64(c.Min), int64(c.Max)
	switch {
	case c.Any():
		return timing{unit: 1, least: 1, most: unbounded}
	case c.Fixed():
		return timing{unit: most, least: 1, most: 1}
	}
	t := timing{unit: 1, least: least, most: most, leap: unbounded}
	// The sums of k and of k+1 gaps touch once k*most + 1 >= (k+1)*least.
	if k := (most - 2) / (most - least); k < unbounded/least {
		t.leap = k * least
	}
	return t
}

// units returns the least number of units that lasts for a positive time.
func (t timing) units(d ir.Value) int64 { return min((int64(d)-1)/t.unit+1, unbounded) }

// piece is a zone, with the last value of next that is not after some time.
type piece struct {
	zone
	last int64
}

// cut divides z by which scans can lie at or before a time.
func (t timing) cut(z zone, at time.Duration) (pieces []piece) {
	scans, rest := int64(at)/t.unit, int64(at)%t.unit
	if rest < 0 {
		scans, rest = scans-1, rest+t.unit
	}
	for _, p := range [...]piece{{z.atMost(phase, zero, rest), scans}, {z.atLeast(phase, zero, rest+1), scans - 1}} {
		if !p.empty() {
			pieces = append(pieces, p)
		}
	}
	return pieces
}

// first returns the zones in which the next scan is after earliest and no later
// than latest. Some may be empty.
func (t timing) first(earliest, latest time.Duration) (zones []zone) {
	for _, from := range t.cut(everything().atLeast(phase, zero, 0).atMost(phase, zero, t.unit-1), earliest) {
		for _, to := range t.cut(from.atLeast(next, zero, from.last+1), latest) {
			zones = append(zones, to.atMost(next, zero, to.last))
		}
	}
	return zones
}
