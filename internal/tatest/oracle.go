package tatest

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ta"
)

// Horizon is the value up to which Decide measures a clock.
const Horizon = 7

// Answer is the truth about a query.
type Answer struct {
	// Holds is the verdict when transitions that fail are left out. For sup,
	// inf and bounds it is whether any state satisfies the predicate.
	Holds bool
	// Faulty is set if a model error can be reached.
	Faulty bool
	// Values has the values of each item, doubled and in order. An odd one
	// stands for all values of a clock between two integers, and 2*Horizon+1
	// for some above the Horizon.
	Values [][]int64
}

// Decide answers q on the region graph of net.
func Decide(net *ta.Network, q *ta.Query) (Answer, error) {
	extended := *net
	extended.Cells = slices.Concat(net.Cells, q.Cells)
	extended.Clocks = append(slices.Clip(net.Clocks), ta.Clock{Name: "since"})
	x := newExplorer(&extended)
	for _, item := range q.Items {
		if item.Clock != nil {
			x.Regions.Compare(item.Clock.Base, 0, Horizon)
		}
	}
	graph, err := x.reachable(q.P, q.Q)
	if err != nil {
		return Answer{}, err
	}
	where := func(p *ta.Expr) []*region {
		return slices.DeleteFunc(slices.Clone(graph), func(r *region) bool { return !x.holds(r.State, p) })
	}
	canStay := func(from []*region, p *ta.Expr) bool {
		in := x.staying(graph, p)
		return slices.ContainsFunc(from, func(r *region) bool { return in[r] })
	}
	var a Answer
	switch initial := graph[:len(x.initial(nil))]; q.Kind {
	case ta.Always:
		a.Holds = len(where(q.P)) == len(graph)
	case ta.PossiblyStays:
		a.Holds = canStay(initial, q.P)
	case ta.Eventually:
		a.Holds = !canStay(initial, ta.Apply(ta.Not, q.P))
	case ta.LeadsTo:
		a.Holds = !canStay(where(q.P), ta.Apply(ta.Not, q.Q))
	case ta.LeadsToWithin:
		a.Holds, err = x.responds(where(q.P), q)
	default:
		found := where(q.P)
		a.Holds = len(found) > 0
		for _, item := range q.Items {
			a.Values = append(a.Values, x.values(found, item))
		}
	}
	a.Faulty = x.faulty
	return a, err
}

// responds reports whether no run from the given regions passes the deadline
// without meeting q.Q by then. The last clock measures the time.
func (x *explorer) responds(from []*region, q *ta.Query) (bool, error) {
	since, deadline := len(x.net.Clocks)-1, big.NewRat(int64(q.Within), 1)
	x.Regions.Compare(since, 0, int64(q.Within))
	var starts []concrete.State
	for _, r := range from {
		s := r.State
		s.Clocks = append(slices.Clone(s.Clocks[:since]), new(big.Rat))
		starts = append(starts, s)
	}
	late := false
	_, err := x.explore(starts, func(s concrete.State) bool {
		late = late || s.Clocks[since].Cmp(deadline) > 0
		return !late && !x.holds(s, q.Q)
	})
	return !late, err
}

func (x *explorer) values(graph []*region, item ta.Item) (doubled []int64) {
	for _, r := range graph {
		if item.Clock == nil {
			v, err := x.Value(r.State, item.Expr)
			x.faulty = x.faulty || err != nil
			doubled = append(doubled, 2*int64(v))
			continue
		}
		v := r.Clocks[item.Clock.Base]
		whole, rest := new(big.Int).QuoRem(v.Num(), v.Denom(), new(big.Int))
		doubled = append(doubled, min(2*whole.Int64()+int64(rest.Sign()), 2*Horizon+1))
	}
	slices.Sort(doubled)
	return slices.Compact(doubled)
}

// DiscreteStates counts the reachable pairs of locations and values.
func DiscreteStates(net *ta.Network) (int, error) {
	graph, err := newExplorer(net).reachable()
	seen := map[string]bool{}
	for _, r := range graph {
		cells := slices.Clone(r.Cells)
		for i, c := range net.Cells {
			if c.Storage != ta.Stored {
				cells[i] = 0
			}
		}
		seen[fmt.Sprint(r.Locations, cells)] = true
	}
	return len(seen), err
}
