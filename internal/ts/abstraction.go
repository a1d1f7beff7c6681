package ts

import (
	"cmp"
	"slices"
	"sync"

	"github.com/tempozone/tempozone/dbm"
)

// Kind says what an abstraction keeps.
type Kind uint8

const (
	// None keeps zones exact, so a search need not end.
	None Kind = iota
	// Max adds only points that behave as some point of the zone does. It keeps
	// deadlocks and infinite runs.
	Max
	// LU adds points that can do no more than some point of the zone. It keeps
	// what is reachable.
	LU
)

// Watch is what an abstraction must keep besides the behaviour of the network.
type Watch struct {
	Predicates []*Predicate
	// Lower and Upper are constants, by clock, that are kept in every state.
	Lower, Upper map[int]int64
}

// Limit says how far the value of a clock matters in a state.
type Limit struct {
	// Lower and Upper are the greatest constants that it can be compared with from
	// below and from above before it is next set, or negative if there are none.
	Lower, Upper int64
	// Ceiling is the constant upper bound that the invariants put on it.
	Ceiling dbm.Bound
}

// NoLimit is the Limit of a clock whose value does not matter.
var NoLimit = Limit{none, none, dbm.Infinity}

// Join returns the limit that keeps what both keep.
func (l Limit) Join(o Limit) Limit {
	return Limit{max(l.Lower, o.Lower), max(l.Upper, o.Upper), min(l.Ceiling, o.Ceiling)}
}

// Share is the limits that one process puts on one clock, by location.
type Share struct {
	Process, Clock int
	At             []Limit
}

// Abstraction holds the limits of the clocks in each discrete state: the join of
// Everywhere and of each Share at the location of its process. They come from the
// analysis of Behrmann, Bouyer, Fleury and Larsen, "Static Guard Analysis in
// Timed Automata Verification" (2003).
//
// Limits alone are not sound where two clocks are compared. There a zone is first
// cut so that each such comparison has one truth value, which the abstraction then
// keeps (Bengtsson and Yi, 2003). If that gives no finite abstraction, because
// clocks are also copied or the compared values are too many, it is exact.
type Abstraction struct {
	Everywhere []Limit // by clock
	Shares     []Share
	// Span is the greatest magnitude of a limit or of a constant of the network.
	Span int64
	// Copies is whether a clock is ever set from another.
	Copies bool

	// Bisimilar is whether every point that it adds behaves as one of the zone does.
	Bisimilar bool

	cuts  []cut
	exact bool
}

// Exact reports whether the abstraction only forgets the clocks that do not matter at all.
func (a *Abstraction) Exact() bool { return a.exact }

// Simple reports whether the limits are all that there is to the abstraction, so
// that aLU subsumption with them is sound.
func (a *Abstraction) Simple() bool { return !a.exact && a.cuts == nil }

// Abstraction analyses the network. With priorities LU is the same as Max, since
// a transition then depends on where others are not enabled.
func (s *System) Abstraction(kind Kind, w Watch) *Abstraction {
	sv := &survey{sys: s, evaluator: sync.OnceValue(func() *evaluator { return s.ranges().evaluator(nil) })}
	sv.noteResets()
	sign := asWritten
	if kind != LU || s.prioritised {
		sign = eitherWay
	}
	uses := make([][][]use, len(s.processes))
	for p := range uses {
		uses[p] = sv.processUses(p, sign)
	}
	a := &Abstraction{Everywhere: sv.watched(w, sign), Copies: sv.copies != nil}
	bounded := sv.followCopies(uses, a.Everywhere)
	for p := range uses {
		a.Shares = s.appendShares(a.Shares, p, uses[p])
	}
	bounded = a.setCuts(sv.diagonals) && bounded
	a.exact = kind == None || !bounded || a.Copies && sv.diagonals != nil
	if a.exact {
		a.cuts = nil
	}
	a.Span, a.Bisimilar = sv.span, a.exact || sign == eitherWay
	for _, l := range greatest(uses, a.Everywhere) {
		a.Span = max(a.Span, l.Lower, l.Upper)
	}
	return a
}

func (s *survey) watched(w Watch, sign polarity) []Limit {
	limits := slices.Repeat([]Limit{NoLimit}, len(s.sys.Net.Clocks))
	raise := func(u use) {
		for len(limits) <= u.clock {
			limits = append(limits, NoLimit)
		}
		limits[u.clock] = limits[u.clock].Join(u.limit())
	}
	inNetwork := s.evaluator
	for _, p := range w.Predicates {
		s.evaluator = sync.OnceValue(func() *evaluator { return s.sys.queryEvaluator(p.cells) })
		for _, u := range s.uses(nil, p.expr, sign) {
			raise(u)
		}
	}
	s.evaluator = inNetwork
	for x, c := range w.Lower {
		raise(use{x, c, none})
	}
	for x, c := range w.Upper {
		raise(use{x, none, c})
	}
	limits[0] = Limit{0, 0, dbm.Infinity}
	return limits
}

func (u use) limit() Limit { return Limit{u.lower, u.upper, dbm.Infinity} }

