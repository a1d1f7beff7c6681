package plc

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/engine"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

// Options configures a check. The zero value uses the program's own cycle, free
// inputs and every reduction.
type Options struct {
	ctl.Limits
	Cycle Cycle
	// Assume holds expressions on the inputs, such as "NOT (High AND Low)", that
	// are taken to be true in every scan.
	Assume []string
	Reduce Reductions
}

// Result is the answer to a query.
type Result struct {
	ctl.Outcome
	// Cycle is the cycle for which the answer is given, as ParseCycle reads it.
	Cycle string `json:"cycle"`
	// Trace is the witness or the counterexample, if the verdict has one.
	Trace *Trace `json:"trace,omitempty"`
}

// Check decides each query for every sequence of inputs and every timing of the
// scans, and returns the results in the order of the queries. The error is for a
// mistake in the program, the queries or the options; a limit that is reached,
// or the end of ctx, gives the verdict ctl.Unknown.
func Check(ctx context.Context, p *Program, queries []Query, options Options) ([]Result, error) {
	t, err := newTask(p, queries, options)
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(queries))
	for i, r := range engine.Check(ctx, t.program, t.queries, t.Options) {
		results[i] = Result{Outcome: r.Outcome, Cycle: t.Cycle.String()}
		if r.Stimulus != nil {
			t.replay(ctx, t.queries[i], r.Stimulus, &results[i])
		}
	}
	return results, nil
}

// task is a program with queries and options that have been found to fit it.
type task struct {
	engine.Options
	program *ir.Program
	queries []*ir.Query
	// tracer and start, the program before its first scan, are made for the first trace.
	tracer *tracer
	start  *sim.Machine
}

func newTask(p *Program, queries []Query, options Options) (*task, error) {
	t := &task{program: ir.Of(p)}
	t.Limits, t.Reduce = options.Limits, engine.All&^options.Reduce.off
	var err error
	if t.Cycle, err = options.Cycle.of(p); err != nil {
		return nil, err
	}
	if t.Assume, err = iec.ParseAssumptions(t.program, options.Assume); err != nil {
		return nil, err
	}
	own := make(map[*ir.Var]bool, len(t.program.Vars))
	for _, v := range t.program.Vars {
		own[v] = true
	}
	for _, query := range queries {
		q := ir.QueryOf(query)
		if q == nil {
			return nil, errors.New("a query is empty")
		}
		for _, v := range atoms(q) {
			if !own[v] {
				return nil, fmt.Errorf("the query %q was made for another program than %s", q.Name, p.Name())
			}
		}
		t.queries = append(t.queries, q)
	}
	return t, nil
}

// atoms returns the variables that a query reads.
func atoms(q *ir.Query) (vars []*ir.Var) {
	for _, e := range []*ir.Expr{q.P, q.Q} {
		e.Reads(func(v *ir.Var) { vars = append(vars, v) })
	}
	return vars
}

// replay gives r the trace of the stimulus. If the simulator does not confirm
// that the stimulus shows the verdict, it takes the verdict back.
func (t *task) replay(ctx context.Context, q *ir.Query, s *ir.Stimulus, r *Result) {
	// It has what the search left of the time, but no less than an eighth.
	left := t.Timeout - time.Duration(r.Stats.Seconds*float64(time.Second))
	ctx, stop := budget.Start(ctx, max(left, (t.Timeout+7)/8), t.MaxMemory)
	defer stop()
	if t.tracer == nil {
		t.tracer, t.start = newTracer(t.program), sim.New(t.program)
	}
	err := sim.Legal(t.program, s, t.Cycle, t.Assume)
	if err == nil && r.Verdict != ctl.Error {
		err = t.start.Clone().Confirm(ctx, q, s)
	}
	// The engine has proved that a loop repeats in all that the query depends on.
	if err == nil || errors.Is(err, sim.ErrNoPeriod) {
		shown := q.Show
		if shown == nil {
			shown = atoms(q)
		}
		r.Trace, err = t.tracer.trace(ctx, s, shown)
	}
	if err == nil || r.Verdict == ctl.Error && r.Trace != nil {
		return
	}
	r.Verdict, r.Message, r.Bound, r.Trace = ctl.Unknown, err.Error(), nil, nil
	if ctx.Err() != nil {
		why := budget.Why(ctx)
		if errors.Is(context.Cause(ctx), budget.ErrTime) {
			why = fmt.Sprintf("%v (%v)", budget.ErrTime, t.Timeout)
		}
		r.Message = why + " while the run that was found was replayed"
	}
}
