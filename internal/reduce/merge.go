package reduce

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/sat"
)

// pairWork is the effort after which two functions are taken to differ.
const pairWork = 1 << 20

// Merge returns p with one latch for all that are always equal or opposite, none
// for those that are constant, and likewise for clocks. It returns p if it
// cannot finish within work.
//
// It finds the greatest such relation that is true at first and is kept by every
// scan (van Eijk: Sequential equivalence checking based on structural
// similarities). Two clocks are equal if they are stopped and restarted together.
func (p *Problem) Merge(ctx context.Context, work int64) *Problem {
	if len(p.Latches)+len(p.Clocks) == 0 {
		return p
	}
	m := &merger{
		Problem: p, work: work, random: rand.NewPCG(1, 2), values: make(aig.Values, p.G.Len()), runs: p.running(),
		latches: slices.Repeat([]int32{inert}, len(p.Latches)), clocks: slices.Repeat([]int32{inert}, len(p.Clocks)),
	}
	for m.work > 0 && ctx.Err() == nil {
		if m.simulate() {
			continue
		}
		b := m.quotient()
		if m.prove(ctx, b) {
			return b.to.Cone()
		}
	}
	return p
}

// inert is the class of latches that keep their first value, and of clocks that
// never run. Any other class is named after its first member.
const inert = -1

type merger struct {
	*Problem
	latches, clocks []int32   // the class of each
	runs            []aig.Lit // see running
	values          aig.Values
	random          *rand.PCG
	work            int64
}

// simulate tries 64 random scans from states in which the classes hold, and
// reports whether it has split one.
func (m *merger) simulate() bool {
	v := m.values
	for _, in := range m.Inputs {
		v[in.Lit.Node()] = m.random.Uint64()
	}
	for i, l := range m.Latches {
		changed := uint64(0)
		if first := m.latches[i]; first == int32(i) {
			changed = m.random.Uint64()
		} else if first != inert {
			changed = v.Of(m.Latches[first].Lit.NotIf(m.Latches[first].Init))
		}
		v[l.Lit.Node()] = changed ^ v.Of(aig.Const(l.Init))
	}
	for first, atoms := range m.atoms() {
		passed := uint64(0)
		if first > 0 && len(atoms) > 0 {
			passed = v.Of(m.runs[first-1])
		}
		for i, a := range atoms {
			if i == 0 || atoms[i-1].Compare(a) != 0 {
				passed &= m.random.Uint64()
			}
			v[a.Lit.Node()] = passed
		}
	}
	return m.refine()
}

// atoms returns the sorted atoms of each class of clocks, by the class plus one.
func (m *merger) atoms() [][]circuit.Atom {
	out := make([][]circuit.Atom, len(m.Clocks)+1)
	for i, k := range m.Clocks {
		out[m.clocks[i]+1] = append(out[m.clocks[i]+1], k.Atoms...)
	}
	for _, atoms := range out {
		slices.SortFunc(atoms, circuit.Atom.Compare)
	}
	return out
}

// refine splits the classes by what the scans in values leave behind.
func (m *merger) refine() bool {
	m.G.Eval(m.values)
	m.work -= int64(len(m.values)/4 + 4*len(m.Latches))
	of := func(l aig.Lit) uint64 { return m.values.Of(l) & m.values.Of(m.Assume) }
	a := split(m.latches, func(i int) [2]uint64 { return [2]uint64{of(m.Latches[i].Next.NotIf(m.Latches[i].Init))} })
	b := split(m.clocks, func(i int) [2]uint64 { return [2]uint64{of(m.Clocks[i].Live), of(m.Clocks[i].Restart)} })
	return a || b
}

// split keeps members in one class only if they have the same signature.
func split(class []int32, signature func(int) [2]uint64) (changed bool) {
	type key struct {
		class     int32
		signature [2]uint64
	}
	first := map[key]int32{{class: inert}: inert}
	for i, old := range class {
		k := key{old, signature(i)}
		if _, ok := first[k]; !ok {
			first[k] = int32(i)
		}
		class[i] = first[k]
		changed = changed || class[i] != old
	}
	return changed
}

// quotient builds the problem that has one member of each class.
func (m *merger) quotient() *builder {
	b, atoms := m.rebuild(), m.atoms()
	for _, a := range atoms[0] {
		b.Set(a.Lit, aig.False)
	}
	for node, r := range m.roles {
		switch {
		case r.kind == isInput:
			b.keepInput(r.index)
		case r.kind == isLatch && m.latches[r.index] == r.index:
			b.keepLatch(r.index)
		case r.kind == isAtom && atoms[r.index+1] != nil:
			b.keepClock(r.index, atoms[r.index+1])
			atoms[r.index+1] = nil
		case r.kind == isLatch && m.latches[r.index] == inert:
			b.Set(aig.Of(node), aig.Const(m.Latches[r.index].Init))
		case r.kind == isLatch:
			first := m.Latches[m.latches[r.index]]
			b.Set(aig.Of(node), b.Copy(first.Lit).NotIf(first.Init != m.Latches[r.index].Init))
		}
	}
	b.finish()
	m.work -= 4 * int64(len(m.roles))
	return b
}

// prove reports whether each scan keeps the classes. If not, it splits some.
func (m *merger) prove(ctx context.Context, b *builder) bool {
	s := sat.New(b.to.G, 0)
	s.Add(b.to.Assume)
	for i, k := range m.Clocks {
		if m.clocks[i] != inert {
			s.Add(b.Copy(k.Atoms[0].Lit).Not(), b.Copy(m.runs[i]))
		}
	}
	for _, k := range b.to.Clocks {
		for i, a := range k.Atoms[1:] {
			s.Add(a.Lit.Not(), k.Atoms[i].Lit)
		}
	}
	differ := func(x, y aig.Lit) aig.Lit { return b.to.G.Xor(b.Copy(x), b.Copy(y)) }
	proved := true
	for i, l := range m.Latches {
		var first circuit.Latch
		if m.latches[i] != inert {
			first = m.Latches[m.latches[i]]
		}
		proved = m.rulesOut(ctx, s, b, differ(l.Next.NotIf(l.Init), first.Next.NotIf(first.Init)), &m.latches[i], i) && proved
	}
	for i, k := range m.Clocks {
		var first circuit.Clock
		if m.clocks[i] != inert {
			first = m.Clocks[m.clocks[i]]
		}
		proved = m.rulesOut(ctx, s, b, b.to.G.Or(differ(k.Live, first.Live), differ(k.Restart, first.Restart)), &m.clocks[i], i) && proved
	}
	return proved
}

// rulesOut reports whether member i can never show difference from its class.
func (m *merger) rulesOut(ctx context.Context, s *sat.Solver, b *builder, difference aig.Lit, class *int32, i int) bool {
	if difference == aig.False || m.work <= 0 {
		return difference == aig.False
	}
	s.Limit = s.Work + pairWork
	found, err := s.Solve(ctx, difference)
	m.work -= s.Work - (s.Limit - pairWork)
	switch {
	case errors.Is(err, sat.ErrWork):
		*class = int32(i)
	case found:
		for node, r := range m.roles {
			if r.kind != isGate {
				image := b.Copy(aig.Of(node))
				m.values[node] = m.values.Of(aig.Const(s.Value(image&^1) != image.Negated()))
			}
		}
		m.refine()
	}
	return !found && err == nil
}
