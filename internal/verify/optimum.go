package verify

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// farthest is the greatest value of a clock that is measured.
const farthest = 1 << 40

var errTooFar = fmt.Errorf("the clock passes %d, which is as far as it can be measured", int64(farthest))

// optimum is the best that has been seen of an item. An infimum is kept as the
// supremum of the negated item, so a greater bound is always better.
type optimum struct {
	bound dbm.Bound
	at    *node // nil until a state has satisfied the predicate
}

func (o *optimum) offer(bound dbm.Bound, n *node) {
	if o.at == nil || bound > o.bound {
		o.bound, o.at = bound, n
	}
}

// optimise decides a sup or inf query. The witness is that of the first item.
func (j *job) optimise(q *ta.Query) Answer {
	result := Answer{Holds: true}
	p := plan{query: q, goal: j.predicate(q.P, q)}
	var integers []optimum
	for i, item := range q.Items {
		var a Answer
		switch {
		case item.Clock == nil:
			if integers == nil {
				var err error
				if integers, err = j.bestIntegers(p); err != nil {
					return j.failure(q, err)
				}
			}
			a = j.confirmInteger(p, item, integers[i])
		case !item.Clock.Fixed():
			return Answer{Err: errChosenClock}
		case q.Kind == ta.Sup:
			a = j.supremum(p, item.Clock.Base)
		default:
			a = j.infimum(p, item.Clock.Base)
		}
		if a.Err != nil || !a.Holds {
			return a
		}
		if result.Optima = append(result.Optima, a.Optima...); i == 0 {
			result.Witness = a.Witness
		}
	}
	return result
}

var errChosenClock = &UnsupportedError{"a clock that is chosen by the value of a variable cannot be measured"}

// measuring returns a graph that keeps p.goal and what w names. No witness
// decides a search for an optimum, so the first model error ends it.
func (j *job) measuring(p plan, w ts.Watch) *graph {
	w.Predicates = p.watch().Predicates
	g := j.graphOf(!p.testsDeadlock(), w)
	g.patience, j.stats.Stored = 0, 0
	return g
}

// eachInteger shows visit the values of the integer items in the states with
// p.goal. Every abstraction keeps the discrete states, and so these values.
func (j *job) eachInteger(p plan, visit func(item int, value int32, n *node)) error {
	integers := make([]*ts.Integer, len(p.query.Items))
	for i, item := range p.query.Items {
		if item.Clock == nil {
			integers[i] = j.sys.Integer(item.Expr, p.query.Cells)
		}
	}
	_, err := j.measuring(p, ts.Watch{}).visitWhere(p.goal, func(n *node, _ *dbm.DBM) (bool, error) {
		for i, integer := range integers {
			if integer == nil {
				continue
			}
			v, err := j.x.Value(integer, n.state)
			if err != nil {
				return false, j.failed(n, err)
			}
			visit(i, v, n)
		}
		return false, nil
	})
	return err
}

func signed(q *ta.Query, v int32) dbm.Bound {
	if q.Kind == ta.Inf {
		return dbm.LE(-int64(v))
	}
	return dbm.LE(int64(v))
}

func (j *job) bestIntegers(p plan) ([]optimum, error) {
	best := make([]optimum, len(p.query.Items))
	return best, j.eachInteger(p, func(item int, v int32, n *node) { best[item].offer(signed(p.query, v), n) })
}

func (j *job) confirmInteger(p plan, item ta.Item, best optimum) Answer {
	return j.confirmOptimum(p, best, func(s concrete.State) bool {
		v, err := j.machine(p.query).Value(s, item.Expr)
		return err == nil && signed(p.query, v) == best.bound
	})
}

