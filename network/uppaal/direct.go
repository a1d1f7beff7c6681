package uppaal

import (
	"slices"

	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/ta"
)

// simplifier lowers the expressions that UPPAAL's language cannot state directly
// on flat variables, and leaves the others, with their functions, as they are.
type simplifier struct {
	*lower.Lowerer
	home   map[int]*ta.Func // of each Local cell; nil if it has several
	direct map[*ta.Func]bool
}

func simplify(l *lower.Lowerer, queries []*ta.Query) {
	s := &simplifier{l, map[int]*ta.Func{}, map[*ta.Func]bool{}}
	seen := map[*ta.Func]bool{}
	visit := ta.Deep(func(e *ta.Expr) {
		if e.Op == ta.Call && !seen[e.Func] {
			seen[e.Func] = true
			for _, cell := range localsOf(l.Net, e.Func) {
				if _, shared := s.home[cell]; shared {
					s.home[cell] = nil
				} else {
					s.home[cell] = e.Func
				}
			}
		}
	})
	for _, p := range l.Net.Processes {
		p.Visit(visit)
	}
	for _, q := range queries {
		eachPart(q, func(e **ta.Expr) { (*e).Visit(visit) })
	}
	for _, p := range l.Net.Processes {
		s.process(p)
	}
	for _, q := range queries {
		eachPart(q, func(e **ta.Expr) { *e = s.condition(*e) })
	}
}

func eachPart(q *ta.Query, f func(**ta.Expr)) {
	f(&q.P)
	f(&q.Q)
	for i := range q.Items {
		f(&q.Items[i].Expr)
	}
}

// localsOf returns the parameters of a function, and then its other Local cells,
// except for those that quantifiers bind.
func localsOf(n *ta.Network, f *ta.Func) []int {
	locals, seen := slices.Clone(f.Params), map[int]bool{}
	for _, p := range f.Params {
		seen[p] = true
	}
	ta.VisitBody(f.Body, func(e *ta.Expr) {
		if p := e.Place; p != nil && !p.Indirect && !e.OnClocks() && e.Op != ta.Address && !seen[p.Base] && n.Cells[p.Base].Storage == ta.Local {
			if seen[p.Base] = true; !isQuantifier(e) {
				locals = append(locals, p.Base)
			}
		}
	})
	return locals
}

func isQuantifier(e *ta.Expr) bool { return ta.Forall <= e.Op && e.Op <= ta.Sum }

func (s *simplifier) process(p *ta.Process) {
	p.Locations = slices.Clone(p.Locations)
	for i, l := range p.Locations {
		s.At(l.Pos)
		p.Locations[i].Invariant = withoutEquality(s.condition(l.Invariant))
	}
	edges := p.Edges
	p.Edges = nil
	for _, e := range edges {
		s.At(e.Pos)
		e.Guard, e.Update = s.condition(e.Guard), s.update(e.Update)
		if s.place(ta.Channels, e.Channel, &context{}) {
			p.Edges = append(p.Edges, e)
		} else {
			p.Edges = append(p.Edges, s.Channels(e)...)
		}
	}
}

// withoutEquality writes x == c as two bounds, as an invariant must.
func withoutEquality(e *ta.Expr) *ta.Expr {
	if !e.Timed() || e.Op == ta.ClockCmp && e.Rel != ta.Eq {
		return e
	}
	if e.Op == ta.ClockCmp {
		below, above := *e, *e
		below.Rel, above.Rel = ta.Le, ta.Ge
		return ta.Apply(ta.And, &below, &above)
	}
	joined := ta.Apply(e.Op)
	for _, a := range e.Args {
		joined.Args = append(joined.Args, withoutEquality(a))
	}
	return joined
}

func (s *simplifier) condition(e *ta.Expr) *ta.Expr {
	if e == nil || s.value(e, &context{}) {
		return e
	}
	return s.Pure(e)
}

func (s *simplifier) update(list []*ta.Expr) []*ta.Expr {
	if !slices.ContainsFunc(list, func(e *ta.Expr) bool { return !s.effect(e, &context{}) }) {
		return list
	}
	return []*ta.Expr{{Op: ta.Call, Func: &ta.Func{Name: "update", Void: true, Body: s.Update(list)}}}
}

// context is where an expression stands.
type context struct {
	*ta.Func
	bound []int // by the enclosing quantifiers
}

func (s *simplifier) place(sort ta.Sort, p *ta.Place, in *context) bool {
	if p == nil || !s.Plain(sort, p) {
		return p == nil
	}
	if sort == ta.Cells && s.Net.Cells[p.Base].Storage == ta.Local {
		return slices.Contains(in.bound, p.Base) || in.Func != nil && s.home[p.Base] == in.Func
	}
	return p.Fixed() || s.value(p.Index[0].Expr, in)
}

// value reports whether e can be written directly as an operand.
func (s *simplifier) value(e *ta.Expr, in *context) bool {
	return e.Op != ta.SetClock && (e.Op != ta.Call || !e.Func.Void) && s.effect(e, in)
}

// effect reports whether e can be written directly where its value is not used.
func (s *simplifier) effect(e *ta.Expr, in *context) bool {
	switch {
	case e.Op == ta.Seq, e.Op == ta.Copy, e.Op == ta.Same, e.Op == ta.Address, e.Op == ta.Native, e.Op == ta.Call && !s.function(e.Func):
		return false
	case isQuantifier(e):
		return s.value(e.Args[0], &context{in.Func, append(slices.Clip(in.bound), e.Place.Base)})
	case !s.place(e.Sort(), e.Place, in), !s.place(e.Sort(), e.Other, in):
		return false
	case e.Op == ta.Assign && s.Net.Cells[e.Place.Base].Bool && (e.Rel != ta.Const || !s.boolean(e.Args[0])):
		return false // UPPAAL's manual does not say what storing 5 in a boolean does
	}
	return !slices.ContainsFunc(e.Args, func(a *ta.Expr) bool { return !s.value(a, in) })
}

func (s *simplifier) boolean(e *ta.Expr) bool {
	switch e.Op {
	case ta.Load:
		return !e.Place.Indirect && s.Net.Cells[e.Place.Base].Bool
	case ta.Call:
		return e.Func.Bool
	case ta.Cond:
		return s.boolean(e.Args[1]) && s.boolean(e.Args[2])
	}
	return e.Boolean() || e.Is(0) || e.Is(1)
}

func (s *simplifier) function(f *ta.Func) bool {
	direct, known := s.direct[f]
	if !known {
		direct = s.body(f.Body, &context{Func: f})
		s.direct[f] = direct
	}
	return direct
}

func (s *simplifier) body(list []*ta.Stmt, in *context) bool {
	return !slices.ContainsFunc(list, func(st *ta.Stmt) bool {
		if st.Kind == ta.Do {
			return !s.effect(st.Expr, in)
		}
		return st.Expr != nil && !s.value(st.Expr, in) || !s.body(st.Body, in) || !s.body(st.Else, in)
	})
}
