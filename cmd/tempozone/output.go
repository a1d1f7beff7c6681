package main

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/report"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
)

// checked is one model with its results: a network, or a program.
type checked struct {
	path           string
	network        *network.Network
	networkResults []ctl.Result
	program        *plc.Program
	programResults []plc.Result
	// matrix and monitor are nil unless some of the results are a matrix's.
	matrix  *matrix.Matrix
	monitor *matrix.Monitor
	// charts holds SVG documents for the HTML report, by the index of their result.
	charts map[int]string
}

func (c checked) entries() ([]results.Entry, error) {
	var entries []results.Entry
	for _, r := range c.networkResults {
		trace, err := marshalTrace(r.Trace)
		if err != nil {
			return nil, err
		}
		entries = append(entries, results.Entry{Outcome: r.Outcome, Ranges: r.Ranges, Model: c.path, Trace: trace})
	}
	var inferred []string
	if c.program != nil {
		for _, v := range c.program.Inputs() {
			if v.Inferred() {
				inferred = append(inferred, v.Name())
			}
		}
	}
	for _, r := range c.programResults {
		trace, err := marshalTrace(r.Trace)
		if err != nil {
			return nil, err
		}
		entries = append(entries, results.Entry{Outcome: r.Outcome, Model: c.path, Cycle: r.Cycle, InferredInputs: inferred, Trace: trace})
	}
	return entries, nil
}

// print writes the results as text. Those of a matrix come as a table by effect,
// and then one by one only where there is more to say.
func (c checked) print(w io.Writer, entries []results.Entry, witnesses bool) error {
	if c.monitor == nil || len(entries) == 0 {
		return printEntries(w, entries, witnesses)
	}
	printHeading(w, entries[0])
	if err := matrix.WriteTable(w, c.programResults); err != nil {
		return err
	}
	fmt.Fprintln(w)
	inTable := map[string]bool{}
	for _, q := range c.monitor.Queries() {
		inTable[q.Name()] = true
	}
	for _, e := range entries {
		if !inTable[e.Name] || e.Verdict != ctl.Holds || len(e.Warnings) > 0 {
			if err := printEntry(w, e, witnesses); err != nil {
				return err
			}
		}
	}
	return nil
}

// reported returns the model as the report package takes it.
func (c checked) reported(cmd *cobra.Command, entries []results.Entry) report.Model {
	m := report.Model{Results: entries, Network: c.network, Program: c.program, Matrix: c.matrix, Monitor: c.monitor, Charts: c.charts}
	if c.program != nil {
		m.Assumptions, _ = cmd.Flags().GetStringArray("assume") // none, if the command has no such flag
	}
	return m
}

func marshalTrace[T ctl.Trace | plc.Trace](trace *T) (json.RawMessage, error) {
	if trace == nil {
		return nil, nil
	}
	return json.Marshal(trace)
}

// outputFlags say how results are given.
type outputFlags struct {
	json, witnesses bool
	files           fileFlags
}

func (f *outputFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.json, "json", false, "print the results, with their traces, as JSON")
	cmd.Flags().BoolVar(&f.witnesses, "witness", false, "also print the runs that show why properties hold")
	f.files.add(cmd)
}

// finish gives the results, and returns the command's exit status. shard may be nil.
func (f *outputFlags) finish(cmd *cobra.Command, models []checked, shard *results.Shard) error {
	w, all := cmd.OutOrStdout(), []results.Entry{}
	var reported []report.Model
	for _, c := range models {
		entries, err := c.entries()
		if err != nil {
			return err
		}
		all, reported = append(all, entries...), append(reported, c.reported(cmd, entries))
		if !f.json {
			if err := c.print(w, entries, f.witnesses); err != nil {
				return err
			}
		}
	}
	if !f.json {
		printSummary(w, all)
	} else if err := results.Write(w, results.Document{Format: results.Format, Shard: shard, Results: all}); err != nil {
		return err
	}
	if err := f.files.write(cmd, reported); err != nil {
		return err
	}
	return exit(results.ExitStatus(all))
}
