// Package budget turns limits on time and memory into the end of a context,
// so that every engine keeps them in the same way.
package budget

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"
)

// The causes with which the context of Start ends.
var (
	ErrTime   = errors.New("the time limit was reached")
	ErrMemory = errors.New("the memory limit was reached")
)

const pollEvery = 5 * time.Millisecond

type key struct{}

type memoryLimit struct {
	bytes  int64
	cancel context.CancelCauseFunc
}

// Start returns a context that ends after timeout, or once the process holds
// more than maxMemory bytes. A timeout of zero is none; a maxMemory of zero is
// DefaultMemory. The caller must call stop, which leaves no goroutine behind.
func Start(parent context.Context, timeout time.Duration, maxMemory int64) (ctx context.Context, stop func()) {
	if maxMemory <= 0 {
		maxMemory = DefaultMemory()
	}
	ctx, cancel := context.WithCancelCause(parent)
	limit := &memoryLimit{maxMemory, cancel}
	ctx, stopClock := context.WithValue(ctx, key{}, limit), context.CancelFunc(func() {})
	if timeout > 0 {
		ctx, stopClock = context.WithTimeoutCause(ctx, timeout, fmt.Errorf("%w (%v)", ErrTime, timeout))
	}
	var watcher sync.WaitGroup
	watcher.Go(func() {
		tick := time.NewTicker(pollEvery)
		defer tick.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-tick.C:
				limit.afford(0)
			}
		}
	})
	return ctx, func() {
		stopClock()
		cancel(nil)
		watcher.Wait()
	}
}

// Afford reports whether bytes more can be allocated within the limit of ctx.
// If not, it ends the context. Engines ask before they double a large table.
func Afford(ctx context.Context, bytes int64) bool {
	limit, ok := ctx.Value(key{}).(*memoryLimit)
	return !ok || limit.afford(bytes)
}

func (l *memoryLimit) afford(bytes int64) bool {
	if Used()+bytes <= l.bytes {
		return true
	}
	// Garbage does not count. The margin keeps a search that lives just under
	// the limit from spending its time in the collector.
	debug.FreeOSMemory()
	if Used()+bytes <= l.bytes-l.bytes/10 {
		return true
	}
	l.cancel(fmt.Errorf("%w (%d MiB)", ErrMemory, l.bytes>>20))
	return false
}

// Used returns the bytes that the Go runtime holds from the system.
func Used() int64 {
	s := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(s)
	return int64(s[0].Value.Uint64() - s[1].Value.Uint64())
}

// Why says why ctx has ended, in words for the message of an unknown verdict.
func Why(ctx context.Context) string {
	switch err := context.Cause(ctx); {
	case err == nil:
		return ""
	case errors.Is(err, context.Canceled):
		return "interrupted"
	case errors.Is(err, context.DeadlineExceeded):
		return ErrTime.Error()
	default:
		return err.Error()
	}
}
