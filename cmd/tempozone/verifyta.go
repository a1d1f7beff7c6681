package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/network"
)

func init() { commands = append(commands, verifytaCommand) }

type verifytaFlags struct {
	search               searchFlags
	trace, order         int
	quiet, silent, stats bool
}

func verifytaCommand() *cobra.Command {
	var f verifytaFlags
	cmd := &cobra.Command{
		Use:   "verifyta MODEL [QUERYFILE]",
		Short: "Check a model with the flags and the output of UPPAAL's verifyta",
		Long: `Verifyta lets scripts that call UPPAAL's verifyta call tempozone. It prints
" -- Formula is satisfied." or " -- Formula is NOT satisfied." for each query, and
exits with 0 for both. A query with no verdict prints " -- Aborted." and its cause,
and gives the exit status of check. Traces are in tempozone's own form.`,
		Args: operands(1, 2),
		RunE: f.run,
	}
	f.search.add(cmd)
	flags := cmd.Flags()
	flags.IntVarP(&f.trace, "diagnostic", "t", -1, "print traces to standard error; 0, 1 and 2 all give some trace")
	flags.IntVarP(&f.order, "search-order", "o", 0, "accepted and not used: tempozone chooses the order")
	flags.BoolVarP(&f.quiet, "no-summary", "q", false, "do not print the summary of options")
	flags.BoolVarP(&f.silent, "silence-progress", "s", false, "do not show progress")
	flags.BoolVarP(&f.stats, "summary", "u", false, "print the numbers of states")
	// These tune UPPAAL's search or the form of its traces, and cannot change an exact verdict.
	for short, name := range map[string]string{"S": "state-space-consumption", "n": "extrapolation", "r": "seed", "H": "hashtable-size"} {
		flags.IntP(name, short, 0, "accepted and not used")
	}
	for short, name := range map[string]string{"C": "disable-memory-reduction", "T": "reuse", "y": "pretty-trace", "Y": "symbolic-trace"} {
		flags.BoolP(name, short, false, "accepted and not used")
	}
	return cmd
}

func (f *verifytaFlags) run(cmd *cobra.Command, args []string) error {
	m, err := new(readFlags).model(cmd, args[0])
	if err != nil {
		return err
	}
	if m.Network == nil {
		return fmt.Errorf("%s: verifyta takes a network of timed automata; use check for a PLC program", m.Path)
	}
	j, err := new(propertyFlags).job(m, append(args, "")[1])
	if err != nil {
		return err
	}
	reduce, err := ctl.ParseReductions(f.search.reduce)
	if err != nil {
		return err
	}
	w := cmd.OutOrStdout()
	if !f.quiet {
		fmt.Fprintf(w, "Options for the verification:\n  Generating %s trace\n  Reductions: %v\n", map[bool]string{false: "no", true: "some"}[f.trace >= 0], reduce)
	}
	limits, erase := f.search.limits(cmd)
	if f.silent {
		limits.Progress = nil
	}
	all := ctl.Check(cmd.Context(), j.Network, j.formulas, ctl.Options{Limits: limits, Reduce: reduce})
	erase()
	var undecided []results.Entry
	for i, r := range all {
		fmt.Fprintf(w, "\nVerifying formula %d at %s\n", i+1, printable(whereIs(j.texts[i], i, m.Path)))
		f.print(w, r)
		if f.trace >= 0 && r.Trace != nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "Showing %s trace.\n%s", map[bool]string{true: "example", false: "counter example"}[r.Verdict == ctl.Holds], printable(r.Trace.String()))
		}
		if r.Verdict != ctl.Fails {
			undecided = append(undecided, results.Entry{Outcome: r.Outcome})
		}
	}
	return exit(results.ExitStatus(undecided))
}

func whereIs(q network.Query, i int, model string) string {
	if q.Pos.File == model {
		return fmt.Sprintf("/nta/queries/query[%d]/formula", i+1)
	}
	return fmt.Sprintf("%s:%d", q.Pos.File, q.Pos.Line)
}

func (f *verifytaFlags) print(w io.Writer, r ctl.Result) {
	switch r.Verdict {
	case ctl.Holds:
		fmt.Fprintln(w, " -- Formula is satisfied.")
	case ctl.Fails:
		fmt.Fprintln(w, " -- Formula is NOT satisfied.")
	default:
		fmt.Fprintf(w, " -- Aborted.\n%s: %s\n", r.Verdict, printable(r.Message))
	}
	if value := valueOf(results.Entry{Outcome: r.Outcome, Ranges: r.Ranges}); value != "" {
		fmt.Fprintf(w, "%s%s\n", oneLine(r.Query), value)
	}
	if f.stats {
		fmt.Fprintf(w, " -- States stored : %d states\n -- States explored : %d states\n", r.Stats.Stored, r.Stats.Explored)
	}
}
