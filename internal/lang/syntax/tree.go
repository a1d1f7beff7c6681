// Package syntax parses the modelling and query language of UPPAAL, in the
// current syntax and that of version 3. It looks no name up: package lang gives
// the tree its meaning.
package syntax

import "github.com/tempozone/tempozone/internal/source"

// Ident is a name where it is declared or used.
type Ident struct {
	Name string
	Pos  source.Pos
}

// ExprKind is the kind of an Expr.
type ExprKind uint8

// The kinds of expression. X, Y and Z stand for the Args.
const (
	Number     ExprKind = iota // Value
	Boolean                    // Value
	Real                       // Text, a floating-point or string literal
	Name                       // Text, which must stand for Bound if that is not nil
	Unary                      // Text X
	Postfix                    // X Text
	Binary                     // X Text Y, with "&&" for "and" and "||" for "or"
	Assign                     // X Text= Y, where Text is "" or a binary operator
	Comma                      // X, Y, ...
	Cond                       // X ? Y : Z
	Index                      // X[Y]
	Member                     // X.Text
	Call                       // X(Y, ...)
	Rate                       // X'
	Quantifier                 // Text (Bound) X
	List                       // {X, Y, ...}, in an initialiser
	Labelled                   // Text: X, in a List
	Range                      // Bound.Type, as the size of an array
)

// Expr is an expression.
type Expr struct {
	Kind  ExprKind
	Value int32
	Text  string
	Args  []*Expr
	Bound *Var
	Pos   source.Pos

	height int
	word   string // the operator, if it is a word and not in parentheses
}

// Type is a type as it is written.
type Type struct {
	Ident                                  // "int", "struct", ... or the name of a typedef
	Const, Meta, Urgent, Broadcast, Hybrid bool
	Args                                   []*Expr // the bounds of an int, or the size of a scalar set
	Fields                                 []*Var
}

// Var is a variable, constant, parameter, field or bound name.
type Var struct {
	Ident
	Type *Type
	Dims []*Expr
	Init *Expr
	Ref  bool
}

// Decl is a *Var, *Typedef, *Func, *Priorities, *Template, *Instance or *System.
type Decl interface{ decl() }

func (*Var) decl()        {}
func (*Typedef) decl()    {}
func (*Func) decl()       {}
func (*Priorities) decl() {}
func (*Template) decl()   {}
func (*Instance) decl()   {}
func (*System) decl()     {}

// Typedef names a type.
type Typedef Var

// Func is a function.
type Func struct {
	Ident
	Result *Type
	Params []*Var
	Body   *Stmt
}

// StmtKind is the kind of a Stmt.
type StmtKind uint8

// The kinds of statement.
const (
	Block   StmtKind = iota // { List }
	Declare                 // Decls
	Do                      // Expr;
	If                      // if (Expr) Body else Else
	For                     // for (Init; Expr; Step) Body, and while (Expr) Body
	Iterate                 // for (Bound) Body
	DoWhile                 // do Body while (Expr);
	Return                  // return Expr;
	Assert                  // assert Expr;
)

// Stmt is a statement. Parts that are left out are nil.
type Stmt struct {
	Kind             StmtKind
	Init, Expr, Step *Expr
	Bound            *Var
	Body, Else       *Stmt
	List             []*Stmt
	Decls            []Decl
	Pos              source.Pos
}

// Priorities ranks channels, lowest level first. A nil entry is "default".
type Priorities struct {
	Levels [][]*Expr
	Pos    source.Pos
}

// Template is an automaton with parameters.
type Template struct {
	Ident
	Params    []*Var
	Decls     []Decl
	Locations []*Location
	Init      Ident // the ID of a location
	Edges     []*Edge
}

// Location is a location or a branchpoint.
type Location struct {
	Ident
	ID                        string // what edges call it
	Invariant                 *Expr
	Rate                      string // exponential, which matters only to simulations
	Urgent, Committed, Branch bool
}

// Edge is a transition between the locations with two IDs.
type Edge struct {
	From, To Ident
	Select   []*Var
	Guard    *Expr
	Sync     *Sync
	Update   *Expr
	Event    int // as in package ta; no text can give it
	// Weight and Uncontrollable matter only to simulations and games.
	Weight         string
	Uncontrollable bool
	Pos            source.Pos
}

// Sync is a synchronisation label.
type Sync struct {
	Channel   *Expr
	Direction string // "!", "?" or ""
}

// Instance is "Name(Params) = Template(Args);".
type Instance struct {
	Ident
	Params   []*Var
	Template Ident
	Args     []*Expr
}

// System is the system line, lowest priority first.
type System struct {
	Levels [][]Ident
	Pos    source.Pos
}

// File is a whole model.
type File struct {
	Name     string
	Decls    []Decl
	Warnings []*source.Error
	// Unsupported, if set, is a feature at which parsing stopped.
	Unsupported *source.Error
}

// Int returns the tree for a number.
func Int(v int32) *Expr { return &Expr{Kind: Number, Value: v} }

// Word returns the tree for a name.
func Word(name string) *Expr { return &Expr{Kind: Name, Text: name} }

// Named returns the type with a name, such as "clock".
func Named(name string) *Type { return &Type{Ident: Ident{Name: name}} }

// IntRange returns the type int[low,high].
func IntRange(low, high int32) *Type {
	return &Type{Ident: Ident{Name: "int"}, Args: []*Expr{Int(low), Int(high)}}
}
