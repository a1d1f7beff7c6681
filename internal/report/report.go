// Package report writes results as an HTML page, as a value change dump and as
// JUnit XML.
//
// The page is a template with the verdicts and the matrices, and a script that
// draws one run at a time from JSON. The script works out no semantics: each value
// that it shows was read from the simulator, at one of the stops of the cursor.
package report

import (
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
)

// Model is the results on one model. All but Results may be missing, and the page
// then leaves out what is drawn from it.
type Model struct {
	Results     []results.Entry
	Network     *network.Network
	Program     *plc.Program
	Assumptions []string
	Matrix      *matrix.Matrix
	Monitor     *matrix.Monitor // of Matrix on Program
	// Charts holds SVG documents, by the index of the result that each belongs to.
	Charts map[int]string
}

// Saved sorts results that were read from a file into their models.
func Saved(entries []results.Entry) (models []Model) {
	for i, e := range entries {
		if i == 0 || e.Model != entries[i-1].Model || e.Cycle != entries[i-1].Cycle {
			models = append(models, Model{})
		}
		last := &models[len(models)-1]
		last.Results = append(last.Results, e)
	}
	return models
}

// decode returns the trace of e in one of its two forms. It may come from a
// damaged file, so all that this package indexes is checked here.
func decode(e results.Entry) (scans *plc.Trace, steps *ctl.Trace, err error) {
	trace, err := e.DecodeTrace()
	if err != nil {
		return nil, nil, err
	}
	scans, _ = trace.(*plc.Trace)
	steps, _ = trace.(*ctl.Trace)
	if scans != nil && !wholeScans(scans) || steps != nil && !wholeSteps(steps) {
		return nil, nil, fmt.Errorf("the trace of %q is incomplete", e.Name)
	}
	return scans, steps, nil
}

func wholeScans(t *plc.Trace) bool {
	return t.Loop >= 0 && t.Loop <= len(t.Runs) && !slices.ContainsFunc(t.Runs, func(r plc.Run) bool {
		return r.Scans < 1 || r.Start < 0 || r.End() < r.Start ||
			len(r.Values) != len(t.Signals) || r.Last != nil && len(r.Last) != len(t.Signals)
	})
}

func wholeSteps(t *ctl.Trace) bool {
	return !slices.ContainsFunc(states(t), func(s ctl.Snapshot) bool {
		return s.Time == nil || slices.Contains(s.Clocks, nil) ||
			len(s.Locations) != len(t.Processes) || len(s.Variables) != len(t.Variables) || len(s.Clocks) != len(t.Clocks)
	})
}

// states returns the first state of a trace, and the state after each step.
func states(t *ctl.Trace) []ctl.Snapshot {
	all := []ctl.Snapshot{t.Initial}
	for _, step := range t.Steps {
		all = append(all, step.State)
	}
	return all
}

// lastValues returns the values after the last scan of a run.
func lastValues(r plc.Run) []string {
	if r.Last != nil {
		return r.Last
	}
	return r.Values
}

// clip cuts a text down to so many characters, and marks the cut.
func clip(text string, most int) string {
	for i := range text {
		if most--; most < 0 {
			return text[:i] + "…"
		}
	}
	return text
}
