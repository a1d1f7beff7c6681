// Package syntax is the syntax tree of IEC 61131-3, and the parser of its
// Structured Text.
//
// The other languages of the standard are translated into this tree, so it has
// a few things that text cannot say: hidden variables, variables that take
// their type from their first assignment, drawn groups, and instructions that
// are not modelled. Names are kept as they are spelt, and nothing is resolved:
// package iec does that.
package syntax

import "github.com/tempozone/tempozone/internal/source"

// Project is everything that a file declares.
type Project struct {
	Types   []*TypeDecl
	Globals []*VarDecl
	POUs    []*POU
	Tasks   []*Task
	// Instances holds the programs that the configuration runs, in order.
	Instances []*Instance
}

// TypeDecl gives a type a name and, if Init is not nil, an initial value.
type TypeDecl struct {
	Pos  source.Pos
	Name string
	Type *Type
	Init Expr
}

// TypeKind is the form of a Type.
type TypeKind uint8

// The forms of type.
const (
	Named    TypeKind = iota // Name: an elementary type, a declared one or a block
	Enum                     // Values, stored as Elem, or as INT if that is nil
	Subrange                 // Elem within Ranges[0]
	Array                    // Elem for each index of Ranges; ARRAY[*] has nil bounds
	Struct                   // the fields of Elem, if that is not nil, then Fields
	// Opaque is a type that is not modelled, such as a pointer. Name describes it.
	Opaque
)

// Type is a type as it is written. Kind says which fields it uses.
type Type struct {
	Pos    source.Pos
	Kind   TypeKind
	Name   string
	Elem   *Type
	Ranges []Range
	Values []EnumValue
	Fields []*VarDecl
}

// Range is Low..High. In a Case, High is nil for a single value.
type Range struct{ Low, High Expr }

// EnumValue is a value of an enumeration. A nil Value is one more than the last.
type EnumValue struct {
	Name  string
	Value Expr
}

// Section is the kind of VAR block that declares a variable.
type Section uint8

// The sections.
const (
	Local     Section = iota // VAR
	Input                    // VAR_INPUT
	Output                   // VAR_OUTPUT
	InOut                    // VAR_IN_OUT
	Temp                     // VAR_TEMP: has its initial value at each call
	External                 // VAR_EXTERNAL
	Global                   // VAR_GLOBAL
	Static                   // VAR_STAT: one for all calls and instances
	Instanced                // VAR_INST: of a method, one for each instance
)

// VarDecl declares one variable.
type VarDecl struct {
	Pos     source.Pos
	Name    string // any text, if the variable is Hidden
	Section Section
	// Type is nil for a scalar that has the type of the first value assigned to it,
	// or the type that is wanted where it is read before that.
	Type     *Type
	Init     Expr
	Address  string // such as "%IX0.1"
	Constant bool
	// Edge is "R_TRIG" or "F_TRIG" for an input declared R_EDGE or F_EDGE.
	Edge string
	// Hidden marks what the user did not declare. It is never taken for an input.
	Hidden bool
	// List names the global variable list, so that List.Name finds the variable too.
	List    string
	Comment string
	Origin  Origin
}

// POUKind is the kind of a POU.
type POUKind uint8

// The kinds of POU. A Method or an Action sees the variables of its owner.
const (
	Program POUKind = iota
	FunctionBlock
	Function
	Method
	Action
)

// POU is a program organisation unit.
type POU struct {
	Pos     source.Pos
	Kind    POUKind
	Name    string
	Extends string // the block whose variables and methods it inherits
	Result  *Type  // of a Function or a Method; may be nil
	Vars    []*VarDecl
	Body    []Stmt
	// Chart, if not nil, is the body, and has yet to be translated.
	Chart *Chart
	// Methods holds the methods and the actions.
	Methods []*POU
	// NoBody marks a POU of which only the interface is known. A call frees its outputs.
	NoBody bool
}

// Task is a task of a resource. Interval is nil if it is not periodic.
type Task struct {
	Pos      source.Pos
	Name     string
	Interval Expr
	// Longest, if not nil, lets the period be anything from Interval up to it.
	Longest Expr
}

// Instance runs the program POU in Task, which may be "".
type Instance struct {
	Pos             source.Pos
	Name, POU, Task string
	Args            []Arg
}
