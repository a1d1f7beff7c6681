package stl

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// maxCalls is above the nesting depth of any S7 CPU.
const maxCalls = 32

// frame is a block that is running.
type frame struct {
	block    *block
	caller   *frame
	depth    int
	pc       int
	instance place            // of an FB
	bound    map[string]place // the parameters that are passed by reference, in capitals
}

func (c *cpu) isRunning(temps *area) bool {
	for f := c.frame; f != nil; f = f.caller {
		if f.block.memory == temps {
			return true
		}
	}
	return false
}

// runBlock runs the block of f. The accumulators, AR1 and most of the status
// word pass in and out.
func (c *cpu) runBlock(f *frame) {
	outer, in := slices.Clone(c.Registers), c.instruction
	if f.caller = c.frame; f.caller != nil {
		f.depth = f.caller.depth + 1
	}
	c.frame = f
	c.Registers = append(slices.Clone(outer[:registers]), slices.Repeat([]*ir.Expr{ir.False}, f.block.slots)...)
	c.Registers[mcrActive] = ir.False
	c.crossBlocks()
	if f.instance.area != nil {
		c.Registers[openDB] = c.Registers[openDI] // the call swaps the two, and then opens its instance
		c.openData(openDI, f.instance.area)
		c.Registers[ar2] = pointerTo("DB", f.instance.offset)
	}
	if f.block.system != nil {
		c.Registers[br] = ir.True
		f.block.system(c)
	} else {
		c.enterTemps(f.block)
		c.Run(&f.block.code, func(pc int) {
			c.instruction, f.pc = f.block.instructions[pc], pc
			c.At = c.instruction.pos
			operations[c.instruction.op].run(c, c.instruction)
		})
	}
	c.Registers = append(c.Registers[:registers:registers], outer[registers:]...)
	for _, kept := range []int{mcrActive, mcrOff, openDB, openDI} {
		c.Registers[kept] = outer[kept]
	}
	if in.op == "CALL" {
		c.Registers[ar2] = outer[ar2]
	}
	c.crossBlocks()
	c.frame, c.instruction, c.At = f.caller, in, in.pos
}

func (c *cpu) crossBlocks() {
	c.endString(ir.True)
	c.Registers[overflowed] = ir.False
}

// enterTemps makes the temporary variables of b undefined.
func (c *cpu) enterTemps(b *block) {
	c.Count(len(b.memory.uses))
	for s := range b.memory.uses {
		for bit := s.first; bit < s.end(); bit += 8 {
			delete(c.facts, byteKey{b.memory, bit / 8})
		}
	}
	c.At = b.pos
	c.Group(func() {
		for _, cell := range b.memory.cells {
			switch v := cell.variable; {
			case cell.use&undefined == 0:
			case b.key == "OB1" && cell.span == firstScanByte:
				later := c.Hidden("later", ir.Bool, ir.Memory)
				c.Set(v, emit.Cond(c.Read(later), ir.Literal(v.Type, 3), ir.Literal(v.Type, 1)))
				c.Set(later, ir.True)
			default:
				c.FreeIf(ir.True, "temporary data that is read before it is written", v)
			}
		}
	}, "%s temporary data", b.title)
}

func (c *cpu) callIf(in *instruction) { c.If(c.takeRLO(), func() { c.call(in) }) }

func (c *cpu) call(in *instruction) {
	opened := c.Registers[openDB]
	key, instance := c.callee(in)
	b := c.blocks[key]
	switch {
	case b == nil:
		c.callMissing(in, key, instance)
	case b.kind != "FC" && b.kind != "FB" && b.kind != "SFB":
		c.Fail("%s cannot be called", b.title)
	case c.frame.depth >= maxCalls || b.system == nil && c.isRunning(b.memory):
		c.Fail("%s calls itself, or calls are nested deeper than the limit of %d", b.title, maxCalls)
	default:
		c.Group(func() { c.callBlock(in, b, instance) }, "%s", in.written)
	}
	if c.Registers[openDB] = opened; instance.area != nil {
		c.openData(openDB, instance.area)
	}
}

// callee returns the key of the block that a call runs, or "" if that is only
// known at run time, and its instance, whose area is nil if there is none.
func (c *cpu) callee(in *instruction) (key string, instance place) {
	if o := in.operand; o.form == named && o.sigil != '"' {
		if _, ok := c.local(o.name); ok {
			switch p := c.resolve(o); {
			case p.kind == inMemory && p.typ.block != nil:
				return p.typ.block.key, p
			case p.kind == inMemory && p.typ.ref != "":
				return p.typ.ref, p
			}
		}
	}
	key = c.blockOf(in.operand)
	if in.instance == nil {
		return key, place{}
	}
	a, b := c.resolveDB(in.instance), c.blocks[key]
	switch {
	case a == nil:
		c.Fail("the instance of %s is only known at run time, which is not supported", in.written)
	case b == nil:
	case a.typ == nil && b.kind != "FC":
		a.typ = b.data // STEP 7 makes a missing instance in the same way
		c.initialise(a, a.typ, 0, nil, c.At)
		c.Again()
	case a.typ == nil || a.typ.block != b:
		c.Fail("%s is not an instance of %s", a.title, b.title)
	}
	return key, place{area: a, typ: a.typ}
}

