package sfc

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// action is a body or a boolean variable that steps name. Its state is shared by
// the charts of a POU, so that one may reset what another has set.
type action struct {
	name     string
	variable syntax.Expr // nil if the action has a body
	stored   syntax.Expr // nil if no step stores it
	latches  []syntax.Expr
}

// control is the part that one chart has in an action.
type control struct {
	*action
	pos          source.Pos
	associations []*association
}

type association struct {
	syntax.Association
	step    *step
	control *control
	clock   *clock      // of a timed qualifier
	latch   syntax.Expr // the clock runs, though the step may have been left
}

// associate finds the actions that the steps name, and declares their state.
func (c *chart) associate() {
	controls := map[*action]*control{}
	for _, s := range c.steps {
		for _, decl := range s.Actions {
			act := c.action(decl)
			if controls[act] == nil {
				controls[act] = &control{action: act, pos: decl.Pos}
				c.controls = append(c.controls, controls[act])
			}
			a := &association{Association: decl, step: s, control: controls[act]}
			a.Qualifier = cmp.Or(a.Qualifier, "N")
			c.declareState(a)
			s.associations, a.control.associations = append(s.associations, a), append(a.control.associations, a)
		}
	}
}

func (c *chart) action(decl syntax.Association) *action {
	key := compose.Key(decl.Name)
	if c.actions[key] == nil {
		c.actions[key] = &action{name: decl.Name}
		if _, hasBody := c.bodies[key]; !hasBody {
			variable, err := syntax.ParseExpr(decl.Name, decl.Pos)
			if err != nil {
				panic(err)
			}
			c.actions[key].variable = variable
		}
	}
	return c.actions[key]
}

func (c *chart) declareState(a *association) {
	act, matiec := a.control.action, c.dialect.MatiecSFC
	is := func(qualifiers ...string) bool { return slices.Contains(qualifiers, a.Qualifier) }
	switch {
	case is("N", "R", "S", "P", "P0", "P1"):
	case !is("L", "D", "SD", "DS", "SL"):
		panic(source.Errorf(a.Pos, "%s is not an action qualifier", a.Qualifier))
	case a.Duration == nil:
		panic(source.Errorf(a.Pos, "the qualifier %s needs a duration", a.Qualifier))
	case is("L", "D"), is("DS") && !matiec:
		a.clock = c.stepClock(a.step, a.Duration)
	default:
		a.clock, a.latch = c.newClock(act.name, a.Duration), c.scope.Memory(a.Pos, act.name+"_"+a.Qualifier, "BOOL", nil)
		act.latches = append(act.latches, a.latch)
	}
	stores := is("S", "DS")
	if matiec {
		stores = is("S", "DS", "SD", "SL") && act.variable == nil
	}
	if stores && act.stored == nil {
		act.stored = c.scope.Memory(a.Pos, act.name+"_stored", "BOOL", nil)
	}
}

// clear forgets what was stored.
func (a *action) clear() []syntax.Stmt {
	var body []syntax.Stmt
	if a.stored != nil {
		body = append(body, compose.SetTo(a.stored, false))
	}
	for _, latch := range a.latches {
		body = append(body, compose.SetTo(latch, false))
	}
	return body
}

// standardActions applies the standard's action control, and runs the actions that are on.
func (c *chart) standardActions() []syntax.Stmt {
	controls := slices.Clone(c.controls)
	if c.dialect.CodesysSFC {
		slices.SortFunc(controls, func(a, b *control) int { return cmp.Compare(compose.Key(a.name), compose.Key(b.name)) })
	}
	var decide, final, active []syntax.Stmt
	for _, k := range controls {
		body, q := c.standardControl(k)
		onlyResets := !slices.ContainsFunc(k.associations, func(a *association) bool { return a.Qualifier != "R" })
		switch {
		case k.variable != nil:
			body = append(body, c.drive(k, q))
		case onlyResets: // the chart that starts the action runs it
		case c.dialect.CodesysSFC:
			on, ends := c.actionFlag(k), c.scope.Temp(k.pos, k.name+"_ends", "BOOL")
			body = append(body, compose.Set(ends, compose.All(k.pos, on, compose.Not(q))), compose.Set(on, q))
			final = append(final, c.group("last run of action "+k.name, run(ends, k.name))...)
			active = append(active, c.group("action "+k.name, run(on, k.name))...)
		default:
			on := c.scope.Temp(k.pos, k.name+"_on", "BOOL")
			body = append(body, compose.Set(on, q))
			active = append(active, c.group("action "+k.name, run(on, k.name))...)
		}
		decide = append(decide, c.group("qualifiers of "+k.name, body)...)
	}
	return slices.Concat(decide, final, active)
}

// drive writes the variable of an action. What CODESYS makes of one that is a
// number is not documented, so that is left free.
func (c *chart) drive(k *control, q syntax.Expr) syntax.Stmt {
	if v := c.vars[compose.Key(k.name)]; v != nil && v.Type != nil && number.MatchString(v.Type.Name) {
		return &syntax.Unmodelled{Pos: k.pos, What: "an action variable of type " + v.Type.Name, Targets: []syntax.Expr{k.variable}}
	}
	return compose.Set(k.variable, q)
}

var number = regexp.MustCompile(`^(?i)(U?[SDL]?INT|BYTE|[DL]?WORD|L?REAL)$`)

// actionFlag declares the variable that says whether an action is on, which
// CODESYS calls _Action.x.
func (c *chart) actionFlag(k *control) syntax.Expr {
	name := "_" + k.name + ".X"
	if key := compose.Key(name); c.members[key] && !c.names[key] {
		c.names[key] = true
		return c.declare(k.pos, name, "BOOL", compose.Bool(k.pos, false))
	}
	return c.scope.Memory(k.pos, k.name+"_on", "BOOL", nil)
}

// standardControl returns the statements that update the state of an action, and
// whether it is on after them.
func (c *chart) standardControl(k *control) (body []syntax.Stmt, q syntax.Expr) {
	var on, resets, pulses []syntax.Expr
	var clocks []syntax.Stmt
	for _, a := range k.associations {
		x := a.step.x
		switch a.Qualifier {
		case "N":
			on = append(on, x)
		case "R":
			resets = append(resets, x)
		case "P":
			on = append(on, a.step.entered)
		case "P1":
			pulses = append(pulses, a.step.entered)
		case "P0":
			pulses = append(pulses, a.step.left)
		case "S":
			body = append(body, compose.When(x, compose.SetTo(k.stored, true))...)
		case "DS":
			body = append(body, compose.When(a.timed(x), compose.SetTo(k.stored, true))...)
		case "L", "D":
			on = append(on, a.timed(x))
		case "SD", "SL":
			body = append(body, compose.When(x, compose.SetTo(a.latch, true))...)
			on, clocks = append(on, a.timed(a.latch)), append(clocks, a.clock.call(a.latch))
		}
	}
	if k.stored != nil {
		on = append(on, k.stored)
	}
	reset := compose.Any(k.pos, resets...)
	q = compose.All(k.pos, compose.Any(k.pos, on...), compose.Not(reset))
	return slices.Concat(body, compose.When(reset, k.clear()...), clocks), compose.Any(k.pos, append(pulses, q)...)
}

// timed returns running, limited or delayed as the qualifier says.
func (a *association) timed(running syntax.Expr) syntax.Expr {
	if a.Qualifier == "L" || a.Qualifier == "SL" {
		return compose.All(a.Pos, running, compose.Not(a.clock.reached()))
	}
	return compose.All(a.Pos, running, a.clock.reached())
}
