package stl

import (
	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// pollTimers lets the timers run out at the start of the scan, so that every
// read in it sees that, whether or not their start commands run.
func (c *cpu) pollTimers() {
	for _, t := range c.s5Order {
		if t.fresh = false; t.clock != nil && (t.stale || !t.plain()) {
			c.At = t.pos
			c.CallIf(ir.True, t.clock, c.Read(t.running), t.presetTime(c.Read))
		}
	}
}

// checkFresh notes, after a scan, the timers that it may not have called.
func (c *cpu) checkFresh() {
	for name := range c.s5 {
		c.useTimer(name, func(u *timerUse) { u.stale = u.stale || !c.s5[name].fresh })
	}
}

func (c *cpu) timerOutput(name string) *ir.Expr {
	if c.isVolatile("T", name) {
		return c.unknownState(ir.Bool)
	}
	t := c.useTimer(name, func(u *timerUse) { u.stale = u.stale || c.s5[name] != nil && !c.s5[name].fresh })
	if c.Stale() {
		return c.Read(&ir.Var{Type: ir.Bool})
	}
	if t == nil {
		return ir.False
	}
	return t.output(c.Read)
}

// timerValue returns the time that is left, as a count and the index of its unit.
func (c *cpu) timerValue(name string) (count, base *ir.Expr) {
	if c.isVolatile("T", name) {
		return c.unknownState(ir.Word), c.unknownState(ir.Word)
	}
	t := c.useTimer(name, func(u *timerUse) { u.loaded = true })
	if t == nil {
		zero := ir.Literal(ir.Word, 0)
		if c.Stale() {
			zero = c.Read(&ir.Var{Type: ir.Word})
		}
		return zero, zero
	}
	if base = baseOf(ir.Literal(ir.Word, t.preset)); t.varies {
		base = c.Read(t.base)
	}
	unit := unitOf(base)
	return ir.As(ir.Word, ir.Apply(ir.Div, ir.Apply(ir.Add, t.timeLeft(c.Read), emit.With(ir.Div, unit, 2)), unit)), base
}

func (c *cpu) startTimer(in *instruction) {
	p := c.resolve(in.operand)
	if p.kind != aTimer {
		c.Fail("%s needs a timer", in.written)
	}
	if c.commands("T", p.name) {
		word := c.accu(ir.Word)
		_, bad := decodeBCD(word, 3)
		t := c.useTimer(p.name, func(u *timerUse) {
			if u.kind == "" {
				u.kind, u.preset = in.op, word.Value
			} else if u.kind != in.op {
				u.kind = mixed
			}
			u.varies = u.varies || !emit.Is(word, u.preset) || !emit.Is(bad, 0)
		})
		if known := c.s5[p.name]; known != nil && c.Certain() && !c.starting {
			known.fresh = true
		}
		if t != nil {
			c.command(t, in.op)
		}
	}
	c.endString(c.Registers[sta])
}

// command runs a start command.
func (c *cpu) command(t *s5Timer, kind string) {
	on := c.Registers[rlo]
	if t.plain() {
		c.CallIf(ir.True, t.clock, on, t.presetTime(c.Read))
		c.setPart(ir.True, t.input, on)
		return
	}
	if t.kind == mixed {
		over := t.over(c.Read)
		c.SetIf(over, t.status, c.Read(t.delays))
		c.stop(over, t)
		c.Set(t.delays, ir.Literal(ir.Bool, ir.Truth(isDelay(kind))))
	}
	was, status := c.Read(t.input), ir.True
	starts := emit.And(on, emit.Not(was))
	if isDelay(kind) {
		status = t.output(c.Read)
	}
	c.Set(t.input, on)
	c.setPart(starts, t.status, status)
	switch kind {
	case "SF":
		c.stop(starts, t)
		starts = emit.And(emit.Not(on), was)
		c.SetIf(starts, t.status, ir.True)
	case "SP", "SD":
		c.stop(emit.Not(on), t)
		c.setPart(emit.Not(on), t.status, ir.False)
	}
	c.start(starts, t)
}

// setPart sets a variable of a timer, if it has it.
func (c *cpu) setPart(cond *ir.Expr, v *ir.Var, e *ir.Expr) {
	if v != nil {
		c.SetIf(cond, v, e)
	}
}

// start starts the clock afresh, with the preset in ACCU1.
func (c *cpu) start(cond *ir.Expr, t *s5Timer) {
	word := c.accu(ir.Word)
	c.If(cond, func() {
		if t.varies {
			c.Set(t.duration, c.fromDigits(ir.True, word, 3, durationOf))
			c.setPart(ir.True, t.base, baseOf(word))
		}
		c.CallIf(ir.True, t.clock, ir.False, t.presetTime(c.Read))
		c.CallIf(ir.True, t.clock, ir.True, t.presetTime(c.Read))
		c.Set(t.running, ir.True)
	})
}

func (c *cpu) stop(cond *ir.Expr, t *s5Timer) {
	c.If(cond, func() {
		if t.loaded {
			c.Set(t.rest, t.timeLeft(c.Read))
		}
		c.CallIf(ir.True, t.clock, ir.False, t.presetTime(c.Read))
		c.Set(t.running, ir.False)
	})
}

func (c *cpu) resetTimer(name string) {
	if !c.commands("T", name) {
		return
	}
	if t := c.useTimer(name, func(u *timerUse) { u.reset = true }); t != nil {
		on := c.Registers[rlo]
		c.stop(on, t)
		c.setPart(on, t.status, ir.False)
		c.setPart(on, t.rest, ir.Literal(ir.Time, 0))
	}
}

func (c *cpu) enableTimer(name string) {
	if !c.commands("T", name) {
		return
	}
	if t := c.useTimer(name, func(u *timerUse) { u.enabled = true }); t != nil {
		c.SetIf(c.rises(t.enabling), t.input, ir.False)
	}
}
