package plctest

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/stimulus"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
)

// Scenario is one run of a program in simulated time, in which waiting costs next
// to nothing. A mistake in the script, such as an unknown name, stops the test. A
// Scenario is for one goroutine.
type Scenario struct {
	t       T
	names   *names
	machine *sim.Machine
	gap     time.Duration
	runs    []ir.Run
	// loop is the index of the first run that repeats for ever, or -1.
	loop          int
	held, pending stimulus.Inputs
}

// NewScenario returns p as it is before its first scan. Of the options, only Cycle
// has an effect: it gives the gap for Step and Wait, as it does for plc.Simulate.
func NewScenario(t T, p *plc.Program, options ...Option) *Scenario {
	t.Helper()
	s := &Scenario{t: t, names: newNames(p), loop: -1, held: stimulus.Inputs{}, pending: stimulus.Inputs{}}
	s.require(p.Err())
	s.machine, s.gap = sim.New(ir.Of(p)), stimulus.Gap(optionsFor(p, options).Cycle)
	return s
}

func (s *Scenario) require(err error) {
	s.t.Helper()
	if !passes(s.t, err) {
		s.t.FailNow()
	}
}

// On turns boolean inputs on, from the next scan.
func (s *Scenario) On(names ...string) {
	s.t.Helper()
	for _, name := range names {
		s.Set(name, "TRUE")
	}
}

// Off turns boolean inputs off, from the next scan.
func (s *Scenario) Off(names ...string) {
	s.t.Helper()
	for _, name := range names {
		s.Set(name, "FALSE")
	}
}

// Set gives an input a value from the next scan, such as "-40", "2.5" or "Neutral".
func (s *Scenario) Set(name, value string) {
	s.t.Helper()
	signal, err := s.names.program.Resolve(name, source.Pos{})
	s.require(err)
	input := len(signal.Parts) > 0 || signal.Unused
	for _, part := range signal.Parts {
		input = input && part.Var.Class == ir.Input
	}
	if !input {
		s.require(fmt.Errorf("%s is not an input; Program.WithInputs makes it one", name))
	}
	v, err := signal.Value.Type.Parse(value)
	if err != nil {
		s.require(fmt.Errorf("%s: %w", name, err))
	}
	s.held.Drive(signal, v, s.pending, true)
}

// Scan runs n scans, each gap after the one before. The first of all is at time 0.
func (s *Scenario) Scan(n int64, gap time.Duration) {
	s.t.Helper()
	if n < 1 || gap <= 0 && (n > 1 || len(s.runs) > 0) {
		s.require(fmt.Errorf("%d scans, %v apart, cannot be run", n, gap))
	}
	run := ir.Run{Scans: n, Gap: gap, Inputs: s.pending}
	s.runs, s.pending = append(s.runs, run), stimulus.Inputs{}
	s.require(s.machine.Play(context.Background(), []ir.Run{run}, nil, nil))
}

// Step runs one scan.
func (s *Scenario) Step() {
	s.t.Helper()
	s.Scan(1, s.gap)
}

// Wait runs scans until one is at least d after the last so far, or after time 0.
func (s *Scenario) Wait(d time.Duration) {
	s.t.Helper()
	if len(s.runs) == 0 {
		s.Step()
	}
	if d > 0 {
		s.Scan(int64((d-1)/s.gap)+1, s.gap)
	}
}

// Replay gives the inputs and the timing of a trace, with its loop taken once.
func (s *Scenario) Replay(trace *plc.Trace) {
	s.t.Helper()
	_, err := stimulus.Of(s.names.program, trace)
	s.require(err)
	for _, run := range trace.Runs {
		for k, signal := range trace.Signals {
			if _, known := s.names.program.Lookup(signal.Name); signal.Input && known {
				s.Set(signal.Name, run.Values[k])
			}
		}
		s.Scan(run.Scans, run.Gap)
	}
}

// Forever says that all scans from the next on repeat without end. It lets Holds
// judge the queries that speak of endless runs.
func (s *Scenario) Forever() { s.loop = len(s.runs) }

// Now returns the time of the last scan.
func (s *Scenario) Now() time.Duration { return s.machine.Now() }

