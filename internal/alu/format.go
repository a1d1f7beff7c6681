// Package alu stores zones as keys, which are canonical for aLU subsumption, and
// computes the keys of successors.
//
// By Herbreteau, Srivathsan and Walukiewicz ("Better Abstractions for Timed
// Automata", 2012), Z is not subsumed by Z' just if for some clocks x and y
//
//	Z[0,x] >= (<=, -U(x)),  Z'[y,x] < Z[y,x]  and  Z'[y,x] + (<, -L(y)) < Z[0,x].
//
// So only the rows y that have a constant L(y) matter, and the columns x that have
// a U(x); a bound matters only up to a cap, the least Z'[y,x] that fails the last
// test; and a column is dead once x is above U(x). The key of a zone is that
// rectangle, with each bound cut off at its cap and each dead column filled with
// (<, -U(x)). Three things follow.
//
//   - One zone subsumes another just if no entry of its key is the smaller.
//   - Every entry is finite and within the constants of the model, so it takes 8 or
//     16 bits in most models, and no sum can overflow.
//   - Guards, resets and delays can work on the key as if it were the closed matrix.
//     A path through a capped bound is at or above the cap of the bound that it
//     would lower, and caps only fall until a clock is set. So a successor takes
//     O(n²), with no extrapolation and no closure.
//
// The last does not hold where clocks are compared with each other. There a
// Stepper works on whole matrices, and a key also says where each difference lies.
package alu

import (
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/kernel"
	"github.com/tempozone/tempozone/internal/ts"
)

// Key is a zone, as words of bounds padded with zeros. It has meaning only with
// its discrete state, and all keys of one such state have one length.
type Key = []uint64

// Format is the form of keys under one abstraction. Goroutines may share it.
type Format struct {
	abstraction *ts.Abstraction
	clocks      int           // with the reference clock
	width       int           // of a bound, in bytes
	whole       bool          // see NewWholeFormat
	untimed     bool          // no clock ever matters, and keys are empty
	vectors     *vectorTables // nil if there is no vector stepper
}

// NewFormat returns the format of keys under an abstraction of a system.
func NewFormat(sys *ts.System, a *ts.Abstraction) *Format {
	if a.Exact() {
		return NewWholeFormat(sys, a)
	}
	f := &Format{abstraction: a, clocks: len(sys.Net.Clocks), width: kernel.WidthFor(2*a.Span + 2)}
	f.untimed, f.vectors = untimed(a), f.newVectorTables()
	return f
}

// NewWholeFormat returns a format whose keys are whole extrapolated matrices, over
// the clocks that matter, so that subsumption is plain inclusion.
func NewWholeFormat(sys *ts.System, a *ts.Abstraction) *Format {
	f := &Format{abstraction: a, clocks: len(sys.Net.Clocks), width: 8, whole: true}
	if f.untimed = untimed(a); !a.Exact() {
		f.width = kernel.WidthFor(int64(f.clocks) * (2*a.Span + 2))
	}
	return f
}

func untimed(a *ts.Abstraction) bool {
	return len(a.Shares) == 0 && !slices.ContainsFunc(a.Everywhere[1:], func(l ts.Limit) bool { return l != ts.NoLimit })
}

// Subsumes reports whether big subsumes small. Only the length of small counts.
func (f *Format) Subsumes(big, small Key) bool {
	return kernel.LessEq(small, big, f.width)
}

// words returns the length of a key that has n bounds.
func (f *Format) words(n int) int { return (n*f.width + 7) / 8 }

// appendBounds appends the key that has the given bounds.
func (f *Format) appendBounds(keys []uint64, bounds []int64) []uint64 {
	mark := len(keys)
	keys = append(keys, make([]uint64, f.words(len(bounds)))...)
	switch out := keys[mark:]; f.width {
	case 1:
		narrow(kernel.Lanes[int8](out), bounds)
	case 2:
		narrow(kernel.Lanes[int16](out), bounds)
	case 4:
		narrow(kernel.Lanes[int32](out), bounds)
	default:
		copy(kernel.Lanes[int64](out), bounds)
	}
	return keys
}

func narrow[L kernel.Lane](out []L, bounds []int64) {
	out = out[:len(bounds)]
	for i, b := range bounds {
		out[i] = L(min(b, int64(kernel.Inf[L]())))
	}
}

// bound returns entry i of a key.
func (f *Format) bound(k Key, i int) int64 {
	switch f.width {
	case 1:
		return kernel.Convert[int64](kernel.Lanes[int8](k)[i])
	case 2:
		return kernel.Convert[int64](kernel.Lanes[int16](k)[i])
	case 4:
		return kernel.Convert[int64](kernel.Lanes[int32](k)[i])
	}
	return int64(k[i])
}

// readBounds fills bounds from the start of a key that holds no infinity.
func (f *Format) readBounds(bounds []int64, k Key) {
	switch f.width {
	case 1:
		widen(bounds, kernel.Lanes[int8](k))
	case 2:
		widen(bounds, kernel.Lanes[int16](k))
	case 4:
		widen(bounds, kernel.Lanes[int32](k))
	default:
		copy(bounds, kernel.Lanes[int64](k))
	}
}

func widen[L kernel.Lane](bounds []int64, in []L) {
	for i, b := range in[:len(bounds)] {
		bounds[i] = int64(b)
	}
}

// frame is the rows and columns of the keys of one discrete state.
type frame struct {
	limits       []ts.Limit // by clock
	rows, cols   []int      // clocks, in order
	rowOf, colOf []int      // by clock; absent for none
}

const absent = -1

func (f *Format) newFrame() frame {
	return frame{limits: make([]ts.Limit, f.clocks), rowOf: make([]int, f.clocks), colOf: make([]int, f.clocks)}
}

func (fr *frame) set(f *Format, locations []int32) {
	f.abstraction.Limits(fr.limits, locations)
	fr.rows, fr.cols = fr.rows[:0], fr.cols[:0]
	for x, l := range fr.limits {
		fr.rowOf[x], fr.colOf[x] = absent, absent
		if l.Lower >= 0 || f.whole && l.Upper >= 0 {
			fr.rowOf[x], fr.rows = len(fr.rows), append(fr.rows, x)
		}
		if l.Upper >= 0 || f.whole && l.Lower >= 0 {
			fr.colOf[x], fr.cols = len(fr.cols), append(fr.cols, x)
		}
	}
}

// capFor returns the cap on y - x, given the bound on 0 - x and the constant L(y).
func capFor(least, lower int64) int64 { return (least+1)&^1 + 2*lower }

// dead returns what fills the column of a clock that is above its constant U.
// It is above that just if the bound on 0 - x is at most this.
func dead(upper int64) int64 { return -2 * upper }

// sum adds two finite bounds.
func sum(a, b int64) int64 { return a + b - (a|b)&1 }

const leZero = int64(kernel.LeZero)

var infinity = int64(dbm.Infinity)
