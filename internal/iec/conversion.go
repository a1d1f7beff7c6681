package iec

import (
	"cmp"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// conversion returns the function with a name such as INT_TO_REAL, TO_INT,
// REAL_TRUNC_INT or WORD_BCD_TO_INT, or nil.
func (l *lowerer) conversion(name string) applier {
	if from, to, ok := strings.Cut(name, "_TRUNC_"); ok && elementary[from] != nil && elementary[to] != nil {
		return truncate(elementary[to])
	}
	from, to, ok := strings.Cut("_"+name, "_TO_")
	if !ok {
		return nil
	}
	from = strings.TrimPrefix(from, "_")
	switch {
	case strings.HasSuffix(from, "BCD") && isInteger(elementary[to]):
		return recode(16, 10, elementary[to])
	case strings.HasPrefix(to, "BCD") && (from == "" || isInteger(elementary[from])):
		t := elementary[strings.TrimPrefix(to, "BCD_")]
		if !isInteger(t) {
			t = unsignedTypes[cmp.Or(elementary[from], ir.Word).Bits]
		}
		return recode(10, 16, t)
	case elementary[to] == nil || elementary[from] == nil && from != "" && from != "ANY":
		return nil
	}
	return func(l *lowerer, args []value, pos source.Pos) value {
		v := args[0]
		if v.unknown != "" {
			return value{e: l.convert(v, elementary[to], pos)}
		}
		l.needScalar(v, pos)
		if t := elementary[from]; t != nil {
			if !v.e.Type.Like(t) || t.Kind == ir.Duration {
				v.e = l.convert(v, t, pos)
			}
			return value{e: l.cast(v.e, from, to)}
		}
		return value{e: l.cast(v.e, v.e.Type.Name, to)}
	}
}

func isInteger(t *ir.Type) bool { return t != nil && t.Kind == ir.Integer }

// unit returns the time that counts as 1 when a type of time becomes a number.
func (l *lowerer) unit(name string) ir.Value {
	switch t := elementary[name]; {
	case name == "LTIME":
		return 1
	case t == date || t == dateTime || l.dialect.Name == "matiec":
		return ir.Value(time.Second)
	}
	return ir.Value(time.Millisecond)
}

// cast converts e, whose type has the name from, to the type with the name to.
func (l *lowerer) cast(e *ir.Expr, from, to string) *ir.Expr {
	s, t := e.Type, elementary[to]
	scaled := func(op ir.Op, in *ir.Type, unit ir.Value) *ir.Expr {
		if unit == 1 {
			return ir.As(t, e)
		}
		return ir.As(t, ir.Apply(op, ir.As(in, e), ir.As(in, ir.Literal(ir.LInt, unit))))
	}
	const day = ir.Value(24 * time.Hour)
	switch {
	case s == dateTime && t == timeOfDay:
		return scaled(ir.Mod, s, day)
	case s == dateTime && t == date:
		return ir.As(t, ir.Apply(ir.Mul, ir.Apply(ir.Div, e, ir.Literal(s, day)), ir.Literal(s, day)))
	case s.Kind == ir.Duration && t.Kind == ir.Integer:
		return scaled(ir.Div, s, l.unit(from))
	case s.Kind == ir.Duration && t.Kind == ir.Floating:
		return scaled(ir.Div, ir.LReal, l.unit(from))
	case t.Kind == ir.Duration && s.Kind == ir.Floating:
		return scaled(ir.Mul, ir.LReal, l.unit(to))
	case t.Kind == ir.Duration && s.Kind != ir.Duration:
		return scaled(ir.Mul, t, l.unit(to))
	}
	return ir.As(t, e)
}

// truncate rounds a real toward zero, into t.
func truncate(t *ir.Type) applier {
	return func(l *lowerer, args []value, pos source.Pos) value {
		v := l.math("TRUNC", args[0], pos)
		if v.e != nil {
			v = value{e: ir.As(t, v.e)}
		}
		return v
	}
}

func reinterpret(from, to *ir.Type) applier {
	return func(l *lowerer, args []value, pos source.Pos) value {
		e := &ir.Expr{Op: ir.Reinterpret, Type: to, Args: []*ir.Expr{l.convert(args[0], from, pos)}}
		if e.Args[0].Op == ir.Const {
			e = ir.Literal(to, ir.Eval(e, nil))
		}
		return value{e: e}
	}
}

// recode reads the digits of an integer in one base, and gives the number that
// they are in another.
func recode(from, to ir.Value, t *ir.Type) applier {
	return func(l *lowerer, args []value, pos source.Pos) value {
		bits := max(t.Bits, args[0].firm(t).Bits)
		work := unsignedTypes[bits]
		in := l.share(l.convert(args[0], work, pos))
		sum := ir.Literal(work, 0)
		for i, down, up := 0, ir.Value(1), ir.Value(1); i < bits/4; i, down, up = i+1, down*from, up*to {
			digit := ir.Apply(ir.Mod, ir.Apply(ir.Div, in, ir.Literal(work, down)), ir.Literal(work, from))
			sum = ir.Apply(ir.Add, sum, ir.Apply(ir.Mul, digit, ir.Literal(work, up)))
		}
		return value{e: ir.As(t, sum)}
	}
}
