package loop

import (
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/bdd"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/ta"
)

const (
	// choicesPerStep is the bits of an outcome that one step picks.
	choicesPerStep = 4
	// maxBands is the most edges on which one step reads several timers.
	maxBands = 27
	// maxInline is the most tests in a diagram that is not made a function.
	maxInline = 8
)

// way is one way to take a step of a scan.
type way struct {
	guard   *ta.Expr
	updates []*ta.Expr
	// fixes gives the values that variables of the scan have from then on.
	fixes []fix
}

type fix struct {
	variable int
	value    bool
}

func (w way) and(o way) way {
	return way{all(w.guard, o.guard), slices.Concat(w.updates, o.updates), slices.Concat(w.fixes, o.fixes)}
}

func all(conditions ...*ta.Expr) *ta.Expr {
	return ta.Fold(ta.And, slices.DeleteFunc(conditions, func(e *ta.Expr) bool { return e == nil })...)
}

func number(n int) *ta.Expr { return ta.Int(int32(n)) }

func is(cell int, rel ta.Op, value int) *ta.Expr { return ta.Apply(rel, ta.Read(cell), number(value)) }

func do(e *ta.Expr) *ta.Stmt { return &ta.Stmt{Kind: ta.Do, Expr: e} }

func when(cond *ta.Expr, body ...*ta.Stmt) *ta.Stmt {
	return &ta.Stmt{Kind: ta.If, Expr: cond, Body: body}
}

// code is a scan in the terms of a network.
type code struct {
	*scan
	tick    time.Duration
	gap     int   // the clock since the last scan
	clocks  []int // of the timers
	scanned int   // the cell that is set by the first scan
	// steps read the timers and pick the outcome, which commit then stores.
	steps  [][]way
	commit *ta.Expr
	// calm is true if a scan can change nothing. park clears the clocks whose values
	// do not matter, so that they split no zones.
	calm, park *ta.Expr

	diagrams map[bdd.Node]diagram
}

// diagram is a decision diagram as an expression with so many tests.
type diagram struct {
	expr *ta.Expr
	size int
}

func newCode(s *scan, tick time.Duration) *code {
	c := &code{scan: s, tick: tick, scanned: s.cell("scanned", 1, 0), diagrams: map[bdd.Node]diagram{}}
	c.gap = addClock(s.net, s.Name+"#gap")
	for i := range s.timers {
		c.clocks = append(c.clocks, addClock(s.net, fmt.Sprintf("%s#timer%d", s.Name, i)))
		c.addBands(i)
	}
	c.addChoices()
	c.calm, c.park = c.expr(s.m.Exists(s.still, s.free)).expr, c.parking()
	c.commit = c.committing()
	return c
}

func addClock(n *ta.Network, name string) int {
	n.Clocks = append(n.Clocks, ta.Clock{Name: name, Owner: ta.Global})
	return len(n.Clocks) - 1
}

// expr returns f as nested tests. Large parts become functions, so that they are
// shared as they are in f.
func (c *code) expr(f bdd.Node) diagram {
	if f == bdd.False || f == bdd.True {
		return diagram{expr: number(int(f))}
	}
	d, ok := c.diagrams[f]
	if !ok {
		v, low, high := c.m.Branch(f)
		no, yes := c.expr(low), c.expr(high)
		d = diagram{ta.Apply(ta.Cond, c.tests[v], yes.expr, no.expr), 1 + yes.size + no.size}
		if d.size > maxInline {
			d = diagram{&ta.Expr{Op: ta.Call, Func: &ta.Func{
				Name: fmt.Sprintf("%s#test%d", c.Name, f), Max: 1, Body: []*ta.Stmt{{Kind: ta.Return, Expr: d.expr}},
			}}, 1}
		}
		c.diagrams[c.m.Keep(f)] = d
	}
	return d
}

// reached returns the condition that a timer's atom is true, or that it is false.
func (c *code) reached(timer int, a circuit.Atom, truth bool) *ta.Expr {
	rel := ta.Ge
	switch {
	case truth && a.Strict:
		rel = ta.Gt
	case a.Strict:
		rel = ta.Le
	case !truth:
		rel = ta.Lt
	}
	return ta.Compare(c.clocks[timer], rel, ticks(a.Bound, c.tick))
}

// waiting returns the condition that a timer runs and has an atom still to reach.
func (c *code) waiting(timer int) *ta.Expr {
	t := c.timers[timer]
	return all(is(t.band, ta.Gt, 0), is(t.band, ta.Le, len(t.atoms)))
}

