package ir

// Op is the operator of an Expr.
type Op uint8

// Expressions have no side effects and cannot fail. The operands of a binary
// operator have like types, but for the count of a shift, which is any integer.
// Integers wrap. Eval defines each operator.
const (
	Const Op = iota // Value
	Ref             // Var

	Not // logical on booleans, bitwise on integers, as are And, Or and Xor
	And
	Or
	Xor

	Neg
	Add
	Sub
	Mul
	Div // truncates toward zero; 0 if an integer divisor is 0
	Mod // has the sign of the dividend; 0 if the divisor is 0
	Shl // a count that is negative, or at least the width, shifts every bit out
	Shr // keeps the sign of a signed type

	Eq
	Ne
	Lt
	Le
	Gt
	Ge

	Cond // Args[1] if Args[0], otherwise Args[2]
	// Convert gives Args[0] in Type. A boolean is "not zero", an integer wraps, a
	// duration is its nanoseconds, and a real is rounded, halves to even.
	Convert
	// Reinterpret turns a real into the integer with its IEEE 754 bits, or back.
	Reinterpret
	// Math is the function Name on reals: ABS, SQRT, LN, LOG, EXP, SIN, COS, TAN,
	// ASIN, ACOS, ATAN, TRUNC, FLOOR, CEIL, or EXPT with two operands.
	Math
)

// Expr is an expression. Op says which fields it uses.
type Expr struct {
	Op    Op
	Type  *Type
	Value Value
	Var   *Var
	Name  string
	Args  []*Expr
}

// The boolean constants.
var (
	True  = Literal(Bool, 1)
	False = Literal(Bool, 0)
)

// Literal returns a constant.
func Literal(t *Type, v Value) *Expr { return &Expr{Op: Const, Type: t, Value: v} }

// Read returns the value of a variable.
func Read(v *Var) *Expr { return &Expr{Op: Ref, Type: v.Type, Var: v} }

// Apply returns op, which is one of Not..Cond, on args. It folds constants, and
// drops a constant operand of a boolean And or Or, or the condition of a Cond.
func Apply(op Op, args ...*Expr) *Expr {
	e := &Expr{Op: op, Type: args[0].Type, Args: args}
	switch {
	case op >= Eq && op <= Ge:
		e.Type = Bool
	case op == Cond && args[0].Op == Const:
		return args[2-args[0].Value]
	case op == Cond:
		e.Type = args[1].Type
	case (op == And || op == Or) && e.Type.Kind == Boolean:
		for i, a := range args {
			if a.Op == Const && a.Value == Truth(op == And) {
				return args[1-i]
			}
		}
	}
	return fold(e)
}

// As returns e converted to t.
func As(t *Type, e *Expr) *Expr {
	if e.Type == t {
		return e
	}
	return fold(&Expr{Op: Convert, Type: t, Args: []*Expr{e}})
}

// All returns the conjunction of terms, as a balanced tree.
func All(terms ...*Expr) *Expr { return join(And, True, terms) }

// AnyOf returns the disjunction of terms, as a balanced tree.
func AnyOf(terms ...*Expr) *Expr { return join(Or, False, terms) }

func join(op Op, unit *Expr, terms []*Expr) *Expr {
	switch len(terms) {
	case 0:
		return unit
	case 1:
		return terms[0]
	}
	half := (len(terms) + 1) / 2
	return Apply(op, join(op, unit, terms[:half]), join(op, unit, terms[half:]))
}

func fold(e *Expr) *Expr {
	for _, a := range e.Args {
		if a.Op != Const {
			return e
		}
	}
	return Literal(e.Type, Eval(e, nil))
}

// Set returns the statement v := e.
func Set(v *Var, e *Expr) *Stmt { return &Stmt{Kind: Assign, Var: v, Expr: e} }

// When returns the statement that runs body if cond is true.
func When(cond *Expr, body ...*Stmt) *Stmt { return &Stmt{Kind: If, Expr: cond, Body: body} }
