package ldmicro

import (
	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// overflowFlag is the relay that ADD and SUB set when a result does not fit.
const overflowFlag = "ROverflowFlagV"

func comparison(op ir.Op) kind {
	return kind{"rr", gating(func(l *ladder, e *element) *ir.Expr {
		return compare(op, l.operand(e, e.args[0]), l.operand(e, e.args[1]))
	})}
}

func arithmetic(op ir.Op) kind {
	return kind{"wrr", passing(func(l *ladder, e *element, p *ir.Expr) {
		a, b, bytes := l.operand(e, e.args[1]), l.operand(e, e.args[2]), l.bytesOf(e.args[0])
		if flag := l.names[overflowFlag]; flag != nil && flag.bit && !l.release2 && (op == ir.Add || op == ir.Sub) {
			exact := ir.Apply(op, as(ir.LInt, a), as(ir.LInt, b))
			l.SetIf(emit.And(p, ir.Apply(ir.Ne, exact, as(ir.LInt, narrow(bytes, exact)))), flag.variable, ir.True)
		}
		t := widest(a.Type, b.Type, integerType(bytes))
		l.store(p, e.args[0], ir.Apply(op, as(t, a), as(t, b)))
	})}
}

func unary(op ir.Op) kind {
	return kind{"wr", passing(func(l *ladder, e *element, p *ir.Expr) {
		l.store(p, e.args[0], ir.Apply(op, as(integerType(l.bytesOf(e.args[0])), l.operand(e, e.args[1]))))
	})}
}

func (l *ladder) move(e *element, p *ir.Expr) {
	if e.args[1] == "0" {
		l.clear(p, e)
		return
	}
	l.store(p, e.args[0], l.operand(e, e.args[1]))
}

// shift shifts or rotates within the width of its source.
func (l *ladder) shift(e *element, p *ir.Expr) {
	x, count := l.operand(e, e.args[1]), as(ir.DInt, l.operand(e, e.args[2]))
	width := ir.Value(8 * l.bytesOf(e.args[1]))
	masked := func(x *ir.Expr) *ir.Expr { return emit.With(ir.And, x, 1<<width-1) }
	bits := masked(as(ir.UDInt, x))
	switch e.op {
	case "SHR":
		x = ir.Apply(ir.Shr, x, count)
	case "SR0":
		x = ir.Apply(ir.Shr, bits, count)
	case "SHL":
		x = masked(ir.Apply(ir.Shl, bits, count))
	default:
		left := emit.With(ir.Mod, count, width)
		right := ir.Apply(ir.Sub, ir.Literal(ir.DInt, width), left)
		if e.op == "ROR" {
			left, right = right, left
		}
		x = masked(ir.Apply(ir.Or, ir.Apply(ir.Shl, bits, left), ir.Apply(ir.Shr, bits, right)))
	}
	l.store(p, e.args[0], x)
}

// bitOf returns the first operand of e, and the mask of the bit that the second names.
func (l *ladder) bitOf(e *element) (x, mask *ir.Expr) {
	if x = l.operand(e, e.args[0]); x.Op == ir.Const {
		x = as(ir.DInt, x)
	}
	return x, ir.Apply(ir.Shl, ir.Literal(x.Type, 1), l.operand(e, e.args[1]))
}

func (l *ladder) testBit(e *element) *ir.Expr {
	x, mask := l.bitOf(e)
	if e.op == "IF_BIT_SET" {
		return emit.With(ir.Ne, ir.Apply(ir.And, x, mask), 0)
	}
	return emit.With(ir.Eq, ir.Apply(ir.And, x, mask), 0)
}

func (l *ladder) writeBit(e *element, p *ir.Expr) {
	if x, mask := l.bitOf(e); e.op == "SET_BIT" {
		l.store(p, e.args[0], ir.Apply(ir.Or, x, mask))
	} else {
		l.store(p, e.args[0], ir.Apply(ir.And, x, ir.Apply(ir.Not, mask)))
	}
}

func (l *ladder) shiftRegister(e *element, p *ir.Expr) {
	l.Count(e.whole(1))
	l.If(l.rise(e, p), func() {
		for i := e.whole(1) - 1; i > 0; i-- {
			l.store(ir.True, stage(e, i), l.operand(e, stage(e, i-1)))
		}
	})
}

// table returns the numbers of a table, which start at the operand first.
func (l *ladder) table(e *element, first, perEntry int) []ir.Value {
	n := e.whole(2)
	if n < 1 || n > (len(e.args)-first)/perEntry {
		e.fail("%s must list the %d entries that it announces, and at least one", e.op, n)
	}
	values := make([]ir.Value, n*perEntry)
	for i := range values {
		values[i] = l.number(e, e.args[first+i])
	}
	return values
}

func (l *ladder) lookUp(e *element, p *ir.Expr) {
	values, index := l.table(e, 4, 1), l.operand(e, e.args[1])
	t := integerType(l.bytesOf(e.args[0]))
	var pick func(from, to int) *ir.Expr
	pick = func(from, to int) *ir.Expr {
		if to-from == 1 {
			return ir.Literal(t, t.Wrap(values[from]))
		}
		middle := (from + to) / 2
		return emit.Cond(compare(ir.Lt, index, constant(ir.Value(middle))), pick(from, middle), pick(middle, to))
	}
	inside := emit.And(compare(ir.Ge, index, constant(0)), compare(ir.Lt, index, constant(ir.Value(len(values)))))
	l.store(emit.And(p, inside), e.args[0], pick(0, len(values)))
	if outside := emit.And(p, emit.Not(inside)); !l.release2 && !emit.Is(outside, 0) {
		const label = "an index outside LOOK_UP_TABLE"
		l.Unmodelled(label, "the result may then have any value")
		l.free(outside, label, e.args[0])
	}
}

// piecewise tries each segment from the last to the first, and works at the
// width of the result, as LDmicro's code does.
func (l *ladder) piecewise(e *element, p *ir.Expr) {
	points, dest := l.table(e, 3, 2), e.args[0]
	bytes := l.bytesOf(dest)
	for i := len(points) - 2; i >= 2; i -= 2 {
		x0, y0, x1, y1 := points[i-2], points[i-1], points[i], points[i+1]
		if x1 <= x0 {
			e.fail("the x values of PIECEWISE_LINEAR must rise")
		}
		x := l.operand(e, e.args[1])
		y := narrow(bytes, emit.With(ir.Mul, emit.With(ir.Sub, as(integerType(bytes), x), x0), y1-y0))
		y = emit.With(ir.Div, as(widest(y.Type, constant(x1-x0).Type), y), x1-x0)
		l.store(emit.And(p, compare(ir.Le, x, constant(x1))), dest, emit.With(ir.Add, y, y0))
	}
}

func (l *ladder) readAnalog(e *element, p *ir.Expr) {
	switch n := l.names[e.args[0]]; {
	case n == nil:
		l.rawWrite(p, e.args[0])
	case n.input != n.variable:
		l.store(p, n.text, l.Read(n.input))
	}
}
