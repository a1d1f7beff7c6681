package alu

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ts"
)

// scalarStepper works on keys as if they were closed matrices, in portable Go.
// It needs a simple abstraction.
type scalarStepper struct {
	format   *Format
	from, to frame

	source, cut []int64 // rectangles of the frame from
	current     []int64 // one of those two
	origins     []origin
	columns     []column
	bounds      []int64
	scratch     []ts.Constraint
}

// origin says that a clock has the value that another had in the source, plus half of shift.
type origin struct {
	clock int
	shift int64
}

// column is a column of the target.
type column struct {
	source  int   // its index in the source
	shift   int64 // as in origin
	least   int64 // the bound on 0 - x
	ceiling int64
	fill    int64 // infinity unless the column is dead
}

func (f *Format) scalarStepper() Stepper {
	s := &scalarStepper{format: f, from: f.newFrame(), to: f.newFrame(), origins: make([]origin, f.clocks)}
	for x := range s.origins {
		s.origins[x].clock = x
	}
	return s
}

func (s *scalarStepper) Load(m *ts.Machine, k Key) {
	s.from.set(s.format, m.Locations)
	n := len(s.from.rows) * len(s.from.cols)
	s.source = slices.Grow(s.source[:0], n)[:n]
	s.format.readBounds(s.source, k)
}

// Restrict reads, for a bound on i - j, only the row of j and the column of i.
// The analysis of limits makes sure that the key has those.
func (s *scalarStepper) Restrict(guard []ts.Constraint) bool {
	s.current = s.source
	n, copied := len(s.from.cols), false
	for _, c := range guard {
		row, col, b := s.from.rowOf[c.J]*n, s.from.colOf[c.I], int64(c.Bound)
		if sum(s.current[row+col], b) < leZero {
			return false
		}
		if c.I == c.J {
			continue
		}
		if !copied {
			s.cut, copied = append(s.cut[:0], s.source...), true
			s.current = s.cut
		}
		via := s.cut[row:][:n]
		for at := 0; at < len(s.cut); at += n {
			bounds := s.cut[at:][:len(via)]
			head := sum(bounds[col], b)
			for x, tail := range via {
				bounds[x] = min(bounds[x], sum(head, tail))
			}
		}
	}
	return true
}

func (s *scalarStepper) AppendKeys(keys []uint64, m *ts.Machine) ([]uint64, int) {
	if len(m.Guard) == 0 {
		s.current = s.source
	}
	if !restrictToFloors(s, m, &s.scratch) {
		return keys, 0
	}
	s.to.set(s.format, m.Locations)
	for _, c := range m.Invariant {
		if c.I != 0 {
			s.to.limits[c.I].Ceiling = min(s.to.limits[c.I].Ceiling, c.Bound)
		}
	}
	for _, r := range m.Resets {
		from := s.origins[r.From]
		s.origins[r.Clock] = origin{from.clock, from.shift + 2*r.Offset}
	}
	n := 0
	if s.setColumns(m.CanDelay()) {
		keys, n = s.format.appendBounds(keys, s.image()), 1
	}
	for _, r := range m.Resets {
		s.origins[r.Clock] = origin{clock: r.Clock}
	}
	return keys, n
}

func (s *scalarStepper) Widest() bool {
	n := len(s.columns)
	if slices.ContainsFunc(s.columns, func(c column) bool { return c.least < leZero }) {
		return false
	}
	for i, y := range s.to.rows[1:] {
		if slices.Min(s.bounds[(i+1)*n:][:n]) < capFor(leZero, s.to.limits[y].Lower) {
			return false
		}
	}
	return true
}

// unbounded stands for a missing ceiling. It is above every cap, and can be added to.
const unbounded = 1 << 60

// setColumns reports whether some point meets the ceilings of the target.
func (s *scalarStepper) setColumns(delay bool) bool {
	s.columns = s.columns[:0]
	for _, x := range s.to.cols {
		o, limit := s.origins[x], &s.to.limits[x]
		c := column{source: s.from.colOf[o.clock], shift: o.shift, ceiling: min(int64(limit.Ceiling), unbounded), fill: infinity}
		c.least = s.current[c.source] - o.shift
		if sum(c.least, c.ceiling) < leZero {
			return false
		}
		if c.least <= dead(limit.Upper) {
			c.fill = dead(limit.Upper)
		}
		s.columns = append(s.columns, c)
	}
	if !delay {
		s.columns[0].ceiling = leZero
	}
	return true
}

// image applies the resets, the delay and the ceilings, and caps the result.
func (s *scalarStepper) image() []int64 {
	columns, n := s.columns, len(s.from.cols)
	size := len(s.to.rows) * len(columns)
	s.bounds = slices.Grow(s.bounds[:0], size)[:size]
	for x, c := range columns {
		s.bounds[x] = c.least
		if c.fill != infinity {
			s.bounds[x] = c.fill
		}
	}
	for i, y := range s.to.rows[1:] {
		o, lower := s.origins[y], s.to.limits[y].Lower
		in, out := s.current[s.from.rowOf[o.clock]*n:][:n], s.bounds[(i+1)*len(columns):][:len(columns)]
		greatest := int64(unbounded)
		for x := range columns {
			c := &columns[x]
			out[x] = in[c.source] + o.shift - c.shift
			greatest = min(greatest, sum(out[x], c.ceiling))
		}
		out[0] = greatest
		for x := range columns {
			c := &columns[x]
			out[x] = min(out[x], sum(greatest, c.least), capFor(c.least, lower))
			if c.fill != infinity {
				out[x] = c.fill
			}
		}
	}
	return s.bounds
}
