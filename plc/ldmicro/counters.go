package ldmicro

import (
	"cmp"
	"slices"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// counters is in the order in which RES looks for a start value.
var counters = []string{"CTU", "CTD", "CTC", "CTR"}

func isCounter(e *element) bool { return slices.Contains(counters, e.op) }

func startOf(e *element) string { return cmp.Or(e.arg(2), "0") }

// step returns whether a counter counts in this scan. It first loads a start
// value that is a variable, once.
func (l *ladder) step(e *element, p *ir.Expr) *ir.Expr {
	if start := startOf(e); !isNumber(start) {
		loaded := l.memory(e, "loaded")
		l.store(emit.Not(l.Read(loaded)), e.args[0], l.operand(e, start))
		l.Set(loaded, ir.True)
	}
	switch e.arg(3) {
	case "", "/":
		return l.rise(e, p)
	case `\`:
		return l.fall(e, p)
	case "-":
		return p
	case "o":
		return emit.Not(p)
	}
	e.fail(`a counter counts on /, \, - or o, not on %q`, e.args[3])
	return nil
}

// limitedCounter is CTU or CTD.
func (l *ladder) limitedCounter(e *element, p *ir.Expr) *ir.Expr {
	change, movable, on := ir.Add, ir.Lt, ir.Ge
	if e.op == "CTD" {
		change, movable, on = ir.Sub, ir.Gt, ir.Gt
	}
	step, c := l.step(e, p), l.operand(e, e.args[0])
	if l.release2 {
		on = ir.Ge
	} else {
		step = emit.And(step, compare(movable, c, l.operand(e, e.args[1])))
	}
	l.store(step, e.args[0], emit.With(change, c, 1))
	return compare(on, l.operand(e, e.args[0]), l.operand(e, e.args[1]))
}

// circularCounter is CTC or CTR.
func (l *ladder) circularCounter(e *element, p *ir.Expr) *ir.Expr {
	change, beyond := ir.Add, ir.Gt
	if e.op == "CTR" {
		change, beyond = ir.Sub, ir.Lt
	}
	step := l.step(e, p)
	l.store(step, e.args[0], emit.With(change, l.operand(e, e.args[0]), 1))
	wraps := emit.And(step, compare(beyond, l.operand(e, e.args[0]), l.operand(e, e.args[1])))
	l.store(wraps, e.args[0], l.operand(e, startOf(e)))
	return wraps
}

func (l *ladder) reset(e *element, p *ir.Expr) {
	if n := l.names[e.args[0]]; n != nil && n.counter != nil && !l.release2 {
		l.store(p, n.text, l.operand(e, startOf(n.counter)))
		return
	}
	l.clear(p, e)
}

// warnOfDialect points out the first counter that release 2.2 may have written.
func (l *ladder) warnOfDialect() {
	for _, e := range l.leaves {
		if l.format01 && (e.op == "CTU" || e.op == "CTD") && len(e.args) == 2 {
			l.At = e.pos
			l.Warn("%s stops at its limit, as in release 5; if the file is for release 2.2, choose the dialect ldmicro-2", e.op)
			return
		}
	}
}
