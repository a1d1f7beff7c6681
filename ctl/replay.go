package ctl

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
)

// Replay carries out t on n with the plain interpreter. It returns nil if every
// delay and transition is legal, every state is as recorded, and the run ends as
// t says. Otherwise it says what differs first.
//
// The network may have changed since t was made. Processes, variables and clocks
// are found by name, and those that t does not know are not compared.
func (t *Trace) Replay(n *network.Network) error {
	net, err := modelOf(n)
	if err != nil {
		return err
	}
	if net.Unsupported != nil {
		return net.Unsupported
	}
	if err := t.validate(); err != nil {
		return err
	}
	b := &binding{net: net, index: indexer(net)}
	run, err := t.run(b)
	if err != nil {
		return err
	}
	play, err := concrete.New(net).Replay(run, concrete.Claim{})
	// A state that differs is the cause of whatever goes wrong after it.
	for i := 0; play != nil && i < len(play.States); i++ {
		if err := t.compare(b, t.snapshot(i), play.States[i]); err != nil {
			return fmt.Errorf("after %d steps: %w", i, err)
		}
	}
	return err
}

// snapshot returns the state after so many steps.
func (t *Trace) snapshot(steps int) Snapshot {
	if steps == 0 {
		return t.Initial
	}
	return t.Steps[steps-1].State
}

// validate checks that the parts of a trace, which may come from a file, fit together.
func (t *Trace) validate() error {
	switch {
	case t == nil:
		return errors.New("there is no trace")
	case t.Format != traceFormat:
		return fmt.Errorf("the trace has format %d, and this version reads format %d", t.Format, traceFormat)
	case !slices.Contains(endings, t.End):
		return fmt.Errorf("%q is not a way for a trace to end", t.End)
	case t.End == EndLoop && (t.Loop < 0 || t.Loop >= len(t.Steps)):
		return errors.New("the loop of the trace does not begin at one of its steps")
	}
	for i := range len(t.Steps) + 1 {
		s := t.snapshot(i)
		if len(s.Locations) != len(t.Processes) || len(s.Variables) != len(t.Variables) || len(s.Clocks) != len(t.Clocks) ||
			s.Time == nil || slices.Contains(s.Clocks, nil) || i > 0 && t.Steps[i-1].Delay == nil {
			return fmt.Errorf("the trace is incomplete after %d steps", i)
		}
	}
	return nil
}

// run returns t in the terms of the network.
func (t *Trace) run(b *binding) (concrete.Run, error) {
	run := concrete.Run{End: concrete.End(slices.Index(endings, t.End)), Loop: t.Loop}
	run.Start = each(b.net.Processes, func(p *ta.Process) int32 { return int32(p.Initial[0]) })
	for i, name := range t.Processes {
		p, l, err := b.location(name, t.Initial.Locations[i])
		if err != nil {
			return run, err
		}
		run.Start[p] = int32(l)
	}
	r := &recorder{net: b.net}
	for i, step := range t.Steps {
		move := make(concrete.Move, len(step.Edges))
		for k, e := range step.Edges {
			p, known := b.index().processes[e.Process]
			move[k] = concrete.EdgeID{Process: p, Edge: e.Index}
			if !known || e.Index < 0 || e.Index >= len(b.net.Processes[p].Edges) || r.edge(move[k]) != e {
				return run, fmt.Errorf("step %d: the network has no edge %d like %s", i+1, e.Index, e)
			}
		}
		run.Steps = append(run.Steps, concrete.Step{Delay: step.Delay, Move: move})
	}
	return run, nil
}

func (t *Trace) compare(b *binding, want Snapshot, got concrete.State) error {
	differs := func(name string, got, want any) error {
		return fmt.Errorf("%s is %v, but the trace has %v", name, got, want)
	}
	for i, name := range t.Processes {
		p := b.index().processes[name]
		if l := b.net.Processes[p].Locations[got.Locations[p]].Name; l != want.Locations[i] {
			return differs("the location of "+name, l, want.Locations[i])
		}
	}
	for i, v := range t.Variables {
		if cell, ok := b.index().cells[v.Name]; !ok {
			return b.unknown(v.Name)
		} else if got.Cells[cell] != want.Variables[i] {
			return differs(v.Name, got.Cells[cell], want.Variables[i])
		}
	}
	for i, name := range t.Clocks {
		if x, ok := b.index().clocks[name]; !ok {
			return fmt.Errorf("there is no clock %q", name)
		} else if !same(got.Clocks[x], want.Clocks[i]) {
			return differs(name, got.Clocks[x].RatString(), want.Clocks[i].RatString())
		}
	}
	if !same(got.Now, want.Time) {
		return differs("the time", got.Now.RatString(), want.Time.RatString())
	}
	return nil
}

func same(a, b *big.Rat) bool { return a.Cmp(b) == 0 }
