package mutant

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Parts is what can go wrong in a program, in the order of its statements.
type Parts struct {
	Contacts []Contact
	Timers   []*Timer

	program *ir.Program
	others  []Mutant // of junctions and limits
	// conditions are the whole boolean expressions that have a contact.
	conditions []site
	timers     map[*ir.Timer]*Timer
	read       map[*ir.Var]bool
	uses       map[use]int
}

// use is the name of a contact at a position.
type use struct {
	name string
	pos  source.Pos
}

// site is a part of the expression of a statement.
type site struct {
	program *ir.Program
	stmt    *ir.Stmt
	expr    *ir.Expr
	// with returns the statement's expression with another part in this one's place.
	with func(*ir.Expr) *ir.Expr
}

func (s site) replaced(kind Kind, change string, by *ir.Expr) Mutant {
	return Mutant{kind, s.stmt.Pos, change, func() *ir.Program {
		changed := *s.stmt
		changed.Expr = s.with(by)
		return edits{s.stmt: {&changed}}.apply(s.program)
	}}
}

func (s site) operand(i int) site {
	inner := s
	inner.expr, inner.with = s.expr.Args[i], func(e *ir.Expr) *ir.Expr {
		outer := *s.expr
		outer.Args = slices.Clone(outer.Args)
		outer.Args[i] = e
		return s.with(&outer)
	}
	return inner
}

// Contact is a place where a condition reads a boolean variable, its negation, or
// a comparison.
type Contact struct {
	site
	Name     string
	Pos      source.Pos
	parallel bool
}

// Survey finds the contacts and the timers of p.
func Survey(p *ir.Program) *Parts {
	parts := &Parts{program: p, timers: map[*ir.Timer]*Timer{}, read: map[*ir.Var]bool{}, uses: map[use]int{}}
	parts.body(p.Body, nil)
	// A hidden timer of which only the elapsed time is read has no preset to speak of.
	parts.Timers = slices.DeleteFunc(parts.Timers, func(t *Timer) bool { return t.Hidden && !parts.read[t.Q] })
	return parts
}

func (p *Parts) body(body []*ir.Stmt, call *ir.Stmt) {
	for _, s := range body {
		s.Reads(func(v *ir.Var) { p.read[v] = true })
		if s.Kind == ir.Call {
			p.addCall(s)
		}
		if s.Expr != nil {
			p.statement(s, !insideStandardBlock(s, call))
		}
		if s.Kind == ir.Group && s.Label != "" {
			p.body(s.Body, s)
			continue
		}
		p.body(s.Body, call)
		p.body(s.Else, call)
	}
}

// insideStandardBlock reports whether s is part of the inlined body of a standard
// block, which has no position but that of its call, and reads the block's pins.
func insideStandardBlock(s, call *ir.Stmt) bool {
	if call == nil || s.Pos != call.Pos {
		return false
	}
	if s.Var != nil {
		switch strings.ToUpper(strings.TrimPrefix(s.Var.Name, call.Label)) {
		case ".IN", ".CLK", ".CU", ".CD", ".LD", ".R", ".R1", ".S", ".S1":
			return false
		}
	}
	inside := false
	s.Reads(func(v *ir.Var) { inside = inside || strings.HasPrefix(v.Name, call.Label+".") })
	return inside
}

func (p *Parts) statement(s *ir.Stmt, drawn bool) {
	whole := site{p.program, s, s.Expr, func(e *ir.Expr) *ir.Expr { return e }}
	p.limits(whole)
	if !drawn {
		return
	}
	before := len(p.Contacts)
	p.contacts(whole, false)
	if len(p.Contacts) > before && s.Expr.Type.Kind == ir.Boolean {
		p.conditions = append(p.conditions, whole)
	}
}

