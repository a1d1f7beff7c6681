package verify

import (
	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/ta"
)

// rankOf orders the lower bounds of a clock, given as bounds on its negation:
// "x >= 2" has rank 4, and "x > 2" rank 5.
func rankOf(low dbm.Bound) int64 {
	rank := -2 * low.Constant()
	if low.Strict() {
		rank++
	}
	return rank
}

// never is the time to what cannot be reached.
const never = 4 * farthest

// estimate bounds from below the value that a clock has when a goal is reached.
//
// The goal may show that a process has still to take one of certain edges: those
// into a location that it names, or those that raise a counter which the others
// cannot raise far enough. The least time that the process needs for this, by its
// own guards alone, is a lower bound on the time for the network.
type estimate struct {
	clock  int
	duties []duty
}

// estimateOf returns nil if the clock is ever set, as it can then fall.
func (j *job) estimateOf(goal *ta.Expr, clock int) *estimate {
	a := analyse(j.net)
	if a.set[clock] {
		return nil
	}
	e := &estimate{clock: clock}
	if !j.NoEstimate {
		for _, conjunct := range conjuncts(goal) {
			e.duties = append(e.duties, a.duties(conjunct)...)
		}
	}
	return e
}

// rank returns the least rank that the clock can have once a node has led to the goal.
func (e *estimate) rank(locations, cells []int32, z *alu.View) int64 {
	rank := rankOf(z.Bound(0, e.clock))
	for _, d := range e.duties {
		if d.pending(locations, cells) {
			rank = max(rank, d.route.earliest(locations[d.process], z, e.clock))
		}
	}
	return rank
}

// duty is something that a process must do before the goal can hold.
type duty struct {
	process int
	pending func(locations, cells []int32) bool
	route   route
}

// route lists, for each location of a process, the ways to carry out a duty.
type route [][]way

// way is an edge, with the time that the duty takes once the edge has been taken.
type way struct {
	waits []wait
	rest  int64
}

// wait is a guard "clock >= least" on a clock that is only ever set to zero.
type wait struct {
	clock int
	least int64
}

// earliest returns the rank that the clock has, at least, when the duty is done.
func (r route) earliest(location int32, z *alu.View, clock int) int64 {
	best := int64(2 * never)
	for _, w := range r[location] {
		start := rankOf(z.Bound(0, clock))
		for _, wait := range w.waits {
			if ahead := z.Bound(wait.clock, clock); ahead != dbm.Infinity {
				start = max(start, rankOf(ahead)+2*wait.least)
			}
		}
		best = min(best, start+2*w.rest)
	}
	return best
}
