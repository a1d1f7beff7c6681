// Package sfc translates sequential function charts into the syntax tree of
// Structured Text.
//
// Each step is a boolean variable, Step.X, and each time that a chart looks at
// is a TON. How a chart evolves in one scan depends on the dialect:
//
//   - iec: the transitions fire, then the active steps act. In the first scan
//     only the initial steps act. Of the true branches of a selection the first
//     is taken. Qualifiers follow the standard's action control, with no final run.
//   - matiec: likewise, but the initial step may be left before it has acted, all
//     true branches are taken unless they have priorities, and of several steps
//     that name one action the last has its way.
//   - codesys: the active steps act, then the transitions fire, with effect from
//     the next scan. Actions run in alphabetical order, and once more after they end.
package sfc

import (
	"maps"
	"slices"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// Translate turns the charts of pou and of its actions into their bodies.
// Instruction lists must have been translated before.
func Translate(pou *syntax.POU, dialect iec.Dialect) (err error) {
	defer source.Catch(&err)
	var charts []*chart
	u := &unit{pou: pou, dialect: dialect, actions: map[string]*action{}, names: map[string]bool{}}
	for _, scope := range compose.Scopes(pou) {
		if scope.POU.Chart != nil {
			charts = append(charts, &chart{unit: u, scope: scope, Chart: scope.POU.Chart, pos: scope.POU.Pos})
		}
	}
	if len(charts) == 0 {
		return nil
	}
	u.survey()
	for _, c := range charts {
		c.declareSteps()
		c.link()
		c.associate()
	}
	for _, c := range charts {
		c.scope.POU.Body, c.scope.POU.Chart = c.translate(), nil
	}
	return nil
}

// unit is what the charts of one POU share.
type unit struct {
	pou     *syntax.POU
	dialect iec.Dialect
	vars    map[string]*syntax.VarDecl
	bodies  map[string]int // the place of each action among the POU's methods
	actions map[string]*action
	names   map[string]bool // of the steps
	members map[string]bool // each A.B that the POU mentions
}

type chart struct {
	*unit
	*syntax.Chart
	scope       compose.Scope
	pos         source.Pos
	steps       []*step
	byName      map[string]*step
	transitions []*transition
	controls    []*control // in the order in which the steps first name them
}

type step struct {
	*syntax.Step
	x syntax.Expr // the step is active
	// entered and left say what has become of the step in this scan.
	entered, left syntax.Expr
	in, out       []*transition
	clocks        []*clock
	time          syntax.Expr // Step.T, or nil if nothing reads it
	associations  []*association
}

// survey finds the actions that have bodies, and the members that are read.
func (u *unit) survey() {
	u.vars, u.bodies, u.members = compose.Declared(u.pou), map[string]int{}, map[string]bool{}
	for i, m := range u.pou.Methods {
		u.bodies[compose.Key(m.Name)] = i
	}
	note := func(x *syntax.Expr) { u.members[dotted(*x)] = true }
	for _, scope := range compose.Scopes(u.pou) {
		compose.InspectBody(scope.POU.Body, note)
		if c := scope.POU.Chart; c != nil {
			for _, t := range c.Transitions {
				compose.InspectBody(t.Setup, note)
				compose.Inspect(&t.Cond, note)
			}
		}
	}
}

// dotted returns the key of x if it has the form A.B, and otherwise "".
func dotted(x syntax.Expr) string {
	if m, ok := x.(*syntax.Member); ok {
		if name, ok := m.X.(*syntax.Name); ok {
			return compose.Key(name.Name + "." + m.Name)
		}
	}
	return ""
}

// declare adds a variable that the user can name to the POU.
func (c *chart) declare(pos source.Pos, name, typ string, init syntax.Expr) syntax.Expr {
	owner := c.scope.Owner
	owner.Vars = append(owner.Vars, &syntax.VarDecl{Pos: pos, Name: name, Type: &syntax.Type{Pos: pos, Name: typ}, Init: init})
	return compose.Name(pos, name)
}

func (c *chart) declareSteps() {
	c.byName = map[string]*step{}
	if len(c.Steps) > 0 && !slices.ContainsFunc(c.Steps, func(s *syntax.Step) bool { return s.Initial }) {
		panic(source.Errorf(c.Steps[0].Pos, "the chart has no initial step"))
	}
	for _, decl := range c.Steps {
		key, name := compose.Key(decl.Name), decl.Name
		if c.byName[key] != nil {
			panic(source.Errorf(decl.Pos, "there are two steps named %s", name))
		}
		if c.names[key] {
			if c.members[key+".X"] || c.members[key+".T"] {
				panic(source.Errorf(decl.Pos, "two charts of %s have a step named %s, so its flags are ambiguous", c.pou.Name, name))
			}
			name = c.scope.POU.Name + "_" + name
		}
		s := &step{Step: decl}
		s.x = c.declare(s.Pos, name+".X", "BOOL", compose.Bool(s.Pos, s.Initial && !c.dialect.CodesysSFC))
		if c.members[key+".T"] {
			s.time = c.declare(s.Pos, name+".T", "TIME", &syntax.Duration{Pos: s.Pos})
			c.stepClock(s, &syntax.Duration{Pos: s.Pos, Value: longestStep}).showsTime = true
		}
		s.entered = c.scope.Temp(s.Pos, name+"_entered", "BOOL")
		s.left = c.scope.Temp(s.Pos, name+"_left", "BOOL")
		c.steps, c.byName[key], c.names[key] = append(c.steps, s), s, true
	}
}

func (c *chart) step(pos source.Pos, name string) *step {
	s := c.byName[compose.Key(name)]
	if s == nil {
		var known []string
		for _, key := range slices.Sorted(maps.Keys(c.byName)) {
			known = append(known, c.byName[key].Name)
		}
		panic(source.Errorf(pos, "there is no step %s%s", name, source.Suggest(name, known)))
	}
	return s
}

func (c *chart) translate() []syntax.Stmt {
	switch {
	case len(c.steps) == 0:
		return nil
	case c.dialect.CodesysSFC:
		return c.actThenFire()
	}
	return c.fireThenAct()
}

func (c *chart) group(label string, body ...[]syntax.Stmt) []syntax.Stmt {
	all := slices.Concat(body...)
	if len(all) == 0 {
		return nil
	}
	return []syntax.Stmt{&syntax.Group{Pos: all[0].At(), Label: label, Body: all}}
}

// eachStep joins the statements that f gives for each step.
func (c *chart) eachStep(f func(*step) []syntax.Stmt) []syntax.Stmt {
	var body []syntax.Stmt
	for _, s := range c.steps {
		body = append(body, f(s)...)
	}
	return body
}

// run returns the statements that call the action name, if there is one, when cond holds.
func run(cond syntax.Expr, name string) []syntax.Stmt {
	if name == "" {
		return nil
	}
	return compose.When(cond, compose.Call(compose.Name(cond.At(), name)))
}

// ownActions runs the actions that belong to the steps themselves.
func (c *chart) ownActions() []syntax.Stmt {
	return c.group("step actions",
		c.eachStep(func(s *step) []syntax.Stmt { return run(s.left, s.Exit) }),
		c.eachStep(func(s *step) []syntax.Stmt { return run(s.entered, s.Entry) }),
		c.eachStep(func(s *step) []syntax.Stmt { return run(s.x, s.During) }))
}
