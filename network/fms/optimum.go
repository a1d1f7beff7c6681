package fms

import (
	"cmp"
	"context"
	"fmt"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
)

// comparedStates is the states that the search under the supervisor may store beyond
// those that the optimum took. It only adds to what is known by then.
const comparedStates = 100_000

// optimise answers ShortestProduction.
func (m *Model) optimise(ctx context.Context, options ctl.Options) ctl.Result {
	r, idles := m.bestSchedule(ctx, options)
	r.Name, r.Query = string(ShortestProduction), m.queries(ShortestProduction)[0]+", over all schedules"
	if !idles {
		return r
	}
	if limit := r.Stats.Stored + comparedStates; options.MaxStates <= 0 || limit < options.MaxStates {
		options.MaxStates = limit
	}
	const warning = "this schedule leaves a station idle on purpose"
	supervised := m.supervised(ctx, ShortestProduction, options)
	switch r.Stats = both(r.Stats, supervised.Stats); {
	case supervised.Verdict == ctl.Fails:
		r.Warnings = append(r.Warnings, warning+"; if all starts as soon as it can, the order is never finished")
	case supervised.Verdict != ctl.Holds:
		r.Warnings = append(r.Warnings, warning)
	case supervised.Value == r.Value:
		r.Trace = supervised.Trace
	default:
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s; if all starts as soon as it can, the shortest time is %v", warning, supervised.Value))
	}
	return r
}

// bestSchedule finds the optimum of the relaxed network, and gives it only with a run
// of the patient one that takes just so long. It reports whether that run idles.
func (m *Model) bestSchedule(ctx context.Context, options ctl.Options) (r ctl.Result, idles bool) {
	relaxed, err := m.relax()
	if err != nil {
		r.Verdict, r.Message = ctl.Unsupported, "the cell has too many schedules to be searched: "+err.Error()
		return r, false
	}
	r = check(ctx, relaxed.network, relaxed.goal, options)
	found := r.Trace
	if r.Trace = nil; r.Verdict != ctl.Holds {
		return r, false
	}
	const unconfirmed = "the schedule that was found could not be confirmed: "
	switch run, err := m.enact(ctx, relaxed.orders(found)); {
	case err == nil && run.now == int64(r.Value):
		r.Trace = &run.trace
		return r, run.idles
	case err == nil:
		r.Message = fmt.Sprintf("%sit takes %d, not %v", unconfirmed, run.now, r.Value)
	default:
		r.Message = unconfirmed + cmp.Or(budget.Why(ctx), err.Error())
	}
	r.Verdict, r.Bound = ctl.Unknown, nil
	return r, false
}
