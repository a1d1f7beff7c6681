package main

import (
	"cmp"
	"fmt"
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
}

func conformCommand() *cobra.Command {
	var f conformFlags
	cmd := &cobra.Command{
		Use:   "conform SPEC IMPL",
		Short: "Prove that a PLC program does what its specification does",
		Long: `Conform runs two programs, in any two languages, on the same inputs and scan
times, and compares each output at the end of each scan. It gives a proof for
every sequence of inputs, or a run in which they differ.

Inputs and outputs are paired by --map, then by name, then by address.`,
		Example: `  tempozone conform spec.st ladder.xml --cycle 10ms
  tempozone conform spec.st plant.awl --map Start=I0.0 --tolerance 50ms`,
		Args: operands(2, 2),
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
	return cmd
}

func durationFlag(cmd *cobra.Command, d *time.Duration, name, usage string) {
	parsedFlag(cmd, d, name, "D", ir.ParseDuration, usage)
}

func (f *conformFlags) run(cmd *cobra.Command, args []string) (err error) {
	if f.options.Options, err = f.search.programOptions(f.scan); err != nil {
		return err
	}
	if f.options.Map, err = readMaps(f.maps); err != nil {
		return err
	}
	return f.prove(cmd, args[0], args[1])
}

func (f *conformFlags) prove(cmd *cobra.Command, specPath, implPath string) error {
	spec, impl, err := f.programs(cmd, specPath, implPath)
	if err != nil {
		return err
	}
	limits, erase := f.search.limits(cmd)
	f.options.Limits = limits
	product, err := conform.Join(spec, impl, f.options)
	if err != nil {
		return err
	}
	warn(cmd, product.Program().Warnings()...)
	results, err := product.Check(cmd.Context())
	erase()
	if err != nil {
		return err
	}
	c := checked{path: implPath + " against " + specPath, program: product.Program(), programResults: results}
	return f.output.finish(cmd, []checked{c}, nil)
}

// programs reads both programs. A name given with --input is the specification's,
// and stands for its partner too.
func (f *conformFlags) programs(cmd *cobra.Command, specPath, implPath string) (spec, impl *plc.Program, err error) {
	read := f.read
	read.Inputs = nil
	for _, name := range f.read.Inputs {
		read.Inputs = append(read.Inputs, cmp.Or(f.options.Map[name], name))
	}
	read.POU, read.Dialect = cmp.Or(f.readImpl.POU, read.POU), cmp.Or(f.readImpl.Dialect, read.Dialect)
	if spec, err = f.read.program(cmd, specPath); err == nil {
		impl, err = read.program(cmd, implPath)
	}
	return spec, impl, err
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
