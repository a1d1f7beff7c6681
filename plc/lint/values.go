package lint

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// suspectValues watches each variable and timer, in the order of their last writes.
func (l *linter) suspectValues() {
	for _, t := range l.program.Timers {
		if l.writes[t.Q] == nil && len(l.reads[t.Q])+len(l.reads[t.ET]) > 0 && !t.Hidden {
			l.Findings = append(l.Findings, finding(DeadTimer, t.Name, t.Pos, "the timer %s is read, but is never called", t.Name))
			l.blamed[t.Q], l.blamed[t.ET] = true, true
		}
	}
	isLast := func(s *site, v *ir.Var) bool { return l.writes[v][len(l.writes[v])-1] == s }
	for _, s := range l.sites {
		switch {
		case s.Timer != nil && !s.Timer.Hidden && isLast(s, s.Timer.Q):
			l.suspectTimer(s.Timer)
		case !own(s.Var) || !isLast(s, s.Var) || s.Var.Class == ir.Input || s.Var.Class == ir.Temp:
		case s.Var.Type.Kind == ir.Boolean:
			l.suspectCoil(s.Var)
		case s.Var.Class == ir.Output:
			l.suspectNumber(s.Var)
		}
	}
}

func (l *linter) suspectTimer(t *ir.Timer) {
	calls, ranOut := l.writes[t.Q], l.flag()
	was := l.variable(ir.Bool, ir.Temp)
	for _, call := range calls {
		if t.Kind == ir.TON {
			l.follow(call, ranOut.raiseIf(ir.Read(t.Q)))
			continue
		}
		l.precede(call, ir.Set(was, ir.Read(t.Q)))
		l.follow(call, ranOut.raiseIf(ir.All(ir.Read(was), not(ir.Read(t.Q)))))
	}
	l.suspects = append(l.suspects, suspect{
		Finding: finding(DeadTimer, t.Name, calls[0].Pos, "the timer %s can never run out", t.Name),
		never:   ranOut,
		excused: func() bool { return l.echoes(calls...) },
		proved:  func() { l.blamed[t.Q], l.blamed[t.ET] = true, true },
	})
}

// previous returns the value of v at the end of the scan before. It is valid in
// the probes that were added to the end of the scan before remember is called.
func (l *linter) previous(v *ir.Var) (value *ir.Expr, remember func()) {
	was := l.variable(v.Type, ir.Memory)
	was.Init = v.Init
	return ir.Read(was), func() { l.last = append(l.last, ir.Set(was, ir.Read(v))) }
}

func (l *linter) suspectCoil(v *ir.Var) {
	on, off := l.ever(ir.Read(v)), l.ever(not(ir.Read(v)))
	l.suspectConstant(v, on, "is never on")
	l.suspectConstant(v, off, "is always on")
	writes := l.writes[v]
	// A plain coil that follows a latch is not the one that lacks a reset.
	if slices.ContainsFunc(writes, func(s *site) bool { return !s.conditional() && !l.holdsItself(s) }) {
		return
	}
	was, remember := l.previous(v)
	reset := l.ever(ir.All(was, not(ir.Read(v))))
	remember()
	l.suspects = append(l.suspects, suspect{
		Finding: finding(NeverReset, v.Name, writes[0].Pos, "%s can be set, but is never reset", v.Name),
		never:   reset,
		given:   on,
		excused: func() bool { return l.blamed[v] || l.echoes(writes...) },
	})
}

// holdsItself reports whether the value that s stores rests on the one before.
func (l *linter) holdsItself(s *site) bool {
	for v := range l.sources([]*site{s}) {
		if v == s.Var {
			return true
		}
	}
	return false
}

func (l *linter) suspectNumber(v *ir.Var) {
	started := l.variable(ir.Bool, ir.Memory)
	was, remember := l.previous(v)
	changed := l.ever(ir.All(ir.Read(started), differ(was, ir.Read(v))))
	remember()
	l.last = append(l.last, ir.Set(started, ir.True))
	l.suspectConstant(v, changed, "never changes")
}

// suspectConstant excuses memory that is plainly meant to be constant, or is so
// only because of an earlier finding. An output is never excused.
func (l *linter) suspectConstant(v *ir.Var, never *flag, state string) {
	writes := l.writes[v]
	l.suspects = append(l.suspects, suspect{
		Finding: finding(Constant, v.Name, writes[len(writes)-1].Pos, "%s %s at the end of a scan", v.Name, state),
		never:   never,
		excused: func() bool { return v.Class != ir.Output && (l.scratch(v) || l.echoes(writes...)) },
		proved:  func() { l.blamed[v] = v.Class == ir.Output || len(writes) == 1 || !l.scratch(v) },
	})
}

// scratch reports whether the value of v at the end of a scan says nothing about
// a mistake: it is a named constant or a flag for the first scan, or it is read
// between two writes.
func (l *linter) scratch(v *ir.Var) bool {
	writes := l.writes[v]
	if len(writes) > 1 {
		all := l.accesses[v]
		between := all[slices.Index(all, writes[0])+1 : slices.Index(all, writes[len(writes)-1])]
		if slices.ContainsFunc(between, func(s *site) bool { return s.Var != v }) {
			return true
		}
	}
	for source := range l.sources(writes) {
		if source != v && !source.Hidden {
			return false
		}
	}
	return true
}
