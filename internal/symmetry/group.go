// Package symmetry finds processes that are interchangeable, and sorts them in
// each state, so that a search visits few of the states that differ only in their order.
//
// Nothing is taken on trust, not even a scalar set. A swap of two processes is
// guessed, with the variables, clocks, channels and events that it must exchange,
// and the values that it must exchange in variables that hold the names of
// processes. It is kept only if applying it to the text of the network and of each
// goal gives the same text again. It then maps transitions to transitions and
// goals to goals, so any sequence of such swaps leads to a state with the same future.
// The method of sorting is that of Hendriks, Behrmann, Larsen, Niebert and
// Vaandrager, "Adding Symmetry Reduction to Uppaal" (2003).
package symmetry

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// Group is the swaps that leave a network and its goals as they are.
type Group struct {
	sys *ts.System
	// Each chain swaps the first process with the second, that with the third, and so on.
	chains [][]*swap
	first  []int // by process, the number of its first edge among all
}

const (
	// maxWork bounds the search for swaps, in nodes of expressions and elements of arrays.
	maxWork = 2_000_000
	// guessWork is what setting up a guess counts.
	guessWork = 32
	// A ring of like processes gives a plausible guess for every pair, and a proof
	// takes as long as reading the network. These make the search give up on it soon.
	firstCredit, maxRefutedInRow = 10, 3
	// maxCells is the most cells that are worth copying for each state.
	maxCells = 1 << 14
)

// finder holds what all guesses share.
type finder struct {
	sys    *ts.System
	net    *ta.Network
	goals  []*ts.Predicate
	live   *ts.Liveness
	sorts  *sorts
	plain  *printer // of the network as it is
	texts  map[string]text
	first  []int
	work   int
	credit int // the guesses that may yet be refuted
}

// Find returns the group of a network and some goals, or nil if it finds no swap.
// Its swaps keep what the abstraction and the liveness, which may be nil, rely on.
func Find(sys *ts.System, a *ts.Abstraction, live *ts.Liveness, goals []*ts.Predicate) *Group {
	net := sys.Net
	if !a.Simple() || len(net.Cells) > maxCells {
		return nil
	}
	f := &finder{sys: sys, net: net, goals: goals, live: live, texts: map[string]text{}, first: []int{0}, credit: firstCredit}
	for _, p := range net.Processes {
		f.first = append(f.first, f.first[len(f.first)-1]+len(p.Edges))
	}
	g, chained := &Group{sys: sys, first: f.first}, make([]bool, len(net.Processes))
	for start := range net.Processes {
		if chain := f.chain(start, chained, a); chain != nil {
			g.chains = append(g.chains, chain)
		}
	}
	if g.chains == nil {
		return nil
	}
	return g
}

// chain links a process to the later ones that it is interchangeable with, and marks those.
func (f *finder) chain(start int, chained []bool, a *ts.Abstraction) (chain []*swap) {
	p, refuted := start, 0
	for q := p + 1; !chained[start] && q < len(chained) && refuted < maxRefutedInRow && f.credit > 0 && f.spend(1); q++ {
		if chained[q] || !alike(f.net.Processes[p], f.net.Processes[q]) {
			continue
		}
		switch s := f.try(p, q); {
		case s == nil:
		case f.prove(s) && s.keeps(a):
			s.prepare(f)
			chain, chained[q], p, refuted = append(chain, s), true, q, 0
			f.credit++
		default:
			refuted++
			f.credit--
		}
	}
	return chain
}

func (f *finder) spend(work int) bool {
	f.work += work
	return f.work <= maxWork
}

func alike(p, q *ta.Process) bool {
	return p.Priority == q.Priority &&
		slices.EqualFunc(p.Locations, q.Locations, func(a, b ta.Location) bool { return a.Urgent == b.Urgent && a.Committed == b.Committed }) &&
		slices.EqualFunc(p.Edges, q.Edges, func(a, b ta.Edge) bool { return a.From == b.From && a.To == b.To && a.Send == b.Send })
}

// try returns a guess at the swap of two processes, or nil if they plainly differ.
func (f *finder) try(p, q int) *swap {
	if f.sorts == nil {
		f.sorts = inferSorts(f.sys, f.goals)
		f.plain = f.printer(newSwap(0, 0))
	}
	s := newSwap(p, q)
	if !f.spend(guessWork) || !f.sorts.usable || !f.guess(s) {
		return nil
	}
	return s
}

// keeps reports whether the swap maps the limits of clocks to themselves.
func (s *swap) keeps(a *ts.Abstraction) bool {
	for x, y := range s.parts[clocks] {
		if a.Everywhere[x] != a.Everywhere[y] {
			return false
		}
	}
	shares := map[[2]int][]ts.Limit{}
	for _, share := range a.Shares {
		shares[[2]int{share.Process, share.Clock}] = share.At
	}
	for _, share := range a.Shares {
		if !slices.Equal(share.At, shares[[2]int{s.process(share.Process), s.parts[clocks].of(share.Clock)}]) {
			return false
		}
	}
	return true
}
