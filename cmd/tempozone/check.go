package main

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/plc"
)

func init() { commands = append(commands, checkCommand) }

type checkFlags struct {
	read       readFlags
	scan       scanFlags
	search     searchFlags
	properties propertyFlags
	loop       loopFlags
	output     outputFlags
	shard      *results.Shard
	gantt      string
}

func checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check MODEL [QUERYFILE] [MODEL [QUERYFILE]]...",
		Short: "Prove or refute properties of models",
		Long: `Check decides queries on UPPAAL and TChecker models and on PLC programs, and
shows a run that breaks each one that fails.

With no query and no matrix, it takes the queries inside the model, or else those
in the .q file beside it. -q and --matrix apply to every model.

--plant and --plc close the loop: they join a program, by the names of variables,
with a model of its plant and with other programs.`,
		Example: `  tempozone check train-gate.xml -q 'A[] not deadlock'
  tempozone check press.st -q 'A[] Ram imply Left AND Right' --cycle 10ms
  tempozone check ship.st --matrix matrix.csv
  tempozone check turntable.st --plant plant.xta --cycle 10ms
  tempozone check models/*.xml --shard 0/4 --json > part0.json`,
		Args: operands(1, -1),
		RunE: f.run,
	}
	f.read.add(cmd)
	f.scan.add(cmd)
	f.search.add(cmd)
	f.properties.add(cmd)
	f.loop.add(cmd)
	f.output.add(cmd)
	cmd.Flags().StringVar(&f.gantt, "gantt", "", "draw a cell's run into a deadlock, or else its best schedule, in an SVG `FILE`")
	parsedFlag(cmd, &f.shard, "shard", "I/N", results.ParseShard, "check only part I, from 0, of N; merge joins the parts")
	return cmd
}

func (f *checkFlags) run(cmd *cobra.Command, args []string) error {
	var jobs []*job
	for len(args) > 0 {
		model, queryFile := args[0], ""
		if args = args[1:]; len(args) > 0 && load.IsQueryFile(args[0]) {
			queryFile, args = args[0], args[1:]
		}
		m, err := f.read.model(cmd, model)
		if err != nil {
			return err
		}
		j, err := f.job(cmd, m, queryFile)
		if err != nil {
			return err
		}
		if j.size() == 0 {
			return fmt.Errorf("%s: there is nothing to check: give a query with -q, a query file or a --matrix", model)
		}
		jobs = append(jobs, j)
	}
	if f.shard != nil {
		f.takeShard(jobs)
	}
	limits, erase := f.search.limits(cmd)
	all := make([]checked, len(jobs))
	for i, j := range jobs {
		var err error
		if all[i], err = f.check(cmd, j, limits); err != nil {
			erase()
			return err
		}
	}
	erase()
	status := f.output.finish(cmd, all, f.shard)
	return cmp.Or(f.writeGantt(all), status)
}

// takeShard leaves in the jobs only the properties of the shard, and describes
// the whole in it.
func (f *checkFlags) takeShard(jobs []*job) {
	digest := sha256.New()
	fmt.Fprintf(digest, "%q %q %q %q %q", f.scan.cycle, f.scan.assume, f.read.POU, f.read.Dialect, f.read.Inputs)
	for _, j := range jobs {
		j.describe(digest)
		j.questions = share(f.shard, j.questions, digest)
		j.formulas = share(f.shard, j.formulas, digest)
		j.queries = share(f.shard, j.queries, digest)
		j.loopQueries = share(f.shard, j.loopQueries, digest)
	}
	f.shard.Job = fmt.Sprintf("%.8x", digest.Sum(nil))
}

func share[T fmt.Stringer](shard *results.Shard, properties []T, digest io.Writer) (own []T) {
	for _, p := range properties {
		fmt.Fprintf(digest, "%q", p)
		if shard.Takes(shard.Total) {
			own = append(own, p)
		}
		shard.Total++
	}
	return own
}

func (f *checkFlags) check(cmd *cobra.Command, j *job, limits ctl.Limits) (checked, error) {
	if j.loop != nil {
		return f.checkLoop(cmd, j, limits)
	}
	c := checked{path: j.Path, network: j.Network, program: j.Program, monitor: j.monitor, matrix: j.matrix}
	if j.Network != nil {
		reduce, err := ctl.ParseReductions(f.search.reduce)
		if err != nil {
			return c, err
		}
		options := ctl.Options{Limits: limits, Reduce: reduce}
		for _, q := range j.questions {
			c.networkResults = append(c.networkResults, j.Cell.Ask(cmd.Context(), q, options))
		}
		c.networkResults = append(c.networkResults, ctl.Check(cmd.Context(), j.Network, j.formulas, options)...)
		return c, f.drawSchedules(j, &c)
	}
	options, err := f.search.programOptions(f.scan)
	if err == nil {
		options.Limits = limits
		c.programResults, err = plc.Check(cmd.Context(), j.watched(), j.queries, options)
	}
	return c, err
}
