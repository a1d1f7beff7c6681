package reach

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// crew runs the tasks of one phase after another on a fixed set of goroutines.
// A phase lasts well under a millisecond, so they wait by spinning before they
// sleep. Any of them may do any task, so one that is not scheduled holds up nothing.
type crew struct {
	size    int
	current atomic.Pointer[phase]
	started bool

	mu       sync.Mutex
	changed  sync.Cond
	sleepers atomic.Int32
	helpers  sync.WaitGroup
}

type phase struct {
	do      func(worker, task int) // nil dismisses the crew
	claimed []atomic.Bool
	left    atomic.Int32
}

// spins is the looks that a goroutine takes before it sleeps.
const spins = 1 << 17

func newCrew(size int) *crew {
	c := &crew{size: size}
	c.changed.L = &c.mu
	return c
}

// run does each task once, and returns when all are done. The caller is worker 0.
func (c *crew) run(tasks int, parallel bool, do func(worker, task int)) {
	if !parallel || c.size == 1 {
		for task := range tasks {
			do(0, task)
		}
		return
	}
	p := &phase{do: do, claimed: make([]atomic.Bool, tasks)}
	p.left.Store(int32(tasks))
	c.current.Store(p)
	c.wake()
	if !c.started {
		c.started = true
		for worker := 1; worker < c.size; worker++ {
			c.helpers.Go(func() { c.help(worker) })
		}
	}
	c.work(0, p)
	c.await(func() bool { return p.left.Load() == 0 })
}

func (c *crew) help(worker int) {
	for p := c.current.Load(); p.do != nil; p = c.current.Load() {
		c.work(worker, p)
		c.await(func() bool { return c.current.Load() != p })
	}
}

// work starts at the worker's own share of the tasks, whose data it is likely to have in cache.
func (c *crew) work(worker int, p *phase) {
	n := len(p.claimed)
	for i := range n {
		task := (i + worker*n/c.size) % n
		if claimed := &p.claimed[task]; !claimed.Load() && !claimed.Swap(true) {
			p.do(worker, task)
			if p.left.Add(-1) == 0 {
				c.wake()
			}
		}
	}
}

func (c *crew) await(ready func() bool) {
	for i := 1; i <= spins; i++ {
		if ready() {
			return
		}
		if i%(spins/16) == 0 {
			runtime.Gosched()
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sleepers.Add(1)
	defer c.sleepers.Add(-1)
	for !ready() {
		c.changed.Wait()
	}
}

func (c *crew) wake() {
	if c.sleepers.Load() > 0 {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.changed.Broadcast()
	}
}

// dismiss ends the goroutines, and waits for that.
func (c *crew) dismiss() {
	c.current.Store(&phase{})
	c.wake()
	c.helpers.Wait()
}
