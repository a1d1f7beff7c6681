package search

import (
	"context"
	"iter"
	"slices"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/bdd"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/circuit"
)

// entrant is a strategy in a race.
type entrant struct {
	solve     strategy
	weight    int64 // the length of its turns
	fromLayer int64 // it joins once the others have been through so many layers
}

// turn is the work of a turn of weight 1.
const turn = 1 << 14

// race runs the entrants in turns, each on a model of its own, until one ends.
// Whenever they hold a third of the memory limit, which leaves room for tables to
// double, the largest drops out, unless it is the last.
func race(ctx context.Context, c *circuit.Circuit, q question, o Options, entrants []entrant) (Result, error) {
	if !inRange(c) {
		return Result{}, ErrRange
	}
	t := &tally{Options: o}
	var active []*runner
	defer func() {
		for _, r := range active {
			r.stop()
		}
	}()
	for i := 0; ; i++ {
		if i >= len(active) && len(entrants) > 0 && t.layers >= entrants[0].fromLayer {
			active, entrants = append(active, newRunner(ctx, c, q, t, entrants[0])), entrants[1:]
		}
		if i >= len(active) {
			i = 0
		}
		r := active[i]
		if _, unfinished := r.resume(); !unfinished {
			r.result.Stats = t.stats()
			return r.result, r.err
		}
		if len(active) > 1 && t.bytes > budget.Memory(ctx)/3 {
			largest := slices.MaxFunc(active, func(a, b *runner) int { return int(a.bytes>>10 - b.bytes>>10) })
			largest.stop()
			t.bytes -= largest.bytes
			active = slices.DeleteFunc(active, func(r *runner) bool { return r == largest })
		}
	}
}

// runner is a coroutine that runs one strategy, and yields at the end of each turn.
type runner struct {
	entrant
	resume      func() (struct{}, bool)
	stop        func()
	yield       func(struct{}) bool
	tally       *tally
	turnEnds    int64
	work, bytes int64 // what tally has been told
	result      Result
	err         error
}

func newRunner(ctx context.Context, c *circuit.Circuit, q question, t *tally, e entrant) *runner {
	r := &runner{entrant: e, tally: t}
	r.resume, r.stop = iter.Pull(func(yield func(struct{}) bool) {
		r.yield = yield
		r.err = bdd.Run(func() { r.run(ctx, c, q) })
	})
	return r
}

func (r *runner) run(ctx context.Context, c *circuit.Circuit, q question) {
	r.turnEnds = forever // the others would only build the same model
	s := &searcher{model: newModel(ctx, c, []aig.Lit{q.target, q.stay}, r.poll), question: q, tally: r.tally}
	r.turnEnds = 2*s.Work() + r.weight*turn
	w := r.solve(s)
	if r.report(s.model); w != nil {
		r.turnEnds = forever
		r.result = Result{Found: true, Run: s.run(w)}
	}
}

func (r *runner) report(md *model) {
	work, bytes := md.Work(), md.Bytes()+md.zoneBytes
	r.tally.work += work - r.work
	r.tally.bytes += bytes - r.bytes
	r.tally.peak = max(r.tally.peak, r.tally.bytes)
	r.work, r.bytes = work, bytes
}

func (r *runner) poll(md *model) {
	r.report(md)
	if r.tally.check(); r.work >= r.turnEnds {
		if r.turnEnds = r.work + r.weight*turn; !r.yield(struct{}{}) {
			bdd.Stop(errOvertaken)
		}
	}
}

// tally counts what all strategies have done.
type tally struct {
	Options
	explored, stored, layers int64
	work, bytes, peak        int64
	reported                 int64 // the work at the last call of Progress
}

const progressEvery = 1 << 20

func (t *tally) stats() ctl.Stats {
	return ctl.Stats{Explored: t.explored, Stored: t.stored, Bytes: t.peak}
}

func (t *tally) store() {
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
