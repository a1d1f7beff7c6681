package stl

import (
	"slices"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

// The registers of the CPU, as indexes of Builder.Registers. Those that save
// brackets come after them.
//
// The RLO, OR and /FC bits are also kept in three forms from which every check
// is one operator, so that the expressions have the shape of the source.
const (
	term = iota // RLO or not /FC, less what is held: an A goes on from it
	left        // RLO and /FC: an O or an X goes on from it
	held        // OR and /FC: the terms that an O without operand has finished
	rlo
	fc
	sta
	cc0
	cc1
	ov
	overflowed // OS
	br
	mcrActive
	mcrOff // some open master control relay is off

	accu1 // this and the rest are DWORDs
	accu2
	accu3
	accu4
	ar1
	ar2
	openDB // the id of an area, or 0 if it is not known
	openDI
	registers

	savedByBracket = held + 1
)

const interruptLabel = "a write by an interrupt"

// firstScanByte is OB1_SCAN_1, which is 1 in the first scan and 3 after it.
var firstScanByte = spanOf(8, 8)

// cpu is one pass over a project, which it runs on symbolic values.
type cpu struct {
	*emit.Builder
	*project
	frame       *frame
	instruction *instruction
	facts       map[byteKey]*[8]bitFact
	// starting and interrupting say which organization block is running.
	starting, interrupting bool

	taken    map[string]bool // the names of variables, in capitals
	s5       map[string]*s5Timer
	s5Order  []*s5Timer
	counters map[string]*counter
	iec      map[byteKey]*ir.Timer
	signals  map[string]ir.Signal // further names, in capitals
}

// lower makes the program.
func (pr *project) lower() *ir.Program {
	var c *cpu
	p := emit.Build(func(b *emit.Builder) {
		c = &cpu{
			Builder: b, project: pr, taken: map[string]bool{}, s5: map[string]*s5Timer{},
			counters: map[string]*counter{}, iec: map[byteKey]*ir.Timer{}, signals: map[string]ir.Signal{},
		}
		c.pass()
	})
	p.Warnings = append(slices.Clip(pr.warnings), p.Warnings...)
	p.Alias = c.newResolver().lookup
	if len(p.Body) > 0 && p.Body[0].Label == startupLabel {
		settleStartup(p)
	}
	return p
}

const startupLabel = "startup"

func (c *cpu) pass() {
	if !c.surveyed {
		c.surveyInterrupts()
	}
	c.declareCells()
	c.declareTimers()
	if c.startup != nil {
		c.starting, c.At = true, c.startup.pos
		c.Group(func() { c.runOrganizer(c.startup) }, startupLabel)
		c.starting = false
	}
	c.At = c.main.pos
	c.Group(c.pollTimers, "timers")
	c.runOrganizer(c.main)
	c.checkFresh()
	c.At = c.main.pos
	c.Group(c.admitInterrupts, "interrupts")
}

// runOrganizer runs a block that the operating system calls.
func (c *cpu) runOrganizer(b *block) {
	c.facts, c.Registers = map[byteKey]*[8]bitFact{}, make([]*ir.Expr, registers)
	for i := range c.Registers {
		if c.Registers[i] = ir.False; i >= accu1 {
			c.Registers[i] = dword(0)
		}
	}
	f := &frame{block: b}
	if b.kind != "OB" {
		f.instance, f.bound = place{area: c.instance, typ: b.data}, c.outside
	}
	c.instruction = &instruction{written: b.title}
	c.runBlock(f)
}

// surveyInterrupts runs the other organization blocks, only to learn what they
// write, in a pass that is thrown away.
func (c *cpu) surveyInterrupts() {
	c.interrupting = true
	for _, b := range c.interrupts {
		c.runOrganizer(b)
	}
	c.interrupting, c.surveyed = false, !c.Stale()
	if len(c.interrupts) > 0 {
		c.Again()
	}
}

// admitInterrupts frees what interrupts write, for the end of the scan. Each
// read of it has been freed too, since they may come at any instruction.
func (c *cpu) admitInterrupts() {
	for _, b := range c.interrupts {
		if c.At = b.pos; len(b.instructions) > 0 {
			c.Unmodelled(b.title, "whatever it writes is a free value")
		}
	}
	for _, a := range c.areas {
		for _, cell := range a.cells {
			if cell.use&volatile != 0 {
				c.FreeIf(ir.True, interruptLabel, cell.variable)
			}
		}
	}
}

// settleStartup makes the first statement of p run only once. If it only
// computes, its results become the initial values and it goes.
func settleStartup(p *ir.Program) {
	startup, computes := p.Body[0], true
	ir.Walk(startup.Body, func(s *ir.Stmt) {
		computes = computes && s.Kind != ir.Call && s.Kind != ir.Free
		s.Reads(func(v *ir.Var) { computes = computes && v.Class != ir.Input })
	})
	if m := sim.New(&ir.Program{Vars: p.Vars, Timers: p.Timers, Body: startup.Body}); computes && m.Scan(0) == nil {
		ir.Walk(startup.Body, func(s *ir.Stmt) {
			if v := s.Var; v != nil && (v.Class == ir.Memory || v.Class == ir.Output) {
				v.Init, v.HasInit = m.Get(v), true
			}
		})
		p.Body = p.Body[1:]
		return
	}
	started := &ir.Var{Name: "$started", Type: ir.Bool, Hidden: true, Pos: startup.Pos}
	once, done := ir.When(emit.Not(ir.Read(started)), startup.Body...), ir.Set(started, ir.True)
	once.Pos, done.Pos = startup.Pos, startup.Pos
	p.Vars, startup.Body = append(p.Vars, started), []*ir.Stmt{once, done}
}
