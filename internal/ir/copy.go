package ir

import "slices"

// Fork returns a program that shares p's variables and statements, and to which
// others can be appended without changing p.
func (p *Program) Fork() *Program {
	return &Program{
		Name: p.Name, Cycle: p.Cycle, CaseSensitive: p.CaseSensitive, Alias: p.Alias, Sources: p.Sources, Err: p.Err,
		Vars: slices.Clip(p.Vars), Timers: slices.Clip(p.Timers), Body: slices.Clip(p.Body), Warnings: slices.Clip(p.Warnings),
	}
}

// Mapping replaces variables and timers by others. It keeps those that it lacks.
type Mapping struct {
	Vars   map[*Var]*Var
	Timers map[*Timer]*Timer
}

// Copy returns a copy of p with variables, timers and statements of its own,
// which may be changed until it is first used, and the mapping from p's.
func (p *Program) Copy() (*Program, Mapping) {
	m := Mapping{Vars: make(map[*Var]*Var, len(p.Vars)), Timers: map[*Timer]*Timer{}}
	c := p.Fork()
	c.Vars, c.Timers = nil, nil
	for _, v := range p.Vars {
		m.Vars[v] = new(*v)
		c.Vars = append(c.Vars, m.Vars[v])
	}
	for _, t := range p.Timers {
		u := *t
		u.Q, u.ET = m.Var(t.Q), m.Var(t.ET)
		m.Timers[t], c.Timers = &u, append(c.Timers, &u)
	}
	c.Body = m.Body(p.Body)
	if p.Alias != nil {
		c.Alias = func(name string) (Signal, bool) {
			s, ok := p.Alias(name)
			return m.Signal(s), ok
		}
	}
	return c, m
}

// Var returns the replacement of v.
func (m Mapping) Var(v *Var) *Var {
	if to, ok := m.Vars[v]; ok {
		return to
	}
	return v
}

// Expr returns a copy of e, which may be nil, on the replacements.
func (m Mapping) Expr(e *Expr) *Expr {
	if e == nil || e.Op == Const {
		return e
	}
	c := *e
	c.Var, c.Args = m.Var(e.Var), slices.Clone(e.Args)
	for i, a := range c.Args {
		c.Args[i] = m.Expr(a)
	}
	return &c
}

// Body returns a copy of body on the replacements.
func (m Mapping) Body(body []*Stmt) []*Stmt {
	body = slices.Clone(body)
	for i, s := range body {
		c := *s
		c.Var, c.Expr, c.Preset = m.Var(s.Var), m.Expr(s.Expr), m.Expr(s.Preset)
		c.Body, c.Else = m.Body(s.Body), m.Body(s.Else)
		if to, ok := m.Timers[s.Timer]; ok {
			c.Timer = to
		}
		body[i] = &c
	}
	return body
}

// Signal returns s on the replacements.
func (m Mapping) Signal(s Signal) Signal {
	s.Value, s.Parts = m.Expr(s.Value), slices.Clone(s.Parts)
	for i := range s.Parts {
		s.Parts[i].Var = m.Var(s.Parts[i].Var)
	}
	return s
}
