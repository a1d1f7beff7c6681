package ir_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

// tickProgram calls one Tick timer up to three times in a scan, each time if an
// input says so.
func tickProgram(r *rand.Rand, tick time.Duration) *ir.Program {
	p := &ir.Program{}
	input := func(t *ir.Type) *ir.Expr {
		v := &ir.Var{Name: string(rune('a' + len(p.Vars))), Type: t, Class: ir.Input}
		p.Vars = append(p.Vars, v)
		return ir.Read(v)
	}
	timer := p.NewTimer("T", ir.TimerKind(r.IntN(3)))
	timer.Tick = tick
	in, preset := input(ir.Bool), ir.Literal(ir.Time, ir.Value(r.IntN(50)))
	for range 1 + r.IntN(3) {
		switch r.IntN(6) {
		case 0:
			preset = input(ir.Time)
		case 1:
			in = ir.Apply(ir.Xor, in, ir.Read(timer.Q))
		}
		p.Body = append(p.Body, ir.When(input(ir.Bool), &ir.Stmt{Kind: ir.Call, Timer: timer, Expr: in, Preset: preset}))
	}
	return p
}

func TestAtCycleKeepsEveryVariable(t *testing.T) {
	const tick = 10
	for seed := range 600 {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		p := tickProgram(r, tick)
		cycle := []ir.Cycle{{Min: tick, Max: tick}, {Min: 7, Max: 7}, {Min: 3, Max: 30}}[seed%3]
		q := ir.AtCycle(p, cycle)
		require.Same(t, q, ir.AtCycle(q, cycle), "a Tick timer is left")
		want, got := sim.New(p), sim.New(q)
		for scan := range 60 {
			for _, v := range p.OfClass(ir.Input) {
				if value := v.Type.Wrap(ir.Value(r.IntN(50))); r.IntN(5) == 0 {
					want.Set(v, value)
					got.Set(v, value)
				}
			}
			gap := cycle.Min + time.Duration(r.Int64N(int64(cycle.Max-cycle.Min+1)))
			require.NoError(t, want.Step(gap))
			require.NoError(t, got.Step(gap))
			for _, v := range p.Vars {
				require.Equal(t, want.Get(v), got.Get(v), "%s, seed %d, scan %d", v.Name, seed, scan)
			}
		}
	}
}