// addBands makes the steps read a timer.
func (c *code) addBands(i int) {
	t, atoms := c.timers[i], c.model.Clocks[i].Atoms
	ways := []way{{guard: ta.Apply(ta.Not, c.waiting(i))}}
	for seen := range len(atoms) + 1 {
		w := way{guard: c.waiting(i), updates: []*ta.Expr{ta.Write(t.band, number(seen+1))}}
		if seen > 0 {
			w.guard = all(w.guard, c.reached(i, atoms[seen-1], true))
		}
		if seen < len(atoms) {
			w.guard = all(w.guard, c.reached(i, atoms[seen], false))
		}
		for j, v := range t.atoms {
			if v >= 0 {
				w.fixes = append(w.fixes, fix{v, j < seen})
			}
		}
		ways = append(ways, w)
	}
	last := len(c.steps) - 1
	if last < 0 || len(c.steps[last])*len(ways) > maxBands {
		c.steps = append(c.steps, ways)
		return
	}
	var product []way
	for _, a := range c.steps[last] {
		product = append(product, mapped(ways, a.and)...)
	}
	c.steps[last] = product
}

// addChoices adds the steps that pick an outcome, a few bits at a time. A way is
// open only if some inputs give an outcome that begins so.
func (c *code) addChoices() {
	var steps [][]way
	possible := c.m.Exists(c.relation, c.free)
	for _, group := range slices.Backward(slices.Collect(slices.Chunk(c.choices, choicesPerStep))) {
		variables, values := mapped(group, func(ch choice) int { return ch.variable }), make([]bool, len(c.tests))
		var ways []way
		for pattern := range 1 << len(group) {
			var w way
			for k, ch := range group {
				values[ch.variable] = pattern>>k&1 == 1
				w.updates = append(w.updates, ta.Write(ch.cell, number(pattern>>k&1)))
				w.fixes = append(w.fixes, fix{ch.variable, values[ch.variable]})
			}
			if open := c.m.Cofactor(possible, c.m.Cube(variables, values)); open != bdd.False {
				w.guard = c.expr(open).expr
				ways = append(ways, w)
			}
		}
		steps, possible = append(steps, ways), c.m.Exists(possible, c.m.Cube(variables, nil))
	}
	slices.Reverse(steps)
	c.steps = append(c.steps, steps...)
}

func (c *code) procedure(name string, body []*ta.Stmt) *ta.Expr {
	return &ta.Expr{Op: ta.Call, Func: &ta.Func{Name: c.Name + "#" + name, Void: true, Body: body}}
}

func (c *code) parking() *ta.Expr {
	var body []*ta.Stmt
	for i, clock := range c.clocks {
		body = append(body, when(ta.Apply(ta.Not, c.waiting(i)), do(ta.Reset(clock, number(0)))))
	}
	return c.procedure("park", body)
}

// committing returns the update that ends a scan. It works out every value before
// it stores any.
func (c *code) committing() *ta.Expr {
	var compute, store []*ta.Stmt
	hold := func(value *ta.Expr, least, greatest int32) *ta.Expr {
		cell := c.cell("next", 0, 0)
		held := &c.net.Cells[cell]
		held.Storage, held.Min, held.Max = ta.Local, least, greatest
		compute = append(compute, do(ta.Write(cell, value)))
		return ta.Read(cell)
	}
	for _, st := range c.stores {
		value, least, greatest := number(0), int32(0), int32(0)
		for k, bit := range st.bits {
			weight := int32(1) << k
			if st.signed && k == len(st.bits)-1 {
				weight = -1 << k
			}
			value = ta.Fold(ta.Add, value, ta.Fold(ta.Mul, c.expr(bit).expr, ta.Int(weight)))
			least, greatest = least+min(weight, 0), greatest+max(weight, 0)
		}
		store = append(store, do(ta.Write(st.cell, hold(value, least, greatest))))
	}
	for i, t := range c.timers {
		restart, live := hold(c.expr(t.restart).expr, 0, 1), hold(c.expr(t.live).expr, 0, 1)
		store = append(store,
			when(restart, do(ta.Write(t.band, number(1))), do(ta.Reset(c.clocks[i], number(0)))),
			when(ta.Apply(ta.Not, live), do(ta.Write(t.band, number(0)))))
	}
	for _, ch := range c.choices {
		store = append(store, do(ta.Write(ch.cell, number(0))))
	}
	return c.procedure("scan", slices.Concat(compute, store, []*ta.Stmt{do(c.park), do(ta.Write(c.scanned, number(1)))}))
}
