package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/plc"
)

func init() { commands = append(commands, exploreCommand) }

// exploration is what explore prints as JSON.
type exploration struct {
	Format  int         `json:"format"`
	Verdict ctl.Verdict `json:"verdict"`
	Message string      `json:"message"`
	Stats   struct {
		ctl.Stats
		DiscreteStates int64 `json:"discrete_states"`
	} `json:"stats"`
	Trace *ctl.Trace `json:"trace,omitempty"`
}

func exploreCommand() *cobra.Command {
	var (
		read   readFlags
		scan   scanFlags
		search searchFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "explore MODEL",
		Short: "Count the reachable states of a model",
		Long: `Explore visits every reachable state, and counts the pairs of locations and
variable values. A PLC program is explored in its plain translation to a network.`,
		Args: operands(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			m, err := read.model(cmd, args[0])
			if err != nil {
				return err
			}
			if m.Program != nil {
				if m.Network, _, err = plc.Translate(m.Program, nil, plc.Options{Cycle: scan.cycle, Assume: scan.assume}); err != nil {
					return err
				}
			}
			reduce, err := ctl.ParseReductions(search.reduce)
			if err != nil {
				return err
			}
			limits, erase := search.limits(cmd)
			r := ctl.Explore(cmd.Context(), m.Network, ctl.Options{Limits: limits, Reduce: reduce})
			erase()
			if err := printExploration(cmd, r, asJSON); err != nil {
				return err
			}
			return exit(results.ExitStatus([]results.Entry{{Outcome: r.Outcome}}))
		},
	}
	read.add(cmd)
	scan.add(cmd)
	search.add(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the figures as JSON")
	return cmd
}

func printExploration(cmd *cobra.Command, r ctl.Result, asJSON bool) error {
	w := cmd.OutOrStdout()
	if asJSON {
		e := exploration{Format: results.Format, Verdict: r.Verdict, Message: r.Message, Trace: r.Trace}
		e.Stats.Stats, e.Stats.DiscreteStates = r.Stats, r.Stats.DiscreteStates
		return results.Write(w, e)
	}
	if r.Verdict != ctl.Holds {
		fmt.Fprintf(w, "%s: %s\nso far: ", r.Verdict, printable(r.Message))
	}
	fmt.Fprintf(w, "%d discrete states; %s\n", r.Stats.DiscreteStates, statsLine(r.Stats))
	if r.Trace != nil {
		fmt.Fprintf(w, "\n%s", indented(r.Trace.String()))
	}
	return nil
}
