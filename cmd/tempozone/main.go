// Command tempozone checks networks of timed automata and PLC programs.
//
// Run "tempozone help" for its commands. The exit status is 0 if all properties
// hold, 1 if one fails, 2 for bad input or a result that is unsupported or an
// error, and 3 if one is unknown. 2 goes before 1, and 1 before 3.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal ends the checks, which then report; a second ends the process.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// exitStatus is the error of a command that has printed its results, and ends
// with a status other than 0.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

const (
	statusBadInput = 2
	statusUnknown  = 3
)

// exit returns what a command returns to end with the given status.
func exit(status int) error {
	if status == 0 {
		return nil
	}
	return exitStatus(status)
}

// commands makes the subcommands. Each file that has one adds it here.
var commands []func() *cobra.Command

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "tempozone",
		Short: "Check timed automata and PLC programs",
		Long: `tempozone proves or refutes properties of networks of timed automata (UPPAAL,
TChecker) and of PLC programs (Structured Text, PLCopen XML, LDmicro, STL).

Exit status: 0 all hold; 1 one or more fail; 2 bad input, or a result that is
unsupported or an error; 3 one or more unknown.`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, command := range commands {
		root.AddCommand(command())
	}
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w\nsee \"%s --help\"", err, cmd.CommandPath())
	})
	err := root.ExecuteContext(ctx)
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	if err != nil {
		fmt.Fprintln(stderr, printable(err.Error()))
		return statusBadInput
	}
	return 0
}

// operands checks that a command has from least to most arguments; a most of -1
// is no limit.
func operands(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("usage: %s", cmd.UseLine())
		}
		return nil
	}
}
