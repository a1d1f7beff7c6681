package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/zone"
)

// liveness decides E[], A<> and -->, which all ask for a maximal path that
// keeps to a predicate: from the start, or from a state with a premise.
//
// The LU abstraction is exact for infinite paths (Li, "Checking Timed Büchi
// Automata Emptiness Using LU-Abstractions", 2009) and for waiting for ever. It
// can add time locks, but with subsumption by inclusion it loses none. So it is
// tried first, and only a path that cannot be timed sends the search to the
// abstraction by greatest constants, which is exact for all three.
func (j *job) liveness(q *ta.Query) Answer {
	p := plan{query: q}
	switch q.Kind {
	case ta.PossiblyStays:
		p.stay = j.predicate(q.P, q)
	case ta.Eventually:
		p.stay = j.predicate(not(q.P), q)
	default:
		p.premise, p.stay = j.predicate(q.P, q), j.predicate(not(q.Q), q)
	}
	coarse := !j.NoLU && !p.testsDeadlock()
	a := j.findStaying(p, coarse)
	if coarse && errors.Is(a.Err, errUntimable) {
		j.stats.Stored = 0
		a = j.findStaying(p, false)
	}
	a.Holds = a.Holds == (q.Kind == ta.PossiblyStays)
	return a
}

func (j *job) findStaying(p plan, coarse bool) Answer {
	outer := j.graphOf(coarse, p.watch())
	outer.simulate = outer.simulate && !coarse
	d := &depthFirst{store: outer.within(p.stay).newStore(), onPath: map[ts.State][]*node{}, plan: p}
	var found bool
	var err error
	if p.premise == nil {
		var roots []*node
		if roots, err = d.roots(); err == nil {
			found, err = d.run(roots)
		}
	} else {
		found, err = outer.visitWhere(p.premise, func(n *node, z *dbm.DBM) (bool, error) {
			starts, err := d.enter(nil, node{state: n.state, parent: n, depth: n.depth + 1}, z)
			if err != nil {
				return false, err
			}
			return d.run(starts)
		})
	}
	if !found {
		return j.failure(p.query, d.blame(err))
	}
	return j.confirm(d.plan)
}

// depthFirst looks for a cycle or the end of a maximal path. A node that a
// finished one subsumes leads to neither. A node that subsumes one on the path
// to it closes a cycle, since the same moves can be made again (Laarman, Olesen,
// Dalsgaard, Larsen and van de Pol, "Multi-core Emptiness Checking of Timed
// Büchi Automata Using Inclusion Abstraction", 2013).
type depthFirst struct {
	*store // the finished nodes
	onPath map[ts.State][]*node
	plan   plan // completed once a path has been found
}

// run reports whether a maximal path starts at one of the nodes.
func (d *depthFirst) run(nodes []*node) (found bool, err error) {
	type frame struct {
		*node
		pending []*node
	}
	stack := []frame{{pending: nodes}}
	for {
		top := &stack[len(stack)-1]
		if len(top.pending) == 0 {
			if top.node == nil {
				return false, nil
			}
			d.finish(top.node)
			stack = stack[:len(stack)-1]
			continue
		}
		n := top.pending[0]
		if top.pending = top.pending[1:]; d.subsumes(n) {
			continue
		}
		d.onPath[n.state] = append(d.onPath[n.state], n)
		d.stats.Stored++
		next, found, err := d.expand(n)
		if found || err != nil {
			return found, err
		}
		stack = append(stack, frame{n, next})
	}
}

func (d *depthFirst) finish(n *node) {
	if same := d.onPath[n.state]; len(same) > 1 {
		d.onPath[n.state] = same[:len(same)-1]
	} else {
		delete(d.onPath, n.state)
	}
	d.stats.Stored--
	n.parent, n.moves = nil, nil
	d.add(n)
}

// expand returns the successors of n, unless a maximal path ends or closes there.
func (d *depthFirst) expand(n *node) (next []*node, found bool, err error) {
	z := d.open(n)
	// Taking away what leads to a transition spares most nodes the exact test.
	stuck, rewind := zone.Of(z), d.rewind(n.state)
	next, err = d.successors(n, z, func(step *ts.Step) {
		if !stuck.IsEmpty() {
			d.scratch.Set(step.Enabled())
			rewind(&d.scratch)
			stuck.Remove(&d.scratch)
		}
	})
	if err != nil {
		return nil, false, err
	}
	if !stuck.IsEmpty() || d.waitsForever(n.state) {
		ends, err := d.endings(d.stay, n.state, z)
		if err != nil {
			return nil, false, d.failed(n, err)
		}
		if !ends.IsEmpty() {
			d.plan.path, d.plan.end = n.path(), halts
			return nil, true, nil
		}
	}
	for _, m := range next {
		for _, earlier := range slices.Backward(d.onPath[m.state]) {
			if m.zone.Includes(earlier.zone) {
				d.plan.path, d.plan.end, d.plan.loop = m.path(), loops, int(earlier.depth)
				return nil, true, nil
			}
		}
	}
	return next, false, nil
}

// response decides p --> q within T. The last clock is started where p holds,
// and the query fails if it can pass T with q false until then. That is plain
// reachability, for which the LU abstraction is exact.
func (j *job) response(q *ta.Query) Answer {
	clock := len(j.net.Clocks) - 1
	late := ta.Compare(clock, ta.Gt, ta.Int(q.Within))
	p := plan{
		query: q, started: clock,
		premise: j.predicate(q.P, q), stay: j.predicate(ta.Apply(ta.Or, not(q.Q), late), q), goal: j.predicate(late, q),
	}
	outer := j.graphOf(!p.testsDeadlock(), p.watch())
	inner := outer.within(p.stay).newSearch()
	outer.forget = clock
	found, err := outer.visitWhere(p.premise, func(n *node, z *dbm.DBM) (bool, error) {
		z.Reset(clock, 0)
		starts, err := inner.enter(nil, node{state: n.state, parent: n, depth: n.depth + 1}, z)
		if err != nil {
			return false, err
		}
		return inner.run(starts, func(n *node, z *dbm.DBM) (bool, error) {
			if z.At(clock, 0) <= dbm.LE(int64(q.Within)) {
				return false, nil
			}
			p.path = n.path()
			return true, nil
		})
	})
	if found {
		a := j.confirm(p)
		a.Holds = false
		return a
	}
	if err = inner.blame(err); err != nil {
		return j.failure(q, err)
	}
	return Answer{Holds: true, Warnings: j.stoppedTime(q)}
}

// stoppedTime warns if a deadline is kept only because time can stop before it.
func (j *job) stoppedTime(q *ta.Query) []string {
	stored := j.stats.Stored
	j.stats.Stored = 0
	unbounded := *q
	unbounded.Kind = ta.LeadsTo
	a := j.liveness(&unbounded)
	j.stats.Stored = max(stored, j.stats.Stored)
	if a.Err != nil || a.Holds {
		return nil
	}
	return []string{fmt.Sprintf("there is a path on which the response never comes, but time stops on it "+
		"before %d has passed; the query without its deadline fails, and shows that path", q.Within)}
}
