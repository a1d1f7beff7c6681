package reach

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/symmetry"
	"github.com/tempozone/tempozone/internal/ts"
)

const (
	maxWorkers = 256
	// maxShards bounds the boxes of a task, and the ways of the merge after each round.
	maxShards = 16
	taskSize  = 32
	// A batch of fewer nodes than this is not worth dividing.
	parallelBatch = 2 * taskSize
	// A batch has up to maxBatch nodes, or as few as minBatch to keep their
	// successors within roundWords, which fit in cache.
	minBatch, maxBatch = 4 * taskSize, 64 * taskSize
	roundWords         = 1 << 17
	progressEvery      = 200 * time.Millisecond
)

const tooManyStates = "there are more states than can be stored"

// search is one exploration, under one abstraction.
type search struct {
	ctx         context.Context
	sys         *ts.System
	options     Options
	abstraction *ts.Abstraction
	format      *alu.Format
	liveness    *ts.Liveness    // nil for none
	symmetry    *symmetry.Group // likewise

	goals []goalState
	open  []int // the goals that are not settled
	rest  goalState

	shards     []*shard
	workers    []*worker
	crew       *crew
	queue      queue
	initial    box
	batch      []nodeID
	batchLimit int
	tasks      []task
	// runaway is the start of the first task of the batch that had to stop. Later ones are void.
	runaway atomic.Int64

	explored int64
	cutShort bool // some successors were not stored
	why      string
}

func newSearch(ctx context.Context, sys *ts.System, goals []Goal, o Options) *search {
	s := &search{ctx: ctx, sys: sys, options: o, batchLimit: minBatch, crew: newCrew(o.Workers), workers: make([]*worker, o.Workers)}
	kind, watch := ts.LU, o.Watch
	if o.Bisimilar {
		kind = ts.Max
	}
	watch.Predicates = slices.Clip(watch.Predicates)
	for i, g := range goals {
		s.goals, s.open = append(s.goals, goalState{Goal: g, deadlock: g.Where.Deadlock()}), append(s.open, i)
		watch.Predicates = append(watch.Predicates, g.Where)
	}
	s.options.Exhaust = o.Exhaust || len(goals) == 0
	s.abstraction = sys.Abstraction(kind, watch)
	if o.Inclusion {
		s.format = alu.NewWholeFormat(sys, s.abstraction)
	} else {
		s.format = alu.NewFormat(sys, s.abstraction)
	}
	s.planReductions()
	for range min(o.Workers, maxShards) {
		s.shards = append(s.shards, newShard(s.format, sys.Words()))
	}
	s.runaway.Store(math.MaxInt64)
	return s
}

func (s *search) worker(i int) *worker {
	if s.workers[i] == nil {
		s.workers[i] = s.newWorker()
	}
	return s.workers[i]
}

func (s *search) lookup(id nodeID) (*shard, node) {
	n := uint32(len(s.shards))
	shard := s.shards[uint32(id)%n]
	return shard, shard.node(uint32(id) / n)
}

func shardOf(hash uint64, shards int) int { return int(hash >> 8 & 0xffffff * uint64(shards) >> 24) }

func (s *search) stopAfter(start int) {
	for {
		old := s.runaway.Load()
		if old <= int64(start) || s.runaway.CompareAndSwap(old, int64(start)) {
			return
		}
	}
}

// run returns the result, and the goals whose deadlock only a finer abstraction can decide.
func (s *search) run() (Result, []int) {
	defer s.crew.dismiss()
	s.start()
	reported := time.Now()
	for s.queue.len() > 0 && s.wanted() && s.withinLimits() {
		s.round()
		if s.options.Progress != nil && time.Since(reported) > progressEvery {
			s.options.Progress(s.stats())
			reported = time.Now()
		}
	}
	return s.result()
}

// start stores the initial states, as the successors of no node.
func (s *search) start() {
	w := s.worker(0)
	states, err := w.explorer.Initial()
	if err != nil {
		s.failAtStart(err)
		return
	}
	for _, state := range states {
		if s.why = budget.Why(s.ctx); s.why != "" {
			return
		}
		z := dbm.Zero(len(s.sys.Net.Clocks) - 1)
		w.explorer.Delay(state, z)
		packed := state.AppendWords(nil)
		w.machine.Load(packed)
		keys, n := w.view.AppendKeys(nil, w.machine.Locations, z)
		s.initial.addAll(hashWords(packed), uint64(len(s.initial.successors)), packed, keys, n)
	}
	for i, next := range s.initial.successors {
		one := box{successors: s.initial.successors[i : i+1], words: s.initial.words}
		s.shards[shardOf(next.hash, len(s.shards))].takeIn(&one, []nodeID{noNode})
	}
	s.enqueue()
}

