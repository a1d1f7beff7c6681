package mutant_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/mutant"
	"github.com/tempozone/tempozone/internal/sim"
)

// The probe of a mutant is hit just when the two programs, each run by itself, differ.
func TestExposedAgreesWithTwoSimulators(t *testing.T) {
	hits := 0
	for seed := range uint64(20) {
		p, random := irtest.Random(seed, irtest.Options{}).Program, rand.New(rand.NewPCG(seed, 0))
		for _, m := range append(mutant.All(p, irtest.Unit), mutant.Survey(p).Strays(10)...) {
			probe := m.Exposed(p)
			good, bad, both := sim.New(p), sim.New(m.Program()), sim.New(probe.Program)
			for range 30 {
				run := ir.Run{Scans: 1, Gap: irtest.Unit, Inputs: map[*ir.Var]ir.Value{}}
				for _, v := range p.OfClass(ir.Input) {
					run.Inputs[v] = v.Type.Wrap(ir.Value(random.IntN(4)))
				}
				for _, machine := range []*sim.Machine{good, bad, both} {
					require.NoError(t, machine.Play(t.Context(), []ir.Run{run}, nil, nil))
				}
				differ := slices.ContainsFunc(p.Outputs(), func(v *ir.Var) bool { return good.Get(v) != bad.Get(v) })
				require.Equal(t, ir.Truth(differ), both.Eval(probe.Hit), "seed %d: %s", seed, m.Change)
				hits += int(ir.Truth(differ))
			}
		}
	}
	require.Positive(t, hits)
}
