package compile

import (
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// clock is the time since a timer started. Statements use its three variables.
type clock struct {
	running *ir.Var
	fresh   *ir.Var // it was started in this scan
	age     *ir.Var // leaf, or 0 once it is fresh

	name    string
	pos     source.Pos
	tick    time.Duration
	presets []*term // no age beyond the greatest of these matters

	leaf, wasRunning *term
	live, restart    *term // after the scan
}

func (x *executor) newClock(name string, running *ir.Var) *clock {
	c := &clock{name: name, running: running, fresh: x.hidden(ir.Bool, ir.Temp), age: x.hidden(ir.Time, ir.Temp)}
	x.ages[c.age] = c
	return c
}

func (c *clock) start() []*ir.Stmt {
	return []*ir.Stmt{ir.Set(c.running, ir.True), ir.Set(c.fresh, ir.True), ir.Set(c.age, noTime)}
}

func (x *executor) finishClock(c *clock) {
	c.live = x.get(c.running)
	c.restart = x.junction(ir.And, c.live, x.get(c.fresh))
	if c.wasRunning = x.before[c.running]; c.wasRunning == nil {
		c.wasRunning = x.initial(c.running)
		x.before[c.running] = c.wasRunning
	}
}

// timer is the statements of a call, which read the variables in and preset.
type timer struct {
	*clock
	// done is what a timer remembers beside running: that it has run out, or
	// for a TOF that IN was true at the call before.
	done       *ir.Var
	in, preset *ir.Var
	body       []*ir.Stmt
}

var noTime = ir.Literal(ir.Time, 0)

func (x *executor) newTimer(of *ir.Timer) *timer {
	running, done := x.hidden(ir.Bool, ir.Memory), x.hidden(ir.Bool, ir.Memory)
	switch of.Kind {
	case ir.TON:
		done = of.Q
	case ir.TP:
		running = of.Q
	}
	t := &timer{clock: x.newClock(of.Name, running), done: done, in: x.hidden(ir.Bool, ir.Temp), preset: x.hidden(ir.Time, ir.Temp)}
	t.pos, t.tick = of.Pos, of.Tick
	t.body = t.statements(of)
	return t
}

func (t *timer) statements(of *ir.Timer) []*ir.Stmt {
	in, running, done := ir.Read(t.in), ir.Read(t.running), ir.Read(t.done)
	not := func(e *ir.Expr) *ir.Expr { return ir.Apply(ir.Not, e) }
	either := func(cond *ir.Expr, body []*ir.Stmt, otherwise ...*ir.Stmt) *ir.Stmt {
		return &ir.Stmt{Kind: ir.If, Expr: cond, Body: body, Else: otherwise}
	}
	age, preset := ir.Read(t.age), ir.Read(t.preset)
	expire := []*ir.Stmt{ir.Set(t.running, ir.False), ir.Set(of.ET, preset)}
	if of.Kind != ir.TOF {
		expire = append(expire, ir.Set(t.done, ir.True))
	}
	advance := []*ir.Stmt{either(ir.All(not(ir.Read(t.fresh)), ir.Apply(ir.Ge, age, preset)), expire,
		ir.Set(of.ET, &ir.Expr{Op: opBelow, Type: ir.Time, Args: []*ir.Expr{age, preset}}))}
	start := append(t.start(), ir.Set(of.ET, noTime))
	idle := []*ir.Stmt{ir.Set(t.running, ir.False), ir.Set(t.done, ir.False), ir.Set(of.ET, noTime)}
	switch of.Kind {
	case ir.TON:
		return []*ir.Stmt{either(not(in), idle, either(running, advance, ir.When(not(done), start...)))}
	case ir.TOF:
		return []*ir.Stmt{
			either(in, idle, either(done, start, ir.When(running, advance...))),
			ir.Set(t.done, in), ir.Set(of.Q, ir.AnyOf(in, running)),
		}
	}
	return []*ir.Stmt{
		either(running, advance, ir.When(ir.All(in, not(done)), start...)),
		ir.When(ir.All(not(in), not(running)), idle...),
	}
}

func (x *executor) call(t *timer, s *ir.Stmt) {
	in, preset := x.eval(s.Expr), x.eval(s.Preset)
	t.presets = append(t.presets, preset)
	x.now[t.in], x.now[t.preset] = in, preset // not logged, since nothing reads them after the call
	x.run(t.body)
}
