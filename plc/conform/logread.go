package conform

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
	"github.com/tempozone/tempozone/plc"
)

func readLog(spec *plc.Program, name string, data []byte, options LogOptions) (*recording, error) {
	w, b, err := newWatch(spec, "log", options.Options)
	switch {
	case err != nil:
		return nil, err
	case len(options.Assume) > 0:
		return nil, errors.New("a log has its own inputs, so nothing can be assumed of them")
	case options.OnChange && w.cycle.Any():
		return nil, errors.New("a log of changes needs the PLC's cycle, such as 10ms or 5ms..20ms")
	}
	isSignal := func(name string) bool {
		_, ok := b.signal(table.Plain(name))
		return ok
	}
	t, err := table.Read(name, data, func(name string) bool { return isSignal(name) || isClock(name) })
	if err != nil {
		return nil, err
	}
	r := logReader{Table: t, recording: &recording{watch: w, onChange: options.OnChange}, columns: map[string]table.Column{}}
	clock, err := findClock(t, isSignal)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, c := range t.Columns {
		if !slices.Contains(clock.columns, c) && (isSignal(c.Name) || !strings.EqualFold(c.Name, "scan")) {
			names, r.columns[table.Plain(c.Name)] = append(names, table.Plain(c.Name)), c
		}
	}
	if w.binding, err = b.bind(names); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return r.recording, r.readRows(clock)
}

type logReader struct {
	*table.Table
	*recording
	columns map[string]table.Column
}

func (r *logReader) readRows(clock *clock) error {
	times, err := clock.times()
	if err != nil {
		return err
	}
	var before sample
	for i, row := range r.Rows {
		s, pos := sample{at: times[i]}, source.Pos{File: r.File, Line: row.Line}
		if s.inputs, err = r.cells(row, r.inputs, before.inputs); err != nil {
			return err
		}
		if s.outputs, err = r.cells(row, r.outputs, before.outputs); err != nil {
			return err
		}
		switch {
		case s.at < before.at:
			return source.Errorf(clock.pos(row), "the time runs backwards, from %s to %s", clock.text(r.Rows[i-1]), clock.text(row))
		case i == 0 || s.at > before.at:
			r.samples, r.origins = append(r.samples, s), append(r.origins, origin{pos, clock.text(row)})
		case r.onChange:
			r.samples[len(r.samples)-1] = s // one scan has changed several values
		case !slices.Equal(s.inputs, before.inputs) || !slices.Equal(s.outputs, before.outputs):
			return source.Errorf(clock.pos(row), "the values change while the time stays at %s: the time stamps are too coarse", clock.text(row))
		}
		before = s
	}
	return nil
}

// cells returns the values of some signals in a row. above is nil in the first.
func (r *logReader) cells(row table.Row, taps []tap, above []ir.Value) ([]ir.Value, error) {
	values := make([]ir.Value, len(taps))
	for i, t := range taps {
		c := r.columns[t.outside]
		if row.Text(c) == "" && r.onChange && above != nil {
			values[i] = above[i]
			continue
		}
		pos := r.Pos(row.Line, c)
		text, err := r.Decimal(row.Text(c), pos)
		if err != nil {
			return nil, err
		}
		if values[i], err = parseValue(t.Value.Type, text); err != nil {
			return nil, source.Errorf(pos, "%s: %v", c.Name, err)
		}
	}
	return values, nil
}
