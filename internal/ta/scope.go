package ta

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
)

// Type is the shape of a variable.
type Type struct {
	Kind     TypeKind
	Min, Max int32 // the range of an integer, or of an array's index
	Elem     *Type
	Fields   []Field
}

// Field is a member of a struct.
type Field struct {
	Name string
	Type *Type
}
