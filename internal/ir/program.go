// Package ir is the representation of a PLC program, which every reader and
// builder writes and the simulator, the engine and every writer read.
//
// It is small, so that each of those stays small. Variables are scalars:
// arrays, structs and block instances are flattened to names such as "Tank.Level"
// and "Queue[3]". Functions and function blocks are inlined, and so are the
// standard edge detectors, counters and latches. An index that is not constant
// becomes a tree of Cond or If. Jumps, EXIT and RETURN become Temp flags. Only
// timers are primitive, since only they see time.
//
// Expressions are walked as trees, so a reader keeps a value that has several
// users in a Temp variable. Nothing changes a Program once it is built.
package ir

import (
	"sync/atomic"
	"time"

	"github.com/tempozone/tempozone/internal/source"
)

// Limits on a program. Readers refuse what goes past them.
const (
	MaxVars  = 1 << 20
	MaxNodes = 1 << 23 // statements and expressions, after inlining and unrolling
	// MaxRounds bounds the rounds of all While loops in one scan.
	MaxRounds = 1 << 20
)

// Program is what a PLC runs in every scan: it stores the inputs, runs Body,
// and shows the outputs. Time stands still within a scan.
type Program struct {
	Name   string
	Vars   []*Var // in the order of their declarations; includes each timer's Q and ET
	Timers []*Timer
	// Body holds the top-level statements. A rung, a network or a call of a
	// function block is one Group.
	Body []*Stmt
	// Cycle is the task period that the file gives, or Any.
	Cycle Cycle
	// CaseSensitive is set where names that differ in case are different names.
	CaseSensitive bool
	// Alias, if not nil, resolves the names that are no Var's Name or Address:
	// constants, other spellings, and words that overlap bits.
	Alias func(name string) (Signal, bool)
	// Sources holds the decoded text of the files, by the File of positions.
	Sources  map[string]string
	Warnings []*source.Error
	// Err is the first mistake made in building the program from Go.
	Err error

	index atomic.Value // of *index
}

// Cycle is the gap between scans: any real length from Min to Max. The zero
// value, Any, is any positive gap. Otherwise 0 < Min <= Max.
type Cycle struct{ Min, Max time.Duration }

// Any reports whether every positive gap is allowed.
func (c Cycle) Any() bool { return c.Max == 0 }

// Fixed reports whether just one gap is allowed.
func (c Cycle) Fixed() bool { return c.Max > 0 && c.Min == c.Max }

// Class is the role of a variable.
type Class uint8

// The classes of variable.
const (
	Memory Class = iota // keeps its value from scan to scan
	Output              // likewise, and is what the program is for
	// Input takes any value of its type before each scan. The program may write
	// it, and the value then lasts to the end of the scan.
	Input
	Temp // is Init at the start of each scan
)

// Var is a variable. It is known by its pointer, and its Name is unique.
type Var struct {
	Name    string
	Type    *Type
	Class   Class
	Init    Value
	HasInit bool // the source gives Init
	// Inferred marks an Input that is one only because it is read, never written
	// and has no initial value.
	Inferred bool
	// Hidden marks what the user did not declare: edge memories, wires, flags.
	Hidden bool
	// Member marks a pin or a local of a block instance or an inlined function.
	Member  bool
	Address string // such as "%IX0.1" or "Q4.0"
	Comment string
	Pos     source.Pos
}

// TimerKind is the kind of a Timer.
type TimerKind uint8

// The kinds of timer. A timer is idle, running or done, and is idle at first. It
// changes only when it is called, which may be in some scans only, or several
// times in one. A running timer runs out at a call in a later scan than the one
// that started it, if the time since then is at least that call's preset. ET is
// then that preset until the timer is idle again. While the timer runs, a call
// sets ET to the time since the start. A call that leaves it idle sets ET to 0.
const (
	// TON is idle without IN. With IN it starts if idle. Q is "done".
	TON TimerKind = iota
	// TOF is idle with IN, and starts when IN was true at the call before and is
	// false now. Q is "IN, or running".
	TOF
	// TP starts if it is idle and IN is true, and runs whatever IN does. It is
	// idle again at the first call without IN at or after the one at which it ran
	// out. Q is "running".
	TP
)

// Timer is a timer instance. Q and ET start at 0, and only its calls write them.
// Vendors' timers and step times are made of these: a TON called without IN and
// then with it restarts.
type Timer struct {
	Name  string
	Kind  TimerKind
	Q, ET *Var
	// Tick, if not zero, makes the timer count scans, each as this much time,
	// whatever the real gap is.
	Tick   time.Duration
	Hidden bool
	Pos    source.Pos
}

// StmtKind is the kind of a Stmt.
type StmtKind uint8

// The kinds of statement.
const (
	Assign StmtKind = iota // Var := Expr, of the same type
	If                     // Body if Expr, otherwise Else
	While                  // Body while Expr; a loop with constant bounds is unrolled instead
	Call                   // calls Timer with IN = Expr and PT = Preset
	// Free gives Var any value, for the instruction Label that is not modelled.
	// With a nil Var it only records that instruction.
	Free
	Group // runs Body, which is the rung, network or block call named Label
)

// Stmt is a statement. Kind says which fields it uses.
type Stmt struct {
	Kind         StmtKind
	Var          *Var
	Expr, Preset *Expr
	Body, Else   []*Stmt
	Timer        *Timer
	Label        string
	// Graphic marks a Group that was drawn, as a ladder rung or a block diagram.
	Graphic bool
	Pos     source.Pos
}

// Signal is what a name means in a query or a table.
type Signal struct {
	Name  string
	Value *Expr
	// Parts says where a value that is driven into the signal goes. It is empty
	// for a constant.
	Parts []Part
	// Unused marks an address that the program never touches, so that driving it
	// has no effect.
	Unused bool
}

// Part maps Bits bits of a Signal, from bit Shift up, to those of Var from bit
// VarShift up.
type Part struct {
	Var                   *Var
	Shift, VarShift, Bits int
}

// Handle is the underlying type of plc.Program, which so hides the
// representation from programs outside this module.
type Handle = struct{ program *Program }

// Of returns the representation of a plc.Program.
func Of[H ~Handle](h *H) *Program { return Handle(*h).program }

// Wrap returns p as a plc.Program.
func Wrap[H ~Handle](p *Program) *H {
	h := H(Handle{p})
	return &h
}