// greatest returns the limit of each clock over all states.
func greatest(uses [][][]use, everywhere []Limit) []Limit {
	limits := slices.Clone(everywhere)
	for _, process := range uses {
		for _, location := range process {
			for _, u := range location {
				limits[u.clock] = limits[u.clock].Join(u.limit())
			}
		}
	}
	return limits
}

// followCopies makes each "x = y + c" a use of y, as far as x ever matters. It
// reports whether that has a finite solution.
func (s *survey) followCopies(uses [][][]use, everywhere []Limit) bool {
	limits := greatest(uses, everywhere)
	sourceUse := func(c clockCopy) use {
		u := use{lower: none, upper: none}
		if c.offset.lo < 0 { // whether x would be negative matters
			u.lower, u.upper = -c.offset.lo, -c.offset.lo
		}
		for _, x := range c.to {
			if l := limits[x].Lower; l >= 0 {
				u.lower = max(u.lower, l-c.offset.lo, 0)
			}
			if l := limits[x].Upper; l >= 0 {
				u.upper = max(u.upper, l-c.offset.lo, 0)
			}
		}
		return u
	}
	grew := true
	for round := 0; grew && round <= len(limits)+1; round++ {
		grew = false
		for _, c := range s.copies {
			u := sourceUse(c).limit()
			for _, y := range c.from {
				grew = grew || limits[y].Join(u) != limits[y]
				limits[y] = limits[y].Join(u)
			}
		}
	}
	for _, c := range s.copies {
		u := sourceUse(c)
		for _, u.clock = range c.from {
			uses[c.process][c.location] = append(uses[c.process][c.location], u)
		}
	}
	return !grew && !slices.ContainsFunc(limits, func(l Limit) bool { return max(l.Lower, l.Upper) > dbm.MaxConstant })
}

// appendShares carries the uses of a process backwards along the edges that may
// leave the clock as it is.
func (s *System) appendShares(shares []Share, p int, uses [][]use) []Share {
	first, index := len(shares), map[int]int{}
	for l, here := range uses {
		for _, u := range here {
			if _, ok := index[u.clock]; !ok {
				index[u.clock] = len(shares)
				shares = append(shares, Share{p, u.clock, slices.Repeat([]Limit{NoLimit}, len(uses))})
			}
			at := &shares[index[u.clock]].At[l]
			*at = at.Join(u.limit())
		}
		for _, c := range s.processes[p].locations[l].ceilings {
			if c.I != 0 {
				at := &shares[index[c.I]].At[l]
				at.Ceiling = min(at.Ceiling, c.Bound)
			}
		}
	}
	if len(shares) == first {
		return shares
	}
	arrivals := make([][]arrival, len(uses))
	for _, e := range s.Net.Processes[p].Edges {
		arrivals[e.To] = append(arrivals[e.To], arrival{e.From, surelySet(nil, e.Update...)})
	}
	for _, share := range shares[first:] {
		share.spread(arrivals, func(l *Limit) *int64 { return &l.Lower })
		share.spread(arrivals, func(l *Limit) *int64 { return &l.Upper })
	}
	return shares
}

type arrival struct {
	from int
	sets []int
}

// spread floods one side of the limits backwards, greatest first, so that each
// location is raised once.
func (s Share) spread(arrivals [][]arrival, side func(*Limit) *int64) {
	var stack []int
	for l := range s.At {
		if *side(&s.At[l]) >= 0 {
			stack = append(stack, l)
		}
	}
	slices.SortFunc(stack, func(a, b int) int { return cmp.Compare(*side(&s.At[a]), *side(&s.At[b])) })
	for len(stack) > 0 {
		l := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, a := range arrivals[l] {
			if before, c := side(&s.At[a.from]), *side(&s.At[l]); *before < c && !slices.Contains(a.sets, s.Clock) {
				*before = c
				stack = append(stack, a.from)
			}
		}
	}
}

// Limits sets the limit of each clock in a state. The slice may go on to clocks
// that the abstraction does not know.
func (a *Abstraction) Limits(limits []Limit, locations []int32) {
	for x := copy(limits, a.Everywhere); x < len(limits); x++ {
		limits[x] = NoLimit
	}
	for i := range a.Shares {
		s := &a.Shares[i]
		limits[s.Clock] = limits[s.Clock].Join(s.At[locations[s.Process]])
	}
}

// Extrapolate widens a zone that Cut gave, by Extra+LU.
func (a *Abstraction) Extrapolate(z *dbm.DBM, limits []Limit) {
	if a.exact {
		for x, l := range limits {
			if l.Lower < 0 && l.Upper < 0 {
				z.Free(x)
			}
		}
		return
	}
	const usual = 64
	sides, lower, upper := a.AppendSides(nil, z, limits), make([]int64, 0, usual), make([]int64, 0, usual)
	for _, l := range limits {
		lower, upper = append(lower, l.Lower), append(upper, l.Upper)
	}
	z.ExtrapolateLU(lower, upper)
	z.Constrain(sides...)
}
