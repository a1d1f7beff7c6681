package compile

import (
	"time"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/ir"
)

// Goal is the run that decides a query: a witness of E<> and E[], and a
// counterexample to the others.
type Goal struct {
	// Target is true in some scan of the run.
	Target aig.Lit
	// Lasso is set if the run is infinite, with Stay true from that scan on.
	Lasso bool
	Stay  aig.Lit
	// Overdue, if not zero, is the gap before one more scan, with the same
	// inputs, that ends the run.
	Overdue time.Duration
	// Premise is the query's Premise, or True.
	Premise aig.Lit
}

// goal is a Goal in terms.
type goal struct {
	Goal
	target, stay, premise *term
}

// watch adds to the end of the scan what it takes to recognise the goal of q.
func (x *executor) watch(q *ir.Query, cycle ir.Cycle) goal {
	p, yes := x.eval(q.P), x.constant(ir.Bool, 1)
	g := goal{target: p, stay: yes, premise: yes}
	if q.Premise != nil {
		g.premise = x.eval(q.Premise)
	}
	switch q.Kind {
	case ir.Always:
		g.target = x.not(p)
	case ir.PossiblyStays:
		g.Lasso, g.target, g.stay = true, x.firstScan(), p
	case ir.Eventually:
		g.Lasso, g.target, g.stay = true, x.firstScan(), x.not(p)
	case ir.LeadsTo:
		g.Lasso, g.stay = true, x.not(x.eval(q.Q))
	case ir.LeadsToWithin:
		g.target, g.Overdue = x.deadline(q, cycle)
	}
	return g
}

func (x *executor) firstScan() *term {
	scanned := x.hidden(ir.Bool, ir.Memory)
	first := x.not(x.get(scanned))
	x.set(scanned, x.constant(ir.Bool, 1))
	return first
}

// deadline times the oldest request that has no response. Its target is the scan
// before the late one: a scan after which the longest gap passes the deadline.
// That target names the missing response, and so can be split into cases.
func (x *executor) deadline(q *ir.Query, cycle ir.Cycle) (target *term, overdue time.Duration) {
	missing := ir.Apply(ir.Not, q.Q)
	if cycle.Any() {
		return x.eval(ir.All(q.P, missing)), q.Within + time.Millisecond
	}
	c := x.newClock("within", x.hidden(ir.Bool, ir.Memory))
	waiting := ir.Read(c.running)
	x.run([]*ir.Stmt{
		ir.When(ir.All(q.P, ir.Apply(ir.Not, waiting)), c.start()...),
		ir.Set(c.running, ir.All(waiting, missing)),
	})
	return x.eval(ir.All(waiting, ir.Apply(ir.Gt, ir.Read(c.age), ir.Literal(ir.Time, ir.Value(q.Within-cycle.Max))))), cycle.Max
}
