package plc_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/plcnet"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/plc"
)

// The engine's own tests hold it to brute force; this one holds it, under each
// reduction, to a second checker that shares none of its code.
func TestEngineAgreesWithTheTranslation(t *testing.T) {
	programs := uint64(700)
	if testing.Short() {
		programs = 15
	}
	reductions := append(plc.Reductions{}.Names(), "none", "all")
	for _, timing := range irtest.Timings {
		t.Run(timing.String(), func(t *testing.T) {
			t.Parallel()
			compared := 0
			for seed := range programs {
				c := irtest.Random(seed, irtest.Options{Timing: timing, Plain: seed%3 == 0})
				reduce, err := plc.ParseReductions(reductions[seed%uint64(len(reductions))])
				require.NoError(t, err)
				compared += compareWithTranslation(t, c, reduce)
			}
			require.Greater(t, compared, 2*int(programs))
		})
	}
}

func compareWithTranslation(t *testing.T, c *irtest.Case, reduce plc.Reductions) (compared int) {
	p, options := ir.Wrap[plc.Program](c.Program), plc.Options{Reduce: reduce, Assume: c.Assumptions(), Limits: ctl.Limits{Workers: 1}}
	for _, q := range c.Queries {
		translation, err := plcnet.Translate(c.Program, plcnet.Options{Cycle: c.Cycle, Assume: c.Assume, Queries: []*ir.Query{q}})
		if err != nil {
			require.ErrorContains(t, err, "cannot express")
			continue
		}
		n := ta.Wrap[network.Network](translation.Network)
		formula, err := ctl.ParseQuery(n, n.Queries()[0])
		require.NoError(t, err)
		want := ctl.Check(t.Context(), n, []ctl.Formula{formula}, ctl.Options{Limits: ctl.Limits{Workers: 1, MaxStates: 5000}})[0]
		if want.Verdict == ctl.Unknown {
			continue
		}
		got, err := plc.Check(t.Context(), p, []plc.Query{ir.WrapQuery[plc.Query](q)}, options)
		require.NoError(t, err)
		if got[0].Verdict != ctl.Unsupported {
			require.Equal(t, want.Verdict, got[0].Verdict, "%s\n%s; %s\n%v", q.Text, want.Message, got[0].Message, c)
			compared++
		}
	}
	return compared
}

func TestTranslationKeepsArithmetic(t *testing.T) {
	for _, typ := range []*ir.Type{ir.SInt, ir.USInt, ir.Int, ir.UInt, ir.DInt} {
		least, greatest := typ.Extent()
		samples := []ir.Value{least, typ.Wrap(-3), 0, 1, 7, greatest}
		for op := ir.And; op <= ir.Shr; op++ {
			if op == ir.Neg || typ == ir.DInt && op > ir.Sub {
				continue
			}
			p, all := &ir.Program{Cycle: ir.Cycle{Min: irtest.Unit, Max: irtest.Unit}}, []*ir.Expr{}
			for _, a := range samples {
				v := &ir.Var{Name: "v", Type: typ, Init: a}
				p.Vars = append(p.Vars, v)
				for _, b := range samples[1:] {
					e := ir.Apply(op, ir.Read(v), ir.Literal(typ, b))
					all = append(all, ir.Apply(ir.Eq, e, ir.Literal(typ, ir.Operate(e, a, b))))
				}
			}
			query := ir.WrapQuery[plc.Query](&ir.Query{Kind: ir.Possibly, P: ir.All(all...)})
			n, _, err := plc.Translate(ir.Wrap[plc.Program](p), []plc.Query{query}, plc.Options{})
			require.NoError(t, err)
			formula, err := ctl.ParseQuery(n, n.Queries()[0])
			require.NoError(t, err)
			r := ctl.Check(t.Context(), n, []ctl.Formula{formula}, ctl.Options{})[0]
			require.Equal(t, ctl.Holds, r.Verdict, "operator %d on %s: %s", op, typ.Name, r.Message)
		}
	}
}
