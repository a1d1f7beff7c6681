package main

import (
	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/internal/report"
	"github.com/tempozone/tempozone/internal/results"
)

func init() { commands = append(commands, mergeCommand) }

func mergeCommand() *cobra.Command {
	var asJSON bool
	var files fileFlags
	cmd := &cobra.Command{
		Use:   "merge RESULT.json...",
		Short: "Join the results of check --shard",
		Long: `Merge joins files that "check --json" wrote. Shards come out in the order of one
run; a shard that is missing, repeated or from another job is an error. The exit
status is that of check.`,
		Args: operands(1, -1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			documents := make([]*results.Document, len(paths))
			for i, path := range paths {
				var err error
				if documents[i], err = results.ReadFile(path); err != nil {
					return err
				}
			}
			merged, err := results.Merge(paths, documents)
			if err != nil {
				return err
			}
			if w := cmd.OutOrStdout(); asJSON {
				err = results.Write(w, merged)
			} else if err = printEntries(w, merged.Results, false); err == nil {
				printSummary(w, merged.Results)
			}
			if err == nil {
				err = files.write(cmd, report.Saved(merged.Results))
			}
			if err != nil {
				return err
			}
			return exit(results.ExitStatus(merged.Results))
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the results as JSON")
	files.add(cmd)
	return cmd
}
