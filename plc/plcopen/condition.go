package plcopen

import (
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/il"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// readCondition gives t the condition of the transition n: wired, written in
// place, or the name of one of the POU's transitions.
func (c *chartReader) readCondition(n *node, t *syntax.Transition) {
	condition := n.Child("condition")
	switch inline := language(condition.Child("inline")); {
	case len(n.inputs) > 0 && n.inputs[0].vertex != nil:
		t.Cond = c.drawnCondition(c.evaluator, n, t)
	case condition.Child("reference") != nil:
		t.Cond = compose.Name(t.Pos, required(condition.Child("reference"), "name"))
	case inline != nil:
		t.Cond = c.conditionBody(inline, attr(condition.Child("inline"), "name"), t)
	}
	if t.Cond == nil {
		panic(source.Errorf(t.Pos, "the transition has no condition"))
	}
	c.expandTransitions(t)
	t.Cond = negate(t.Cond, flag(condition, "negated"))
}

// expandTransitions replaces the names of transitions in a condition with their bodies.
func (c *chartReader) expandTransitions(t *syntax.Transition) {
	var places []*syntax.Expr
	compose.Inspect(&t.Cond, func(x *syntax.Expr) {
		if name, ok := (*x).(*syntax.Name); ok && c.transitions[compose.Key(name.Name)] != nil {
			places = append(places, x)
		}
	})
	for _, x := range places {
		named := c.transitions[compose.Key((*x).(*syntax.Name).Name)]
		code := language(named.Child("body"))
		if code != nil {
			*x = c.conditionBody(code, attr(named, "name"), t)
		}
		if code == nil || *x == nil {
			panic(source.Errorf(within(named.Pos, c.name), "the transition %s has no condition", attr(named, "name")))
		}
	}
}

// conditionBody returns the value of the body of the transition name, or nil. It
// adds what must run before that to t.
func (c *chartReader) conditionBody(code *element, name string, t *syntax.Transition) syntax.Expr {
	c.spendOn(code)
	switch code.Name {
	case "ST":
		return c.writtenCondition(code, name, t)
	case "IL":
		setup, result, err := il.Condition(c.scope, c.instructions(code))
		check(err)
		t.Setup = append(t.Setup, setup...)
		return result
	}
	d := c.body.diagram(code)
	if !c.late {
		return c.resultOf(d.translate(), name, t)
	}
	for _, n := range d.filter((*node).writes) {
		if strings.EqualFold(trimmed(n.operandElement()), name) {
			e := d.evaluator()
			if e.late = true; n.inputs[0].vertex == nil {
				panic(unwired(n))
			}
			return negate(c.drawnCondition(e, n, t), flag(n.element, "negated"))
		}
	}
	return nil
}

// spendOn counts the reading of code, which happens once for each use of a named transition.
func (c *chartReader) spendOn(code *element) {
	const bytesPerStep = 8
	c.spend(code.Pos, 1+len(code.Text)/bytesPerStep)
	for _, e := range code.Children {
		c.spendOn(e)
	}
}

// writtenCondition reads ST of the forms "a", "a;", ":= a;" and "Name := a;".
func (c *chartReader) writtenCondition(code *element, name string, t *syntax.Transition) syntax.Expr {
	s, pos := c.text(code)
	if strings.TrimSpace(s) == "" {
		return nil
	}
	x, err := syntax.ParseExpr(s, pos)
	if err == nil {
		return x
	}
	for _, start := range []string{"a := ", "a "} {
		at := pos
		at.Column -= len(start)
		if stmts, _ := syntax.ParseStmts(start+s+"\n;", at); len(stmts) == 1 {
			if assign, ok := stmts[0].(*syntax.Assign); ok && assign.Target.At() == at {
				return assign.Value
			}
		}
	}
	if name == "" || !strings.Contains(s, ":=") {
		panic(err)
	}
	return c.resultOf(must(syntax.ParseStmts(s+"\n;", pos)), name, t)
}

// resultOf runs body before t is tested, and returns what it assigns to name, or nil.
func (c *chartReader) resultOf(body []syntax.Stmt, name string, t *syntax.Transition) syntax.Expr {
	var result syntax.Expr
	compose.InspectBody(body, func(x *syntax.Expr) {
		if use, ok := (*x).(*syntax.Name); ok && strings.EqualFold(use.Name, name) {
			if result == nil {
				result = c.scope.Memory(t.Pos, name, "BOOL", nil)
			}
			*x = result
		}
	})
	t.Setup = append(t.Setup, body...)
	return result
}

// drawnCondition returns the signal at the input of n.
func (c *chartReader) drawnCondition(e *evaluator, n *node, t *syntax.Transition) syntax.Expr {
	e.begin(n)
	e.prepare(n.inputs[0].vertex)
	cond := e.value(n.inputs[0].vertex)
	e.storePending()
	if len(e.stmts) > 0 {
		group := &syntax.Group{Pos: t.Pos, Label: "condition after " + t.From[0], Graphic: true, Body: e.stmts}
		if e.stmts = nil; e.late {
			c.blocks = append(c.blocks, group)
		} else {
			t.Setup = append(t.Setup, group)
		}
	}
	return cond
}
