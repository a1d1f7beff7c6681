//go:build !purego

package alu

import (
	"math"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/tempozone/tempozone/internal/ts"
)

// The vector stepper is the twin of the scalar one for AVX-512. A row is one
// register, with a 16-bit lane for each clock.
const (
	lanes = 32
	// maxVectorSpan keeps a sum of three entries within 16 bits. Longer sums arise
	// only in dead columns and above the caps, where they saturate harmlessly.
	maxVectorSpan = math.MaxInt16/6 - 2
	// maxVectorLocations bounds the size of the tables.
	maxVectorLocations = 1 << 16
	// keyRoom is the words that the assembly may write for one key.
	keyRoom = (lanes + 1) * lanes * 2 / 8
)

var hasAVX512 = cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512VBMI2 && cpu.X86.HasBMI2

type row [lanes]int16

// limitRows is a ts.Limit for each clock, with the constants doubled.
type limitRows struct{ lower, upper, ceiling row }

// processRows is the limits of one process, by location.
type processRows struct {
	process int
	at      *limitRows
}

type vectorTables struct {
	everywhere limitRows
	processes  []processRows
}

func (l *limitRows) set(x int, limit ts.Limit) {
	l.lower[x], l.upper[x] = int16(2*max(limit.Lower, -1)), int16(2*max(limit.Upper, -1))
	l.ceiling[x] = int16(min(limit.Ceiling, math.MaxInt16))
}

func (f *Format) newVectorTables() *vectorTables {
	a := f.abstraction
	if !hasAVX512 || f.clocks > lanes || !a.Simple() || a.Copies || a.Span > maxVectorSpan {
		return nil
	}
	t := new(vectorTables)
	for x := range lanes {
		t.everywhere.set(x, ts.NoLimit)
	}
	blank, locations := t.everywhere, 0
	for x, limit := range a.Everywhere[:f.clocks] {
		t.everywhere.set(x, limit)
	}
	var at []limitRows
	for i, share := range a.Shares {
		if i == 0 || share.Process != a.Shares[i-1].Process {
			if locations += len(share.At); locations > maxVectorLocations {
				return nil
			}
			at = slices.Repeat([]limitRows{blank}, len(share.At))
			t.processes = append(t.processes, processRows{share.Process, &at[0]})
		}
		for l, limit := range share.At {
			at[l].set(share.Clock, limit)
		}
	}
	return t
}

// vectors is what the assembly works on.
//
//nolint:unused // some fields are for the assembly alone
type vectors struct {
	source, cut [lanes]row // by clock, in both directions
	origin      row        // as in the scalar stepper
	shift       row
	everywhere  limitRows // with the ceilings that the target's data gives
	ceiling     row       // of the source
	lower       row       // of the target

	processes *processRows
	count     int
	width     int
	rows      uint32 // a bit for each clock that has one in the source
	columns   uint32
	tight     uint32 // the columns of the target that have a bound below its greatest value
}

//go:noescape
func loadKey(v *vectors, locations *int32, key *uint64)

// relaxRows sets cut to from with a bound b on i - j.
//
//go:noescape
func relaxRows(v *vectors, from *[lanes]row, i, j int, b int64)

// writeImage writes the key of the target, and returns its words, or 0 if it is empty.
//
//go:noescape
func writeImage(v *vectors, from *[lanes]row, locations *int32, delay bool, key *uint64) int

type vectorStepper struct {
	*vectors
	tables  *vectorTables
	current *[lanes]row
	scratch []ts.Constraint
}

func (f *Format) vectorStepper() Stepper {
	t := f.vectors
	if t == nil {
		return nil
	}
	// An object this large starts on a page.
	aligned := new(struct {
		vectors
		_ [32 << 10]byte
	})
	s := &vectorStepper{vectors: &aligned.vectors, tables: t}
	s.everywhere, s.processes, s.count, s.width = t.everywhere, unsafe.SliceData(t.processes), len(t.processes), f.width
	for x := range s.origin {
		s.origin[x] = int16(x)
	}
	return s
}

func (s *vectorStepper) Load(m *ts.Machine, k Key) {
	loadKey(s.vectors, unsafe.SliceData(m.Locations), &k[0])
}

func (s *vectorStepper) Widest() bool { return s.tight == 0 }

func (s *vectorStepper) Restrict(guard []ts.Constraint) bool {
	s.current = &s.source
	for _, c := range guard {
		i, j, b := c.I%lanes, c.J%lanes, int64(c.Bound)
		switch {
		case sum(int64(s.current[j][i]), b) < leZero:
			return false
		case j == 0 && (i == 0 || int64(s.ceiling[i]) <= b):
		case i == 0 && s.columns>>j&1 != 0 && int64(s.source[0][j]) <= b: // not current, whose dead columns fall too far
		default:
			relaxRows(s.vectors, s.current, i, j, b)
			s.current = &s.cut
		}
	}
	return true
}

func (s *vectorStepper) AppendKeys(keys []uint64, m *ts.Machine) ([]uint64, int) {
	if len(m.Guard) == 0 {
		s.current = &s.source
	}
	if len(m.Invariant) > 0 {
		return s.appendWithInvariant(keys, m)
	}
	return s.appendKey(keys, m)
}

func (s *vectorStepper) appendWithInvariant(keys []uint64, m *ts.Machine) ([]uint64, int) {
	if !restrictToFloors(s, m, &s.scratch) {
		return keys, 0
	}
	for _, c := range m.Invariant {
		if c.I != 0 {
			s.everywhere.ceiling[c.I] = min(s.everywhere.ceiling[c.I], int16(c.Bound))
		}
	}
	keys, n := s.appendKey(keys, m)
	s.everywhere.ceiling = s.tables.everywhere.ceiling
	return keys, n
}

func (s *vectorStepper) appendKey(keys []uint64, m *ts.Machine) ([]uint64, int) {
	for _, r := range m.Resets {
		s.origin[r.Clock], s.shift[r.Clock] = 0, int16(2*r.Offset)
	}
	if cap(keys)-len(keys) < keyRoom {
		keys = slices.Grow(keys, keyRoom)
	}
	words := writeImage(s.vectors, s.current, unsafe.SliceData(m.Locations), m.CanDelay(), &keys[:len(keys)+1][len(keys)])
	for _, r := range m.Resets {
		s.origin[r.Clock], s.shift[r.Clock] = int16(r.Clock), 0
	}
	return keys[:len(keys)+words], min(words, 1)
}
