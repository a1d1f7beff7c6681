package iec

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

// finish completes the program once its body is lowered.
func (l *lowerer) finish() {
	p := l.prog
	l.checkInOuts()
	l.fillSites()
	l.settlePresets()
	l.sweep()
	l.inferInputs()
	l.openPassedInstances()
	if l.dialect.Name == "codesys" {
		l.warnOfOverlaps()
	}
	p.Alias = l.aliases.resolver(p)
}

// inferInputs leaves out the variables that only code which never runs writes.
func (l *lowerer) inferInputs() {
	var classes []ir.Class
	for _, v := range l.prog.Vars {
		classes = append(classes, v.Class)
	}
	l.prog.InferInputs()
	for i, v := range l.prog.Vars {
		if v.Inferred && l.writes[v] > 0 {
			v.Class, v.Inferred = classes[i], false
		}
	}
}

// openPassedInstances infers inputs inside the instances that are inputs or
// in-outs of a POU that is run, since its caller may call them too.
func (l *lowerer) openPassedInstances() {
	for _, root := range l.programs {
		for _, passed := range root.items {
			if passed == nil || passed.role.class != ir.Input {
				continue
			}
			passed.leaves(func(o *object) {
				if v := o.v; v != nil && v.Class == ir.Memory && !v.HasInit && !v.Hidden && l.reads[v] > 0 && l.writes[v] == 0 {
					l.open(v)
				}
			})
		}
	}
}

// open makes an input of a variable that only something outside the program
// writes. If that is the output of a timer, the timer runs outside too.
func (l *lowerer) open(v *ir.Var) {
	v.Class, v.Inferred = ir.Input, true
	if l.timerOutputs[v] {
		l.prog.Timers = slices.DeleteFunc(l.prog.Timers, func(t *ir.Timer) bool { return t.Q == v || t.ET == v })
	}
}

// settlePresets gives all calls of a timer one constant preset, where that
// changes nothing: the pin PT is only ever given that constant, and a call
// that may come before is one that leaves the timer idle. The initial value of a
// pin that has a name is no constant, since the pin may yet be made an input.
func (l *lowerer) settlePresets() {
	stored, varies := map[*ir.Var]*ir.Expr{}, map[*ir.Var]bool{}
	var calls []*ir.Stmt
	ir.Walk(l.prog.Body, func(s *ir.Stmt) {
		if s.Kind == ir.Call {
			calls = append(calls, s)
		} else if v := s.Var; l.isTimePin(v) {
			varies[v] = varies[v] || s.Kind != ir.Assign || s.Expr.Op != ir.Const || stored[v] != nil && stored[v].Value != s.Expr.Value
			if !varies[v] {
				stored[v] = s.Expr
			}
		}
	})
	for _, s := range calls {
		pt := l.presets[s.Timer]
		idle := s.Expr.Op == ir.Const && s.Timer.Kind != ir.TP && s.Expr.Value == ir.Truth(s.Timer.Kind == ir.TOF)
		switch c := stored[pt]; {
		case s.Preset.Op == ir.Const || varies[pt]:
		case c != nil && idle:
			s.Preset = c
		case (idle || pt.Hidden) && (c == nil || c.Value == pt.Init):
			s.Preset = ir.Literal(ir.Time, pt.Init)
		}
	}
	l.dropPresetPins(stored, varies)
}

// isTimePin reports whether v, which may be nil, could be the PT of a timer.
func (l *lowerer) isTimePin(v *ir.Var) bool {
	return v != nil && v.Type.Kind == ir.Duration && l.tracked[v]
}

