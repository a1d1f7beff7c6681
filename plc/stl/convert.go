package stl

import (
	"math"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

func (c *cpu) widen(*instruction) { c.setAccu(ir.As(ir.DInt, c.accu(ir.Int))) }

// encodeBCD returns the last digits of n, which is not negative, as a DWORD.
func encodeBCD(n *ir.Expr, digits int) *ir.Expr {
	parts := make([]*ir.Expr, digits)
	for i := range parts {
		parts[i], n = shifted(emit.With(ir.Mod, n, 10), 4*i), emit.With(ir.Div, n, 10)
	}
	return combine(parts...)
}

// decodeBCD returns the number in the low digits of x, in the type of x, and
// whether one of them is above 9.
func decodeBCD(x *ir.Expr, digits int) (n, bad *ir.Expr) {
	n, bad = ir.Literal(x.Type, 0), ir.False
	for i := digits - 1; i >= 0; i-- {
		digit := emit.With(ir.And, emit.With(ir.Shr, x, ir.Value(4*i)), 15)
		n, bad = ir.Apply(ir.Add, emit.With(ir.Mul, n, 10), digit), emit.Or(bad, emit.With(ir.Gt, digit, 9))
	}
	return n, bad
}

// fromDigits returns what convert makes of the BCD number in x. If that has a
// bad digit and cond is true, which stops a CPU, the result is a free value.
func (c *cpu) fromDigits(cond, x *ir.Expr, digits int, convert func(n, x *ir.Expr) *ir.Expr) *ir.Expr {
	result := mapChoices(x, func(x *ir.Expr) *ir.Expr {
		n, _ := decodeBCD(x, digits)
		return convert(n, x)
	})
	bad := emit.And(cond, mapChoices(x, func(x *ir.Expr) *ir.Expr {
		_, bad := decodeBCD(x, digits)
		return bad
	}))
	if emit.Is(bad, 0) {
		return result
	}
	label := "a digit above 9 in the BCD number of " + c.instruction.written
	v := c.Hidden("number", result.Type, ir.Temp)
	c.Set(v, result)
	c.Warn("%s would stop the CPU, and is taken to give a free value", label)
	c.FreeIf(bad, label, v)
	return c.Read(v)
}

func fromBCD(t *ir.Type) action {
	return func(c *cpu, _ *instruction) {
		c.setAccu(c.fromDigits(ir.True, c.accu(t), t.Bits/4-1, func(n, x *ir.Expr) *ir.Expr {
			return emit.Cond(emit.With(ir.Lt, x, 0), ir.Apply(ir.Neg, n), n)
		}))
	}
}

func toBCD(t *ir.Type) action {
	return func(c *cpu, _ *instruction) {
		x, digits := c.accu(t), t.Bits/4-1
		most := ir.Value(math.Pow10(digits)) - 1
		negative := emit.With(ir.Lt, x, 0)
		sign := emit.Cond(negative, dword(15<<(4*digits)), dword(0))
		encoded := combine(sign, encodeBCD(emit.Cond(negative, ir.Apply(ir.Neg, x), x), digits))
		tooLarge := emit.Or(emit.With(ir.Gt, x, most), emit.With(ir.Lt, x, -most))
		c.setAccu(emit.Cond(tooLarge, x, fromBits(t, encoded)))
		c.setOverflow(tooLarge)
	}
}

func realOf(f float64) *ir.Expr { return ir.Literal(ir.Real, ir.Real.FromFloat(f)) }

func (c *cpu) toReal(*instruction) { c.setAccu(ir.As(ir.Real, c.accu(ir.DInt))) }

// order returns CC1 and CC0 for two reals. Both are true if one is not a number.
func order(a, b *ir.Expr) (greater, less *ir.Expr) {
	return emit.Not(ir.Apply(ir.Le, a, b)), emit.Not(ir.Apply(ir.Ge, a, b))
}

func compareReals(op ir.Op) action {
	return func(c *cpu, _ *instruction) {
		a, b := c.operands(ir.Real)
		greater, less := order(a, b)
		c.setFlags(greater, less, emit.And(greater, less))
		result := ir.Apply(op, a, b)
		if op == ir.Ne {
			result = emit.Xor(greater, less)
		}
		c.goOn(result, result)
	}
}

// setReal stores a result. One too small for a normal number counts as 0.
func (c *cpu) setReal(result *ir.Expr) {
	const leastNormal = 0x1p-126
	size := unary(ir.Math, ir.Real, "ABS", result)
	tiny := ir.Apply(ir.Lt, size, realOf(leastNormal))
	greater, less := order(result, realOf(0))
	overflow := emit.Or(emit.Not(ir.Apply(ir.Le, size, realOf(math.MaxFloat32))), emit.And(tiny, emit.Or(greater, less)))
	c.setAccu(result)
	c.setFlags(emit.And(greater, emit.Not(tiny)), emit.And(less, emit.Not(tiny)), overflow)
}

func floating(op ir.Op) action {
	return func(c *cpu, _ *instruction) {
		a, b := c.operands(ir.Real)
		c.setReal(ir.Apply(op, a, b))
		c.drop()
	}
}

func (c *cpu) function(in *instruction) {
	if x := c.accu(ir.Real); in.op == "SQR" {
		c.setReal(ir.Apply(ir.Mul, x, x))
	} else {
		c.setReal(unary(ir.Math, ir.Real, in.op, x))
	}
}

func (c *cpu) changeSign(in *instruction) {
	if x := c.accu(ir.Real); in.op == "ABS" {
		c.setAccu(unary(ir.Math, ir.Real, "ABS", x))
	} else {
		c.setAccu(ir.Apply(ir.Neg, x))
	}
}

// round turns a real into a DINT, after function if that is not "".
func round(function string) action {
	return func(c *cpu, _ *instruction) {
		x := c.accu(ir.Real)
		fits := emit.And(ir.Apply(ir.Ge, x, realOf(math.MinInt32)), ir.Apply(ir.Lt, x, realOf(-math.MinInt32)))
		if function != "" {
			x = unary(ir.Math, ir.Real, function, x)
		}
		c.Registers[accu1] = emit.Cond(fits, toBits(ir.As(ir.DInt, x)), c.Registers[accu1])
		c.setOverflow(emit.Not(fits))
	}
}
