package stl

import (
	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// An accumulator is a DWORD. These functions put values into one and take them
// out again, and see through each other's work, so that L MW 2 and then a
// comparison is a comparison of the variable MW2.

var unsigned = map[int]*ir.Type{1: ir.Bool, 8: ir.Byte, 16: ir.Word, 32: ir.DWord}

func dword(v ir.Value) *ir.Expr { return ir.Literal(ir.DWord, ir.DWord.Wrap(v)) }

// unary applies an operator that ir.Apply does not take.
func unary(op ir.Op, t *ir.Type, name string, arg *ir.Expr) *ir.Expr {
	e := &ir.Expr{Op: op, Type: t, Name: name, Args: []*ir.Expr{arg}}
	if arg.Op == ir.Const {
		return ir.Literal(t, ir.Eval(e, nil))
	}
	return e
}

// toBits returns the bits of e, with zeros above them.
func toBits(e *ir.Expr) *ir.Expr {
	if e.Type.Kind == ir.Floating {
		return unary(ir.Reinterpret, ir.DWord, "", e)
	}
	return ir.As(ir.DWord, ir.As(unsigned[e.Type.Bits], e))
}

// fromBits returns the low bits of the integer e as a value of type t.
func fromBits(t *ir.Type, e *ir.Expr) *ir.Expr {
	if t.Kind != ir.Floating {
		return slice(t, e, 0)
	}
	if e = slice(ir.DWord, e, 0); e.Op == ir.Reinterpret {
		return e.Args[0]
	}
	return unary(ir.Reinterpret, t, "", e)
}

// slice returns the bits of e from shift up, as an integer or a boolean of type t.
func slice(t *ir.Type, e *ir.Expr, shift int) *ir.Expr {
	s := slicer{fuel: 256}
	return s.slice(t, e, shift)
}

// slicer looks into an expression until its fuel is spent.
type slicer struct{ fuel int }

func (s *slicer) slice(t *ir.Type, e *ir.Expr, shift int) *ir.Expr {
	if s.fuel--; s.fuel > 0 {
		if part := s.inside(t, e, shift); part != nil {
			return part
		}
	}
	switch {
	case e.Type.Kind == ir.Boolean:
		return ir.As(t, e)
	case t.Kind == ir.Boolean:
		return emit.With(ir.Ne, emit.With(ir.And, e, 1<<shift), 0)
	case shift > 0:
		e = emit.With(ir.Shr, e, ir.Value(shift))
	}
	return ir.As(t, e)
}

// inside returns the slice in terms of the operands of e, or nil.
func (s *slicer) inside(t *ir.Type, e *ir.Expr, shift int) *ir.Expr {
	zero := ir.Literal(t, 0)
	switch e.Op {
	case ir.Convert:
		from := e.Args[0].Type
		switch {
		case from.Kind != ir.Integer && from.Kind != ir.Boolean || e.Type.Kind != ir.Integer:
		case shift+t.Bits <= from.Bits:
			return s.slice(t, e.Args[0], shift)
		case !from.Signed && shift >= from.Bits:
			return zero
		case !from.Signed && shift == 0:
			return ir.As(t, e.Args[0])
		}
	case ir.Shl:
		switch by := e.Args[1]; {
		case by.Op != ir.Const:
		case ir.Value(shift+t.Bits) <= by.Value:
			return zero
		case ir.Value(shift) >= by.Value:
			return s.slice(t, e.Args[0], shift-int(by.Value))
		}
	case ir.And:
		if mask := e.Args[1]; mask.Op == ir.Const && e.Type.Kind == ir.Integer {
			switch t.Wrap(mask.Value >> shift) {
			case 0:
				return zero
			case t.Wrap(-1):
				return s.slice(t, e.Args[0], shift)
			}
		}
	case ir.Or:
		if e.Type.Kind == ir.Integer && t.Bits < e.Type.Bits {
			if a, b := s.slice(t, e.Args[0], shift), s.slice(t, e.Args[1], shift); emit.Is(a, 0) {
				return b
			} else if emit.Is(b, 0) {
				return a
			}
		}
	case ir.Cond:
		if e.Type.Kind == ir.Integer && t != e.Type {
			return emit.Cond(e.Args[0], s.slice(t, e.Args[1], shift), s.slice(t, e.Args[2], shift))
		}
	}
	return nil
}

// shifted returns the bits of e, moved up.
func shifted(e *ir.Expr, by int) *ir.Expr {
	if by == 0 {
		return toBits(e)
	}
	return emit.With(ir.Shl, toBits(e), ir.Value(by))
}

// combine returns the union of DWORDs whose bits do not overlap.
func combine(parts ...*ir.Expr) *ir.Expr {
	if len(parts) == 1 {
		return parts[0]
	}
	a, b := combine(parts[:len(parts)/2]...), combine(parts[len(parts)/2:]...)
	switch {
	case emit.Is(a, 0):
		return b
	case emit.Is(b, 0):
		return a
	}
	return ir.Apply(ir.Or, a, b)
}

// withLow returns the DWORD whole with its low bits replaced by those of low.
func withLow(whole, low *ir.Expr) *ir.Expr {
	switch low.Type.Bits {
	case 8:
		return combine(shifted(slice(ir.Word, whole, 16), 16), shifted(slice(ir.Byte, whole, 8), 8), toBits(low))
	case 16:
		return combine(shifted(slice(ir.Word, whole, 16), 16), toBits(low))
	}
	return toBits(low)
}

// mapChoices applies f to e or, if e chooses among values, to each of those, so
// that a choice among constants stays one.
func mapChoices(e *ir.Expr, f func(*ir.Expr) *ir.Expr) *ir.Expr {
	fuel := 64
	var walk func(e *ir.Expr) *ir.Expr
	walk = func(e *ir.Expr) *ir.Expr {
		if fuel--; e.Op == ir.Cond && fuel > 0 {
			return emit.Cond(e.Args[0], walk(e.Args[1]), walk(e.Args[2]))
		}
		return f(e)
	}
	return walk(e)
}
