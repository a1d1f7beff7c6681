package plc

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
)

// Simulator runs a program in simulated time. It is for one goroutine.
type Simulator struct {
	program *ir.Program
	machine *sim.Machine
	// history is what was done to the machine, and pending what was set since the
	// last scan.
	history ir.Stimulus
	pending map[*ir.Var]ir.Value
}

// NewSimulator returns p as it is before its first scan.
func NewSimulator(p *Program) (*Simulator, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	return &Simulator{program: ir.Of(p), machine: sim.New(ir.Of(p))}, nil
}

// Set gives a variable a value, written as in the tables of Simulate: "1", "TRUE",
// "-40", "Neutral", "2.5", "500ms". An input keeps it for all later scans.
func (s *Simulator) Set(name, value string) error {
	signal, err := drivable(s.program, name, source.Pos{})
	if err != nil {
		return err
	}
	v, err := signal.Value.Type.Parse(value)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	s.drive(signal, v)
	return nil
}

func (s *Simulator) drive(signal ir.Signal, v ir.Value) {
	s.machine.Drive(signal, v)
	if s.pending == nil {
		s.pending = map[*ir.Var]ir.Value{}
	}
	for _, part := range signal.Parts {
		s.pending[part.Var] = s.machine.Get(part.Var)
	}
}

// Get returns the value of a variable, written as in the tables of Simulate.
func (s *Simulator) Get(name string) (string, error) {
	signal, err := s.program.Resolve(name, source.Pos{})
	if err != nil {
		return "", err
	}
	return signal.Value.Type.Format(s.machine.Eval(signal.Value)), nil
}

// Now returns the time of the last scan. The first is at time 0.
func (s *Simulator) Now() time.Duration { return s.machine.Now() }

// Scan runs n scans, each gap after the one before. Scans in which the program
// only waits cost next to nothing. It fails if a loop of the program does not end.
func (s *Simulator) Scan(ctx context.Context, n int64, gap time.Duration) error {
	if n < 1 {
		return nil
	}
	if gap <= 0 && (n > 1 || s.machine.Scans() > 0) {
		return errors.New("the gap between scans must be positive")
	}
	before := s.machine.Scans()
	err := s.machine.Hold(ctx, n, gap, nil, nil)
	if done := s.machine.Scans() - before; done > 0 {
		if last := len(s.history.Runs) - 1; last >= 0 && s.pending == nil && s.history.Runs[last].Gap == gap {
			s.history.Runs[last].Scans += done
		} else {
			s.history.Runs, s.pending = append(s.history.Runs, ir.Run{Scans: done, Gap: gap, Inputs: s.pending}), nil
		}
	}
	return err
}

// Replay gives the simulator the inputs and the timing of a trace, with its loop
// taken once. The trace may come from another version of the program.
func (s *Simulator) Replay(ctx context.Context, t *Trace) error {
	feeds, err := t.feeds(s.program)
	if err != nil {
		return err
	}
	for i, run := range t.Runs {
		for _, f := range feeds {
			s.drive(f.signal, f.values[i])
		}
		if err := s.Scan(ctx, run.Scans, run.Gap); err != nil {
			return err
		}
	}
	return nil
}

// Trace returns the scans so far, showing the named variables and what they
// depend on. With no names it shows the outputs.
func (s *Simulator) Trace(ctx context.Context, names ...string) (*Trace, error) {
	var focus []*ir.Var
	for _, name := range names {
		signal, err := s.program.Resolve(name, source.Pos{})
		if err != nil {
			return nil, err
		}
		signal.Value.Reads(func(v *ir.Var) { focus = append(focus, v) })
	}
	if len(names) == 0 {
		focus = s.program.Outputs()
	}
	return newTracer(s.program).trace(ctx, &s.history, focus)
}