func (c *cpu) callBlock(in *instruction, b *block, instance place) {
	if instance.area == nil && b.kind != "FC" && len(b.data.fields) > 0 {
		if instance = c.at("DI", 0, b.data, in.written); in.op == "CALL" || instance.kind != inMemory {
			c.Fail("%s needs an instance data block", in.written)
		}
	}
	f := &frame{block: b, instance: instance, bound: map[string]place{}}
	var results [][2]place
	passed := map[*field]bool{}
	for _, a := range in.actuals {
		c.At = a.pos
		formal := b.data.field(a.name)
		if formal == nil || formal.section == static || passed[formal] {
			c.Fail("%s has no parameter %s, or gets it twice%s", b.title, a.name, source.Suggest(a.name, b.data.fieldNames()))
		}
		passed[formal] = true
		actual := c.actual(formal, a.operand)
		if b.kind == "FC" || formal.indirect() || formal.typ.isReference() {
			f.bound[strings.ToUpper(a.name)] = actual
			if instance.area != nil {
				c.lose(instance.area, span{instance.offset + formal.offset, formal.bits()}, "the pointer in the parameter "+formal.name)
			}
			continue
		}
		own := instance.part(formal.offset, formal.typ)
		if formal.section != output {
			c.copy(own, actual)
		}
		if formal.section != input {
			results = append(results, [2]place{actual, own})
		}
	}
	c.At = in.pos
	c.Count(len(in.actuals))
	if b.kind == "FC" && len(passed) < len(b.data.fields) {
		missing := slices.IndexFunc(b.data.fields, func(f *field) bool { return !passed[f] })
		c.Fail("%s needs the parameter %s", in.written, b.data.fields[missing].name)
	}
	c.runBlock(f)
	for _, r := range results {
		c.copy(r[0], r[1])
	}
}

// lose frees bytes of an instance that are not kept, if the program looks at them.
func (c *cpu) lose(a *area, s span, what string) {
	if cells := a.within(s); len(cells) > 0 {
		c.Unmodelled(what, "its bytes are free values")
		c.freeCells(cells)
	}
}

// actual returns what an operand passes for a parameter.
func (c *cpu) actual(formal *field, o *operand) place {
	t := formal.typ
	switch {
	case t.name == "ANY" || t.name == "POINTER":
		return c.reference(o)
	case t.isReference() && strings.HasPrefix(t.name, "BLOCK_"):
		if key := c.blockOf(o); key != "" {
			return place{kind: aBlock, name: key}
		}
		return place{kind: unknown, name: o.text}
	case o.form == literal && formal.section != input:
		c.Fail("the parameter %s is written, and cannot be a constant", formal.name)
	case o.form == literal && t.scalar == nil:
		return c.constantData(t, o)
	case o.form == literal:
		return valueOf(t, dword(ir.Value(o.constant.valueFor(t, c.At))))
	}
	p := c.resolve(o)
	switch {
	case t.name == "TIMER" && p.kind == aTimer || t.name == "COUNTER" && p.kind == aCounter:
		return p
	case p.kind == unknown && !t.isReference():
	case t.isReference() || p.typ == nil || p.typ.bits != t.bits && (t.name != "STRING" || p.typ.name != "STRING"):
		c.Fail("%s does not fit the parameter %s, of type %s", o.text, formal.name, t.name)
	case p.kind == aValue:
		return valueOf(t, toBits(p.value))
	case t.name == "STRING" && p.typ.bits < t.bits:
		return p
	}
	p.typ = t
	return p
}

// constantData returns memory that holds a string or a date.
func (c *cpu) constantData(t *dataType, o *operand) place {
	key := "'" + t.name + o.text
	if c.data[key] == nil {
		a := c.newDataArea(key, "$constant", nil)
		a.preset(t, 0, o.text, c.At)
	}
	return place{area: c.data[key], typ: t}
}

// reference returns what an ANY or a POINTER parameter points to.
func (c *cpu) reference(o *operand) place {
	if o.pointer {
		return c.pointee(o)
	}
	if o.form == literal || o.form == named && o.sigil == 0 && strings.EqualFold(o.name, "NIL") {
		return place{kind: aValue, typ: plain[32], value: ir.Literal(ir.DInt, 0)}
	}
	p := c.resolve(o)
	switch {
	case p.kind == aBlock && c.data[p.name] != nil && c.data[p.name].typ != nil:
		return place{area: c.data[p.name], typ: c.data[p.name].typ}
	case p.kind == aBlock || p.kind == inMemory && p.typ.isReference():
		return place{kind: unknown, name: o.text}
	}
	return p
}

// callMissing is a call of a block whose body is not in the source.
func (c *cpu) callMissing(in *instruction, key string, instance place) {
	if len(in.actuals) == 0 && instance.area == nil && !strings.HasPrefix(key, "SF") {
		c.Unmodelled(in.written, "the block has no body here and no parameters, so all memory gets free values")
		c.free(place{kind: unknown})
		c.makeVolatile("T")
		c.makeVolatile("C")
	} else {
		c.Unmodelled(in.written, "the block has no body here, so its parameters get free values, and it is taken to write nothing else")
	}
	if instance.area != nil && instance.typ != nil && instance.typ.ref != "" && instance.typ != instance.area.typ {
		c.free(instance)
	} else if instance.area != nil {
		c.free(place{kind: unknown, area: instance.area})
	}
	for _, a := range in.actuals {
		switch p := c.reference(a.operand); {
		case p.kind == aTimer || p.kind == aCounter:
			c.makeVolatile(p.name)
		case p.kind == unknown || p.kind == inMemory && p.area.letters != "I":
			c.free(p)
		}
	}
	for _, lost := range []int{rlo, cc0, cc1, ov, br, accu1, accu2, ar1} {
		c.Registers[lost] = c.Unknown(in.written, c.Registers[lost].Type)
	}
	c.crossBlocks()
}
