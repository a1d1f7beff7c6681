package loop

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/bdd"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/internal/verify"
)

// Options limits and tunes a check.
type Options struct {
	ctl.Limits
	// EveryScan leaves out the sleepy network.
	EveryScan bool
}

// briefly returns the options of a search that an answer can do without.
func (o Options) briefly() Options {
	const states = 500_000
	if o.MaxStates <= 0 || o.MaxStates > states {
		o.MaxStates = states
	}
	return o
}

// Check decides the queries, each within the limits. A verdict that says that there
// is no run of some kind, stands only once it is known that the plant cannot stop
// time. One that a maximal path shows stands unless it is known that it can.
func (l *Loop) Check(ctx context.Context, queries []*Query, o Options) []ctl.Result {
	stop := ctl.Result{Outcome: ctl.Outcome{Verdict: ctl.Unknown}}
	return mapped(queries, func(q *Query) ctl.Result {
		began := time.Now()
		ctx, end := budget.Start(ctx, o.Timeout, o.MaxMemory)
		defer end()
		r := l.work(ctx, q, o, (*job).decide)
		shown := r.Trace != nil && len(q.Items) == 0
		if (r.Verdict == ctl.Holds || r.Verdict == ctl.Fails) && (!shown || isLiveness(q.Kind)) {
			if stop.Verdict == ctl.Unknown && shown {
				stop = l.checkTime(ctx, o.briefly())
			} else if stop.Verdict == ctl.Unknown {
				stop = l.checkTime(ctx, o)
			}
			switch {
			case stop.Verdict == ctl.Fails || stop.Verdict == ctl.Error:
				withdraw(&r, stop.Message)
				r.Verdict, r.Trace = ctl.Error, stop.Trace
			case stop.Verdict != ctl.Holds && !shown:
				withdraw(&r, fmt.Sprintf("the query %s if the plant cannot stop time, which is not known: %s", r.Verdict, stop.Message))
			}
		}
		r.Warnings, r.Stats.Seconds = append(r.Warnings, l.warnings...), time.Since(began).Seconds()
		return r
	})
}

// job is the work on one query.
type job struct {
	*system
	Options
	ctx    context.Context
	result ctl.Result
}

// work compiles the loop for a query, and has do fill in its result.
func (l *Loop) work(ctx context.Context, q *Query, o Options, do func(*job, *Query)) ctl.Result {
	j := &job{Options: o, ctx: ctx}
	r := &j.result
	r.Name, r.Query, r.Warnings = q.Text, q.Text, mapped(q.Warnings, (*source.Error).Error)
	var err, refusal error
	stopped := bdd.Run(func() {
		defer source.Catch(&refusal)
		l.refuseUndecidable(q)
		if j.system, err = l.compile(ctx, q); err == nil {
			do(j, q)
		}
	})
	switch err = errors.Join(err, stopped); {
	case refusal != nil:
		r.Verdict, r.Message = ctl.Unsupported, refusal.Error()
	case err != nil && ctx.Err() != nil:
		r.Verdict, r.Message = ctl.Unknown, budget.Why(ctx)
	case err != nil:
		r.Verdict, r.Message = ctl.Unknown, err.Error()
	}
	return *r
}

func isLiveness(kind ta.QueryKind) bool {
	return kind == ta.PossiblyStays || kind == ta.Eventually || kind == ta.LeadsTo
}

func (l *Loop) refuseUndecidable(q *Query) {
	if q.Kind == ta.Undecidable {
		fail(source.Pos{}, "%s", q.Why)
	}
	if hasPriorities(l.plant) {
		fail(source.Pos{}, "the plant has priorities, which would also order its edges against the scans: use guards or committed locations")
	}
	for _, c := range l.plcs {
		if c.Cycle.Any() && isLiveness(q.Kind) {
			fail(source.Pos{}, "this query needs scans to keep coming: give %s a cycle other than any", c.Name)
		}
	}
}

// search answers a query on a network, and counts the work.
func (j *job) search(c *closed, q *ta.Query) verify.Answer {
	o := verify.Options{Timeout: j.Timeout, MaxMemory: j.MaxMemory, NoStopWarning: true, Reach: reach.Options{Workers: j.Workers, MaxStates: j.MaxStates}}
	if j.Progress != nil {
		o.Progress = j.report
	}
	a := verify.Check(j.ctx, c.net, []*ta.Query{q}, o)[0]
	j.count(a.Stats)
	return a
}

func (j *job) report(query string, s reach.Stats, elapsed time.Duration) {
	j.Progress(query, ctl.Stats{Explored: s.Explored, Stored: s.Stored, Bytes: s.Bytes, Seconds: elapsed.Seconds()})
}

func (j *job) count(s reach.Stats) {
	total := &j.result.Stats
	total.Explored, total.Stored, total.Bytes = total.Explored+s.Explored, total.Stored+s.Stored, max(total.Bytes, s.Bytes)
}

func (j *job) sleeps() bool { return !j.EveryScan && j.canSleep() }

