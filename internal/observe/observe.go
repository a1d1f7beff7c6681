// Package observe decides whether a program explains what was seen of a PLC.
//
// Nobody sees when a PLC scans, or just when an input changed between two looks
// at it. An [Observer] therefore follows every state that the program can be in.
// Its memory is concrete, and runs on the simulator. The time of the next scan and
// those at which the running timers started are a zone. Each output that is seen
// rules out the states that do not show it.
//
// A scan that changes nothing is repeated in one step, so the cost follows the
// number of observations, and not that of the scans.
package observe

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// DefaultMaxStates is how many states may lie between two observations.
const DefaultMaxStates = 1 << 19

// ErrStates says that there are more states than Config.MaxStates.
var ErrStates = errors.New("the limit on states was reached: too much can have happened between two samples")

// Config says what is observed, and how.
type Config struct {
	Cycle   ir.Cycle
	Inputs  []ir.Signal // those that are written, in the order of their values
	Outputs []*ir.Expr  // those that are read, likewise
	// Initial holds the values that the inputs have before the first Write.
	Initial []ir.Value
	// The first scan comes after Earliest, and no later than Latest.
	Earliest, Latest time.Duration
	// Tolerance widens the span of each Read at both ends.
	Tolerance time.Duration
	// Together considers only the runs in which the inputs of one Write change at
	// one moment. That is cheaper, but a Mismatch then proves nothing.
	Together  bool
	MaxStates int64
}

// Mismatch is the first Read that the program cannot explain.
type Mismatch struct {
	Read int // as it was numbered by the caller
	// Possible has, for each output that no timing explains by itself, the values
	// that it can have. It is empty if only their combination is impossible.
	Possible map[int][]ir.Value
}

// Observer follows one run. It is for one goroutine.
type Observer struct {
	Config
	*model
	clock  timing
	events []event // in the order of their times
	now    time.Duration
	states *stateSet
	// target holds the values to which the inputs are changing.
	target []ir.Value

	// Explored counts the scans that were run, and Stored is the most states held.
	Explored, Stored int64
}

type event struct {
	at    time.Duration
	apply func() *Mismatch
}

// New returns an observer of p. Its error says why p cannot be followed exactly.
func New(p *ir.Program, c Config) (*Observer, error) {
	m, err := newModel(p, c)
	if err != nil {
		return nil, err
	}
	if c.MaxStates <= 0 {
		c.MaxStates = DefaultMaxStates
	}
	o := &Observer{Config: c, model: m, clock: newTiming(c.Cycle), now: c.Earliest, states: &stateSet{}, target: m.relevant(c.Initial)}
	first := state{memory: m.initial()}.withInputs(o.target)
	for _, z := range o.clock.first(c.Earliest, c.Latest) {
		o.states.add(first, z)
	}
	return o, nil
}

func (o *Observer) schedule(at time.Duration, apply func() *Mismatch) {
	i := len(o.events)
	for i > 0 && o.events[i-1].at > at {
		i--
	}
	o.events = slices.Insert(o.events, i, event{at, apply})
}

// Write says that each input took its value at some moment from one time to
// another, and did not change otherwise. A scan at from has the old values.
// Writes do not overlap.
func (o *Observer) Write(from, to time.Duration, values []ir.Value) {
	values = o.relevant(values)
	o.schedule(from, func() *Mismatch {
		o.target = values
		return nil
	})
	o.schedule(to, func() *Mismatch {
		o.states = o.states.mapped(func(s state) (state, bool) { return s.withInputs(values), true })
		return nil
	})
}

// Read says that each output had its value at some moment from one time to
// another. A scan at that moment has already run.
func (o *Observer) Read(number int, from, to time.Duration, values []ir.Value) {
	o.schedule(from-o.Tolerance, func() *Mismatch {
		o.states = o.states.mapped(func(s state) (state, bool) { return s.expecting(number, values), true })
		return nil
	})
	o.schedule(to+o.Tolerance, func() *Mismatch {
		before := o.states
		if o.states = before.mapped(func(s state) (state, bool) { return s, !s.owes(number, anyOutput) }); o.states.size > 0 {
			return nil
		}
		return before.mismatch(number, len(values))
	})
}

// Scanned says that there was a scan after one time, and no later than another.
func (o *Observer) Scanned(after, by time.Duration) {
	o.schedule(after, func() *Mismatch {
		kept := &stateSet{}
		for s, z := range o.states.all {
			for _, piece := range o.clock.cut(z, by) {
				kept.add(s, piece.atMost(next, zero, piece.last))
			}
		}
		o.states = kept
		return nil
	})
}

// Follow takes in all that has been said about the time up to until. Later calls
// must not speak of an earlier time, their tolerance included. After a Mismatch or
// an error the observer is of no more use.
func (o *Observer) Follow(ctx context.Context, until time.Duration) (*Mismatch, error) {
	for len(o.events) > 0 && o.events[0].at <= until {
		e := o.events[0]
		o.events = o.events[1:]
		if e.at > o.now {
			if err := o.advance(ctx, e.at); err != nil {
				return nil, err
			}
		}
		if m := e.apply(); m != nil {
			return m, nil
		}
	}
	return nil, nil
}
