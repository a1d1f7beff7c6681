package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/plc/testgen"
)

func init() { commands = append(commands, testgenCommand) }

type testgenFlags struct {
	read      readFlags
	scan      scanFlags
	search    searchFlags
	out       string
	json, all bool
}

func testgenCommand() *cobra.Command {
	var f testgenFlags
	cmd := &cobra.Command{
		Use:   "testgen PROGRAM --out DIR",
		Short: "Generate test vectors from a PLC program",
		Long: `Testgen writes vectors that switch every coil both ways, show each contact deciding
its rung, and take each timer to just before and just after its preset. It lists
the goals that are proved unreachable, and those that are undecided.

A vector is a pair of files. "sim OTHER --inputs NAME.in.csv", at the same cycle,
prints NAME.out.csv if OTHER is a correct implementation. Where the cycle is not
fixed, NAME.in.csv gives the time of each scan.

Each search may take 10s unless --timeout says otherwise. The exit status is 3 if
a goal is undecided.`,
		Example: "  tempozone testgen press.st --out vectors --cycle 100ms",
		Args:    operands(1, 1),
		RunE:    f.run,
	}
	f.read.add(cmd)
	f.scan.add(cmd)
	f.search.add(cmd)
	cmd.Flags().StringVar(&f.out, "out", "", "write the vectors to the folder `DIR`")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the vectors' names and the goals as JSON")
	cmd.Flags().BoolVar(&f.all, "all", false, "also list the goals that are shown, with their vectors and scans")
	return cmd
}

func (f *testgenFlags) run(cmd *cobra.Command, args []string) error {
	if f.out == "" {
		return errors.New("testgen needs a folder for the vectors: give --out DIR")
	}
	p, err := f.read.program(cmd, args[0])
	if err != nil {
		return err
	}
	options, err := f.search.programOptions(f.scan)
	if err != nil {
		return err
	}
	var erase func()
	options.Limits, erase = f.search.limits(cmd)
	suite, err := testgen.Generate(cmd.Context(), p, options)
	if erase(); err != nil {
		return err
	}
	if err := suite.WriteDir(f.out); err != nil {
		return err
	}
	count := map[testgen.Status]int{}
	for _, g := range suite.Goals {
		count[g.Status]++
	}
	if !f.json {
		f.print(cmd.OutOrStdout(), suite, count)
	} else if err := writeSuite(cmd.OutOrStdout(), suite); err != nil {
		return err
	}
	if count[testgen.Undecided] > 0 {
		return exit(statusUnknown)
	}
	return nil
}

func (f *testgenFlags) print(w io.Writer, suite *testgen.Suite, count map[testgen.Status]int) {
	fmt.Fprintf(w, "cycle %v", suite.Cycle)
	if shortest, longest := suite.Cycle.Gaps(); shortest != longest || longest == 0 {
		fmt.Fprintf(w, ": scans are %v apart where that serves, and the files give their times", suite.Gap)
	}
	fmt.Fprintln(w)
	for _, v := range suite.Vectors {
		fmt.Fprintf(w, "%s  %d scans\n", v.Name, v.Trace.Scans())
	}
	for _, g := range suite.Goals {
		if g.Status == testgen.Shown && !f.all {
			continue
		}
		line := fmt.Sprintf("%-11s  %s: %s", g.Status, g.Position, g.Name)
		if g.Vector != "" {
			line += fmt.Sprintf(" (%s, scan %d)", g.Vector, g.Scan)
		}
		if g.Message != "" {
			line += ": " + g.Message
		}
		fmt.Fprintln(w, printable(line))
	}
	fmt.Fprintf(w, "%d goals: %d shown, %d masked, %d unreachable, %d undecided\n",
		len(suite.Goals), count[testgen.Shown], count[testgen.Masked], count[testgen.Unreachable], count[testgen.Undecided])
}

func writeSuite(w io.Writer, suite *testgen.Suite) error {
	type vector struct {
		Name  string `json:"name"`
		Scans int64  `json:"scans"`
	}
	vectors := []vector{}
	for _, v := range suite.Vectors {
		vectors = append(vectors, vector{v.Name, v.Trace.Scans()})
	}
	return results.Write(w, struct {
		Format  int            `json:"format"`
		Cycle   string         `json:"cycle"`
		Gap     string         `json:"gap"`
		Vectors []vector       `json:"vectors"`
		Goals   []testgen.Goal `json:"goals"`
	}{results.Format, suite.Cycle.String(), suite.Gap.String(), vectors, append([]testgen.Goal{}, suite.Goals...)})
}
