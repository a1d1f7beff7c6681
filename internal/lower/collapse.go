package lower

import (
	"maps"

	"github.com/tempozone/tempozone/internal/ta"
)

// todo is the statements that are left to run.
type todo struct {
	list []*ta.Stmt
	next *todo
}

// locals gives Local cells their values, in terms of the state.
type locals map[int]*ta.Expr

// collapse runs lowered statements symbolically, and returns the value that
// result has after them as one expression. Each test that depends on the state
// splits the run in two, so loops are unrolled.
func (l *Lowerer) collapse(rest *todo, result *ta.Expr, env locals) *ta.Expr {
	for rest != nil {
		if len(rest.list) == 0 {
			rest = rest.next
			continue
		}
		s, again := rest.list[0], rest
		rest = &todo{rest.list[1:], rest.next}
		if s.Kind == ta.Do {
			// A value that may fail is tested here, since nothing may read it later.
			if x := l.bind(s.Expr, env); l.Bounds(x).Fails {
				return l.unlessFails(x, func() *ta.Expr { return l.collapse(rest, result, env) })
			}
			continue
		}
		yes, no := &todo{s.Body, rest}, &todo{s.Else, rest}
		if s.Kind == ta.While {
			yes.next = again
		}
		switch cond := l.substitute(s.Expr, env); {
		case cond == Failure, s.Kind == ta.Assert && cond.Is(0):
			return Failure
		case cond.Is(0):
			rest = no
		case cond.Op == ta.Const:
			rest = yes
		case s.Kind == ta.Assert:
			return l.fold(ta.Cond, cond, l.collapse(rest, result, env), Failure)
		default:
			return l.split(s.Expr, cond, yes, no, result, env)
		}
	}
	return l.substitute(result, env)
}

func (l *Lowerer) bind(assign *ta.Expr, env locals) *ta.Expr {
	if assign.Op != ta.Assign || l.Net.Cells[assign.Place.Base].Storage != ta.Local {
		l.Failf("a guard or an invariant changes the state")
	}
	env[assign.Place.Base] = l.substitute(assign.Args[0], env)
	return env[assign.Place.Base]
}

func (l *Lowerer) unlessFails(x *ta.Expr, rest func() *ta.Expr) *ta.Expr {
	if x == Failure {
		return Failure
	}
	return ta.Apply(ta.Cond, ta.Apply(ta.Eq, x, x), rest(), ta.Int(0))
}

// split follows both outcomes of a test, whose value in terms of the state is cond.
func (l *Lowerer) split(test, cond *ta.Expr, yes, no *todo, result *ta.Expr, env locals) *ta.Expr {
	l.Spend(50 + len(env))
	// In "i < n && a[i] != 0" with i past the end, the loop goes no further.
	if last := len(cond.Args) - 1; cond.Op == ta.And && cond.Args[last] == Failure {
		return l.fold(ta.Cond, cond, Failure, l.collapse(no, result, env))
	}
	then := maps.Clone(env)
	l.learn(test, 1, then)
	l.learn(test, 0, env)
	return l.fold(ta.Cond, cond, l.collapse(yes, result, then), l.collapse(no, result, env))
}

// learn records the outcome of a test of one boolean local, so that it splits the run only once.
func (l *Lowerer) learn(test *ta.Expr, outcome int32, env locals) {
	if test.Op == ta.Not {
		l.learn(test.Args[0], 1-outcome, env)
	} else if test.Op == ta.Load && env[test.Place.Base] != nil {
		if b := l.Bounds(test); b.Low >= 0 && b.High <= 1 {
			env[test.Place.Base] = ta.Int(outcome)
		}
	}
}

func (l *Lowerer) substitute(e *ta.Expr, env locals) *ta.Expr {
	l.Spend(1)
	switch {
	case e == Failure, e.Op == ta.Const, e.Op == ta.At:
		return e
	case e.Op != ta.Load:
		return l.substituteOperands(e, env)
	case !e.Place.Fixed():
		index := e.Place.Index[0]
		index.Expr = l.substitute(index.Expr, env)
		return l.loadPlain((&ta.Place{Base: e.Place.Base, Name: e.Place.Name}).Indexed(index))
	case l.Net.Cells[e.Place.Base].Storage != ta.Local:
		return e
	}
	x := env[e.Place.Base]
	if x == nil {
		l.Failf("%s is read before it is written", l.Net.Cells[e.Place.Base].Name)
	}
	l.Bounds(x) // which spends the size of this copy
	return x
}

// substituteOperands leaves out the operands that constants keep from being evaluated.
func (l *Lowerer) substituteOperands(e *ta.Expr, env locals) *ta.Expr {
	var args []*ta.Expr
	for _, a := range e.Args {
		x := l.substitute(a, env)
		switch args = append(args, x); {
		case e.Op == ta.Cond && len(args) == 1 && x.Is(0):
			return l.substitute(e.Args[2], env)
		case e.Op == ta.Cond && len(args) == 1 && x.Op == ta.Const:
			return l.substitute(e.Args[1], env)
		case (e.Op == ta.And || e.Op == ta.Or) && (x == Failure || x.Op == ta.Const && x.Is(0) == (e.Op == ta.And)):
			return l.fold(e.Op, args...)
		}
	}
	return l.fold(e.Op, args...)
}
