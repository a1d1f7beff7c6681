package loop

import (
	"context"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// schedule is bounds on the differences of moments, some of which must also be a
// whole number of gaps apart. Moment 0 is at time 0.
type schedule struct {
	moments int
	bounds  []lowerBound
	spans   []span
}

// lowerBound puts one moment at least so long after another, or longer if strict.
type lowerBound struct {
	later, earlier int
	by             time.Duration
	strict         bool
}

// span puts one moment any number of gaps after another, which is that of a scan.
type span struct {
	later, earlier int
	cycle          ir.Cycle
}

func (s *schedule) atLeast(later, earlier int, by time.Duration) {
	s.bounds = append(s.bounds, lowerBound{later: later, earlier: earlier, by: by})
}

// afterGaps adds a moment that is any number of gaps after a scan.
func (s *schedule) afterGaps(scan int, cycle ir.Cycle) int {
	s.atLeast(s.moments, scan, 0)
	s.spans, s.moments = append(s.spans, span{s.moments, scan, cycle}), s.moments+1
	return s.moments - 1
}

// gapsIn returns the fewest gaps that last at least so long.
func gapsIn(d time.Duration, cycle ir.Cycle) time.Duration { return (d + cycle.Max - 1) / cycle.Max }

// solve returns early times for the moments, or nil if it finds none. It passes a
// strict bound by a tick if it can, and otherwise by ever less.
func (s *schedule) solve(ctx context.Context, tick time.Duration) []time.Duration {
	for margin, tries := tick, 0; margin > 0 && tries < 4; margin, tries = margin/10, tries+1 {
		if times := s.settle(ctx, margin); times != nil {
			return times
		}
	}
	return nil
}

// settle puts moments off until all is met. Without spans that takes at most a round
// for each moment; the rest is for spans that have to slip against each other.
func (s *schedule) settle(ctx context.Context, margin time.Duration) []time.Duration {
	times := make([]time.Duration, s.moments)
	for range 2*s.moments + 1000 {
		settled := true
		raise := func(moment int, to time.Duration) {
			if times[moment] < to {
				times[moment], settled = to, false
			}
		}
		for _, b := range s.bounds {
			if b.strict {
				b.by += margin
			}
			raise(b.later, times[b.earlier]+b.by)
		}
		for _, sp := range s.spans {
			from := times[sp.earlier]
			if sp.cycle.Fixed() {
				from = 0 // every scan is a whole number of gaps after the first
			}
			raise(sp.later, from+gapsIn(times[sp.later]-from, sp.cycle)*sp.cycle.Min)
		}
		if times[0] > 0 || ctx.Err() != nil {
			return nil
		}
		if settled {
			return times
		}
	}
	return nil
}
