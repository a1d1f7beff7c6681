package main

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/plc/lint"
)

func init() { commands = append(commands, lintCommand) }

// lintTimeout is the default time for one of lint's many questions.
const lintTimeout = 5 * time.Second

type lintFlags struct {
	read   readFlags
	scan   scanFlags
	search searchFlags
	json   bool
}

func lintCommand() *cobra.Command {
	f := lintFlags{search: searchFlags{timeout: lintTimeout}}
	cmd := &cobra.Command{
		Use:   "lint PROGRAM",
		Short: "Find likely mistakes in a PLC program",
		Long: `Lint finds likely mistakes, and exits with 1 if there are any.

  never-reset    a latch that can be set, and then stays set
  overwritten    a write that nothing reads before the next
  constant       an output or a rung that can never change
  redundant      a contact or a branch with no effect
  dead-timer     a timer that can never run out
  unused         a variable that is neither read nor written
  never-written  a variable that is read, or an output, that nothing writes

The first five are proved by the checker. What it cannot decide within --timeout,
which is 5s for each question unless given, is listed on standard error.`,
		Args: operands(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.read.add(cmd)
	f.scan.add(cmd)
	f.search.add(cmd)
	cmd.Flags().BoolVar(&f.json, "json", false, "print the findings as JSON")
	return cmd
}

func (f *lintFlags) run(cmd *cobra.Command, path string) error {
	p, err := f.read.program(cmd, path)
	if err != nil {
		return err
	}
	options, err := f.search.programOptions(f.scan)
	if err != nil {
		return err
	}
	var erase func()
	options.Limits, erase = f.search.limits(cmd)
	report, err := lint.Check(cmd.Context(), p, options)
	erase()
	if err != nil {
		return err
	}
	for _, u := range report.Undecided {
		fmt.Fprintln(cmd.ErrOrStderr(), "undecided:", oneLine(u.String()))
	}
	if err := f.print(cmd.OutOrStdout(), report, cycleOf(p, f.scan.cycle).String()); err != nil {
		return err
	}
	if len(report.Findings) == 0 && cmd.Context().Err() != nil {
		return exit(statusUnknown)
	}
	return exit(min(len(report.Findings), 1))
}

func (f *lintFlags) print(w io.Writer, report *lint.Report, cycle string) error {
	if f.json {
		return json.NewEncoder(w).Encode(struct {
			Format int    `json:"format"`
			Cycle  string `json:"cycle"`
			*lint.Report
		}{1, cycle, report})
	}
	for _, finding := range report.Findings {
		fmt.Fprintln(w, oneLine(finding.String()))
	}
	_, err := fmt.Fprintf(w, "findings: %d, undecided: %d, cycle %s\n", len(report.Findings), len(report.Undecided), cycle)
	return err
}
