package loop

import (
	"cmp"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// stQuery reads a query in the syntax of programs, on a program that has the
// variables of all PLCs, and stand-ins for what the plant has.
type stQuery struct {
	*Query
	at     source.Pos
	view   *ir.Program
	owner  map[*ir.Var]*controller
	values map[*ir.Var]*ta.Expr
	clocks map[*ir.Var]int
}

func (l *Loop) parseST(text string, at source.Pos) (_ *Query, err error) {
	defer source.Catch(&err)
	s := &stQuery{
		Query: l.newQuery(), at: at,
		owner: map[*ir.Var]*controller{}, values: map[*ir.Var]*ta.Expr{}, clocks: map[*ir.Var]int{},
	}
	s.buildView()
	q, err := iec.ParseQuery(s.view, text, at)
	if err != nil {
		return nil, err
	}
	s.Text, s.unit = oneLine(text), gcd(l.Unit, q.Within)
	s.refineUnit(q.P)
	s.refineUnit(q.Q)
	s.Kind = map[ir.QueryKind]ta.QueryKind{
		ir.Possibly: ta.Possibly, ir.Always: ta.Always, ir.PossiblyStays: ta.PossiblyStays, ir.Eventually: ta.Eventually,
		ir.LeadsTo: ta.LeadsTo, ir.LeadsToWithin: ta.LeadsToWithin, ir.Sup: ta.Sup, ir.Inf: ta.Inf,
	}[q.Kind]
	s.P, s.Within = s.expr(q.P), ticks(q.Within, s.unit).Value
	switch measures := q.Kind == ir.Sup || q.Kind == ir.Inf; {
	case measures && s.clocks[q.Q.Var] > 0:
		s.Items = []ta.Item{{Text: q.Q.Var.Name, Clock: &ta.Place{Base: s.clocks[q.Q.Var]}}}
	case measures:
		s.Items = []ta.Item{{Text: "the value", Expr: s.expr(q.Q)}}
	case q.Q != nil:
		s.Q = s.expr(q.Q)
	}
	return s.Query, nil
}

func (s *stQuery) buildView() {
	l, count := s.loop, map[string]int{}
	s.view = &ir.Program{CaseSensitive: true, Alias: s.alias}
	for _, c := range l.plcs {
		for _, v := range c.Program.Vars {
			s.owner[v] = c
			count[v.Name]++
		}
	}
	for _, c := range l.plcs {
		for _, v := range c.Program.Vars {
			if _, taken := l.qualified(v.Name); count[v.Name] == 1 && !taken && (v.Address == "" || len(l.meanings(v.Address)) < 2) {
				s.view.Vars = append(s.view.Vars, v)
			}
		}
	}
	add := func(v *ir.Var) {
		if _, taken := l.qualified(v.Name); count[v.Name] == 0 && !taken {
			s.view.Vars = append(s.view.Vars, v)
		}
	}
	for i, c := range l.plant.Cells[:l.ownCells] {
		if c.Storage == ta.Stored {
			add(s.standIn(c.Name, ta.Read(i)))
		}
	}
	for i, p := range l.plant.Processes {
		for j, location := range p.Locations {
			add(s.standIn(p.Name+"."+location.Name, &ta.Expr{Op: ta.At, Process: i, Value: int32(j)}))
		}
	}
	for i, c := range l.plant.Clocks {
		if v := (&ir.Var{Name: c.Name, Type: ir.Time}); i > 0 && !c.Inexact {
			s.clocks[v] = i
			add(v)
		}
	}
}

// standIn returns a variable that stands for an expression on the plant.
func (s *stQuery) standIn(name string, e *ta.Expr) *ir.Var {
	v := &ir.Var{Name: name, Type: ir.DInt}
	if e.Boolean() || e.Op == ta.Load && s.loop.plant.Cells[e.Place.Base].Bool {
		v.Type = ir.Bool
	}
	s.values[v] = e
	return v
}

// alias resolves the names that are not spelled just as one variable of the view.
func (s *stQuery) alias(name string) (ir.Signal, bool) {
	found := s.loop.lookup(name)
	if len(found) == 1 {
		return found[0].Signal, true
	}
	if e, err := lang.ParseExpr(s.loop.plant, strings.TrimPrefix(name, plantPrefix)); err == nil {
		return s.standIn(name, e).Signal(), true
	}
	if len(found) > 1 {
		panic(ambiguous(name, found, s.at))
	}
	return ir.Signal{}, false
}

// refineUnit makes the unit divide the times that clocks are compared with.
func (s *stQuery) refineUnit(e *ir.Expr) {
	for i := 0; e != nil && i < len(e.Args); i++ {
		if a := e.Args[i]; s.clocks[a.Var] > 0 && len(e.Args) == 2 && e.Args[1-i].Op == ir.Const {
			s.unit = gcd(s.unit, time.Duration(e.Args[1-i].Value))
		}
		s.refineUnit(e.Args[i])
	}
}

// ownerOf returns the PLC that has all the variables of e, or nil.
func (s *stQuery) ownerOf(e *ir.Expr) (owner *controller) {
	mixed := false
	e.Reads(func(v *ir.Var) {
		owner = cmp.Or(owner, s.owner[v])
		mixed = mixed || owner == nil || owner != s.owner[v]
	})
	if mixed {
		return nil
	}
	return owner
}

func (s *stQuery) expr(e *ir.Expr) *ta.Expr {
	compares := e.Op >= ir.Eq && e.Op <= ir.Ge
	relation := ta.Eq + ta.Op(e.Op-ir.Eq)
	switch c := s.ownerOf(e); {
	case !fits(e.Type):
		fail(s.at, "a value of type %s can only be compared: a clock of the plant with a constant, and that of a PLC with others of that PLC", e.Type.Name)
	case e.Op == ir.Const:
		return ta.Int(int32(e.Value))
	case c != nil:
		return s.watch(c, e)
	case e.Op == ir.Ref:
		return s.values[e.Var]
	case compares && s.clocks[e.Args[0].Var] > 0 && e.Args[1].Op == ir.Const:
		return ta.Compare(s.clocks[e.Args[0].Var], relation, ticks(time.Duration(e.Args[1].Value), s.unit))
	case compares && s.clocks[e.Args[1].Var] > 0 && e.Args[0].Op == ir.Const:
		return ta.Compare(s.clocks[e.Args[1].Var], ta.Mirror(relation), ticks(time.Duration(e.Args[0].Value), s.unit))
	case e.Op == ir.Convert && e.Type.Like(ir.DInt):
		return s.expr(e.Args[0])
	}
	args := mapped(e.Args, s.expr)
	op, ok := relation, compares
	if e.Type.Like(ir.DInt) {
		op, ok = map[ir.Op]ta.Op{ir.Neg: ta.Neg, ir.Add: ta.Add, ir.Sub: ta.Sub, ir.Mul: ta.Mul, ir.Div: ta.Div, ir.Mod: ta.Mod}[e.Op]
	} else if e.Type.Kind == ir.Boolean && !compares {
		op, ok = map[ir.Op]ta.Op{ir.Not: ta.Not, ir.And: ta.And, ir.Or: ta.Or, ir.Xor: ta.Ne}[e.Op]
	}
	if !ok {
		fail(s.at, "values of the plant, or of several PLCs, can be joined only by logic, comparisons and arithmetic on DINTs")
	}
	result := ta.Apply(op, args...)
	result.Visit(func(part *ta.Expr) {
		if part.Op == ta.ClockCmp && op != ta.Not && op != ta.And && op != ta.Or {
			fail(s.at, "a comparison of a clock can stand only under AND, OR, NOT and imply")
		}
	})
	return result
}

func gcd(a, b time.Duration) time.Duration {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// ticks returns a time in a unit that divides it.
func ticks(d, unit time.Duration) *ta.Expr {
	if max(d, -d)/unit > ta.MaxClockConstant {
		fail(source.Pos{}, "the time %s is too long to be counted in steps of %s", ir.FormatDuration(d), ir.FormatDuration(unit))
	}
	return ta.Int(int32(d / unit))
}
