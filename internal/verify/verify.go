// Package verify decides queries on a network of timed automata.
//
// Reachability goes to the parallel search of package reach. Liveness, bounded
// response and optimisation have their own searches here. Each states which
// abstraction it uses, and why that is exact for it.
//
// A search finds only a sequence of moves. That is given delays on exact zones,
// and the run is replayed on package concrete. No verdict rests on a path that
// has not passed this.
package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// Options limits and tunes a check. Time and memory are limited for each search.
type Options struct {
	Timeout   time.Duration
	MaxMemory int64
	// Reach is passed on to package reach. Its MaxStates limits every search.
	Reach    reach.Options
	Progress func(query string, stats reach.Stats, elapsed time.Duration)
	// NoLU keeps the greatest constant of a clock on both sides. NoEstimate orders
	// the search for an infimum without the time that is still needed.
	NoLU, NoEstimate bool
	// NoStopWarning leaves it to the caller to find out whether time can stop
	// before a deadline.
	NoStopWarning bool
	// NoLocalTime never tries a proof in the local-time semantics.
	NoLocalTime bool
}

// Answer is what was found out about a query.
type Answer struct {
	// Holds is the verdict if Err is nil. For sup, inf and bounds it says
	// whether any state satisfies the predicate.
	Holds bool
	// Err is a *ts.Fault, an *UnsupportedError, or why the verdict is unknown.
	Err      error
	Warnings []string
	Witness  *Witness
	// Optima bounds each item of a sup query, or minus each item of an inf query.
	Optima  []dbm.Bound
	Spans   [][]Span // of each item of a bounds query
	Stats   reach.Stats
	Elapsed time.Duration
}

// Witness is a run that has been replayed.
type Witness struct {
	concrete.Run
	*concrete.Play
	// Premise counts the steps up to the premise of a leads-to query, or is -1.
	Premise int
}

func (w *Witness) last() concrete.State { return w.States[len(w.Steps)] }

// UnsupportedError says why a query cannot be decided exactly.
type UnsupportedError struct{ Why string }

func (e *UnsupportedError) Error() string { return e.Why }

// Check answers the queries, in their order.
func Check(ctx context.Context, net *ta.Network, queries []*ta.Query, o Options) []Answer {
	answers := make([]Answer, len(queries))
	for _, group := range share(queries) {
		var members []*ta.Query
		for _, i := range group {
			members = append(members, queries[i])
		}
		for i, a := range checkGroup(ctx, net, members, o) {
			answers[group[i]] = a
		}
	}
	return answers
}

// Explore searches the whole state space. Holds is set if that was finished.
func Explore(ctx context.Context, net *ta.Network, o Options) Answer {
	return checkGroup(ctx, net, nil, o)[0]
}

// checkGroup answers queries that share a search, or explores if there are none.
func checkGroup(ctx context.Context, net *ta.Network, queries []*ta.Query, o Options) []Answer {
	ctx, stop := budget.Start(ctx, o.Timeout, o.MaxMemory)
	defer stop()
	j, err := newJob(ctx, net, queries, o)
	if err != nil {
		return slices.Repeat([]Answer{{Err: err}}, max(1, len(queries)))
	}
	var answers []Answer
	switch {
	case len(queries) == 0:
		answers = []Answer{j.explore()}
	case isSafety(queries[0]):
		answers = j.safety(queries)
	default:
		answers = []Answer{j.decide(queries[0])}
	}
	for i := range answers {
		answers[i].Stats, answers[i].Elapsed = j.total(), time.Since(j.began)
	}
	return answers
}

// readBy returns all that the answer to q depends on. States that agree on that,
// now and after any run, need not be told apart.
func (j *job) readBy(q *ta.Query) (reads []*ts.Predicate) {
	all := []*ta.Expr{q.P, q.Q}
	for _, item := range q.Items {
		if all = append(all, item.Expr); item.Clock != nil {
			all = append(all, &ta.Expr{Op: ta.ClockCmp, Rel: ta.Le, Place: item.Clock, Args: []*ta.Expr{ta.Int(0)}})
		}
	}
	for _, e := range all {
		if e != nil {
			reads = append(reads, j.sys.Predicate(e, q.Cells))
		}
	}
	return reads
}

// decide answers a query that is not about safety.
func (j *job) decide(q *ta.Query) Answer {
	j.reads = j.readBy(q)
	a := j.dispatch(q)
	if errors.Is(a.Err, errMisnamed) {
		j.Reach.NoSymmetry = true
		a = j.dispatch(q)
	}
	return a
}

func (j *job) dispatch(q *ta.Query) Answer {
	switch q.Kind {
	case ta.PossiblyStays, ta.Eventually, ta.LeadsTo:
		return j.liveness(q)
	case ta.LeadsToWithin:
		return j.response(q)
	case ta.Bounds:
		return j.bounds(q)
	default:
		return j.optimise(q)
	}
}

