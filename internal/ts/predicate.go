package ts

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// Predicate is a compiled condition on a discrete state and a point of its zone.
type Predicate struct {
	sys   *System
	expr  *ta.Expr
	cells []ta.Cell
	root  resolver
	data  code // instead of root, if it is not timed
}

// Formula is what is left of a predicate in one discrete state: a condition on
// clocks alone, with negation pushed down to its leaves.
type Formula struct {
	Op    FormulaOp
	Atom  Constraint
	Parts []Formula
}

// FormulaOp is the kind of a Formula.
type FormulaOp uint8

// The kinds of Formula.
const (
	False FormulaOp = iota
	True
	Atom
	All
	Any
	Deadlocked
	NotDeadlocked
)

type resolver func(*Machine) Formula

// Predicate compiles a condition of a query, which has the given cells of its own.
func (s *System) Predicate(e *ta.Expr, cells []ta.Cell) *Predicate {
	p, c := &Predicate{sys: s, expr: e, cells: cells}, s.compiler(cells)
	if timed(e) {
		p.root = c.resolver(e, true)
	} else {
		p.data = c.expr(e)
	}
	return p
}

// Not returns the negation of p.
func (p *Predicate) Not() *Predicate { return p.sys.Predicate(ta.Apply(ta.Not, p.expr), p.cells) }

// Timed reports whether p depends on clocks, or on deadlock.
func (p *Predicate) Timed() bool { return p.data == nil }

// Deadlock reports whether p depends on deadlock.
func (p *Predicate) Deadlock() bool { return mentions(p.expr, ta.Deadlock) }

// Expr returns the expression that p was compiled from.
func (p *Predicate) Expr() *ta.Expr { return p.expr }

func choose(condition bool, yes, no FormulaOp) FormulaOp {
	if condition {
		return yes
	}
	return no
}

// resolver compiles "e == want".
func (c *compiler) resolver(e *ta.Expr, want bool) resolver {
	switch {
	case !timed(e):
		value := c.expr(e)
		return func(m *Machine) Formula { return Formula{Op: choose((value(m) != 0) == want, True, False)} }
	case e.Op == ta.Deadlock:
		return func(*Machine) Formula { return Formula{Op: choose(want, Deadlocked, NotDeadlocked)} }
	case e.Op == ta.Not:
		return c.resolver(e.Args[0], !want)
	case e.Op == ta.ClockCmp:
		return c.atomResolver(e, want)
	}
	parts := make([]resolver, len(e.Args))
	for i, arg := range e.Args {
		parts[i] = c.resolver(arg, want)
	}
	all := (e.Op == ta.And) == want
	neutral, decisive := choose(all, True, False), choose(all, False, True)
	return func(m *Machine) Formula {
		f := Formula{Op: choose(all, All, Any)}
		for _, part := range parts {
			if g := part(m); g.Op == decisive {
				return g
			} else if g.Op != neutral {
				f.Parts = append(f.Parts, g)
			}
		}
		switch len(f.Parts) {
		case 0:
			return Formula{Op: neutral}
		case 1:
			return f.Parts[0]
		}
		return f
	}
}

func (c *compiler) atomResolver(e *ta.Expr, want bool) resolver {
	rel := e.Rel
	if rel == ta.Ne {
		rel, want = ta.Eq, !want
	}
	add := c.atom(e, rel)
	return func(m *Machine) Formula {
		mark, f := len(m.Guard), Formula{Op: choose(want, All, Any)}
		add(m)
		added := m.Guard[mark:]
		m.Guard = m.Guard[:mark]
		for _, atom := range added {
			if !want {
				atom = atom.Not()
			}
			if len(added) == 1 {
				return Formula{Op: Atom, Atom: atom}
			}
			f.Parts = append(f.Parts, Formula{Op: Atom, Atom: atom})
		}
		return f
	}
}

// makeRoom gives the machine a query's own cells.
func (m *Machine) makeRoom(cells []ta.Cell) {
	if short := len(m.sys.Net.Cells) + len(cells) - len(m.Cells); short > 0 {
		m.Cells = slices.Concat(m.Cells, make([]int32, short))
	}
	m.steps, m.queryCells = 0, cells
}

// outcome returns the error, if any, of the code that has just run.
func (m *Machine) outcome() error {
	switch f := m.takeFault(); f {
	case nil:
		return nil
	case interrupted:
		return m.ctx.Err()
	default:
		return f
	}
}

// Resolve sets f to what p asks of the clocks in the machine's state. An error is
// a *Fault, or that of the context.
func (m *Machine) Resolve(p *Predicate, f *Formula) error {
	if m.makeRoom(p.cells); p.data != nil {
		f.Op = choose(p.data(m) != 0, True, False)
	} else {
		*f = p.root(m)
	}
	if m.fault == nil {
		return nil
	}
	return m.outcome()
}

// Integer is a compiled expression of a query.
type Integer struct {
	cells  []ta.Cell
	value  code
	values func() interval
}

// Integer compiles an expression of a query, which has the given cells of its own.
func (s *System) Integer(e *ta.Expr, cells []ta.Cell) *Integer {
	return &Integer{cells, s.compiler(cells).expr(e), func() interval { return s.queryEvaluator(cells).of(e) }}
}

// Clock compiles a place into the index of the clock that it names.
func (s *System) Clock(p *ta.Place, cells []ta.Cell) *Integer {
	v, named := s.Integer(&ta.Expr{Op: ta.Address, Place: p}, cells), s.places.targets(p)
	v.values = func() interval { return interval{int64(named.first()), int64(named.last())} }
	return v
}

// Range returns bounds on the values that v has in reachable states.
func (v *Integer) Range() (lo, hi int32) {
	r := v.values()
	return int32(r.lo), int32(r.hi)
}

func (s *System) queryEvaluator(cells []ta.Cell) *evaluator {
	ev := s.ranges().evaluator(cells)
	ev.inQuery = true
	return ev
}
