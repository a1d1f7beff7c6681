package iec

import (
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
)

func (l *lowerer) stmt(s syntax.Stmt) {
	l.enter()
	defer l.leave()
	switch s := s.(type) {
	case *syntax.Assign:
		l.assignment(s)
	case *syntax.Call:
		if v := l.call(s, nil); v.unknown != "" {
			l.emit(&ir.Stmt{Kind: ir.Free, Label: v.unknown})
		}
	case *syntax.If:
		l.ifElse(l.exprAs(s.Cond, ir.Bool), l.later(s.Then), l.later(s.Else))
	case *syntax.Case:
		l.caseStmt(s)
	case *syntax.For:
		l.group("FOR", func() { l.forLoop(s) })
	case *syntax.While:
		l.loop(func() { l.while(func() *ir.Expr { return l.exprAs(s.Cond, ir.Bool) }, s.Body, func() {}) })
	case *syntax.Repeat:
		again := l.temp("again", ir.Bool)
		l.set(again, ir.True)
		l.loop(func() {
			l.while(func() *ir.Expr { return ir.Read(again) }, s.Body, func() { l.set(again, ir.Apply(ir.Not, l.exprAs(s.Until, ir.Bool))) })
		})
	case *syntax.Branch:
		l.jump(s)
	case *syntax.Group:
		l.group(s.Label, l.later(s.Body)).Graphic = s.Graphic
	case *syntax.Unmodelled:
		l.unmodelled(s)
	default:
		l.fail(s.At(), "this Instruction List has not been translated")
	}
}

// later returns the function that lowers body.
func (l *lowerer) later(body []syntax.Stmt) func() { return func() { l.stmts(body) } }

func (l *lowerer) assignment(s *syntax.Assign) {
	if setter, ok := l.property(s.Target, "SET"); ok {
		l.invoke(setter, []syntax.Arg{{Pos: s.Pos, Value: s.Value}}, s.Pos)
		return
	}
	to := l.designator(s.Target)
	if t := to.typ(); t != nil && !t.modelled() {
		l.refuseUndeclared(to, s.Target.At())
		if l.pass(s.Value, t.leads()) && t.kind == undeclared {
			l.keepers[key(t.name)] = true
		}
		l.assignUnmodelled(to)
		return
	}
	l.assign(to, l.expr(s.Value, to.scalar()), s.Value.At())
}

func (l *lowerer) caseStmt(s *syntax.Case) {
	x := l.expr(s.X, nil)
	if x.unknown != "" {
		x = value{e: l.convert(x, ir.DInt, s.Pos)}
	}
	if x.e == nil || x.e.Type.Kind > ir.Integer {
		l.fail(s.X.At(), "CASE needs an integer or an enumeration, not %s", x.typeName())
	}
	x.e = l.share(x.e)
	var from func(i int)
	from = func(i int) {
		if i == len(s.Arms) {
			l.stmts(s.Else)
			return
		}
		l.enter()
		defer l.leave()
		l.pos = s.Arms[i].Pos
		l.ifElse(l.matches(x, s.Arms[i].Values), l.later(s.Arms[i].Body), func() { from(i + 1) })
	}
	from(0)
}

// matches returns the condition that x is among values.
func (l *lowerer) matches(x value, values []syntax.Range) *ir.Expr {
	compare := func(op syntax.Op, label syntax.Expr) *ir.Expr {
		return l.operate(op, x, l.expr(label, x.e.Type), label.At()).e
	}
	var tests []*ir.Expr
	for _, r := range values {
		if r.High == nil {
			tests = append(tests, compare(syntax.Eq, r.Low))
		} else {
			tests = append(tests, ir.All(compare(syntax.Ge, r.Low), compare(syntax.Le, r.High)))
		}
	}
	return ir.AnyOf(tests...)
}

// loop runs f with a new target for EXIT.
func (l *lowerer) loop(f func()) {
	outer := l.flow.exit
	l.flow.exit = &target{name: "exit"}
	f()
	l.land(l.flow.exit)
	l.flow.exit = outer
}

