package ir

import "slices"

// place is a statement with the one that it lies in.
type place struct {
	*Stmt
	outer *place
}

type slicer struct {
	writers map[*Var][]*place
	needed  map[*Var]bool
	queue   []*Var
	kept    map[*Stmt]bool
}

// Slice returns p with only the statements, variables and timers on which the
// values of outputs can depend. The variables in also count as outputs.
func (p *Program) Slice(outputs []*Expr, also ...*Var) *Program {
	s := slicer{writers: map[*Var][]*place{}, needed: map[*Var]bool{}, kept: map[*Stmt]bool{}}
	s.index(p.Body, nil)
	for _, e := range outputs {
		e.Reads(s.need)
	}
	for _, v := range also {
		s.need(v)
	}
	for ; len(s.queue) > 0; s.queue = s.queue[1:] {
		for _, at := range s.writers[s.queue[0]] {
			s.keep(at)
		}
	}
	part := p.Fork()
	part.Body = s.filter(p.Body)
	part.Vars = slices.DeleteFunc(slices.Clone(p.Vars), func(v *Var) bool { return !s.needed[v] })
	part.Timers = slices.DeleteFunc(slices.Clone(p.Timers), func(t *Timer) bool { return !s.needed[t.Q] })
	return part
}

func (s *slicer) index(body []*Stmt, outer *place) {
	for _, stmt := range body {
		at := &place{stmt, outer}
		stmt.Writes(func(v *Var) { s.writers[v] = append(s.writers[v], at) })
		s.index(stmt.Body, at)
		s.index(stmt.Else, at)
	}
}

func (s *slicer) need(v *Var) {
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

func (s *slicer) filter(body []*Stmt) (out []*Stmt) {
	for _, stmt := range body {
		if s.kept[stmt] {
			c := *stmt
			c.Body, c.Else = s.filter(stmt.Body), s.filter(stmt.Else)
			out = append(out, &c)
		}
	}
	return out
}
