package prove_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/prove"
	"github.com/tempozone/tempozone/internal/sat"
	"github.com/tempozone/tempozone/internal/search"
)

func randomCircuit(seed uint64) (c *circuit.Circuit, target aig.Lit) {
	r, g := rand.New(rand.NewPCG(seed, 0)), aig.New()
	c = &circuit.Circuit{G: g, Assume: aig.True, Inputs: []circuit.Input{{Lit: g.Leaf()}, {Lit: g.Leaf()}}}
	for range 4 + r.IntN(8) {
		c.Latches = append(c.Latches, circuit.Latch{Lit: g.Leaf(), Init: r.IntN(2) == 0})
	}
	pick := func() aig.Lit { return aig.Lit(2 + r.IntN(2*g.Len()-2)) }
	for i := range c.Latches {
		c.Latches[i].Next = g.Mux(pick(), pick(), pick())
	}
	if seed%4 == 0 {
		c.Assume = g.Or(c.Inputs[0].Lit, c.Inputs[1].Lit)
	}
	return c, g.All(pick(), pick(), pick(), pick())
}

func TestAgreesWithTheSearch(t *testing.T) {
	proofs := 0
	for seed := range uint64(1000) {
		c, target := randomCircuit(seed)
		want, err := search.Reach(t.Context(), c, target, search.Options{})
		require.NoError(t, err)
		if prove.OneStep(t.Context(), c, target, math.MaxInt64) {
			require.False(t, want.Found, "seed %d", seed)
		} else if !want.Found {
			proofs++
		}
		pdr := prove.NewPDR(c, target)
		scans, err := pdr.Advance(t.Context(), 100)
		for work := int64(200); errors.Is(err, sat.ErrWork); work *= 2 {
			scans, err = pdr.Advance(t.Context(), work)
		}
		require.NoError(t, err)
		require.Equal(t, want.Found, scans != nil, "seed %d", seed)
		run := &circuit.Run{}
		for _, inputs := range scans {
			run.Steps = append(run.Steps, circuit.Step{Scans: 1, Gap: 1, Inputs: inputs})
		}
		require.Equal(t, want.Found, c.Replay(run, target, math.MaxInt64) != nil, "seed %d", seed)
	}
	require.Greater(t, proofs, 30, "some proofs need more than one step")
}
