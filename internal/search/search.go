// Package search decides exactly whether a circuit has a certain run.
//
// A symbolic state is a decision diagram of latch values and a zone of clock
// values, so neither inputs nor latches nor scans are enumerated. Where a set of
// states can repeat while no clock of its zone restarts, one step covers every
// length of that wait, so cost does not grow with preset over cycle.
//
// Answers come from a backward search. A forward search, with or without time,
// first narrows the states that it has to consider. The three combinations take
// turns by a count of work, so results are the same in every run.
// docs/plc-search.md has the details.
package search

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/bdd"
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
	// Run is what was found. It is nil if that takes more than a million steps, or
	// if no endless run was found that repeats itself in whole nanoseconds.
	Run   *circuit.Run
	Stats ctl.Stats
}

// Reach looks for a run that ends with a scan in which target is true. It has the
// fewest scans, if a wait for a clock counts as one.
func Reach(ctx context.Context, c *circuit.Circuit, target aig.Lit, o Options) (Result, error) {
	return race(ctx, c, question{target: target}, o, strategiesFor(c))
}

// Stay looks for an endless run with a scan in which start is true, and from which
// on stay is true. Runs on which time does not diverge are no runs.
func Stay(ctx context.Context, c *circuit.Circuit, start, stay aig.Lit, o Options) (Result, error) {
	return race(ctx, c, question{target: start, stay: stay, endless: true}, o, strategiesFor(c))
}

func strategiesFor(c *circuit.Circuit) []strategy {
	if len(c.Clocks) == 0 {
		return []strategy{forwardFirst, backwardOnly}
	}
	return []strategy{untimedFirst, forwardFirst, backwardOnly}
}

// turn is the work of a strategy's turn. The first strategy's are twice as long.
const turn = 1 << 14

// race runs the strategies in turns, each on a model of its own, until one ends.
func race(ctx context.Context, c *circuit.Circuit, q question, o Options, strategies []strategy) (Result, error) {
	if !inRange(c) {
		return Result{}, ErrRange
	}
	t := &tally{Options: o}
	var result Result
	var err error
	turns := make([]func() (struct{}, bool), len(strategies))
	for i := 0; ; i = (i + 1) % len(turns) {
		if turns[i] == nil {
			var stop func()
			turns[i], stop = iter.Pull(func(yield func(struct{}) bool) {
				r := runner{tally: t, yield: yield, turn: turn}
				if i == 0 {
					r.turn *= 2
				}
				err = bdd.Run(func() { result = r.run(ctx, c, q, strategies[i]) })
			})
			defer stop()
		}
		if _, unfinished := turns[i](); !unfinished {
			result.Stats = t.stats()
			return result, err
		}
	}
}

func inRange(c *circuit.Circuit) bool {
	for _, clock := range c.Clocks {
		if n := len(clock.Atoms); n > 0 && int64(clock.Atoms[n-1].Bound) > maxTime {
			return false
		}
	}
	return int64(c.Cycle.Max) <= maxTime
}

// runner runs one strategy, and yields at the end of each turn.
type runner struct {
	tally       *tally
	yield       func(struct{}) bool
	turn        int64
	turnEnds    int64
	work, bytes int64 // what tally has been told
}

func (r *runner) run(ctx context.Context, c *circuit.Circuit, q question, solve strategy) Result {
	r.turnEnds = forever // the others would only build the same model
	s := &searcher{newModel(ctx, c, []aig.Lit{q.target, q.stay}, r.poll), q, r.tally}
	r.turnEnds = 2*s.Work() + r.turn
	w := solve(s)
	if r.report(s.model); w == nil {
		return Result{}
	}
	r.turnEnds = forever
	return Result{Found: true, Run: s.run(w)}
}

func (r *runner) report(md *model) {
	r.tally.work += md.Work() - r.work
	r.tally.bytes += md.Bytes() - r.bytes
	r.work, r.bytes = md.Work(), md.Bytes()
}

func (r *runner) poll(md *model) {
	r.report(md)
	if r.tally.check(); r.work >= r.turnEnds {
		if r.turnEnds = r.work + r.turn; !r.yield(struct{}{}) {
			bdd.Stop(errOvertaken)
		}
	}
}

// tally counts what all strategies have done.
type tally struct {
	Options
	explored, stored, work, bytes int64
	reported                      int64 // the work at the last call of Progress
}

const (
	progressEvery = 1 << 20
	nodeBytes     = 256 // of a node and its edge, without the bounds of their zones
)

func (t *tally) stats() ctl.Stats {
	return ctl.Stats{Explored: t.explored, Stored: t.stored, Bytes: t.bytes}
}

func (t *tally) store(n *node) {
	t.bytes += int64((1 + len(n.edges)) * (nodeBytes/2 + 8*len(n.zone.bounds)))
	if t.stored++; t.MaxStates > 0 && t.stored > t.MaxStates {
		bdd.Stop(ErrStates)
	}
}

func (t *tally) check() {
	if t.MaxWork > 0 && t.work > t.MaxWork {
		bdd.Stop(ErrWork)
	}
	if t.Progress != nil && t.work >= t.reported+progressEvery {
		t.reported = t.work
		t.Progress(t.stats())
	}
}
