package compile

import (
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/ir"
)

// encoder turns terms into gates, on demand: what nothing asks for, such as a
// variable that is written before it is read, gets no latch.
type encoder struct {
	*terms
	g     *aig.Graph
	cycle ir.Cycle

	registers    map[*term][]*circuit.Latch
	clocks       map[*clock]*circuit.Clock
	frees        map[*term]*free
	answers      map[question]aig.Lit
	accumulating map[*term]bool
	orders       map[[2]*term][2]aig.Lit // whether the first real is less, or greater
	groups       []int32                 // a union-find forest of the terms whose bits meet
	pending      []func()                // next-state functions that are still to be encoded
}

func newEncoder(ts *terms, cycle ir.Cycle) *encoder {
	e := &encoder{
		terms: ts, g: aig.New(), cycle: cycle,
		registers: map[*term][]*circuit.Latch{}, clocks: map[*clock]*circuit.Clock{}, frees: map[*term]*free{},
		answers: map[question]aig.Lit{}, accumulating: map[*term]bool{}, orders: map[[2]*term][2]aig.Lit{},
		groups: make([]int32, len(ts.all)),
	}
	for i := range e.groups {
		e.groups[i] = int32(i)
	}
	return e
}

func (e *encoder) later(f func()) { e.pending = append(e.pending, f) }

func (e *encoder) drain() {
	for i := 0; i < len(e.pending); i++ {
		e.pending[i]()
	}
}

// latches adds memory that belongs to the term owner.
func (e *encoder) latches(owner *term, width int, initial uint64, next func() aig.Word) aig.Word {
	w, added := make(aig.Word, width), make([]*circuit.Latch, width)
	for i := range w {
		w[i] = e.g.Leaf()
		added[i] = &circuit.Latch{Lit: w[i], Init: initial>>i&1 != 0, Place: circuit.Place{Bit: int32(i)}}
	}
	e.registers[owner] = append(e.registers[owner], added...)
	e.later(func() {
		for i, l := range next()[:width] {
			added[i].Next = l
		}
	})
	return w
}

// link records that the bits of a and b meet in gates.
func (e *encoder) link(a, b *term) {
	if a.typ.Kind != ir.Boolean && len(a.span.values) != 1 && len(b.span.values) != 1 {
		e.groups[e.root(a)] = e.root(b)
	}
}

func (e *encoder) root(t *term) int32 {
	i := int32(t.id)
	for e.groups[i] != i {
		e.groups[i] = e.groups[e.groups[i]]
		i = e.groups[i]
	}
	return i
}

func (e *encoder) place(t *term, bit int32) circuit.Place {
	if t.typ.Kind == ir.Boolean {
		return circuit.Place{}
	}
	return circuit.Place{Group: e.root(t) + 1, Bit: bit}
}

// assemble fills m with a circuit that has the leaves in the order in which the
// program first reads them, and returns the way from e's graph to that circuit.
func (e *encoder) assemble(m *Model) *aig.Copier {
	e.drain()
	c := &circuit.Circuit{G: aig.New(), Cycle: e.cycle}
	to := aig.NewCopier(e.g, c.G)
	rename := func(l *aig.Lit) {
		image := c.G.Leaf()
		to.Set(*l, image)
		*l = image
	}
	for _, t := range e.all {
		for _, l := range e.registers[t] {
			rename(&l.Lit)
			l.Place = e.place(t, l.Bit)
			c.Latches = append(c.Latches, *l)
		}
		if k := e.clocks[t.clock]; k != nil {
			slices.SortFunc(k.Atoms, circuit.Atom.Compare)
			for i := range k.Atoms {
				rename(&k.Atoms[i].Lit)
			}
			c.Clocks = append(c.Clocks, *k)
		}
		if f := e.frees[t]; f != nil {
			f.encode(c.G, to, func(n int) aig.Word { return e.addInputs(m, c, f, n) })
		}
	}
	for i := range c.Latches {
		c.Latches[i].Next = to.Copy(c.Latches[i].Next)
	}
	for i, k := range c.Clocks {
		c.Clocks[i].Live, c.Clocks[i].Restart = to.Copy(k.Live), to.Copy(k.Restart)
	}
	m.Circuit = c
	return to
}

func (e *encoder) addInputs(m *Model, c *circuit.Circuit, f *free, n int) aig.Word {
	f.first, f.count = len(c.Inputs), n
	w, cause := make(aig.Word, n), f.cause()
	for i := range w {
		w[i] = c.G.Leaf()
		c.Inputs = append(c.Inputs, circuit.Input{Lit: w[i], Place: e.place(f.term, int32(i))})
		m.Causes = append(m.Causes, cause)
		m.owners = append(m.owners, f)
	}
	if cause == nil {
		m.inputs = append(m.inputs, f)
	}
	return w
}
