package plcopen

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// The attributes of a CODESYS step, by the start of their GUIDs.
const (
	entryAction = "a6b08bd8"
	stepAction  = "700a583f"
	exitAction  = "a2621e18"
	minimumTime = "cacf1a68"
)

// chartReader reads a drawn SFC.
type chartReader struct {
	*evaluator
	chart        syntax.Chart
	steps        map[*node]*syntax.Step
	transitionOf map[*node]*syntax.Transition
	// blocks are the statements that feed conditions in the dialect matiec,
	// where they run after the transitions are tested.
	blocks []syntax.Stmt
}

func (b *body) chart(code, settings *element) *syntax.Chart {
	c := &chartReader{evaluator: b.diagram(code).evaluator(), steps: map[*node]*syntax.Step{}, transitionOf: map[*node]*syntax.Transition{}}
	c.late = b.dialect.MatiecSFC
	for _, n := range c.ofKind("step") {
		c.readStep(n)
	}
	for _, n := range c.ofKind("actionBlock") {
		c.readActions(n)
	}
	c.readTransitions()
	for _, n := range c.nodes {
		if n.writes() || n.steers() || n.isBlock() && n.state != done {
			c.warnAt(n, "%s feeds no transition, and is not run", n.describe())
		}
	}
	if b.dialect.MatiecSFC {
		c.addBlockAction()
		c.orderDepthFirst()
	}
	if b.dialect.CodesysSFC {
		c.readFlags(settings)
	}
	return &c.chart
}

func (d *diagram) ofKind(kinds ...string) []*node {
	return d.filter(func(n *node) bool { return n.is(kinds...) })
}

func (c *chartReader) readStep(n *node) {
	step := &syntax.Step{Pos: n.pos(), Name: required(n.element, "name"), Initial: flag(n.element, "initialStep")}
	for _, a := range extension(n.element, "attributes").All("attribute") {
		switch guid, _, _ := strings.Cut(a.Attr("guid"), "-"); guid {
		case entryAction:
			step.Entry = c.ownAction(step.Pos, trimmed(a))
		case stepAction:
			step.During = c.ownAction(step.Pos, trimmed(a))
		case exitAction:
			step.Exit = c.ownAction(step.Pos, trimmed(a))
		case minimumTime:
			step.MinTime = parseExpr(c.text(a))
		}
	}
	c.steps[n], c.chart.Steps = step, append(c.chart.Steps, step)
}

func (c *chartReader) readActions(block *node) {
	steps := c.before(block, "step")
	if len(steps) == 0 {
		panic(unwired(block))
	}
	step := c.steps[steps[0]]
	for _, e := range block.All("action") {
		pos := within(e.Pos, "step "+step.Name+" of "+c.name)
		a := syntax.Association{Pos: pos, Qualifier: compose.Key(attr(e, "qualifier")), Duration: parseExpr(e.Attr("duration"), pos)}
		if reference := e.Child("reference"); reference != nil {
			a.Name = c.ownAction(pos, required(reference, "name"))
		} else if code := language(e.Child("inline")); code != nil {
			a.Name = c.addAction(pos, step.Name, func(b *body) []syntax.Stmt { return b.statements(code) })
		} else {
			panic(source.Errorf(pos, "the action has neither a name nor a body"))
		}
		step.Actions = append(step.Actions, a)
	}
}

// ownAction returns name or, if that is an action of another instance, such as
// Motor.Stop, the name of an action of this POU that calls it.
func (c *chartReader) ownAction(pos source.Pos, name string) string {
	key := compose.Key(name)
	if dot := strings.LastIndexByte(key, '.'); dot < 0 || !c.actionNames[key[dot+1:]] {
		return name
	}
	if c.callers[key] == "" {
		c.callers[key] = c.addAction(pos, name, func(*body) []syntax.Stmt { return []syntax.Stmt{compose.Call(parseExpr(name, pos))} })
	}
	return c.callers[key]
}

// addAction adds an action without a name of its own to the POU, and returns the name that it gets.
func (c *chartReader) addAction(pos source.Pos, hint string, translate func(*body) []syntax.Stmt) string {
	action := &syntax.POU{Pos: pos, Kind: syntax.Action, Name: hint + "#" + strconv.Itoa(len(c.pou.Methods)+1)}
	c.pou.Methods = append(c.pou.Methods, action)
	action.Body = translate(&body{unit: c.unit, scope: compose.Scope{POU: action, Owner: c.pou}, name: c.name})
	return action.Name
}

// before returns the steps or the transitions that come just before n, through
// any branches and connectors.
func (c *chartReader) before(n *node, kind string) []*node {
	var found []*node
	seen := map[*node]bool{n: true}
	for todo := []*node{n}; len(todo) > 0; todo = todo[1:] {
		for _, from := range c.above(todo[0]) {
			c.spend(from.Pos, 1)
			switch isBranch := strings.HasSuffix(from.Name, "vergence"); {
			case seen[from], from.is("jumpStep"): // CODESYS joins a branch that ends in a jump like any other
			case from.is(kind):
				found = append(found, from)
			case isBranch, from.is("connector", "continuation"):
				todo = append(todo, from)
			default:
				panic(source.Errorf(n.pos(), "%s must follow a %s, not %s", n.describe(), kind, from.describe()))
			}
			seen[from] = true
		}
	}
	return found
}

func (c *chartReader) above(n *node) []*node {
	if n.is("continuation") {
		return []*node{c.connector(n)}
	}
	var all []*node
	for _, point := range n.All("connectionPointIn") {
		for _, connection := range point.All("connection") {
			all = append(all, c.source(n, connection))
		}
	}
	return all
}