func (j *job) decide(q *Query) {
	if j.sleeps() && isLiveness(q.Kind) && !q.testsDeadlock() && j.proveLiveness() {
		return
	}
	if j.sleeps() && q.Kind != ta.Bounds && len(q.Items) < 2 && j.decideAsleep(q) {
		return
	}
	exact := j.close(false)
	a := j.search(exact, j.query)
	j.record(a)
	if a.Witness != nil {
		j.confirm(exact, a)
	}
	if j.result.Verdict == ctl.Holds && (q.Kind == ta.Bounds || len(q.Items) > 1) {
		j.doubtIf(true)
	}
}

// showsAll reports whether the steps of a witness bear out the answer by themselves.
// They do not if it rests on how they could go on, or only approach an optimum.
func showsAll(a verify.Answer) bool {
	return a.Witness.End == concrete.Open && (len(a.Optima) == 0 || !a.Optima[0].Strict())
}

// decideAsleep reports whether the sleepy network settles the query.
func (j *job) decideAsleep(q *Query) bool {
	sleepy := j.close(true)
	a := j.search(sleepy, j.query)
	if a.Witness == nil {
		j.record(a)
		return a.Err == nil && len(a.Optima) == 0 || j.ctx.Err() != nil
	}
	if a.Err != nil || !showsAll(a) || isLiveness(q.Kind) || q.testsDeadlock() {
		return false
	}
	r := sleepy.retime(j.ctx, a.Witness)
	if r == nil {
		return false
	}
	trace, err := sleepy.replay(j.ctx, r)
	if err != nil {
		return false
	}
	j.record(a)
	j.result.Trace = trace
	j.doubtIf(false)
	return true
}

// confirm gives the result the trace of a witness of the exact network, or takes
// the verdict back.
func (j *job) confirm(exact *closed, a verify.Answer) {
	trace, err := exact.replay(j.ctx, j.timed(a.Witness))
	switch {
	case j.ctx.Err() != nil && err != nil:
		j.withdraw(budget.Why(j.ctx) + " while the run that was found was replayed")
	case err != nil:
		j.withdraw("the run that was found does not replay: " + err.Error())
	}
	j.result.Trace = trace
	j.doubtIf(err != nil || !showsAll(a) && a.Witness.End != concrete.Fault)
}

// doubtIf takes back a verdict that rests on a run, if that depends on an instruction
// that is not modelled; or, if it is unconfirmed, on anything that is not exact.
func (j *job) doubtIf(unconfirmed bool) {
	for _, c := range j.codes {
		if cause := c.doubt(); cause != nil && (cause.Free || unconfirmed) {
			j.withdraw("the answer may depend on what is not modelled exactly: " + cause.String())
		}
	}
}

func (j *job) withdraw(why string) { withdraw(&j.result, why) }

func withdraw(r *ctl.Result, why string) {
	r.Verdict, r.Message, r.Trace, r.Bound, r.Bounds, r.Ranges = ctl.Unknown, why, nil, nil, nil, nil
}

// record puts an answer into the result.
func (j *job) record(a verify.Answer) {
	r := &j.result
	j.withdraw("")
	r.Warnings = append(r.Warnings, a.Warnings...)
	switch {
	case errors.As(a.Err, new(*ts.Fault)):
		r.Verdict, r.Message = ctl.Error, a.Err.Error()
	case errors.As(a.Err, new(*verify.UnsupportedError)):
		r.Verdict, r.Message = ctl.Unsupported, a.Err.Error()
	case a.Err != nil:
		r.Message = a.Err.Error()
	case a.Holds:
		r.Verdict = ctl.Holds
		j.recordValues(a)
	case len(j.query.Items) > 0:
		r.Verdict, r.Message = ctl.Fails, "no reachable state satisfies the predicate"
	default:
		r.Verdict = ctl.Fails
	}
}

// recordValues gives the values of clocks in the plant's unit, if all of them are
// whole in it.
func (j *job) recordValues(a verify.Answer) {
	r := &j.result
	bounds := make([]ctl.Bound, len(a.Optima))
	var times []*ctl.Value
	set := func(item int, to *ctl.Bound, b dbm.Bound, sign int64) {
		if *to = (ctl.Bound{Value: ctl.Unbounded}); b == dbm.Infinity {
			return
		}
		if *to = (ctl.Bound{Value: ctl.Value(sign * b.Constant()), Strict: b.Strict()}); j.query.Items[item].Clock != nil {
			times = append(times, &to.Value)
		}
	}
	sign := int64(1)
	if j.query.Kind == ta.Inf {
		sign = -1
	}
	for i, b := range a.Optima {
		set(i, &bounds[i], b, sign)
	}
	for i, spans := range a.Spans {
		r.Ranges = append(r.Ranges, make([]ctl.Range, len(spans)))
		for k, s := range spans {
			set(i, &r.Ranges[i][k].Low, s.Low, -1)
			set(i, &r.Ranges[i][k].High, s.High, 1)
		}
	}
	factor := ctl.Value(j.Unit / j.tick)
	if slices.ContainsFunc(times, func(t *ctl.Value) bool { return *t%factor != 0 }) {
		factor, r.Warnings = 1, append(r.Warnings, fmt.Sprintf("this time is in units of %s, since it is not a whole number of the plant's", ir.FormatDuration(j.tick)))
	}
	for _, t := range times {
		*t /= factor
	}
	if len(bounds) > 0 {
		r.Bound = &bounds[0]
	}
	if len(bounds) > 1 {
		r.Bounds = bounds
	}
}
