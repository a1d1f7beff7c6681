package testgen

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/mutant"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/stimulus"
	"github.com/tempozone/tempozone/plc"
)

// Vector is a test that begins with the first scan of a program.
type Vector struct {
	Name string
	// Trace has the inputs to give and, as its other signals, the outputs to expect.
	// All keep their values throughout each run.
	Trace *plc.Trace

	counter string // the column that counts the rows of the table of inputs, or ""
}

// record returns the trace of a vector with the given runs.
func record(p *ir.Program, runs []ir.Run) (*plc.Trace, error) {
	t, inputs, outputs := &plc.Trace{Format: 1}, p.OfClass(ir.Input), p.Outputs()
	vars := slices.Concat(inputs, outputs)
	for _, v := range vars {
		t.Signals = append(t.Signals, plc.Signal{Name: v.Name, Type: v.Type.Name, Input: v.Class == ir.Input})
	}
	m := sim.New(p)
	now, last := make([]ir.Value, len(vars)), make([]ir.Value, len(vars))
	for _, run := range runs {
		m.Prepare(run)
		for k, v := range inputs {
			if value, given := run.Inputs[v]; given { // the first run gives them all
				now[k] = value
			}
		}
		for range run.Scans {
			if err := m.Step(run.Gap); err != nil {
				return nil, err
			}
			for k, v := range outputs {
				now[len(inputs)+k] = m.Get(v)
			}
			if n := len(t.Runs); n > 0 && t.Runs[n-1].Gap == run.Gap && slices.Equal(now, last) {
				t.Runs[n-1].Scans++
				continue
			}
			values := make([]string, len(vars))
			for k, v := range vars {
				values[k] = v.Type.Format(now[k])
			}
			t.Runs = append(t.Runs, plc.Run{Start: m.Now(), Scans: 1, Gap: run.Gap, Values: values})
			copy(last, now)
		}
	}
	return t, nil
}

// Mismatch is the first output of a program that is not what a vector expects.
type Mismatch struct {
	Vector    string
	Scan      int64 // from 1
	Time      time.Duration
	Output    string
	Got, Want string
}

// String says where the mismatch is.
func (m *Mismatch) String() string {
	return fmt.Sprintf("%s, scan %d at %s: %s is %s, not %s", m.Vector, m.Scan, ir.FormatDuration(m.Time), m.Output, m.Got, m.Want)
}

// Run simulates p on the vector, and returns nil if each output is as expected.
// The error is for a name or a value that p does not have, a loop of p that does
// not end, or the end of ctx.
func (v Vector) Run(ctx context.Context, p *plc.Program) (*Mismatch, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	program := ir.Of(p)
	s, err := stimulus.Of(program, v.Trace)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", v.Name, err)
	}
	m := sim.New(program)
	for i, run := range s.Runs {
		expected, err := v.expected(program, i)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", v.Name, err)
		}
		m.Prepare(run)
		if mismatch, err := v.hold(ctx, m, run, expected); mismatch != nil || err != nil {
			return mismatch, err
		}
	}
	return nil, nil
}

// expectation is an output, and the value that it should have.
type expectation struct {
	ir.Signal
	want ir.Value
}

func (v Vector) expected(p *ir.Program, run int) ([]expectation, error) {
	var all []expectation
	for k, s := range v.Trace.Signals {
		if s.Input {
			continue
		}
		signal, err := p.Resolve(s.Name, source.Pos{})
		if err != nil {
			return nil, err
		}
		want, err := signal.Value.Type.Parse(v.Trace.Runs[run].Values[k])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.Name, err)
		}
		all = append(all, expectation{signal, want})
	}
	return all, nil
}

func (v Vector) hold(ctx context.Context, m *sim.Machine, run ir.Run, expected []expectation) (found *Mismatch, err error) {
	wrong := make([]*ir.Expr, len(expected))
	for k, e := range expected {
		wrong[k] = mutant.Differ(e.Value, ir.Literal(e.Value.Type, e.want))
	}
	err = m.Hold(ctx, run.Scans, run.Gap, wrong, func(int64) bool {
		if k := slices.IndexFunc(wrong, func(e *ir.Expr) bool { return m.Eval(e) != 0 }); k >= 0 {
			e := expected[k]
			found = &Mismatch{v.Name, m.Scans(), m.Now(), e.Name, e.Value.Type.Format(m.Eval(e.Value)), e.Value.Type.Format(e.want)}
		}
		return found == nil
	})
	return found, err
}
