package conform

import (
	"cmp"
	"context"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
)

// Box is a running implementation that is known only by its inputs and outputs.
// Values are written as in the tables of plc.Simulate: "1", "-40", "2.5", "Neutral".
type Box interface {
	// Signals returns the names of the inputs and of the outputs.
	Signals() (inputs, outputs []string)
	// Write gives inputs values, which they keep until the next Write.
	Write(ctx context.Context, inputs map[string]string) error
	// Wait lets about d pass.
	Wait(ctx context.Context, d time.Duration) error
	// Read returns the value of every output.
	Read(ctx context.Context) (map[string]string, error)
	// Now returns the time since any fixed moment. It is asked before and after each
	// Write and Read, so that neither a slow link nor a late Wait is held against
	// the implementation.
	Now() time.Duration
}

// Simulate returns a box that runs p in simulated time, with one scan at time 0
// and then one after each gap.
func Simulate(p *plc.Program, gap time.Duration) (Box, error) {
	s, err := plc.NewSimulator(p)
	if err = cmp.Or(err, checkGaps(ir.Cycle{Min: gap, Max: max(gap, 1)})); err != nil {
		return nil, err
	}
	b := &simulated{simulator: s, gap: gap}
	for _, v := range p.Inputs() {
		b.inputs = append(b.inputs, v.Name())
	}
	for _, v := range p.Outputs() {
		b.outputs = append(b.outputs, v.Name())
	}
	return b, nil
}

type simulated struct {
	simulator       *plc.Simulator
	inputs, outputs []string
	gap, now        time.Duration
	scans           int64
}

func (b *simulated) Signals() (inputs, outputs []string) { return b.inputs, b.outputs }

func (b *simulated) Now() time.Duration { return b.now }

func (b *simulated) Write(_ context.Context, inputs map[string]string) error {
	for name, value := range inputs {
		if err := b.simulator.Set(name, value); err != nil {
			return err
		}
	}
	return nil
}

func (b *simulated) Wait(ctx context.Context, d time.Duration) error {
	b.now += max(d, 0)
	due := int64(b.now/b.gap) + 1 - b.scans
	b.scans += due
	return b.simulator.Scan(ctx, due, b.gap)
}

func (b *simulated) Read(ctx context.Context) (map[string]string, error) {
	err := b.Wait(ctx, 0) // for the first scan
	values := make(map[string]string, len(b.outputs))
	for _, name := range b.outputs {
		if err == nil {
			values[name], err = b.simulator.Get(name)
		}
	}
	return values, err
}
