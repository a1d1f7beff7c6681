package network

import (
	"math"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// Expr is a condition, a value or an update, with the meaning that it has in
// UPPAAL: integers have 32 bits, and any but zero is true.
type Expr struct {
	tree     *syntax.Expr
	height   int
	err      error
	warnings []*source.Error
}

type (
	// Var is an integer or boolean variable, or an element of an array of them.
	Var Expr
	// Clock is a clock.
	Clock Expr
	// Channel is a channel.
	Channel Expr
	// Array is an array, indexed from 0 by At.
	Array[T Var | Clock | Channel] Expr
)

// Operand is what expressions are made of.
type Operand interface {
	int | bool | Expr | Var | Clock
}

// checked gives the zero Expr an error.
func (e Expr) checked(pos source.Pos) Expr {
	if e.tree == nil && e.err == nil {
		e.err = source.Errorf(pos, "an expression, variable, clock or channel here is the zero value, which was never declared")
	}
	return e
}

func reference(v *syntax.Var) Expr {
	return Expr{tree: &syntax.Expr{Kind: syntax.Name, Text: v.Name, Bound: v, Pos: v.Pos}}
}

func number(v int, pos source.Pos) Expr {
	if v < math.MinInt32 || v > math.MaxInt32 {
		return Expr{err: source.Errorf(pos, "the number %d does not fit in 32 bits", v)}
	}
	return Expr{tree: &syntax.Expr{Kind: syntax.Number, Value: int32(v), Pos: pos}}
}

func operand[T Operand](v T, pos source.Pos) Expr {
	var e Expr
	switch v := any(v).(type) {
	case int:
		return number(v, pos)
	case bool:
		if v {
			return number(1, pos)
		}
		return number(0, pos)
	case Var:
		e = Expr(v)
	case Clock:
		e = Expr(v)
	case Expr:
		e = v
	}
	if e.tree != nil && e.tree.Bound != nil && e.tree.Kind == syntax.Name {
		use := *e.tree
		use.Pos, e.tree = pos, &use
	}
	return e
}

func compose(kind syntax.ExprKind, op string, pos source.Pos, args ...Expr) Expr {
	e := Expr{tree: &syntax.Expr{Kind: kind, Text: op, Pos: pos}}
	for _, a := range args {
		if a = a.checked(pos); a.err != nil {
			return a
		}
		e.tree.Args, e.height = append(e.tree.Args, a.tree), max(e.height, a.height+1)
		if len(e.warnings) == 0 {
			e.warnings = a.warnings
		}
	}
	if e.height > syntax.MaxHeight {
		e.err = source.Errorf(pos, "the expression chains more operators than the limit of %d", syntax.MaxHeight)
	}
	return e
}

func binary[A, B Operand](op string, a A, b B, pos source.Pos) Expr {
	return compose(syntax.Binary, op, pos, operand(a, pos), operand(b, pos))
}

// Text returns a condition, a value or a list of updates that is written in
// UPPAAL's language, such as "x <= 2 * N && !busy" or "x = 0, enqueue(i)". Its
// names are looked up in the edge and the process where it is used, then globally.
func Text(text string) Expr {
	tree, warnings, err := syntax.ParseExpr(syntax.Text{Source: text, Pos: caller()})
	return Expr{tree: tree, err: err, warnings: warnings}
}

// At returns an element of an array. An index out of range is a model error.
func At[T Var | Clock | Channel, I Operand](array Array[T], index I) T {
	return T(compose(syntax.Index, "", caller(), Expr(array), operand(index, caller())))
}

// Set returns the update that gives a variable or a clock a value.
func Set[T Var | Clock, V Operand](to T, value V) Expr {
	return compose(syntax.Assign, "", caller(), operand(to, caller()), operand(value, caller()))
}

// Is returns the condition that a boolean is true, or that an integer is not zero.
func Is[A Operand](a A) Expr { return binary("!=", a, 0, caller()) }

// Not returns the negation of a, which must hold no clocks.
func Not[A Operand](a A) Expr { return compose(syntax.Unary, "!", caller(), operand(a, caller())) }

// And returns the condition that all hold. It stops at the first that does not.
func And(conditions ...Expr) Expr { return join("&&", true, conditions, caller()) }

// Or returns the condition that one holds. At most one of them can hold clocks.
func Or(conditions ...Expr) Expr { return join("||", false, conditions, caller()) }

// join makes a balanced tree, so that the number of conditions has no limit.
func join(op string, neutral bool, conditions []Expr, pos source.Pos) Expr {
	switch n := len(conditions); n {
	case 0:
		return operand(neutral, pos)
	case 1:
		return binary(op, neutral, conditions[0], pos)
	default:
		return binary(op, join(op, neutral, conditions[:n/2], pos), join(op, neutral, conditions[n/2:], pos), pos)
	}
}

// If returns a where the condition holds, and b elsewhere.
func If[A, B Operand](condition Expr, a A, b B) Expr {
	return compose(syntax.Cond, "", caller(), condition, operand(a, caller()), operand(b, caller()))
}

// Eq returns a == b.
func Eq[A, B Operand](a A, b B) Expr { return binary("==", a, b, caller()) }

// Ne returns a != b, which must hold no clocks.
func Ne[A, B Operand](a A, b B) Expr { return binary("!=", a, b, caller()) }

// Lt returns a < b.
func Lt[A, B Operand](a A, b B) Expr { return binary("<", a, b, caller()) }

// Le returns a <= b.
func Le[A, B Operand](a A, b B) Expr { return binary("<=", a, b, caller()) }

// Gt returns a > b.
func Gt[A, B Operand](a A, b B) Expr { return binary(">", a, b, caller()) }

// Ge returns a >= b.
func Ge[A, B Operand](a A, b B) Expr { return binary(">=", a, b, caller()) }

// Add returns a + b.
func Add[A, B Operand](a A, b B) Expr { return binary("+", a, b, caller()) }

// Sub returns a - b. The difference of two clocks can be compared with an integer.
func Sub[A, B Operand](a A, b B) Expr { return binary("-", a, b, caller()) }

// Mul returns a * b.
func Mul[A, B Operand](a A, b B) Expr { return binary("*", a, b, caller()) }

// Div returns a / b, rounded toward zero.
func Div[A, B Operand](a A, b B) Expr { return binary("/", a, b, caller()) }

// Mod returns a % b, which has the sign of a.
func Mod[A, B Operand](a A, b B) Expr { return binary("%", a, b, caller()) }
