// Package simtest compares programs with recorded scan traces, for tests.
package simtest

import (
	"encoding/csv"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
)

// Reproduce fails the test unless p, run every period on the rows of the file
// inCSV, gives the rows of the file outCSV. inCSV may be "".
func Reproduce(t testing.TB, p *ir.Program, period time.Duration, inCSV, outCSV string) {
	t.Helper()
	differences := Differences(t, p, period, inCSV, outCSV)
	require.Empty(t, differences[:min(len(differences), 5)], "%d values differ from %s", len(differences), outCSV)
}

// Difference is a value that is not the recorded one.
type Difference struct {
	Scan            int
	Name, Got, Want string
}

// String describes the difference.
func (d Difference) String() string {
	return fmt.Sprintf("scan %d: %s is %s, not %s", d.Scan, d.Name, d.Got, d.Want)
}

// Differences is Reproduce for a trace that is expected to differ.
func Differences(t testing.TB, p *ir.Program, period time.Duration, inCSV, outCSV string) []Difference {
	t.Helper()
	inputs, given := read(t, p, inCSV)
	outputs, want := read(t, p, outCSV)
	require.NotEmpty(t, want)
	var differences []Difference
	m := sim.New(p)
	for k, row := range want {
		for i, s := range inputs {
			m.Drive(s, parse(t, s, given[k][i]))
		}
		require.NoError(t, m.Step(period))
		for i, s := range outputs {
			if got := m.Eval(s.Value); got != parse(t, s, row[i]) {
				differences = append(differences, Difference{k, s.Name, s.Value.Type.Format(got), row[i]})
			}
		}
	}
	return differences
}

func parse(t testing.TB, s ir.Signal, text string) ir.Value {
	v, err := s.Value.Type.Parse(text)
	require.NoError(t, err, s.Name)
	return v
}

func read(t testing.TB, p *ir.Program, path string) (columns []ir.Signal, rows [][]string) {
	if path == "" {
		return nil, nil
	}
	f, err := os.Open(path)
	require.NoError(t, err)
	defer func() { _ = f.Close() }()
	rows, err = csv.NewReader(f).ReadAll()
	require.NoError(t, err)
	for _, name := range rows[0] {
		s, err := p.Resolve(name, source.Pos{File: path})
		if err != nil && name == "scan" && len(rows[0]) == 1 {
			break // this column only gives the number of scans
		}
		require.NoError(t, err)
		columns = append(columns, s)
	}
	return columns, rows[1:]
}
