package main

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/plc"
)

// parsed is a flag whose text a function reads.
type parsed[T any] struct {
	value *T
	kind  string
	parse func(string) (T, error)
	text  string
}

func (f *parsed[T]) String() string { return f.text }
func (f *parsed[T]) Type() string   { return f.kind }

func (f *parsed[T]) Set(text string) (err error) {
	f.text = text
	*f.value, err = f.parse(text)
	return err
}

func parsedFlag[T any](cmd *cobra.Command, value *T, name, kind string, parse func(string) (T, error), usage string) {
	cmd.Flags().Var(&parsed[T]{value: value, kind: kind, parse: parse}, name, usage)
}

func complete(cmd *cobra.Command, flag string, values ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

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
	m, err := load.File(path, f.Options)
	if err == nil {
		warn(cmd, m.Warnings()...)
	}
	return m, err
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

// scanFlags say what surrounds a PLC program.
type scanFlags struct {
	cycle  plc.Cycle
	assume []string
}

func (f *scanFlags) add(cmd *cobra.Command) {
	addCycleFlag(cmd, &f.cycle)
	cmd.Flags().StringArrayVar(&f.assume, "assume", nil, "an `EXPRESSION` on the inputs that is true in every scan")
}

func addCycleFlag(cmd *cobra.Command, cycle *plc.Cycle) {
	parsedFlag(cmd, cycle, "cycle", "GAP", plc.ParseCycle, "the time between scans: 10ms, 5ms..20ms or any (default: the task's period, else any)")
	complete(cmd, "cycle", "10ms", "100ms", "any")
}

// cycleOf returns the cycle that was given, or else the program's own.
func cycleOf(p *plc.Program, given plc.Cycle) plc.Cycle { return cmp.Or(given, p.Cycle()) }

// searchFlags bound and steer a search.
type searchFlags struct {
	timeout time.Duration
	memory  int64
	workers int
	reduce  string
}

func (f *searchFlags) add(cmd *cobra.Command) {
	parsedFlag(cmd, &f.timeout, "timeout", "D", parseTimeout, "the time that each property may take, such as 30s")
	parsedFlag(cmd, &f.memory, "max-memory", "SIZE", parseSize, "the memory that may be used, such as 512MB (default: 3/4 of the machine's)")
	parsedFlag(cmd, &f.workers, "workers", "N", parseWorkers, "the number of workers (default: all cores)")
	cmd.Flags().StringVar(&f.reduce, "reduce", "all", "the reductions to use: all, none, or a `LIST` such as coi,decompose")
	complete(cmd, "reduce", "all", "none")
}

// limits returns the limits, with a progress line if standard error is a
// terminal. Call erase before anything else is printed.
func (f *searchFlags) limits(cmd *cobra.Command) (limits ctl.Limits, erase func()) {
	limits = ctl.Limits{Timeout: f.timeout, MaxMemory: f.memory, Workers: f.workers}
	if f.memory > 0 {
		debug.SetMemoryLimit(f.memory)
	} else {
		debug.SetMemoryLimit(budget.DefaultMemory())
	}
	limits.Progress, erase = progressLine(cmd.ErrOrStderr())
	return limits, erase
}

// programOptions returns the options of a check of a PLC program, less its limits.
func (f *searchFlags) programOptions(scan scanFlags) (plc.Options, error) {
	reduce, err := plc.ParseReductions(f.reduce)
	return plc.Options{Cycle: scan.cycle, Assume: scan.assume, Reduce: reduce}, err
}

func parseTimeout(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return 0, fmt.Errorf("%q is not a time such as 30s or 5m", text)
	}
	return d, nil
}

const maxWorkers = 4096

func parseWorkers(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > maxWorkers {
		return 0, fmt.Errorf("%q is not a number of workers from 1 to %d", text, maxWorkers)
	}
	return n, nil
}

// parseSize reads a size such as 512MB. K, M, G and T are powers of 1024.
func parseSize(text string) (int64, error) {
	m := regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([KMGT])I?)?B?$`).FindStringSubmatch(strings.ToUpper(text))
	if m != nil {
		n, _ := strconv.ParseFloat(m[1], 64)
		if m[2] != "" {
			n *= math.Pow(1024, float64(1+strings.Index("KMGT", m[2])))
		}
		if n >= 1 && n < 1<<62 {
			return int64(n), nil
		}
	}
	return 0, fmt.Errorf("%q is not a size such as 512MB or 4GB", text)
}
