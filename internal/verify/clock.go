package verify

import (
	"fmt"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// A clock is measured exactly up to a horizon, which grows while it is passed.
const (
	horizonGrowth = 4
	farthest      = 1 << 40
)

var errTooFar = fmt.Errorf("the clock passes %d, which is as far as it can be measured", int64(farthest))

// infimum minimises a clock. The abstraction treats it as if it were compared
// with every upper bound up to the horizon. So its lower bounds are exact that
// far, and of two points the one where it is less subsumes the other.
func (j *job) infimum(p plan, clock int) Answer {
	if estimate := j.estimateOf(p.goal.expr, clock); estimate != nil {
		return j.soonest(p, clock, estimate)
	}
	low := func(_ ts.State, z *dbm.DBM) (dbm.Bound, error) { return z.At(0, clock), nil }
	for horizon := firstHorizon(j.net); horizon <= farthest; horizon *= horizonGrowth {
		w := ts.Watch{Upper: map[int]int64{clock: horizon}}
		best, err := j.survey(p, w, low, dbm.LE(0))
		if err == nil && best.seen && best.bound < dbm.LE(-horizon) {
			continue
		}
		if err == nil {
			best, err = j.locate(p, w, low, best)
		}
		if err != nil {
			return j.failure(p.query, err)
		}
		return j.confirmClock(p, 0, clock, best)
	}
	return Answer{Err: errTooFar}
}

// soonest is infimum for a clock that is never set, and so cannot fall along a
// path. Nodes are taken in the order of the least value that they can lead to
// (A*), until none can improve on the best. The horizon can be the farthest at
// once: subsumption by a lesser value allows no infinite descent.
func (j *job) soonest(p plan, clock int, e *estimate) Answer {
	w := p.watch()
	w.Upper = map[int]int64{clock: farthest}
	g := j.graphOf(!p.testsDeadlock(), w, nil)
	var best optimum
	roots, err := g.roots()
	if err == nil {
		_, err = g.newSearch(e).run(roots, func(n *node) (bool, error) {
			err := g.improve(&best, p.goal, clock)
			return best.seen && n.rank >= rankOf(best.bound), err
		})
	}
	j.settle()
	if err == nil && best.seen && best.bound < dbm.LE(-farthest) {
		err = errTooFar
	}
	if err = g.blame(err); err != nil {
		return j.failure(p.query, err)
	}
	return j.confirmClock(p, 0, clock, best)
}

// improve offers the least value of a clock where goal holds in the open node.
func (g *graph) improve(best *optimum, goal *predicate, clock int) error {
	if ok, err := g.mayHold(goal); !ok {
		return err
	}
	parts, err := g.x.Where(goal.Predicate, g.open.state, g.points(false))
	if err != nil {
		return g.failed(g.open, err)
	}
	for _, part := range parts.Zones() {
		if best.offer(part.At(0, clock)) {
			best.path = new(g.open.path())
		}
	}
	return nil
}

// supremum maximises a clock. The abstraction treats it as if it were compared
// with every lower bound up to the horizon. So its upper bounds are exact that
// far, and of two points the one where it is greater subsumes the other. If it
// passes the horizon, either that run shows it to be unbounded, or the horizon
// moves. A long enough run does show it, since there are only so many regions.
func (j *job) supremum(p plan, clock int) Answer {
	high := func(_ ts.State, z *dbm.DBM) (dbm.Bound, error) { return z.At(clock, 0), nil }
	for horizon := firstHorizon(j.net); horizon <= farthest; horizon *= horizonGrowth {
		w, beyond := ts.Watch{Lower: map[int]int64{clock: horizon}}, dbm.LT(horizon+1)
		best, err := j.survey(p, w, high, beyond)
		if err == nil {
			best, err = j.locate(p, w, high, best)
		}
		if err != nil {
			return j.failure(p.query, err)
		}
		best.bound = min(best.bound, beyond)
		a := j.confirmClock(p, clock, 0, best)
		if a.Err != nil || !a.Holds || best.bound < beyond {
			return a
		}
		// The same moves may allow one delay that passes every horizon.
		best.bound = dbm.LE(2 * farthest)
		if j.stretches(p, clock, a.Witness) || j.stretches(p, clock, j.confirmClock(p, clock, 0, best).Witness) {
			a.Optima[0] = dbm.Infinity
			return a
		}
	}
	return Answer{Err: errTooFar}
}

func (j *job) stretches(p plan, clock int, w *Witness) bool {
	if w == nil {
		return false
	}
	ok, err := j.machine(p.query).Stretches(w.Run, concrete.Claim{Goal: p.goal.expr}, clock)
	return ok && err == nil
}

// firstHorizon is above the constants that clocks are plainly compared with.
func firstHorizon(net *ta.Network) int64 {
	horizon := int64(4)
	note := func(e *ta.Expr) {
		if e.Op == ta.ClockCmp && e.Args[0].Op == ta.Const {
			horizon = max(horizon, 2*int64(e.Args[0].Value))
		}
	}
	for _, p := range net.Processes {
		p.Visit(note)
	}
	return horizon
}
