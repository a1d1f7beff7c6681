package sfc

import (
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
)

// longestStep is where Step.T stops counting: the range of a 32-bit TIME.
const longestStep = (1<<32 - 1) * time.Millisecond / time.Hour * time.Hour

// clock is a hidden TON.
type clock struct {
	timer, preset syntax.Expr
	showsTime     bool // its ET is Step.T
}

func (c *chart) newClock(name string, preset syntax.Expr) *clock {
	return &clock{timer: c.scope.Memory(preset.At(), name+"_timer", "TON", nil), preset: preset}
}

func (k *clock) call(in syntax.Expr) syntax.Stmt {
	return compose.Call(k.timer, compose.Arg("IN", in), compose.Arg("PT", k.preset))
}

func (k *clock) stop() syntax.Stmt { return k.call(compose.Bool(k.timer.At(), false)) }

// reached returns whether the preset has passed, given that the clock has started.
// Unlike Q, it is true at once for a preset of zero.
func (k *clock) reached() syntax.Expr {
	pos, q := k.preset.At(), compose.Member(k.timer, "Q")
	if d, ok := k.preset.(*syntax.Duration); ok && d.Value > 0 {
		return q
	}
	return compose.Any(pos, q, compose.Binary(k.preset, syntax.Le, &syntax.Duration{Pos: pos}))
}

// stepClock returns a clock that runs while s is active.
func (c *chart) stepClock(s *step, preset syntax.Expr) *clock {
	const searched = 16 // keeps a step with very many times linear
	if d, ok := preset.(*syntax.Duration); ok {
		for _, k := range s.clocks[:min(searched, len(s.clocks))] {
			if e, ok := k.preset.(*syntax.Duration); ok && e.Value == d.Value {
				return k
			}
		}
	}
	k := c.newClock(s.Name, preset)
	s.clocks = append(s.clocks, k)
	return k
}

// timed returns the condition of t, with the least times of its steps. Where it
// compares the time of one of those steps with a literal it reads a timer that
// runs no longer than it must, so that Step.T itself is seldom needed.
func (c *chart) timed(t *transition) syntax.Expr {
	cond := t.Cond
	compose.Inspect(&cond, func(x *syntax.Expr) {
		b, ok := (*x).(*syntax.Binary)
		if !ok {
			return
		}
		limit, ok := b.Y.(*syntax.Duration)
		i := slices.IndexFunc(t.from, func(s *step) bool { return ok && dotted(b.X) == compose.Key(s.Name)+".T" })
		if i < 0 || limit.Value <= 0 || limit.Value >= longestStep/2 {
			return
		}
		switch b.Op {
		case syntax.Ge:
			*x = c.stepClock(t.from[i], limit).reached()
		case syntax.Lt:
			*x = compose.Not(c.stepClock(t.from[i], limit).reached())
		default:
			k := c.stepClock(t.from[i], &syntax.Duration{Pos: limit.Pos, Value: 2 * limit.Value})
			*x = compose.Binary(compose.Member(k.timer, "ET"), b.Op, limit)
		}
	})
	terms := []syntax.Expr{cond}
	for _, s := range t.from {
		if s.MinTime != nil {
			terms = append(terms, c.stepClock(s, s.MinTime).reached())
		}
	}
	return compose.All(t.Pos, terms...)
}

// tick brings the times of s up to date. Step.T keeps its value while s is not active.
func (s *step) tick() []syntax.Stmt {
	var body []syntax.Stmt
	for _, k := range s.clocks {
		if body = append(body, k.call(s.x)); k.showsTime {
			body = append(body, compose.When(s.x, compose.Set(s.time, compose.Member(k.timer, "ET")))...)
		}
	}
	return body
}

// restart makes the next tick count from zero.
func (s *step) restart() []syntax.Stmt {
	var body []syntax.Stmt
	for _, k := range s.clocks {
		body = append(body, k.stop())
	}
	return body
}
