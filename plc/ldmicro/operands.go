package ldmicro

import (
	"math"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

func isNumber(text string) bool { return strings.IndexByte("+-'0123456789", text[0]) >= 0 }

// isRaw reports whether an operand is a hardware register, or memory by address.
func isRaw(text string) bool { return text[0] == '#' || strings.Contains(text, "[") }

// number returns the value of an operand that is a constant.
func (l *ladder) number(e *element, text string) ir.Value {
	if len(text) >= 3 && text[0] == '\'' && text[len(text)-1] == '\'' {
		inner := text[1 : len(text)-1]
		if len(inner) == 1 {
			return ir.Value(inner[0])
		}
		if r, _, rest, err := strconv.UnquoteChar(inner, '\''); err == nil && rest == "" && r < 256 {
			return ir.Value(r)
		}
	}
	base := 0
	if l.release2 {
		base = 10
	}
	n, err := strconv.ParseInt(text, base, 64)
	if err != nil || n < math.MinInt32 || n > math.MaxUint32 {
		e.fail("%s is not a number of at most 32 bits", text)
	}
	return ir.DInt.Wrap(ir.Value(n))
}

func bytesFor(v ir.Value) int {
	n := 1
	for n < 4 && v>>(8*n-1) != v>>63 {
		n++
	}
	return n
}

func integerType(bytes int) *ir.Type {
	return [...]*ir.Type{ir.SInt, ir.Int, ir.DInt, ir.DInt}[bytes-1]
}

// constant returns v in the narrowest type that holds it.
func constant(v ir.Value) *ir.Expr { return ir.Literal(integerType(bytesFor(v)), ir.DInt.Wrap(v)) }

func widest(types ...*ir.Type) *ir.Type {
	bits := 8
	for _, t := range types {
		bits = max(bits, t.Bits)
	}
	return integerType(bits / 8)
}

// as converts e, unless it is already like t.
func as(t *ir.Type, e *ir.Expr) *ir.Expr {
	if e.Type.Like(t) {
		return e
	}
	return ir.As(t, e)
}

func compare(op ir.Op, a, b *ir.Expr) *ir.Expr {
	t := widest(a.Type, b.Type)
	return ir.Apply(op, as(t, a), as(t, b))
}

// operand returns the value of a number or an integer's name.
func (l *ladder) operand(e *element, text string) *ir.Expr {
	switch {
	case isRaw(text):
		l.Unmodelled(text, "it may have any value")
		return l.Unknown(text, ir.DInt)
	case isNumber(text) && l.release2:
		return constant(ir.Int.Wrap(l.number(e, text)))
	case isNumber(text):
		return constant(l.number(e, text))
	}
	return l.Read(l.names[text].variable)
}

// bytesOf returns the width of an operand.
func (l *ladder) bytesOf(text string) int {
	if n := l.names[text]; n != nil {
		return n.bytes
	}
	return 2
}

// narrow wraps value to a width in bytes.
func narrow(bytes int, value *ir.Expr) *ir.Expr {
	if bytes == 3 && value.Type.Bits > 24 {
		return emit.With(ir.Shr, emit.With(ir.Shl, as(ir.DInt, value), 8), 8)
	}
	return ir.As(integerType(bytes), value)
}

// store puts value into the integer dest if cond is true.
func (l *ladder) store(cond *ir.Expr, dest string, value *ir.Expr) {
	if isRaw(dest) {
		l.rawWrite(cond, dest)
		return
	}
	n := l.names[dest]
	l.SetIf(cond, n.variable, narrow(n.bytes, value))
}
