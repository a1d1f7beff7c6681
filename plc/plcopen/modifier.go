package plcopen

import (
	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// store writes value to target if guard holds, as the modifiers of from say.
func (e *evaluator) store(from *element, side string, target, value, guard syntax.Expr) {
	const set, plain = 0, 2
	storage := choice(from, "storage"+side, "set", "reset", "none")
	if e.beremiz && flag(from, "negated"+side) {
		storage = plain
	}
	if storage == plain || !e.beremiz {
		value = e.modified(from, side, value)
	}
	if storage != plain {
		guard, value = compose.All(target.At(), guard, value), compose.Bool(target.At(), storage == set)
	}
	e.storePending()
	e.emit(compose.When(guard, compose.Set(target, value))...)
	e.noteWrite(target)
}

// modified applies the negation or the edge of an element to x.
func (e *evaluator) modified(from *element, side string, x syntax.Expr) syntax.Expr {
	negated := flag(from, "negated"+side)
	if negated && e.beremiz || !hasEdge(from, side) {
		return negate(x, negated)
	}
	return negate(e.trigger(x, choice(from, "edge"+side, "rising", "falling", "none") == 0), negated)
}

func negate(x syntax.Expr, negated bool) syntax.Expr {
	if negated {
		return compose.Not(x)
	}
	return x
}

func hasEdge(e *element, side string) bool {
	return choice(e, "edge"+side, "rising", "falling", "none") < 2
}

func (p *pin) isModified() bool { return flag(p.element, "negated") || hasEdge(p.element, "") }

// trigger detects an edge of x here, and returns the result.
func (e *evaluator) trigger(x syntax.Expr, rising bool) syntax.Expr {
	pos := x.At()
	if _, plain := x.(*syntax.Name); !plain {
		x = e.keep(x, "BOOL")
	}
	before := e.scope.Memory(pos, "edge", "BOOL", compose.Bool(pos, !rising && e.dialect.FTrigFirstScan))
	fires := e.result(pos, "BOOL")
	e.emit(compose.Set(fires, compose.All(pos, negate(x, !rising), negate(before, rising))), compose.Set(before, x))
	return fires
}

// result declares a variable for something that prepare computes.
func (e *evaluator) result(pos source.Pos, typ string) syntax.Expr {
	if e.late {
		return e.scope.Memory(pos, "wire", typ, nil)
	}
	return e.scope.Temp(pos, "wire", typ)
}
