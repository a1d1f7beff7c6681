package loop

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// maxProbes is the most zones in which a trap is looked for.
const maxProbes = 200_000

// checkTime holds if time can always go on, and fails with a run after which it cannot.
func (l *Loop) checkTime(ctx context.Context, o Options) (r ctl.Result) {
	if !mayHoldTime(l.plant) {
		r.Verdict = ctl.Holds
		return r
	}
	q := l.newQuery()
	q.Text, q.P = "time can always go on", ta.Int(1)
	return l.work(ctx, q, o, func(j *job, _ *Query) {
		if j.findLock(); j.result.Verdict == ctl.Holds {
			j.findTrap()
		}
	})
}

// findLock looks for a deadlock. Since a PLC always has a next scan, that is a state
// in which time cannot go on.
func (j *job) findLock() {
	q := &ta.Query{Kind: ta.Always, Text: j.query.Text, P: ta.Apply(ta.Not, &ta.Expr{Op: ta.Deadlock})}
	if j.sleeps() {
		if a := j.search(j.close(true), q); a.Witness == nil {
			j.record(a)
			return
		}
	}
	j.showStop(j.close(false), q, "the plant stops time, so that nothing can happen after this run: "+
		"an invariant, or an urgent or committed location, holds time back, and no edge leads on")
}

// showStop checks a query that fails where time stops.
func (j *job) showStop(exact *closed, q *ta.Query, message string) {
	a := j.search(exact, q)
	if j.record(a); j.result.Verdict == ctl.Fails {
		j.result.Message = message
		j.confirm(exact, a.Witness)
	}
}

// findTrap looks for a state from which the loop can move for ever, while time cannot.
func (j *job) findTrap() {
	if j.sleeps() {
		if trap, err := findTrap(j.ctx, j.close(true).net); trap == nil && err == nil {
			return
		}
	}
	exact := j.close(false)
	switch trap, err := findTrap(j.ctx, exact.net); {
	case err != nil:
		j.withdraw(err.Error())
	case trap != nil:
		j.showStop(exact, &ta.Query{Kind: ta.Always, Text: j.query.Text, P: ta.Apply(ta.Not, trap)},
			"the plant stops time: after this run it can take edges for ever, but none that lets time go on")
	}
}

// symbolic is a state of a zone graph.
type symbolic struct {
	state ts.State
	zone  *dbm.DBM
}

// visited is a set of zones for each discrete state.
type visited map[ts.State][]*dbm.DBM

// add reports whether s has points that are new.
func (v visited) add(s symbolic) bool {
	if slices.ContainsFunc(v[s.state], func(z *dbm.DBM) bool { return z.Includes(s.zone) }) {
		return false
	}
	v[s.state] = append(slices.DeleteFunc(v[s.state], s.zone.Includes), s.zone)
	return true
}

// prober tries whether a tick can pass from the corners of zones.
type prober struct {
	net *ta.Network
	x   *ts.Explorer
	// stopwatch is a clock that the network does not use.
	stopwatch int
}

// findTrap returns a predicate of a reachable state from which not even a tick can pass,
// or nil. In each zone it tries the earliest point, and the earliest at which each
// clock is as late as it can be.
func findTrap(ctx context.Context, net *ta.Network) (*ta.Expr, error) {
	n := *net
	n.Clocks = slices.Clip(n.Clocks)
	p := prober{net: &n, stopwatch: addClock(&n, "#stopwatch")}
	system, err := ts.Compile(&n)
	if err != nil {
		return nil, err
	}
	p.x = system.Explorer(ctx)
	initial, err := p.x.Initial()
	if err != nil {
		return nil, err
	}
	abstraction, seen := system.Abstraction(ts.Max, ts.Watch{}), visited{}
	var queue []symbolic
	push := func(s symbolic) {
		for _, z := range p.x.Abstract(abstraction, s.state, s.zone) {
			z = z.Clone()
			if z.Free(p.stopwatch); seen.add(symbolic{s.state, z}) {
				queue = append(queue, symbolic{s.state, z})
			}
		}
	}
	for _, s := range initial {
		push(p.delayed(s, dbm.Zero(p.stopwatch)))
	}
	for probes := 0; len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		if !slices.Contains(seen[s.state], s.zone) {
			continue
		}
		trap := p.probe(s)
		switch probes++; {
		case ctx.Err() != nil:
			return nil, errors.New(budget.Why(ctx))
		case trap != nil:
			return trap, nil
		case probes > maxProbes:
			return nil, fmt.Errorf("it has no time lock, but endless moves in no time were looked for in only %d zones", maxProbes)
		}
		for _, next := range p.successors(s) {
			push(next)
		}
	}
	return nil, nil
}

