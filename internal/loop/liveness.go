package loop

import (
	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ta"
)

// proveLiveness reports whether it has settled an E[], A<> or --> query on the
// skeleton, where the cost does not depend on the cycle.
//
// These ask for a maximal path that keeps to a predicate. There is none if no arc
// within the predicate can recur, be time convergent or not. That is exact only if
// every maximal path is infinite: if each PLC must scan again, as refuseUndecidable
// sees to, and time cannot stop, as Check does. Nothing follows if an arc is left.
func (j *job) proveLiveness() bool {
	defer func(o Options) { j.Options = o }(j.Options)
	j.Options = j.briefly()
	k, err := j.skeleton(true)
	if err != nil {
		return false
	}
	q, verdict := j.query, ctl.Holds
	var from, within []bool
	switch q.Kind {
	case ta.PossiblyStays:
		verdict, within = ctl.Fails, j.mayHold(k, q.P)
	case ta.Eventually:
		within = j.mayHold(k, ta.Apply(ta.Not, q.P))
	default:
		from, within = j.mayHold(k, q.P), j.mayHold(k, ta.Apply(ta.Not, q.Q))
	}
	if within == nil || from == nil && q.Kind == ta.LeadsTo {
		return false
	}
	arcs := k.confined(from, within)
	if len(k.lasting(j.ctx, arcs)) > 0 || len(k.zeno(j.ctx, arcs)) > 0 {
		return false
	}
	j.result.Verdict = verdict
	return true
}

// mayHold reports for each state whether e is true of some values of the clocks. It
// gives nil if that cannot be told.
func (j *job) mayHold(k *skeleton, e *ta.Expr) []bool {
	p, may := k.sys.Predicate(e, nil), make([]bool, len(k.states))
	for i, s := range k.states {
		points, err := k.x.Where(p, s, k.legal(int32(i)))
		if err != nil || j.ctx.Err() != nil {
			return nil
		}
		may[i] = !points.IsEmpty()
	}
	return may
}

// confined returns the arcs of the paths that keep within some states, and begin in one
// of from or, if that is nil, at the start.
func (k *skeleton) confined(from, within []bool) []arc {
	seen := make([]bool, len(k.states))
	var queue []int32
	visit := func(s int32) {
		if within[s] && !seen[s] {
			seen[s], queue = true, append(queue, s)
		}
	}
	for s := range k.states {
		if from == nil && s < k.initial || from != nil && from[s] {
			visit(int32(s))
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, a := range leaving(k.arcs, queue[0]) {
			visit(a.to)
		}
	}
	return without(k.arcs, func(a arc) bool { return !seen[a.from] || !seen[a.to] })
}
