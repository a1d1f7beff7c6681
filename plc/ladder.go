package plc

import (
	"math"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// Element is a part of a ladder rung. It takes power from its left and hands
// power on to its right.
type Element struct {
	// flow emits the element's statements and returns the power that it hands on.
	flow func(b *builder, power *ir.Expr) *ir.Expr
	// writes is set if the element changes a variable, so that power which was
	// worked out before it, and is used after it, must be kept on a wire.
	writes bool
}

// Rung adds a rung to the program, below the others. Its elements are in series.
// They run from left to right, and a write is seen at once by all that follows.
func (p *Program) Rung(elements ...Element) {
	b := p.builder()
	b.series(elements, ir.True, false)
	b.finish("rung")
}

// series returns the power after the elements, which is right only if it is used.
func (b *builder) series(elements []Element, power *ir.Expr, used bool) *ir.Expr {
	for i, e := range elements {
		if e.flow == nil {
			b.fail("an element is empty")
			continue
		}
		if e.writes && (used || i < len(elements)-1) {
			power = b.wire(power)
		}
		power = e.flow(b, power)
	}
	return power
}

func anyWrites(elements []Element) bool {
	return slices.ContainsFunc(elements, func(e Element) bool { return e.writes })
}

// Series makes one branch of several elements.
func Series(elements ...Element) Element {
	return Element{func(b *builder, power *ir.Expr) *ir.Expr { return b.series(elements, power, true) }, anyWrites(elements)}
}

// Parallel gives each branch the same power, runs them from first to last, and
// hands on power if any of them does.
func Parallel(branches ...Element) Element {
	writes := anyWrites(branches)
	return Element{func(b *builder, power *ir.Expr) *ir.Expr {
		given, rest := ir.True, power
		if writes {
			given, rest = b.wire(power), ir.True
		}
		ends := make([]*ir.Expr, len(branches))
		for i := range branches {
			if ends[i] = b.series(branches[i:i+1], given, true); anyWrites(branches[i+1:]) {
				ends[i] = b.wire(ends[i])
			}
		}
		return ir.All(rest, ir.AnyOf(ends...))
	}, writes}
}

// NO is a normally open contact: it conducts while e is on. On a comparison it
// is a compare block, and on Rising or Falling an edge contact.
func NO(e Expr) Element {
	return Element{flow: func(b *builder, power *ir.Expr) *ir.Expr { return ir.All(power, b.typed(e, ir.Boolean)) }}
}

// NC is a normally closed contact: it conducts while e is off.
func NC(e Expr) Element { return NO(Not(e)) }

// OneShot hands on power for one scan when power arrives.
func OneShot() Element {
	return Element{flow: func(b *builder, power *ir.Expr) *ir.Expr { return b.edge(power, true) }}
}

// Coil stores its power in v. Like every coil, it hands on the power it gets.
func Coil(v Var) Element {
	return coil(func(b *builder, power *ir.Expr) *ir.Stmt { return ir.Set(b.target(v, ir.Boolean), power) })
}

// NegatedCoil stores the opposite of its power in v.
func NegatedCoil(v Var) Element {
	return coil(func(b *builder, power *ir.Expr) *ir.Stmt {
		return ir.Set(b.target(v, ir.Boolean), ir.Apply(ir.Not, power))
	})
}

// Set turns v on while it has power, and otherwise leaves it.
func Set(v Var) Element { return Move(v, Bool(true)) }

// Reset turns v off while it has power, and otherwise leaves it.
func Reset(v Var) Element { return Move(v, Bool(false)) }

// Move stores e in v while it has power.
func Move(v Var, e Expr) Element {
	return coil(func(b *builder, power *ir.Expr) *ir.Stmt { return ir.When(power, b.assignment(v, e)) })
}

func coil(write func(b *builder, power *ir.Expr) *ir.Stmt) Element {
	return Element{func(b *builder, power *ir.Expr) *ir.Expr {
		b.emit(write(b, power))
		return power
	}, true}
}

// TON hands on power from the first scan at which it has had power for preset.
// Queries know its output as name.Q, and its elapsed time as name.ET.
func TON(name string, preset time.Duration) Element { return timerBlock(name, ir.TON, preset) }

// TOF hands on power while it has power, and until the first scan at which it
// has had none for preset.
func TOF(name string, preset time.Duration) Element { return timerBlock(name, ir.TOF, preset) }

// TP hands on power from when power arrives until the first scan at least preset
// later, whatever happens meanwhile.
func TP(name string, preset time.Duration) Element { return timerBlock(name, ir.TP, preset) }

func timerBlock(name string, kind ir.TimerKind, preset time.Duration) Element {
	return Element{flow: func(b *builder, power *ir.Expr) *ir.Expr { return b.timer(name, kind, preset, power) }}
}

// CTU counts the arrivals of power in name.CV, and hands on power, as name.Q,
// while that is at least preset. While reset is on, the count is 0.
func CTU(name string, preset int16, reset Expr) Element {
	return counter{start: 0, step: 1, stop: math.MaxInt16, done: ir.Ge, goal: preset}.block(name, reset)
}

// CTD counts name.CV down at each arrival of power, and hands on power, as
// name.Q, while that is at most 0. While load is on, the count is preset.
func CTD(name string, preset int16, load Expr) Element {
	return counter{start: preset, step: -1, stop: math.MinInt16, done: ir.Le, goal: 0}.block(name, load)
}

type counter struct {
	start, step, stop, goal int16
	done                    ir.Op
}

func (c counter) block(name string, restart Expr) Element {
	literal := func(v int16) *ir.Expr { return ir.Literal(ir.Int, ir.Value(v)) }
	return Element{flow: func(b *builder, power *ir.Expr) *ir.Expr {
		b.claim(name)
		cv, q := b.member(name+".CV", ir.Int), b.member(name+".Q", ir.Bool)
		counts := ir.All(b.edge(power, true), ir.Apply(ir.Ne, ir.Read(cv), literal(c.stop)))
		s := ir.When(b.typed(restart, ir.Boolean), ir.Set(cv, literal(c.start)))
		s.Else = []*ir.Stmt{ir.When(counts, ir.Set(cv, ir.Apply(ir.Add, ir.Read(cv), literal(c.step))))}
		b.emit(s)
		b.emit(ir.Set(q, ir.Apply(c.done, ir.Read(cv), literal(c.goal))))
		return ir.Read(q)
	}}
}
