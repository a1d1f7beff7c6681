package mutant

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// rung is a drawn rung or network, or the statements that begin on one line.
type rung struct {
	stmts         []*ir.Stmt
	reads, writes []*ir.Var
	// name is that of the last declared variable that it writes, or block that it
	// calls. It is empty for what only a reader has made.
	name string
}

func (r *rung) pos() source.Pos { return r.stmts[0].Pos }

func (r *rung) add(s *ir.Stmt) {
	r.stmts = append(r.stmts, s)
	ir.Walk([]*ir.Stmt{s}, func(s *ir.Stmt) {
		s.Reads(func(v *ir.Var) { r.reads = append(r.reads, v) })
		s.Writes(func(v *ir.Var) { r.writes = append(r.writes, v) })
		if s.Kind == ir.Call && !s.Timer.Hidden {
			r.name = s.Timer.Name
		} else if s.Kind == ir.Assign && !s.Var.Hidden {
			r.name = s.Var.Name
		}
	})
	if s.Kind == ir.Group && !s.Graphic && strings.HasPrefix(r.name, s.Label+".") {
		r.name = s.Label // the call of a block
	}
}

func rungsOf(body []*ir.Stmt) []*rung {
	var rungs []*rung
	for i, s := range body {
		if i == 0 || s.Graphic || body[i-1].Graphic || !sameLine(s.Pos, body[i-1].Pos) {
			rungs = append(rungs, &rung{})
		}
		rungs[len(rungs)-1].add(s)
	}
	return rungs
}

func sameLine(a, b source.Pos) bool {
	a.Column, b.Column = 0, 0
	return a == b
}

// rungMutants leaves out and swaps the rungs of body, and of the bodies inside
// it. A rung that is alone in its body is left out only if lone is set, since it
// is otherwise the same as the statement around it.
func rungMutants(p *ir.Program, body []*ir.Stmt, lone bool) []Mutant {
	rungs := rungsOf(body)
	var all []Mutant
	for _, r := range rungs {
		if r.name != "" && (lone || len(rungs) > 1) {
			all = append(all, Mutant{RungMissing, r.pos(), "rung of " + r.name + " missing", func() *ir.Program { return r.removal().apply(p) }})
		}
	}
	all = append(all, swaps(p, rungs)...)
	for _, s := range body {
		if !s.Graphic {
			branches := len(s.Body) > 0 && len(s.Else) > 0 && s.Body[0].Pos != s.Pos
			all = append(append(all, rungMutants(p, s.Body, branches)...), rungMutants(p, s.Else, branches)...)
		}
	}
	return all
}

func (r *rung) removal() edits {
	e := edits{}
	for _, s := range r.stmts {
		e[s] = nil
	}
	return e
}

// swaps moves each rung past the nearest one, above it and below it, with which
// it shares a variable that either writes. No shorter move could change anything.
func swaps(p *ir.Program, rungs []*rung) []Mutant {
	var all []Mutant
	above := nearestBefore(rungs)
	reversed := slices.Clone(rungs)
	slices.Reverse(reversed)
	below := nearestBefore(reversed)
	for _, r := range rungs {
		if to := below[r]; to != nil {
			all = append(all, r.moved(p, to, "after"))
		}
		if to := above[r]; to != nil && below[to] != r {
			all = append(all, r.moved(p, to, "before"))
		}
	}
	return all
}

// nearestBefore gives each rung the nearest earlier one that it depends on or
// that depends on it, unless either is a reader's own.
func nearestBefore(rungs []*rung) map[*rung]*rung {
	nearest := map[*rung]*rung{}
	lastRead, lastWrite := map[*ir.Var]int{}, map[*ir.Var]int{} // from 1
	for i, r := range rungs {
		last := 0
		for _, v := range r.reads {
			last = max(last, lastWrite[v])
		}
		for _, v := range r.writes {
			last = max(last, lastWrite[v], lastRead[v])
		}
		if last > 0 && r.name != "" && rungs[last-1].name != "" {
			nearest[r] = rungs[last-1]
		}
		for _, v := range r.reads {
			lastRead[v] = i + 1
		}
		for _, v := range r.writes {
			lastWrite[v] = i + 1
		}
	}
	return nearest
}

func (r *rung) moved(p *ir.Program, to *rung, where string) Mutant {
	change := fmt.Sprintf("rung of %s %s that of %s", r.name, where, to.name)
	return Mutant{RungsSwapped, r.pos(), change, func() *ir.Program {
		e := r.removal()
		if first, last := to.stmts[:1], to.stmts[len(to.stmts)-1:]; where == "before" {
			e[first[0]] = slices.Concat(r.stmts, first)
		} else {
			e[last[0]] = slices.Concat(last, r.stmts)
		}
		return e.apply(p)
	}}
}
