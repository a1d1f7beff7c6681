package fms

import (
	"errors"
	"fmt"

	"github.com/tempozone/tempozone/ctl"
)

// Activity is a stretch of time that a piece spends at a station.
type Activity struct {
	Station, Product string
	Piece            int // counts the pieces of the product, from 1
	Start, End       float64
	// Waiting is set if the station has done its work, and the piece cannot go on.
	Waiting bool
	// Unfinished is set if the trace ends first. End is then the end of the trace.
	Unfinished bool
}

// Schedule returns the activities of a trace of the model's network or of an answer,
// in the order of their starts. Those that take no time are left out.
func (m *Model) Schedule(trace *ctl.Trace) ([]Activity, error) {
	if trace == nil {
		return nil, errors.New("there is no trace to make a schedule of")
	}
	patient, err := m.patient()
	if err != nil {
		return nil, err
	}
	if err := trace.Replay(patient); err != nil {
		return nil, fmt.Errorf("the trace is not one of this cell: %w", err)
	}
	var all []Activity
	current, piece, started := map[string]int{}, map[string]int{}, make([]int, len(m.cell.Products))
	now := 0.0
	for _, step := range trace.Steps {
		now, _ = step.State.Time.Float64()
		for _, e := range step.Edges {
			if i, active := current[e.Process]; active {
				all[i].End, all[i].Unfinished = now, false
				delete(current, e.Process)
			}
			s := m.stages[e.To]
			if s == nil {
				continue
			}
			if m.stages[e.From] == nil {
				started[s.product]++
				piece[e.Process] = started[s.product]
			}
			current[e.Process] = len(all)
			all = append(all, Activity{s.station, m.cell.Products[s.product].Name, piece[e.Process], now, now, s.waits, true})
		}
	}
	kept := all[:0]
	for _, a := range all {
		if a.Unfinished {
			a.End = now
		}
		if a.Unfinished || a.End > a.Start {
			kept = append(kept, a)
		}
	}
	return kept, nil
}
