package main

import (
	"context"
	"fmt"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/plc"
)

// readFlags say how a model is read.
type readFlags struct{ load.Options }

func (f *readFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.POU, "pou", "", "the `NAME` of the program or function block to run")
	cmd.Flags().StringVar(&f.Dialect, "dialect", "", "the `NAME` of the runtime: iec, matiec or codesys, then any switches; or ldmicro-2")
	cmd.Flags().StringVar(&f.Symbols, "symbols", "", "the symbol table `FILE` of an STL program")
	cmd.Flags().StringSliceVar(&f.Inputs, "input", nil, "take these `NAMES` as inputs too")
	complete(cmd, "dialect", "iec", "matiec", "codesys", "ldmicro-2")
}

// model reads a model, and prints its reader's warnings.
func (f *readFlags) model(cmd *cobra.Command, path string) (*load.Model, error) {
	// With this much room a small model is always read, and its properties get verdicts.
	const leastRoom = 32 << 20
	limit := max(memoryLimit(cmd), budget.Used()+leastRoom)
	debug.SetMemoryLimit(limit)
	ctx, stop := budget.Start(context.Background(), 0, limit)
	defer stop()
	var m *load.Model
	done := make(chan error, 1)
	go func() {
		var err error
		m, err = load.File(path, f.Options)
		done <- err
	}()
	select {
	case <-ctx.Done(): // a reader cannot be stopped, and ends with the process
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s while the file was read\n", printable(path), budget.Why(ctx))
		return nil, exit(statusUnknown)
	case err := <-done:
		if err == nil {
			warn(cmd, m.Warnings()...)
		}
		return m, err
	}
}

// program is model for a command that takes only PLC programs.
func (f *readFlags) program(cmd *cobra.Command, path string) (*plc.Program, error) {
	m, err := f.model(cmd, path)
	if err != nil {
		return nil, err
	}
	if m.Program == nil {
		return nil, fmt.Errorf("%s: %s takes a PLC program, and this is a network of timed automata", path, cmd.Name())
	}
	return m.Program, nil
}

func warn(cmd *cobra.Command, warnings ...string) {
	for _, w := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", printable(w))
	}
}
