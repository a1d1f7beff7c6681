package testgen

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/mutant"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/stimulus"
	"github.com/tempozone/tempozone/internal/table"
	"github.com/tempozone/tempozone/plc"
)

const (
	// longRun is the scans from which a run is looked for again with other gaps.
	longRun = 20_000
	// maxRuns is the changes of the inputs after which a vector is not extended.
	maxRuns = 200
)

// generator grows vectors, one goal at a time.
type generator struct {
	ctx      context.Context
	program  *ir.Program
	options  plc.Options
	gap      time.Duration
	counter  string
	maxScans int64
	vectors  [][]ir.Run
}

func newGenerator(ctx context.Context, p *plc.Program, options plc.Options) (*generator, error) {
	options.Cycle, options.Timeout = cmp.Or(options.Cycle, p.Cycle()), cmp.Or(options.Timeout, DefaultTimeout)
	if _, err := plc.Check(ctx, p, nil, options); err != nil {
		return nil, err
	}
	g := &generator{ctx: ctx, program: ir.Of(p), options: options, gap: stimulus.Gap(options.Cycle)}
	if len(p.Outputs()) == 0 {
		return nil, fmt.Errorf("%s has no outputs, so a test could not observe it", p.Name())
	}
	// Each row of a vector must fit in a table that can be read again.
	g.maxScans = int64(min(MaxScans, table.MaxCells/(max(len(p.Inputs()), len(p.Outputs()))+2)))
	var ok bool
	if g.counter, ok = counterFor(g.program, g.fixed()); !ok {
		return nil, fmt.Errorf("%s has a variable named %s, so a table cannot give the times of its scans: give a fixed cycle", p.Name(), timeColumn)
	}
	return g, nil
}

func (g *generator) fixed() bool { return g.options.Cycle == plc.Every(g.gap) }

// reach sees to it that some vector hits a probe, if any run does.
func (g *generator) reach(build func() mutant.Probe) Goal {
	if g.ctx.Err() != nil {
		return Goal{Status: Undecided, Message: budget.Why(g.ctx)}
	}
	probe := build()
	start, q := sim.New(probe.Program), probe.Query()
	hit := func(runs []ir.Run) int64 {
		m := start.Clone()
		if m.Confirm(g.ctx, q, &ir.Stimulus{Runs: runs}) != nil {
			return 0
		}
		return m.Scans()
	}
	for i, runs := range g.vectors {
		if scan := hit(runs); scan > 0 {
			return Goal{Status: Shown, Vector: vectorName(i), Scan: scan}
		}
	}
	witness, failure := g.witness(probe)
	if witness == nil {
		return failure
	}
	return g.add(witness, hit)
}

// add puts a witness at the end of a vector, if it hits its probe from there too,
// and otherwise makes a vector of it.
func (g *generator) add(witness []ir.Run, hit func([]ir.Run) int64) Goal {
	for i, runs := range g.vectors {
		if len(runs) >= maxRuns {
			continue
		}
		longer := slices.Concat(runs, witness)
		if scan := hit(longer); scan > 0 && scan <= g.maxScans {
			g.vectors[i] = stimulus.Prefix(longer, scan)
			return Goal{Status: Shown, Vector: vectorName(i), Scan: scan}
		}
	}
	scan := hit(witness)
	if scan == 0 {
		return Goal{Status: Undecided, Message: cmp.Or(context.Cause(g.ctx), sim.ErrRefuted).Error()}
	}
	g.vectors = append(g.vectors, stimulus.Prefix(witness, scan))
	return Goal{Status: Shown, Vector: vectorName(len(g.vectors) - 1), Scan: scan}
}

// witness returns a run that hits the probe, at the usual gap if that serves, or
// else why there is none.
func (g *generator) witness(probe mutant.Probe) ([]ir.Run, Goal) {
	runs, failure := g.search(probe, plc.Every(g.gap))
	if !g.fixed() && (runs == nil || stimulus.Scans(runs) > longRun) {
		var other []ir.Run
		if other, failure = g.search(probe, g.options.Cycle); runs == nil || other != nil && stimulus.Scans(other) < stimulus.Scans(runs) {
			runs = other
		}
	}
	if n := stimulus.Scans(runs); n > g.maxScans {
		return nil, Goal{Status: Undecided, Message: fmt.Sprintf("the run that was found has %d scans, and a vector at most %d", n, g.maxScans)}
	}
	return runs, failure
}

func (g *generator) search(probe mutant.Probe, cycle plc.Cycle) ([]ir.Run, Goal) {
	options := g.options
	options.Cycle = cycle
	results, err := plc.Check(g.ctx, ir.Wrap[plc.Program](probe.Program), []plc.Query{ir.WrapQuery[plc.Query](probe.Query())}, options)
	if err != nil {
		return nil, Goal{Status: Undecided, Message: err.Error()}
	}
	r := results[0]
	switch {
	case r.Verdict == ctl.Fails:
		return nil, Goal{Status: Unreachable}
	case r.Verdict != ctl.Holds || r.Trace == nil:
		return nil, Goal{Status: Undecided, Message: cmp.Or(r.Message, "the run that exists is too long to be written")}
	}
	s, err := stimulus.Of(probe.Program, r.Trace)
	if err != nil {
		return nil, Goal{Status: Undecided, Message: err.Error()}
	}
	return g.selfContained(s.Runs), Goal{}
}

// selfContained makes runs give the same inputs and gaps after other runs as they
// do at the start.
func (g *generator) selfContained(runs []ir.Run) []ir.Run {
	first, all := &runs[0], stimulus.Inputs{}
	for _, v := range g.program.OfClass(ir.Input) {
		all[v] = v.Init
	}
	maps.Copy(all, first.Inputs)
	if first.Inputs = all; first.Scans == 1 {
		first.Gap = g.gap
	}
	return runs
}
