// Package engine decides queries on PLC programs.
//
// It compiles the program once, and turns each query into the question whether
// some run exists. It reduces that question, and lets several methods take turns
// at it with growing effort: induction, the exact search, the search on a cut
// circuit, and simulation. Effort is counted in operations, not in time, so the
// results do not depend on the machine or on the number of workers.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/compile"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/reduce"
	"github.com/tempozone/tempozone/internal/sim"
)

// checker is what the queries of one Check share.
type checker struct {
	Options
	program *ir.Program
	// machine is the program before its first scan. It is only ever cloned.
	machine func() *sim.Machine
	latest  atomic.Pointer[figures] // for Progress
}

func newChecker(p *ir.Program, opts Options) *checker {
	return &checker{
		Options: opts, program: p,
		machine: sync.OnceValue(func() *sim.Machine { return sim.New(p) }),
	}
}

// model is a compiled program.
type model struct {
	*compile.Model
	root  *reduce.Problem
	loose bool // some input has a cause
}

// Check decides each query, and returns the results in the order of the queries.
func Check(ctx context.Context, p *ir.Program, queries []*ir.Query, opts Options) []Result {
	c := newChecker(p, opts)
	results := make([]Result, len(queries))
	if opts.Progress != nil {
		defer c.showProgress()()
	}
	m, flaw := c.prepare(ctx, queries)
	var workers sync.WaitGroup
	var next atomic.Int64
	for range min(len(queries), cmp.Or(max(opts.Workers, 0), runtime.GOMAXPROCS(0))) {
		workers.Go(func() {
			for i := int(next.Add(1) - 1); i < len(queries); i = int(next.Add(1) - 1) {
				if results[i] = flaw; m != nil {
					results[i] = c.answer(ctx, m, i, queries[i], flaw)
				}
				results[i].Name, results[i].Query = queries[i].Name, queries[i].Text
			}
		})
	}
	workers.Wait()
	return results
}

// prepare compiles the program and checks what all queries rest on. Without a
// model, flaw is the result of every query. With one, it is what the program's
// loops add to each result that has no witness.
func (c *checker) prepare(ctx context.Context, queries []*ir.Query) (m *model, flaw Result) {
	ctx, stop := budget.Start(ctx, c.Timeout, c.MaxMemory)
	defer stop()
	defer guard(&flaw)
	j := c.newJob(ctx, "")
	compiled, err := j.compile(queries, c.Cycle)
	if err != nil {
		return nil, j.undecided(err)
	}
	if c.Assume != nil {
		if f, err := j.reach(compiled, aig.True); err == nil && !f.found {
			return nil, Result{Outcome: ctl.Outcome{Verdict: ctl.Error, Message: "no values of the inputs satisfy the assumption"}}
		}
	}
	if compiled.Overrun != aig.False {
		flaw = j.overrun(compiled)
	}
	return compiled, flaw
}

// guard, when deferred, keeps a fault in the engine from ending the caller's
// process, which could not recover it from a worker.
func guard(r *Result) {
	if fault := recover(); fault != nil {
		*r = Result{Outcome: ctl.Outcome{Verdict: ctl.Unknown, Message: fmt.Sprint("internal error: ", fault)}}
	}
}

// overrun tells whether a loop can run for longer than the compiler followed it.
func (j *job) overrun(m *model) (flaw Result) {
	f, err := j.reach(m, m.Overrun)
	if err == nil && !f.found {
		return flaw
	}
	flaw.Warnings = []string{m.OverrunCause.String() + ", and is taken to end"}
	if f.run != nil {
		s := m.Stimulus(f.run)
		if err := j.machine().Clone().Play(j.ctx, s.Runs, nil, nil); err != nil && j.ctx.Err() == nil {
			flaw = Result{Outcome: ctl.Outcome{Verdict: ctl.Error, Message: err.Error()}, Stimulus: s}
		}
	}
	return flaw
}

func (c *checker) answer(ctx context.Context, m *model, i int, q *ir.Query, flaw Result) (r Result) {
	defer guard(&r)
	ctx, stop := budget.Start(ctx, c.Timeout, c.MaxMemory)
	defer stop()
	j := c.newJob(ctx, cmp.Or(q.Name, q.Text))
	j.report(ctl.Stats{})
	r = j.answer(m, i, q)
	if r.Stimulus == nil && flaw.Verdict != "" {
		r = flaw
	} else if r.Stimulus == nil {
		r.Warnings = append(r.Warnings, flaw.Warnings...)
	}
	r.Stats = j.stats
	r.Stats.Seconds, r.Stats.Bytes = time.Since(j.start).Seconds(), r.Stats.Bytes+j.circuitBytes
	return r
}

// job is the work on one query.
type job struct {
	*checker
	ctx   context.Context
	name  string
	start time.Time
	stats ctl.Stats
	// circuitBytes is the size of the largest circuit that was worked on.
	circuitBytes int64
}

func (c *checker) newJob(ctx context.Context, name string) *job {
	return &job{checker: c, ctx: ctx, name: name, start: time.Now()}
}

func (j *job) uses(r Reduction) bool { return j.Reduce&r != 0 }

func (j *job) compile(queries []*ir.Query, cycle ir.Cycle) (*model, error) {
	m, err := compile.Compile(j.ctx, j.program, queries, compile.Options{Cycle: cycle, Assume: j.Assume, Merge: j.uses(Merge), Whole: !j.uses(COI)})
	if err != nil {
		return nil, err
	}
	out := &model{Model: m, root: reduce.New(m.Circuit)}
	out.root.Keep = m.Rest
	for _, cause := range m.Causes {
		out.loose = out.loose || cause != nil
	}
	return out, nil
}

func (j *job) answer(m *model, i int, q *ir.Query) Result {
	if err := j.ctx.Err(); err != nil {
		return j.undecided(err)
	}
	if q.Kind == ir.Sup || q.Kind == ir.Inf {
		return j.bound(q)
	}
	w, err := j.witness(m, i, q)
	if err != nil {
		return j.undecided(err)
	}
	r := Result{Outcome: ctl.Outcome{Verdict: ctl.Fails}, Stimulus: w.stimulus}
	if w.found == (q.Kind == ir.Possibly || q.Kind == ir.PossiblyStays) {
		r.Verdict = ctl.Holds
	}
	if r.Verdict == ctl.Holds && !w.found && q.Premise != nil {
		if f, err := j.reach(m, m.Goals[i].Premise); err == nil && !f.found {
			r.Warnings = append(r.Warnings, "it holds only because its premise can never occur")
		}
	}
	return r
}

// undecided returns the result for an error.
func (j *job) undecided(err error) Result {
	r := Result{Outcome: ctl.Outcome{Verdict: ctl.Unknown, Message: err.Error()}}
	var loose *looseError
	switch {
	case errors.As(err, &loose) && !loose.cause.Free, errors.Is(err, compile.ErrTooLarge):
		r.Verdict = ctl.Unsupported
	case j.ctx.Err() != nil:
		r.Message = budget.Why(j.ctx)
	}
	return r
}
