package engine

import (
	"cmp"
	"errors"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/prove"
	"github.com/tempozone/tempozone/internal/reduce"
	"github.com/tempozone/tempozone/internal/sat"
	"github.com/tempozone/tempozone/internal/search"
)

// hungryEffort is the effort from which a search could fill the memory.
const hungryEffort = 1 << 20

func (j *job) methods(p *reduce.Problem) []method {
	methods := []method{func(work int64) (finding, error) { return j.search(p, work) }}
	if j.uses(Induction) && !p.Lasso {
		methods = append(methods, j.induction(p))
	}
	if j.uses(Cut) {
		methods = append(methods, j.cut(p))
	}
	return methods
}

// search is the exact search. A long one gets a little less than all the memory,
// so that the other methods can go on if that is not enough.
func (j *job) search(p *reduce.Problem, work int64) (finding, error) {
	ctx := j.ctx
	if work >= hungryEffort && j.uses(Induction|Cut|Simulate) {
		var stop func()
		ctx, stop = budget.Start(ctx, 0, cmp.Or(j.MaxMemory, budget.DefaultMemory())/8*7)
		defer stop()
	}
	opts := search.Options{MaxStates: j.MaxStates, MaxWork: work, Progress: j.report}
	var r search.Result
	var err error
	if p.Lasso {
		r, err = search.Stay(ctx, p.Circuit, p.Target, p.Stay, opts)
	} else {
		r, err = search.Reach(ctx, p.Circuit, p.Target, opts)
	}
	if j.count(r.Stats); errors.Is(err, search.ErrWork) {
		err = errAgain
	}
	return finding{found: r.Found, run: r.Run}, err
}

// cut searches ever larger parts of the cone, with the rest free, until one has
// no run or has one that the whole circuit replays.
func (j *job) cut(p *reduce.Problem) method {
	near, depth := *p, 1
	near.Keep = nil
	near.Origin = reduce.New(p.Circuit).Origin
	return func(work int64) (finding, error) {
		for ; ; depth *= 2 {
			q, exact := near.Cut(depth)
			if exact && len(p.Keep) == 0 {
				return finding{}, errStuck
			}
			f, err := j.search(q, work/2)
			if err != nil && !errors.Is(err, errAgain) {
				return f, errStuck // the whole circuit may still keep to the limit
			}
			if err != nil || !f.found {
				return f, err
			}
			if f.run != nil {
				f.run = q.Lift(f.run, len(p.Inputs))
			}
			if exact {
				return f, nil
			}
			if f.run != nil && !p.Lasso {
				if f.run = p.Replay(f.run, p.Target, 8*work); f.run != nil {
					return f, nil
				}
			}
		}
	}
}

// induction learns lemmas about the circuit without its clocks. It gives up if
// that has a run which waiting does not turn into a real one.
func (j *job) induction(p *reduce.Problem) method {
	var pdr *prove.PDR
	return func(work int64) (finding, error) {
		if pdr == nil {
			u := p.Untimed()
			pdr = prove.NewPDR(u.Circuit, u.Target)
		}
		scans, err := pdr.Advance(j.ctx, satPerWork*work)
		j.count(ctl.Stats{Stored: int64(pdr.Lemmas())})
		switch {
		case errors.Is(err, sat.ErrWork):
			return finding{}, errAgain
		case err != nil || scans == nil:
			return finding{}, err
		}
		if run := p.Replay(schedule(p.Circuit, scans), p.Target, replayEffort); run != nil {
			return finding{found: true, run: run}, nil
		}
		return finding{}, errStuck
	}
}

const (
	replayEffort = 1 << 26 // in gates
	shortGap     = time.Millisecond
)

// schedule gives times to scans of the circuit's untimed form. Before a scan that
// wants an atom to be true, it repeats the scan before for as long as that takes.
func schedule(c *circuit.Circuit, scans [][]bool) *circuit.Run {
	run, player := &circuit.Run{}, circuit.NewPlayer(c)
	add := func(step circuit.Step) {
		player.Play(step, aig.False, replayEffort)
		run.Steps = append(run.Steps, step)
	}
	for i, inputs := range scans {
		wait, wanted := time.Duration(0), inputs[len(c.Inputs):]
		for k, clock := range c.Clocks {
			for a := 0; a < len(clock.Atoms) && wanted[a] && player.Ages[k] != circuit.Stopped; a++ {
				wait = max(wait, clock.Atoms[a].Due()-player.Ages[k])
			}
			wanted = wanted[len(clock.Atoms):]
		}
		gap := max(cmp.Or(c.Cycle.Min, shortGap), wait)
		if !c.Cycle.Any() && gap > c.Cycle.Max {
			gap = c.Cycle.Max
			add(circuit.Step{Scans: int64((wait - 1) / gap), Gap: gap, Inputs: scans[i-1][:len(c.Inputs)]})
		}
		add(circuit.Step{Scans: 1, Gap: gap, Inputs: inputs[:len(c.Inputs)]})
	}
	return run
}
