package emit

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// MaxSteps bounds the instructions and operands of a program, with its calls
// and loops written out.
const MaxSteps = 1 << 21

// Code is the outline of a list of instructions, which are numbered from 0. It
// keeps what one pass learns of its loops for the next.
type Code struct {
	sections []*ir.Stmt
	jumps    []span // the backward ones
	loops    map[int]*loop
}

// span is the instructions from first to last.
type span struct{ first, last int }

// Add appends an instruction. Neighbours with the same section, which is a
// Group without a body, have their statements in one copy of it.
func (c *Code) Add(section *ir.Stmt) { c.sections = append(c.sections, section) }

// Jump declares that one instruction may jump to another.
func (c *Code) Jump(from, to int) {
	if to <= from {
		c.jumps = append(c.jumps, span{to, from})
	}
}

// End is the number of instructions. A jump there leaves the code.
func (c *Code) End() int { return len(c.sections) }

// frame is one run of some Code.
type frame struct {
	code *Code
	step func(pc int)
	pc   int
	// entry is the guard of the whole, or of one round of a While.
	entry   *guard
	forward map[int][]edge
	back    []edge
	// base holds the sections, and section is the open one.
	base    *scope
	section *ir.Stmt
	// decided and undecided say that a round of a loop had a conditional jump
	// with a known outcome, and a backward one with an unknown outcome.
	decided, undecided bool
}

// Run calls step for each instruction of c that control may get to, and again
// for each round of a loop that is unrolled. A step may call Goto, Branch or Run.
func (b *Builder) Run(c *Code, step func(pc int)) {
	if b.guard == nil {
		return
	}
	c.findLoops()
	outer := b.frame
	f := &frame{code: c, step: step, entry: b.guard, forward: map[int][]edge{}, base: b.scope}
	b.frame = f
	for pc := 0; pc < c.End(); pc++ {
		if l := c.loops[pc]; l != nil {
			b.runLoop(l)
			pc = l.last
		} else {
			b.runOne(pc)
		}
	}
	b.arrive(c.End())
	b.frame, b.scope, b.guard = outer, f.base, f.entry
}

// Count adds to the steps taken, for work that may leave no statement behind.
func (b *Builder) Count(steps int) {
	if b.steps += steps; b.steps > MaxSteps {
		b.Fail("the program has more than the limit of %d instructions and operands, with its calls and loops written out", MaxSteps)
	}
}

func (b *Builder) runOne(pc int) {
	b.Count(1)
	if b.arrive(pc); b.guard != nil {
		b.enterSection(pc)
		b.frame.pc = pc
		b.frame.step(pc)
	}
}

func (b *Builder) enterSection(pc int) {
	if f := b.frame; f.section != f.code.sections[pc] {
		f.section = f.code.sections[pc]
		b.open(f.base, *f.section)
	}
}

// arrive joins the jumps to pc with the flow from the instruction before.
func (b *Builder) arrive(pc int) {
	f := b.frame
	if len(f.forward[pc]) == 0 {
		return
	}
	b.jump(b.guard, pc)
	edges := f.forward[pc]
	delete(f.forward, pc)
	b.Registers, b.guard = mergeRegisters(edges), f.entry
	if len(f.forward) > 0 || len(f.back) > 0 {
		b.guard = union(edges, f.entry)
	}
}

// jump sends the part g of control forward to an instruction.
func (b *Builder) jump(g *guard, to int) {
	if g != nil {
		b.frame.forward[to] = append(b.frame.forward[to], edge{to, g, slices.Clone(b.Registers)})
	}
}

// Goto jumps to an instruction of the code that is running.
func (b *Builder) Goto(to int) {
	b.leave(b.guard, to)
	b.guard = nil
}

// Branch jumps if cond is true.
func (b *Builder) Branch(cond *ir.Expr, to int) {
	if f := b.frame; cond.Op == ir.Const {
		f.decided = true
	} else if to <= f.pc {
		f.undecided = true
	}
	taken, rest := b.guard.split(cond)
	b.leave(taken, to)
	b.guard = rest
}

func (b *Builder) leave(g *guard, to int) {
	if f := b.frame; to > f.pc {
		b.jump(g, to)
	} else if g != nil {
		f.back = append(f.back, edge{to, g, slices.Clone(b.Registers)})
	}
}

// If runs body with the part of control in which cond is true.
func (b *Builder) If(cond *ir.Expr, body func()) {
	before := b.guard
	yes, no := before.split(cond)
	if yes == nil {
		return
	}
	skipped := edge{guard: no, registers: slices.Clone(b.Registers)}
	b.guard = yes
	body()
	if b.guard = before; no != nil {
		b.Registers = mergeRegisters([]edge{skipped, {guard: yes, registers: b.Registers}})
	}
}
