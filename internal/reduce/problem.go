// Package reduce makes questions about circuits smaller. Cone, Decompose and
// Merge keep the answer. Cut and Untimed only add runs, so "there is no run"
// carries over from them, and a run has to be replayed.
package reduce

import (
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
)

// Problem asks whether a circuit has a run with a scan in which Target is true.
// If Lasso is set the run must be infinite, with Stay true from that scan on.
// Nothing here changes a Problem once it is made, nor adds to its graph.
type Problem struct {
	*circuit.Circuit
	Target, Stay aig.Lit
	Lasso        bool
	// Keep is logic that stays in the circuit, whether or not it matters.
	Keep []aig.Lit
	// Origin gives for each input its index in the circuit that New was given,
	// or -1 if it stands for logic that was cut.
	Origin []int

	roles []role // by node
}

// role says what a node is. index is into the inputs, the latches or the clocks.
type role struct {
	kind  kind
	index int32
}

type kind uint8

const (
	isGate kind = iota
	isInput
	isLatch
	isAtom
)

// New returns the problem of c whose Target is False.
func New(c *circuit.Circuit) *Problem {
	p := &Problem{Circuit: c, Stay: aig.True, Origin: make([]int, len(c.Inputs))}
	for i := range p.Origin {
		p.Origin[i] = i
	}
	return p.indexed()
}

func (p *Problem) indexed() *Problem {
	p.roles = make([]role, p.G.Len())
	for i, in := range p.Inputs {
		p.roles[in.Lit.Node()] = role{isInput, int32(i)}
	}
	for i, l := range p.Latches {
		p.roles[l.Lit.Node()] = role{isLatch, int32(i)}
	}
	for i, k := range p.Clocks {
		for _, a := range k.Atoms {
			p.roles[a.Lit.Node()] = role{isAtom, int32(i)}
		}
	}
	return p
}

// Lift returns a run of p as one with the given number of inputs, numbered by
// Origin. The inputs that p lacks are false.
func (p *Problem) Lift(run *circuit.Run, inputs int) *circuit.Run {
	out := &circuit.Run{Steps: slices.Clone(run.Steps), Loop: run.Loop}
	for i, step := range run.Steps {
		out.Steps[i].Inputs = make([]bool, inputs)
		for j, origin := range p.Origin {
			if origin >= 0 {
				out.Steps[i].Inputs[origin] = step.Inputs[j]
			}
		}
	}
	return out
}

// builder makes a problem from another, leaf by leaf.
type builder struct {
	*aig.Copier
	from, to *Problem
}

func (p *Problem) rebuild() *builder {
	to := &Problem{Circuit: &circuit.Circuit{G: aig.New(), Cycle: p.Cycle}, Lasso: p.Lasso}
	return &builder{aig.NewCopier(p.G, to.G), p, to}
}

func (b *builder) leaf(old aig.Lit) aig.Lit {
	l := b.to.G.Leaf()
	b.Set(old, l)
	return l
}

func (b *builder) input(old aig.Lit, place circuit.Place, origin int) aig.Lit {
	l := b.leaf(old)
	b.to.Inputs, b.to.Origin = append(b.to.Inputs, circuit.Input{Lit: l, Place: place}), append(b.to.Origin, origin)
	return l
}

func (b *builder) keepInput(i int32) {
	b.input(b.from.Inputs[i].Lit, b.from.Inputs[i].Place, b.from.Origin[i])
}

func (b *builder) keepLatch(i int32) {
	l := b.from.Latches[i]
	l.Lit = b.leaf(l.Lit)
	b.to.Latches = append(b.to.Latches, l)
}

// keepClock adds a clock that has the given atoms.
func (b *builder) keepClock(i int32, atoms []circuit.Atom) {
	k := b.from.Clocks[i]
	k.Atoms = nil
	for _, a := range atoms {
		if n := len(k.Atoms); n > 0 && k.Atoms[n-1].Compare(a) == 0 {
			b.Set(a.Lit, k.Atoms[n-1].Lit)
			continue
		}
		a.Lit = b.leaf(a.Lit)
		k.Atoms = append(k.Atoms, a)
	}
	b.to.Clocks = append(b.to.Clocks, k)
}

// finish copies the logic, once every leaf has its image.
func (b *builder) finish() *Problem {
	for i, l := range b.to.Latches {
		b.to.Latches[i].Next = b.Copy(l.Next)
	}
	for i, k := range b.to.Clocks {
		b.to.Clocks[i].Live, b.to.Clocks[i].Restart = b.Copy(k.Live), b.Copy(k.Restart)
	}
	for _, l := range b.from.Keep {
		b.to.Keep = append(b.to.Keep, b.Copy(l))
	}
	b.to.Target, b.to.Stay, b.to.Assume = b.Copy(b.from.Target), b.Copy(b.from.Stay), b.Copy(b.from.Assume)
	return b.to.indexed()
}

// Untimed returns p with no clocks. Each atom becomes an input, after those of p
// and in the order of the clocks, that counts only if the clock runs and the
// atoms before it are true.
func (p *Problem) Untimed() *Problem {
	b := p.rebuild()
	for i := range p.Inputs {
		b.keepInput(int32(i))
	}
	for i := range p.Latches {
		b.keepLatch(int32(i))
	}
	for i, running := range p.running() {
		passed := b.Copy(running)
		for _, a := range p.Clocks[i].Atoms {
			passed = b.to.G.And(passed, b.input(a.Lit, circuit.Place{}, -1))
			b.Set(a.Lit, passed)
		}
	}
	return b.finish()
}

// running returns for each clock a latch that is true while it runs, or True.
func (p *Problem) running() []aig.Lit {
	follower := map[aig.Lit]aig.Lit{}
	for _, l := range p.Latches {
		follower[l.Next.NotIf(l.Init)] = l.Lit.NotIf(l.Init)
	}
	out := make([]aig.Lit, len(p.Clocks))
	for i, k := range p.Clocks {
		if l, ok := follower[k.Live]; ok {
			out[i] = l
		} else {
			out[i] = aig.True
		}
	}
	return out
}
