package stl

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// timerUse is how a program uses an S5 timer. It decides how few variables
// the timer needs.
type timerUse struct {
	pos source.Pos
	// kind is the start command, or mixed if there are several, or "" for none.
	kind string
	// preset is the S5TIME of every start, unless varies.
	preset ir.Value
	varies bool
	// reset, enabled and loaded mark R, FR, and L or LC.
	reset, enabled, loaded bool
	// stale marks one that a scan may read, or leave, before any start command.
	stale bool
}

const mixed = "mixed"

// plain reports whether the timer is one ir timer, called with the RLO.
func (u *timerUse) plain() bool {
	return (u.kind == "SD" || u.kind == "SP" || u.kind == "SF") && !u.reset && !u.enabled && !u.loaded &&
		!u.varies && u.preset&0xFFF != 0
}

func isDelay(kind string) bool { return kind == "SD" || kind == "SS" }

// s5Timer is the variables of an S5 timer. Those that it does not need are nil.
type s5Timer struct {
	timerUse // as it was known when the pass began
	clock    *ir.Timer
	input    *ir.Var // the RLO at the last start command
	running  *ir.Var // the IN of clock; it stays true when the time runs out
	status   *ir.Var // Q, until the time runs out
	delays   *ir.Var // Q, when it has
	duration *ir.Var // the preset, as it was at the start
	base     *ir.Var // the index of its time base
	rest     *ir.Var // the time that was left when it stopped
	enabling *ir.Var // the RLO at the last FR
	fresh    bool    // this scan has surely called clock
}

func (c *cpu) declareTimers() {
	for _, name := range slices.SortedFunc(maps.Keys(c.timers), func(a, b string) int {
		return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	}) {
		if !c.isVolatile("T", name) {
			c.s5[name] = c.newS5Timer(name, *c.timers[name])
			c.s5Order = append(c.s5Order, c.s5[name])
		}
	}
}

func (c *cpu) newS5Timer(address string, u timerUse) *s5Timer {
	t := &s5Timer{timerUse: u}
	if c.At = u.pos; u.kind == "" {
		return t
	}
	name := c.unique(c.symbolAt(address).name, strings.TrimPrefix(address, "#"))
	part := func(needed bool, role string, typ *ir.Type) *ir.Var {
		if !needed {
			return nil
		}
		return c.Declare(&ir.Var{Name: c.unique(name + ".$" + role), Type: typ, Hidden: true, Member: true})
	}
	kind := ir.TON
	if u.plain() && u.kind == "SF" {
		kind = ir.TOF
	}
	if u.plain() && u.kind != "SP" {
		t.clock = c.newTimer(name, kind)
	} else {
		t.clock = c.newTimer(name+".delay", kind)
	}
	t.input = part(!u.plain() || u.stale || u.kind == "SP", "input", ir.Bool)
	if t.running = t.input; !u.plain() {
		t.running = part(true, "running", ir.Bool)
		t.status = part(u.kind == mixed || u.kind == "SS" || u.kind == "SF" || u.kind == "SD" && u.enabled, "status", ir.Bool)
	}
	t.delays = part(u.kind == mixed, "delays", ir.Bool)
	t.duration, t.base = part(u.varies, "preset", ir.Time), part(u.varies && u.loaded, "base", ir.Word)
	t.rest, t.enabling = part(u.loaded, "rest", ir.Time), part(u.enabled, "enabled", ir.Bool)
	return t
}

func (c *cpu) newTimer(name string, kind ir.TimerKind) *ir.Timer {
	t := c.Program.NewTimer(name, kind)
	t.Q.Name, t.ET.Name = c.unique(t.Q.Name), c.unique(t.ET.Name)
	t.Pos, t.Q.Pos, t.ET.Pos = c.At, c.At, c.At
	return t
}

// useTimer applies learn to what is known of a timer. It returns the timer, or
// nil if there is nothing to do with it in this pass.
func (c *cpu) useTimer(name string, learn func(*timerUse)) *s5Timer {
	if c.timers[name] == nil {
		c.timers[name] = &timerUse{pos: c.At}
	}
	t, u := c.s5[name], c.timers[name]
	if learn(u); t == nil || t.timerUse != *u {
		c.Again()
	}
	if c.Stale() || t.clock == nil {
		return nil
	}
	return t
}

// reader gives the value of a variable: in the scan, or for a query.
type reader func(*ir.Var) *ir.Expr

func durationOf(count, s5time *ir.Expr) *ir.Expr {
	return ir.Apply(ir.Mul, ir.As(ir.Time, count), unitOf(baseOf(s5time)))
}

func baseOf(s5time *ir.Expr) *ir.Expr { return emit.With(ir.And, emit.With(ir.Shr, s5time, 12), 3) }

func unitOf(base *ir.Expr) *ir.Expr {
	unit := ir.Literal(ir.Time, ir.Value(timeBases[0]))
	for i, d := range timeBases[1:] {
		unit = emit.Cond(emit.With(ir.Eq, base, ir.Value(i+1)), ir.Literal(ir.Time, ir.Value(d)), unit)
	}
	return unit
}

func (t *s5Timer) presetTime(get reader) *ir.Expr {
	if t.varies {
		return get(t.duration)
	}
	word := ir.Literal(ir.Word, t.preset)
	count, _ := decodeBCD(word, 3)
	return durationOf(count, word)
}

// over returns whether the time has run out. A preset of 0 does so at once.
func (t *s5Timer) over(get reader) *ir.Expr {
	return emit.Or(get(t.clock.Q), emit.And(get(t.running), emit.With(ir.Eq, t.presetTime(get), 0)))
}

// output returns Q.
func (t *s5Timer) output(get reader) *ir.Expr {
	switch {
	case t.clock == nil:
		return ir.False
	case t.plain() && t.kind != "SP":
		return get(t.clock.Q)
	case t.kind == mixed:
		return emit.Cond(t.over(get), get(t.delays), get(t.status))
	case isDelay(t.kind) && t.status == nil:
		return t.over(get)
	case isDelay(t.kind):
		return emit.Or(get(t.status), t.over(get))
	}
	return emit.And(get(cmp.Or(t.status, t.running)), emit.Not(t.over(get)))
}

func (t *s5Timer) timeLeft(get reader) *ir.Expr {
	return emit.Cond(get(t.running), ir.Apply(ir.Sub, t.presetTime(get), get(t.clock.ET)), get(t.rest))
}
