package reach

import (
	"math"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/ts"
)

// box holds the successors that one task found for one shard, in order.
type box struct {
	successors []successor
	words      []uint64
	_          [16]byte // fills a cache line
}

type successor struct {
	hash uint64 // of the discrete state
	// origin is the parent's place in the batch, and then which of its successors this is.
	origin     uint64
	start, end uint32 // in words: the discrete state and then the key
	rank       rank
}

// task is the expansion of a part of a batch.
type task struct {
	boxes    []box // by shard
	findings []finding
	explored int64
	tooMany  bool // a state had more successors than can be counted
	_        [64]byte
}

// finding is a goal that holds in a node, or a model error there.
type finding struct {
	goal  int // anyGoal for the fault of a transition
	node  nodeID
	fault *ts.Fault
	moves []ts.Move
}

const anyGoal = -1

func (t *task) found(goal int) bool {
	return slices.ContainsFunc(t.findings, func(f finding) bool { return f.goal == goal && (f.fault == nil || f.fault.Runaway) })
}

// note records a finding. Of the quick faults of one goal only the first is kept.
func (t *task) note(f finding) {
	if f.fault == nil || f.fault.Runaway || !slices.ContainsFunc(t.findings, func(o finding) bool { return o.goal == f.goal }) {
		f.moves = slices.Clone(f.moves)
		t.findings = append(t.findings, f)
	}
}

// worker is the ts.Visitor that expands nodes.
type worker struct {
	*search
	machine  *ts.Machine
	stepper  alu.Stepper
	explorer *ts.Explorer
	view     *alu.View
	zone     dbm.DBM
	reducer  *reducer // nil for none

	warmed uint64 // keeps the compiler from dropping the reads of fetch
	task   *task
	node   nodeID
	origin uint64 // of the next successor
	keys   []uint64
	state  []uint64

	atom    [1]ts.Constraint
	formula ts.Formula
	pending []pendingGoal
	escape  escape
}

func (s *search) newWorker() *worker {
	w := &worker{search: s, machine: s.sys.Machine(s.ctx), stepper: s.format.Stepper(), explorer: s.sys.Explorer(s.ctx), view: s.format.View()}
	w.reducer = s.newReducer()
	return w
}

// expandAll does a task: the nodes of the batch from one place to another.
func (w *worker) expandAll(t *task, from, to int) {
	w.task = t
	t.reset(len(w.shards))
	var nodes [taskSize]stored
	w.fetch(nodes[:to-from], w.batch[from:to])
	for i := from; i < to && int64(from) <= w.runaway.Load(); i++ {
		w.node, w.origin = w.batch[i], uint64(i)<<32
		at := &nodes[i-from]
		n := at.node
		if n[1]&coveredFlag != 0 {
			continue
		}
		n[1] |= expandedFlag
		t.explored++
		if !w.expand(at.state, at.key) {
			w.stopAfter(from)
			return
		}
	}
}

// stored is a node with its parts.
type stored struct {
	node       node
	state, key []uint64
}

// fetch looks nodes up, and reads their parts, so that the cache misses overlap.
func (w *worker) fetch(nodes []stored, ids []nodeID) {
	var sum uint64
	for i, id := range ids {
		shard, n := w.lookup(id)
		nodes[i] = stored{n, shard.records.from(n.state())[:shard.words], shard.keys.from(n.zone())}
		sum += nodes[i].state[0] + nodes[i].key[0]
	}
	w.warmed = sum
}

func (t *task) reset(shards int) {
	if t.boxes == nil {
		t.boxes = make([]box, shards)
	}
	for i := range t.boxes {
		b := &t.boxes[i]
		b.successors, b.words = b.successors[:0], b.words[:0]
	}
	t.findings, t.explored = t.findings[:0], 0
}

// expand tries the goals on a state and finds its successors. It reports whether to go on.
func (w *worker) expand(state []uint64, key alu.Key) bool {
	w.machine.Load(state)
	w.stepper.Load(w.machine, key)
	if w.resolveGoals(key); w.foundAll() || !w.machine.Transitions(w) {
		return false
	}
	if len(w.pending) > 0 {
		w.tryPending(state)
	}
	return true
}

