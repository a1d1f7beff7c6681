// Package stimulus turns the traces of package plc into what the simulator plays.
package stimulus

import (
	"cmp"
	"fmt"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// Gap returns the time between simulated scans under a cycle that is not zero:
// its shortest, or plc.DefaultGap for any.
func Gap(c plc.Cycle) time.Duration {
	shortest, _ := c.Gaps()
	return cmp.Or(shortest, plc.DefaultGap)
}

// Of returns what a trace gives to p, with one run for each of the trace's. Each
// run holds just the variables that change.
func Of(p *ir.Program, t *plc.Trace) (*ir.Stimulus, error) {
	signals := map[int]ir.Signal{}
	for k, s := range t.Signals {
		if _, known := p.Lookup(s.Name); !s.Input || s.Optional && !known {
			continue
		}
		var err error
		if signals[k], err = p.Resolve(s.Name, source.Pos{}); err != nil {
			return nil, err
		}
	}
	s, held := &ir.Stimulus{Loop: t.Loop}, Inputs{}
	for i, r := range t.Runs {
		if len(r.Values) != len(t.Signals) || r.Scans < 1 || r.Gap <= 0 && (i > 0 || r.Scans > 1) {
			return nil, fmt.Errorf("run %d of the trace lacks a value, a scan or the time between its scans", i+1)
		}
		run := ir.Run{Scans: r.Scans, Gap: r.Gap, Inputs: Inputs{}}
		for k, text := range r.Values {
			signal, driven := signals[k]
			if !driven {
				continue
			}
			value, err := signal.Value.Type.Parse(text)
			if err != nil {
				return nil, fmt.Errorf("run %d of the trace: %s: %w", i+1, signal.Name, err)
			}
			// A loop is also entered from its own end, so its first run gives every input.
			held.Drive(signal, value, run.Inputs, i == len(t.Runs)-t.Loop)
		}
		s.Runs = append(s.Runs, run)
	}
	return s, nil
}

// Inputs holds values of variables. Those that it lacks have their initial values.
type Inputs map[*ir.Var]ir.Value

// Get returns the value of v.
func (in Inputs) Get(v *ir.Var) ir.Value {
	if value, ok := in[v]; ok {
		return value
	}
	return v.Init
}

// Drive stores a value in a signal, and notes in changes the variables that
// change, or all of the signal's if always is set. What is no input is always
// noted, since the program may have written it.
func (in Inputs) Drive(s ir.Signal, value ir.Value, changes Inputs, always bool) {
	for _, part := range s.Parts {
		v, old := part.Var, in.Get(part.Var)
		if in[v] = part.Put(old, value); always || in[v] != old || v.Class != ir.Input {
			changes[v] = in[v]
		}
	}
}

// Scans returns the number of scans in runs.
func Scans(runs []ir.Run) (n int64) {
	for _, r := range runs {
		n += r.Scans
	}
	return n
}

// Prefix returns the first n scans of runs.
func Prefix(runs []ir.Run, n int64) []ir.Run {
	var prefix []ir.Run
	for _, r := range runs {
		if r.Scans = min(r.Scans, n); r.Scans > 0 {
			prefix, n = append(prefix, r), n-r.Scans
		}
	}
	return prefix
}
