package plcnet

import (
	"fmt"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// query adds q to the network's queries, and returns the statements that store
// its atoms at the end of a scan. rejected excuses runs that break the assumption.
func (t *translator) query(name string, q *ir.Query, rejected string) (body []*ta.Stmt) {
	t.pos = source.Pos{Within: q.Text}
	atom := func(suffix string, e *ir.Expr) string {
		if e.Type.Kind == ir.Duration {
			t.refuse("the bound of a duration")
		}
		cell := t.cell(t.shape(name+suffix, e.Type))
		body = append(body, do(ta.Write(cell, t.expr(e))))
		return t.Network.Cells[cell].Name
	}
	if t.Cycle.Any() && (q.Kind == ir.PossiblyStays || q.Kind == ir.Eventually || q.Kind == ir.LeadsTo) {
		t.refuse("that time goes on and scans keep coming, as this query needs: give a cycle other than any")
	}
	var text string
	switch q.Kind {
	case ir.Possibly:
		text = "E<> PLC.Idle and " + atom("_p", q.P)
	case ir.Always:
		text = "A[] PLC.Idle imply " + atom("_p", q.P)
	case ir.PossiblyStays:
		text = fmt.Sprintf("E[] not (%s(PLC.Idle and not %s))", rejected, atom("_p", q.P))
	case ir.Eventually:
		text = fmt.Sprintf("A<> %s(PLC.Idle and %s)", rejected, atom("_p", q.P))
	case ir.LeadsTo:
		text = fmt.Sprintf("(PLC.Idle and %s) --> (%s(PLC.Idle and %s))", atom("_p", q.P), rejected, atom("_q", q.Q))
	case ir.Sup:
		text = fmt.Sprintf("sup{PLC.Idle and %s}: %s", atom("_p", q.P), atom("_value", q.Q))
	case ir.Inf:
		text = fmt.Sprintf("inf{PLC.Idle and %s}: %s", atom("_p", q.P), atom("_value", q.Q))
	case ir.LeadsToWithin:
		text, body = t.deadline(name, q)
	}
	t.Network.Queries = append(t.Network.Queries, ta.QueryText{Text: text, Comment: q.Text})
	return body
}

// deadline watches a "within" query with a clock that runs from the first scan
// with P that Q has not answered.
func (t *translator) deadline(name string, q *ir.Query) (text string, body []*ta.Stmt) {
	clock, waiting, late := t.clock(name+"_clock"), t.flag(name+"_waiting"), t.flag(name+"_late")
	restart, calm := ta.Reset(clock, ta.Int(0)), ta.Apply(ta.Not, ta.Read(waiting))
	t.choose("Timed_"+name, []choice{
		{calm, restart},
		{guard: ta.Apply(ta.And, ta.Read(waiting), ta.Compare(clock, ta.Le, t.ticks(q.Within)))},
		{ta.Apply(ta.And, ta.Read(waiting), ta.Compare(clock, ta.Gt, t.ticks(q.Within))), ta.Write(late, ta.Int(1))},
	})
	asked := ta.Apply(ta.Or, ta.Read(waiting), t.expr(q.P))
	body = []*ta.Stmt{do(ta.Write(waiting, ta.Apply(ta.And, asked, ta.Apply(ta.Not, t.expr(q.Q)))))}
	return "A[] not " + t.Network.Cells[late].Name, body
}
