package mutate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/testgen"
)

// DefaultTimeout is the time that each check may take if the options set none.
const DefaultTimeout = 10 * time.Second

// Tests is what is meant to catch faults. Any part may be empty.
type Tests struct {
	Queries []plc.Query
	Matrix  *matrix.Matrix
	Vectors []testgen.Vector
}

// Status says what became of a mutant.
type Status string

// The statuses of a mutant.
const (
	// Caught is for a mutant that fails a test, or changes the answer of a sup or an inf.
	Caught Status = "caught"
	// Missed is for one that passes every test, and whose outputs can differ.
	Missed Status = "missed"
	// Equivalent is for one that is not caught, and is proved to have the same outputs.
	Equivalent Status = "equivalent"
	// Undecided is for one for which a test or the comparison gave no answer.
	Undecided Status = "undecided"
)

// Result is what the tests make of one mutant.
type Result struct {
	Mutant
	Status Status `json:"status"`
	// Message names the test that catches the mutant, says how a missed one differs,
	// or gives the cause for an undecided one.
	Message string `json:"message,omitempty"`
	// Trace is a run in which a missed mutant differs from the program.
	Trace *plc.Trace `json:"trace,omitempty"`
}

// Report has a result for each mutant, in the order of Mutants.
type Report struct {
	Results []Result `json:"mutants"`
	// Cycle is the cycle for which they are given, as plc.ParseCycle reads it.
	Cycle string `json:"cycle"`
	// Warnings names the properties that were left out, since they do not hold on
	// the program itself.
	Warnings []string `json:"warnings,omitempty"`
}

// Count returns the number of mutants with a status.
func (r *Report) Count(status Status) (n int) {
	for _, result := range r.Results {
		if result.Status == status {
			n++
		}
	}
	return n
}

// Score runs the tests on each mutant of p. The error is for a mistake in the
// arguments, for a vector that p itself fails, and for having no test that p
// passes. A limit that is reached, or the end of ctx, leaves mutants undecided.
func Score(ctx context.Context, p *plc.Program, tests Tests, options plc.Options) (*Report, error) {
	options.Cycle, options.Timeout = cmp.Or(options.Cycle, p.Cycle()), cmp.Or(options.Timeout, DefaultTimeout)
	s := &scorer{Tests: tests, program: p, options: options}
	warnings, err := s.baseline(ctx)
	if err != nil {
		return nil, err
	}
	mutants, err := Mutants(p, options.Cycle)
	if err != nil {
		return nil, err
	}
	report := &Report{Results: make([]Result, len(mutants)), Cycle: options.Cycle.String(), Warnings: warnings}
	s.options.Workers, s.options.Progress = 1, nil
	var workers sync.WaitGroup
	var next atomic.Int64
	for range min(len(mutants), cmp.Or(max(options.Workers, 0), runtime.GOMAXPROCS(0))) {
		workers.Go(func() {
			for i := int(next.Add(1) - 1); i < len(mutants); i = int(next.Add(1) - 1) {
				report.Results[i] = s.judge(ctx, mutants[i])
				report.Results[i].Mutant = mutants[i]
			}
		})
	}
	workers.Wait()
	return report, nil
}

type scorer struct {
	Tests
	program *plc.Program
	options plc.Options
	// held has the program's own results for the properties that hold, and sound
	// their places among all the properties.
	held  []plc.Result
	sound []int
}

// properties returns the queries and those of the matrix, and the program on which
// they are checked.
func (s *scorer) properties(p *plc.Program) (*plc.Program, []plc.Query, error) {
	if s.Matrix == nil {
		return p, s.Queries, nil
	}
	monitor, err := s.Matrix.Attach(p)
	if err != nil {
		return nil, nil, err
	}
	return monitor.Program(), slices.Concat(s.Queries, monitor.Queries()), nil
}