func (p *Parts) contacts(s site, parallel bool) {
	switch e := s.expr; {
	case isContact(e):
		name := text(e)
		here := use{name, s.stmt.Pos}
		if p.uses[here]++; p.uses[here] > 1 {
			name += fmt.Sprintf(" (use %d)", p.uses[here])
		}
		p.Contacts = append(p.Contacts, Contact{s, name, s.stmt.Pos, parallel})
		if e.Op == ir.Not {
			s = s.operand(0)
		}
		for i := range s.expr.Args { // a vote compares a sum of contacts
			p.contacts(s.operand(i), false)
		}
	case isJunction(e):
		terms := s.terms(e.Op, nil)
		p.junctions(s, terms)
		for _, term := range terms {
			p.contacts(term, e.Op == ir.Or)
		}
	default:
		for i := range e.Args {
			p.contacts(s.operand(i), false)
		}
	}
}

func isJunction(e *ir.Expr) bool {
	return e.Type.Kind == ir.Boolean && (e.Op == ir.And || e.Op == ir.Or)
}

func isComparison(e *ir.Expr) bool { return e.Op >= ir.Eq && e.Op <= ir.Ge }

func isContact(e *ir.Expr) bool {
	if e.Op == ir.Not {
		e = e.Args[0]
	}
	return e.Type.Kind == ir.Boolean && (e.Op == ir.Ref || isComparison(e) && !guardsOverflow(e)) && readsDeclared(e)
}

// declared reports whether the user wrote the name of v. The locals of a function
// are hidden only because each call has its own.
func declared(v *ir.Var) bool { return !v.Hidden || v.Member && v.Class == ir.Temp }

func readsDeclared(e *ir.Expr) (reads bool) {
	e.Reads(func(v *ir.Var) { reads = reads || declared(v) })
	return reads
}

// guardsOverflow reports whether e compares with the end of a type, as counters do.
func guardsOverflow(e *ir.Expr) bool {
	limit := e.Args[1]
	if limit.Op != ir.Const || limit.Type.Kind != ir.Integer || limit.Type.Bits < 16 {
		return false
	}
	least, greatest := limit.Type.Extent()
	return limit.Value == greatest || limit.Value == least && least != 0
}

// terms appends the operands of a chain of the operator op.
func (s site) terms(op ir.Op, terms []site) []site {
	if s.expr.Op != op {
		return append(terms, s)
	}
	return s.operand(1).terms(op, s.operand(0).terms(op, terms))
}

// junctions joins each two neighbours of a chain in the other way.
func (p *Parts) junctions(chain site, terms []site) {
	join, other, how := ir.All, ir.Or, "in parallel, not in series"
	if chain.expr.Op == ir.Or {
		join, other, how = ir.AnyOf, ir.And, "in series, not in parallel"
	}
	for i := 1; i < len(terms); i++ {
		left, right := terms[i-1].expr, terms[i].expr
		if !readsDeclared(left) && !readsDeclared(right) || isComparison(right) && guardsOverflow(right) {
			continue
		}
		pair := chain
		pair.with = func(joined *ir.Expr) *ir.Expr {
			rest := make([]*ir.Expr, len(terms))
			for k, term := range terms {
				rest[k] = term.expr
			}
			return chain.with(join(slices.Replace(rest, i-1, i+1, joined)...))
		}
		change := fmt.Sprintf("%s and %s %s", operandText(left), operandText(right), how)
		p.others = append(p.others, pair.replaced(SeriesParallel, change, ir.Apply(other, left, right)))
	}
}

// limits moves each constant of a comparison by one. A counter's preset is one.
func (p *Parts) limits(s site) {
	for i, arg := range s.expr.Args {
		operand := s.operand(i)
		p.limits(operand)
		if !isComparison(s.expr) || arg.Op != ir.Const || arg.Type.Kind != ir.Integer || guardsOverflow(s.expr) || !readsDeclared(s.expr) {
			continue
		}
		for _, moved := range []ir.Value{arg.Value - 1, arg.Value + 1} {
			if arg.Type.Allows(moved) {
				change := fmt.Sprintf("%s with %s for %s", text(s.expr), arg.Type.Format(moved), text(arg))
				p.others = append(p.others, operand.replaced(LimitChanged, change, ir.Literal(arg.Type, moved)))
			}
		}
	}
}
