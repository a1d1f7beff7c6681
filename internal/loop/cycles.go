package loop

import (
	"context"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ts"
)

// The functions of this file find the arcs of a skeleton that a run may take again and
// again. They may keep an arc that no run takes so, but drop none that one does. Once
// their context has ended they only drop less.

func (a *action) sets(clock int) bool {
	return slices.ContainsFunc(a.resets, func(r ts.Reset) bool { return r.Clock == clock })
}

// setsAboveZero reports whether a may leave a clock that it sets above 0.
func (a *action) setsAboveZero(clock int) bool {
	return slices.ContainsFunc(a.resets, func(r ts.Reset) bool { return r.Clock == clock && (r.From != 0 || r.Offset != 0) })
}

// awaits reports whether a needs a clock to be at least 1.
func (a *action) awaits(clock int) bool { return a.enabled.At(0, clock) <= dbm.LE(-1) }

// bounds reports whether a needs a clock to be below some constant.
func (a *action) bounds(clock int) bool { return a.enabled.At(clock, 0) != dbm.Infinity }

func without(arcs []arc, drop func(arc) bool) []arc {
	return slices.DeleteFunc(slices.Clone(arcs), drop)
}

// zeno returns the arcs that may recur while time converges. One that awaits a clock
// does not, if that is set to 0 each time round.
func (k *skeleton) zeno(ctx context.Context, arcs []arc) []arc {
	return k.prune(ctx, arcs, func(arcs []arc, _ []int32, x int) func(arc) bool {
		if !slices.ContainsFunc(arcs, func(a arc) bool { return a.awaits(x) }) ||
			slices.ContainsFunc(arcs, func(a arc) bool { return a.setsAboveZero(x) }) {
			return func(arc) bool { return false }
		}
		part := k.components(without(arcs, func(a arc) bool { return a.sets(x) }))
		return func(a arc) bool { return a.awaits(x) && (a.sets(x) || part[a.from] != part[a.to]) }
	})
}

// lasting returns the arcs that may recur while time diverges. One that bounds a clock
// does not, if no cycle through it sets that clock.
func (k *skeleton) lasting(ctx context.Context, arcs []arc) []arc {
	return k.prune(ctx, arcs, func(arcs []arc, part []int32, x int) func(arc) bool {
		set := make([]bool, len(part))
		for _, a := range arcs {
			set[part[a.from]] = set[part[a.from]] || a.sets(x)
		}
		return func(a arc) bool { return a.bounds(x) && !set[part[a.from]] }
	})
}

// prune drops the arcs that are on no cycle, and those that a rule drops for some
// clock, until no more can go. The rule is given the component of each state.
func (k *skeleton) prune(ctx context.Context, arcs []arc, rule func(arcs []arc, part []int32, clock int) func(arc) bool) []arc {
	for before := 0; len(arcs) != before && len(arcs) > 0 && ctx.Err() == nil; {
		part := k.components(arcs)
		before, arcs = len(arcs), without(arcs, func(a arc) bool { return part[a.from] != part[a.to] })
		for x := 1; x < k.stopwatch() && ctx.Err() == nil; x++ {
			arcs = slices.DeleteFunc(arcs, rule(arcs, part, x))
		}
	}
	return arcs
}

// components gives each state one state of its strongly connected component, by
// Tarjan's algorithm.
func (k *skeleton) components(arcs []arc) []int32 {
	const open = -1
	type frame struct {
		state, low int32
		pending    []arc
	}
	part, number := slices.Repeat([]int32{open}, len(k.states)), make([]int32, len(k.states))
	var path []frame
	var stack []int32
	count := int32(0)
	enter := func(s int32) {
		count++
		number[s], stack, path = count, append(stack, s), append(path, frame{s, count, leaving(arcs, s)})
	}
	for root := range int32(len(k.states)) {
		if number[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			if len(top.pending) > 0 {
				to := top.pending[0].to
				if top.pending = top.pending[1:]; number[to] == 0 {
					enter(to)
				} else if part[to] == open {
					top.low = min(top.low, number[to])
				}
				continue
			}
			if path = path[:len(path)-1]; top.low < number[top.state] {
				path[len(path)-1].low = min(path[len(path)-1].low, top.low)
				continue
			}
			for part[top.state] == open {
				part[stack[len(stack)-1]], stack = top.state, stack[:len(stack)-1]
			}
		}
	}
	return part
}
