package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/mutate"
	"github.com/tempozone/tempozone/plc/testgen"
)

func init() { commands = append(commands, mutateCommand) }

type mutateFlags struct {
	read              readFlags
	scan              scanFlags
	search            searchFlags
	queries           []string
	matrix, vectors   string
	json, all, traces bool
}

func mutateCommand() *cobra.Command {
	var f mutateFlags
	cmd := &cobra.Command{
		Use:   "mutate PROGRAM [QUERYFILE]",
		Short: "List the faults that queries, a matrix or vectors would miss",
		Long: `Mutate puts one small fault at a time into a PLC program, and lists those that
pass all the tests. Faults that are proved to change no output are left out.

With no test given, it takes the queries in the .q file beside the program. Each
check may take 10s unless --timeout says otherwise. The exit status is 1 if a
mutant is missed, or else 3 if one is undecided.`,
		Example: `  tempozone mutate press.st press.q
  tempozone mutate ship.st --matrix matrix.csv
  tempozone mutate press.st --vectors vectors --cycle 100ms`,
		Args: operands(1, 2),
		RunE: f.run,
	}
	f.read.add(cmd)
	f.scan.add(cmd)
	f.search.add(cmd)
	cmd.Flags().StringArrayVarP(&f.queries, "query", "q", nil, "a `QUERY`; may be given many times")
	cmd.Flags().StringVar(&f.matrix, "matrix", "", "a cause-and-effect matrix in a CSV or xlsx `FILE`")
	cmd.Flags().StringVar(&f.vectors, "vectors", "", "the folder `DIR` with pairs NAME.in.csv and NAME.out.csv")
	cmd.Flags().BoolVar(&f.json, "json", false, "print all mutants as JSON")
	cmd.Flags().BoolVar(&f.all, "all", false, "also list the mutants that are caught or equivalent")
	cmd.Flags().BoolVar(&f.traces, "witness", false, "print the run in which each missed mutant differs")
	return cmd
}

func (f *mutateFlags) run(cmd *cobra.Command, args []string) error {
	p, err := f.read.program(cmd, args[0])
	if err != nil {
		return err
	}
	tests, err := f.tests(p, args)
	if err != nil {
		return err
	}
	options, err := f.search.programOptions(f.scan)
	if err != nil {
		return err
	}
	var erase func()
	options.Limits, erase = f.search.limits(cmd)
	report, err := mutate.Score(cmd.Context(), p, tests, options)
	if erase(); err != nil {
		return err
	}
	warn(cmd, report.Warnings...)
	if !f.json {
		f.print(cmd.OutOrStdout(), report)
	} else if err := results.Write(cmd.OutOrStdout(), struct {
		Format int `json:"format"`
		*mutate.Report
	}{results.Format, report}); err != nil {
		return err
	}
	switch {
	case report.Count(mutate.Missed) > 0:
		return exit(1)
	case report.Count(mutate.Undecided) > 0:
		return exit(statusUnknown)
	}
	return nil
}

func (f *mutateFlags) tests(p *plc.Program, args []string) (tests mutate.Tests, err error) {
	queryFile := ""
	if len(args) > 1 {
		queryFile = args[1]
	} else if len(f.queries) == 0 && f.matrix == "" && f.vectors == "" {
		if queryFile = (&load.Model{Path: args[0]}).QueryFile(); queryFile == "" {
			return tests, fmt.Errorf("%s: there are no tests to score: give a query with -q, a query file, a --matrix or --vectors", args[0])
		}
	}
	if queryFile != "" {
		if tests.Queries, err = plc.ReadQueries(p, queryFile); err != nil {
			return tests, err
		}
	}
	for i, text := range f.queries {
		q, err := plc.ParseQuery(p, text)
		if err != nil {
			return tests, fmt.Errorf("%s:%w", flagName(i), err)
		}
		tests.Queries = append(tests.Queries, q)
	}
	if f.matrix != "" {
		if tests.Matrix, err = matrix.ReadFile(f.matrix); err != nil {
			return tests, err
		}
	}
	if f.vectors != "" {
		tests.Vectors, err = testgen.ReadDir(p, f.vectors, f.scan.cycle)
	}
	return tests, err
}

func (f *mutateFlags) print(w io.Writer, report *mutate.Report) {
	fmt.Fprintln(w, "cycle", report.Cycle)
	for _, r := range report.Results {
		if !f.all && (r.Status == mutate.Caught || r.Status == mutate.Equivalent) {
			continue
		}
		fmt.Fprintf(w, "%-10s  %s\n", r.Status, printable(r.String()))
		if r.Message != "" {
			fmt.Fprintf(w, "%-10s  %s\n", "", printable(r.Message))
		}
		if f.traces && r.Trace != nil {
			fmt.Fprintf(w, "\n%v\n", r.Trace)
		}
	}
	equivalent := report.Count(mutate.Equivalent)
	fmt.Fprintf(w, "%d of %d mutants caught, %d missed, %d undecided; %d more proved equivalent\n",
		report.Count(mutate.Caught), len(report.Results)-equivalent, report.Count(mutate.Missed), report.Count(mutate.Undecided), equivalent)
}
