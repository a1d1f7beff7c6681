package ts

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// flowWork bounds the work of a flow. Past it all cells are kept.
const flowWork = 20_000_000

// flow follows code in the order that it runs, to find the tracked cells that may
// be read before they are written.
type flow struct {
	places  *places
	tracked []bool // by cell
	written []int  // for certain, on the way to here
	exposed cellSet
	// idle says which statements do not read or write their own cell in a way that matters.
	idle func(*ta.Expr) bool
	// everyRead exposes a cell even where it is sure to have been written.
	everyRead bool
	// known, if not nil, narrows each place by the values that it knows.
	known *known

	work   int
	called bool
	gaveUp bool
}

// cellSet is a set of cells that is quick to empty.
type cellSet struct {
	has []bool
	all []int
}

func (s *cellSet) add(cell int) {
	if !s.has[cell] {
		s.has[cell], s.all = true, append(s.all, cell)
	}
}

func (s *cellSet) clear() {
	for _, cell := range s.all {
		s.has[cell] = false
	}
	s.all = s.all[:0]
}

func newFlow(ps *places, tracked []bool) *flow {
	return &flow{places: ps, tracked: tracked, exposed: cellSet{has: make([]bool, len(tracked))}, idle: func(*ta.Expr) bool { return false }}
}

// tracks is false for a query's own cells.
func (f *flow) tracks(cell int) bool { return cell < len(f.tracked) && f.tracked[cell] }

func (f *flow) spend(work int) bool {
	f.work += work
	f.gaveUp = f.gaveUp || f.work > flowWork
	return !f.gaveUp
}

// counts reports whether e only counts in a cell, as "n++" does. A meta cell that
// is never read in any other way need not be kept.
func counts(e *ta.Expr) bool { return e.Op == ta.PostAdd || e.Op == ta.Assign && e.Rel != ta.Const }

// edge follows an edge by itself, and returns the cells that it is sure to write.
func (f *flow) edge(e *ta.Edge) (written []int) {
	f.branch(e.Guard)
	f.indices(e.Channel)
	f.discard(e.Update...)
	written, f.written = f.written, nil
	return written
}

// discard follows expressions whose values are not used.
func (f *flow) discard(es ...*ta.Expr) {
	for _, e := range es {
		switch {
		case e.Op == ta.Seq:
			f.discard(e.Args...)
		case !f.idle(e):
			f.exprs(e)
		case counts(e):
			f.indices(e.Place)
			f.exprs(e.Args...)
		}
	}
}

// branch follows expressions that may not run.
func (f *flow) branch(es ...*ta.Expr) {
	for _, e := range es {
		mark := len(f.written)
		f.exprs(e)
		f.written = f.written[:mark]
	}
}

func (f *flow) exprs(es ...*ta.Expr) {
	for _, e := range es {
		if e != nil && f.spend(1) {
			f.expr(e)
		}
	}
}

func (f *flow) expr(e *ta.Expr) {
	f.indices(e.Place)
	f.indices(e.Other)
	switch e.Op {
	case ta.And, ta.Or, ta.Cond, ta.Forall, ta.Exists, ta.Sum:
		f.branch(e.Args...)
		return
	}
	f.exprs(e.Args...)
	switch e.Op {
	case ta.Load, ta.PostAdd:
		f.read(e.Place, 1)
	case ta.Assign:
		if e.Rel != ta.Const {
			f.read(e.Place, 1)
		}
		f.write(e.Place, 1)
	case ta.Copy:
		f.read(e.Other, e.Value)
		f.write(e.Place, int(e.Value))
	case ta.Same:
		f.read(e.Place, e.Value)
		f.read(e.Other, e.Value)
	case ta.Call:
		f.called = f.called || slices.ContainsFunc(e.Args, isReference)
		mark := len(f.written)
		if f.known.enter(e); f.block(e.Func.Body) {
			f.written = f.written[:mark]
		}
		f.known.leave(e)
	case ta.Native:
		f.gaveUp = true
	}
}

// block follows statements, and reports whether one of them may return before the last.
func (f *flow) block(body []*ta.Stmt) (early bool) {
	for i, s := range body {
		if s.Kind == ta.Do {
			f.discard(s.Expr)
			continue
		}
		f.branch(s.Expr)
		for _, inner := range [][]*ta.Stmt{s.Body, s.Else} {
			mark := len(f.written)
			early = f.block(inner) || early || len(inner) > 0 && inner[len(inner)-1].Kind == ta.Return
			f.written = f.written[:mark]
		}
		early = early || s.Kind == ta.Return && i < len(body)-1
	}
	return early
}

func (f *flow) indices(p *ta.Place) {
	if p != nil {
		for _, ix := range p.Index {
			f.exprs(ix.Expr)
		}
	}
}

func (f *flow) read(p *ta.Place, n int32) {
	if p = f.known.narrow(p); n > 1 {
		p = run(p, n)
	}
	cells := f.places.targets(p).all
	if !f.spend(len(cells) * (1 + len(f.written)/8)) {
		return
	}
	for _, cell := range cells {
		if f.tracks(cell) && !slices.Contains(f.written, cell) {
			f.exposed.add(cell)
		}
	}
}

func (f *flow) write(p *ta.Place, n int) {
	p = f.known.narrow(p)
	for cell := p.Base; p.Fixed() && cell < p.Base+n && f.spend(1); cell++ {
		if f.tracks(cell) && !f.everyRead {
			f.written = append(f.written, cell)
		}
	}
}
