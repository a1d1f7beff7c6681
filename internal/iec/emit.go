package iec

import (
	"cmp"
	"strconv"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// What a statement and a variable count as, against ir.MaxNodes. They take
// several times the memory of an operator.
const (
	stmtCost = 3
	varCost  = 4
)

// emitter collects statements, and knows which variables are constant after them.
type emitter struct {
	out []*ir.Stmt
	pos source.Pos // of the statement being lowered

	// facts holds the constants that were last stored in hidden and tracked
	// variables. Those from before the innermost While are not to be used, since a
	// later store may come round again: they have a serial below floor.
	facts         map[*ir.Var]fact
	learnt        []*ir.Var // so that the end of a branch can forget its facts
	serial, floor int
	tracked       map[*ir.Var]bool // pins and loop counters
	whiles        int              // around the statement being lowered
	dead          bool             // the statements will be thrown away

	reads, writes map[*ir.Var]int
	timerOutputs  map[*ir.Var]bool
	presets       map[*ir.Timer]*ir.Var
	// needless holds stores that turned out to be overwritten before any read.
	needless map[*ir.Stmt]bool
}

type fact struct {
	value  *ir.Expr
	serial int
}

func newEmitter() emitter {
	return emitter{
		facts: map[*ir.Var]fact{}, tracked: map[*ir.Var]bool{}, reads: map[*ir.Var]int{}, writes: map[*ir.Var]int{},
		timerOutputs: map[*ir.Var]bool{}, presets: map[*ir.Timer]*ir.Var{}, needless: map[*ir.Stmt]bool{},
	}
}

func (l *lowerer) emit(s *ir.Stmt) *ir.Stmt {
	if l.query {
		l.fail(l.pos, "a query cannot use this")
	}
	l.spend(stmtCost)
	s.Pos = cmp.Or(s.Pos, l.pos)
	s.Writes(func(v *ir.Var) {
		l.writes[v]++
		delete(l.facts, v)
	})
	l.out = append(l.out, s)
	return s
}

// get returns the value of v: a constant if it is known to hold one.
func (l *lowerer) get(v *ir.Var) *ir.Expr {
	if f, ok := l.facts[v]; ok && f.serial >= l.floor {
		return f.value
	}
	l.reads[v]++
	return ir.Read(v)
}

func (l *lowerer) set(v *ir.Var, e *ir.Expr) *ir.Stmt {
	s := l.emit(ir.Set(v, ir.As(v.Type, e)))
	l.learn(v, s.Expr)
	return s
}

// learn notes that v holds e, until the end of the current branch.
func (l *lowerer) learn(v *ir.Var, e *ir.Expr) {
	if e.Op == ir.Const && (v.Hidden || l.tracked[v]) {
		l.facts[v], l.learnt = fact{e, l.serial}, append(l.learnt, v)
	}
}

// temp returns a new variable that lasts for one scan.
func (l *lowerer) temp(purpose string, t *ir.Type) *ir.Var {
	return l.declare(&ir.Var{Name: purpose + "#" + strconv.Itoa(len(l.prog.Vars)), Type: t, Class: ir.Temp, Hidden: true, Pos: l.pos})
}

// snapshot returns an expression that keeps the value which e has now.
func (l *lowerer) snapshot(e *ir.Expr) *ir.Expr {
	if e.Op == ir.Const {
		return e
	}
	v := l.temp("value", e.Type)
	l.set(v, e)
	return ir.Read(v)
}

// share returns e in a form that is cheap to use several times in one statement.
func (l *lowerer) share(e *ir.Expr) *ir.Expr {
	switch {
	case e.Op == ir.Ref:
		return e
	case l.query: // the copies will be walked as a tree
		l.spendOn(e)
		return e
	}
	return l.snapshot(e)
}

func (l *lowerer) spendOn(e *ir.Expr) {
	l.spend(8)
	for _, a := range e.Args {
		l.spendOn(a)
	}
}

// collect returns the statements that f emits.
func (l *lowerer) collect(f func()) []*ir.Stmt {
	outer := l.out
	l.out = nil
	f()
	body := l.out
	l.out = outer
	return body
}

// branch is collect for statements that may not run.
func (l *lowerer) branch(f func()) []*ir.Stmt {
	if f == nil {
		return nil
	}
	start, pending := len(l.learnt), l.flow.pending
	l.flow.pending = nil
	body := l.collect(f)
	for _, v := range l.learnt[start:] {
		delete(l.facts, v)
	}
	l.learnt = l.learnt[:start]
	l.await(pending...)
	return body
}

// repeated is branch for the body of a While.
func (l *lowerer) repeated(f func()) []*ir.Stmt {
	floor := l.floor
	l.serial++
	l.floor = l.serial
	l.whiles++
	body := l.branch(f)
	l.whiles--
	l.floor = floor
	return body
}

// discard lowers code that never runs. That finds its faults, and the variables
// that it writes, which are no inputs.
func (l *lowerer) discard(f func()) {
	facts, dead, pending := l.facts, l.dead, l.flow.pending
	l.facts, l.dead = map[*ir.Var]fact{}, true
	l.branch(f)
	l.facts, l.dead, l.flow.pending = facts, dead, pending
}

// ifElse emits an If, or just one branch if cond is constant. Each may be nil.
func (l *lowerer) ifElse(cond *ir.Expr, then, otherwise func()) {
	pos := l.pos
	if cond.Op != ir.Const {
		l.emit(&ir.Stmt{Kind: ir.If, Expr: cond, Body: l.branch(then), Else: l.branch(otherwise), Pos: pos})
		return
	}
	for i, f := range []func(){then, otherwise} {
		switch {
		case f == nil:
		case cond.Value == ir.Truth(i == 0):
			pending := l.flow.pending
			l.flow.pending = nil
			f()
			l.await(pending...)
		default:
			l.discard(f)
		}
	}
}

// group emits what f emits as one Group.
func (l *lowerer) group(label string, f func()) *ir.Stmt {
	pos := l.pos
	return l.emit(&ir.Stmt{Kind: ir.Group, Label: label, Body: l.collect(f), Pos: pos})
}
