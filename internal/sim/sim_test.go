package sim_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/sim"
)

// requireHoldIsSteps holds the skipping to the scans one by one, and returns how
// many scans were skipped.
func requireHoldIsSteps(t *testing.T, p *ir.Program, fast, slow *sim.Machine, n int64, gap time.Duration, watch *ir.Expr) (skipped int64) {
	t.Helper()
	require.NoError(t, fast.Hold(t.Context(), n, gap, []*ir.Expr{watch}, func(scans int64) bool {
		before := slow.Eval(watch)
		for range scans {
			require.NoError(t, slow.Step(gap))
			require.True(t, scans == 1 || slow.Eval(watch) == before, "a watched value changed in a skipped stretch")
		}
		skipped += scans - 1
		return true
	}))
	require.Equal(t, slow.Now(), fast.Now())
	for _, v := range p.Vars {
		require.Equal(t, slow.Get(v), fast.Get(v), v.Name)
	}
	for _, timer := range p.Timers {
		require.Equal(t, slow.Timer(timer), fast.Timer(timer), timer.Name)
	}
	return skipped
}

func TestHoldAgreesWithStepsOnRandomPrograms(t *testing.T) {
	skipped := int64(0)
	for seed := range uint64(400) {
		c, random := irtest.Random(seed, irtest.Options{Timers: 3, Longest: 200}), rand.New(rand.NewPCG(seed, 1))
		fast, slow := sim.New(c.Program), sim.New(c.Program)
		for range 5 {
			for _, v := range c.Program.OfClass(ir.Input) {
				value := v.Type.Wrap(ir.Value(random.IntN(4)))
				fast.Set(v, value)
				slow.Set(v, value)
			}
			skipped += requireHoldIsSteps(t, c.Program, fast, slow, 1+random.Int64N(300), time.Duration(1+random.IntN(3))*irtest.Unit, c.Queries[0].P)
		}
	}
	require.Greater(t, skipped, int64(100_000))
}

func TestHoldAgreesWithStepsOnArithmetic(t *testing.T) {
	types := []*ir.Type{ir.SInt, ir.USInt, ir.Int, ir.UDInt, ir.LInt, ir.ULInt}
	for seed := range uint64(1500) {
		random, p := rand.New(rand.NewPCG(seed, 2)), &ir.Program{}
		pick := func() *ir.Type { return types[random.IntN(len(types))] }
		constant := func(typ *ir.Type) *ir.Expr { return ir.Literal(typ, typ.Wrap(ir.Value(random.IntN(300)-100))) }
		for range 3 {
			typ := pick()
			p.Vars = append(p.Vars, &ir.Var{Type: typ, Init: constant(typ).Value})
		}
		var term func(typ *ir.Type, depth int) *ir.Expr
		term = func(typ *ir.Type, depth int) *ir.Expr {
			switch {
			case depth > 0:
				return ir.Apply(ir.Add+ir.Op(random.IntN(4)), term(typ, depth-1), term(typ, 0))
			case random.IntN(2) == 0:
				return constant(typ)
			}
			return ir.As(typ, ir.Read(p.Vars[random.IntN(3)]))
		}
		a, b, typ := p.Vars[0], p.Vars[1], pick()
		watch := ir.Apply(ir.Eq+ir.Op(random.IntN(6)), term(typ, random.IntN(2)), term(typ, 0))
		p.Body = []*ir.Stmt{
			ir.Set(a, ir.Apply(ir.Add, ir.Read(a), ir.Literal(a.Type, a.Type.Wrap(ir.Value(random.IntN(7)-3))))),
			ir.When(watch, ir.Set(b, term(b.Type, random.IntN(3)))),
		}
		requireHoldIsSteps(t, p, sim.New(p), sim.New(p), 400, time.Millisecond, watch)
	}
}

// soak is a timer of 1000 hours beside a bit that flips in every scan.
func soak() (p *ir.Program, in, flip *ir.Var, timer *ir.Timer) {
	in, flip = &ir.Var{Name: "In", Type: ir.Bool, Class: ir.Input}, &ir.Var{Name: "Flip", Type: ir.Bool}
	p = &ir.Program{Vars: []*ir.Var{in, flip}}
	timer = p.NewTimer("Soak", ir.TON)
	p.Body = []*ir.Stmt{
		{Kind: ir.Call, Timer: timer, Expr: ir.Read(in), Preset: ir.Literal(ir.Time, ir.Value(1000*time.Hour))},
		ir.Set(flip, ir.Apply(ir.Not, ir.Read(flip))),
	}
	return p, in, flip, timer
}

