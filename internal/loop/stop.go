package loop

import (
	"context"
	"errors"
	"slices"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/zone"
)

const stopsTime = "the plant stops time: after this run an invariant, or an urgent or committed location, holds time back, " +
	"and no edges lead to where it can go on, unless a PLC scans sooner than it has to"

// checkTime holds if time can diverge from every reachable state, though each PLC scans
// only once it must. Otherwise the plant rules out runs that the PLCs have, by a time
// lock, by endless moves in no time, or by forcing a scan, and it fails with a run to a
// state that is trapped so. It is exact.
func (l *Loop) checkTime(ctx context.Context, o Options) (r ctl.Result) {
	if !mayHoldTime(l.plant) {
		r.Verdict = ctl.Holds
		return r
	}
	q := l.newQuery()
	q.Kind, q.Text, q.P = ta.Always, "time can always go on", ta.Int(1)
	return l.work(ctx, q, o, func(j *job, _ *Query) {
		trap, err := j.findTrap(j.sleeps())
		if j.sleeps() && errors.As(err, new(*ts.Fault)) {
			trap, err = j.findTrap(false)
		}
		switch {
		case errors.As(err, new(*ts.Fault)):
			j.show(ta.Int(0), err.Error())
		case err != nil:
			j.withdraw(err.Error())
		case trap != nil:
			j.show(trap, stopsTime)
		default:
			j.result.Verdict = ctl.Holds
		}
	})
}

// show makes the result the run to a state that is known to be reachable, or to a model
// error.
func (j *job) show(goal *ta.Expr, message string) {
	exact := j.close(false)
	a := j.search(exact, &ta.Query{Kind: ta.Always, Text: j.query.Text, P: ta.Apply(ta.Not, goal)})
	switch j.record(a); j.result.Verdict {
	case ctl.Holds:
		j.withdraw("a second search does not confirm that " + message)
	case ctl.Fails:
		j.result.Message = message
	default:
	}
	if a.Witness != nil {
		j.confirm(exact, a)
	}
}

// findTrap returns a predicate of trapped states of which one can be reached, or nil if
// no such state can. The error is as for sweep.
func (j *job) findTrap(sleepy bool) (*ta.Expr, error) {
	k, err := j.skeleton(sleepy)
	if err != nil {
		return nil, err
	}
	traps := k.traps(j.ctx)
	if j.ctx.Err() != nil {
		return nil, errors.New(budget.Why(j.ctx))
	}
	if len(traps) == 0 {
		return nil, nil
	}
	meet := func(c compiled) (found *ta.Expr, err error) {
		err = j.sweep(c, true, func(s ts.State, z *dbm.DBM) bool {
			state, ok := k.index[k.over.pack(c.x, s)]
			if ok && slices.ContainsFunc(traps[state], func(trap []dbm.Constraint) bool { return z.Clone().Constrain(trap...) }) {
				found = all(k.describe(state), ta.Fold(ta.Or, mapped(traps[state], condition)...))
			}
			return found != nil
		})
		return found, err
	}
	if found, err := meet(k.over); found == nil || !sleepy {
		return found, err
	}
	return meet(k.compiled)
}

// traps returns, by state, the points from which time cannot make progress with the
// scans that are forced. Progress is a tick, or an arc that recurs only if time
// diverges. So time can diverge from every reachable point just if none is among these.
func (k *skeleton) traps(ctx context.Context) map[int32][][]dbm.Constraint {
	arcs := k.forced()
	zeno := k.zeno(ctx, arcs)
	// escapes has the points that make progress, for the states in which not all do.
	escapes := map[int32]*zone.Federation{}
	for s := int32(0); int(s) < len(k.states) && ctx.Err() == nil; s++ {
		legal, points, suspects := k.legal(s), new(zone.Federation), leaving(zeno, s)
		ticked := legal.Clone()
		ticked.Constrain(dbm.Constraint{I: 0, J: k.stopwatch(), Bound: dbm.LE(-1)})
		points.Add(k.before(s, legal, ticked))
		for _, a := range leaving(arcs, s) {
			if !slices.Contains(suspects, a) {
				points.Add(k.before(s, legal, a.enabled.Clone()))
			}
		}
		if !points.Includes(legal) {
			escapes[s] = points
		}
	}
	for grown := true; grown; {
		grown = false
		for _, a := range slices.Backward(zeno) {
			grown = ctx.Err() == nil && k.extend(escapes, a) || grown
		}
	}
	traps := map[int32][][]dbm.Constraint{}
	for s, points := range escapes {
		if ctx.Err() != nil {
			break
		}
		trapped := zone.Of(k.legal(s))
		trapped.Constrain(dbm.Constraint{I: k.stopwatch(), J: 0, Bound: dbm.LE(0)})
		trapped.Subtract(points)
		for _, z := range trapped.Zones() {
			traps[s] = append(traps[s], k.constraints(z))
		}
	}
	return traps
}

