// Package mutant makes copies of a PLC program that each have one small fault,
// and programs that show whether such a fault has had an effect.
//
// A mutant shares the variables of its program, so a query on the program is a
// query on each mutant too.
package mutant

import (
	"cmp"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Kind is a sort of fault.
type Kind string

// The sorts of fault.
const (
	ContactInverted Kind = "contact-inverted"
	ContactMissing  Kind = "contact-missing"
	SeriesParallel  Kind = "series-parallel"
	RungsSwapped    Kind = "rungs-swapped"
	RungMissing     Kind = "rung-missing"
	PresetChanged   Kind = "preset-changed"
	LimitChanged    Kind = "limit-changed"
	// Stray is the kind of what Strays returns.
	Stray Kind = "stray"
)

// Mutant is one fault in a program.
type Mutant struct {
	Kind Kind
	Pos  source.Pos
	// Change says in words what is different.
	Change string
	// Program builds the program with the fault.
	Program func() *ir.Program
}

// All returns the mutants of p in the order of their positions. gap is the time
// between scans, which is the smallest change of a preset.
func All(p *ir.Program, gap time.Duration) []Mutant {
	parts := Survey(p)
	var all []Mutant
	for _, c := range parts.Contacts {
		all = append(all,
			c.replaced(ContactInverted, "contact "+c.Name+" inverted", negation(c.expr)),
			c.replaced(ContactMissing, "contact "+c.Name+" missing", ir.Literal(ir.Bool, ir.Truth(!c.parallel))))
	}
	for _, t := range parts.Timers {
		all = append(all, t.mutants(gap)...)
	}
	all = slices.Concat(all, parts.others, rungMutants(p, p.Body, true))
	slices.SortStableFunc(all, func(a, b Mutant) int { return ComparePos(a.Pos, b.Pos) })
	return all
}

// ComparePos orders positions as they come in their files.
func ComparePos(a, b source.Pos) int {
	return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
}

// edits gives the statements that take the place of others.
type edits map[*ir.Stmt][]*ir.Stmt

func (e edits) apply(p *ir.Program) *ir.Program {
	changed := p.Fork()
	changed.Body, _ = e.body(p.Body)
	return changed
}

// body copies only the statements on the way to an edit.
func (e edits) body(body []*ir.Stmt) (out []*ir.Stmt, changed bool) {
	for _, s := range body {
		if with, ok := e[s]; ok {
			out, changed = append(out, with...), true
			continue
		}
		then, inThen := e.body(s.Body)
		otherwise, inElse := e.body(s.Else)
		if inThen || inElse {
			s, changed = new(*s), true
			s.Body, s.Else = then, otherwise
		}
		out = append(out, s)
	}
	return out, changed
}

func negation(e *ir.Expr) *ir.Expr {
	if e.Op == ir.Not {
		return e.Args[0]
	}
	return ir.Apply(ir.Not, e)
}
