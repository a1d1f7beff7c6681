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

	source, cut    []int64 // rectangles of the frame from
	current        []int64 // one of those two
	origins        []origin
	columns        []column
	ceilings, dead []special
	bounds         []int64
	scratch        []ts.Constraint
}

// origin says that a clock has the value that another had in the source, plus half of shift.
type origin struct {
	clock int
	shift int64
}

// column is a column of the target.
type column struct {
	source int   // its index in the source
	shift  int64 // as in origin
	least  int64 // the bound on 0 - x
	cap    int64 // less twice the L of the row
}

// special is a column of the target that has a ceiling, or that is dead.
type special struct {
	column int
	bound  int64 // the ceiling, or what fills the column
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
		if c.I == c.J || c.J == 0 && s.from.limits[c.I].Ceiling <= c.Bound {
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
			if c.J != 0 || head < bounds[0] {
				lower(bounds, via, head)
			}
		}
	}
	return true
}

// lower lowers each bound to head plus the one in via.
func lower(bounds, via []int64, head int64) {
	mask, even := head|^1, head&^1
	for x, tail := range via[:len(bounds)] {
		bounds[x] = min(bounds[x], tail&mask+even)
	}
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

// unbounded is above every cap, and can be added to.
const unbounded = 1 << 60

// setColumns reports whether some point meets the ceilings of the target.
func (s *scalarStepper) setColumns(delay bool) bool {
	s.columns, s.ceilings, s.dead = s.columns[:0], s.ceilings[:0], s.dead[:0]
	if !delay {
		s.ceilings = append(s.ceilings, special{0, leZero})
	}
	for i, x := range s.to.cols {
		o, limit := s.origins[x], &s.to.limits[x]
		source := s.from.colOf[o.clock]
		least := s.current[source] - o.shift
		if ceiling := int64(limit.Ceiling); ceiling != infinity {
			if sum(least, ceiling) < leZero {
				return false
			}
			s.ceilings = append(s.ceilings, special{i, ceiling})
		}
		if least <= dead(limit.Upper) {
			s.dead = append(s.dead, special{i, dead(limit.Upper)})
		}
		s.columns = append(s.columns, column{source, o.shift, least, capFor(least, 0)})
	}
	return true
}

// image applies the resets, the delay and the ceilings, and caps the result.
func (s *scalarStepper) image() []int64 {
	columns, n := s.columns, len(s.from.cols)
	size := len(s.to.rows) * len(columns)
	s.bounds = slices.Grow(s.bounds[:0], size)[:size]
	for i, y := range s.to.rows {
		o, twiceL := s.origins[y], 2*s.to.limits[y].Lower
		in, out := s.current[s.from.rowOf[o.clock]*n:][:n], s.bounds[i*len(columns):][:len(columns)]
		greatest := leZero // of y
		if y != 0 {
			greatest = unbounded
			for _, k := range s.ceilings {
				c := &columns[k.column]
				greatest = min(greatest, sum(in[c.source]+o.shift-c.shift, k.bound))
			}
		}
		mask, even := greatest|^1, greatest&^1
		for x := range columns {
			c := &columns[x]
			out[x] = min(in[c.source]+o.shift-c.shift, c.least&mask+even, c.cap+twiceL)
		}
		out[0] = min(greatest, columns[0].cap+twiceL)
		for _, k := range s.dead {
			out[k.column] = k.bound
		}
	}
	return s.bounds
}
