package ir

// Walk calls visit on each statement of body and of the bodies inside it, in
// the order of the text.
func Walk(body []*Stmt, visit func(*Stmt)) {
	for _, s := range body {
		visit(s)
		Walk(s.Body, visit)
		Walk(s.Else, visit)
	}
}

// Reads calls visit on each variable that e reads. e may be nil.
func (e *Expr) Reads(visit func(*Var)) {
	if e == nil {
		return
	}
	if e.Op == Ref {
		visit(e.Var)
	}
	for _, a := range e.Args {
		a.Reads(visit)
	}
}

// Reads calls visit on each variable that s itself reads, leaving out its bodies.
func (s *Stmt) Reads(visit func(*Var)) {
	s.Expr.Reads(visit)
	s.Preset.Reads(visit)
}

// Writes calls visit on each variable that s itself writes, leaving out its bodies.
func (s *Stmt) Writes(visit func(*Var)) {
	switch {
	case s.Timer != nil:
		visit(s.Timer.Q)
		visit(s.Timer.ET)
	case s.Var != nil:
		visit(s.Var)
	}
}

// InferInputs makes an Input of each declared variable that is read, never
// written and has no initial value: an operator panel writes those. A reader
// calls it last.
func (p *Program) InferInputs() {
	const read, written = 1, 2
	uses := map[*Var]uint8{}
	note := func(v *Var, use uint8) {
		if v.Inferable() {
			uses[v] |= use
		}
	}
	Walk(p.Body, func(s *Stmt) {
		s.Reads(func(v *Var) { note(v, read) })
		s.Writes(func(v *Var) { note(v, written) })
	})
	for v, use := range uses {
		if use == read {
			v.Class, v.Inferred = Input, true
		}
	}
}

// Inferable reports whether v is to be an input if it is read and never written.
func (v *Var) Inferable() bool {
	return !v.HasInit && !v.Hidden && !v.Member && (v.Class == Memory || v.Class == Output)
}

// NewTimer adds a timer to p, with its variables name.Q and name.ET.
func (p *Program) NewTimer(name string, kind TimerKind) *Timer {
	t := &Timer{
		Name: name, Kind: kind,
		Q:  &Var{Name: name + ".Q", Type: Bool, Member: true},
		ET: &Var{Name: name + ".ET", Type: Time, Member: true},
	}
	p.Timers, p.Vars = append(p.Timers, t), append(p.Vars, t.Q, t.ET)
	return t
}
