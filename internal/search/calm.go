package search

import (
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
)

const (
	calmSteps = 16  // of the longest run that is calmed
	calmScans = 256 // that a replay may compute
)

// calm returns a run to target that is no longer than run, and may change its
// inputs less often. A tracer changes an input only when it must, which may be
// later than a person would. So calm gives each step the inputs of a neighbour,
// wherever the run still replays.
func calm(c *circuit.Circuit, run *circuit.Run, target aig.Lit) *circuit.Run {
	if len(run.Steps) > calmSteps {
		return run
	}
	for i := len(run.Steps) - 1; i > 0; i = min(i, len(run.Steps)) - 1 {
		before, after := run.Steps[i-1].Inputs, run.Steps[i].Inputs
		if slices.Equal(before, after) {
			continue
		}
		for _, inputs := range [][]bool{before, after} {
			steps := slices.Clone(run.Steps)
			steps[i-1].Inputs, steps[i].Inputs = inputs, inputs
			if other := c.Replay(&circuit.Run{Steps: steps}, target, calmScans*int64(c.G.Len())); other != nil {
				run.Steps = joined(other.Steps)
				break
			}
		}
	}
	return run
}

func joined(steps []circuit.Step) []circuit.Step {
	var m machine
	for _, s := range steps {
		m.record(s)
	}
	return m.steps
}
