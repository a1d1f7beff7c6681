package mutant

import (
	"math/rand/v2"
	"slices"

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
	places := slices.Clone(p.conditions)
	for _, c := range p.Contacts {
		places = append(places, c.site)
	}
	total := len(places) * len(signals) * ways
	random := rand.New(rand.NewPCG(1, 1))
	for i := range min(total, most) {
		if total > most {
			i = random.IntN(total)
		}
		all = append(all, places[i/ways/len(signals)].stray(signals[i/ways%len(signals)], i%ways))
	}
	return all
}

// ways counts the ways to put a contact on a variable somewhere: open or closed,
// and in place of what is there, in series with it or in parallel.
const ways = 6

func (s site) stray(v *ir.Var, way int) Mutant {
	e := ir.Read(v)
	if way%2 == 1 {
		e = negation(e)
	}
	switch way / 2 {
	case 1:
		e = ir.All(s.expr, e)
	case 2:
		e = ir.AnyOf(s.expr, e)
	}
	return s.replaced(Stray, text(e)+" in place of "+text(s.expr), e)
}
