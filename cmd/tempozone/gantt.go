package main

import (
	"errors"
	"io"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/outfile"
)

// drawSchedules gives each result on a cell that has a trace its Gantt chart, if a file
// is to show it.
func (f *checkFlags) drawSchedules(j *job, c *checked) error {
	if j.Cell == nil || f.gantt == "" && f.output.files.html == "" {
		return nil
	}
	c.charts = map[int]string{}
	for i, r := range c.networkResults {
		if r.Trace == nil {
			continue
		}
		var svg strings.Builder
		if err := j.Cell.WriteGantt(&svg, r.Trace); err != nil {
			return err
		}
		c.charts[i] = svg.String()
	}
	return nil
}

// writeGantt writes the chart of the first failure that has one, or else the first.
func (f *checkFlags) writeGantt(all []checked) error {
	if f.gantt == "" {
		return nil
	}
	chosen, failed := "", false
	for _, c := range all {
		for i, r := range c.networkResults {
			if c.charts[i] != "" && (chosen == "" || !failed && r.Verdict == ctl.Fails) {
				chosen, failed = c.charts[i], r.Verdict == ctl.Fails
			}
		}
	}
	if chosen == "" {
		return errors.New("--gantt: no result has a run of a manufacturing cell to draw")
	}
	return outfile.Write(f.gantt, func(w io.Writer) error {
		_, err := io.WriteString(w, chosen)
		return err
	})
}
