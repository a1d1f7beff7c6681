package lint

import (
	"cmp"
	"context"
	"math/rand/v2"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc"
)

// decide finds out which flags can be raised.
func (p *probes) decide(ctx context.Context, options plc.Options) error {
	p.watched.Body = append(p.weave(p.watched.Body), p.last...)
	whole := ir.Wrap[plc.Program](p.watched)
	if _, err := plc.Check(ctx, whole, nil, options); err != nil { // a mistake in the options
		return err
	}
	if len(options.Assume) == 0 {
		shortest, longest := cmp.Or(options.Cycle, whole.Cycle()).Gaps()
		p.simulate(ctx, ir.Cycle{Min: shortest, Max: longest})
	}
	var workers errgroup.Group
	workers.SetLimit(cmp.Or(max(options.Workers, 0), runtime.GOMAXPROCS(0)))
	if report, turn := options.Progress, new(sync.Mutex); report != nil {
		options.Progress = func(query string, stats ctl.Stats) {
			turn.Lock()
			defer turn.Unlock()
			report(query, stats)
		}
	}
	var assumed []*ir.Var
	if len(options.Assume) > 0 {
		assumed = p.watched.OfClass(ir.Input)
	}
	for _, f := range p.flags {
		switch {
		case f.raised || f.doubt != "":
		case ctx.Err() != nil:
			f.doubt = budget.Why(ctx)
		default:
			// The checker would find the cone too, but it replays each counterexample on
			// all that it is given.
			workers.Go(func() error { return f.ask(ctx, p.watched.Slice([]*ir.Expr{ir.Read(f.Var)}, assumed...), options) })
		}
	}
	return workers.Wait()
}

func (f *flag) ask(ctx context.Context, p *ir.Program, options plc.Options) error {
	never := ir.WrapQuery[plc.Query](&ir.Query{Kind: ir.Always, Name: "lint", P: not(ir.Read(f.Var))})
	results, err := plc.Check(ctx, ir.Wrap[plc.Program](p), []plc.Query{never}, options)
	if err != nil {
		return err
	}
	r := results[0]
	if f.raised = r.Verdict == ctl.Fails; !f.raised && r.Verdict != ctl.Holds {
		f.doubt = cmp.Or(r.Message, string(r.Verdict))
	}
	return nil
}

// simulate raises the flags that a short random run sets, which is far cheaper
// than a counterexample for each.
func (p *probes) simulate(ctx context.Context, cycle ir.Cycle) {
	const scans = 1000
	m, random := sim.New(p.watched), rand.New(rand.NewPCG(1, 1))
	inputs := p.watched.OfClass(ir.Input)
	for scan := 0; scan < scans && ctx.Err() == nil; scan++ {
		restlessness := 1 << (scan / 50 % 5)
		for _, v := range inputs {
			if value := anyValue(random, v.Type); v.Type.Allows(value) && (scan == 0 || random.IntN(restlessness) == 0) {
				m.Set(v, value)
			}
		}
		if m.Step(cmp.Or(cycle.Max, time.Millisecond<<random.IntN(24))) != nil {
			return
		}
		for _, f := range p.flags {
			f.raised = f.raised || m.Get(f.Var) != 0
		}
	}
}

// anyValue favours small numbers, since programs compare with those.
func anyValue(random *rand.Rand, t *ir.Type) ir.Value {
	n := int64(random.Uint64()) >> random.IntN(64)
	if random.IntN(2) == 0 {
		n = random.Int64N(2 << random.IntN(12))
	}
	if t.Kind == ir.Floating {
		return t.FromFloat(float64(n) / 4)
	}
	return t.Wrap(ir.Value(n))
}