func (c *chartReader) readTransitions() {
	targets := map[*node][]string{}
	for _, n := range c.ofKind("step", "jumpStep") {
		name := attr(n.element, "name")
		if n.is("jumpStep") {
			name = required(n.element, "targetName")
		}
		for _, t := range c.before(n, "transition") {
			targets[t] = append(targets[t], name)
		}
	}
	// The branches of a selection are tried by priority, and then from the left.
	nodes := c.ofKind("transition")
	slices.SortStableFunc(nodes, func(a, b *node) int {
		return cmp.Or(cmp.Compare(number(a.element, "priority"), number(b.element, "priority")), cmp.Compare(a.x, b.x))
	})
	for _, n := range nodes {
		t := &syntax.Transition{Pos: n.pos(), To: targets[n]}
		for _, step := range c.before(n, "step") {
			t.From = append(t.From, c.steps[step].Name)
		}
		if len(t.From) == 0 || len(t.To) == 0 {
			panic(source.Errorf(t.Pos, "dangling connection: a transition needs a step before it and a step after it"))
		}
		t.Priority = parseExpr(n.Attr("priority"), t.Pos)
		c.readCondition(n, t)
		c.transitionOf[n], c.chart.Transitions = t, append(c.chart.Transitions, t)
	}
}

// addBlockAction runs the blocks that feed conditions in a stored action of the
// initial step, as Beremiz does.
func (c *chartReader) addBlockAction() {
	i := slices.IndexFunc(c.chart.Steps, func(s *syntax.Step) bool { return s.Initial })
	if len(c.blocks) == 0 || i < 0 {
		return
	}
	step, pos := c.chart.Steps[i], c.blocks[0].At()
	name := c.addAction(pos, "conditions", func(*body) []syntax.Stmt { return c.blocks })
	step.Actions = append(step.Actions, syntax.Association{Pos: pos, Name: name, Qualifier: "S"})
}

// orderDepthFirst puts the steps, and the actions of the POU, in the order in
// which a search from the initial step meets them, as Beremiz does.
func (c *chartReader) orderDepthFirst() {
	steps, next := map[string]*syntax.Step{}, map[string][]string{}
	var todo []string
	for _, s := range c.chart.Steps {
		steps[compose.Key(s.Name)] = s
		if s.Initial {
			todo = append(todo, s.Name)
		}
	}
	for _, t := range c.inOrderOfDiscovery() {
		for _, from := range t.From {
			next[compose.Key(from)] = append(next[compose.Key(from)], t.To...)
		}
	}
	stepRank, actionRank := map[*syntax.Step]int{}, map[string]int{}
	for slices.Reverse(todo); len(todo) > 0; {
		key := compose.Key(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		if s := steps[key]; s != nil && stepRank[s] == 0 {
			stepRank[s] = len(stepRank) + 1
			for _, a := range s.Actions {
				actionRank[compose.Key(a.Name)] = cmp.Or(actionRank[compose.Key(a.Name)], len(actionRank)+1)
			}
			slices.Reverse(next[key])
			todo = append(todo, next[key]...)
		}
	}
	slices.SortStableFunc(c.chart.Steps, func(a, b *syntax.Step) int { return cmp.Compare(stepRank[a], stepRank[b]) })
	slices.SortStableFunc(c.pou.Methods, func(a, b *syntax.POU) int {
		return cmp.Compare(actionRank[compose.Key(a.Name)], actionRank[compose.Key(b.Name)])
	})
}

// inOrderOfDiscovery returns the transitions in the order in which Beremiz comes
// upon them: that of the file, but each step brings in the transitions before it.
func (c *chartReader) inOrderOfDiscovery() []*syntax.Transition {
	var order []*syntax.Transition
	seen := map[*node]bool{}
	var visit func(n *node)
	visit = func(n *node) {
		if seen[n] {
			return
		}
		seen[n] = true
		kind := "step"
		if n.is("step", "jumpStep") {
			kind = "transition"
		}
		for _, from := range c.before(n, kind) {
			visit(from)
		}
		if t := c.transitionOf[n]; t != nil {
			order = append(order, t)
		}
	}
	for _, n := range c.ofKind("step", "jumpStep", "transition", "actionBlock") {
		visit(n)
	}
	return order
}

// readFlags finds the flags that steer a CODESYS chart.
func (c *chartReader) readFlags(settings *element) {
	defaults := settings == nil || trimmed(settings.Child("UseDefaults")) == "true"
	use := func(name string) syntax.Expr {
		e, key, pos := settings.Child("Flags", name), compose.Key("SFC"+name), c.scope.POU.Pos
		switch {
		case defaults && c.vars[key] == nil, !defaults && !flag(e, "Use"):
			return nil
		case c.vars[key] == nil && flag(e, "Declare"):
			c.vars[key] = &syntax.VarDecl{Pos: pos, Name: "SFC" + name, Type: &syntax.Type{Pos: pos, Name: "BOOL"}, Init: compose.Bool(pos, false)}
			c.pou.Vars = append(c.pou.Vars, c.vars[key])
		}
		return compose.Name(pos, "SFC"+name)
	}
	c.chart.Init, c.chart.Reset, c.chart.Pause = use("Init"), use("Reset"), use("Pause")
	if use("Tip") != nil || use("TipMode") != nil {
		panic(source.Errorf(within(c.scope.POU.Pos, c.name), "the flags SFCTip and SFCTipMode are not supported"))
	}
	for _, name := range []string{"Error", "Trans"} {
		if x := use(name); x != nil {
			c.chart.Free = append(c.chart.Free, &syntax.Unmodelled{Pos: x.At(), What: "SFC" + name, Targets: []syntax.Expr{x}})
		}
	}
}
