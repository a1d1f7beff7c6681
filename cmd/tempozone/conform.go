package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
)

func init() { commands = append(commands, conformCommand) }

type conformFlags struct {
	read, readImpl readFlags
	scan           scanFlags
	search         searchFlags
	output         outputFlags
	options        conform.Options
	maps           []string
	log            string
	onChange       bool
	device         deviceFlags
}

func conformCommand() *cobra.Command {
	var f conformFlags
	cmd := &cobra.Command{
		Use:   "conform SPEC (IMPL | --log LOG.csv | --modbus HOST:PORT --points FILE)",
		Short: "Prove that a PLC program does what its specification does",
		Long: `Conform runs two programs, in any two languages, on the same inputs and scan
times, and compares each output at the end of each scan. It gives a proof for
every sequence of inputs, or a run in which they differ.

With --log it decides whether the specification explains a recording of a PLC, and
names the first sample that no timing of the scans explains. With --modbus it
tests a running device: it writes the device's inputs and reads its outputs.

Inputs and outputs are paired by --map, then by name, then by address.`,
		Example: `  tempozone conform spec.st ladder.xml --cycle 10ms
  tempozone conform spec.st plant.awl --map Start=I0.0 --tolerance 50ms
  tempozone conform spec.st --log recording.csv --cycle 8ms..12ms`,
		Args: operands(1, 2),
		RunE: f.run,
	}
	f.read.add(cmd)
	f.scan.add(cmd)
	f.search.add(cmd)
	f.output.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.readImpl.POU, "impl-pou", "", "the `NAME` of the implementation's program, if it is not that of --pou")
	flags.StringVar(&f.readImpl.Dialect, "impl-dialect", "", "the `NAME` of the implementation's runtime, if it is not that of --dialect")
	flags.StringArrayVar(&f.maps, "map", nil, "a `PAIR` of names, SPEC=IMPL, or a file with one on each line")
	flags.StringSliceVar(&f.options.Outputs, "output", nil, "compare only the variables with these `NAMES`")
	flags.StringSliceVar(&f.options.Unpaired, "unpaired", nil, "the `NAMES` of inputs and outputs that are meant to have no partner")
	durationFlag(cmd, &f.options.Tolerance, "tolerance", "how early or late an output's edge may come, such as 50ms")
	durationFlag(cmd, &f.options.Headstart, "headstart", "how long the PLC may have run before the log or the test begins")
	flags.StringVar(&f.log, "log", "", "check the recording in a `FILE`, with a column of time stamps")
	flags.BoolVar(&f.onChange, "on-change", false, "the log has a row for every change, so values last between its rows")
	f.device.add(cmd)
	return cmd
}

// checkMode requires one kind of implementation, and no flag of another kind.
func checkMode(cmd *cobra.Command, args []string) error {
	given := cmd.Flags().Changed
	modes := []struct {
		name  string
		on    bool
		flags []string
	}{
		{"IMPL", len(args) == 2, []string{"impl-pou", "impl-dialect"}},
		{"--log", given("log"), []string{"on-change", "headstart"}},
		{"--modbus", given("modbus"), []string{"points", "unit", "low-word-first", "seed", "steps", "duration", "headstart"}},
	}
	var on, allowed, others []string
	for _, m := range modes {
		if others = append(others, m.flags...); m.on {
			on, allowed = append(on, m.name), m.flags
		}
	}
	if len(on) != 1 {
		return fmt.Errorf("usage: %s", cmd.UseLine())
	}
	for _, flag := range others {
		if given(flag) && !slices.Contains(allowed, flag) {
			return fmt.Errorf("--%s does not go with %s", flag, on[0])
		}
	}
	return nil
}

func durationFlag(cmd *cobra.Command, d *time.Duration, name, usage string) {
	parsedFlag(cmd, d, name, "D", ir.ParseDuration, usage)
}

func (f *conformFlags) run(cmd *cobra.Command, args []string) error {
	if err := checkMode(cmd, args); err != nil {
		return err
	}
	spec, err := f.read.program(cmd, args[0])
	if err != nil {
		return err
	}
	if f.options.Options, err = f.search.programOptions(f.scan); err != nil {
		return err
	}
	if f.options.Map, err = readMaps(f.maps); err != nil {
		return err
	}
	limits, erase := f.search.limits(cmd)
	f.options.Limits = limits
	c := checked{program: spec}
	switch {
	case len(args) == 2:
		c.path = args[1]
		c.program, c.programResults, err = f.prove(cmd, spec, args[1])
	case cmd.Flags().Changed("log"):
		c.path = f.log
		c.programResults, err = conform.CheckLogFile(cmd.Context(), spec, f.log, conform.LogOptions{Options: f.options, OnChange: f.onChange})
	default:
		c.path = f.device.address
		c.programResults, err = f.device.test(cmd.Context(), spec, f.options)
	}
	if erase(); err != nil {
		return err
	}
	c.path += " against " + args[0]
	return f.output.finish(cmd, []checked{c}, nil)
}

// prove returns the product of the two programs, and its results.
func (f *conformFlags) prove(cmd *cobra.Command, spec *plc.Program, path string) (*plc.Program, []plc.Result, error) {
	read := f.read
	read.POU, read.Dialect, read.Inputs = cmp.Or(f.readImpl.POU, read.POU), cmp.Or(f.readImpl.Dialect, read.Dialect), nil
	for _, name := range f.read.Inputs { // each stands for its partner too
		read.Inputs = append(read.Inputs, cmp.Or(f.options.Map[name], name))
	}
	impl, err := read.program(cmd, path)
	if err != nil {
		return nil, nil, err
	}
	product, err := conform.Join(spec, impl, f.options)
	if err != nil {
		return nil, nil, err
	}
	warn(cmd, product.Program().Warnings()...)
	results, err := product.Check(cmd.Context())
	return product.Program(), results, err
}

// readMaps joins pairs such as "Start=PB1" or "Start=PB1,Stop=PB2", and files of them.
func readMaps(args []string) (map[string]string, error) {
	all := map[string]string{}
	add := func(from, to string) error {
		if other, twice := all[from]; twice && other != to {
			return fmt.Errorf("--map: %s is mapped twice", from)
		}
		all[from] = to
		return nil
	}
	for _, arg := range args {
		pairs := []string{arg}
		if strings.Count(arg, "=") > 1 {
			pairs = strings.Split(arg, ",")
		}
		for _, pair := range pairs {
			from, to, isPair := strings.Cut(pair, "=")
			names, err := map[string]string{strings.TrimSpace(from): strings.TrimSpace(to)}, error(nil)
			if !isPair {
				names, err = conform.ReadMap(pair)
			}
			for from, to := range names {
				err = cmp.Or(err, add(from, to))
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}