func (s *Scenario) eval(e *ir.Expr, err error) ir.Value {
	s.t.Helper()
	s.require(err)
	return s.machine.Eval(e)
}

// Bool returns the value of a condition, such as "Ram" or "Level > 600", after the
// last scan.
func (s *Scenario) Bool(condition string) bool {
	s.t.Helper()
	return s.eval(s.names.condition(condition)) != 0
}

// Int returns the value of an integer variable, or a time in nanoseconds, after
// the last scan.
func (s *Scenario) Int(name string) int64 {
	s.t.Helper()
	return int64(s.eval(s.names.integer(name)))
}

// Expect asserts that a condition is true after the last scan.
func (s *Scenario) Expect(condition string) bool {
	s.t.Helper()
	e, err := s.names.condition(condition)
	return s.eval(e, err) != 0 || s.fail(s.runs, fmt.Sprintf("%s is false at %s", condition, ir.FormatDuration(s.Now())), e)
}

// Equal asserts that a variable has a value, written as for Set, after the last scan.
func (s *Scenario) Equal(name, value string) bool {
	s.t.Helper()
	e, err := s.names.variable(name)
	got := s.eval(e, err)
	want, err := e.Type.Parse(value)
	s.require(err)
	return got == want || s.fail(s.runs, fmt.Sprintf("%s is %s at %s, not %s", name, e.Type.Format(got), ir.FormatDuration(s.Now()), value), e)
}

// Holds asserts a query of the run so far, and of no other run. A<>, E[] and -->
// without a deadline need Forever.
func (s *Scenario) Holds(query string) bool {
	s.t.Helper()
	q, err := parseQuery(ir.Wrap[plc.Program](s.names.program), query)
	s.require(err)
	return s.judge(s.names.program, ir.QueryOf(q))
}

// Satisfies asserts that the run so far has no failure against a matrix.
func (s *Scenario) Satisfies(m *matrix.Matrix) bool {
	s.t.Helper()
	monitor, err := m.Attach(ir.Wrap[plc.Program](s.names.program))
	s.require(err)
	all := true
	for _, q := range monitor.Queries() {
		all = s.judge(ir.Of(monitor.Program()), ir.QueryOf(q)) && all
	}
	return all
}

// Always asserts that a property is true of each scan so far.
func (s *Scenario) Always(property Property) bool {
	s.t.Helper()
	broken, err := s.names.firstBreach(context.Background(), s.runs, property)
	s.require(err)
	return broken == nil || s.fail(broken.runs, broken.message, broken.read...)
}

// judge plays the run on p, which is the program or an extension of it.
func (s *Scenario) judge(p *ir.Program, q *ir.Query) bool {
	s.t.Helper()
	run := &ir.Stimulus{Runs: s.runs}
	if s.loop >= 0 {
		run.Loop = len(s.runs) - s.loop
	}
	endless := q.Kind == ir.Eventually || q.Kind == ir.LeadsTo || q.Kind == ir.PossiblyStays
	if len(s.runs) == 0 || endless && run.Loop == 0 {
		s.require(fmt.Errorf("%s cannot be judged: it needs scans and, if it speaks of endless runs, Forever before the last of them", q.Name))
	}
	err := sim.New(p).Confirm(context.Background(), q, run)
	text := q.Name + ": fails in this scenario"
	switch wanted := q.Kind == ir.Possibly || q.Kind == ir.PossiblyStays; {
	case err != nil && !errors.Is(err, sim.ErrRefuted):
		text = q.Name + ": cannot be judged: " + err.Error()
	case wanted == (err == nil):
		return true
	}
	shown := []*ir.Expr{q.P, q.Q}
	if q.Show != nil {
		shown = nil
		for _, v := range q.Show {
			shown = append(shown, ir.Read(v))
		}
	}
	s.t.Errorf("%s\n\n%s", text, diagram(context.Background(), p, s.runs, shown...))
	return false
}

func (s *Scenario) fail(runs []ir.Run, text string, shown ...*ir.Expr) bool {
	s.t.Helper()
	s.t.Errorf("%s\n\n%s", text, diagram(context.Background(), s.names.program, runs, shown...))
	return false
}