// foundAll reports whether the task has reached every open goal, and nothing more is wanted.
func (w *worker) foundAll() bool {
	return len(w.task.findings) > 0 && !w.options.Exhaust && !slices.ContainsFunc(w.open, func(goal int) bool {
		return !slices.ContainsFunc(w.task.findings, func(f finding) bool { return f.goal == goal && f.fault == nil })
	})
}

func (w *worker) Restrict(guard []ts.Constraint) bool { return w.stepper.Restrict(guard) }

func (w *worker) Take() bool {
	m := w.machine
	if w.escape.wanted {
		w.escape.try(m)
	}
	if w.reducer != nil {
		return w.takeCanonical()
	}
	hash := hashWords(m.Target)
	b := &w.task.boxes[shardOf(hash, len(w.task.boxes))]
	start := len(b.words)
	for _, word := range m.Target { //nolint:staticcheck // for one or two elements a loop is faster than a call
		b.words = append(b.words, word)
	}
	var n int
	switch b.words, n = w.stepper.AppendKeys(b.words, m); n {
	case 0:
		b.words = b.words[:start]
	case 1:
		b.successors = append(b.successors, successor{hash, w.origin, uint32(start), uint32(len(b.words)), w.rank()})
		w.origin++
	default:
		w.keys, b.words = append(w.keys[:0], b.words[start+len(m.Target):]...), b.words[:start]
		w.origin = b.addAll(hash, w.origin, m.Target, w.keys, n)
	}
	return w.counted(b, n)
}

func (w *worker) rank() rank {
	if w.stepper.Widest() {
		return widest
	}
	return ordinary
}

// counted reports whether the n keys just added to a box are within the limits.
func (w *worker) counted(b *box, n int) bool {
	if n > alu.MaxParts || uint32(w.origin) > maxOrdinal || len(b.words) > math.MaxInt32 {
		w.task.tooMany = true
	}
	return !w.task.tooMany && (cap(b.words) < largeBox || n == 0 || w.affordGrowth(b))
}

// largeBox is the words from which the growth of a box bears on the memory limit.
const largeBox = 1 << 18

// affordGrowth reports whether there is memory for the copy that a box makes of
// itself, if another successor like the last would not fit.
func (w *worker) affordGrowth(b *box) bool {
	last := b.successors[len(b.successors)-1]
	return cap(b.words)-len(b.words) >= int(last.end-last.start) || budget.Afford(w.ctx, 10*int64(cap(b.words)))
}

// takeCanonical is Take where each successor is replaced by the one that stands for it.
func (w *worker) takeCanonical() bool {
	var n int
	w.keys, n = w.stepper.AppendKeys(w.keys[:0], w.machine)
	for i := range n {
		size := len(w.keys) / n
		key := w.keys[i*size:][:size]
		w.state = append(w.state[:0], w.machine.Target...)
		w.reducer.canonicalise(w.machine, w.state, key)
		hash := hashWords(w.state)
		b := &w.task.boxes[shardOf(hash, len(w.task.boxes))]
		w.origin = b.addAll(hash, w.origin, w.state, key, 1)
		if b.successors[len(b.successors)-1].rank = w.rank(); !w.counted(b, n) {
			return false
		}
	}
	return true
}

// addAll adds a successor for each of n keys, and returns the next origin.
func (b *box) addAll(hash, origin uint64, state, keys []uint64, n int) uint64 {
	size := len(keys) / n
	for i := range n {
		start := len(b.words)
		b.words = append(append(b.words, state...), keys[i*size:][:size]...)
		b.successors = append(b.successors, successor{hash, origin + uint64(i), uint32(start), uint32(len(b.words)), ordinary})
	}
	return origin + uint64(n)
}

func (w *worker) Fail(f *ts.Fault) bool {
	w.task.note(finding{anyGoal, w.node, f, w.machine.Moves()})
	return !f.Runaway
}
