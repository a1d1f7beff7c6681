package loop

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/bdd"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

// player runs a program on the simulator, along a run of a network.
type player struct {
	*process
	sim *sim.Machine
	// values has the variables of the scan that is under way.
	values []bool
	// lastIdle is the time of the last scan of the present sleep.
	lastIdle time.Duration
}

// replayer carries out a run, and writes it down.
type replayer struct {
	*closed
	*run
	ctx     context.Context
	m       *concrete.Machine
	players map[*process]*player
	log     *logbook
}

// replay finds free inputs for each scan of a run, and plays them on the simulator.
// It fails unless the scans keep to the cycles and write what the run says.
func (c *closed) replay(ctx context.Context, r *run) (*ctl.Trace, error) {
	p := &replayer{closed: c, run: r, ctx: ctx, m: concrete.New(c.net), players: map[*process]*player{}}
	players := mapped(c.processes, func(plc *process) *player {
		p.players[plc] = &player{process: plc, sim: sim.New(plc.Program), values: make([]bool, len(plc.tests))}
		return p.players[plc]
	})
	p.log = newLogbook(c, r, players)
	for i := range r.Steps {
		p.log.mark(i)
		for _, plc := range players {
			if err := p.idleUntil(plc, r.times[i+1], r.States[i]); err != nil {
				return nil, err
			}
		}
		if err := p.step(i); err != nil {
			return nil, err
		}
	}
	for _, plc := range players {
		if !plc.Cycle.Any() && r.times[len(r.Steps)]-plc.sim.Now() > plc.Cycle.Max {
			return nil, fmt.Errorf("%s misses a scan", plc.Name)
		}
	}
	return p.log.finish(), nil
}

func (p *replayer) step(i int) error {
	mover, role := p.roleOf(p.Steps[i].Move)
	if mover == nil {
		p.log.plantStep(i)
		return nil
	}
	plc := p.players[mover]
	if role.begins || role.sleeps {
		p.read(plc, p.States[i])
	}
	for _, f := range role.fixes {
		plc.values[f.variable] = f.value
	}
	gap := p.times[i+1] - plc.sim.Now()
	switch {
	case role.sleeps:
		plc.lastIdle = p.lastIdle[i]
		return p.scans(plc, plc.still, 1, gap, p.States[i+1])
	case role.ends:
		return p.scans(plc, plc.relation, 1, gap, p.States[i+1])
	}
	return nil
}

// idleUntil runs the scans of a sleeping PLC up to a time, in a state that lasts
// until then.
func (p *replayer) idleUntil(plc *player, until time.Duration, s concrete.State) error {
	for plc.sim.Now() < plc.lastIdle {
		// What is left is shared evenly among the fewest gaps, the shorter ones first.
		left := plc.lastIdle - plc.sim.Now()
		gaps := gapsIn(left, plc.Cycle)
		gap := left / gaps
		n := min(gaps-left%gaps, (until-plc.sim.Now())/gap)
		if n == 0 {
			return nil
		}
		p.read(plc, s)
		if err := p.scans(plc, plc.still, int64(n), gap, s); err != nil {
			return err
		}
	}
	return nil
}

// read gives a PLC its driven inputs, and its variables their values in s.
func (p *replayer) read(plc *player, s concrete.State) {
	for v, test := range plc.tests {
		if test != nil {
			value, _ := p.m.Value(s, test)
			plc.values[v] = value != 0
		}
	}
	for _, r := range plc.reads {
		plc.sim.Set(r.input, ir.Value(s.Cells[r.cell]))
	}
}

// scans runs n scans with free inputs that make wanted true. Each must leave the
// cells as they are in after.
func (p *replayer) scans(plc *player, wanted bdd.Node, n int64, gap time.Duration, after concrete.State) error {
	if err := plc.chooseInputs(wanted); err != nil {
		return err
	}
	legal := gap > 0 && (plc.Cycle.Any() || plc.Cycle.Min <= gap && gap <= plc.Cycle.Max)
	if plc.sim.Scans() == 0 {
		legal = gap == 0
	}
	if !legal {
		return fmt.Errorf("a scan of %s is out of its cycle", plc.Name)
	}
	agrees := mapped(plc.writes, func(w writing) *ir.Expr {
		return ir.Apply(ir.Eq, w.value, ir.Literal(w.value.Type, ir.Value(after.Cells[w.cell])))
	})
	differs := false
	err := plc.sim.Hold(p.ctx, n, gap, agrees, func(int64) bool {
		differs = slices.ContainsFunc(agrees, func(e *ir.Expr) bool { return plc.sim.Eval(e) == 0 })
		p.log.scan(plc, after)
		return !differs
	})
	if differs {
		return fmt.Errorf("scan %d of %s does something else on the simulator", plc.sim.Scans(), plc.Name)
	}
	return err
}

// chooseInputs changes as few free inputs as it takes to make wanted true.
func (plc *player) chooseInputs(wanted bdd.Node) error {
	m := plc.m
	defer m.Release(m.Mark())
	var known []int
	for v, test := range plc.tests {
		if test != nil {
			known = append(known, v)
		}
	}
	if !m.Nearest(m.Cofactor(wanted, m.Cube(known, plc.values)), plc.values) {
		return errors.New("no inputs give the outcome of a scan")
	}
	bits := mapped(plc.inputs, func(v int) bool { return v >= 0 && plc.values[v] })
	chosen := plc.model.Stimulus(&circuit.Run{Steps: []circuit.Step{{Scans: 1, Inputs: bits}}}).Runs[0].Inputs
	for _, v := range plc.freeInputs {
		value, ok := chosen[v]
		if !ok {
			value = v.Init
		}
		plc.sim.Set(v, value)
	}
	if plc.Assume != nil && plc.sim.Eval(plc.Assume) == 0 {
		return fmt.Errorf("the inputs of %s break an assumption", plc.Name)
	}
	return nil
}
