package verify

import (
	"errors"
	"math/big"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// optimum is the best that has been seen of an item. An infimum is kept as the
// supremum of the negated item, so a greater bound is always better.
type optimum struct {
	bound dbm.Bound
	seen  bool        // whether any state has satisfied the predicate
	path  *reach.Path // to a state that attains bound, once that is known
}

// offer reports whether bound is the best so far.
func (o *optimum) offer(bound dbm.Bound) bool {
	if o.seen && bound <= o.bound {
		return false
	}
	o.bound, o.seen = bound, true
	return true
}

// gauge gives the best bound on an item in a zone.
type gauge func(ts.State, *dbm.DBM) (dbm.Bound, error)

// survey finds the optimum over the states with p.goal. It stops, with a path,
// at one that is at least enough.
func (j *job) survey(p plan, w ts.Watch, g gauge, enough dbm.Bound) (best optimum, err error) {
	best.path, err = j.scan(p.goal, w, !p.testsDeadlock(), func(s ts.State, z *dbm.DBM) (bool, error) {
		bound, err := g(s, z)
		return err == nil && best.offer(bound) && bound >= enough, err
	})
	return best, err
}

// locate searches again, for a path to an optimum that has none yet.
func (j *job) locate(p plan, w ts.Watch, g gauge, best optimum) (optimum, error) {
	if !best.seen || best.path != nil {
		return best, nil
	}
	return j.survey(p, w, g, best.bound)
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
			if a = (Answer{Holds: integers[i].seen, Optima: []dbm.Bound{integers[i].bound}}); i == 0 {
				a = j.confirmInteger(p, item, integers[i])
			}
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

// eachInteger shows visit the values of the integer items in the states with
// p.goal. Every abstraction keeps the discrete states, and so these values.
func (j *job) eachInteger(p plan, visit func(item int, value int32)) error {
	integers := make([]*ts.Integer, len(p.query.Items))
	for i, item := range p.query.Items {
		if item.Clock == nil {
			integers[i] = j.sys.Integer(item.Expr, p.query.Cells)
		}
	}
	_, err := j.scan(p.goal, ts.Watch{}, !p.testsDeadlock(), func(s ts.State, _ *dbm.DBM) (bool, error) {
		for i, integer := range integers {
			if integer == nil {
				continue
			}
			v, err := j.x.Value(integer, s)
			if err != nil {
				return false, err
			}
			visit(i, v)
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
	return best, j.eachInteger(p, func(item int, v int32) { best[item].offer(signed(p.query, v)) })
}

func (j *job) confirmInteger(p plan, item ta.Item, best optimum) Answer {
	integer := j.sys.Integer(item.Expr, p.query.Cells)
	best, err := j.locate(p, ts.Watch{}, func(s ts.State, _ *dbm.DBM) (dbm.Bound, error) {
		v, err := j.x.Value(integer, s)
		return signed(p.query, v), err
	}, best)
	if err != nil {
		return j.failure(p.query, err)
	}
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
	if !best.seen {
		return Answer{}
	}
	if best.path == nil {
		return j.unconfirmed(errors.New("a second search does not find it"))
	}
	p.path = *best.path
	a := j.confirm(p)
	if a.Err == nil && !attains(a.Witness.last()) {
		return j.unconfirmed(errors.New("it does not attain the optimum"))
	}
	a.Optima = []dbm.Bound{best.bound}
	return a
}
