package symmetry

import (
	"maps"
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// pairing exchanges some things two by two, and leaves the others alone.
type pairing[T comparable] map[T]T

func (p pairing[T]) of(a T) T {
	if b, ok := p[a]; ok {
		return b
	}
	return a
}

// bind pairs a with b, which may be a itself, unless either has another partner.
func (p pairing[T]) bind(a, b T) bool {
	if other, ok := p[a]; ok {
		return other == b
	}
	if _, ok := p[b]; ok {
		return false
	}
	p[a], p[b] = b, a
	return true
}

// space is what a place is an index among.
type space int

const (
	cells space = iota
	clocks
	channels
	spaces
)

// spaceOf returns the space of the places of e.
func spaceOf(e *ta.Expr) space {
	if e.Op == ta.SetClock || e.Op == ta.ClockCmp {
		return clocks
	}
	return cells
}

type (
	// value is an integer of some sort.
	value struct {
		sort sort
		v    int32
	}
	// port is the part of one process in an event.
	port struct{ process, event int }
)

// swap exchanges two processes, and all that goes with them.
type swap struct {
	p, q   int
	parts  [spaces]pairing[int]
	values pairing[value]
	ports  pairing[port]
	edges  pairing[int] // numbered across processes

	// These are what a Sorter reads.
	changes    []change // in the order of their cells
	clockPairs [][2]int
}

// change says that a stored cell gets the value of another, or its own, with some values exchanged.
type change struct {
	cell, from int
	values     [][2]int32
}

func newSwap(p, q int) *swap {
	return &swap{p: p, q: q, parts: [...]pairing[int]{{}, {}, {}}, values: pairing[value]{}, ports: pairing[port]{}, edges: pairing[int]{}}
}

func (s *swap) process(p int) int {
	switch p {
	case s.p:
		return s.q
	case s.q:
		return s.p
	}
	return p
}

func (s *swap) value(of sort, v int32) int32 { return s.values.of(value{of, v}).v }

// exchanged returns, for each sort, the values that change and what they become.
func (s *swap) exchanged() map[sort][][2]int32 {
	all := map[sort][][2]int32{}
	for a, b := range s.values {
		if a != b {
			all[a.sort] = append(all[a.sort], [2]int32{a.v, b.v})
		}
	}
	for _, pairs := range all {
		slices.SortFunc(pairs, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	}
	return all
}

func (s *swap) prepare(f *finder) {
	exchanged := s.exchanged()
	for i, cell := range f.net.Cells {
		c := change{i, s.parts[cells].of(i), exchanged[f.sorts.ofCell(i)]}
		if (cell.Storage == ta.Stored || cell.Storage == ta.Meta) && (c.from != i || c.values != nil) {
			s.changes = append(s.changes, c)
		}
	}
	for _, x := range slices.Sorted(maps.Keys(s.parts[clocks])) {
		if y := s.parts[clocks][x]; x < y {
			s.clockPairs = append(s.clockPairs, [2]int{x, y})
		}
	}
}

func (c *change) result(cells []int32) int32 {
	v := cells[c.from]
	for _, pair := range c.values {
		if v == pair[0] {
			return pair[1]
		}
	}
	return v
}