// baseline runs the tests on the program itself.
func (s *scorer) baseline(ctx context.Context) (warnings []string, err error) {
	watched, queries, err := s.properties(s.program)
	if err != nil {
		return nil, err
	}
	results, err := plc.Check(ctx, watched, queries, s.options)
	if err != nil {
		return nil, err
	}
	for i, r := range results {
		if r.Verdict == ctl.Holds {
			s.held, s.sound = append(s.held, r), append(s.sound, i)
		} else {
			warnings = append(warnings, fmt.Sprintf("%q is left out: its verdict on the program itself is %q", r.Name, r.Verdict))
		}
	}
	for _, v := range s.Vectors {
		if mismatch, err := v.Run(ctx, s.program); err != nil {
			return nil, err
		} else if mismatch != nil {
			return nil, fmt.Errorf("the program itself fails %v", mismatch)
		}
	}
	if len(s.held)+len(s.Vectors) == 0 {
		return nil, cmp.Or(context.Cause(ctx), errors.New("there is no test that the program passes, so none could catch a fault"))
	}
	return warnings, nil
}

func (s *scorer) judge(ctx context.Context, m Mutant) Result {
	if ctx.Err() != nil {
		return Result{Status: Undecided, Message: budget.Why(ctx)}
	}
	p := m.Program()
	tested := s.test(ctx, p)
	if tested.Status == Caught {
		return tested
	}
	compared := s.compare(ctx, p)
	if compared.Status == Missed && tested.Status == Undecided {
		return tested
	}
	return compared
}

// test gives Missed if p passes every test.
func (s *scorer) test(ctx context.Context, p *plc.Program) Result {
	for _, v := range s.Vectors {
		switch mismatch, err := v.Run(ctx, p); {
		case ctx.Err() != nil:
			return Result{Status: Undecided, Message: budget.Why(ctx)}
		case err != nil: // a loop no longer ends
			return Result{Status: Caught, Message: v.Name + ": " + err.Error()}
		case mismatch != nil:
			return Result{Status: Caught, Message: mismatch.String()}
		}
	}
	if len(s.held) == 0 {
		return Result{Status: Missed}
	}
	return s.check(ctx, p)
}

func (s *scorer) check(ctx context.Context, p *plc.Program) Result {
	watched, all, err := s.properties(p)
	if err != nil { // the matrix no longer fits, which its user would be told
		return Result{Status: Caught, Message: err.Error()}
	}
	queries := make([]plc.Query, len(s.sound))
	for k, i := range s.sound {
		queries[k] = all[i]
	}
	results, err := plc.Check(ctx, watched, queries, s.options)
	if err != nil {
		return Result{Status: Undecided, Message: err.Error()}
	}
	result := Result{Status: Missed}
	for k, r := range results {
		switch was := s.held[k].Bound; {
		case r.Verdict == ctl.Unknown, r.Verdict == ctl.Unsupported:
			result = Result{Status: Undecided, Message: r.Name + ": " + r.Message}
		case r.Verdict != ctl.Holds, (r.Bound == nil) != (was == nil), was != nil && *r.Bound != *was:
			return Result{Status: Caught, Message: r.Name}
		}
	}
	return result
}

// compare gives Missed if the outputs of p can differ from the program's.
func (s *scorer) compare(ctx context.Context, p *plc.Program) Result {
	options := conform.Options{Options: s.options}
	for _, v := range s.program.Outputs() { // p may no longer write one, and so not count it
		options.Outputs = append(options.Outputs, v.Name())
	}
	results, err := conform.Check(ctx, s.program, p, options)
	if err != nil {
		return Result{Status: Undecided, Message: err.Error()}
	}
	result := Result{Status: Equivalent}
	for _, r := range results {
		switch r.Verdict {
		case ctl.Holds:
		case ctl.Fails:
			return Result{Status: Missed, Message: r.Message, Trace: r.Trace}
		default:
			result = Result{Status: Undecided, Message: r.Name + ": " + r.Message}
		}
	}
	return result
}
