package ir

import (
	"math"
	"slices"
	"time"
)

// AtCycle returns a program without Tick timers that does what p does when the
// gaps between scans are as cycle says. It has all of p's variables, so that
// queries on p and stimuli for it stay valid. It is p if p has no such timer.
//
// At a fixed cycle, counting scans is measuring time, so a timer stays a timer.
// At any other it becomes a counter, whose cost grows with its preset.
func AtCycle(p *Program, cycle Cycle) *Program {
	if !slices.ContainsFunc(p.Timers, func(t *Timer) bool { return t.Tick != 0 }) {
		return p
	}
	presets := map[*Timer][]*Expr{}
	Walk(p.Body, func(s *Stmt) {
		if s.Kind == Call {
			presets[s.Timer] = append(presets[s.Timer], s.Preset)
		}
	})
	q := p.Fork()
	q.Timers, q.Body = nil, nil
	calls := map[*Timer]callRewrite{}
	for _, t := range p.Timers {
		switch {
		case t.Tick == 0:
			q.Timers = append(q.Timers, t)
		case cycle.Fixed() && cycle.Max == t.Tick:
			calls[t] = q.keepTimer(t)
		case cycle.Fixed() && scalable(presets[t], t.Tick, cycle.Max):
			calls[t] = q.scaleTimer(t, cycle.Max)
		default:
			calls[t] = q.countScans(t, presets[t]).call
		}
	}
	q.Body = append(q.Body, rewriteCalls(p.Body, calls)...)
	return q
}

// callRewrite gives the statements that stand for one call of a timer.
type callRewrite func(call *Stmt) []*Stmt

func rewriteCalls(body []*Stmt, calls map[*Timer]callRewrite) []*Stmt {
	var out []*Stmt
	for _, s := range body {
		if rewrite := calls[s.Timer]; rewrite != nil {
			made := rewrite(s)
			Walk(made, func(m *Stmt) { m.Pos = s.Pos })
			out = append(out, made...)
			continue
		}
		c := *s
		c.Body, c.Else = rewriteCalls(s.Body, calls), rewriteCalls(s.Else, calls)
		out = append(out, &c)
	}
	return out
}

// scansFor returns the number of scans after which a timer runs out.
func scansFor(preset Value, tick time.Duration) Value {
	return (max(preset, 1)-1)/Value(tick) + 1
}

// scalable reports whether presets are one positive constant, and as many
// scans of length gap fit in a duration.
func scalable(presets []*Expr, tick, gap time.Duration) bool {
	for _, e := range presets {
		if e.Op != Const || e.Value != presets[0].Value || e.Value <= 0 ||
			scansFor(e.Value, tick) > math.MaxInt64/Value(max(tick, gap)) {
			return false
		}
	}
	return true
}

// addTimer adds a copy of t that measures time.
func (p *Program) addTimer(t *Timer) *Timer {
	timed := *t
	timed.Tick = 0
	p.Timers = append(p.Timers, &timed)
	return &timed
}

// addPart adds a variable that helps to stand for t.
func (p *Program) addPart(t *Timer, name string, typ *Type, class Class) *Var {
	v := &Var{Name: t.Name + ".$" + name, Type: typ, Class: class, Hidden: true, Member: true, Pos: t.Pos}
	p.Vars = append(p.Vars, v)
	return v
}

func (p *Program) keepTimer(t *Timer) callRewrite {
	timed := p.addTimer(t)
	return func(s *Stmt) []*Stmt {
		return []*Stmt{{Kind: Call, Timer: timed, Expr: s.Expr, Preset: s.Preset}}
	}
}