func (p prober) delayed(s ts.State, z *dbm.DBM) symbolic {
	z = z.Clone()
	p.x.Delay(s, z)
	return symbolic{s, z}
}

func (p prober) successors(s symbolic) (next []symbolic) {
	// The only error is the end of the context, which findTrap looks for.
	_ = p.x.Steps(s.state, s.zone, func(step *ts.Step) bool {
		if step.Fault == nil {
			next = append(next, symbolic{step.Target, step.Zone.Clone()})
		}
		return true
	})
	return mapped(next, func(s symbolic) symbolic { return p.delayed(s.state, s.zone) })
}

// probe returns a predicate of a corner of s that is trapped, or nil.
func (p prober) probe(s symbolic) *ta.Expr {
	var tried []*dbm.DBM
	for late := range p.stopwatch {
		limit := s.zone.At(late, 0)
		if limit == dbm.Infinity {
			continue
		}
		corner := s.zone.Clone()
		pin(corner, late, 0)
		for x := 1; x < p.stopwatch; x++ {
			pin(corner, 0, x)
		}
		if corner.Reset(p.stopwatch, 0); slices.ContainsFunc(tried, corner.Equal) {
			continue
		}
		if tried = append(tried, corner); !p.ticks(p.delayed(s.state, corner)) {
			return p.describe(s.state, late, limit)
		}
	}
	return nil
}

// pin keeps the points of z in which x - y is greatest, or within 1 of a strict bound.
func pin(z *dbm.DBM, x, y int) {
	bound := z.At(x, y)
	least := dbm.LE(-bound.Constant())
	if bound.Strict() {
		least = dbm.LT(1 - bound.Constant())
	}
	z.Constrain(dbm.Constraint{I: y, J: x, Bound: least})
}

// ticks reports whether the stopwatch can reach 1 from some point of s.
func (p prober) ticks(s symbolic) bool {
	seen, passed := visited{}, func(s symbolic) bool { return s.zone.At(p.stopwatch, 0) >= dbm.LE(1) }
	if passed(s) {
		return true
	}
	for queue, steps := []symbolic{s}, 0; len(queue) > 0; queue, steps = queue[1:], steps+1 {
		next := p.successors(queue[0])
		if slices.ContainsFunc(next, passed) || steps > maxProbes {
			return true
		}
		queue = append(queue, slices.DeleteFunc(next, func(s symbolic) bool { return !seen.add(s) })...)
	}
	return false
}

// describe returns the predicate of a discrete state with a clock at its limit.
func (p prober) describe(s ts.State, late int, limit dbm.Bound) *ta.Expr {
	locations, cells := p.x.Decode(s)
	var parts []*ta.Expr
	for process, l := range locations {
		parts = append(parts, &ta.Expr{Op: ta.At, Process: process, Value: l})
	}
	for i, c := range p.net.Cells {
		if c.Storage == ta.Stored {
			parts = append(parts, is(i, ta.Eq, int(cells[i])))
		}
	}
	switch bound := int(limit.Constant()); {
	case late > 0 && limit.Strict():
		parts = append(parts, ta.Compare(late, ta.Gt, number(bound-1)))
	case late > 0:
		parts = append(parts, ta.Compare(late, ta.Ge, number(bound)))
	}
	return all(parts...)
}
