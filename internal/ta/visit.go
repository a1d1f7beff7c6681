package ta

// Visit calls f for e and for each expression inside it, including indices. It
// does not enter the functions that are called.
func (e *Expr) Visit(f func(*Expr)) {
	if e == nil {
		return
	}
	f(e)
	e.Place.Visit(f)
	e.Other.Visit(f)
	for _, a := range e.Args {
		a.Visit(f)
	}
}

// Visit visits the expressions in the indices of p.
func (p *Place) Visit(f func(*Expr)) {
	if p != nil {
		for _, i := range p.Index {
			i.Expr.Visit(f)
		}
	}
}

// Visit visits the expressions of a process.
func (p *Process) Visit(f func(*Expr)) {
	for _, l := range p.Locations {
		l.Invariant.Visit(f)
	}
	for _, e := range p.Edges {
		e.Guard.Visit(f)
		e.Channel.Visit(f)
		for _, u := range e.Update {
			u.Visit(f)
		}
	}
}

// VisitBody visits the expressions in statements.
func VisitBody(body []*Stmt, f func(*Expr)) {
	for _, s := range body {
		s.Expr.Visit(f)
		VisitBody(s.Body, f)
		VisitBody(s.Else, f)
	}
}

// Deep returns a visitor that calls f, and enters each function once.
func Deep(f func(*Expr)) func(*Expr) {
	seen := map[*Func]bool{}
	var visit func(*Expr)
	visit = func(e *Expr) {
		f(e)
		if e.Op == Call && e.Func != nil && !seen[e.Func] {
			seen[e.Func] = true
			VisitBody(e.Func.Body, visit)
		}
	}
	return visit
}

// OnClocks reports whether the Place and Other of e are among the clocks.
func (e *Expr) OnClocks() bool { return e.Op == SetClock || e.Op == ClockCmp }

// Sort says what a Place is an index among.
type Sort int

// The sorts of storage.
const (
	Cells Sort = iota
	Clocks
	Channels
)

// Sort returns the sort of the places of e. It takes an Address to be of a cell.
func (e *Expr) Sort() Sort {
	if e.OnClocks() {
		return Clocks
	}
	return Cells
}

// NameOf returns the name of a cell, a clock or a channel.
func (n *Network) NameOf(sort Sort, i int) string {
	switch sort {
	case Cells:
		return n.Cells[i].Name
	case Clocks:
		return n.Clocks[i].Name
	}
	return n.Channels[i].Name
}
