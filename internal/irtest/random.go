// Package irtest makes seeded random PLC programs and queries, and decides them by
// brute force on the simulator, for tests to hold the engines to.
package irtest

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// Unit divides every preset, deadline and cycle of a Case.
const Unit = time.Millisecond

// Timing is a kind of cycle.
type Timing uint8

// The kinds of cycle.
const (
	Fixed Timing = iota
	Range
	Any
)

// Timings lists the kinds of cycle.
var Timings = []Timing{Fixed, Range, Any}

// String names the kind.
func (t Timing) String() string { return [...]string{"fixed", "range", "any"}[t] }

// Options shapes a random case. With the zero value most cases are small enough
// for Decide.
type Options struct {
	Timing Timing
	// Timers is the most timers, and Longest the longest preset in Units. Zero
	// chooses by Timing.
	Timers, Longest int
	// Count is how far an integer counts beyond a few steps.
	Count int
	// Plain leaves out integers, ET, variable presets, timers that count scans,
	// conditional and double calls, and assumptions.
	Plain bool
}

// Case is a program, how it runs, and queries on it.
type Case struct {
	Program *ir.Program // its Cycle is Cycle
	Cycle   ir.Cycle
	Assume  *ir.Expr // on inputs alone, and satisfiable; may be nil
	// Queries has one or more of each kind but Sup and Inf.
	Queries []*ir.Query
}

type generator struct {
	*rand.Rand
	Options
	p                *ir.Program
	switches, coils  []*ir.Var // boolean inputs, and boolean memory
	numbers, presets []*ir.Var
	level            *ir.Var // an integer input, or nil
}

// Random returns the case of a seed.
func Random(seed uint64, o Options) *Case {
	if o.Timers == 0 {
		o.Timers = [...]int{3, 2, 2}[o.Timing]
	}
	if o.Longest == 0 {
		o.Longest = [...]int{16, 8, 3}[o.Timing]
	}
	g := &generator{Rand: rand.New(rand.NewPCG(seed, uint64(o.Timing))), Options: o}
	g.p = &ir.Program{Name: fmt.Sprint("Random", seed), Cycle: g.cycle()}
	g.declare()
	g.body()
	c := &Case{Program: g.p, Cycle: g.p.Cycle, Queries: g.queries()}
	if len(g.switches) > 1 && g.rarely(4) {
		c.Assume = ir.AnyOf(g.maybeNot(ir.Read(g.switches[0])), g.maybeNot(ir.Read(g.switches[1])))
	}
	return c
}

