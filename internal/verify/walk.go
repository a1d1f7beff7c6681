package verify

import "github.com/tempozone/tempozone/internal/ta"

// walk calls visit for each of exprs that is not nil and all that they may
// evaluate, with the body of each function once.
func walk(visit func(*ta.Expr), exprs ...*ta.Expr) {
	w := walker{visit: visit}
	for _, e := range exprs {
		w.expr(e)
	}
}

type walker struct {
	visit   func(*ta.Expr)
	entered map[*ta.Func]bool
}

func (w *walker) expr(e *ta.Expr) {
	if e == nil {
		return
	}
	w.visit(e)
	for _, arg := range e.Args {
		w.expr(arg)
	}
	for _, place := range []*ta.Place{e.Place, e.Other} {
		for i := 0; place != nil && i < len(place.Index); i++ {
			w.expr(place.Index[i].Expr)
		}
	}
	if e.Func != nil && !w.entered[e.Func] {
		if w.entered == nil {
			w.entered = map[*ta.Func]bool{}
		}
		w.entered[e.Func] = true
		w.body(e.Func.Body)
	}
}

func (w *walker) body(body []*ta.Stmt) {
	for _, s := range body {
		w.expr(s.Expr)
		w.body(s.Body)
		w.body(s.Else)
	}
}

// covers reports whether index may be one of the size indices from place on.
func covers(place *ta.Place, size, index int) bool {
	first, last := place.Span()
	return place.Indirect || first <= index && index < last+size
}

// conjuncts returns the operands of e if it is a conjunction, or else e.
func conjuncts(e *ta.Expr) (all []*ta.Expr) {
	if e == nil {
		return nil
	}
	if e.Op != ta.And {
		return []*ta.Expr{e}
	}
	for _, arg := range e.Args {
		all = append(all, conjuncts(arg)...)
	}
	return all
}
