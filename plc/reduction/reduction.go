// Package reduction measures what the checker's reductions save on a program:
// the states, the time and the memory of each property under several settings.
package reduction

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/table"
	"github.com/tempozone/tempozone/plc"
)

// Row is one property of one program, under one setting.
type Row struct {
	Program, Property string
	Reduce            plc.Reductions
	Verdict           ctl.Verdict
	// Stats has the symbolic states, the time, and the bytes of the circuit and of
	// the search's tables. It leaves out compiling, which all properties share.
	Stats ctl.Stats
}

// Compare checks the queries under each setting, which takes the place of
// options.Reduce. With no settings it uses "none", "coi", "coi,decompose" and
// "all". It returns the rows of each query together, in the order of the settings.
//
// Give options a Timeout: without reductions a large program may never finish.
// It is an error if two settings give opposite verdicts.
func Compare(ctx context.Context, p *plc.Program, queries []plc.Query, options plc.Options, settings ...plc.Reductions) ([]Row, error) {
	if len(settings) == 0 {
		for _, list := range []string{"none", "coi", "coi,decompose", "all"} {
			s, err := plc.ParseReductions(list)
			if err != nil {
				return nil, err
			}
			settings = append(settings, s)
		}
	}
	rows, decided := make([]Row, len(queries)*len(settings)), make([]ctl.Verdict, len(queries))
	for i, setting := range settings {
		options.Reduce = setting
		results, err := plc.Check(ctx, p, queries, options)
		if err != nil {
			return nil, err
		}
		for q, r := range results {
			rows[q*len(settings)+i] = Row{p.Name(), r.Name, setting, r.Verdict, r.Stats}
			if r.Verdict != ctl.Holds && r.Verdict != ctl.Fails {
				continue
			}
			if decided[q] != "" && decided[q] != r.Verdict {
				return nil, fmt.Errorf("%s %s with the reductions %v, but %s with others", r.Name, r.Verdict, setting, decided[q])
			}
			decided[q] = r.Verdict
		}
	}
	return rows, nil
}

// WriteTable writes rows for people to read.
func WriteTable(w io.Writer, rows []Row) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, "program\tproperty\treductions\tverdict\tstates\ttime\tmemory")
	var last Row
	for _, r := range rows {
		program, property := oneLine(r.Program), oneLine(r.Property)
		if r.Program == last.Program && r.Property == last.Property {
			program, property = "", ""
		}
		took := time.Duration(r.Stats.Seconds * float64(time.Second)).Round(10 * time.Microsecond)
		fmt.Fprintf(out, "%s\t%s\t%v\t%s\t%d\t%v\t%d KiB\n", program, property, r.Reduce, r.Verdict, r.Stats.Stored, took, (r.Stats.Bytes+1023)>>10)
		last = r
	}
	return out.Flush()
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// WriteCSV writes rows with the columns program, property, reductions, verdict,
// explored, stored, seconds and bytes.
func WriteCSV(w io.Writer, rows []Row) error {
	records := [][]string{{"program", "property", "reductions", "verdict", "explored", "stored", "seconds", "bytes"}}
	for _, r := range rows {
		records = append(records, []string{
			table.Inert(r.Program), table.Inert(r.Property), r.Reduce.String(), string(r.Verdict),
			fmt.Sprint(r.Stats.Explored), fmt.Sprint(r.Stats.Stored), strconv.FormatFloat(r.Stats.Seconds, 'f', 6, 64), fmt.Sprint(r.Stats.Bytes),
		})
	}
	return csv.NewWriter(w).WriteAll(records)
}
