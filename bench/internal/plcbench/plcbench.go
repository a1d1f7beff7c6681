// Package plcbench is the benchmark of the PLC engine: what each reduction saves,
// how the cost grows, and how it compares with Berkeley ABC.
package plcbench

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"time"

	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/internal/outfile"
	"github.com/tempozone/tempozone/internal/scale"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/reduction"
)

const usage = `usage: bench plc reductions|scaling|abc [flags] [MODEL...]

  reductions  states, time and memory of each property under each reduction
  scaling     how the cost depends on the cycle, the presets and the size
  abc         the time against that of Berkeley ABC's pdr

A MODEL is a program, or a generated one: interlock-N, batch-N, conveyor-N,
alarms-N, pumps-N or fleet-N. The default is a set of generated ones.
`

type bench struct {
	out                  io.Writer
	options              plc.Options
	read                 load.Options
	queries, matrix, csv string
	abc                  string
}

// Run runs the benchmark that args name.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	b, flags := &bench{out: stdout}, flag.NewFlagSet("plc", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprint(stderr, usage, "\n")
		flags.PrintDefaults()
	}
	cycle := flags.String("cycle", "10ms", "the gap between scans")
	flags.DurationVar(&b.options.Timeout, "timeout", 0, "the time for each property (default 5s), or that ABC has for each model (default 1m)")
	flags.StringVar(&b.queries, "queries", "", "a `file` of queries (default: the .q file beside the program)")
	flags.StringVar(&b.matrix, "matrix", "", "a cause-and-effect matrix `file`, in place of queries")
	flags.StringVar(&b.read.POU, "pou", "", "the program or block to check")
	flags.StringVar(&b.read.Dialect, "dialect", "", "the dialect of the program")
	flags.StringVar(&b.csv, "csv", "", "also write the rows of reductions to this `file`")
	flags.StringVar(&b.abc, "abc", "berkeley-abc", "the `command` that runs ABC")
	commands := map[string]func(context.Context, []string) error{"reductions": b.reductions, "scaling": b.scaling, "abc": b.race}
	if len(args) == 0 || commands[args[0]] == nil {
		flags.Usage()
		return errors.New("name one of reductions, scaling and abc")
	}
	err := flags.Parse(args[1:])
	if err == nil {
		b.options.Cycle, err = plc.ParseCycle(*cycle)
	}
	if err != nil {
		return err
	}
	b.options.Workers = 1
	return commands[args[0]](ctx, flags.Args())
}

// load returns a generated model, or else that in a file.
func (b *bench) load(name string) (*plc.Program, []plc.Query, error) {
	if c, ok := scale.Parse(name); ok {
		return c.Load()
	}
	m, err := load.File(name, b.read)
	switch {
	case err != nil:
		return nil, nil, err
	case m.Program == nil:
		return nil, nil, fmt.Errorf("%s is not a PLC program", name)
	case b.matrix != "":
		return attach(m.Program, b.matrix)
	case b.queries == "" && m.QueryFile() == "":
		return nil, nil, fmt.Errorf("%s has no .q file beside it: give -queries or -matrix", name)
	}
	queries, err := plc.ReadQueries(m.Program, cmp.Or(b.queries, m.QueryFile()))
	return m.Program, queries, err
}

func attach(p *plc.Program, path string) (*plc.Program, []plc.Query, error) {
	m, err := matrix.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	monitor, err := m.Attach(p)
	if err != nil {
		return nil, nil, err
	}
	return monitor.Program(), monitor.Queries(), nil
}

func (b *bench) reductions(ctx context.Context, names []string) error {
	if len(names) == 0 {
		names = []string{"interlock-200", "batch-1000", "conveyor-8", "alarms-256", "pumps-32", "fleet-1"}
	}
	b.options.Timeout = cmp.Or(b.options.Timeout, 5*time.Second)
	var all []reduction.Row
	for _, name := range names {
		p, queries, err := b.load(name)
		if err != nil {
			return err
		}
		rows, err := reduction.Compare(ctx, p, queries, b.options)
		if err != nil {
			return err
		}
		for _, r := range rows {
			r.Program = name
			all = append(all, r)
		}
	}
	if err := reduction.WriteTable(b.out, all); err != nil || b.csv == "" {
		return err
	}
	return outfile.Write(b.csv, func(w io.Writer) error { return reduction.WriteCSV(w, all) })
}
