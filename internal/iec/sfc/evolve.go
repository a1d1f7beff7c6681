package sfc

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

type transition struct {
	*syntax.Transition
	from, to []*step
	priority uint64
	cond     syntax.Expr
	fires    syntax.Expr
}

// link joins the transitions to their steps, and puts them in the order in which they are tried.
func (c *chart) link() {
	for _, decl := range c.Transitions {
		t := &transition{Transition: decl, fires: c.scope.Temp(decl.Pos, "fires", "BOOL")}
		for _, name := range t.From {
			s := c.step(t.Pos, name)
			t.from, s.out = append(t.from, s), append(s.out, t)
		}
		for _, name := range t.To {
			s := c.step(t.Pos, name)
			t.to, s.in = append(t.to, s), append(s.in, t)
		}
		if t.Priority != nil {
			n, ok := t.Priority.(*syntax.Int)
			if !ok {
				panic(source.Errorf(t.Pos, "a priority must be a whole number"))
			}
			t.priority = n.Value
		}
		t.cond = c.timed(t)
		c.transitions = append(c.transitions, t)
	}
	slices.SortStableFunc(c.transitions, func(a, b *transition) int { return cmp.Compare(a.priority, b.priority) })
}

// test returns the statements that find whether t fires, given that it is enabled.
func (t *transition) test(enabled ...syntax.Expr) []syntax.Stmt {
	for _, s := range t.from {
		enabled = append(enabled, s.x)
	}
	test := compose.Set(t.fires, compose.All(t.Pos, append(enabled, t.cond)...))
	if compose.HasCall(t.cond) {
		return slices.Concat(t.Setup, compose.When(compose.All(t.Pos, enabled...), compose.Set(t.fires, t.cond)))
	}
	return append(slices.Clone(t.Setup), test)
}

// fire tests each transition in turn. If exclusive, or by its priority, one that
// fires takes its steps away from the later ones.
func (c *chart) fire(enabled syntax.Expr, exclusive bool) []syntax.Stmt {
	taken := map[*step]syntax.Expr{}
	var body []syntax.Stmt
	for _, t := range c.transitions {
		conds := []syntax.Expr{enabled}
		var claims []syntax.Stmt
		for _, s := range t.from {
			switch {
			case !exclusive && t.Priority != nil:
				claims = append(claims, compose.SetTo(s.x, false))
			case !exclusive || len(s.out) == 1:
			case taken[s] == nil:
				taken[s] = c.scope.Temp(s.Pos, s.Name+"_taken", "BOOL")
				claims = append(claims, compose.SetTo(taken[s], true))
			default:
				conds, claims = append(conds, compose.Not(taken[s])), append(claims, compose.SetTo(taken[s], true))
			}
		}
		label := "transition " + strings.Join(t.From, ", ") + " to " + strings.Join(t.To, ", ")
		body = append(body, c.group(label, t.test(conds...), compose.When(t.fires, claims...))...)
	}
	return body
}

func anyFires(pos source.Pos, transitions []*transition) syntax.Expr {
	var terms []syntax.Expr
	for _, t := range transitions {
		terms = append(terms, t.fires)
	}
	return compose.Any(pos, terms...)
}

// after returns whether s is active once the transitions have fired, given whether it was.
func (s *step) after(was syntax.Expr) syntax.Expr {
	stays := compose.All(s.Pos, was, compose.Not(anyFires(s.Pos, s.out)))
	return compose.Any(s.Pos, stays, anyFires(s.Pos, s.in))
}

// become makes s active or not, and notes the change from was.
func (s *step) become(was, is syntax.Expr) []syntax.Stmt {
	return []syntax.Stmt{
		compose.Set(s.entered, compose.All(s.Pos, is, compose.Not(was))),
		compose.Set(s.left, compose.All(s.Pos, was, compose.Not(is))),
		compose.Set(s.x, is),
	}
}

// fireThenAct is a scan of the dialects iec and matiec.
func (c *chart) fireThenAct() []syntax.Stmt {
	started := compose.Bool(c.pos, true)
	var start, control []syntax.Stmt
	if !c.dialect.MatiecSFC {
		started = c.scope.Memory(c.pos, "started", "BOOL", nil)
		start = []syntax.Stmt{compose.SetTo(started, true)}
	}
	was := map[*step]syntax.Expr{}
	before := c.eachStep(func(s *step) []syntax.Stmt {
		was[s] = c.scope.Temp(s.Pos, s.Name+"_was", "BOOL")
		return append(s.tick(), compose.Set(was[s], compose.All(s.Pos, s.x, started)))
	})
	move := c.eachStep(func(s *step) []syntax.Stmt {
		is := c.scope.Temp(s.Pos, s.Name+"_is", "BOOL")
		return slices.Concat([]syntax.Stmt{compose.Set(is, s.after(s.x))}, s.become(was[s], is),
			compose.When(anyFires(s.Pos, s.in), s.restart()...), s.tick())
	})
	if c.dialect.MatiecSFC {
		control = c.matiecActions()
	} else {
		control = c.standardActions()
	}
	return slices.Concat(c.group("step times", before), c.fire(started, !c.dialect.MatiecSFC),
		c.group("steps", move, start), c.ownActions(), control)
}

// actThenFire is a scan of the dialect codesys.
func (c *chart) actThenFire() []syntax.Stmt {
	next := map[*step]syntax.Expr{}
	move := c.eachStep(func(s *step) []syntax.Stmt {
		next[s] = c.scope.Memory(s.Pos, s.Name+"_next", "BOOL", compose.Bool(s.Pos, s.Initial))
		return append(s.become(s.x, next[s]), s.tick()...)
	})
	plan := c.eachStep(func(s *step) []syntax.Stmt { return []syntax.Stmt{compose.Set(next[s], s.after(s.x))} })
	body := slices.Concat(c.group("steps", move, c.Free), c.ownActions(), c.standardActions(),
		c.fire(compose.Bool(c.pos, true), true), c.group("next steps", plan))
	if c.Pause != nil {
		body = compose.When(compose.Not(c.Pause), body...)
	}
	return c.withResets(body, next)
}

// withResets puts body under the flags SFCInit and SFCReset.
func (c *chart) withResets(body []syntax.Stmt, next map[*step]syntax.Expr) []syntax.Stmt {
	var causes []syntax.Expr
	var hold []syntax.Stmt
	if c.Reset != nil {
		causes = append(causes, c.Reset)
	}
	if c.Init != nil {
		// The initial step is active while SFCInit lasts, and is entered afresh after it.
		held := c.scope.Memory(c.pos, "held", "BOOL", nil)
		causes, hold = append(causes, c.Init, held), []syntax.Stmt{compose.Set(held, c.Init)}
		show := c.eachStep(func(s *step) []syntax.Stmt {
			return compose.When(compose.Bool(s.Pos, s.Initial), compose.SetTo(s.x, true))
		})
		body = []syntax.Stmt{&syntax.If{Pos: c.pos, Cond: held, Then: show, Else: body}}
	}
	reset := c.eachStep(func(s *step) []syntax.Stmt {
		return append(s.restart(), compose.SetTo(s.x, false), compose.SetTo(next[s], s.Initial))
	})
	for _, k := range c.controls {
		reset = append(reset, k.clear()...)
	}
	return append(c.group("chart reset", compose.When(compose.Any(c.pos, causes...), reset...), hold), body...)
}
