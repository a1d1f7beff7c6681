package plc

import (
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
)

// ReadInputs reads a table of inputs for p: a header of variable names, and then
// one row for each scan. It may be saved as a spreadsheet saves it, with commas,
// semicolons or tabs.
//
// Two more columns have a meaning, unless p has variables of those names. "time"
// is the time of each scan, such as 250ms, in place of the gap of the cycle.
// "scan" is a row's number, and is not read.
func ReadInputs(p *Program, path string, cycle Cycle) (*Trace, error) {
	gap, err := cycle.gap(p)
	if err != nil {
		return nil, err
	}
	program := ir.Of(p)
	special := func(name, want string) bool {
		_, own := program.Lookup(name)
		return !own && strings.EqualFold(name, want)
	}
	t, err := table.ReadFile(path, func(name string) bool {
		_, own := program.Lookup(table.Plain(name))
		return own || special(name, "time") || special(name, "scan")
	})
	if err != nil {
		return nil, err
	}
	r := inputReader{Table: t, gap: gap, trace: Trace{Format: traceFormat}}
	for _, c := range t.Columns {
		switch name := table.Plain(c.Name); {
		case special(name, "time"):
			r.clock = &c
		case !special(name, "scan"):
			s, err := drivable(program, name, t.Pos(c.Line, c))
			if err != nil {
				return nil, err
			}
			if slices.ContainsFunc(r.trace.Signals, func(other Signal) bool { return other.Name == s.Name }) {
				return nil, source.Errorf(t.Pos(c.Line, c), "%s has two columns", s.Name)
			}
			r.columns, r.types = append(r.columns, c), append(r.types, s.Value.Type)
			r.trace.Signals = append(r.trace.Signals, Signal{Name: s.Name, Type: s.Value.Type.Name, Input: true})
		}
	}
	for i, row := range t.Rows {
		if err := r.add(i, row); err != nil {
			return nil, err
		}
	}
	return &r.trace, nil
}

type inputReader struct {
	*table.Table
	columns []table.Column
	types   []*ir.Type
	clock   *table.Column
	gap     time.Duration
	stamp   time.Duration // of the row before
	trace   Trace
}

// add makes a run of each row, so that a variable which the program also writes
// is stored anew before each scan.
func (r *inputReader) add(i int, row table.Row) error {
	run := Run{Scans: 1, Gap: r.gap, Values: make([]string, len(r.columns))}
	for k, c := range r.columns {
		value, err := r.value(row, c, r.types[k])
		if err != nil {
			return err
		}
		run.Values[k] = r.types[k].Format(value)
	}
	if r.clock != nil {
		stamp, err := r.value(row, *r.clock, ir.Time)
		if err != nil {
			return err
		}
		if i > 0 {
			run.Gap = time.Duration(stamp) - r.stamp
		}
		if r.stamp = time.Duration(stamp); run.Gap <= 0 {
			return source.Errorf(r.Pos(row.Line, *r.clock), "the time does not move forward")
		}
	}
	if i > 0 {
		run.Start = r.trace.Runs[i-1].Start + run.Gap
	}
	r.trace.Runs = append(r.trace.Runs, run)
	return nil
}

func (r *inputReader) value(row table.Row, c table.Column, typ *ir.Type) (ir.Value, error) {
	pos := r.Pos(row.Line, c)
	text, err := r.Decimal(row.Text(c), pos)
	if err != nil {
		return 0, err
	}
	value, err := typ.Parse(text)
	if err != nil {
		return 0, source.Errorf(pos, "%s: %v", c.Name, err)
	}
	return value, nil
}