func (s *search) withinLimits() bool {
	switch limit := s.options.MaxStates; {
	case s.why != "":
	case s.ctx.Err() != nil:
		s.why = budget.Why(s.ctx)
	case limit > 0 && s.stats().Stored > limit:
		s.why = fmt.Sprintf("the limit of %d states was reached", limit)
	case slices.ContainsFunc(s.shards, func(sh *shard) bool { return sh.full(len(s.shards)) }):
		s.why = tooManyStates
	}
	return s.why == ""
}

func (s *search) round() {
	s.batch = s.queue.popBatch(s.batch[:0], s.batchLimit)
	n, parallel := (len(s.batch)+taskSize-1)/taskSize, len(s.batch) >= parallelBatch
	for len(s.tasks) < n {
		s.tasks = append(s.tasks, task{})
	}
	s.crew.run(n, parallel, func(worker, i int) {
		s.worker(worker).expandAll(&s.tasks[i], i*taskSize, min((i+1)*taskSize, len(s.batch)))
	})
	tasks := s.tasks[:min(int64(n-1), s.runaway.Load()/taskSize)+1]
	if s.review(tasks); s.ctx.Err() != nil {
		s.why = budget.Why(s.ctx)
		return
	}
	s.pace(tasks)
	if !s.wanted() || s.why != "" {
		s.cutShort = true
		return
	}
	if !s.planGrowth() {
		s.why = budget.Why(s.ctx)
		return
	}
	s.crew.run(len(s.shards), parallel, func(_, k int) {
		shard := s.shards[k]
		for _, p := range shard.enlarging {
			p.enlarge()
		}
		shard.enlarging = shard.enlarging[:0]
		for i := 0; i < len(tasks) && s.ctx.Err() == nil; i++ {
			shard.takeIn(&tasks[i].boxes[k], s.batch)
		}
	})
	s.why = budget.Why(s.ctx)
	s.enqueue()
}

// pace sets the limit on the next batch from the successors of this one.
func (s *search) pace(tasks []task) {
	const successorWords = 4
	words := 1
	for i := range tasks {
		for k := range tasks[i].boxes {
			b := &tasks[i].boxes[k]
			words += len(b.words) + successorWords*len(b.successors)
		}
	}
	s.batchLimit = max(minBatch, min(roundWords*len(s.batch)/words, maxBatch))
}

// planGrowth chooses what the shards enlarge in this round, and reports whether
// there is memory for it. Shards fill at the same pace. When one is about to need
// room they all make it, so that none waits while another does.
func (s *search) planGrowth() bool {
	var bytes int64
	for k := range parts {
		if !slices.ContainsFunc(s.shards, func(sh *shard) bool { return sh.parts()[k].cramped(2) }) {
			continue
		}
		for _, shard := range s.shards {
			if p := shard.parts()[k]; p.cramped(6) {
				shard.enlarging, bytes = append(shard.enlarging, p), bytes+p.enlargement()
			}
		}
	}
	return bytes < 1<<20 || budget.Afford(s.ctx, bytes)
}

// enqueue merges the new nodes of the shards into the order of their origins.
func (s *search) enqueue() {
	var next [maxShards]int
	for {
		best, least := -1, uint64(math.MaxUint64)
		for k, shard := range s.shards {
			if next[k] < len(shard.fresh) && shard.fresh[next[k]].origin < least {
				best, least = k, shard.fresh[next[k]].origin
			}
		}
		if best < 0 {
			break
		}
		a := s.shards[best].fresh[next[best]]
		if next[best]++; s.options.BreadthFirst {
			a.rank = ordinary
		}
		s.queue.push(nodeID(int(a.index)*len(s.shards)+best), a.rank)
	}
	for _, shard := range s.shards {
		shard.fresh = shard.fresh[:0]
	}
}

func (s *search) stats() Stats {
	stats := Stats{Explored: s.explored}
	for _, shard := range s.shards {
		stats.Stored += int64(shard.stored)
		stats.Discrete += int64(shard.states.count)
		stats.Bytes += shard.bytes()
	}
	return stats
}