// confirmClock confirms that x - y reaches the bound of best or, if that is
// strict, comes within one of it. One of x and y is 0.
func (j *job) confirmClock(p plan, x, y int, best optimum) Answer {
	near := dbm.Constraint{I: y, J: x, Bound: dbm.LE(-best.bound.Constant())}
	if best.bound.Strict() {
		near.Bound = dbm.LT(1 - best.bound.Constant())
	}
	p.last = []dbm.Constraint{near}
	return j.confirmOptimum(p, best, func(s concrete.State) bool {
		return limit{big.NewRat(near.Bound.Constant(), 1), near.Bound.Strict()}.admits(difference(s.Clocks[y], s.Clocks[x]))
	})
}

func (j *job) confirmOptimum(p plan, best optimum, attains func(concrete.State) bool) Answer {
	if best.at == nil {
		return Answer{}
	}
	p.path = best.at.path()
	a := j.confirm(p)
	if a.Err == nil && !attains(a.Witness.last()) {
		return j.unconfirmed(errors.New("it does not attain the optimum"))
	}
	a.Optima = []dbm.Bound{best.bound}
	return a
}

// infimum minimises a clock. The abstraction treats it as if it were compared
// with every upper bound, so its lower bounds stay exact, and of two points the
// one where it is less subsumes the other. That order has no infinite descent.
//
// If the clock is never set, it cannot fall along a path. Nodes are then taken in
// the order of the least value that they can lead to (A*), until none can improve
// on the best.
func (j *job) infimum(p plan, clock int) Answer {
	var best optimum
	g := j.measuring(p, ts.Watch{Upper: map[int]int64{clock: farthest}})
	g.estimate = j.estimator(p.goal.expr, clock)
	note := g.where(p.goal, func(n *node, z *dbm.DBM) (bool, error) {
		best.offer(z.At(0, clock), n)
		return best.bound == dbm.LE(0), nil
	})
	_, err := g.visitAll(func(n *node, z *dbm.DBM) (bool, error) {
		if done, err := note(n, z); done || err != nil {
			return done, err
		}
		return g.estimate != nil && best.at != nil && n.rank >= rankOf(best.bound), nil
	})
	if err == nil && best.at != nil && best.bound < dbm.LE(-farthest) {
		err = errTooFar
	}
	if err != nil {
		return j.failure(p.query, err)
	}
	return j.confirmClock(p, 0, clock, best)
}

// supremum maximises a clock. The abstraction treats it as if it were compared
// with every lower bound up to a horizon, so its upper bounds are exact that far,
// and of two points the one where it is greater subsumes the other. If it passes
// the horizon, either that run shows that it is unbounded, or the horizon moves.
// A long enough run always shows it, since there are only so many regions.
func (j *job) supremum(p plan, clock int) Answer {
	for horizon := firstHorizon(j.net); horizon <= farthest; horizon *= horizonGrowth {
		var best optimum
		g := j.measuring(p, ts.Watch{Lower: map[int]int64{clock: horizon}})
		passed, err := g.visitWhere(p.goal, func(n *node, z *dbm.DBM) (bool, error) {
			best.offer(z.At(clock, 0), n)
			return best.bound > dbm.LE(horizon), nil
		})
		if err != nil {
			return j.failure(p.query, err)
		}
		if !passed {
			return j.confirmClock(p, clock, 0, best)
		}
		best.bound = dbm.LT(horizon + 1)
		a := j.confirmClock(p, clock, 0, best)
		if a.Err != nil {
			return a
		}
		if j.stretches(p, clock, a.Witness) || j.stretches(p, clock, j.longest(p, clock, best.at)) {
			a.Optima[0] = dbm.Infinity
			return a
		}
	}
	return Answer{Err: errTooFar}
}

const horizonGrowth = 4

// longest returns a run to n in which the clock passes every horizon, if there is one.
func (j *job) longest(p plan, clock int, n *node) *Witness {
	return j.confirmClock(p, clock, 0, optimum{dbm.LE(2 * farthest), n}).Witness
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
		for _, l := range p.Locations {
			walk(note, l.Invariant)
		}
		for _, e := range p.Edges {
			walk(note, e.Guard)
		}
	}
	return horizon
}
