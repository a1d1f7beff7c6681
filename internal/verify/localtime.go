package verify

import (
	"context"
	"slices"

	"github.com/tempozone/tempozone/internal/localtime"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ts"
)

// A state costs some thirty times as much in local time, so that is tried only
// where orders of actions multiply zones, and dropped if it does not undo that.
const (
	zonesWorthLocalTime = 20 // for each discrete state
	zonesInLocalTime    = 3
	localTimeWarmUp     = 1000 // zones
)

// reachOrProve is reach for goals with no Accept. If zones multiply, it pauses the
// search once to try a proof in local time, and searches on only for the goals that
// this leaves open.
func (j *job) reachOrProve(goals []reach.Goal) reach.Result {
	if j.NoLocalTime {
		return j.reach(goals, ts.Watch{}, false)
	}
	var unreachable []bool
	var work localtime.Stats
	whole := j.ctx
	search, stop := context.WithCancel(whole)
	defer stop()
	j.ctx, j.Reach.Progress = search, func(s reach.Stats) {
		if unreachable == nil && s.Stored >= zonesWorthLocalTime*s.Discrete {
			if unreachable, work = j.proveInLocalTime(whole, goals); slices.Contains(unreachable, true) {
				stop()
			}
		}
	}
	result := j.reach(goals, ts.Watch{}, false)
	j.ctx, j.Reach.Progress = whole, nil
	j.earlier.Explored += work.Explored
	if !slices.Contains(unreachable, true) {
		return result
	}
	var open []int
	var rest []reach.Goal
	for i, proved := range unreachable {
		if proved {
			result.Goals[i] = reach.Outcome{Status: reach.Unreachable}
		} else if result.Goals[i].Status == reach.Unknown {
			open, rest = append(open, i), append(rest, goals[i])
		}
	}
	if len(open) > 0 {
		again := j.reach(rest, ts.Watch{}, false)
		for k, i := range open {
			result.Goals[i] = again.Goals[k]
		}
		result.Why = again.Why
	}
	return result
}

func (j *job) proveInLocalTime(ctx context.Context, goals []reach.Goal) ([]bool, localtime.Stats) {
	predicates := make([]*ts.Predicate, len(goals))
	for i, g := range goals {
		predicates[i] = g.Where
	}
	return localtime.Prove(ctx, j.sys, predicates, func(s localtime.Stats) bool {
		withinLimit := j.Reach.MaxStates == 0 || s.Stored <= j.Reach.MaxStates
		return withinLimit && s.Stored <= localTimeWarmUp+zonesInLocalTime*s.Discrete
	})
}