// dropPresetPins makes constants of the pins PT that nothing reads, and that
// hold the same value at the end of every scan.
func (l *lowerer) dropPresetPins(stored map[*ir.Var]*ir.Expr, varies map[*ir.Var]bool) {
	read, certain := map[*ir.Var]bool{}, map[*ir.Var]bool{}
	ir.Walk(l.prog.Body, func(s *ir.Stmt) {
		s.Reads(func(v *ir.Var) {
			if l.isTimePin(v) {
				read[v] = true
			}
		})
	})
	var always func(body []*ir.Stmt)
	always = func(body []*ir.Stmt) {
		for _, s := range body {
			if s.Kind == ir.Group {
				always(s.Body)
			} else if l.isTimePin(s.Var) {
				certain[s.Var] = true
			}
		}
	}
	always(l.prog.Body)
	for _, pt := range l.presets {
		if certain[pt] && !varies[pt] && !read[pt] && !pt.Hidden {
			l.aliases.signals[key(pt.Name)] = ir.Signal{Name: pt.Name, Value: stored[pt]}
			pt.Hidden = true // and so swept away
		}
	}
}

// sweep removes the hidden variables that nothing else depends on, the stores
// to them, and the statements that are left empty.
func (l *lowerer) sweep() {
	kept, stores := map[*ir.Var]bool{}, map[*ir.Var][]*ir.Stmt{} // of hidden variables
	dead := func(v *ir.Var) bool { return v.Hidden && !kept[v] }
	var work []*ir.Var
	keep := func(v *ir.Var) {
		if dead(v) {
			kept[v], work = true, append(work, v)
		}
	}
	ir.Walk(l.prog.Body, func(s *ir.Stmt) {
		if s.Kind == ir.Assign && s.Var.Hidden {
			stores[s.Var] = append(stores[s.Var], s)
			return
		}
		s.Reads(keep)
		s.Writes(keep)
	})
	for v := range l.timerOutputs {
		keep(v)
	}
	for i := 0; i < len(work); i++ {
		for _, s := range stores[work[i]] {
			s.Reads(keep)
		}
	}
	l.prog.Vars = slices.DeleteFunc(l.prog.Vars, dead)
	l.prog.Body = prune(l.prog.Body, func(s *ir.Stmt) bool { return s.Kind == ir.Assign && dead(s.Var) || l.needless[s] })
}

func prune(body []*ir.Stmt, useless func(*ir.Stmt) bool) []*ir.Stmt {
	kept := body[:0]
	for _, s := range body {
		s.Body, s.Else = prune(s.Body, useless), prune(s.Else, useless)
		switch empty := len(s.Body)+len(s.Else) == 0; {
		case useless(s), empty && (s.Kind == ir.If || s.Kind == ir.Group):
		case s.Kind == ir.Group && s.Label == "" && !s.Graphic && len(s.Body) == 1:
			kept = append(kept, s.Body[0])
		default:
			kept = append(kept, s)
		}
	}
	return kept
}

// aliases holds the names that are no variable's own, by their keys.
type aliases struct {
	signals map[string]ir.Signal // constants, and second names of an address
	// heads gives the name of a variable for Program.Variable and List.Global, and
	// for the identifier of one that has another name.
	heads map[string]string
}

func (a aliases) add(o *object) {
	switch {
	case o.role.hidden:
	case o.v != nil:
		a.signals[key(o.name)] = o.v.Signal()
	default:
		a.signals[key(o.name)] = ir.Signal{Name: o.name, Value: o.value}
	}
}

// resolver returns the Alias of p, which is complete but for that.
func (a aliases) resolver(p *ir.Program) func(string) (ir.Signal, bool) {
	plain := p.Fork()
	plain.Alias = func(name string) (ir.Signal, bool) {
		s, ok := a.signals[key(name)]
		return s, ok
	}
	return func(name string) (ir.Signal, bool) {
		if s, ok := plain.Alias(name); ok {
			return s, true
		}
		if address, size := parseAddress(name); size != nil {
			return plain.Lookup(address)
		}
		for end, parts := 0, 0; end <= len(name) && parts < 2; end, parts = end+1, parts+1 {
			end += strings.IndexAny(name[end:]+".", ".[")
			if own, ok := a.heads[key(name[:end])]; ok {
				return plain.Lookup(own + name[end:])
			}
		}
		return ir.Signal{}, false
	}
}
