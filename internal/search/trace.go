package search

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/bdd"
	"github.com/tempozone/tempozone/internal/circuit"
)

// tracer turns a witness into a run. From a concrete state it takes an edge of its
// node, with the roundest gap and the fewest changes of inputs that the edge allows.
type tracer struct {
	*machine
	question
	// grain is the gap to prefer where any gap is allowed, and the coarsest unit
	// to round to.
	grain int64
	// late prefers the end of an interval to its start. Many strict bounds may share
	// the room on one side, which a greedy choice on that side uses up.
	late    bool
	cramped bool           // it has found no whole nanosecond for a gap
	began   int64          // the Work at its start
	habit   []circuit.Step // of some recent hops
}

// maxLaps bounds the times that an endless run goes round before it repeats itself.
const maxLaps = 1 << 14

func newTracer(s *searcher, grain int64, late bool) *tracer {
	return &tracer{machine: newMachine(s.model), question: s.question, grain: grain, late: late, began: s.Work()}
}

func (md *model) firstGrain() int64 {
	if md.cycle.Any() {
		return int64(10 * time.Millisecond)
	}
	return int64(time.Second)
}

func (t *tracer) trace(w *witness) *circuit.Run {
	if !t.follow(w.start) {
		return nil
	}
	if !t.endless {
		return calm(t.source, &circuit.Run{Steps: t.steps}, t.target)
	}
	visited := map[string]int{}
	for range maxLaps {
		key := t.stateKey()
		if first, ok := visited[key]; ok {
			return &circuit.Run{Steps: t.steps, Loop: len(t.steps) - first}
		}
		visited[key], t.sealed = len(t.steps), len(t.steps)
		if n := t.locate(w.loop, t.values, t.times); n == nil || !t.follow(n) {
			break
		}
	}
	return nil
}

// stateKey returns a string that is the same for states with the same future.
func (t *tracer) stateKey() string {
	var key []byte
	for _, v := range t.latches {
		if t.values[v] {
			key = binary.AppendUvarint(key, uint64(v)+1)
		}
	}
	key = append(key, 0)
	for k, c := range t.clocks {
		value := int64(-1)
		if t.values[c.running] {
			if value = 0; len(c.atoms) > 0 {
				value = min(t.times[k], -c.atoms[len(c.atoms)-1].reached.bound.greatest())
			}
		}
		key = binary.AppendVarint(key, value)
	}
	return string(key)
}

// follow goes from n, which has the present state, to a goal.
func (t *tracer) follow(n *node) bool {
	for len(n.edges) > 0 {
		e := n.edges[slices.IndexFunc(n.edges, func(e *edge) bool { return t.Eval(e.set, t.values) })]
		if !t.take(e) || t.exhausted() {
			return false
		}
		n = e.to
	}
	return true
}

// stretch is so many scans, each gap after the one before.
type stretch struct{ scans, gap int64 }

func (t *tracer) take(e *edge) bool {
	if e.leap != nil {
		return t.leapTo(e.to.set, e.leap.hops, e.leap.level)
	}
	defer t.Release(t.Mark())
	first, sets, clocks := e.last, []bdd.Node{e.to.set}, e.to.zone.clocks
	if e.wait != nil {
		first, sets, clocks = e.wait.first, e.wait.sets, e.wait.first.clocks
	}
	gap, ok := t.gapInto(first)
	plan := []stretch{{1, gap}}
	if ok && e.wait != nil {
		plan, ok = t.planWait(gap, e.last, int64(len(sets)))
	}
	if t.cramped = !ok; !ok {
		return false
	}
	pattern := bdd.True
	for _, k := range clocks {
		pattern = t.And(pattern, t.literal(t.clocks[k].fresh+1, slices.Contains(e.restarted, k)))
	}
	targets := make([]bdd.Node, len(sets))
	for i, set := range sets {
		targets[i] = t.And(t.Rename(set, t.toNext), pattern)
	}
	t.play(plan, targets, e.guard)
	return true
}

// play runs the scans of plan, all in guard. One with n scans after it leads to
// targets[n%len(targets)].
func (t *tracer) play(plan []stretch, targets []bdd.Node, guard bdd.Node) {
	end, period := t.scans, int64(len(targets))
	for _, s := range plan {
		end += s.scans
	}
	for _, s := range plan {
		t.hold(s, period, func() bool {
			t.scan(s.gap, targets[(end-t.scans-1)%period], guard)
			return !t.exhausted()
		})
	}
}

// scan runs a scan in guard that leads to next.
func (t *tracer) scan(gap int64, next, guard bdd.Node) {
	if t.compute(); !t.Eval(next, t.values) || !t.Eval(guard, t.values) || !t.Eval(t.assume, t.values) {
		mark := t.Mark()
		if !t.Nearest(t.scansFrom(t.values, next, guard), t.values) {
			bdd.Stop(errNoScan)
		}
		t.Release(mark)
		t.compute()
	}
	t.commit(gap)
}

// gapInto returns a gap after which the clocks are in z.
func (t *tracer) gapInto(z *zone) (gap int64, ok bool) {
	least, most := z.delays(t.times)
	least, most = max(least, -t.gap.least.greatest()), min(most, t.gap.most.greatest())
	if longest := int64(t.cycle.Max); longest == most {
		return longest, least <= most
	}
	return t.roundest(least, most), least <= most
}

// roundest returns the first or the last multiple of the grain from least to most,
// or else of a tenth of the grain, and so on.
func (t *tracer) roundest(least, most int64) int64 {
	for unit := t.grain; unit > 1; unit /= 10 {
		d := ceilDiv(least, unit) * unit
		if t.late && most <= maxTime {
			d = most / unit * unit
		}
		if least <= d && d <= most {
			return d
		}
	}
	return least
}

// planWait returns the fewest scans, in a multiple of period and starting with gap,
// of which the last finds the clocks in z.
func (t *tracer) planWait(gap int64, z *zone, period int64) (plan []stretch, ok bool) {
	shortest, longest := int64(t.cycle.Min), int64(t.cycle.Max)
	least, most := z.delays(t.times)
	least, most = least-gap, most-gap
	gaps := ceilDiv(max(least, 0), longest)
	for gaps += modulo(-1-gaps, period); gaps*shortest <= most; gaps += period {
		total := gaps * longest
		if total > most {
			total = t.roundest(max(least, gaps*shortest), most)
		}
		if t.Spend(1); z.has(t.times, gap+total) {
			return append([]stretch{{1, gap}}, t.spread(total, gaps)...), true
		}
	}
	return nil, false
}

// spread returns so many gaps that add up to total: the longest, one between, and
// the shortest.
func (t *tracer) spread(total, gaps int64) []stretch {
	shortest, longest := int64(t.cycle.Min), int64(t.cycle.Max)
	if total == gaps*longest {
		return []stretch{{gaps, longest}}
	}
	extra, slack := total-gaps*shortest, longest-shortest
	return []stretch{{extra / slack, longest}, {1, shortest + extra%slack}, {gaps - extra/slack - 1, shortest}}
}
