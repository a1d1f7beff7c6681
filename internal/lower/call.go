package lower

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// frame is a call that is being inlined.
type frame struct {
	*ta.Func
	result, returned int // cells; returned is -1 if the only return ends the function
}

func (l *Lowerer) call(e *ta.Expr) *ta.Expr {
	l.pass(e)
	f := frame{e.Func, l.temporary(min(e.Func.Min, 0), max(e.Func.Max, 1)), -1}
	body := f.Body
	endsInReturn := len(body) > 0 && body[len(body)-1].Kind == ta.Return
	if endsInReturn {
		body = body[:len(body)-1]
	}
	if l.returns(body) {
		f.returned = l.temporary(0, 1)
		l.emit(do(ta.Write(f.returned, ta.Int(0)))...)
	}
	if endsInReturn || f.Void {
		l.block(f, f.Body)
	} else {
		l.block(f, slices.Concat(f.Body, stop))
	}
	if f.Void {
		return ta.Int(0)
	}
	return ta.Read(f.result)
}

// pass evaluates all arguments, and then gives them to the parameters.
func (l *Lowerer) pass(e *ta.Expr) {
	values, places := make([]*ta.Expr, len(e.Args)), make([]*ta.Place, len(e.Args))
	for i, a := range e.Args {
		if a = l.lastOf(a); a.Op == ta.Address {
			places[i] = l.savePlace(l.place(a.Place))
		} else if values[i] = l.value(a); len(e.Args) > 1 {
			values[i] = l.save(values[i])
		}
	}
	for i, param := range e.Func.Params {
		if l.refs[param] = places[i]; places[i] == nil {
			l.store(&ta.Place{Base: param}, values[i])
		}
	}
}

func (l *Lowerer) returns(body []*ta.Stmt) bool {
	l.Spend(len(body))
	return slices.ContainsFunc(body, func(s *ta.Stmt) bool { return s.Kind == ta.Return || l.returns(s.Body) || l.returns(s.Else) })
}

func (l *Lowerer) block(f frame, body []*ta.Stmt) {
	for i, s := range body {
		l.statement(f, s)
		if s.Kind == ta.Return {
			return
		}
		if i+1 < len(body) && f.returned >= 0 && l.returns(body[i:i+1]) {
			l.emit(either(f.running(), l.capture(func() { l.block(f, body[i+1:]) }), nil)...)
			return
		}
	}
}

func (f frame) running() *ta.Expr { return ta.Apply(ta.Not, ta.Read(f.returned)) }

func (l *Lowerer) statement(f frame, s *ta.Stmt) {
	inner := func(body []*ta.Stmt) []*ta.Stmt { return l.capture(func() { l.block(f, body) }) }
	switch s.Kind {
	case ta.Do:
		l.effect(s.Expr)
	case ta.If:
		l.emit(either(l.value(s.Expr), inner(s.Body), inner(s.Else))...)
	case ta.While, ta.DoWhile:
		l.loop(f, s)
	case ta.Assert:
		l.emit(&ta.Stmt{Kind: ta.Assert, Expr: l.value(s.Expr)})
	case ta.Return:
		if s.Expr != nil {
			l.emit(do(ta.Write(f.result, l.fit(l.value(s.Expr), f.Min, f.Max, f.Bool)))...)
		}
		if f.returned >= 0 {
			l.emit(do(ta.Write(f.returned, ta.Int(1)))...)
		}
	}
}

func (l *Lowerer) loop(f frame, s *ta.Stmt) {
	cond := s.Expr
	if l.returns(s.Body) {
		cond = ta.Apply(ta.And, f.running(), cond)
	}
	var again *ta.Expr
	body := l.capture(func() { l.block(f, s.Body) })
	test := l.capture(func() { again = l.value(cond) })
	if s.Kind == ta.DoWhile {
		t := l.temporary(0, 1)
		l.emit(do(ta.Write(t, ta.Int(1)))...)
		test, again = append(test, do(ta.Write(t, ta.Truth(again)))...), ta.Read(t)
	} else {
		l.emit(test...)
	}
	l.emit(&ta.Stmt{Kind: ta.While, Expr: again, Body: append(body, test...)})
}
