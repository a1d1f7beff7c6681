package emit

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// A loop is unrolled for at most this many steps, and all loops for at most a
// quarter of MaxSteps.
const maxUnrolled = 1 << 15

// loop is a span of instructions that no backward jump leaves or enters.
type loop struct {
	span
	heads []int // the targets of its backward jumps
	// open marks a loop whose number of rounds is not known when it is read.
	open bool
	// varies marks the registers that need a variable to go round an open loop.
	varies map[int]bool
}

func (c *Code) findLoops() {
	if c.loops != nil {
		return
	}
	c.loops = map[int]*loop{}
	slices.SortFunc(c.jumps, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	var l *loop
	for _, j := range c.jumps {
		if l == nil || j.first > l.last {
			l = &loop{span: j, varies: map[int]bool{}}
			c.loops[j.first] = l
		}
		l.last, l.heads = max(l.last, j.last), append(l.heads, j.first)
	}
}

// runRound runs the instructions of l once, and returns the backward jumps.
func (b *Builder) runRound(l *loop) []edge {
	f := b.frame
	f.decided, f.undecided = false, false
	for pc := l.first; pc <= l.last; pc++ {
		b.runOne(pc)
	}
	b.jump(b.guard, l.last+1)
	b.guard = nil
	back := f.back
	f.back = nil
	return back
}

func (b *Builder) runLoop(l *loop) {
	if l.open {
		b.runOpen(l)
		return
	}
	f, start := b.frame, b.steps
	for back := b.runRound(l); len(back) > 0; back = b.runRound(l) {
		b.unrolled += l.last - l.first + 1
		if f.undecided || !f.decided || b.steps-start > maxUnrolled || b.unrolled > MaxSteps/4 {
			l.open = true
			b.Again()
			for i := range back { // this pass goes on only to learn more
				back[i].to = l.last + 1
			}
			f.resume(back)
			return
		}
		f.resume(back)
	}
}

func (f *frame) resume(edges []edge) {
	for _, e := range edges {
		f.forward[e.to] = append(f.forward[e.to], e)
	}
}

// carrier takes control and the registers into, round and out of a While.
type carrier struct {
	*Builder
	loop  *loop
	next  *ir.Var    // the instruction to go on at
	vars  []*ir.Var  // of the registers that vary
	fixed []*ir.Expr // the values of the others
}

// runOpen makes a While, each round of which runs from one head of the loop to
// the next backward jump.
func (b *Builder) runOpen(l *loop) {
	f := b.frame
	b.jump(b.guard, l.first)
	b.guard = nil
	var entries []edge
	for pc := l.first; pc <= l.last; pc++ {
		entries = append(entries, f.forward[pc]...)
		delete(f.forward, pc)
	}
	if len(entries) == 0 {
		return
	}
	before, outer := union(entries, f.entry), *f
	b.enterSection(l.first)
	c := b.newCarrier(l, mergeRegisters(entries))
	c.store(entries)

	next := ir.Read(c.next)
	inside := And(With(ir.Ge, next, ir.Value(l.first)), With(ir.Le, next, ir.Value(l.last)))
	around := b.scope
	if f.code.sections[l.first] != f.code.sections[l.last] {
		around, f.section = f.base, nil
	}
	b.open(around, ir.Stmt{Kind: ir.While, Expr: inside, Pos: b.At})
	f.base, f.entry, f.forward = b.scope, &guard{cond: ir.True}, map[int][]edge{}
	c.load(f.entry, append(targets(entries), l.heads...))
	ends := b.runRound(l)
	exits := slices.Sorted(maps.Keys(f.forward))
	for _, pc := range exits {
		ends = append(ends, f.forward[pc]...)
	}
	c.store(ends)

	if b.scope = around; around == outer.base {
		f.section = nil
	}
	f.base, f.entry, f.forward = outer.base, outer.entry, outer.forward
	c.load(before, exits)
}

func targets(edges []edge) []int {
	pcs := make([]int, len(edges))
	for i, e := range edges {
		pcs[i] = e.to
	}
	return pcs
}

func (b *Builder) newCarrier(l *loop, registers []*ir.Expr) *carrier {
	c := &carrier{Builder: b, loop: l, next: b.Hidden("next", ir.DInt, ir.Temp), fixed: registers}
	c.vars = make([]*ir.Var, len(registers))
	for i, r := range registers {
		if l.varies[i] {
			c.vars[i] = b.Hidden("register", r.Type, ir.Temp)
		}
	}
	b.guard = &guard{cond: ir.True}
	b.Set(c.next, ir.Literal(ir.DInt, -1))
	return c
}

// store writes down where each of edges goes, and with which registers.
func (c *carrier) store(edges []edge) {
	for _, e := range edges {
		c.guard = e.guard
		c.Set(c.next, ir.Literal(ir.DInt, ir.Value(e.to)))
		for i, r := range e.registers {
			if c.vars[i] != nil {
				c.Set(c.vars[i], r)
			} else if !same(r, c.fixed[i]) {
				c.loop.varies[i] = true
				c.Again()
			}
		}
	}
	c.guard = nil
}

// load sends control, which has the guard g, to whichever of pcs was stored.
func (c *carrier) load(g *guard, pcs []int) {
	c.epoch++
	c.Registers = slices.Clone(c.fixed)
	for i, v := range c.vars {
		if v != nil {
			c.Registers[i] = c.Read(v)
		}
	}
	slices.Sort(pcs)
	pcs = slices.Compact(pcs)
	for i, pc := range pcs {
		taken := g
		if i < len(pcs)-1 {
			taken, g = g.split(With(ir.Eq, c.Read(c.next), ir.Value(pc)))
		}
		c.jump(taken, pc)
	}
}
