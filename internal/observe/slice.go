package observe

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// place is a statement with the one that it lies in.
type place struct {
	*ir.Stmt
	outer *place
}

type slicer struct {
	writers map[*ir.Var][]*place
	needed  map[*ir.Var]bool
	queue   []*ir.Var
	kept    map[*ir.Stmt]bool
}

// Slice returns p with only the statements, variables and timers on which the
// values of outputs can depend.
func Slice(p *ir.Program, outputs []*ir.Expr) *ir.Program {
	s := slicer{writers: map[*ir.Var][]*place{}, needed: map[*ir.Var]bool{}, kept: map[*ir.Stmt]bool{}}
	s.index(p.Body, nil)
	for _, e := range outputs {
		e.Reads(s.need)
	}
	for ; len(s.queue) > 0; s.queue = s.queue[1:] {
		for _, at := range s.writers[s.queue[0]] {
			s.keep(at)
		}
	}
	part := p.Fork()
	part.Body = s.filter(p.Body)
	part.Vars = slices.DeleteFunc(slices.Clone(p.Vars), func(v *ir.Var) bool { return !s.needed[v] })
	part.Timers = slices.DeleteFunc(slices.Clone(p.Timers), func(t *ir.Timer) bool { return !s.needed[t.Q] })
	return part
}

func (s *slicer) index(body []*ir.Stmt, outer *place) {
	for _, stmt := range body {
		at := &place{stmt, outer}
		stmt.Writes(func(v *ir.Var) { s.writers[v] = append(s.writers[v], at) })
		s.index(stmt.Body, at)
		s.index(stmt.Else, at)
	}
}

func (s *slicer) need(v *ir.Var) {
	if !s.needed[v] {
		s.needed[v], s.queue = true, append(s.queue, v)
	}
}

func (s *slicer) keep(at *place) {
	at.Writes(s.need)
	for ; at != nil; at = at.outer {
		if !s.kept[at.Stmt] {
			s.kept[at.Stmt] = true
			at.Reads(s.need)
		}
	}
}

func (s *slicer) filter(body []*ir.Stmt) (out []*ir.Stmt) {
	for _, stmt := range body {
		if s.kept[stmt] {
			c := *stmt
			c.Body, c.Else = s.filter(stmt.Body), s.filter(stmt.Else)
			out = append(out, &c)
		}
	}
	return out
}
