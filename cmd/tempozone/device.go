package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
	"github.com/tempozone/tempozone/plc/conform/modbus"
)

// deviceFlags say how to test a running device.
type deviceFlags struct {
	address, points string
	link            modbus.Options
	options         conform.TestOptions
}

func (f *deviceFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.address, "modbus", "", "test the Modbus TCP device at `HOST:PORT`, by writing to its inputs")
	flags.StringVar(&f.points, "points", "", "a `FILE` with the name, table and address of each variable in the device")
	flags.Uint8Var(&f.link.Unit, "unit", 1, "the device's unit identifier `N`")
	flags.BoolVar(&f.link.LowWordFirst, "low-word-first", false, "the device has the low 16 bits of a wider value first")
	flags.Uint64Var(&f.options.Seed, "seed", 1, "the number `N` that decides the inputs of the test")
	flags.IntVar(&f.options.Steps, "steps", conform.DefaultSteps, "choose and hold the inputs `N` times")
	durationFlag(cmd, &f.options.Duration, "duration", "end the test after this time, such as 10m")
}

func (f *deviceFlags) test(ctx context.Context, spec *plc.Program, options conform.Options) ([]plc.Result, error) {
	switch {
	case f.points == "":
		return nil, errors.New("--modbus needs --points, which says where the device has each input and output")
	case len(options.Map) > 0:
		return nil, errors.New("--map does not go with --modbus: the points have the names of the specification")
	}
	points, err := modbus.ReadPoints(f.points)
	if err != nil {
		return nil, err
	}
	device, err := modbus.Dial(f.address, spec, points, f.link)
	if err != nil {
		return nil, err
	}
	defer func() { _ = device.Close() }() // the verdict stands whatever becomes of the connection
	f.options.Options = options
	report, err := conform.Test(ctx, spec, device, f.options)
	return []plc.Result{report.Result}, err
}
