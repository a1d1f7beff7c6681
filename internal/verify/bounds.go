package verify

import (
	"cmp"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// Span is an interval of values: Low bounds their negation, and High the values.
type Span struct{ Low, High dbm.Bound }

// bounds finds the separate intervals of the values of each item.
func (j *job) bounds(q *ta.Query) Answer {
	p := plan{query: q, goal: j.predicate(q.P, q)}
	spans := make([]map[Span]bool, len(q.Items))
	for i := range spans {
		spans[i] = map[Span]bool{}
	}
	if slices.ContainsFunc(q.Items, func(item ta.Item) bool { return item.Clock == nil }) {
		if err := j.eachInteger(p, func(item int, v int32) {
			spans[item][Span{dbm.LE(-int64(v)), dbm.LE(int64(v))}] = true
		}); err != nil {
			return j.failure(q, err)
		}
	}
	result := Answer{Holds: true}
	for i, item := range q.Items {
		if item.Clock != nil {
			if a := j.clockSpans(p, item.Clock, spans[i]); a.Err != nil {
				return a
			}
		}
		if len(spans[i]) == 0 {
			return Answer{}
		}
		result.Spans = append(result.Spans, join(spans[i], item.Clock == nil))
	}
	return result
}

// clockSpans adds the values of a clock to spans. The abstraction keeps both its
// bounds up to a horizon. That is the supremum, if there is one. If not, the
// values can be listed only if time can pass for ever in some state of the goal.
func (j *job) clockSpans(p plan, place *ta.Place, spans map[Span]bool) Answer {
	if !place.Fixed() {
		return Answer{Err: errChosenClock}
	}
	clock := place.Base
	a := j.supremum(p, clock)
	if a.Err != nil || !a.Holds {
		return a
	}
	horizon, bounded := firstHorizon(j.net), a.Optima[0] != dbm.Infinity
	if bounded {
		horizon = a.Optima[0].Constant()
	}
	const attempts = 3
	for range attempts {
		endless, err := j.spansUpTo(p, clock, horizon, spans)
		if err != nil || bounded || endless {
			return j.failure(p.query, err)
		}
		horizon *= horizonGrowth
	}
	return Answer{Err: &UnsupportedError{"the clock is unbounded, and its values may form infinitely many intervals"}}
}

// spansUpTo adds the values of a clock up to horizon, and reports whether it
// has found that all those beyond are taken too.
func (j *job) spansUpTo(p plan, clock int, horizon int64, spans map[Span]bool) (endless bool, err error) {
	both := map[int]int64{clock: horizon}
	_, err = j.scan(p.goal, ts.Watch{Lower: both, Upper: both}, !p.testsDeadlock(), func(s ts.State, z *dbm.DBM) (bool, error) {
		if !z.Constrain(dbm.Constraint{I: clock, Bound: dbm.LE(horizon)}) {
			return false, nil
		}
		spans[Span{z.At(0, clock), z.At(clock, 0)}] = true
		if endless || !j.waitsForever(s) {
			return false, nil
		}
		ends, err := j.endings(p.goal, s, z)
		if err == nil && !ends.IsEmpty() {
			spans[Span{ends.Zones()[0].At(0, clock), dbm.Infinity}], endless = true, true
		}
		return false, err
	})
	return endless, err
}

// join returns the spans in order, with those that overlap or touch made one.
func join(set map[Span]bool, integers bool) (joined []Span) {
	var spans []Span
	for s := range set {
		spans = append(spans, s)
	}
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(b.Low, a.Low) })
	for _, s := range spans {
		if n := len(joined) - 1; n >= 0 && touches(joined[n].High, s.Low, integers) {
			joined[n].High = max(joined[n].High, s.High)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

// touches reports whether no value lies between one span's High and the next's Low.
func touches(high, low dbm.Bound, integers bool) bool {
	if high == dbm.Infinity {
		return true
	}
	gap := -low.Constant() - high.Constant()
	return gap < 0 || gap == 0 && (!high.Strict() || !low.Strict()) || gap == 1 && integers
}
