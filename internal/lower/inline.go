package lower

import (
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// capture returns the statements that f emits.
func (l *Lowerer) capture(f func()) []*ta.Stmt {
	outer := l.out
	l.out = nil
	f()
	inner := l.out
	l.out = outer
	return inner
}

func (l *Lowerer) emit(list ...*ta.Stmt) {
	l.Spend(len(list))
	l.out = append(l.out, list...)
}

func do(e *ta.Expr) []*ta.Stmt { return []*ta.Stmt{{Kind: ta.Do, Expr: e}} }

func either(cond *ta.Expr, a, b []*ta.Stmt) []*ta.Stmt {
	switch {
	case cond.Is(0):
		return b
	case cond.Op == ta.Const:
		return a
	}
	return []*ta.Stmt{{Kind: ta.If, Expr: cond, Body: a, Else: b}}
}

var stop = []*ta.Stmt{{Kind: ta.Assert, Expr: ta.Int(0)}}

func (l *Lowerer) temporary(low, high int32) int {
	if len(l.Net.Cells) >= 2*ta.MaxCells {
		l.Spend(maxWork)
	}
	return l.AddCell(ta.Cell{Name: "t", Min: low, Max: high, Storage: ta.Local, Owner: ta.Global})
}

// save returns an expression that keeps the value that x has now.
func (l *Lowerer) save(x *ta.Expr) *ta.Expr {
	if x.Op == ta.Const {
		return x
	}
	b := l.Bounds(x)
	t := l.temporary(int32(b.Low), int32(b.High))
	l.emit(do(ta.Write(t, x))...)
	return ta.Read(t)
}

func (l *Lowerer) savePlace(p *ta.Place) *ta.Place {
	q := *p
	q.Index = slices.Clone(p.Index)
	for i, index := range q.Index {
		q.Index[i].Expr = l.save(l.checked(index.Expr, index.Low, index.High))
	}
	return &q
}

// values lowers operands from left to right, and saves each that a later one could change.
func (l *Lowerer) values(list []*ta.Expr) []*ta.Expr {
	results, saved := make([]*ta.Expr, len(list)), 0
	for i, e := range list {
		if body := l.capture(func() { results[i] = l.value(e) }); len(body) > 0 {
			for ; saved < i; saved++ {
				results[saved] = l.save(results[saved])
			}
			l.emit(body...)
		}
	}
	return results
}

// place resolves the reference in p, and lowers its indices.
func (l *Lowerer) place(p *ta.Place) *ta.Place {
	q := &ta.Place{Base: p.Base, Name: p.Name}
	if p.Indirect {
		target := l.refs[p.Via]
		if target == nil {
			l.Failf("the reference %s is not given an address", p.Name)
		}
		q.Base, q.Index = q.Base+target.Base, target.Index
	}
	var indices []*ta.Expr
	for _, i := range p.Index {
		indices = append(indices, i.Expr)
	}
	for i, x := range l.values(indices) {
		index := p.Index[i]
		index.Expr = x
		q = q.Indexed(index)
	}
	return q
}

// placeThen lowers a place and then the rest of an operation, which must not move it.
func (l *Lowerer) placeThen(p *ta.Place, rest func()) *ta.Place {
	p = l.place(p)
	if body := l.capture(rest); len(body) > 0 {
		p = l.savePlace(p)
		l.emit(body...)
	}
	return p
}

func (l *Lowerer) load(p *ta.Place) *ta.Expr {
	branch := func(cond, a, b *ta.Expr) *ta.Expr { return l.fold(ta.Cond, cond, a, b) }
	return choose(l, ta.Cells, p, branch, Failure, l.loadPlain)
}

func (l *Lowerer) loadPlain(p *ta.Place) *ta.Expr {
	switch cell := l.Net.Cells[p.Base]; {
	case p.Fixed() && cell.Storage == ta.Constant:
		return ta.Int(cell.Init)
	case !p.Fixed() && (p.Index[0].Expr.Op == ta.Const || p.Index[0].Expr == Failure):
		return Failure
	}
	return &ta.Expr{Op: ta.Load, Place: p}
}

// fit returns x as what has the given range holds it.
func (l *Lowerer) fit(x *ta.Expr, low, high int32, boolean bool) *ta.Expr {
	if b := l.Bounds(x); boolean && (b.Low < 0 || b.High > 1) {
		return ta.Truth(x)
	}
	return l.checked(x, low, high)
}

func (l *Lowerer) store(p *ta.Place, x *ta.Expr) {
	l.emit(choose(l, ta.Cells, p, either, stop, func(p *ta.Place) []*ta.Stmt {
		cell := l.Net.Cells[p.Base]
		if cell.Storage != ta.Local { // the format checks the range
			cell.Min, cell.Max = math.MinInt32, math.MaxInt32
		}
		return do(&ta.Expr{Op: ta.Assign, Place: p, Args: []*ta.Expr{l.fit(x, cell.Min, cell.Max, cell.Bool)}})
	})...)
}

// effect lowers an expression whose value is not used.
func (l *Lowerer) effect(e *ta.Expr) {
	switch e.Op {
	case ta.Assign:
		l.assign(e, false)
	case ta.PostAdd:
		l.assign(&ta.Expr{Op: ta.Assign, Rel: ta.Add, Place: e.Place, Args: []*ta.Expr{ta.Int(e.Value)}}, false)
	default:
		if x := l.value(e); l.Bounds(x).Fails {
			l.save(x)
		}
	}
}

// assign emits an assignment and returns its place, which stays valid if keep is set.
func (l *Lowerer) assign(e *ta.Expr, keep bool) *ta.Place {
	var x *ta.Expr
	p := l.placeThen(e.Place, func() { x = l.value(e.Args[0]) })
	if keep {
		p = l.savePlace(p)
	}
	if e.Rel != ta.Const {
		x = l.fold(e.Rel, l.load(p), x)
	}
	l.store(p, x)
	return p
}

// value emits the effects of e, and returns an expression for its value after them.
func (l *Lowerer) value(e *ta.Expr) *ta.Expr {
	l.Spend(1)
	switch e.Op {
	case ta.Const, ta.At:
		return e
	case ta.Load:
		return l.load(l.place(e.Place))
	case ta.Address:
		return l.offset(l.place(e.Place), 0)
	case ta.And, ta.Or:
		return l.junction(e.Op, e.Args)
	case ta.Cond:
		return l.choice(e.Args[0], e.Args[1], e.Args[2])
	case ta.Seq:
		return l.value(l.lastOf(e))
	case ta.Forall, ta.Exists, ta.Sum:
		return l.quantifier(e)
	case ta.Assign:
		return l.load(l.assign(e, true))
	case ta.PostAdd:
		p := l.savePlace(l.place(e.Place))
		old := l.save(l.load(p))
		l.store(p, l.fold(ta.Add, old, ta.Int(e.Value)))
		return old
	case ta.Copy, ta.Same:
		return l.cellwise(e)
	case ta.Call:
		return l.call(e)
	case ta.SetClock:
		l.setClock(e)
		return ta.Int(0)
	case ta.ClockCmp, ta.Deadlock, ta.Native:
		l.Failf("a clock constraint, deadlock or a Go function is used as a value")
	}
	args := l.values(e.Args)
	if l.inUpdate && (ta.Pow <= e.Op && e.Op <= ta.Max || e.Op == ta.Abs) {
		// A format that lacks the operator spells it with many copies of its operands.
		for i, a := range args {
			if a.Op != ta.Load {
				args[i] = l.save(a)
			}
		}
	}
	return l.fold(e.Op, args...)
}

// lastOf emits all of a sequence but the part that gives its value, and returns that.
func (l *Lowerer) lastOf(e *ta.Expr) *ta.Expr {
	for ; e.Op == ta.Seq; e = e.Args[len(e.Args)-1] {
		if len(e.Args) == 0 {
			return ta.Int(0)
		}
		for _, a := range e.Args[:len(e.Args)-1] {
			l.effect(a)
		}
	}
	return e
}

func (l *Lowerer) junction(op ta.Op, args []*ta.Expr) *ta.Expr {
	var done []*ta.Expr
	for _, a := range args {
		var x *ta.Expr
		body := l.capture(func() { x = l.value(a) })
		if len(body) == 0 || len(done) == 0 {
			l.emit(body...)
			done = append(done, x)
			continue
		}
		t := l.temporary(0, 1)
		open := ta.Read(t)
		if op == ta.Or {
			open = ta.Apply(ta.Not, open)
		}
		l.emit(do(ta.Write(t, l.fold(op, done...)))...)
		l.emit(either(open, append(body, do(ta.Write(t, ta.Truth(x)))...), nil)...)
		done = []*ta.Expr{ta.Read(t)}
	}
	return l.fold(op, done...)
}

func (l *Lowerer) choice(cond, yes, no *ta.Expr) *ta.Expr {
	c := l.value(cond)
	var a, b *ta.Expr
	then, otherwise := l.capture(func() { a = l.value(yes) }), l.capture(func() { b = l.value(no) })
	if len(then)+len(otherwise) == 0 {
		return l.fold(ta.Cond, c, a, b)
	}
	both := arithmetic(ta.Cond, l.Bounds(a), l.Bounds(b))
	t := l.temporary(int32(both.Low), int32(both.High))
	l.emit(either(c, append(then, do(ta.Write(t, a))...), append(otherwise, do(ta.Write(t, b))...))...)
	return ta.Read(t)
}

func (l *Lowerer) quantifier(e *ta.Expr) *ta.Expr {
	counter := l.Net.Cells[e.Place.Base]
	var terms []*ta.Expr
	for i := int64(counter.Min); i <= int64(counter.Max); i++ {
		l.Spend(8)
		terms = append(terms, ta.Apply(ta.Seq, ta.Write(e.Place.Base, ta.Int(int32(i))), e.Args[0]))
	}
	switch e.Op {
	case ta.Forall:
		return l.junction(ta.And, terms)
	case ta.Exists:
		return l.junction(ta.Or, terms)
	}
	sum := ta.Int(0)
	for _, x := range l.values(terms) {
		sum = l.fold(ta.Add, sum, x)
	}
	return sum
}

// cellwise lowers a Copy or a Same.
func (l *Lowerer) cellwise(e *ta.Expr) *ta.Expr {
	a, b := l.savePlace(l.place(e.Place)), l.savePlace(l.place(e.Other))
	var equal []*ta.Expr
	for i := range int(e.Value) {
		p, q := *a, *b
		p.Base, q.Base = p.Base+i, q.Base+i
		if e.Op == ta.Copy {
			l.store(&p, l.load(&q))
		} else {
			equal = append(equal, l.fold(ta.Eq, l.load(&p), l.load(&q)))
		}
	}
	return l.fold(ta.And, equal...)
}

func (l *Lowerer) setClock(e *ta.Expr) {
	var x *ta.Expr
	other := &ta.Place{}
	p := l.placeThen(e.Place, func() {
		if hasOther(e) {
			other = l.placeThen(e.Other, func() { x = l.value(e.Args[0]) })
		} else {
			x = l.value(e.Args[0])
		}
	})
	l.emit(choose(l, ta.Clocks, p, either, stop, func(p *ta.Place) []*ta.Stmt {
		return choose(l, ta.Clocks, other, either, stop, func(other *ta.Place) []*ta.Stmt {
			set := &ta.Expr{Op: ta.SetClock, Place: p, Args: []*ta.Expr{x}}
			if hasOther(e) {
				set.Other = other
			}
			return do(set)
		})
	})...)
}
