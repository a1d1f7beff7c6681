package aig

import "slices"

// Word is a binary number, lowest bit first. Operands have equal widths, and
// results wrap to that width.
type Word []Lit

// Number returns the low bits of v.
func Number(v uint64, width int) Word {
	w := make(Word, width)
	for i := range w {
		w[i] = Const(v>>i&1 != 0)
	}
	return w
}

// Resize returns w cut or extended to width.
func (w Word) Resize(width int, signed bool) Word {
	fill := False
	if signed {
		fill = w[len(w)-1]
	}
	out := slices.Repeat(Word{fill}, width)
	copy(out, w)
	return out
}

// Not returns w with every bit inverted.
func (w Word) Not() Word {
	out := make(Word, len(w))
	for i, l := range w {
		out[i] = l.Not()
	}
	return out
}

// Zip applies op to each pair of bits.
func Zip(a, b Word, op func(a, b Lit) Lit) Word {
	out := make(Word, len(a))
	for i := range a {
		out[i] = op(a[i], b[i])
	}
	return out
}

// Choose returns a where cond is true, and b elsewhere.
func (g *Graph) Choose(cond Lit, a, b Word) Word {
	return Zip(a, b, func(a, b Lit) Lit { return g.Mux(cond, a, b) })
}

func (g *Graph) add(a, b Word, carry Lit) (Word, Lit) {
	sum := Zip(a, b, func(a, b Lit) Lit {
		half := g.Xor(a, b)
		bit := g.Xor(half, carry)
		carry = g.Or(g.And(a, b), g.And(half, carry))
		return bit
	})
	return sum, carry
}

// Add returns a + b.
func (g *Graph) Add(a, b Word) Word {
	sum, _ := g.add(a, b, False)
	return sum
}

// Sub returns a - b.
func (g *Graph) Sub(a, b Word) Word {
	difference, _ := g.add(a, b.Not(), True)
	return difference
}

// NegateIf returns -a where cond is true, and a elsewhere.
func (g *Graph) NegateIf(cond Lit, a Word) Word {
	zero := make(Word, len(a))
	out, _ := g.add(Zip(a, zero, func(l, _ Lit) Lit { return g.Xor(l, cond) }), zero, cond)
	return out
}

// Mul returns a * b.
func (g *Graph) Mul(a, b Word) Word {
	product := make(Word, len(a))
	for i, bit := range b {
		if bit != False {
			row := g.Choose(bit, a[:len(a)-i], make(Word, len(a)))
			copy(product[i:], g.Add(product[i:], row))
		}
	}
	return product
}

// DivMod returns the quotient, truncated toward zero, and the remainder. Both
// are 0 where b is.
func (g *Graph) DivMod(a, b Word, signed bool) (quotient, remainder Word) {
	width, signA, signB := len(a), False, False
	if signed {
		signA, signB = a[width-1], b[width-1]
	}
	a, b = g.NegateIf(signA, a), g.NegateIf(signB, b)
	for len(b) > 0 && b[len(b)-1] == False {
		b = b[:len(b)-1]
	}
	quotient, remainder = make(Word, width), make(Word, len(b))
	minus := b.Resize(len(b)+1, false).Not()
	for i := width - 1; i >= 0; i-- {
		shifted := append(Word{a[i]}, remainder...)
		reduced, fits := g.add(shifted, minus, True)
		quotient[i], remainder = fits, g.Choose(fits, reduced[:len(b)], shifted)
	}
	defined, zero := g.Any(b...), make(Word, width)
	quotient, remainder = g.NegateIf(g.Xor(signA, signB), quotient), g.NegateIf(signA, remainder.Resize(width, false))
	return g.Choose(defined, quotient, zero), g.Choose(defined, remainder, zero)
}

// Shift moves the bits of a up by count, or down, and fills the gap with fill.
// count is unsigned, and has any width.
func (g *Graph) Shift(a, count Word, up bool, fill Lit) Word {
	for i, bit := range count {
		moved := slices.Repeat(Word{fill}, len(a))
		if by := 1 << min(i, 16); by < len(a) && up {
			copy(moved[by:], a)
		} else if by < len(a) {
			copy(moved, a[by:])
		}
		a = g.Choose(bit, moved, a)
	}
	return a
}

// Equal returns a = b.
func (g *Graph) Equal(a, b Word) Lit { return g.Any(Zip(a, b, g.Xor)...).Not() }

// Less returns a < b.
func (g *Graph) Less(a, b Word, signed bool) Lit {
	less := False
	for i := range a {
		x, y := a[i].Not(), b[i]
		if signed && i == len(a)-1 {
			x, y = x.Not(), y.Not()
		}
		if x.IsConst() {
			x, y = y, x
		}
		less = g.Mux(y, g.Or(x, less), g.And(x, less))
	}
	return less
}
