package mutant

import (
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// prefix begins the names of what probes add. No reader gives such a name.
const prefix = "\x00"

// Probe is a program with additions that change nothing in it, and tell whether
// something has happened in the last scan.
type Probe struct {
	Program *ir.Program
	Hit     *ir.Expr
}

// Query returns the question whether the probe can be hit.
func (p Probe) Query() *ir.Query {
	return &ir.Query{Kind: ir.Possibly, P: p.Hit, Show: []*ir.Var{}}
}

// Differ returns whether two values of one type differ, where all NaNs are alike.
func Differ(a, b *ir.Expr) *ir.Expr {
	switch a.Type.Kind {
	case ir.Boolean:
		return ir.Apply(ir.Xor, a, b)
	case ir.Floating:
		return ir.All(ir.Apply(ir.Ne, a, b), ir.AnyOf(ir.Apply(ir.Eq, a, a), ir.Apply(ir.Eq, b, b)))
	}
	return ir.Apply(ir.Ne, a, b)
}

func temp(name string, t *ir.Type) *ir.Var {
	return &ir.Var{Name: prefix + name, Type: t, Class: ir.Temp, Hidden: true}
}

// Exposed returns the probe that runs the mutant beside p, and is hit when an
// output differs.
func (m Mutant) Exposed(p *ir.Program) Probe {
	faulty, both := m.Program(), p.Fork()
	written := map[*ir.Var]bool{}
	ir.Walk(p.Body, func(s *ir.Stmt) { s.Writes(func(v *ir.Var) { written[v] = true }) })
	own := ir.Mapping{Vars: map[*ir.Var]*ir.Var{}, Timers: map[*ir.Timer]*ir.Timer{}}
	var loads []*ir.Stmt
	for _, v := range faulty.Vars {
		if v.Class == ir.Input && !written[v] {
			continue
		}
		c := &ir.Var{Name: prefix + v.Name, Type: v.Type, Class: v.Class, Init: v.Init, Hidden: true}
		if v.Class == ir.Input {
			c.Class, loads = ir.Temp, append(loads, ir.Set(c, ir.Read(v)))
		}
		own.Vars[v], both.Vars = c, append(both.Vars, c)
	}
	for _, t := range faulty.Timers {
		c := *t
		c.Name, c.Q, c.ET = prefix+t.Name, own.Var(t.Q), own.Var(t.ET)
		own.Timers[t], both.Timers = &c, append(both.Timers, &c)
	}
	both.Body = slices.Concat(loads, p.Body, own.Body(faulty.Body))
	var differences []*ir.Expr
	for _, v := range p.Outputs() {
		differences = append(differences, Differ(ir.Read(v), ir.Read(own.Var(v))))
	}
	return Probe{both, ir.AnyOf(differences...)}
}

// Changes returns the probe that is hit when a scan changes v, and leaves when true.
func Changes(p *ir.Program, v *ir.Var, when *ir.Expr) Probe {
	before, probed := temp("before", v.Type), p.Fork()
	probed.Vars = append(probed.Vars, before)
	probed.Body = slices.Concat([]*ir.Stmt{ir.Set(before, ir.Read(v))}, p.Body)
	return Probe{probed, ir.All(Differ(ir.Read(before), ir.Read(v)), when)}
}

// Stuck returns the mutant in which the contact always conducts, or never does.
func (c Contact) Stuck(conducts bool) Mutant {
	return c.replaced(ContactMissing, "contact "+c.Name+" stuck", ir.Literal(ir.Bool, ir.Truth(conducts)))
}

// Decides returns the probe that is hit when the contact's statement would have
// had another value, had the contact been stuck.
func (c Contact) Decides(stuck bool) Probe {
	hit, s := temp("hit", ir.Bool), *c.stmt
	note := ir.Set(hit, ir.AnyOf(ir.Read(hit), Differ(s.Expr, c.with(ir.Literal(ir.Bool, ir.Truth(stuck))))))
	if s.Kind == ir.While {
		s.Body = append(slices.Clip(s.Body), note)
	}
	probed := edits{c.stmt: {note, &s}}.apply(c.program)
	probed.Vars = append(probed.Vars, hit)
	return Probe{probed, ir.Read(hit)}
}

// Near returns the probe that is hit when a call of the timer would have given
// another Q, had by been added to its preset.
func (t *Timer) Near(by time.Duration) Probe {
	added := &ir.Program{}
	hit, shadow := temp("hit", ir.Bool), added.NewTimer(prefix+t.Name, t.Kind)
	shadow.Tick = t.Tick
	note := ir.Set(hit, ir.AnyOf(ir.Read(hit), Differ(ir.Read(t.Q), ir.Read(shadow.Q))))
	probed := t.edit(func(s *ir.Stmt) []*ir.Stmt { return []*ir.Stmt{callOf(s, shadow, by), s, note} })
	probed.Vars, probed.Timers = append(probed.Vars, hit, shadow.Q, shadow.ET), append(probed.Timers, shadow)
	return Probe{probed, ir.Read(hit)}
}
