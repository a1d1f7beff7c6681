// Package search decides exactly whether a circuit has a certain run.
//
// A symbolic state is a decision diagram of latch values and a zone of clock
// values, so neither inputs nor latches nor scans are enumerated. Where a set of
// states can repeat while no clock of its zone restarts, one step covers every
// length of that wait, so cost does not grow with preset over cycle.
//
// Answers come from a backward search. A forward search, with or without time,
// first narrows the states that it has to consider. Several combinations take
// turns by a count of work, so results are the same in every run.
// docs/plc-search.md has the details.
package search

import (
	"context"
	"errors"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
)

// The errors of a search, besides bdd.ErrTooLarge and the cause of its context.
var (
	ErrWork   = errors.New("the limit on work was reached")
	ErrStates = errors.New("the limit on states was reached")
	ErrRange  = errors.New("a preset, deadline or cycle is longer than a year")

	errOvertaken = errors.New("another strategy has finished")
	errNoScan    = errors.New("internal error: the search found a scan that the circuit does not have")
)

// maxTime keeps sums of bounds far from overflow.
const maxTime = int64(366 * 24 * time.Hour)

// Options limits and watches a search. A limit of zero is none.
type Options struct {
	MaxStates int64
	// MaxWork is in steps, of which a search takes about ten million a second.
	MaxWork int64
	// Progress, if not nil, is called about ten times a second.
	Progress func(ctl.Stats)
}

// Result is the answer of a search. Only Stats is set if there is an error.
type Result struct {
	Found bool
	// Run is what was found. It is nil if that takes more than a million steps or
	// counts past several millions, or if no endless run was found that repeats
	// itself in whole nanoseconds.
	Run   *circuit.Run
	Stats ctl.Stats
}

// Reach looks for a run that ends with a scan in which target is true. It has the
// fewest scans, if a wait for a clock counts as one.
func Reach(ctx context.Context, c *circuit.Circuit, target aig.Lit, o Options) (Result, error) {
	return race(ctx, c, question{target: target}, o, entrantsFor(c))
}

// Stay looks for an endless run with a scan in which start is true, and from which
// on stay is true. Runs on which time does not diverge are no runs.
func Stay(ctx context.Context, c *circuit.Circuit, start, stay aig.Lit, o Options) (Result, error) {
	return race(ctx, c, question{target: start, stay: stay, endless: true}, o, entrantsFor(c))
}

// deepLayers is the layers of all searches after which a program is taken to count.
const deepLayers = 512

func entrantsFor(c *circuit.Circuit) []entrant {
	entrants := []entrant{{solve: untimedFirst, weight: 4}, {solve: forwardFirst, weight: 1}, {solve: backwardOnly, weight: 1}}
	if len(c.Clocks) == 0 {
		entrants = entrants[1:] // forwardFirst does the same, and can stop sooner
	}
	return append(entrants, entrant{solve: leaping, weight: 4, fromLayer: deepLayers})
}

func inRange(c *circuit.Circuit) bool {
	for _, clock := range c.Clocks {
		if n := len(clock.Atoms); n > 0 && int64(clock.Atoms[n-1].Bound) > maxTime {
			return false
		}
	}
	return int64(c.Cycle.Max) <= maxTime
}
