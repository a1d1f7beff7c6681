package stl

import (
	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// accu returns the low bits of ACCU1, in type t.
func (c *cpu) accu(t *ir.Type) *ir.Expr { return fromBits(t, c.Registers[accu1]) }

// operands returns ACCU2 and ACCU1, in type t.
func (c *cpu) operands(t *ir.Type) (a, b *ir.Expr) { return fromBits(t, c.Registers[accu2]), c.accu(t) }

// setAccu replaces as many low bits of ACCU1 as value has.
func (c *cpu) setAccu(value *ir.Expr) { c.Registers[accu1] = withLow(c.Registers[accu1], value) }

func (c *cpu) push(value *ir.Expr) {
	c.Registers[accu2], c.Registers[accu1] = c.Registers[accu1], toBits(value)
}

// drop is what arithmetic does to the upper accumulators, if there are four.
func (c *cpu) drop() {
	if r := c.Registers; c.fourAccus {
		r[accu2], r[accu3] = r[accu3], r[accu4]
	}
}

func (c *cpu) moveStack(in *instruction) {
	switch r := c.Registers; in.op {
	case "PUSH":
		r[accu4], r[accu3], r[accu2] = r[accu3], r[accu2], r[accu1]
	case "ENT":
		r[accu4], r[accu3] = r[accu3], r[accu2]
	case "POP":
		r[accu1] = r[accu2]
		c.drop()
	default:
		c.drop()
	}
}

func swap(a, b int) action {
	return func(c *cpu, _ *instruction) { c.Registers[a], c.Registers[b] = c.Registers[b], c.Registers[a] }
}

func (c *cpu) loadAccu(in *instruction) {
	switch p := c.resolve(in.operand); {
	case p.kind == aTimer:
		count, _ := c.timerValue(p.name)
		c.push(count)
	case p.kind == aCounter:
		c.push(c.counterValue(p.name))
	case p.typ != nil && p.typ.bits == 1 && in.operand.form != literal:
		c.Fail("%s needs a byte, a word or a double word, not a bit", in.written)
	default:
		c.push(c.load(p))
	}
}

func (c *cpu) loadBCD(in *instruction) {
	switch p := c.resolve(in.operand); p.kind {
	case aTimer:
		count, base := c.timerValue(p.name)
		c.push(combine(shifted(base, 12), encodeBCD(count, 3)))
	case aCounter:
		c.push(encodeBCD(c.counterValue(p.name), 3))
	default:
		c.Fail("%s needs a timer or a counter", in.written)
	}
}

func (c *cpu) transfer(in *instruction) {
	if in.operand.form == internal && in.operand.area == "STW" {
		c.storeStatusWord()
		return
	}
	p := c.resolve(in.operand)
	if p.typ != nil && p.typ.bits == 1 {
		c.Fail("%s needs a byte, a word or a double word, not a bit", in.written)
	}
	c.store(ir.True, p, emit.Cond(c.powered(), c.Registers[accu1], dword(0)))
}

func (c *cpu) setFlags(greater, less, overflow *ir.Expr) {
	c.Registers[cc1], c.Registers[cc0] = greater, less
	c.setOverflow(overflow)
}

func (c *cpu) setOverflow(overflow *ir.Expr) {
	c.Registers[ov], c.Registers[overflowed] = overflow, emit.Or(c.Registers[overflowed], overflow)
}

func compare(op ir.Op, t *ir.Type) action {
	return func(c *cpu, _ *instruction) {
		a, b := c.operands(t)
		c.setFlags(ir.Apply(ir.Gt, a, b), ir.Apply(ir.Lt, a, b), ir.False)
		result := ir.Apply(op, a, b)
		c.goOn(result, result)
	}
}

// wider returns a type in which arithmetic on two values of t is exact.
func wider(t *ir.Type) *ir.Type {
	if t == ir.Int {
		return ir.DInt
	}
	return ir.LInt
}

// integer is ACCU2 op ACCU1 on INT or DINT.
func integer(op ir.Op, t *ir.Type) action {
	return func(c *cpu, _ *instruction) {
		a, b := c.operands(t)
		result, exact := ir.Apply(op, a, b), ir.Apply(op, ir.As(wider(t), a), ir.As(wider(t), b))
		signed, byZero := exact, ir.False
		switch {
		case op == ir.Add || op == ir.Sub:
			signed = result
			c.setAccu(result)
		case op == ir.Mul && t == ir.Int:
			c.setAccu(exact)
		case op == ir.Mul:
			c.setAccu(result)
		default:
			bits := toBits(result)
			if byZero = emit.With(ir.Eq, b, 0); t == ir.Int {
				bits = combine(shifted(ir.Apply(ir.Mod, a, b), 16), bits)
			}
			c.Registers[accu1] = emit.Cond(byZero, c.Registers[accu1], bits)
		}
		c.drop()
		overflow := ir.Apply(ir.Ne, exact, ir.As(exact.Type, result))
		c.setFlags(emit.Or(byZero, emit.With(ir.Gt, signed, 0)), emit.Or(byZero, emit.With(ir.Lt, signed, 0)), emit.Or(byZero, overflow))
	}
}

func negate(t *ir.Type) action {
	return func(c *cpu, _ *instruction) {
		result := ir.Apply(ir.Neg, c.accu(t))
		least, _ := t.Extent()
		c.setAccu(result)
		c.setFlags(emit.With(ir.Gt, result, 0), emit.With(ir.Lt, result, 0), emit.With(ir.Eq, result, least))
	}
}

func invert(t *ir.Type) action {
	return func(c *cpu, _ *instruction) { c.setAccu(ir.Apply(ir.Not, c.accu(t))) }
}

// immediate returns the operand of an instruction that only takes a constant.
func (c *cpu) immediate(in *instruction) place {
	p := c.resolve(in.operand)
	if p.kind != aValue || in.operand.form != literal && !in.operand.pointer {
		c.Fail("%s needs a constant", in.written)
	}
	return p
}

func (c *cpu) addConstant(in *instruction) {
	p, t := c.immediate(in), ir.Int
	if p.typ.bits == 32 {
		t = ir.DInt
	}
	c.setAccu(ir.Apply(ir.Add, c.accu(t), ir.As(t, p.value)))
}

func (c *cpu) increment(in *instruction) {
	op := map[string]ir.Op{"INC": ir.Add, "DEC": ir.Sub}[in.op]
	c.setAccu(ir.Apply(op, c.accu(ir.Byte), ir.As(ir.Byte, c.immediate(in).value)))
}

func wordLogic(op ir.Op, t *ir.Type) action {
	return func(c *cpu, in *instruction) {
		a, b := c.operands(t)
		if in.operand != nil {
			a, b = b, fromBits(t, toBits(c.immediate(in).value))
		}
		result := ir.Apply(op, a, b)
		c.setAccu(result)
		c.setFlags(emit.With(ir.Ne, result, 0), ir.False, ir.False)
	}
}

// shifting calls move with the count of a shift, unless that is 0. move returns
// the last bit that went out.
func (c *cpu) shifting(in *instruction, move func(count *ir.Expr) *ir.Expr) {
	count := fromBits(ir.Byte, c.Registers[accu2])
	if in.operand != nil {
		count = ir.As(ir.Byte, c.immediate(in).value)
	}
	c.If(emit.With(ir.Ne, count, 0), func() { c.setFlags(move(count), ir.False, ir.False) })
}

func shift(op ir.Op, t *ir.Type) action {
	return func(c *cpu, in *instruction) {
		c.shifting(in, func(count *ir.Expr) *ir.Expr {
			x, out := c.accu(t), 0
			if c.setAccu(ir.Apply(op, x, count)); op == ir.Shl {
				out = t.Bits - 1
			}
			return slice(ir.Bool, ir.Apply(op, x, emit.With(ir.Sub, count, 1)), out)
		})
	}
}

func (c *cpu) rotate(in *instruction) {
	c.shifting(in, func(count *ir.Expr) *ir.Expr {
		up, out := emit.With(ir.And, count, 31), 0
		down := ir.Apply(ir.Sub, ir.Literal(ir.Byte, 32), up)
		if in.op == "RRD" {
			up, down, out = down, up, 31
		}
		x := c.accu(ir.DWord)
		c.setAccu(ir.Apply(ir.Or, ir.Apply(ir.Shl, x, up), ir.Apply(ir.Shr, x, down)))
		return slice(ir.Bool, c.Registers[accu1], out)
	})
}

func (c *cpu) rotateThroughCC1(in *instruction) {
	op, entry, out := ir.Shl, 0, 31
	if in.op == "RRDA" {
		op, entry, out = ir.Shr, 31, 0
	}
	x := c.accu(ir.DWord)
	c.setAccu(combine(emit.With(op, x, 1), shifted(c.Registers[cc1], entry)))
	c.setFlags(slice(ir.Bool, x, out), ir.False, ir.False)
}

// reverse reverses the order of the bytes in the low bits of ACCU1.
func reverse(bits int) action {
	return func(c *cpu, _ *instruction) {
		var parts []*ir.Expr
		for at := 0; at < bits; at += 8 {
			parts = append(parts, shifted(slice(ir.Byte, c.Registers[accu1], at), bits-8-at))
		}
		c.setAccu(fromBits(unsigned[bits], combine(parts...)))
	}
}