// job is the work on one group of queries.
type job struct {
	Options
	ctx  context.Context
	name string
	net  *ta.Network
	sys  *ts.System
	x    *ts.Explorer
	// stats counts the search of this package that is under way, scanned that of
	// package reach, and earlier those that have ended.
	stats, scanned, earlier reach.Stats
	// busy is held by the goroutine that uses the job during a scan.
	busy sync.Mutex
	// reads is all that a query which is not about safety depends on.
	reads []*ts.Predicate
	// deadlocked is the predicate deadlock, once it has been needed.
	deadlocked *ts.Predicate
	// began and reported are when the job started, and last showed its progress.
	began, reported time.Time
}

func newJob(ctx context.Context, net *ta.Network, queries []*ta.Query, o Options) (*job, error) {
	j := &job{Options: o, ctx: ctx, net: net, began: time.Now(), reported: time.Now()}
	if len(queries) > 0 {
		switch j.name = queries[0].Text; queries[0].Kind {
		case ta.Undecidable:
			return nil, &UnsupportedError{queries[0].Why}
		case ta.LeadsToWithin:
			timed := *net
			timed.Clocks = append(slices.Clip(net.Clocks), ta.Clock{Name: "(response time)", Owner: ta.Global})
			j.net = &timed
		}
	}
	if net.Unsupported != nil {
		return nil, &UnsupportedError{net.Unsupported.Error()}
	}
	if ctx.Err() != nil {
		return nil, j.stopped()
	}
	var err error
	if j.sys, err = ts.Compile(j.net, queries...); err != nil {
		return nil, &UnsupportedError{err.Error()}
	}
	j.x = j.sys.Explorer(ctx)
	return j, nil
}

// stopped is the error for a job whose context has ended.
func (j *job) stopped() error { return errors.New(budget.Why(j.ctx)) }

// extend gives the job a little time beyond its limit, so that what a search had
// found by then can still be confirmed. The caller must call stop.
func (j *job) extend() (stop func()) {
	grace := 250 * time.Millisecond
	if j.Timeout > 0 {
		grace = min(j.Timeout/8, 5*time.Second)
	}
	limited := j.ctx
	extended, cancel := context.WithCancelCause(context.WithoutCancel(limited))
	var watcher sync.WaitGroup
	watcher.Go(func() {
		select {
		case <-limited.Done():
		case <-extended.Done():
		}
		select {
		case <-time.After(grace):
			cancel(context.Cause(limited))
		case <-extended.Done():
		}
	})
	// Memory gets no such grace, but that of the search is free by now.
	watched, unwatch := budget.Start(extended, 0, j.MaxMemory)
	j.ctx, j.x = watched, j.sys.Explorer(watched)
	return func() {
		unwatch()
		cancel(nil)
		watcher.Wait()
	}
}

const progressEvery = 200 * time.Millisecond

// explored counts a state whose successors are about to be computed. It returns
// an error once a limit has been reached.
func (j *job) explored() error {
	if limit := j.Reach.MaxStates; limit > 0 && j.stats.Stored > limit {
		return fmt.Errorf("the limit on states was reached (%d)", limit)
	}
	if j.ctx.Err() != nil {
		return j.stopped()
	}
	if j.stats.Explored++; j.Progress != nil && j.stats.Explored%64 == 0 {
		j.report()
	}
	return nil
}

func (j *job) report() {
	if time.Since(j.reported) > progressEvery {
		j.reported = time.Now()
		j.Progress(j.name, j.total(), time.Since(j.began))
	}
}

// total returns all the work so far, and the most that was stored at one time.
func (j *job) total() reach.Stats {
	return reach.Stats{
		Explored: j.earlier.Explored + j.stats.Explored + j.scanned.Explored,
		Stored:   max(j.earlier.Stored, j.stats.Stored+j.scanned.Stored),
		Bytes:    max(j.earlier.Bytes, j.stats.Bytes+j.scanned.Bytes),
		Discrete: max(j.earlier.Discrete, j.scanned.Discrete),
	}
}

// settle notes that the searches under way have ended.
func (j *job) settle() { j.earlier, j.stats, j.scanned = j.total(), reach.Stats{}, reach.Stats{} }

// predicate is a state predicate in both its forms.
type predicate struct {
	*ts.Predicate
	expr *ta.Expr
}

func (j *job) predicate(e *ta.Expr, q *ta.Query) *predicate {
	return &predicate{j.sys.Predicate(e, q.Cells), e}
}

// machine returns the plain semantics, ready to evaluate the parts of q.
func (j *job) machine(q *ta.Query) *concrete.Machine {
	net := *j.net
	net.Cells = slices.Concat(net.Cells, q.Cells)
	m := concrete.New(&net)
	m.Ended = j.ctx.Err
	return m
}

func not(e *ta.Expr) *ta.Expr { return ta.Apply(ta.Not, e) }
