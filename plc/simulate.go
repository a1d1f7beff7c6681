package plc

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
)

// SimOptions configures Simulate.
type SimOptions struct {
	// Inputs gives the inputs, scan by scan. Without it they keep their initial values.
	Inputs *Trace
	// Scans is the number of scans. Past the end of Inputs, its loop repeats or its
	// last scan does. Zero is the length of Inputs, or 1.
	Scans int64
	// Cycle gives the gap where Inputs has none: its shortest, or DefaultGap for any.
	Cycle Cycle
	// Watch names the columns. By default they are the outputs.
	Watch []string
}

// DefaultGap is the time between simulated scans where the cycle is "any".
const DefaultGap = 10 * time.Millisecond

// gap returns the time between scans with which p is simulated under the cycle c.
func (c Cycle) gap(p *Program) (time.Duration, error) {
	gaps, err := c.of(p)
	if gaps.Any() {
		return DefaultGap, err
	}
	return gaps.Min, err
}

// Simulate runs p and writes a table in CSV: a header, and then the values at the
// end of each scan. Booleans are 0 and 1.
func Simulate(ctx context.Context, w io.Writer, p *Program, options SimOptions) error {
	gap, err := options.Cycle.gap(p)
	if err != nil {
		return err
	}
	program, inputs := ir.Of(p), cmp.Or(options.Inputs, &Trace{})
	feeds, err := inputs.feeds(program)
	if err != nil {
		return err
	}
	header, columns, err := watched(program, options.Watch)
	if err != nil {
		return err
	}
	left := cmp.Or(options.Scans, inputs.Scans())
	if left == 0 && options.Inputs == nil {
		left = 1
	}
	out := csv.NewWriter(w)
	m, row := sim.New(program), make([]string, len(columns))
	err = out.Write(header)
	for k := 0; left > 0 && err == nil; k++ {
		run := Run{Scans: left}
		if i := inputs.runAt(k); i >= 0 {
			run = inputs.Runs[i]
			for _, f := range feeds {
				m.Drive(f.signal, f.values[i])
			}
		}
		for n := min(run.Scans, left); n > 0 && err == nil; n, left = n-1, left-1 {
			if err = errors.Join(context.Cause(ctx), m.Step(cmp.Or(max(run.Gap, 0), gap))); err != nil {
				break
			}
			for c, e := range columns {
				row[c] = e.Type.Format(m.Eval(e))
			}
			err = out.Write(row)
		}
	}
	out.Flush()
	return errors.Join(err, out.Error())
}

// runAt returns the index of the k-th run, where the loop, or else the last run,
// repeats for ever. It is -1 if there are no runs.
func (t *Trace) runAt(k int) int {
	n := len(t.Runs)
	if k >= n && t.Loop > 0 {
		return n - t.Loop + (k-n)%t.Loop
	}
	return min(k, n-1)
}

func watched(p *ir.Program, names []string) (header []string, columns []*ir.Expr, err error) {
	if len(names) == 0 {
		for _, v := range p.Outputs() {
			header, columns = append(header, v.Name), append(columns, ir.Read(v))
		}
	}
	for _, name := range names {
		s, err := p.Resolve(name, source.Pos{})
		if err != nil {
			return nil, nil, err
		}
		header, columns = append(header, name), append(columns, s.Value)
	}
	if len(columns) == 0 {
		return nil, nil, fmt.Errorf("%s has no outputs: name the variables to watch", p.Name)
	}
	for i, name := range header {
		header[i] = table.Inert(name)
	}
	return header, columns, nil
}
