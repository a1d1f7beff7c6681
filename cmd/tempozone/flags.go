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
	addMemoryFlag(cmd, &f.memory)
	parsedFlag(cmd, &f.workers, "workers", "N", parseWorkers, "the number of workers (default: all cores)")
	cmd.Flags().StringVar(&f.reduce, "reduce", "all", "the reductions to use: all, none, or a `LIST` such as coi,decompose")
	complete(cmd, "reduce", "all", "none")
}

func addMemoryFlag(cmd *cobra.Command, bytes *int64) {
	parsedFlag(cmd, bytes, "max-memory", "SIZE", parseSize, "the memory that may be used, such as 512MB (default: 3/4 of the machine's)")
}

// memoryLimit returns the bytes that a command may use, whether or not it has the flag.
func memoryLimit(cmd *cobra.Command) int64 {
	if flag := cmd.Flag("max-memory"); flag != nil && flag.Changed {
		return *flag.Value.(*parsed[int64]).value
	}
	return budget.DefaultMemory()
}

// limits returns the limits, with a progress line if standard error is a
// terminal. Call erase before anything else is printed.
func (f *searchFlags) limits(cmd *cobra.Command) (limits ctl.Limits, erase func()) {
	limits = ctl.Limits{Timeout: f.timeout, MaxMemory: f.memory, Workers: f.workers}
	debug.SetMemoryLimit(memoryLimit(cmd))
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
