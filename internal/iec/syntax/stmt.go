package syntax

import "github.com/tempozone/tempozone/internal/source"

// Stmt is a statement. A *Call is one too.
type Stmt interface {
	// At returns the position of the statement.
	At() source.Pos
	stmt()
}

type (
	// Assign is Target := Value.
	Assign struct {
		Pos           source.Pos
		Target, Value Expr
	}
	// If runs Then or Else. An ELSIF is an If alone in Else.
	If struct {
		Pos        source.Pos
		Cond       Expr
		Then, Else []Stmt
	}
	// Case runs the first of Arms that has the value of X, or Else.
	Case struct {
		Pos  source.Pos
		X    Expr
		Arms []Arm
		Else []Stmt
	}
	// For is FOR Var := From TO To BY By. By may be nil.
	For struct {
		Pos               source.Pos
		Var, From, To, By Expr
		Body              []Stmt
	}
	// While is WHILE Cond DO Body.
	While struct {
		Pos  source.Pos
		Cond Expr
		Body []Stmt
	}
	// Repeat is REPEAT Body UNTIL Until.
	Repeat struct {
		Pos   source.Pos
		Body  []Stmt
		Until Expr
	}
	// Branch is EXIT, CONTINUE, RETURN or JMP Label. A jump may go forward or
	// back, to a Label in its own statement list or in one around it.
	Branch struct {
		Pos   source.Pos
		Kind  BranchKind
		Label string
	}
	// Label is the target of jumps.
	Label struct {
		Pos  source.Pos
		Name string
	}
	// Group is a rung or a network. Graphic marks one that was drawn.
	Group struct {
		Pos     source.Pos
		Label   string
		Graphic bool
		Body    []Stmt
	}
	// Unmodelled is the instruction What, which may give Targets any values.
	Unmodelled struct {
		Pos     source.Pos
		What    string
		Targets []Expr
	}
	// Instructions is a body in Instruction List that has yet to be translated.
	Instructions struct {
		Pos  source.Pos
		Text string
	}
)

// Arm is a branch of a Case.
type Arm struct {
	Pos    source.Pos
	Values []Range
	Body   []Stmt
}

// BranchKind is the kind of a Branch.
type BranchKind uint8

// The kinds of branch.
const (
	Exit BranchKind = iota
	Continue
	Return
	Jump
)

// At implements Stmt.
func (s *Assign) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *If) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *Case) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *For) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *While) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *Repeat) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *Branch) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *Label) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *Group) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *Unmodelled) At() source.Pos { return s.Pos }

// At implements Stmt.
func (s *Instructions) At() source.Pos { return s.Pos }

func (*Assign) stmt()       {}
func (*If) stmt()           {}
func (*Case) stmt()         {}
func (*For) stmt()          {}
func (*While) stmt()        {}
func (*Repeat) stmt()       {}
func (*Branch) stmt()       {}
func (*Label) stmt()        {}
func (*Group) stmt()        {}
func (*Unmodelled) stmt()   {}
func (*Instructions) stmt() {}
func (*Call) stmt()         {}
