package fms

import (
	"context"
	"fmt"
	"math/big"

	"github.com/tempozone/tempozone/ctl"
)

// comparedStates is the states that the search under the supervisor may store beyond
// those that the optimum took. It only adds to what is known by then.
const comparedStates = 100_000

// optimise answers ShortestProduction.
func (m *Model) optimise(ctx context.Context, options ctl.Options) ctl.Result {
	r := m.bestSchedule(ctx, options)
	r.Name, r.Query = string(ShortestProduction), m.queries(ShortestProduction)[0]+", over all schedules"
	if r.Verdict != ctl.Holds || r.Trace.Replay(m.network) == nil {
		return r
	}
	if limit := r.Stats.Stored + comparedStates; options.MaxStates <= 0 || limit < options.MaxStates {
		options.MaxStates = limit
	}
	const idles = "this schedule leaves a station idle on purpose"
	supervised := m.supervised(ctx, ShortestProduction, options)
	switch r.Stats = both(r.Stats, supervised.Stats); {
	case supervised.Verdict == ctl.Fails:
		r.Warnings = append(r.Warnings, idles+"; if all starts as soon as it can, the order is never finished")
	case supervised.Verdict != ctl.Holds:
		r.Warnings = append(r.Warnings, idles)
	case supervised.Value == r.Value:
		r.Trace = supervised.Trace
	default:
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s; if all starts as soon as it can, the shortest time is %v", idles, supervised.Value))
	}
	return r
}

// bestSchedule finds the optimum of the relaxed network, and gives it only with a run
// of the patient one that takes just so long.
func (m *Model) bestSchedule(ctx context.Context, options ctl.Options) ctl.Result {
	relaxed, err := m.relax()
	if err != nil {
		return ctl.Result{Outcome: ctl.Outcome{Verdict: ctl.Unsupported, Message: "the cell has too many schedules to be searched: " + err.Error()}}
	}
	r := check(ctx, relaxed.network, relaxed.goal, options)
	if r.Verdict != ctl.Holds {
		r.Trace = nil
		return r
	}
	if r.Trace, err = m.enact(ctx, relaxed.orders(r.Trace)); err == nil {
		if end := r.Trace.Steps[len(r.Trace.Steps)-1].State.Time; end.Cmp(big.NewRat(int64(r.Value), 1)) != 0 {
			err = fmt.Errorf("it takes %s, not %v", end.RatString(), r.Value)
		}
	}
	if err != nil {
		r.Verdict, r.Message, r.Bound, r.Trace = ctl.Unknown, "the schedule that was found could not be confirmed: "+err.Error(), nil, nil
	}
	return r
}
