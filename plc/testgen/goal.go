package testgen

import (
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/mutant"
	"github.com/tempozone/tempozone/internal/source"
)

// aim is a goal with the probes that tell when it is met. They are built only
// when they are needed, since each is as large as the program.
type aim struct {
	Goal
	pos   source.Pos
	shown func() mutant.Probe
	// inner, if not nil, is the lesser aim of an effect within the program.
	inner func() mutant.Probe
}

func (g *generator) timerAims(parts *mutant.Parts) (aims []aim) {
	add := func(t *mutant.Timer, when string, by time.Duration) {
		aims = append(aims, aim{
			Goal{Name: "timer " + t.Name + " just " + when + " its preset"}, t.Pos,
			func() mutant.Probe { return t.Shifted(by).Exposed(g.program) },
			func() mutant.Probe { return t.Near(by) },
		})
	}
	for _, t := range parts.Timers {
		add(t, "before", -t.Step(g.gap))
		add(t, "after", t.Step(g.gap))
	}
	return aims
}

func (g *generator) contactAims(parts *mutant.Parts) (aims []aim) {
	add := func(c mutant.Contact, state string, stuck bool) {
		aims = append(aims, aim{
			Goal{Name: "contact " + c.Name + " decides while " + state}, c.Pos,
			func() mutant.Probe { return c.Stuck(stuck).Exposed(g.program) },
			func() mutant.Probe { return c.Decides(stuck) },
		})
	}
	for _, c := range parts.Contacts {
		add(c, "closed", false)
		add(c, "open", true)
	}
	return aims
}

// coilAims switches each declared boolean that the program writes, and changes
// each other output.
func (g *generator) coilAims() (aims []aim) {
	add := func(s *ir.Stmt, name string, when *ir.Expr) {
		aims = append(aims, aim{Goal{Name: name}, s.Pos, func() mutant.Probe { return mutant.Changes(g.program, s.Var, when) }, nil})
	}
	seen := map[*ir.Var]bool{}
	ir.Walk(g.program.Body, func(s *ir.Stmt) {
		v := s.Var
		if s.Kind != ir.Assign || seen[v] || v.Class != ir.Output && (v.Class != ir.Memory || v.Hidden || v.Member) {
			return
		}
		if seen[v] = true; v.Type.Kind == ir.Boolean {
			add(s, "coil "+v.Name+" switches on", ir.Read(v))
			add(s, "coil "+v.Name+" switches off", ir.Apply(ir.Not, ir.Read(v)))
		} else if v.Class == ir.Output {
			add(s, "output "+v.Name+" changes", ir.True)
		}
	})
	return aims
}

// pursue settles an aim.
func (g *generator) pursue(a *aim) {
	goal := g.reach(a.shown)
	if goal.Status != Shown && a.inner != nil {
		outer := goal
		if goal = g.reach(a.inner); goal.Status == Shown {
			goal.Status, goal.Message = Masked, "it is proved never to change an output"
			if outer.Status == Undecided {
				goal.Message = "whether it can change an output is undecided: " + outer.Message
			}
		}
	}
	goal.Name = a.Name
	a.Goal = goal
}
