package sim

import "github.com/tempozone/tempozone/internal/ir"

// code is a program whose variables and timers have been numbered.
type code struct {
	program       *ir.Program
	slot          map[*ir.Var]int
	timerSlot     map[*ir.Timer]int
	inputs, temps []int
	initial       []ir.Value
	body          []stmt
}

type stmt struct {
	*ir.Stmt
	slot         int // of the variable, or of the timer
	q, et        int
	expr, preset *expr
	body, orElse []stmt
}

type expr struct {
	*ir.Expr
	slot int
	args []*expr
}

// decidedBy reports whether one operand with the value v is also e's value,
// whatever the other is.
func (e *expr) decidedBy(v ir.Value) bool {
	return e.Type.Kind == ir.Boolean && (e.Op == ir.And && v == 0 || e.Op == ir.Or && v == 1)
}

func compile(p *ir.Program) *code {
	c := &code{program: p, slot: make(map[*ir.Var]int, len(p.Vars)), timerSlot: map[*ir.Timer]int{}}
	for i, v := range p.Vars {
		c.slot[v], c.initial = i, append(c.initial, v.Init)
		switch v.Class {
		case ir.Input:
			c.inputs = append(c.inputs, i)
		case ir.Temp:
			c.temps = append(c.temps, i)
		}
	}
	for i, t := range p.Timers {
		c.timerSlot[t] = i
	}
	c.body = c.stmts(p.Body)
	return c
}

func (c *code) slotOf(v *ir.Var) int {
	i, ok := c.slot[v]
	if !ok {
		panic("sim: " + v.Name + " is not a variable of the program")
	}
	return i
}

func (c *code) stmts(body []*ir.Stmt) []stmt {
	out := make([]stmt, len(body))
	for i, s := range body {
		out[i] = stmt{Stmt: s, expr: c.expr(s.Expr), preset: c.expr(s.Preset), body: c.stmts(s.Body), orElse: c.stmts(s.Else)}
		switch {
		case s.Timer != nil:
			out[i].slot, out[i].q, out[i].et = c.timerSlot[s.Timer], c.slotOf(s.Timer.Q), c.slotOf(s.Timer.ET)
		case s.Var != nil:
			out[i].slot = c.slotOf(s.Var)
		}
	}
	return out
}

func (c *code) expr(e *ir.Expr) *expr {
	if e == nil {
		return nil
	}
	out := &expr{Expr: e}
	if e.Op == ir.Ref {
		out.slot = c.slotOf(e.Var)
	}
	for _, a := range e.Args {
		out.args = append(out.args, c.expr(a))
	}
	return out
}