// forced returns the arcs that are left if each PLC scans as late as it can.
func (k *skeleton) forced() (arcs []arc) {
	late := map[*action]*action{}
	for _, a := range k.arcs {
		if p := a.scanner; p != nil {
			if _, known := late[a.action]; !known {
				due := dbm.Constraint{I: 0, J: p.gap, Bound: dbm.LE(-int64(p.Cycle.Max / k.tick))}
				late[a.action] = nil
				if z := a.enabled.Clone(); !p.Cycle.Any() && z.Constrain(due) {
					late[a.action] = &action{z, a.resets, p}
				}
			}
			a.action = late[a.action]
		}
		if a.action != nil {
			arcs = append(arcs, a)
		}
	}
	return arcs
}

// before adds to z the legal points of a state from which a delay leads into it.
func (k *skeleton) before(state int32, legal, z *dbm.DBM) *dbm.DBM {
	if k.x.CanDelay(k.states[state]) {
		z.Down()
		z.Intersect(legal)
	}
	return z
}

// extend adds to the escapes of an arc's source what leads to those of its target, and
// reports whether that is new.
func (k *skeleton) extend(escapes map[int32]*zone.Federation, a arc) (grown bool) {
	points := escapes[a.from]
	if points == nil {
		return false
	}
	legal, sources := k.legal(a.from), zone.Of(a.enabled)
	if targets := escapes[a.to]; targets != nil {
		sources = targets.Clone()
		sources.Apply(a.undo)
	}
	for _, z := range sources.Zones() {
		if z = k.before(a.from, legal, z.Clone()); !points.Includes(z) {
			points.Add(z)
			grown = true
		}
	}
	if grown && points.Includes(legal) {
		delete(escapes, a.from)
	}
	return grown
}

// undo makes z the points from which a leads into it.
func (a *action) undo(z *dbm.DBM) {
	for _, r := range slices.Backward(a.resets) {
		if z.IsEmpty() {
			return
		}
		r.Undo(z)
	}
	z.Intersect(a.enabled)
}

// constraints returns bounds on the network's clocks that give z, and leaves out the
// differences that the others imply.
func (k *skeleton) constraints(z *dbm.DBM) (bounds []dbm.Constraint) {
	for i := range k.stopwatch() {
		for j := range k.stopwatch() {
			b := z.At(i, j)
			implied := i == 0 && b == dbm.LE(0) || i > 0 && j > 0 && z.At(i, 0).Add(z.At(0, j)) <= b
			if i != j && b != dbm.Infinity && !implied {
				bounds = append(bounds, dbm.Constraint{I: i, J: j, Bound: b})
			}
		}
	}
	return bounds
}

// describe returns the predicate of a state.
func (k *skeleton) describe(state int32) *ta.Expr {
	locations, cells := k.x.Decode(k.states[state])
	var parts []*ta.Expr
	for process, l := range locations {
		parts = append(parts, &ta.Expr{Op: ta.At, Process: process, Value: l})
	}
	for i, c := range k.net.Cells {
		if c.Storage == ta.Stored {
			parts = append(parts, is(i, ta.Eq, int(cells[i])))
		}
	}
	return all(parts...)
}

// condition returns the predicate that clocks meet all of some bounds.
func condition(bounds []dbm.Constraint) *ta.Expr {
	var parts []*ta.Expr
	for _, c := range bounds {
		rel, bound := ta.Le, int(c.Bound.Constant())
		if c.Bound.Strict() {
			rel = ta.Lt
		}
		e := ta.Compare(c.I, rel, number(bound))
		if c.I == 0 {
			e = ta.Compare(c.J, ta.Mirror(rel), number(-bound))
		} else if c.J != 0 {
			e.Other = &ta.Place{Base: c.J}
		}
		parts = append(parts, e)
	}
	return all(parts...)
}
