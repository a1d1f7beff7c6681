package plc

import (
	"fmt"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Trace is a run of a program, from its first scan. It stands by itself, and can
// be kept as JSON and replayed with Simulator.Replay. In JSON, times are
// nanoseconds.
type Trace struct {
	// Format is the version of the stored form, which is 1.
	Format int `json:"format"`
	// Signals are the variables that matter, and every input that leaves its
	// initial value.
	Signals []Signal `json:"signals"`
	Runs    []Run    `json:"runs"`
	// Loop is the number of runs at the end that repeat for ever.
	Loop int `json:"loop,omitempty"`
	// Writes names the statements that gave the query's variables their last values.
	Writes []Write `json:"writes,omitempty"`
}

const traceFormat = 1

// Signal is a variable in a trace.
type Signal struct {
	Name  string `json:"name"`
	Type  string `json:"type"`
	Input bool   `json:"input,omitempty"`
	// Aside marks an input that is needed to replay the trace, and is not drawn.
	Aside bool `json:"aside,omitempty"`
	// Optional marks an input that a program need not have to replay the trace.
	Optional bool `json:"optional,omitempty"`
}

// Run is a stretch of scans that are alike: they have the same inputs, and the
// same values but for times and counts that grow evenly.
type Run struct {
	Start time.Duration `json:"start"` // the time of the first of them
	Scans int64         `json:"scans"`
	// Gap is the time from the scan before to each of them.
	Gap time.Duration `json:"gap"`
	// Values has each Signal's value, written as in the tables of Simulate: for an
	// input the value that it is given, and for another the value after the first scan.
	Values []string `json:"values"`
	// Last has the values after the last scan, if they differ.
	Last []string `json:"last,omitempty"`
}

// End returns the time of the last scan of the run.
func (r Run) End() time.Duration { return r.Start + time.Duration(r.Scans-1)*r.Gap }

// Write is a statement that gave a variable a value.
type Write struct {
	Variable string `json:"variable"`
	Value    string `json:"value"`
	File     string `json:"file,omitempty"`
	Line     int    `json:"line,omitempty"`
	Within   string `json:"within,omitempty"` // the rung or network
	Source   string `json:"source,omitempty"` // the text of the line
}

// Scans returns the number of scans in the trace, with its loop taken once.
func (t *Trace) Scans() (n int64) {
	for _, r := range t.Runs {
		n += r.Scans
	}
	return n
}

// check returns an error for a trace that no program could have given.
func (t *Trace) check() error {
	if t.Format > traceFormat {
		return fmt.Errorf("the trace has format %d, from a later version of tempozone; this one reads format %d", t.Format, traceFormat)
	}
	if t.Loop < 0 || t.Loop > len(t.Runs) {
		return fmt.Errorf("the trace has a loop of %d runs, but %d runs in all", t.Loop, len(t.Runs))
	}
	for i, r := range t.Runs {
		switch {
		case len(r.Values) != len(t.Signals), r.Last != nil && len(r.Last) != len(t.Signals):
			return fmt.Errorf("run %d of the trace does not have one value for each of the %d signals", i+1, len(t.Signals))
		case r.Scans < 1:
			return fmt.Errorf("run %d of the trace has no scans", i+1)
		case r.Gap <= 0 && (i > 0 || r.Scans > 1):
			return fmt.Errorf("run %d of the trace has no time between its scans", i+1)
		}
	}
	return nil
}

// feed is an input of a trace, with its value in each run.
type feed struct {
	signal ir.Signal
	values []ir.Value
}

// feeds returns what the trace gives to the inputs of p.
func (t *Trace) feeds(p *ir.Program) (feeds []feed, err error) {
	if err := t.check(); err != nil {
		return nil, err
	}
	for k, signal := range t.Signals {
		if _, has := p.Lookup(signal.Name); !signal.Input || signal.Optional && !has {
			continue
		}
		f := feed{values: make([]ir.Value, len(t.Runs))}
		if f.signal, err = drivable(p, signal.Name, source.Pos{}); err != nil {
			return nil, err
		}
		for i, r := range t.Runs {
			if f.values[i], err = f.signal.Value.Type.Parse(r.Values[k]); err != nil {
				return nil, fmt.Errorf("run %d of the trace: %s: %w", i+1, signal.Name, err)
			}
		}
		feeds = append(feeds, f)
	}
	return feeds, nil
}
