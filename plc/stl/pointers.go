package stl

import (
	"slices"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// A pointer has an offset in its low bits and, if its top bit is set, the index
// of one of pointerAreas in its top byte.
var pointerAreas = []string{"P", "I", "Q", "M", "DB", "DI", "L", "V"}

const offsetMask = 1<<19 - 1

func pointerTo(letters string, offset int) *ir.Expr {
	if letters == "PI" || letters == "PQ" {
		letters = "P"
	}
	if i := slices.Index(pointerAreas, letters); i >= 0 {
		offset |= i << 24
		return dword(1<<31 | ir.Value(offset))
	}
	return dword(ir.Value(offset))
}

// pointee returns what a P# operand points to.
func (c *cpu) pointee(o *operand) place {
	plain := *o
	plain.pointer = false
	if o.area == "P" || o.form == addressed && o.area == "" {
		return place{kind: unknown, name: o.text}
	}
	p := c.resolve(&plain)
	if o.length > 0 {
		p.typ = &dataType{name: "ANY", bits: o.length}
	} else if o.form == addressed && p.kind == inMemory {
		p.kind = unknown // a POINTER does not say how far it reaches
	}
	return p
}

// pointerValue returns the value of a P# operand.
func (c *cpu) pointerValue(o *operand) place {
	if o.form == addressed {
		return valueOf(plain[32], pointerTo(o.area, o.number))
	}
	p, f := c.pointee(o), c.frame
	var letters string
	switch v := f.block.data.field(o.name); {
	case p.kind != inMemory || v != nil && (v.indirect() || v.typ.isReference() || f.instance.area == nil && v.typ.scalar == nil):
		// The parameter is itself a pointer, whose bytes are not kept.
	case v != nil && f.instance.area != nil:
		letters, p.offset = "DI", p.offset-f.instance.offset
	case p.area == f.block.memory:
		letters = "L"
	case p.area.letters != "L" && p.area.letters != "DB":
		letters = p.area.letters
	case p.area.letters == "L" && f.caller != nil && p.area == f.caller.block.memory:
		letters = "V"
	}
	if letters == "" {
		return place{kind: unknown, typ: plain[32], name: o.text}
	}
	return valueOf(plain[32], pointerTo(letters, p.offset))
}

// resolveIndirect follows a pointer if its value is known here.
func (c *cpu) resolveIndirect(o *operand) place {
	if o.db != nil {
		c.openData(openDB, c.resolveDB(o.db))
	}
	pointer, letters, t := toBits(c.load(c.resolve(o.via))), o.area, plain[o.bits]
	if top := slice(ir.Byte, pointer, 24); letters == "" && top.Op == ir.Const && top.Value&7 != 0 {
		letters = pointerAreas[top.Value&7]
	}
	if letters == "" {
		return place{kind: unknown, typ: t, name: o.text}
	}
	p := c.at(letters, int(pointer.Value&offsetMask)+o.number, t, o.text)
	// A word that starts inside a byte stops the CPU.
	if p.kind == inMemory && (pointer.Op != ir.Const || t.bits > 1 && p.offset%8 != 0 || !p.fits()) {
		p.kind = unknown
	}
	return p
}

func loadAddress(register int) action {
	return func(c *cpu, in *instruction) {
		if c.Registers[register] = c.Registers[accu1]; in.operand != nil {
			c.Registers[register] = toBits(c.load(c.sized(c.resolve(in.operand), 32)))
		}
	}
}

func transferAddress(register int) action {
	return func(c *cpu, in *instruction) {
		if in.operand == nil {
			c.push(c.Registers[register])
			return
		}
		c.store(ir.True, c.sized(c.resolve(in.operand), 32), c.Registers[register])
	}
}

func addToAddress(register int) action {
	return func(c *cpu, in *instruction) {
		step, old := ir.As(ir.DWord, c.accu(ir.Int)), c.Registers[register]
		if in.operand != nil {
			step = toBits(c.load(c.resolve(in.operand)))
		}
		offset := emit.With(ir.And, ir.Apply(ir.Add, old, step), 1<<24-1)
		c.Registers[register] = combine(shifted(slice(ir.Byte, old, 24), 24), offset)
	}
}
