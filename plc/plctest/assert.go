package plctest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/stimulus"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
	"github.com/tempozone/tempozone/plc/matrix"
)

// Holds asserts that a query, as plc.ParseQuery reads it, holds on p.
func Holds(t T, p *plc.Program, query string, options ...Option) bool {
	t.Helper()
	ctx, stop := contextOf(t)
	defer stop()
	q, err := parseQuery(p, query)
	if !passes(t, err) {
		return false
	}
	results, err := plc.Check(ctx, p, []plc.Query{q}, optionsFor(p, options))
	return passes(t, err) && passesAll(t, results, func(r plc.Result) string {
		return replayOf(p, "p", r.Trace, "Holds("+quote(query)+")")
	})
}

func parseQuery(p *plc.Program, text string) (plc.Query, error) {
	q, err := plc.ParseQuery(p, text)
	if err != nil {
		return q, fmt.Errorf("%s: %w", quote(text), err)
	}
	if kind := ir.QueryOf(q).Kind; kind == ir.Sup || kind == ir.Inf {
		return q, fmt.Errorf("%s has a value, and cannot be asserted: state the bound with A[]", quote(text))
	}
	return q, nil
}

// Reachable asserts that some scan of p can end with the condition true.
func Reachable(t T, p *plc.Program, condition string, options ...Option) bool {
	t.Helper()
	return Holds(t, p, "E<> "+condition, options...)
}

// RespondsWithin asserts that after each scan in which trigger is true, response
// is true before any scan that is more than d later.
func RespondsWithin(t T, p *plc.Program, trigger, response string, d time.Duration, options ...Option) bool {
	t.Helper()
	return Holds(t, p, fmt.Sprintf("%s --> %s within %s", trigger, response, ir.FormatDuration(d)), options...)
}

// Satisfies asserts that p has no dangerous and no safe failure against a matrix.
func Satisfies(t T, p *plc.Program, m *matrix.Matrix, options ...Option) bool {
	t.Helper()
	ctx, stop := contextOf(t)
	defer stop()
	results, err := matrix.Check(ctx, p, m, optionsFor(p, options))
	return passes(t, err) && passesAll(t, results, func(r plc.Result) string { return replayOf(p, "p", r.Trace, "Satisfies(m)") })
}

// Conforms asserts that impl gives the same outputs as spec, on the same inputs.
func Conforms(t T, spec, impl *plc.Program, options ...Option) bool {
	t.Helper()
	ctx, stop := contextOf(t)
	defer stop()
	results, err := conform.Check(ctx, spec, impl, configure(options))
	return passes(t, err) && passesAll(t, results, func(r plc.Result) string {
		text, err := difference(ctx, spec, impl, r)
		if err != nil {
			return noScenario(err)
		}
		return text
	})
}

// passesAll fails the test for each result that does not hold. scenario gives the
// text for one that has a trace.
func passesAll(t T, results []plc.Result, scenario func(plc.Result) string) bool {
	t.Helper()
	all := true
	for _, r := range results {
		if r.Verdict == ctl.Holds {
			continue
		}
		text := headline(r)
		if r.Trace != nil {
			text += fmt.Sprintf("\n\n%v\n%s", r.Trace, scenario(r))
		}
		t.Errorf("%s", text)
		all = false
	}
	return all
}

func headline(r plc.Result) string {
	text := fmt.Sprintf("%s: %s at cycle %s", r.Name, r.Verdict, r.Cycle)
	switch {
	case r.Message != "":
		return text + ": " + r.Message
	case r.Verdict == ctl.Fails && r.Trace == nil:
		return text + ", with no run to show"
	}
	return text
}

// difference returns the scenario on impl that ends at the last scan of a result's
// trace in which its output is not that of spec.
func difference(ctx context.Context, spec, impl *plc.Program, r plc.Result) (string, error) {
	wanted, _ := ir.Of(spec).Lookup(r.Name)
	names := []string{r.Name}
	wanted.Value.Reads(func(v *ir.Var) { names = append(names, v.Address) })
	paired := slices.IndexFunc(names, func(name string) bool {
		_, known := ir.Of(impl).Lookup(name)
		return known
	})
	if paired < 0 {
		return "", fmt.Errorf("the implementation has no %s", r.Name)
	}
	want, _, err := valuesAfterRuns(ctx, ir.Of(spec), r.Trace, r.Name)
	got, s, err2 := valuesAfterRuns(ctx, ir.Of(impl), r.Trace, names[paired])
	if err := errors.Join(err, err2); err != nil {
		return "", err
	}
	for i, value := range slices.Backward(want) {
		if got[i] != value {
			return script(ir.Of(impl), "impl", &ir.Stimulus{Runs: s.Runs[:i+1]}, fmt.Sprintf("Equal(%s, %q)", quote(names[paired]), value)), nil
		}
	}
	return "", errors.New("no scan shows the difference by itself")
}

func valuesAfterRuns(ctx context.Context, p *ir.Program, trace *plc.Trace, name string) ([]string, *ir.Stimulus, error) {
	s, err := stimulus.Of(p, trace)
	if err != nil {
		return nil, nil, err
	}
	signal, _ := p.Lookup(name)
	m, values := sim.New(p), make([]string, len(s.Runs))
	for i := range s.Runs {
		if err := m.Play(ctx, s.Runs[i:i+1], nil, nil); err != nil {
			return nil, nil, err
		}
		values[i] = signal.Value.Type.Format(m.Eval(signal.Value))
	}
	return values, s, nil
}
