// Package circuit describes one scan of a PLC program as a boolean circuit with
// clocks. It is what the engine reduces and searches.
package circuit

import (
	"cmp"
	"time"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/ir"
)

// Circuit is one scan. Each leaf of G is an input, a latch or an atom of a clock.
//
// At first each latch is Init and each clock is stopped. The first scan is at
// time 0, and a gap that Cycle allows comes before each later one. In a scan the
// atoms read the clocks, the inputs take any values that make Assume true, and
// then latches and clocks change all at once. Where no inputs make Assume true,
// the run ends without that scan.
//
// A property is a literal of G, and so is true or false of a scan.
type Circuit struct {
	G       *aig.Graph
	Cycle   ir.Cycle
	Inputs  []Input
	Latches []Latch
	Clocks  []Clock
	Assume  aig.Lit
}

// Place tells which leaves are the bits of one number. Decision diagrams stay
// small if leaves of one Group are adjacent, in falling order of Bit. Numbers
// that are added to, compared with or copied to each other share a Group, so
// that their bits are interleaved. Group 0 is no group.
type Place struct{ Group, Bit int32 }

// Input is a bit that is free in each scan.
type Input struct {
	Lit aig.Lit
	Place
}

// Latch is a bit of memory. Lit is its value before the scan, and Next after.
type Latch struct {
	Lit, Next aig.Lit
	Init      bool
	Place
}

// Clock measures the time since a scan. After a scan it is stopped if Live is
// false, else it is 0 if Restart is true, and else it is as it was, be that
// running or stopped. Restart implies Live.
type Clock struct {
	Restart, Live aig.Lit
	// Atoms is sorted so that each implies those before it.
	Atoms []Atom
}

// Atom is true in a scan if its clock runs and has reached Bound, or has passed
// it if Strict is set. Bound is positive. With a fixed cycle it is a multiple of
// the cycle, and Strict is false.
type Atom struct {
	Lit    aig.Lit
	Bound  time.Duration
	Strict bool
}

// Compare orders the atoms of one clock.
func (a Atom) Compare(b Atom) int {
	return cmp.Or(cmp.Compare(a.Bound, b.Bound), cmp.Compare(a.Due(), b.Due()))
}

// Step is a stretch of scans with the same inputs.
type Step struct {
	Scans int64
	// Gap is the time before each of them, but for the first scan of all.
	Gap    time.Duration
	Inputs []bool // by index into Circuit.Inputs
}

// Run is a sequence of scans, from the first on.
type Run struct {
	Steps []Step
	// Loop is the number of steps at the end that repeat for ever.
	Loop int
}
