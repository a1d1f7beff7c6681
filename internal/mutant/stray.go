package mutant

import (
	"math/rand/v2"

	"github.com/tempozone/tempozone/internal/ir"
)

// Strays returns faults that are not made from what a rung already has: a timer of
// another kind, a contact on the wrong variable, and a contact too many. Of the
// last two there is one for each place and each variable, so it returns a fixed
// sample where there are more than most.
func (p *Parts) Strays(most int) []Mutant {
	var all []Mutant
	for _, t := range p.Timers {
		all = append(all, t.retyped((t.Kind+1)%3), t.retyped((t.Kind+2)%3))
	}
	var signals []*ir.Var
	for _, v := range p.program.Vars {
		if v.Type.Kind == ir.Boolean && !v.Hidden && !v.Member {
			signals = append(signals, v)
		}
	}
	total := len(signals) * (len(p.Contacts) + extraWays*len(p.conditions))
	random := rand.New(rand.NewPCG(1, 1))
	for i := range min(total, most) {
		if total > most {
			i = random.IntN(total)
		}
		all = append(all, p.stray(i/len(signals), signals[i%len(signals)]))
	}
	return all
}

// extraWays counts the ways to add a contact: open or closed, in series or in parallel.
const extraWays = 4

func (p *Parts) stray(place int, v *ir.Var) Mutant {
	e := ir.Read(v)
	if place < len(p.Contacts) {
		c := p.Contacts[place]
		if c.expr.Op == ir.Not {
			e = negation(e)
		}
		return c.replaced(Stray, text(e)+" in place of "+c.Name, e)
	}
	place -= len(p.Contacts)
	s, op := p.conditions[place/extraWays], ir.And
	if place&1 != 0 {
		e = negation(e)
	}
	if place&2 != 0 {
		op = ir.Or
	}
	return s.replaced(Stray, infix(op)+" "+text(e)+" added", ir.Apply(op, s.expr, e))
}
