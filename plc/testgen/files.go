package testgen

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/outfile"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
	"github.com/tempozone/tempozone/plc"
)

const (
	inputsSuffix, outputsSuffix = ".in.csv", ".out.csv"
	// The columns that plc.ReadInputs knows besides variables.
	timeColumn, scanColumn = "time", "scan"
)

// WriteDir writes each vector as NAME.in.csv and NAME.out.csv, in a folder that it
// makes if need be. It removes the further vectors of an earlier, larger suite.
func (s *Suite) WriteDir(dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for _, v := range s.Vectors {
		stem := filepath.Join(dir, v.Name)
		if err := errors.Join(outfile.Write(stem+inputsSuffix, v.WriteInputs), outfile.Write(stem+outputsSuffix, v.WriteOutputs)); err != nil {
			return err
		}
	}
	for i := len(s.Vectors); ; i++ {
		stem := filepath.Join(dir, vectorName(i))
		if err := errors.Join(os.Remove(stem+inputsSuffix), os.Remove(stem+outputsSuffix)); errors.Is(err, os.ErrNotExist) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// WriteInputs writes the table that plc.ReadInputs reads. It has the time of each
// scan, unless the vector was generated for a fixed cycle.
func (v Vector) WriteInputs(w io.Writer) error { return v.write(w, true, v.counter) }

// WriteOutputs writes the table that plc.Simulate gives for a correct program.
func (v Vector) WriteOutputs(w io.Writer) error { return v.write(w, false, "") }

func (v Vector) write(w io.Writer, inputs bool, counter string) error {
	var row []string
	if counter != "" {
		row = append(row, counter)
	}
	first := len(row)
	var columns []int
	for k, s := range v.Trace.Signals {
		if s.Input == inputs {
			row, columns = append(row, table.Inert(s.Name)), append(columns, k)
		}
	}
	out, scan := csv.NewWriter(w), 0
	err := out.Write(row)
	for _, run := range v.Trace.Runs {
		for i, k := range columns {
			row[first+i] = run.Values[k]
		}
		for i := int64(0); i < run.Scans && err == nil; i++ {
			switch scan++; counter {
			case scanColumn:
				row[0] = strconv.Itoa(scan)
			case timeColumn:
				row[0] = ir.FormatDuration(run.Start + time.Duration(i)*run.Gap)
			}
			err = out.Write(row)
		}
	}
	out.Flush()
	return out.Error()
}

// ReadDir reads the vectors for p in a folder: each pair of files NAME.in.csv and
// NAME.out.csv, whether generated or written by hand. The cycle gives the gap for
// tables without times, as in plc.ReadInputs. A file without its partner is an error.
func ReadDir(p *plc.Program, dir string, cycle plc.Cycle) ([]Vector, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		for _, suffix := range []string{inputsSuffix, outputsSuffix} {
			if name, ok := strings.CutSuffix(entry.Name(), suffix); ok {
				names = append(names, name)
			}
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s: there are no files NAME%s and NAME%s", dir, inputsSuffix, outputsSuffix)
	}
	slices.Sort(names)
	var vectors []Vector
	for _, name := range slices.Compact(names) {
		stem := filepath.Join(dir, name)
		trace, err := plc.ReadInputs(p, stem+inputsSuffix, cycle)
		if err != nil {
			return nil, err
		}
		if err := addOutputs(ir.Of(p), trace, stem+outputsSuffix); err != nil {
			return nil, err
		}
		joinRuns(ir.Of(p), trace)
		counter, _ := counterFor(ir.Of(p), false)
		vectors = append(vectors, Vector{name, trace, counter})
	}
	return vectors, nil
}

// addOutputs adds a table's columns to a trace that has a run for each scan.
func addOutputs(p *ir.Program, trace *plc.Trace, path string) error {
	t, err := table.ReadFile(path, func(name string) bool {
		_, known := p.Lookup(table.Plain(name))
		return known
	})
	if err != nil {
		return err
	}
	if len(t.Rows) != len(trace.Runs) {
		return source.Errorf(source.Pos{File: path}, "there are %d rows of outputs for %d rows of inputs", len(t.Rows), len(trace.Runs))
	}
	for _, c := range t.Columns {
		s, err := p.Resolve(table.Plain(c.Name), t.Pos(c.Line, c))
		if err != nil {
			return err
		}
		typ := s.Value.Type
		trace.Signals = append(trace.Signals, plc.Signal{Name: s.Name, Type: typ.Name})
		for i, row := range t.Rows {
			text, err := t.Decimal(row.Text(c), t.Pos(row.Line, c))
			if err != nil {
				return err
			}
			value, err := typ.Parse(text)
			if err != nil {
				return source.Errorf(t.Pos(row.Line, c), "%s: %v", c.Name, err)
			}
			trace.Runs[i].Values = append(trace.Runs[i].Values, typ.Format(value))
		}
	}
	return nil
}

// joinRuns makes one run of equal scans. It leaves a trace that drives more than
// inputs as it is, since such a variable is stored anew for each row.
func joinRuns(p *ir.Program, t *plc.Trace) {
	for _, s := range t.Signals {
		signal, _ := p.Lookup(s.Name)
		if s.Input && slices.ContainsFunc(signal.Parts, func(part ir.Part) bool { return part.Var.Class != ir.Input }) {
			return
		}
	}
	var runs []plc.Run
	for _, r := range t.Runs {
		if n := len(runs); n > 0 && runs[n-1].Gap == r.Gap && slices.Equal(runs[n-1].Values, r.Values) {
			runs[n-1].Scans += r.Scans
		} else {
			runs = append(runs, r)
		}
	}
	t.Runs = runs
}
