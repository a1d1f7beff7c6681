// Package iec gives IEC 61131-3 its meaning. It lowers a syntax tree to an
// ir.Program, and reads queries, whose atoms are Structured Text.
//
// Lowering is one pass that runs the program at compile time, as far as it can.
// Declarations become trees of objects, with an ir.Var at each leaf. Calls are
// inlined, FOR loops with constant bounds are unrolled, and constants are
// carried through pins, loop counters and hidden variables. The user's other
// variables are left as they were written. Only what is used is lowered, so a
// fault in a POU that nobody calls is not reported.
package iec

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Limits on a project, besides those of packages syntax and ir.
const (
	// maxUnroll is the most rounds of one FOR loop that are unrolled, and
	// maxUnrollWork the most work for it and the loops inside it. The rounds that
	// are left run as a While.
	maxUnroll     = 10_000
	maxUnrollWork = ir.MaxNodes / 16
	// maxDepth bounds the recursion of the lowering itself.
	maxDepth = 2*syntax.MaxChain + 10_000
	// maxName bounds the full name of a variable, in bytes.
	maxName = 1000
)

// Options says how to read a project.
type Options struct {
	Dialect Dialect
	// POU names the program, program instance or function block to run. The
	// default is the programs of the first task, or else the one main POU.
	POU string
}

// Lower returns the program that a project runs. It does not change the project.
func Lower(project *syntax.Project, opt Options) (_ *ir.Program, err error) {
	defer source.Catch(&err)
	l := newLowerer(project, opt.Dialect)
	chosen, others := l.choose(opt.POU)
	l.run(chosen)
	l.prog.Cycle = l.cycle(chosen[0])
	l.finish()
	contested := map[*ir.Var]string{}
	for _, other := range others {
		if l.yieldTo(other, contested); l.work > ir.MaxNodes {
			l.fail(other.Pos, "the programs of all tasks together are larger than the limit of %d operations", ir.MaxNodes)
		}
	}
	if opt.POU == "" && len(contested) > 0 { // a program that is named runs alone
		l.admit(contested)
	}
	return l.prog, nil
}

// lowerer holds the state of one Lower. It unwinds with panic(*source.Error).
type lowerer struct {
	project *syntax.Project
	dialect Dialect
	prog    *ir.Program
	// query is set where an expression is read on a finished program: names go to
	// its Lookup, and no statement can be emitted.
	query bool

	declarations
	storage
	emitter
	pointers

	scope *object // the instance or the call whose body is being lowered
	flow  flow
	// active holds the POUs that are being inlined, to refuse recursion.
	active map[*syntax.POU]bool
	warned map[string]bool
	// depth and work are held to maxDepth and ir.MaxNodes.
	depth, work int
	// unrollUntil is the work at which the current loops stop unrolling, or 0.
	unrollUntil int
}

func newLowerer(project *syntax.Project, d Dialect) *lowerer {
	l := &lowerer{
		project: project, dialect: d, prog: &ir.Program{},
		storage: newStorage(), emitter: newEmitter(), pointers: pointers{keepers: map[string]bool{}},
		active: map[*syntax.POU]bool{}, warned: map[string]bool{},
	}
	l.index()
	return l
}

// run lowers the instances, in order, into the body of the program.
func (l *lowerer) run(instances []*syntax.Instance) {
	roots := l.declareRoots(instances)
	for i, root := range roots {
		l.scope, l.pos = l.globals, instances[i].Pos
		l.connect(root, instances[i].Args, func() { l.runBody(root, root.typ.pou) })
	}
	l.scope, l.prog.Body = l.globals, l.out
}

func key(name string) string { return strings.ToUpper(name) }

// fail stops the lowering. Where pos is not known it names the current statement.
func (l *lowerer) fail(pos source.Pos, format string, args ...any) {
	panic(source.Errorf(cmp.Or(pos, l.pos), format, args...))
}

// warn records a warning, the first time that it comes up.
func (l *lowerer) warn(pos source.Pos, format string, args ...any) {
	if cause := fmt.Sprintf(format, args...); !l.warned[cause] {
		l.warned[cause] = true
		l.prog.Warnings = append(l.prog.Warnings, &source.Error{Pos: cmp.Or(pos, l.pos), Cause: cause})
	}
}

// spend counts work that is in proportion to the size of the result.
func (l *lowerer) spend(nodes int) {
	if l.work += nodes; l.work > ir.MaxNodes {
		l.fail(l.pos, "with its calls inlined and its loops unrolled, this is larger than the limit of %d operations", ir.MaxNodes)
	}
}

// enter goes one level deeper, and must be paired with leave.
func (l *lowerer) enter() {
	l.spend(1)
	if l.depth++; l.depth > maxDepth {
		l.fail(l.pos, "expressions, branches and calls are nested deeper than the limit of %d", maxDepth)
	}
}

func (l *lowerer) leave() { l.depth-- }

// within runs f with names resolved in scope.
func (l *lowerer) within(scope *object, f func()) {
	outer := l.scope
	l.scope = scope
	f()
	l.scope = outer
}
