package engine

import (
	"sync"
	"time"

	"github.com/tempozone/tempozone/ctl"
)

const progressEvery = 200 * time.Millisecond

// figures is how far the work on a query has come.
type figures struct {
	name  string
	start time.Time
	stats ctl.Stats
}

// showProgress calls Progress with the latest figures, until stop is called.
func (c *checker) showProgress() (stop func()) {
	done, tick := make(chan struct{}), time.NewTicker(progressEvery)
	var shower sync.WaitGroup
	shower.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-tick.C:
			}
			if f := c.latest.Load(); f != nil {
				stats := f.stats
				stats.Seconds = time.Since(f.start).Seconds()
				c.Progress(f.name, stats)
			}
		}
	})
	return func() {
		tick.Stop()
		close(done)
		shower.Wait()
	}
}

// count adds the figures of a finished search.
func (j *job) count(s ctl.Stats) {
	j.stats = sum(j.stats, s)
	j.report(ctl.Stats{})
}

// report publishes the figures so far, with those of a running search.
func (j *job) report(running ctl.Stats) {
	if j.Progress != nil && j.name != "" {
		j.latest.Store(&figures{j.name, j.start, sum(j.stats, running)})
	}
}

func sum(a, b ctl.Stats) ctl.Stats {
	return ctl.Stats{Explored: a.Explored + b.Explored, Stored: max(a.Stored, b.Stored), Bytes: max(a.Bytes, b.Bytes)}
}
