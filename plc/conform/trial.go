package conform

import (
	"context"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

// trial is a move that is tried on the specification.
type trial struct {
	move
	planner    *planner
	after      *sim.Machine
	situations map[situation]int64 // with their weights
	presets    map[*ir.Timer]time.Duration
	scans      int64
	edges      int
	shown      []ir.Value // the outputs
}

func (p *planner) newTrial() *trial {
	t := &trial{planner: p, after: p.machine.Clone(), situations: map[situation]int64{}, presets: map[*ir.Timer]time.Duration{}}
	t.after.Observe, t.shown = t.observe, t.outputs()
	for range maxTries {
		if len(p.coils) > 0 && p.random.IntN(3) == 0 {
			t.inputs = p.aimed()
		} else {
			t.inputs = p.changed(p.current)
		}
		if p.allows(t.after, t.inputs) {
			return t
		}
	}
	t.inputs = p.current
	p.allows(t.after, t.inputs)
	return t
}

func (t *trial) outputs() (values []ir.Value) {
	for _, out := range t.planner.outputs {
		values = append(values, t.after.Eval(out.Value))
	}
	return values
}

func (t *trial) observe(s *ir.Stmt) {
	const mix = 0x9E3779B97F4A7C15 // odd, so that no condition is shifted out
	values, phase := uint64(0), uint64(0)
	for _, e := range t.planner.conditions[s] {
		values = (values + uint64(t.after.Eval(e))) * mix
		values ^= values >> 32
	}
	if s.Kind == ir.Call {
		phase = uint64(t.after.Timer(s.Timer).Phase)
		t.presets[s.Timer] = time.Duration(t.after.Eval(s.Preset))
	}
	t.situations[situation{s, values + phase, false}] = 1
	if s.Expr != nil && s.Expr.Type.Kind == ir.Boolean {
		t.situations[situation{s, phase<<1 | uint64(t.after.Eval(s.Expr)), true}] = outcomeWeight
	}
}

// score is high for a trial that meets situations which the test has seldom met.
func (t *trial) score() (sum int64) {
	for s, weight := range t.situations {
		rarity := 1 + t.planner.met[s]
		sum += weight << 30 / (rarity * rarity)
	}
	return sum
}

// run holds the inputs, and plans to read the outputs on both sides of each edge.
func (t *trial) run(ctx context.Context, limit int64) error {
	p, visits := t.planner, 0
	visit := func(scans int64) bool {
		t.scans += scans
		if now := t.outputs(); !slices.Equal(now, t.shown) {
			t.shown, t.edges, t.reads = now, t.edges+1, append(t.reads, t.scans-1, t.scans, t.scans+1)
		}
		visits++
		return t.edges < maxEdges && visits < maxVisits
	}
	err := t.after.Hold(ctx, 1, p.gap, nil, visit)
	if err == nil {
		err = t.after.Hold(ctx, min(t.length(), limit-1), p.gap, values(p.outputs), visit)
	}
	t.after.Observe, t.reads = nil, append(t.reads, 1, 2, t.scans)
	for range spareReads {
		t.reads = append(t.reads, p.random.Int64N(t.scans+1))
	}
	slices.Sort(t.reads)
	t.reads = slices.DeleteFunc(slices.Compact(t.reads), func(n int64) bool { return n < 1 || n > t.scans })
	return err
}

// length chooses how many scans follow the first: a few, or as many as bring a
// running timer near to its end.
func (t *trial) length() int64 {
	p := t.planner
	var left []int64
	for _, timer := range p.spec.Timers {
		unit := p.gap
		if timer.Tick != 0 {
			unit = timer.Tick
		}
		if state := t.after.Timer(timer); state.Phase == sim.Running && t.presets[timer] > state.Elapsed {
			left = append(left, int64((min(t.presets[timer]-state.Elapsed, maxTime)-1)/unit)+1)
		}
	}
	if len(left) == 0 || p.random.IntN(3) == 0 {
		return p.random.Int64N([...]int64{1, 3, 3, 100}[p.random.IntN(4)])
	}
	return left[p.random.IntN(len(left))] + [...]int64{-1, 0, 2, 2}[p.random.IntN(4)]
}
