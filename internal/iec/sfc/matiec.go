package sfc

import (
	"cmp"
	"slices"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
)

// orders is what the steps ask of an action in one scan of matiec's.
type orders struct {
	on         syntax.Expr // the action's variable, if it is one
	set, reset syntax.Expr
}

// matiecActions applies the qualifiers step by step, each overwriting the last,
// and runs the actions in the order of their declarations.
func (c *chart) matiecActions() []syntax.Stmt {
	asked := map[*control]orders{}
	var expire, store, bodies []syntax.Stmt
	for _, k := range c.controls {
		o := orders{k.variable, c.scope.Temp(k.pos, k.name+"_set", "BOOL"), c.scope.Temp(k.pos, k.name+"_reset", "BOOL")}
		if k.variable == nil {
			o.on = c.scope.Temp(k.pos, k.name+"_on", "BOOL")
		}
		asked[k] = o
		expire, store = append(expire, o.expire(k)...), append(store, o.store(k)...)
	}
	apply := c.eachStep(func(s *step) []syntax.Stmt {
		var body []syntax.Stmt
		for _, a := range s.associations {
			body = append(body, asked[a.control].apply(a)...)
		}
		return c.group("qualifiers of step "+s.Name, body)
	})
	controls := slices.Clone(c.controls)
	slices.SortStableFunc(controls, func(a, b *control) int {
		return cmp.Compare(c.bodies[compose.Key(a.name)], c.bodies[compose.Key(b.name)])
	})
	for _, k := range controls {
		if k.variable == nil {
			bodies = append(bodies, c.group("action "+k.name, run(asked[k].on, k.name))...)
		}
	}
	return slices.Concat(c.group("stored times", expire), apply, c.group("stored actions", store), bodies)
}

// ending returns the order that a stored time gives when it runs out. The same
// order cancels it.
func (o orders) ending(a *association) syntax.Expr {
	if a.Qualifier == "SL" {
		return o.reset
	}
	return o.set
}

// expire acts on the stored times that have run out.
func (o orders) expire(k *control) []syntax.Stmt {
	var body []syntax.Stmt
	for _, a := range k.associations {
		if a.latch != nil {
			body = append(body, a.clock.call(a.latch))
			body = append(body, compose.When(compose.Member(a.clock.timer, "Q"), compose.SetTo(o.ending(a), true))...)
		}
	}
	return body
}

func (o orders) apply(a *association) []syntax.Stmt {
	s := a.step
	// drive writes value, but only in the scans in which cond holds.
	drive := func(value syntax.Expr, cond ...syntax.Expr) []syntax.Stmt {
		return compose.When(compose.Any(a.Pos, cond...), compose.Set(o.on, value))
	}
	switch a.Qualifier {
	case "N":
		return drive(s.x, s.x, s.left)
	case "S":
		return compose.When(s.x, compose.SetTo(o.set, true))
	case "R":
		return compose.When(s.x, compose.SetTo(o.reset, true))
	case "P", "P1":
		return []syntax.Stmt{compose.Set(o.on, s.entered)}
	case "P0":
		return []syntax.Stmt{compose.Set(o.on, s.left)}
	case "L":
		return drive(a.timed(s.x), s.x, s.left)
	case "D":
		return drive(s.x, a.timed(s.x), s.left)
	}
	// A stored time of zero never runs out.
	positive := compose.Binary(a.Duration, syntax.Gt, &syntax.Duration{Pos: a.Pos})
	start := []syntax.Stmt{a.clock.stop(), compose.Set(a.latch, positive)}
	switch a.Qualifier {
	case "SL":
		start = append(start, compose.SetTo(o.set, true))
	case "DS":
		return append(compose.When(s.entered, start...), compose.When(s.left, compose.SetTo(a.latch, false))...)
	}
	return compose.When(s.entered, start...)
}

// store carries out the orders to set and to reset.
func (o orders) store(k *control) []syntax.Stmt {
	var body []syntax.Stmt
	for _, a := range k.associations {
		if a.latch != nil {
			body = append(body, compose.When(o.ending(a), compose.SetTo(a.latch, false))...)
			body = append(body, a.clock.call(a.latch))
		}
	}
	target := cmp.Or(k.variable, k.stored)
	if target == nil {
		return body
	}
	body = slices.Concat(body, compose.When(o.set, compose.SetTo(target, true)), compose.When(o.reset, compose.SetTo(target, false)))
	if k.variable == nil {
		body = append(body, compose.Set(o.on, compose.Any(k.pos, o.on, k.stored)))
	}
	return body
}
