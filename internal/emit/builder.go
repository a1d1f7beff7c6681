// Package emit turns code that works on registers, such as the power of a rung
// or the status word and accumulators of a CPU, into ir statements whose
// expressions keep the shape of the source.
//
// A reader runs its code symbolically. Builder.Read gives the value that a
// variable has at that moment, and an expression made of such values keeps its
// meaning whatever is written afterwards, so the reader may hold it for as long
// as it likes and use it any number of times, or never. Build then puts
// into Temp variables just those values that are shared, or that are used after
// a variable in them has changed. Builder.Run follows jumps: forward ones become
// conditions on the statements that they skip, and backward ones are unrolled or
// become a While.
package emit

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Builder fills in the body of one program. It panics with a *source.Error
// when a limit is passed.
type Builder struct {
	Program *ir.Program
	// At is the position given to what is made next.
	At source.Pos
	// Registers are the values that travel with the flow of control. Each keeps
	// its type.
	Registers []*ir.Expr

	events []event
	readAt map[*ir.Expr]int // the event of each value that Read gave
	scope  *scope
	guard  *guard
	frame  *frame
	warned map[source.Error]bool

	temps    int
	steps    int
	unrolled int // the steps that repeat a loop
	epoch    int // counts the starts and ends of While loops
	again    bool
}

// event is a statement, or the moment at which a variable is read.
type event struct {
	stmt  *ir.Stmt
	guard *ir.Expr
	scope *scope
	pos   source.Pos
}

// scope is a Group or a While that is being filled.
type scope struct {
	stmt   *ir.Stmt
	parent *scope
}

const maxPasses = 24

// Build returns the program that lower makes. It calls lower, each time with an
// empty program, until a pass has no call of Again.
func Build(lower func(*Builder)) *ir.Program {
	for pass := 1; ; pass++ {
		b := &Builder{
			Program: &ir.Program{}, readAt: map[*ir.Expr]int{}, warned: map[source.Error]bool{},
			scope: &scope{stmt: &ir.Stmt{}}, guard: &guard{cond: ir.True},
		}
		lower(b)
		if !b.again {
			b.finish()
			return b.Program
		}
		if pass == maxPasses {
			b.Fail("the loops and pointers of this program are too involved to follow")
		}
	}
}

// Again asks for another pass, since this one has learnt something that what
// it has made so far does not allow for.
func (b *Builder) Again() { b.again = true }

// Stale reports whether Again has been called in this pass.
func (b *Builder) Stale() bool { return b.again }

// Fail stops with an error at b.At.
func (b *Builder) Fail(format string, args ...any) {
	panic(source.Errorf(b.At, format, args...))
}

// Warn adds a warning at b.At, unless the same one is there.
func (b *Builder) Warn(format string, args ...any) {
	if w := source.Errorf(b.At, format, args...); !b.warned[*w] {
		b.warned[*w] = true
		b.Program.Warnings = append(b.Program.Warnings, w)
	}
}

// Declare adds v to the program.
func (b *Builder) Declare(v *ir.Var) *ir.Var {
	if len(b.Program.Vars) >= ir.MaxVars {
		b.Fail("the program has more than the limit of %d variables", ir.MaxVars)
	}
	if v.Pos == (source.Pos{}) {
		v.Pos = b.At
	}
	b.Program.Vars = append(b.Program.Vars, v)
	return v
}

// Hidden adds a variable that the user did not declare, named after its role.
func (b *Builder) Hidden(role string, t *ir.Type, class ir.Class) *ir.Var {
	b.temps++
	return b.Declare(&ir.Var{Name: "$" + role + strconv.Itoa(b.temps), Type: t, Class: class, Hidden: true})
}

// Read returns the value that v has now.
func (b *Builder) Read(v *ir.Var) *ir.Expr {
	e := ir.Read(v)
	b.readAt[e] = len(b.events)
	b.record(nil, nil)
	return e
}

func (b *Builder) record(s *ir.Stmt, cond *ir.Expr) {
	if len(b.events) >= ir.MaxNodes/2 {
		b.tooLarge()
	}
	if len(b.events) == cap(b.events) { // append alone would copy a long list five times over
		b.events = slices.Grow(b.events, len(b.events))
	}
	b.events = append(b.events, event{stmt: s, guard: cond, scope: b.scope, pos: b.At})
}

func (b *Builder) tooLarge() {
	b.Fail("the program has more than the limit of %d operations, with its calls and loops written out", ir.MaxNodes)
}

// add appends s, which runs if control gets here and cond is true.
func (b *Builder) add(cond *ir.Expr, s *ir.Stmt) {
	if b.guard == nil || Is(cond, 0) {
		return
	}
	s.Pos = b.At
	if !Is(cond, 1) {
		s = &ir.Stmt{Kind: ir.If, Expr: cond, Body: []*ir.Stmt{s}, Pos: b.At}
	}
	b.record(s, b.guard.cond)
}

// Set stores e in v.
func (b *Builder) Set(v *ir.Var, e *ir.Expr) { b.SetIf(ir.True, v, e) }

// SetIf stores e in v if cond is true.
func (b *Builder) SetIf(cond *ir.Expr, v *ir.Var, e *ir.Expr) { b.add(cond, ir.Set(v, e)) }

// CallIf calls a timer if cond is true.
func (b *Builder) CallIf(cond *ir.Expr, t *ir.Timer, in, preset *ir.Expr) {
	b.add(cond, &ir.Stmt{Kind: ir.Call, Timer: t, Expr: in, Preset: preset})
}

// Unmodelled records an instruction that is not modelled, with a warning that
// says what is assumed instead.
func (b *Builder) Unmodelled(label, assumed string) {
	b.Warn("%s is not modelled: %s", label, assumed)
	b.FreeIf(ir.True, label, nil)
}

// FreeIf gives v any value if cond is true, for the instruction named label.
func (b *Builder) FreeIf(cond *ir.Expr, label string, v *ir.Var) {
	b.add(cond, &ir.Stmt{Kind: ir.Free, Var: v, Label: label})
}

// Unknown returns any value of type t, for the instruction named label.
func (b *Builder) Unknown(label string, t *ir.Type) *ir.Expr {
	v := b.Hidden("unknown", t, ir.Temp)
	b.FreeIf(ir.True, label, v)
	return b.Read(v)
}

// Group makes one Group, with a label, of what fill adds.
func (b *Builder) Group(fill func(), format string, args ...any) {
	outer := b.scope
	b.open(outer, ir.Stmt{Kind: ir.Group, Label: fmt.Sprintf(format, args...), Pos: b.At})
	fill()
	b.scope = outer
}

func (b *Builder) open(parent *scope, s ir.Stmt) {
	b.scope = &scope{stmt: &s, parent: parent}
}
