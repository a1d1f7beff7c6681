package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

func init() { commands = append(commands, simCommand) }

type simFlags struct {
	read           readFlags
	options        plc.SimOptions
	inputs, result string
}

func simCommand() *cobra.Command {
	var f simFlags
	cmd := &cobra.Command{
		Use:   "sim PROGRAM",
		Short: "Run a PLC program, or replay a saved trace",
		Long: `Sim runs a program and prints CSV: a header, then one row for each scan.

--inputs takes a table with a header of variable names and one row for each scan,
or the output of "check --json", whose first counterexample is then replayed. A
saved trace of a network of timed automata is replayed in the same way.`,
		Args: operands(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			m, err := f.read.model(cmd, args[0])
			if err != nil {
				return err
			}
			if m.Network != nil {
				return f.replayNetwork(cmd, m)
			}
			return f.simulate(cmd, m.Program)
		},
	}
	f.read.add(cmd)
	addCycleFlag(cmd, &f.options.Cycle)
	cmd.Flags().StringVar(&f.inputs, "inputs", "", "a table of inputs, or saved results, in a `FILE`")
	cmd.Flags().StringVar(&f.result, "result", "", "replay the trace of the saved result with this `NAME`")
	cmd.Flags().Int64Var(&f.options.Scans, "scans", 0, "run `N` scans (default: as many as the inputs have)")
	cmd.Flags().StringSliceVar(&f.options.Watch, "watch", nil, "print the variables with these `NAMES` (default: the outputs)")
	return cmd
}

func (f *simFlags) simulate(cmd *cobra.Command, p *plc.Program) error {
	if f.options.Scans < 0 {
		return fmt.Errorf("--scans %d is negative", f.options.Scans)
	}
	saved, err := f.savedTrace(true)
	switch {
	case err != nil:
		return err
	case saved != nil:
		f.options.Inputs = &plc.Trace{}
		if err := json.Unmarshal(saved, f.options.Inputs); err != nil {
			return fmt.Errorf("%s: the trace cannot be read: %w", f.inputs, err)
		}
	case f.inputs != "":
		if f.options.Inputs, err = plc.ReadInputs(p, f.inputs, f.options.Cycle); err != nil {
			return err
		}
	}
	cycle := cycleOf(p, f.options.Cycle)
	if shortest, longest := cycle.Gaps(); saved == nil && (shortest != longest || longest == 0) {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: the cycle is %v, so scans with no time of their own are %v apart; see --cycle\n", cycle, cmp.Or(shortest, plc.DefaultGap))
	}
	return plc.Simulate(cmd.Context(), cmd.OutOrStdout(), p, f.options)
}

func (f *simFlags) replayNetwork(cmd *cobra.Command, m *load.Model) error {
	saved, err := f.savedTrace(false)
	if err != nil {
		return err
	}
	if saved == nil {
		return fmt.Errorf(`%s: a network of timed automata can only replay a trace: give --inputs the output of "check --json"`, m.Path)
	}
	var trace ctl.Trace
	if err := json.Unmarshal(saved, &trace); err != nil {
		return fmt.Errorf("%s: the trace cannot be read: %w", f.inputs, err)
	}
	if err := trace.Replay(m.Network); err != nil {
		fmt.Fprintln(cmd.OutOrStdout(), "the trace is not a run of the model:", printable(err.Error()))
		return exit(1)
	}
	fmt.Fprintln(cmd.OutOrStdout(), printable(trace.String()))
	return nil
}

// savedTrace returns the chosen trace if --inputs names saved results, and nil if
// it names a table or nothing.
func (f *simFlags) savedTrace(ofProgram bool) (json.RawMessage, error) {
	if f.inputs == "" {
		return nil, nil
	}
	text, err := source.ReadText(f.inputs)
	if err != nil || !strings.HasPrefix(strings.TrimSpace(text), "{") {
		return nil, err
	}
	return results.FindTrace(f.inputs, text, f.result, ofProgram)
}
