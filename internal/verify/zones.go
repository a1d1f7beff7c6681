package verify

import (
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/zone"
)

// legal returns all the values that the clocks may have in s.
func (j *job) legal(s ts.State) *dbm.DBM {
	z := dbm.Universe(len(j.net.Clocks) - 1)
	z.Constrain(j.x.Invariant(s)...)
	return z
}

// outside returns the part of z in which stay is false. A nil stay is true.
func (j *job) outside(stay *predicate, s ts.State, z *dbm.DBM) (*zone.Federation, error) {
	if stay == nil {
		return new(zone.Federation), nil
	}
	inside, err := j.x.Where(stay.Predicate, s, z)
	if err != nil {
		return nil, err
	}
	rest := zone.Of(z)
	rest.Subtract(inside)
	return rest, nil
}

// delayWithin returns what delays lead to from z, with stay true all the way.
// It may change z.
func (j *job) delayWithin(stay *predicate, s ts.State, z *dbm.DBM) ([]*dbm.DBM, error) {
	if stay == nil {
		j.x.Delay(s, z)
		return []*dbm.DBM{z}, nil
	}
	later := z.Clone()
	j.x.Delay(s, later)
	bad, err := j.outside(stay, s, later)
	if err != nil || bad.IsEmpty() {
		return []*dbm.DBM{later}, err
	}
	reached := sweep(z, bad, func(z *dbm.DBM) { j.x.Delay(s, z) })
	return reached.Zones(), nil
}

// sweep returns the points that move takes z to without touching bad. The move
// is a delay, forward or backward. For one convex bad zone, those are the points
// that bad does not lead to, and what is reached from the points of z that have
// it behind them (Cassez, David, Fleury, Larsen and Lime, "Efficient On-the-fly
// Algorithms for the Analysis of Timed Games", 2005).
func sweep(z *dbm.DBM, bad *zone.Federation, move func(*dbm.DBM)) *zone.Federation {
	all := zone.Of(z)
	all.Apply(move)
	result := all.Clone()
	for _, b := range bad.Zones() {
		shadow := b.Clone()
		move(shadow)
		past := zone.Of(z)
		past.Intersect(zone.Of(shadow))
		past.Remove(b)
		past.Apply(move)
		free := all.Clone()
		free.Remove(shadow)
		free.Union(past)
		result.Intersect(free)
	}
	return result
}

// rewind returns the operation that adds, to a zone of s, all that a legal
// delay leads into it from.
func (j *job) rewind(s ts.State) func(*dbm.DBM) {
	if !j.x.CanDelay(s) {
		return func(*dbm.DBM) {}
	}
	invariant := slices.Clone(j.x.Invariant(s))
	return func(z *dbm.DBM) {
		z.Down()
		z.Constrain(invariant...)
	}
}

// waitsForever reports whether s allows every delay. A constraint on no clock,
// which is what "x[i] - x[j] <= 5" is where i == j, bounds none.
func (j *job) waitsForever(s ts.State) bool {
	return j.x.CanDelay(s) && !slices.ContainsFunc(j.x.Invariant(s), func(c dbm.Constraint) bool { return c.I != 0 && c.J == 0 })
}

// endings returns the points of z at which a maximal path can make its last
// move: time passes for ever, or as far as it can with no transition on the way,
// and stay holds throughout.
func (j *job) endings(stay *predicate, s ts.State, z *dbm.DBM) (ends *zone.Federation, err error) {
	if j.waitsForever(s) {
		ends = zone.Of(z)
	} else if ends, err = j.x.Where(j.deadlock(), s, z); err != nil || ends.IsEmpty() {
		return ends, err
	}
	later := z.Clone()
	j.x.Delay(s, later)
	bad, err := j.outside(stay, s, later)
	if err != nil {
		return nil, err
	}
	bad.Apply(j.rewind(s))
	ends.Subtract(bad)
	return ends, nil
}

func (j *job) deadlock() *ts.Predicate {
	if j.deadlocked == nil {
		j.deadlocked = j.sys.Predicate(&ta.Expr{Op: ta.Deadlock}, nil)
	}
	return j.deadlocked
}
