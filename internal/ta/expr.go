package ta

import "github.com/tempozone/tempozone/internal/source"

// Op is the operator of an Expr.
type Op uint8

// Values are 32-bit integers. Zero is false, and operators give 1 for true.
// Operands are evaluated left to right. A result beyond 32 bits, a division by
// zero, a negative shift count and an index out of range are model errors.
const (
	Const Op = iota // Value
	Load            // the cell at Place

	Neg // on Args[0]
	Not
	Abs

	Add // on Args[0] and Args[1]
	Sub
	Mul
	Div // truncates toward zero
	Mod // has the sign of the dividend
	Pow
	Shl
	Shr // keeps the sign
	BitAnd
	BitOr
	BitXor
	Min
	Max
	Eq
	Ne
	Lt
	Le
	Gt
	Ge

	And  // on any number of Args; stops at the first that decides
	Or   // likewise
	Cond // Args[0] ? Args[1] : Args[2]
	Seq  // evaluates all Args, and gives the last

	// Forall, Exists and Sum evaluate Args[0] with the Local cell at Place going
	// from its Min to its Max. Their bodies hold no clock atoms: a quantifier
	// over clocks or processes is expanded into And, Or or Add.
	Forall
	Exists
	Sum

	// Assign finds the cell at Place, evaluates Args[0], stores it and gives it.
	// If Rel is not Const it stores "cell Rel Args[0]", as in +=.
	Assign
	PostAdd // adds Value to the cell at Place, and gives the old value
	Copy    // copies Value cells from Other to Place
	Same    // whether the Value cells at Place and at Other are equal
	Address // the index of Place, as the argument for a reference parameter
	Call    // evaluates all Args, stores them in Func.Params, and runs Func

	// SetClock sets the clock at Place to Args[0], plus the clock at Other if
	// that is not nil. A negative value is a model error.
	SetClock
	// ClockCmp is "Place - Other Rel Args[0]" on clocks, where Other may be nil
	// and Rel is one of Eq..Ge. It stands only under And, Or and Not. Guards and
	// invariants are convex once the cells have values: no Ne, no Not above it,
	// and at most one operand of an Or that holds clocks.
	ClockCmp

	At       // in queries: whether process Process is in location Value
	Deadlock // in queries, under And, Or and Not
	Native   // in queries: Go
)

// Expr is an expression. Op says which fields it uses.
type Expr struct {
	Op           Op
	Rel          Op
	Value        int32
	Process      int
	Args         []*Expr
	Place, Other *Place
	Func         *Func
	// Go is a predicate on the location of each process and the value of each
	// cell. It may read any of them, and is called from many goroutines.
	Go  func(locations, cells []int32) bool
	Pos source.Pos
}

// Place is an index among the cells, the clocks or the channels, as its use
// says: Base, plus the value of the cell Via if Indirect, plus each Index.
type Place struct {
	Base     int
	Indirect bool
	Via      int // a reference parameter, which holds an Address
	Index    []Index
	Name     string // of the array, for the message about a bad index
}

// Index adds (Expr - Low) * Stride to a Place. Expr must lie in Low..High.
type Index struct {
	Expr      *Expr
	Low, High int32
	Stride    int
}

// Func is a function. One that a template declares exists once per process.
// An array or struct is passed, or returned, through a reference parameter.
type Func struct {
	Name     string
	Params   []int // Local cells
	Body     []*Stmt
	Void     bool  // otherwise, reaching the end of Body is a model error
	Min, Max int32 // the range of the result
	Bool     bool  // a nonzero result is returned as 1
	Pos      source.Pos
}

// StmtKind is the kind of a Stmt.
type StmtKind uint8

// The kinds of statement.
const (
	Do      StmtKind = iota // evaluates Expr
	If                      // Body if Expr, otherwise Else
	While                   // Body while Expr
	DoWhile                 // Body, and again while Expr
	Return                  // Expr, which is nil in a Void function
	Assert                  // a model error unless Expr
)

// Stmt is a statement in a function.
type Stmt struct {
	Kind       StmtKind
	Expr       *Expr
	Body, Else []*Stmt
	Pos        source.Pos
}

// Int returns a constant.
func Int(v int32) *Expr { return &Expr{Op: Const, Value: v} }

// Read returns the value of one cell.
func Read(cell int) *Expr { return &Expr{Op: Load, Place: &Place{Base: cell}} }

// Apply returns op on args.
func Apply(op Op, args ...*Expr) *Expr { return &Expr{Op: op, Args: args} }

// Write returns the assignment of value to one cell.
func Write(cell int, value *Expr) *Expr {
	return &Expr{Op: Assign, Place: &Place{Base: cell}, Args: []*Expr{value}}
}

// Compare returns "clock rel bound".
func Compare(clock int, rel Op, bound *Expr) *Expr {
	return &Expr{Op: ClockCmp, Rel: rel, Place: &Place{Base: clock}, Args: []*Expr{bound}}
}

// Reset returns the assignment of value to one clock.
func Reset(clock int, value *Expr) *Expr {
	return &Expr{Op: SetClock, Place: &Place{Base: clock}, Args: []*Expr{value}}
}
