package symmetry

import (
	"cmp"
	"slices"

	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/ts"
)

// Sorter brings states towards one form. Each goroutine needs its own.
type Sorter struct {
	*Group
	machine *ts.Machine
	view    *alu.View

	locations, cells, values []int32
	from                     []int // each clock has the value that this one had
	key                      alu.Key
	opened, swapped          bool

	// actual is, for each edge of the last sorted state, that of the state it stands
	// for. It is nil until Rename is called.
	actual []int
}

// Sorter returns a new sorter, which keeps the machine and the view.
func (g *Group) Sorter(m *ts.Machine, view *alu.View) *Sorter {
	return &Sorter{Group: g, machine: m, view: view, from: make([]int, len(g.sys.Net.Clocks))}
}

// Sort rewrites a packed state and its key in place, and returns its new locations.
// It is an insertion sort, by location, then by variables, then by clocks.
func (s *Sorter) Sort(state []uint64, key alu.Key) []int32 {
	m := s.machine
	m.Load(state)
	s.locations, s.cells = append(s.locations[:0], m.Locations...), append(s.cells[:0], m.Cells...)
	s.key, s.opened, s.swapped = key, false, false
	for x := range s.from {
		s.from[x] = x
	}
	for _, chain := range s.chains {
		for i := range chain {
			for k := i; k >= 0 && s.order(chain[k]) < 0; k-- {
				s.apply(chain[k])
			}
		}
	}
	if s.swapped {
		if s.sys.Pack(state, s.locations, s.cells); len(key) > 0 {
			s.open().Permute(s.locations, s.from)
		}
	}
	return s.locations
}

func (s *Sorter) open() *alu.View {
	if !s.opened {
		s.view.Open(s.machine.Locations, s.key)
		s.opened = true
	}
	return s.view
}

// order compares the state after a swap with the state as it is.
func (s *Sorter) order(w *swap) int {
	if c := cmp.Compare(s.locations[w.q], s.locations[w.p]); c != 0 {
		return c
	}
	for i := range w.changes {
		if c := cmp.Compare(w.changes[i].result(s.cells), s.cells[w.changes[i].cell]); c != 0 {
			return c
		}
	}
	for _, pair := range w.clockPairs {
		v, x, y := s.open(), s.from[pair[0]], s.from[pair[1]]
		if c := cmp.Or(cmp.Compare(v.Bound(y, x), v.Bound(x, y)), cmp.Compare(v.Bound(y, 0), v.Bound(x, 0)), cmp.Compare(v.Bound(0, x), v.Bound(0, y))); c != 0 {
			return c
		}
	}
	return 0
}

func (s *Sorter) apply(w *swap) {
	s.swapped = true
	s.locations[w.p], s.locations[w.q] = s.locations[w.q], s.locations[w.p]
	s.values = s.values[:0]
	for i := range w.changes {
		s.values = append(s.values, w.changes[i].result(s.cells))
	}
	for i, v := range s.values {
		s.cells[w.changes[i].cell] = v
	}
	for _, pair := range w.clockPairs {
		s.from[pair[0]], s.from[pair[1]] = s.from[pair[1]], s.from[pair[0]]
	}
	if s.actual == nil {
		return
	}
	for a, b := range w.edges {
		if a < b {
			s.actual[a], s.actual[b] = s.actual[b], s.actual[a]
		}
	}
}

// Rename rewrites moves from a sorted state into moves from the state that it
// stands for. To follow a path, call it for each step before sorting the target.
func (s *Sorter) Rename(moves []ts.Move) {
	if s.actual == nil {
		s.actual = make([]int, s.first[len(s.first)-1])
		for e := range s.actual {
			s.actual[e] = e
		}
	}
	for i, m := range moves {
		e := s.actual[s.first[m.Process]+m.Edge]
		next, _ := slices.BinarySearch(s.first, e+1)
		moves[i] = ts.Move{Process: next - 1, Edge: e - s.first[next-1]}
	}
	if first := moves[0]; s.sys.Net.Processes[first.Process].Edges[first.Edge].Channel != nil {
		slices.SortFunc(moves[1:], func(a, b ts.Move) int { return cmp.Compare(a.Process, b.Process) })
	}
}
