package stl

import (
	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// byteKey is one byte of an area.
type byteKey struct {
	area  *area
	index int
}

// bitFact is what is known of a bit of memory at this point of the scan.
type bitFact struct {
	defined  emit.Mark // where it was surely written
	constant emit.Mark // where it was last written, if that was with value
	value    ir.Value
	touched  bool // something before may have written it
}

func (c *cpu) fact(a *area, bit int) *bitFact {
	key := byteKey{a, bit / 8}
	if c.facts[key] == nil {
		c.facts[key] = new([8]bitFact)
	}
	return &c.facts[key][bit%8]
}

// fits reports whether p ends inside its area.
func (p place) fits() bool {
	if p.area.letters == "DB" && p.area.typ != nil && p.area.typ.ref == "" {
		return p.offset+p.typ.bits <= p.area.typ.bits
	}
	return p.offset+p.typ.bits <= 8*maxAreaBytes
}

// sized checks that p has a width, or gives it that if it has none.
func (c *cpu) sized(p place, bits int) place {
	if p.kind == unknown && (p.typ == nil || p.typ.scalar == nil) {
		p.typ = plain[bits]
	}
	if p.typ == nil || p.typ.scalar == nil || p.typ.bits != bits {
		c.Fail("%s needs an operand of %d bits", c.instruction.written, bits)
	}
	return p
}

// access notes a use of p, and returns its cells. These are nil in a pass that
// has only now learnt of p.
func (c *cpu) access(p place, u use) []*cell {
	if p.typ.scalar == nil {
		c.Fail("%s cannot take a whole %s", c.instruction.written, p.typ.name)
	}
	if !p.fits() {
		c.Fail("%s goes past the end of its memory", c.instruction.written)
	}
	s := p.span()
	if p.area.note(s, u|p.use) {
		c.Again()
	}
	if _, seen := p.area.first[s]; !seen {
		p.area.first[s] = c.At
	}
	if c.Stale() {
		return nil
	}
	return p.area.within(s)
}

// load returns the value of p, in its type.
func (c *cpu) load(p place) *ir.Expr {
	switch p.kind {
	case aValue:
		return p.value
	case aRegister:
		return c.Registers[p.offset]
	case unknown:
		c.Unmodelled(c.instruction.written, "what it reads is only known at run time, and is a free value")
		if p.typ == nil || p.typ.scalar == nil {
			return c.Unknown(c.instruction.written, ir.DWord)
		}
		return c.Unknown(c.instruction.written, p.typ.scalar)
	case inMemory:
		return c.loadMemory(p)
	}
	c.Fail("%s needs a value, not a timer, a counter or a block", c.instruction.written)
	return nil
}

func (c *cpu) loadMemory(p place) *ir.Expr {
	cells, s := c.access(p, read|c.undefinedUse(p)), p.span()
	if c.starting && p.area.letters == "I" && p.use == 0 {
		return fromBits(p.typ.scalar, dword(0)) // the inputs are not read before OB 1
	}
	if v, ok := c.constantAt(p.area, s); ok {
		return fromBits(p.typ.scalar, dword(v))
	}
	if cells == nil {
		return c.Read(&ir.Var{Type: p.typ.scalar})
	}
	parts := make([]*ir.Expr, len(cells))
	for i, cell := range cells {
		if cell.use&volatile != 0 {
			c.FreeIf(ir.True, interruptLabel, cell.variable)
		}
		parts[i] = shifted(c.Read(cell.variable), s.end()-cell.end())
	}
	return fromBits(p.typ.scalar, combine(parts...))
}

// constantAt returns the value of a byte or more, if this scan has surely left a
// constant there. Presets, pointers and loop counts so stay constants.
func (c *cpu) constantAt(a *area, s span) (v ir.Value, ok bool) {
	for _, cell := range a.within(s) {
		if cell.use&volatile != 0 {
			return 0, false
		}
	}
	for bit := s.first; bit < s.end(); bit++ {
		f := c.fact(a, bit)
		if !c.Passed(f.constant) {
			return 0, false
		}
		v = v<<1 | f.value
	}
	return v, s.bits > 1
}

// undefinedUse returns undefined if p is temporary and may not have been written.
func (c *cpu) undefinedUse(p place) (u use) {
	if p.area.letters != "L" || p.typ.scalar == nil {
		return 0
	}
	for s, bit := p.span(), p.span().first; bit < s.end(); bit++ {
		f := c.fact(p.area, bit)
		if !c.Passed(f.defined) {
			u = undefined
		}
		if !f.touched && (c.frame.block.key != "OB1" || s != firstScanByte) {
			c.Warn("%s reads temporary data that nothing has written, which is a free value", c.instruction.written)
			return undefined
		}
	}
	return u
}

// store puts the low bits of the DWORD value into p, if cond is true.
func (c *cpu) store(cond *ir.Expr, p place, value *ir.Expr) {
	switch {
	case emit.Is(cond, 0):
	case p.kind == aRegister:
		c.Registers[p.offset] = emit.Cond(cond, value, c.Registers[p.offset])
	case p.kind == unknown:
		c.Unmodelled(c.instruction.written, "where it writes is only known at run time, so all that it can reach gets free values")
		c.If(cond, func() { c.free(p) })
	case p.kind == inMemory:
		for _, cell := range c.write(cond, p, value) {
			v := cell.variable
			if shift := p.span().end() - cell.end(); shift > 0 || cell.bits < 32 {
				c.SetIf(cond, v, slice(v.Type, value, shift))
			} else {
				c.SetIf(cond, v, fromBits(v.Type, value))
			}
		}
	default:
		c.Fail("%s cannot write its operand, which is not in memory here", c.instruction.written)
	}
}

// write notes that p gets a value, which may be nil for any, and returns its cells.
func (c *cpu) write(cond *ir.Expr, p place, value *ir.Expr) []*cell {
	u := written
	if c.interrupting && p.area.letters != "L" {
		u |= volatile
	}
	cells, s, always := c.access(p, u), p.span(), emit.Is(cond, 1)
	if value != nil && s.bits > 1 {
		value = slice(unsigned[s.bits], value, 0)
	}
	for bit := s.first; bit < s.end(); bit++ {
		f := c.fact(p.area, bit)
		if f.constant, f.touched = (emit.Mark{}), true; !always {
			continue
		}
		if !c.Passed(f.defined) {
			f.defined = c.Here()
		}
		if value != nil && value.Op == ir.Const {
			f.constant, f.value = c.Here(), value.Value>>(s.end()-1-bit)&1
		}
	}
	return cells
}

// pieces visits the parts of p that an accumulator can hold, by their offsets in p.
func (c *cpu) pieces(p place, visit func(offset int, t *dataType)) {
	for offset := 0; offset < p.typ.bits; {
		t, at := plain[min(p.typ.bits-offset, 8)], p.offset+offset
		if p.typ.scalar != nil {
			t = p.typ
		} else if p.kind == inMemory && p.area.typ != nil {
			if l := p.area.typ.leafAt(at); l.typ != nil && l.typ.scalar != nil && l.offset == at && l.typ.bits >= 8 && offset+l.typ.bits <= p.typ.bits {
				t = l.typ
			}
		}
		if t == nil || t.bits > 1 && at%8 != 0 {
			t = plain[1]
		}
		c.Count(1)
		visit(offset, t)
		offset += t.bits
	}
}

func (p place) part(offset int, t *dataType) place {
	p.offset, p.typ = p.offset+offset, t
	return p
}

// copy copies as many bits as to has.
func (c *cpu) copy(to, from place) {
	if to.kind != inMemory {
		c.store(ir.True, to, toBits(c.load(from)))
		return
	}
	c.pieces(to, func(offset int, t *dataType) {
		c.store(ir.True, to.part(offset, t), toBits(c.load(from.part(offset, t))))
	})
}

// free gives any value to p, or to all that it may be if it is unknown.
func (c *cpu) free(p place) {
	if p.kind == inMemory {
		c.pieces(p, func(offset int, t *dataType) { c.freeCells(c.write(ir.True, p.part(offset, t), nil)) })
		return
	}
	c.Count(len(c.areas))
	for _, a := range c.areas {
		if a == p.area || p.area == nil && (a.letters == p.letters || p.letters == "" && (a.letters != "L" || c.isRunning(a))) {
			c.freeArea(a)
		}
	}
}

func (c *cpu) freeArea(a *area) {
	a.wild = true
	if c.interrupting && a.letters != "L" && !a.shared {
		a.shared = true
		c.Again()
	}
	c.Count(len(a.uses))
	for s := range a.uses {
		for bit := s.first; bit < s.end(); bit++ {
			f := c.fact(a, bit)
			f.constant, f.touched = emit.Mark{}, true
		}
	}
	c.freeCells(a.cells)
}

func (c *cpu) freeCells(cells []*cell) {
	for _, cell := range cells {
		c.FreeIf(ir.True, c.instruction.written, cell.variable)
	}
}
