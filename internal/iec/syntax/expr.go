package syntax

import (
	"time"

	"github.com/tempozone/tempozone/internal/source"
)

// Expr is an expression.
type Expr interface {
	// At returns the position of the expression, or of its operator.
	At() source.Pos
	expr()
}

// Op is an operator, as Structured Text spells it.
type Op string

// The operators. Sub is also the unary minus.
const (
	Not     Op = "NOT"
	And     Op = "AND"
	Or      Op = "OR"
	Xor     Op = "XOR"
	AndThen Op = "AND_THEN" // does not evaluate its right side if its left is false
	OrElse  Op = "OR_ELSE"
	Imply   Op = "IMPLY" // only in queries
	Add     Op = "+"
	Sub     Op = "-"
	Mul     Op = "*"
	Div     Op = "/"
	Mod     Op = "MOD"
	Pow     Op = "**"
	Eq      Op = "="
	Ne      Op = "<>"
	Lt      Op = "<"
	Le      Op = "<="
	Gt      Op = ">"
	Ge      Op = ">="
)

type (
	// Name is a variable, a value of an enumeration, a POU, or an address such
	// as "%IX0.1". A variable's Name may hold dots: if "a.b" is declared and "a" is
	// not, a Member finds it too.
	Name struct {
		Pos  source.Pos
		Name string
	}
	// Member is X.Name. A Name such as "3" or "%X3" is a bit of an integer, and
	// "%B1", "%W1" and "%D1" are wider parts.
	Member struct {
		Pos  source.Pos
		X    Expr
		Name string
	}
	// Index is X[Indices].
	Index struct {
		Pos     source.Pos
		X       Expr
		Indices []Expr
	}
	// Deref is X^.
	Deref struct {
		Pos source.Pos
		X   Expr
	}
	// Bool is TRUE or FALSE.
	Bool struct {
		Pos   source.Pos
		Value bool
	}
	// Int is a whole number, of whatever type its place asks for.
	Int struct {
		Pos   source.Pos
		Value uint64
	}
	// Real is a number with a fraction or an exponent.
	Real struct {
		Pos   source.Pos
		Value float64
	}
	// Duration is a literal such as T#2s.
	Duration struct {
		Pos   source.Pos
		Value time.Duration
	}
	// Text is a string, with its quotes.
	Text struct {
		Pos  source.Pos
		Text string
	}
	// Typed is Type#X, as in INT#5 and Mode#Auto. A date or a time of day is a
	// Duration since 1970 or since midnight, with the Type DATE, DT or TOD.
	Typed struct {
		Pos  source.Pos
		Type string
		X    Expr
	}
	// Unary is NOT X or -X.
	Unary struct {
		Pos source.Pos
		Op  Op
		X   Expr
	}
	// Binary is X Op Y.
	Binary struct {
		Pos  source.Pos
		Op   Op
		X, Y Expr
	}
	// Call calls a function, a block instance, a program, a method or an action.
	// Each takes the arguments EN and ENO. A callee that is not known is not
	// modelled: its result and its outputs are free.
	Call struct {
		Pos  source.Pos
		Fun  Expr
		Args []Arg
	}
	// ArrayInit is the initial value [a, n(b)].
	ArrayInit struct {
		Pos   source.Pos
		Items []Repeated
	}
	// StructInit is the initial value (a := 1, b := 2).
	StructInit struct {
		Pos    source.Pos
		Fields []Arg
	}
)

// Repeated is Count times Value. A nil Count is 1, and a nil Value the default.
type Repeated struct{ Count, Value Expr }

// Arg is an argument: Value alone, Name := Value, or Name => Value.
type Arg struct {
	Pos     source.Pos
	Name    string
	Value   Expr
	Out     bool // Name => Value
	Negated bool // NOT Name => Value
}

// At implements Expr.
func (x *Name) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Member) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Index) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Deref) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Bool) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Int) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Real) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Duration) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Text) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Typed) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Unary) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Binary) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *Call) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *ArrayInit) At() source.Pos { return x.Pos }

// At implements Expr.
func (x *StructInit) At() source.Pos { return x.Pos }

func (*Name) expr()       {}
func (*Member) expr()     {}
func (*Index) expr()      {}
func (*Deref) expr()      {}
func (*Bool) expr()       {}
func (*Int) expr()        {}
func (*Real) expr()       {}
func (*Duration) expr()   {}
func (*Text) expr()       {}
func (*Typed) expr()      {}
func (*Unary) expr()      {}
func (*Binary) expr()     {}
func (*Call) expr()       {}
func (*ArrayInit) expr()  {}
func (*StructInit) expr() {}
