package tatest

import "github.com/tempozone/tempozone/internal/ta"

// Query returns a random query of the given kind.
func (g *Generator) Query(kind ta.QueryKind) *ta.Query {
	q := &ta.Query{Kind: kind, P: g.Predicate(g.oneIn(5))}
	switch kind {
	case ta.LeadsTo, ta.LeadsToWithin:
		q.Q, q.Within = g.Predicate(g.oneIn(10)), g.rng.Int32N(maxConstant+2)
	case ta.Sup, ta.Inf, ta.Bounds:
		for range 1 + g.rng.IntN(4)/3 {
			item := ta.Item{Clock: &ta.Place{Base: g.clock()}}
			if item.Text = g.Net.Clocks[item.Clock.Base].Name; g.oneIn(4) {
				item = ta.Item{Text: "sum", Expr: ta.Apply(ta.Sub, ta.Apply(ta.Mul, g.variable(), ta.Int(2)), g.variable())}
			}
			q.Items = append(q.Items, item)
		}
	}
	q.Text = describeQuery(g.Net, q)
	return q
}

// Predicate returns a random state predicate, which may test for deadlock only
// if that is asked for.
func (g *Generator) Predicate(deadlock bool) *ta.Expr { return g.predicate(g.rng.IntN(3), deadlock) }

func (g *Generator) predicate(depth int, deadlock bool) *ta.Expr {
	var e *ta.Expr
	switch {
	case depth > 0:
		e = ta.Apply(g.pick(ta.And, ta.Or), g.predicate(depth-1, deadlock), g.predicate(depth-1, deadlock && g.oneIn(2)))
	case deadlock && !g.oneIn(4):
		e = &ta.Expr{Op: ta.Deadlock}
	case g.oneIn(2):
		p := g.rng.IntN(len(g.Net.Processes))
		e = &ta.Expr{Op: ta.At, Process: p, Value: int32(g.rng.IntN(len(g.Net.Processes[p].Locations)))}
	case g.oneIn(3):
		e = g.dataAtom()
	case g.oneIn(2):
		e = ta.Compare(g.clock(), g.pick(ta.Lt, ta.Le, ta.Eq, ta.Ne, ta.Ge, ta.Gt), g.upTo(maxConstant+1))
	default:
		e = g.clockAtom()
	}
	if g.oneIn(3) {
		return ta.Apply(ta.Not, e)
	}
	return e
}