func pick[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

// rarely is oneIn for what a plain program does not have.
func (g *generator) rarely(n int) bool { return !g.Plain && g.oneIn(n) }

func (g *generator) cycle() ir.Cycle {
	least := time.Duration(1+g.IntN(3)) * Unit
	switch g.Timing {
	case Fixed:
		return ir.Cycle{Min: least, Max: least}
	case Range:
		return ir.Cycle{Min: least, Max: least + time.Duration(1+g.IntN(4)/3)*Unit}
	}
	return ir.Cycle{}
}

func (g *generator) variable(name string, t *ir.Type, class ir.Class) *ir.Var {
	v := &ir.Var{Name: name, Type: t, Class: class}
	g.p.Vars = append(g.p.Vars, v)
	return v
}

func (g *generator) declare() {
	for i := range (g.IntN(7) + 1) / 2 {
		g.switches = append(g.switches, g.variable(fmt.Sprint("In", i), ir.Bool, ir.Input))
	}
	for i := range 2 + g.IntN(3) {
		v := g.variable(fmt.Sprint("Out", i), ir.Bool, ir.Output)
		v.Init, v.HasInit = ir.Truth(g.oneIn(5)), true
		g.coils = append(g.coils, v)
	}
	if g.rarely(3) {
		v := g.variable("Step", pick(g, []*ir.Type{ir.SInt, ir.Int, ir.UDInt}), ir.Memory)
		v.HasInit, g.numbers = true, append(g.numbers, v)
	}
	if len(g.switches) < 3 && g.rarely(6) {
		level := *ir.Int
		level.Name, level.Ranged, level.Min, level.Max = "Levels", true, 0, 2
		g.level = g.variable("Level", &level, ir.Input)
	}
	if g.rarely(5) {
		v := g.variable("Preset", ir.Time, ir.Memory)
		v.Init, v.HasInit, g.presets = g.duration().Value, true, append(g.presets, v)
	}
	for i := range 1 + g.IntN(g.Timers) {
		if t := g.p.NewTimer(fmt.Sprint("Timer", i), ir.TimerKind(g.IntN(3))); g.rarely(16) {
			t.Tick = 2 * Unit
		}
	}
}

func (g *generator) body() {
	var body []*ir.Stmt
	for _, t := range g.p.Timers {
		body = append(body, g.calls(t)...)
	}
	for _, v := range g.coils {
		body = append(body, g.rung(v))
	}
	for _, v := range g.numbers {
		body = append(body, g.count(v), ir.When(g.condition(1), ir.Set(v, g.small(v.Type))))
	}
	for _, v := range g.presets {
		body = append(body, ir.When(g.condition(1), ir.Set(v, g.duration())))
	}
	g.Shuffle(len(body), func(i, j int) { body[i], body[j] = body[j], body[i] })
	g.p.Body = body
}

func group(body ...*ir.Stmt) *ir.Stmt { return &ir.Stmt{Kind: ir.Group, Body: body} }

func (g *generator) calls(t *ir.Timer) []*ir.Stmt {
	preset := g.duration()
	if len(g.presets) > 0 && g.oneIn(2) {
		preset = ir.Read(pick(g, g.presets))
	}
	call := func(in *ir.Expr) *ir.Stmt { return &ir.Stmt{Kind: ir.Call, Timer: t, Expr: in, Preset: preset} }
	in := g.condition(g.IntN(3))
	switch {
	case g.oneIn(10):
		in = ir.True
	case g.oneIn(10):
		in = not(ir.Read(t.Q))
	}
	switch {
	case g.rarely(8):
		return []*ir.Stmt{ir.When(g.condition(0), call(in))}
	case g.rarely(10):
		return []*ir.Stmt{call(in), call(g.condition(1))}
	case g.rarely(10):
		return []*ir.Stmt{group(ir.When(g.condition(1), call(ir.False)), call(in))}
	}
	return []*ir.Stmt{call(in)}
}

func (g *generator) rung(v *ir.Var) *ir.Stmt {
	self := ir.Read(v)
	switch g.IntN(8) {
	case 0: // seal-in
		return ir.Set(v, ir.All(ir.AnyOf(self, g.condition(1)), g.condition(0)))
	case 1:
		return ir.When(g.condition(1), ir.Set(v, ir.Literal(ir.Bool, 1-v.Init)))
	case 2: // toggle
		return ir.Set(v, ir.Apply(ir.Xor, self, pick(g, []*ir.Expr{ir.True, g.condition(0)})))
	case 3: // rising edge
		before, now := g.variable(v.Name+"Before", ir.Bool, ir.Memory), g.variable(v.Name+"Now", ir.Bool, ir.Temp)
		return group(ir.Set(now, g.condition(0)), ir.Set(v, ir.All(ir.Read(now), not(ir.Read(before)))), ir.Set(before, ir.Read(now)))
	case 4:
		return &ir.Stmt{Kind: ir.If, Expr: g.condition(0), Body: []*ir.Stmt{ir.Set(v, g.condition(1))}, Else: []*ir.Stmt{ir.Set(v, g.condition(0))}}
	}
	return ir.Set(v, g.condition(2))
}

// count returns a statement that counts in v, which stays small.
func (g *generator) count(v *ir.Var) *ir.Stmt {
	next, top := ir.Apply(ir.Add, ir.Read(v), ir.Literal(v.Type, 1)), ir.Literal(v.Type, v.Type.Wrap(ir.Value(2+g.IntN(3+g.Count))))
	when := pick(g, []*ir.Expr{ir.True, g.condition(0), g.condition(1)})
	if g.oneIn(2) {
		return ir.When(when, ir.Set(v, ir.Apply(ir.Mod, next, top)))
	}
	return ir.When(ir.All(when, ir.Apply(ir.Lt, ir.Read(v), top)), ir.Set(v, next))
}

func (g *generator) small(t *ir.Type) *ir.Expr {
	return ir.Literal(t, t.Wrap(ir.Value(g.IntN(4+g.Count))))
}

func (g *generator) duration() *ir.Expr {
	return ir.Literal(ir.Time, ir.Value(time.Duration(max(g.IntN(g.Longest+1), g.IntN(g.Longest+1)))*Unit))
}

func not(e *ir.Expr) *ir.Expr { return ir.Apply(ir.Not, e) }

func (g *generator) maybeNot(e *ir.Expr) *ir.Expr {
	if g.oneIn(3) {
		return not(e)
	}
	return e
}

// condition returns a boolean expression of at most the given depth.
func (g *generator) condition(depth int) *ir.Expr {
	if depth == 0 || g.oneIn(4) {
		return g.maybeNot(g.contact())
	}
	op := pick(g, []ir.Op{ir.And, ir.And, ir.And, ir.Or, ir.Or, ir.Xor})
	return ir.Apply(op, g.condition(depth-1), g.condition(depth-1))
}

func (g *generator) contact() *ir.Expr {
	comparison := ir.Eq + ir.Op(g.IntN(6))
	switch {
	case len(g.numbers) > 0 && g.oneIn(5):
		v := pick(g, g.numbers)
		return ir.Apply(comparison, ir.Read(v), g.small(v.Type))
	case g.level != nil && g.oneIn(5):
		return ir.Apply(comparison, ir.Read(g.level), g.small(g.level.Type))
	case g.rarely(14):
		return ir.Apply(comparison, ir.Read(pick(g, g.p.Timers).ET), g.duration())
	case len(g.switches) > 0 && g.oneIn(3):
		return ir.Read(pick(g, g.switches))
	case g.oneIn(2):
		return ir.Read(pick(g, g.p.Timers).Q)
	}
	return ir.Read(pick(g, g.coils))
}

func (g *generator) queries() []*ir.Query {
	rare := func() *ir.Expr { return ir.All(g.condition(0), g.condition(0), g.condition(1)) }
	queries := []*ir.Query{
		{Kind: ir.Possibly, P: rare()},
		{Kind: ir.Always, P: not(rare())},
		{Kind: ir.PossiblyStays, P: not(ir.All(g.condition(0), g.condition(1)))},
		{Kind: ir.Eventually, P: g.condition(1)},
	}
	for _, kind := range []ir.QueryKind{ir.LeadsTo, ir.LeadsToWithin, ir.LeadsToWithin} {
		q := &ir.Query{Kind: kind, P: g.condition(1), Q: g.condition(1)}
		if q.Premise = q.P; g.oneIn(2) {
			q.Q = ir.AnyOf(q.Q, not(q.P))
		}
		if kind == ir.LeadsToWithin {
			q.Within = time.Duration(g.duration().Value) + time.Duration(g.IntN(3))*Unit
		}
		queries = append(queries, q)
	}
	for _, q := range queries {
		q.Text = queryText(q)
		q.Name = q.Text
	}
	return queries
}
