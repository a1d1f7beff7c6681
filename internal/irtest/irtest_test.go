package irtest

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
)

func TestOracleOnOneTimer(t *testing.T) {
	p := &ir.Program{}
	timer := p.NewTimer("T", ir.TON)
	p.Body = []*ir.Stmt{{Kind: ir.Call, Timer: timer, Expr: ir.True, Preset: ir.Literal(ir.Time, ir.Value(7*Unit))}}
	q := ir.Read(timer.Q)
	within := func(units time.Duration) *ir.Query {
		return &ir.Query{Kind: ir.LeadsToWithin, P: ir.True, Q: q, Within: units * Unit}
	}
	shows := func(units time.Duration) *ir.Query {
		return &ir.Query{Kind: ir.Possibly, P: ir.Apply(ir.Eq, ir.Read(timer.ET), ir.Literal(ir.Time, ir.Value(units*Unit)))}
	}
	fixed, narrow := ir.Cycle{Min: 3 * Unit, Max: 3 * Unit}, ir.Cycle{Min: 3 * Unit, Max: 4 * Unit}
	for i, c := range []struct {
		cycle ir.Cycle
		query *ir.Query
		holds bool
	}{
		{fixed, within(9), true},
		{fixed, within(8), false},
		{narrow, within(11), true},
		{narrow, within(10), false},
		{narrow, shows(4), true},
		{narrow, shows(5), false},
		{ir.Cycle{}, shows(5), true},
		{ir.Cycle{}, within(9), false},
		{ir.Cycle{}, &ir.Query{Kind: ir.Eventually, P: q}, true},
		{ir.Cycle{}, &ir.Query{Kind: ir.PossiblyStays, P: not(q)}, false},
		{ir.Cycle{}, &ir.Query{Kind: ir.LeadsTo, P: q, Q: not(q)}, false},
	} {
		holds, ok := (&Case{Program: p, Cycle: c.cycle}).Decide(c.query)
		require.True(t, ok, i)
		require.Equal(t, c.holds, holds, i)
	}
	values, _ := (&Case{Program: p, Cycle: fixed}).Values(not(q), ir.Read(timer.ET))
	require.Equal(t, []ir.Value{0, ir.Value(3 * Unit), ir.Value(6 * Unit)}, values)
}

func TestCasesAreSmallAndVaried(t *testing.T) {
	const seeds = 40
	for _, timing := range Timings {
		verdicts, decided := map[ir.QueryKind]map[bool]int{}, 0
		for seed := range uint64(seeds) {
			c := Random(seed, Options{Timing: timing})
			require.Equal(t, c.String(), Random(seed, Options{Timing: timing}).String())
			for _, q := range c.Queries {
				if verdicts[q.Kind] == nil {
					verdicts[q.Kind] = map[bool]int{}
				}
				if holds, ok := c.Decide(q); ok {
					verdicts[q.Kind][holds]++
					decided++
				}
			}
		}
		require.Greater(t, decided, seeds*5, timing)
		for kind, counts := range verdicts {
			require.Len(t, counts, 2, "%v, kind %d", timing, kind)
		}
	}
}