func TestConfirm(t *testing.T) {
	p, in, flip, timer := soak()
	const scans = int64(1000 * time.Hour / time.Millisecond)
	hold := func(value ir.Value, n int64, loop int) *ir.Stimulus {
		return &ir.Stimulus{Runs: []ir.Run{{Scans: n, Gap: time.Millisecond, Inputs: map[*ir.Var]ir.Value{in: value}}}, Loop: loop}
	}
	done, on := ir.Read(timer.Q), ir.Read(in)
	for name, c := range map[string]struct {
		query    ir.Query
		stimulus *ir.Stimulus
		want     error
	}{
		"reached":        {ir.Query{Kind: ir.Possibly, P: done}, hold(1, scans+1, 0), nil},
		"one scan short": {ir.Query{Kind: ir.Possibly, P: done}, hold(1, scans, 0), sim.ErrRefuted},
		"late":           {ir.Query{Kind: ir.LeadsToWithin, P: on, Q: done, Within: 1000*time.Hour - 1}, hold(1, scans+1, 0), nil},
		"just in time":   {ir.Query{Kind: ir.LeadsToWithin, P: on, Q: done, Within: 1000 * time.Hour}, hold(1, 2*scans, 0), sim.ErrRefuted},
		"never":          {ir.Query{Kind: ir.Eventually, P: done}, hold(0, 1, 1), nil},
		"no loop":        {ir.Query{Kind: ir.Eventually, P: done}, hold(0, 1, 0), sim.ErrRefuted},
		"spoilt":         {ir.Query{Kind: ir.PossiblyStays, P: ir.Read(flip)}, hold(0, 1, 1), sim.ErrRefuted},
		"still running":  {ir.Query{Kind: ir.LeadsTo, P: on, Q: done}, hold(1, 1, 1), sim.ErrNoPeriod},
	} {
		require.Equal(t, c.want, sim.New(p).Confirm(t.Context(), &c.query, c.stimulus), name)
	}
}

func TestConfirmDoubtsWhatIsNotModelled(t *testing.T) {
	p, in, _, _ := soak()
	received, out := &ir.Var{Name: "Received", Type: ir.Bool}, &ir.Var{Name: "Out", Type: ir.Bool}
	p.Vars = append(p.Vars, received, out)
	p.Body = append(p.Body, &ir.Stmt{Kind: ir.Free, Var: received, Label: "UART_RECV"}, ir.When(ir.AnyOf(ir.Read(received), ir.Read(in)), ir.Set(out, ir.True)))
	q := &ir.Query{Kind: ir.Possibly, P: ir.Read(out)}

	err := sim.New(p).Confirm(t.Context(), q, &ir.Stimulus{Runs: []ir.Run{{Scans: 1, Free: map[*ir.Var]ir.Value{received: 1}}}})
	require.ErrorContains(t, err, "depends on UART_RECV")
	require.NoError(t, sim.New(p).Confirm(t.Context(), q, &ir.Stimulus{Runs: []ir.Run{{Scans: 1, Inputs: map[*ir.Var]ir.Value{in: 1}}}}))
}

func TestLegal(t *testing.T) {
	p, in, flip, _ := soak()
	cycle := ir.Cycle{Min: 5, Max: 20}
	legal := func(run ir.Run) error {
		return sim.Legal(p, &ir.Stimulus{Runs: []ir.Run{run}}, cycle, ir.Apply(ir.Not, ir.Read(in)))
	}
	require.NoError(t, legal(ir.Run{Scans: 2, Gap: 20}))
	require.ErrorContains(t, legal(ir.Run{Scans: 2, Gap: 21}), "do not keep to the cycle")
	require.ErrorContains(t, legal(ir.Run{Scans: 1, Inputs: map[*ir.Var]ir.Value{in: 1}}), "break the assumption")
	require.ErrorContains(t, legal(ir.Run{Scans: 1, Inputs: map[*ir.Var]ir.Value{flip: 1}}), "cannot be given")
}

func TestEndlessLoopIsStopped(t *testing.T) {
	p := &ir.Program{Body: []*ir.Stmt{{Kind: ir.While, Expr: ir.True}}}
	require.ErrorContains(t, sim.New(p).Scan(0), "the loop does not end")
}
