package circuit_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
)

func TestReplaySkipsIdleScansAndStopsAtTheTarget(t *testing.T) {
	for _, strict := range []bool{false, true} {
		g := aig.New()
		in, running, due := g.Leaf(), g.Leaf(), g.Leaf()
		c := &circuit.Circuit{
			G: g, Assume: aig.True, Inputs: []circuit.Input{{Lit: in}}, Latches: []circuit.Latch{{Lit: running, Next: in}},
			Clocks: []circuit.Clock{{Live: in, Restart: g.And(in, running.Not()), Atoms: []circuit.Atom{{Lit: due, Bound: time.Hour, Strict: strict}}}},
		}
		hold := func(scans int64, on bool) circuit.Step {
			return circuit.Step{Scans: scans, Gap: time.Millisecond, Inputs: []bool{on}}
		}
		want := int64(1000 + 1 + 3_600_001)
		if strict {
			want++
		}
		const fewGates = 100
		assert.Equal(t, want, c.Replay(&circuit.Run{Steps: []circuit.Step{hold(1000, true), hold(1, false), hold(1e9, true)}}, due, fewGates).Scans())
		assert.Nil(t, c.Replay(&circuit.Run{Steps: []circuit.Step{hold(3_600_000, true)}}, due, fewGates))
	}
}
