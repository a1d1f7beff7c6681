package ir

import "math"

// Eval returns the value of e, where read gives the value of each variable.
func Eval(e *Expr, read func(*Var) Value) Value {
	switch e.Op {
	case Const:
		return e.Value
	case Ref:
		return read(e.Var)
	case Cond:
		return Eval(e.Args[2-Eval(e.Args[0], read)], read)
	}
	var b Value
	a := Eval(e.Args[0], read)
	if len(e.Args) > 1 {
		b = Eval(e.Args[1], read)
	}
	return Operate(e, a, b)
}

// Operate applies the operator of e, which is not Const, Ref or Cond, to the
// values of its one or two operands.
func Operate(e *Expr, a, b Value) Value {
	from := e.Args[0].Type
	switch {
	case e.Op == Convert:
		return convert(from, e.Type, a)
	case e.Op == Reinterpret:
		return reinterpret(from, e.Type, a)
	case from.Kind == Floating:
		return operateReal(e, a.Float(), b.Float())
	case e.Op >= Eq && e.Op <= Ge && from.Signed:
		return compare(e.Op, a, b)
	case e.Op >= Eq && e.Op <= Ge:
		return compare(e.Op, uint64(a), uint64(b))
	case from.Signed:
		return e.Type.Wrap(operate(e.Op, a, b))
	}
	return e.Type.Wrap(Value(operate(e.Op, uint64(a), uint64(b))))
}

func operate[T Value | uint64](op Op, a, b T) T {
	switch op {
	case Not:
		return ^a
	case And:
		return a & b
	case Or:
		return a | b
	case Xor:
		return a ^ b
	case Shl:
		return a << uint64(b)
	case Shr:
		return a >> uint64(b)
	case Div, Mod:
		if b == 0 {
			return 0
		}
		if op == Mod {
			return a % b
		}
	}
	return arithmetic(op, a, b)
}

func arithmetic[T Value | uint64 | float64](op Op, a, b T) T {
	switch op {
	case Neg:
		return -a
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	}
	return a / b
}

func compare[T Value | uint64 | float64](op Op, a, b T) Value {
	switch op {
	case Eq:
		return Truth(a == b)
	case Ne:
		return Truth(a != b)
	case Lt:
		return Truth(a < b)
	case Le:
		return Truth(a <= b)
	case Gt:
		return Truth(a > b)
	}
	return Truth(a >= b)
}

var mathFunctions = map[string]func(float64) float64{
	"ABS": math.Abs, "SQRT": math.Sqrt, "LN": math.Log, "LOG": math.Log10, "EXP": math.Exp,
	"SIN": math.Sin, "COS": math.Cos, "TAN": math.Tan, "ASIN": math.Asin, "ACOS": math.Acos, "ATAN": math.Atan,
	"TRUNC": math.Trunc, "FLOOR": math.Floor, "CEIL": math.Ceil,
}

func operateReal(e *Expr, a, b float64) Value {
	switch {
	case e.Op >= Eq && e.Op <= Ge:
		return compare(e.Op, a, b)
	case e.Op == Math && e.Name == "EXPT":
		return e.Type.FromFloat(math.Pow(a, b))
	case e.Op == Math:
		return e.Type.FromFloat(mathFunctions[e.Name](a))
	}
	return e.Type.FromFloat(arithmetic(e.Op, a, b))
}

func convert(from, to *Type, v Value) Value {
	if from.Kind != Floating {
		switch {
		case to.Kind == Boolean:
			return Truth(v != 0)
		case to.Kind != Floating:
			return to.Wrap(v)
		case from.Signed:
			return to.FromFloat(float64(v))
		}
		return to.FromFloat(float64(uint64(v)))
	}
	switch f := v.Float(); {
	case to.Kind == Boolean:
		return Truth(f != 0)
	case to.Kind == Floating:
		return to.FromFloat(f)
	case math.Abs(f) < 1<<63:
		return to.Wrap(Value(math.RoundToEven(f)))
	case f > 0 && f < 1<<64:
		return to.Wrap(Value(uint64(f)))
	}
	return 0 // not a number, or beyond every integer type
}

func reinterpret(from, to *Type, v Value) Value {
	switch {
	case from.Bits == 64:
		return v
	case from.Kind == Floating:
		return to.Wrap(Value(math.Float32bits(float32(v.Float()))))
	}
	return to.FromFloat(float64(math.Float32frombits(uint32(v))))
}
