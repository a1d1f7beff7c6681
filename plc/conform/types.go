package conform

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

func describe(t *ir.Type) string {
	switch {
	case len(t.Enum) > 0:
		var names []string
		for _, e := range t.Enum {
			names = append(names, fmt.Sprintf("%s := %d", e.Name, e.Value))
		}
		return t.Name + " (" + strings.Join(names, ", ") + ")"
	case t.Ranged:
		return fmt.Sprintf("%s (%d..%d)", t.Name, t.Min, t.Max)
	}
	return t.Name
}

// sameBits reports whether one type is a string of bits, such as WORD, and the
// other is an integer of its width. The two then stand for the same terminals.
func sameBits(t, u *ir.Type) bool {
	isBits := func(t *ir.Type) bool { return t == ir.Byte || t == ir.Word || t == ir.DWord || t == ir.LWord }
	return t.Kind == u.Kind && t.Bits == u.Bits && (isBits(t) || isBits(u))
}

// clash reports whether two enumerations give one name different numbers.
func clash(t, u *ir.Type) bool {
	if t == u {
		return false
	}
	numbers := map[string]ir.Value{}
	for _, e := range t.Enum {
		numbers[strings.ToUpper(e.Name)] = e.Value
	}
	return slices.ContainsFunc(u.Enum, func(e ir.Enumerator) bool {
		n, shared := numbers[strings.ToUpper(e.Name)]
		return shared && n != e.Value
	})
}

// drives reports whether an input of type to can take each value of one of type from.
func drives(from, to *ir.Type) bool {
	switch {
	case from == to:
		return true
	case from.Kind != to.Kind || clash(from, to):
		return false
	case from.Kind != ir.Integer:
		return from.Bits <= to.Bits
	case len(from.Enum) > 0:
		return !slices.ContainsFunc(from.Enum, func(e ir.Enumerator) bool { return !to.Allows(e.Value) })
	case len(to.Enum) > 0:
		return false
	case from.Ranged:
		return to.Allows(from.Min) && to.Allows(from.Max)
	}
	return !to.Ranged && (sameBits(from, to) || holds(to, from))
}

// holds reports whether each integer of type narrow is one of type wide.
func holds(wide, narrow *ir.Type) bool {
	if wide.Signed == narrow.Signed {
		return wide.Bits >= narrow.Bits
	}
	return wide.Signed && wide.Bits > narrow.Bits
}

// equal returns the test that two outputs have the same value, if their types
// allow one.
func equal(a, b *ir.Expr) (*ir.Expr, bool) {
	t, u := a.Type, b.Type
	switch {
	case t.Kind != u.Kind || clash(t, u):
		return nil, false
	case t.Kind == ir.Floating:
		return equalReals(ir.As(ir.LReal, a), ir.As(ir.LReal, b)), true
	case t.Like(u):
		return ir.Apply(ir.Eq, a, b), true
	}
	for _, common := range []*ir.Type{t, u, ir.LInt} {
		if sameBits(t, u) || holds(common, t) && holds(common, u) {
			return ir.Apply(ir.Eq, ir.As(common, a), ir.As(common, b)), true
		}
	}
	return nil, false
}

// equalReals takes one NaN to equal another. It compares the bits first, which
// the engine can do for two copies of a computation without any arithmetic.
func equalReals(a, b *ir.Expr) *ir.Expr {
	bits := func(e *ir.Expr) *ir.Expr { return &ir.Expr{Op: ir.Reinterpret, Type: ir.LWord, Args: []*ir.Expr{e}} }
	return ir.AnyOf(ir.Apply(ir.Eq, bits(a), bits(b)), ir.Apply(ir.Eq, a, b), ir.All(ir.Apply(ir.Ne, a, a), ir.Apply(ir.Ne, b, b)))
}
