package lint

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

const maxQuote = 80 // bytes of an expression in a message

// suspectContacts watches the conditions that the program itself has. Those in
// the blocks that it calls are there for other callers too, and one that is
// repeated by a loop may matter in another round.
func (l *linter) suspectContacts() {
	conditions := slices.DeleteFunc(slices.Clone(l.sites), func(s *site) bool {
		return s.Expr == nil || s.Expr.Type.Kind != ir.Boolean || s.Kind == ir.While
	})
	silenced := map[*site]bool{} // those with a finding, and so all inside them
	for _, group := range copies(conditions) {
		s := group[0]
		if len(group) > 1 || s.subject() == "" {
			continue
		}
		c := condition{linter: l, site: s, name: s.subject(), silenced: silenced, reached: l.flag(), size: size(s.Expr)}
		l.precede(s, c.reached.raiseIf(ir.True))
		if s.Kind == ir.If && s.plain(s.Expr) && !c.implicit(s.Expr) {
			c.suspectBranch()
		}
		c.suspectOperands(s.Expr, ir.True)
	}
}

// plain reports whether e is in the program's own terms.
func (s *site) plain(e *ir.Expr) bool {
	plain := e.Op != ir.Const
	e.Reads(func(v *ir.Var) { plain = plain && !v.Hidden && !s.inside(v) })
	return plain
}

func size(e *ir.Expr) int {
	n := 1
	for _, a := range e.Args {
		n += size(a)
	}
	return n
}

// condition is a statement whose boolean expression is being watched.
type condition struct {
	*linter
	*site
	name     string
	size     int
	reached  *flag
	silenced map[*site]bool
}

// excused allows one finding for each statement, and none where a variable is
// stuck, or is a setting: one that only its declaration gives a value.
func (c condition) excused() bool {
	stuck := c.silenced[c.site] || c.within(func(o *site) bool { return c.silenced[o] }) || c.echoes(c.site)
	ir.Walk([]*ir.Stmt{c.Stmt}, func(s *ir.Stmt) { s.Writes(func(v *ir.Var) { stuck = stuck || c.blamed[v] }) })
	for v := range c.sources([]*site{c.site}) {
		stuck = stuck || v.Class != ir.Input && c.writes[v] == nil
	}
	feedsDeadTimer := func(s *site) bool { return s.Timer != nil && c.blamed[s.Timer.Q] }
	return stuck || !own(c.Var) && slices.ContainsFunc(c.usage.reads[c.Var], feedsDeadTimer)
}

func (c condition) suspect(f Finding, matters *ir.Expr) {
	never := c.flag()
	if c.afford(never, c.size) {
		c.precede(c.site, never.raiseIf(matters))
	}
	c.suspects = append(c.suspects, suspect{
		Finding: f, never: never, given: c.reached, excused: c.excused,
		proved: func() { c.silenced[c.site] = true },
	})
}

func (c condition) suspectBranch() {
	rule := Redundant
	if c.drawn() {
		rule = Constant
	}
	if len(c.Body) > 0 {
		c.suspect(finding(rule, c.name, c.Pos, "the condition %s is never true, so what it guards never runs", ir.Show(c.Expr, maxQuote)), c.Expr)
	}
}

// suspectOperands watches each operand of each AND and OR in e, the outer ones
// first. decisive is true when the value of e decides that of the whole.
func (c condition) suspectOperands(e, decisive *ir.Expr) {
	if e.Type.Kind != ir.Boolean || e.Op != ir.Not && e.Op != ir.And && e.Op != ir.Or && e.Op != ir.Xor {
		return
	}
	if e.Op == ir.Not || e.Op == ir.Xor {
		for _, a := range e.Args {
			c.suspectOperands(a, decisive)
		}
		return
	}
	// An operand that yields leaves the result to the others.
	yields := func(a *ir.Expr) *ir.Expr {
		if e.Op == ir.Or {
			return not(a)
		}
		return a
	}
	operands := flatten(e, e.Op, nil)
	alone := others(operands, yields, decisive)
	edge := slices.ContainsFunc(operands, isEdgeMemory)
	for i, a := range slices.Backward(operands) { // of two that are alike, the later is the one too many
		if c.plain(a) && !edge && !c.implicit(a) && !c.shared(a) {
			f := finding(Redundant, c.name, c.Pos, "%s has no effect on %s", quote(a), c.name)
			c.suspect(f, ir.All(alone[i], not(yields(a))))
		}
	}
	for i, a := range operands {
		c.suspectOperands(a, alone[i])
	}
}

// contact returns the variable of a plain or a negated contact, or else nil.
func contact(e *ir.Expr) *ir.Var {
	if e.Op == ir.Not {
		return e.Args[0].Var
	}
	return e.Var
}

// isEdgeMemory reports whether the operands beside e are those of an edge, which
// no one wrote as contacts.
func isEdgeMemory(e *ir.Expr) bool {
	v := contact(e)
	return v != nil && v.Hidden && v.Class == ir.Memory
}

// implicit reports whether e is part of an instruction, as the limit of a counter
// is: it tests a number that the same instruction stores, or takes as a preset.
func (c condition) implicit(e *ir.Expr) (found bool) {
	e.Reads(func(v *ir.Var) { found = found || c.operands[operand{v, c.Pos}] })
	return found
}

// shared reports whether e may be one drawn contact that feeds several statements.
func (c condition) shared(e *ir.Expr) bool {
	return contact(e) != nil && c.drawn() && c.readers[reader{contact(e), c.rung()}] > 1
}

func quote(e *ir.Expr) string {
	if e.Op == ir.And || e.Op == ir.Or {
		return "the branch " + ir.Show(e, maxQuote)
	}
	return "the contact " + ir.Show(e, maxQuote)
}

func flatten(e *ir.Expr, op ir.Op, operands []*ir.Expr) []*ir.Expr {
	if e.Op != op {
		return append(operands, e)
	}
	return flatten(e.Args[1], op, flatten(e.Args[0], op, operands))
}

// others returns for each operand the condition that given holds, and that all
// the other operands yield.
func others(operands []*ir.Expr, yields func(*ir.Expr) *ir.Expr, given *ir.Expr) []*ir.Expr {
	all := make([]*ir.Expr, len(operands))
	for i, a := range operands {
		all[i], given = given, ir.All(given, yields(a))
	}
	later := ir.True
	for i, a := range slices.Backward(operands) {
		all[i], later = ir.All(all[i], later), ir.All(later, yields(a))
	}
	return all
}
