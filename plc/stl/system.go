package stl

import (
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// standardNames gives the blocks that STEP 7's library names.
var standardNames = map[string]string{
	"CTU": "SFB0", "CTD": "SFB1", "CTUD": "SFB2", "TP": "SFB3", "TON": "SFB4", "TOF": "SFB5",
	"BLKMOV": "SFC20", "FILL": "SFC21",
}

// defineSystemBlocks adds the blocks of the operating system that are modelled.
func (pr *project) defineSystemBlocks() {
	const timer = "IN:BOOL PT:TIME | Q:BOOL ET:TIME | | STATE:BYTE STIME:TIME ATIME:TIME"
	pr.defineSystem("CTU", "CU:BOOL R:BOOL PV:INT | Q:BOOL CV:INT | | CUO:BOOL", (*cpu).iecCounter)
	pr.defineSystem("CTD", "CD:BOOL LOAD:BOOL PV:INT | Q:BOOL CV:INT | | CDO:BOOL", (*cpu).iecCounter)
	pr.defineSystem("CTUD", "CU:BOOL CD:BOOL R:BOOL LOAD:BOOL PV:INT | QU:BOOL QD:BOOL CV:INT | | CUO:BOOL CDO:BOOL", (*cpu).iecCounter)
	pr.defineSystem("TP", timer, func(c *cpu) { c.iecTimer(ir.TP) })
	pr.defineSystem("TON", timer, func(c *cpu) { c.iecTimer(ir.TON) })
	pr.defineSystem("TOF", timer, func(c *cpu) { c.iecTimer(ir.TOF) })
	pr.defineSystem("BLKMOV", "SRCBLK:ANY | RET_VAL:INT DSTBLK:ANY", func(c *cpu) { c.moveBlock("SRCBLK", "DSTBLK", false) })
	pr.defineSystem("FILL", "BVAL:ANY | RET_VAL:INT BLK:ANY", func(c *cpu) { c.moveBlock("BVAL", "BLK", true) })
}

// defineSystem adds a block. Bars part the sections of its variables.
func (pr *project) defineSystem(name, variables string, body func(*cpu)) {
	b := &block{kind: "FC", key: standardNames[name], title: name, data: newStruct(), temps: newStruct(), system: body}
	for s, list := range strings.Split(variables, "|") {
		for declaration := range strings.FieldsSeq(list) {
			name, typ, _ := strings.Cut(declaration, ":")
			b.data.add(&field{name: name, typ: elementary[typ], section: section(s)})
		}
	}
	if pr.layOut(b.data, 0); strings.HasPrefix(b.key, "SFB") {
		b.kind, b.data.block = "SFB", b
	}
	pr.blocks[b.key] = b
}

// pin returns a parameter of the running system block, or false if it has none
// of that name.
func (c *cpu) pin(name string) *ir.Expr {
	if p, ok := c.local(name); ok {
		return c.load(p)
	}
	return ir.False
}

func (c *cpu) setPin(name string, value *ir.Expr) {
	if p, ok := c.local(name); ok {
		c.store(ir.True, p, toBits(value))
	}
}

func (c *cpu) iecCounter() {
	rose := func(name string) *ir.Expr {
		now, was := c.pin(name), c.pin(name+"O")
		c.setPin(name+"O", now)
		return emit.And(now, emit.Not(was))
	}
	up, down, n, preset := rose("CU"), rose("CD"), c.pin("CV"), c.pin("PV")
	least, most := ir.Int.Extent()
	next := emit.Cond(emit.And(emit.And(up, emit.Not(down)), emit.With(ir.Lt, n, most)), emit.With(ir.Add, n, 1), n)
	next = emit.Cond(emit.And(emit.And(down, emit.Not(up)), emit.With(ir.Gt, n, least)), emit.With(ir.Sub, n, 1), next)
	c.setPin("CV", emit.Cond(c.pin("R"), ir.Literal(ir.Int, 0), emit.Cond(c.pin("LOAD"), preset, next)))
	n = c.pin("CV")
	full, empty := ir.Apply(ir.Ge, n, preset), emit.With(ir.Le, n, 0)
	c.setPin("QU", full)
	c.setPin("QD", empty)
	if c.frame.block.title == "CTU" {
		c.setPin("Q", full)
	} else {
		c.setPin("Q", empty)
	}
}

// iecTimer is SFB 3, 4 or 5. A preset that is not positive resets the timer.
func (c *cpu) iecTimer(kind ir.TimerKind) {
	const ms = ir.Value(time.Millisecond)
	instance := c.frame.instance
	elapsed, _ := c.local("ET")
	name := strings.TrimPrefix(strings.TrimSuffix(instance.area.title+instance.area.typ.leafAt(elapsed.offset).path, ".ET"), ".")
	key := byteKey{instance.area, instance.offset / 8}
	if c.iec[key] == nil {
		c.iec[key] = c.newTimer(name+".timer", kind)
	}
	t, preset := c.iec[key], c.pin("PT")
	valid := emit.With(ir.Gt, preset, 0)
	c.Registers[br] = emit.With(ir.Ge, preset, 0)
	c.CallIf(ir.True, t, emit.And(c.pin("IN"), valid), emit.With(ir.Mul, ir.As(ir.Time, preset), ms))
	c.setPin("Q", emit.And(c.Read(t.Q), valid))
	state, _ := c.local("STATE")
	c.lose(instance.area, span{state.offset, instance.offset + c.frame.block.data.bits - state.offset}, "the inner state of "+name)
	// ET changes in every scan, which is costly to check, so it is only kept if it is read.
	if len(instance.area.within(elapsed.span())) == 0 {
		c.signals[strings.ToUpper(name+".ET")] = ir.Signal{Name: name + ".ET", Value: ir.Read(t.ET)}
		instance.area.wild = true
		return
	}
	inMilliseconds := ir.As(ir.DInt, emit.With(ir.Div, c.Read(t.ET), ms))
	c.setPin("ET", emit.Cond(valid, inMilliseconds, ir.Literal(ir.DInt, 0)))
}

// moveBlock is SFC 20, or SFC 21, which repeats its source.
func (c *cpu) moveBlock(source, destination string, repeat bool) {
	from, _ := c.local(source)
	to, _ := c.local(destination)
	status, _ := c.local("RET_VAL")
	if from.kind != inMemory || to.kind != inMemory || from.typ.bits%8 != 0 || to.typ.bits%8 != 0 {
		c.Unmodelled(c.instruction.written, "what it copies is only known at run time, so its results are free values")
		if to.kind == inMemory || to.kind == unknown {
			c.free(to)
		}
		c.free(status)
		c.Registers[br] = c.Unknown(c.instruction.written, ir.Bool)
		return
	}
	for done := 0; done < to.typ.bits && (done == 0 || repeat); done += from.typ.bits {
		part := from.typ
		if rest := to.typ.bits - done; rest < part.bits {
			part = &dataType{name: "ANY", bits: rest}
		}
		c.copy(to.part(done, part), from)
	}
	c.store(ir.True, status, dword(0))
}
