package ta

import "github.com/tempozone/tempozone/internal/source"

// Scope holds the names that a query can use for the flat parts of a network.
type Scope struct {
	Symbols []*Symbol // in the order of their declarations
}

// SymbolKind says what a Symbol names.
type SymbolKind uint8

// The kinds of symbol.
const (
	VarSymbol   SymbolKind = iota // cells, clocks or channels, as Type says
	ConstSymbol                   // one integer, Value
	TypeSymbol
	FuncSymbol
)

// Symbol is a declared name.
type Symbol struct {
	Name  string
	Kind  SymbolKind
	Type  *Type
	Value int32
	// Cell, Clock and Channel are where a variable's parts of each sort begin.
	Cell, Clock, Channel int
	Func                 *Func
	Signature            *Signature // of Func
}

// Signature says how the text of a query or a label calls a function.
type Signature struct {
	Params []Param
	Result *Type // nil for none
	Writes bool  // whether it can change the state, other than through Params
	Depth  int   // of the nesting in it, with the functions that it calls
	// Unsupported, if set, is why a call of the function has no exact meaning.
	Unsupported *source.Error
}

// Param is a parameter of a function as it was declared.
type Param struct {
	Name    string
	Type    *Type
	Ref     bool
	Written bool // whether the function can write through it
}

// TypeKind is the kind of a Type.
type TypeKind uint8

// The kinds of type.
const (
	IntType TypeKind = iota
	BoolType
	ClockType
	ChanType
	ArrayType
	StructType
	OpaqueType // a double, hybrid clock or string, which takes up nothing in a network
)

// Type is the shape of a variable.
type Type struct {
	Kind     TypeKind
	Min, Max int32 // the range of an integer, or of an array's index
	Elem     *Type
	Fields   []Field

	Const, Meta       bool // of all that the type holds
	Urgent, Broadcast bool // of a channel
	Plain             bool // an integer with no declared range
	Scalar            bool // a member of a scalar set
}

// Field is a member of a struct.
type Field struct {
	Name string
	Type *Type
}