// round lowers the body of a loop once.
func (l *lowerer) round(body []syntax.Stmt) {
	outer := l.flow.next
	l.flow.next = &target{name: "continue"}
	l.stmts(body)
	l.land(l.flow.next)
	l.flow.next = outer
}

// while emits a While that runs body and then step.
func (l *lowerer) while(test func() *ir.Expr, body []syntax.Stmt, step func()) {
	var cond *ir.Expr
	retest := func() {}
	if prelude := l.repeated(func() { cond = test() }); len(prelude) > 0 {
		again := l.temp("again", ir.Bool)
		retest = func() { l.set(again, test()) }
		retest()
		cond = ir.Read(again)
	}
	round := l.repeated(func() {
		l.round(body)
		l.guarded(func() {
			step()
			retest()
		})
	})
	l.emit(&ir.Stmt{Kind: ir.While, Expr: ir.All(ir.Apply(ir.Not, l.jumping(l.flow.pending)), cond), Body: round})
}

// forLoop unrolls rounds for as long as the test is constant, and leaves the
// rest to a While. The end and the step are read anew in each round.
func (l *lowerer) forLoop(s *syntax.For) {
	counter := l.designator(s.Var).only(l, s.Var.At())
	i := counter.v
	if i == nil || i.Type.Kind != ir.Integer {
		l.fail(s.Var.At(), "FOR needs an integer variable")
	}
	by := func() value {
		if s.By == nil {
			return number(1)
		}
		return l.expr(s.By, i.Type)
	}
	test := func() *ir.Expr {
		now, end := value{e: l.get(i)}, l.expr(s.To, i.Type)
		down := l.operate(syntax.Lt, by(), number(0), s.Pos).e
		return ir.Apply(ir.Cond, down, l.operate(syntax.Ge, now, end, s.Pos).e, l.operate(syntax.Le, now, end, s.Pos).e)
	}
	step := func() *ir.Stmt {
		return l.set(i, ir.Apply(ir.Add, l.get(i), ir.As(i.Type, l.convert(by(), ir.LInt, s.Pos))))
	}
	defer func(was bool) {
		l.tracked[i] = was
		delete(l.facts, i)
	}(l.tracked[i])
	l.tracked[i] = true
	l.loop(func() {
		if !l.unroll(l.set(i, l.exprAs(s.From, i.Type)), test, s.Body, step) {
			l.guarded(func() { l.while(test, s.Body, func() { step() }) })
		}
	})
}

// unroll lowers the rounds that follow a store to the counter, and reports
// whether the loop ended.
func (l *lowerer) unroll(store *ir.Stmt, test func() *ir.Expr, body []syntax.Stmt, step func() *ir.Stmt) bool {
	if l.unrollUntil == 0 {
		l.unrollUntil = l.work + maxUnrollWork
		defer func() { l.unrollUntil = 0 }()
	}
	i, seen := store.Var, map[ir.Value]bool{}
	for n := 0; n < maxUnroll && l.work < l.unrollUntil && !l.dead; n++ {
		if store.Expr.Op != ir.Const || seen[store.Expr.Value] { // it goes round in circles
			break
		}
		seen[store.Expr.Value] = true
		var more *ir.Expr
		prelude := l.branch(func() {
			l.learn(i, store.Expr)
			more = test()
		})
		switch {
		case len(prelude) > 0 || more.Op != ir.Const:
			return false
		case more.Value == 0 && n == 0:
			l.discard(func() { l.round(body) })
			return true
		case more.Value == 0:
			return true
		}
		last, reads, writes := store, l.reads[i], l.writes[i]
		l.guarded(func() {
			l.learn(i, last.Expr)
			l.round(body)
			l.guarded(func() {
				if l.writes[i] == writes {
					l.learn(i, last.Expr)
				}
				store = step()
			})
		})
		if len(l.flow.pending) == 0 && l.reads[i] == reads {
			l.needless[last] = true
		}
	}
	return false
}