// scaleTimer stretches the preset of t from its tick to gap, and shrinks the
// elapsed time back.
func (p *Program) scaleTimer(t *Timer, gap time.Duration) callRewrite {
	timed := p.addTimer(t)
	timed.ET = p.addPart(t, "elapsed", Time, Memory)
	return func(s *Stmt) []*Stmt {
		preset := Literal(Time, scansFor(s.Preset.Value, t.Tick)*Value(gap))
		scans := Apply(Div, Read(timed.ET), Literal(Time, Value(gap)))
		counted := Apply(Mul, scans, Literal(Time, Value(t.Tick)))
		return []*Stmt{
			{Kind: Call, Timer: timed, Expr: s.Expr, Preset: preset},
			Set(t.ET, Apply(Cond, Apply(Lt, Read(timed.ET), preset), counted, s.Preset)),
		}
	}
}

// scanCounter is a timer made of variables.
type scanCounter struct {
	*Timer
	running, done *Var
	scans         *Var // since the start; 0 unless running
	in, preset    *Var // of the call under way
	wasIn         *Var // of the call before, for a TOF
}

// countScans adds the variables that stand for t, and the statement that
// counts at the start of each scan. The count stops at the greatest preset.
func (p *Program) countScans(t *Timer, presets []*Expr) *scanCounter {
	most := Value(1)
	for _, e := range presets {
		if e.Op != Const {
			most = math.MaxInt64 / Value(t.Tick)
			break
		}
		most = max(most, scansFor(e.Value, t.Tick))
	}
	typ := LInt
	for _, narrow := range []*Type{UDInt, UInt, USInt} {
		if narrow.Allows(most) {
			typ = narrow
		}
	}
	c := &scanCounter{
		Timer:   t,
		running: p.addPart(t, "running", Bool, Memory), done: p.addPart(t, "done", Bool, Memory),
		scans: p.addPart(t, "scans", typ, Memory),
		in:    p.addPart(t, "in", Bool, Temp), preset: p.addPart(t, "preset", Time, Temp),
	}
	if t.Kind == TOF {
		c.wasIn = p.addPart(t, "wasIn", Bool, Memory)
	}
	counting := All(Read(c.running), Apply(Lt, Read(c.scans), Literal(typ, most)))
	p.Body = append(p.Body, When(counting, Set(c.scans, Apply(Add, Read(c.scans), Literal(typ, 1)))))
	return c
}

func (c *scanCounter) call(s *Stmt) []*Stmt {
	in, running, done := Read(c.in), Read(c.running), Read(c.done)
	zero := Literal(Time, 0)
	idle := Apply(Not, AnyOf(running, done))
	out := []*Stmt{Set(c.in, s.Expr), Set(c.preset, s.Preset), When(running, c.advance(s.Preset))}
	switch c.Kind {
	case TON:
		return append(out,
			When(All(in, idle), c.enter(True, False, zero)...),
			When(Apply(Not, in), c.enter(False, False, zero)...),
			Set(c.Q, done))
	case TOF:
		return append(out,
			When(AnyOf(in, Read(c.wasIn)), c.enter(Apply(Not, in), False, zero)...),
			Set(c.wasIn, in), Set(c.Q, AnyOf(in, running)))
	}
	return append(out,
		When(All(in, idle), c.enter(True, False, zero)...),
		When(All(done, Apply(Not, in)), c.enter(False, False, zero)...),
		Set(c.Q, running))
}

// advance is what a call does to a running timer.
func (c *scanCounter) advance(preset *Expr) *Stmt {
	scans := Read(c.scans)
	elapsed := Apply(Mul, As(Time, scans), Literal(Time, Value(c.Tick)))
	over := All(Apply(Gt, scans, Literal(scans.Type, 0)), Apply(Ge, elapsed, Read(c.preset)))
	if preset.Op == Const {
		over = Apply(Ge, scans, Literal(scans.Type, scansFor(preset.Value, c.Tick)))
	}
	s := When(over, c.enter(False, True, Read(c.preset))...)
	s.Else = []*Stmt{Set(c.ET, elapsed)}
	return s
}

func (c *scanCounter) enter(running, done, elapsed *Expr) []*Stmt {
	return []*Stmt{
		Set(c.running, running), Set(c.done, done),
		Set(c.scans, Literal(c.scans.Type, 0)), Set(c.ET, elapsed),
	}
}
