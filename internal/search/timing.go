package search

import (
	"slices"

	"github.com/tempozone/tempozone/internal/bdd"
	"github.com/tempozone/tempozone/internal/ir"
)

// timing is the cycle, as the search uses it.
type timing struct {
	cycle ir.Cycle
	gap   span
	tick  int64 // the fixed cycle, or 0
}

func newTiming(c ir.Cycle) timing {
	t := timing{cycle: c, gap: span{atMost(-int64(c.Min)), atMost(int64(c.Max))}}
	switch {
	case c.Any():
		t.gap = span{below(0), unbounded}
	case c.Fixed():
		t.tick = int64(c.Max)
	}
	return t
}

// wait returns the time from the first to the last scan of a long stretch of
// scans, whose number is a multiple of period. In a range, n gaps take n·Min to
// n·Max, which leaves holes while n is small: the result starts after the last
// hole, and ok is false if that is out of reach. With a fixed cycle, only every
// period-th tick of the result can occur.
func (t timing) wait(period int) (s span, ok bool) {
	p, least, slack := int64(period), int64(t.cycle.Min), int64(t.cycle.Max-t.cycle.Min)
	gaps := int64(0)
	if slack > 0 {
		gaps = ceilDiv(p*least, slack)
	}
	if gaps += modulo(-1-gaps, p); gaps > maxTime/least {
		return span{}, false
	}
	return span{atMost(-gaps * least), unbounded}, true
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }

func lcm(a, b int64) int64 {
	x, y := a, b
	for y != 0 {
		x, y = y, x%y
	}
	return a / x * b
}

// maxPeriod is the longest pattern of scans that a search jumps over as a whole.
const maxPeriod = 256

// lookahead returns the longest period to look for after so many single steps
// that may be part of a wait. Looking only when their number has doubled keeps
// the cost within that of the steps.
func lookahead(steps int) int {
	if steps < 4 || steps&(steps-1) != 0 {
		return 0
	}
	return min(steps, maxPeriod)
}

// cells splits z by the atoms of its clocks. It visits each part with the limits
// that it keeps, and the values of the atoms as a cube.
func (md *model) cells(z *zone, visit func(part *zone, limits box, values bdd.Node)) {
	var split func(part *zone, row int, limits box, values bdd.Node)
	split = func(part *zone, row int, limits box, values bdd.Node) {
		if row == z.dim() {
			visit(part, slices.Clone(limits), values)
			return
		}
		atoms := md.clocks[z.clocks[row-1]].atoms
		for reached := range len(atoms) + 1 {
			var more box
			if reached > 0 {
				more = append(more, atoms[reached-1].reached)
			}
			if reached < len(atoms) {
				more = append(more, atoms[reached].pending)
			}
			if inner := md.narrow(part, more...); inner != nil {
				cube := values
				for i, a := range atoms {
					cube = md.And(cube, md.literal(a.variable, i < reached))
				}
				split(inner, row+1, append(limits, more...), cube)
			}
		}
	}
	split(z, 1, nil, bdd.True)
}

// narrow is z.within, but counts as work, and makes no copy if z is on one side
// of the limits.
func (md *model) narrow(z *zone, limits ...limit) *zone {
	for _, l := range limits {
		i, j := 0, z.row(l.clock)
		if l.upper {
			i, j = j, i
		}
		switch held := i != j; {
		case held && l.bound.plus(z.at(j, i)) < atMostZero:
			return nil
		case !held || l.bound < z.at(i, j):
			md.Spend(4 + len(z.bounds)/8)
			return z.within(limits...)
		}
	}
	return z
}
