package symmetry

import (
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// sort is a class of cells and expressions whose values flow into one another.
// Unless it is number, they are only stored, tested for equality and used as
// indices, so they are mere names, which a swap may exchange.
type sort int

const number sort = 0

// sorts is a union-find structure over number, the cells, and the expressions.
type sorts struct {
	sys     *ts.System
	parent  []sort
	exprs   map[*ta.Expr]sort
	results map[*ta.Func]sort
	usable  bool // false if the network has what the proof cannot follow

	// arrays is the places that are not fixed, each opposite itself.
	arrays []opposite
	// users is, for each space, the one process that touches each part, or shared.
	users   [spaces]map[int]int
	process int
	work    int
}

const shared = -1

func inferSorts(sys *ts.System, goals []*ts.Predicate) *sorts {
	s := &sorts{
		sys: sys, parent: []sort{number}, exprs: map[*ta.Expr]sort{}, results: map[*ta.Func]sort{},
		users: [...]map[int]int{{}, {}, {}}, usable: true,
	}
	for _, c := range sys.Net.Cells {
		if cell := s.fresh(); c.Bool {
			s.join(cell, number)
		}
	}
	for p, process := range sys.Net.Processes {
		s.process = p
		for i := range process.Locations {
			s.numbers(process.Locations[i].Invariant)
		}
		for i := range process.Edges {
			e := &process.Edges[i]
			s.numbers(e.Guard)
			s.place(e.Channel, channels)
			for _, update := range e.Update {
				s.expr(update)
			}
		}
	}
	s.process = ofGoal
	for _, g := range goals {
		s.numbers(g.Expr())
	}
	return s
}

// ofGoal is the process while goals are read. They do not make anything shared.
const ofGoal = -2

func (s *sorts) fresh() sort {
	s.parent = append(s.parent, sort(len(s.parent)))
	return sort(len(s.parent) - 1)
}

func (s *sorts) find(a sort) sort {
	for s.parent[a] != a {
		s.parent[a] = s.parent[s.parent[a]]
		a = s.parent[a]
	}
	return a
}

func (s *sorts) join(a, b sort) sort {
	a, b = s.find(a), s.find(b)
	s.parent[max(a, b)] = min(a, b)
	return min(a, b)
}

// ofCell treats a query's own cells as numbers.
func (s *sorts) ofCell(cell int) sort {
	if cell >= len(s.sys.Net.Cells) {
		return number
	}
	return s.find(sort(cell + 1))
}

func (s *sorts) of(e *ta.Expr) sort { return s.find(s.exprs[e]) }

func (s *sorts) numbers(es ...*ta.Expr) {
	for _, e := range es {
		if e != nil {
			s.join(s.expr(e), number)
		}
	}
}

// place returns the sort of the cells that p can name, which it makes one.
func (s *sorts) place(p *ta.Place, in space) sort {
	if p == nil {
		return number
	}
	for _, ix := range p.Index {
		s.expr(ix.Expr)
	}
	if !p.Fixed() {
		s.arrays = append(s.arrays, opposite{p, p, in})
		s.usable = s.usable && (!p.Indirect || in == cells)
	}
	all, targets := s.fresh(), s.sys.Targets(p)
	if s.work += len(targets); s.work > maxWork {
		s.usable, targets = false, nil
	}
	for _, at := range targets {
		if s.touch(in, at); in == cells {
			all = s.join(all, s.ofCell(at))
		}
	}
	return all
}

func (s *sorts) touch(in space, at int) {
	if user, ok := s.users[in][at]; !ok && s.process != ofGoal {
		s.users[in][at] = s.process
	} else if user != s.process && s.process != ofGoal {
		s.users[in][at] = shared
	}
}

func (s *sorts) expr(e *ta.Expr) sort {
	result := s.infer(e)
	if before, ok := s.exprs[e]; ok {
		result = s.join(before, result)
	}
	s.exprs[e] = result
	return result
}

func (s *sorts) infer(e *ta.Expr) sort {
	switch e.Op {
	case ta.Const:
		return s.fresh()
	case ta.Load:
		return s.place(e.Place, cells)
	case ta.Eq, ta.Ne:
		s.join(s.expr(e.Args[0]), s.expr(e.Args[1]))
		return number
	case ta.Cond:
		s.numbers(e.Args[0])
		return s.join(s.expr(e.Args[1]), s.expr(e.Args[2]))
	case ta.Seq:
		last := number
		for _, arg := range e.Args {
			last = s.expr(arg)
		}
		return last
	case ta.Call:
		return s.call(e)
	case ta.Copy, ta.Same:
		s.join(s.place(run(e.Place, e.Value), cells), s.place(run(e.Other, e.Value), cells))
		return number
	case ta.Forall, ta.Exists, ta.Sum:
		// The order of the values matters only if one of them can be a model error.
		if s.numbers(e.Args...); !s.total(e.Args[0]) {
			s.join(s.ofCell(e.Place.Base), number)
		}
		return number
	case ta.Assign:
		if e.Rel == ta.Const {
			return s.join(s.place(e.Place, cells), s.expr(e.Args[0]))
		}
	case ta.Address, ta.Native:
		s.usable = false
		return number
	}
	s.numbers(e.Args...)
	s.join(s.place(e.Place, spaceOf(e)), number)
	s.place(e.Other, spaceOf(e))
	return number
}

// run returns p widened to the n cells that begin there, by an index that is a number.
func run(p *ta.Place, n int32) *ta.Place {
	wide := *p
	wide.Index = append(p.Index[:len(p.Index):len(p.Index)], ta.Index{Expr: ta.Apply(ta.And), High: n - 1, Stride: 1})
	return &wide
}

func (s *sorts) call(e *ta.Expr) sort {
	for i, arg := range e.Args {
		if arg.Op == ta.Address {
			s.usable = s.usable && s.process != ofGoal
			s.place(arg.Place, cells)
			s.join(s.ofCell(e.Func.Params[i]), number)
		} else {
			s.join(s.ofCell(e.Func.Params[i]), s.expr(arg))
		}
	}
	result, ok := s.results[e.Func]
	if !ok {
		if result = s.fresh(); e.Func.Bool {
			s.join(result, number)
		}
		s.results[e.Func] = result
		// Any process may call it, so what it touches counts as shared.
		caller := s.process
		s.process = shared
		s.block(e.Func.Body, result)
		s.process = caller
	}
	return result
}

func (s *sorts) block(body []*ta.Stmt, result sort) {
	for _, st := range body {
		switch {
		case st.Expr == nil:
		case st.Kind == ta.Return:
			s.join(s.expr(st.Expr), result)
		case st.Kind == ta.Do:
			s.expr(st.Expr)
		default:
			s.numbers(st.Expr)
		}
		s.block(st.Body, result)
		s.block(st.Else, result)
	}
}

// total reports whether e has no effect, and plainly cannot be a model error.
func (s *sorts) total(e *ta.Expr) bool {
	for _, arg := range e.Args {
		if !s.total(arg) || e.Op == ta.Add && !counting(arg) {
			return false
		}
	}
	switch e.Op {
	case ta.Const, ta.At, ta.Deadlock, ta.Not, ta.And, ta.Or, ta.Add, ta.Forall, ta.Exists, ta.Eq, ta.Ne, ta.Lt, ta.Le, ta.Gt, ta.Ge:
		return true
	case ta.ClockCmp:
		return e.Place.Fixed() && e.Other == nil && e.Args[0].Op == ta.Const
	case ta.Load:
		return s.inRange(e.Place)
	}
	return false
}

// counting reports whether e is a truth value or a sum, which total has found to be of truth values.
func counting(e *ta.Expr) bool { return e.Op == ta.Add || e.Boolean() }

func (s *sorts) inRange(p *ta.Place) bool {
	all := s.sys.Net.Cells
	for _, ix := range p.Index {
		if ix.Expr.Op != ta.Load || !ix.Expr.Place.Fixed() || ix.Expr.Place.Base >= len(all) {
			return false
		}
		if c := &all[ix.Expr.Place.Base]; c.Min < ix.Low || c.Max > ix.High {
			return false
		}
	}
	return true
}
