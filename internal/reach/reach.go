// Package reach searches the zone graph of a network for several goals at once,
// on any number of cores.
//
// The search goes in rounds. A round takes a batch of states from the queue and
// has two phases. In the first, workers compute successors and only read the
// stored states. In the second, each shard of the store, which owns the discrete
// states that hash to it, takes in its successors in the order of the batch. No
// lock is taken, and what happens to a discrete state does not depend on how the
// work was divided. So results, paths and counts of states are the same for any
// number of workers.
//
// A transition that is a model error has no successor. A goal that a path free of
// errors leads to is Reached. For any other goal a reachable error is the answer.
// To keep errors quick, the search gives up FaultGrace states after the first one,
// or at once if that is a loop that does not end.
package reach

import (
	"context"
	"runtime"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ts"
)

// FaultGrace is the states that are explored after a model error has been found.
const FaultGrace = 100_000

// Goal is a set of states to look for.
type Goal struct {
	Where *ts.Predicate
	// Accept, if not nil, decides about each part of an abstracted zone in which
	// Where holds. It is called concurrently, each time with the worker's own
	// explorer. An error must be a *ts.Fault, or that of the context.
	Accept func(x *ts.Explorer, s ts.State, z *dbm.DBM) (bool, error)
	// Reads, if not nil, promises that Accept depends only on these expressions, now
	// and along the runs from the state. It may then be shown a state that stands
	// for the one which the path leads to; see Path.Rename.
	Reads []*ts.Predicate
}

// Options are those of Search.
type Options struct {
	Workers   int   // zero is one for each core
	MaxStates int64 // zero is no limit
	Progress  func(Stats)
	// Exhaust goes on after every goal is settled, as a search with no goals does.
	Exhaust bool
	// Bisimilar abstracts with ts.Max, where ts.LU would be used.
	Bisimilar bool
	// Inclusion subsumes extrapolated zones by plain inclusion, and not by aLU.
	Inclusion bool
	// BreadthFirst expands states in the order in which they are found.
	BreadthFirst bool
	// Watch is what the abstraction must keep besides the goals.
	Watch ts.Watch
	// These turn off the reductions that merge discrete states. Those are used only
	// if the search is for goals alone, and each Accept says what it Reads.
	KeepDead, KeepCone, NoSymmetry bool
}

// Status is the answer about a goal.
type Status uint8

// The answers about a goal.
const (
	Unknown Status = iota
	Reached
	Unreachable
	Faulty
)

// Path is a sequence of transitions that can be taken from an initial state.
type Path struct {
	Initial ts.State
	Steps   [][]ts.Move
	// Rename, if not nil, rewrites the moves of any run from the state that Accept was
	// shown into those of a run from the end of the path.
	Rename func([]ts.Move)
}

// Outcome is what a search found out about a goal.
type Outcome struct {
	Status Status
	// Path leads to a state where, after some delay, the goal holds or the fault happens.
	Path  *Path
	Fault *ts.Fault
	// Moves is the faulty transition, or nil if the goal itself is at fault.
	Moves []ts.Move
	Stats Stats // when it was settled
}

// Stats measures a search.
type Stats struct {
	Explored, Stored int64 // symbolic states
	Discrete         int64
	Bytes            int64
}

// Result is that of Search.
type Result struct {
	Goals []Outcome
	// Rest is the outcome for a goal that holds nowhere. It is Unreachable if the
	// whole graph was explored and has no model error.
	Rest  Outcome
	Stats Stats
	Why   string // the cause of each Unknown
}

// Search looks for states that meet the goals.
//
// LU abstraction does not keep deadlocks, but is often far smaller. So a goal
// that mentions deadlock is first tried on a hull of all that each zone subsumes.
// If it holds nowhere there it is unreachable. If it holds somewhere, the path is
// followed with exact zones, and only if that fails is ts.Max searched.
func Search(ctx context.Context, sys *ts.System, goals []Goal, o Options) Result {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	o.Workers = min(o.Workers, maxWorkers)
	for _, g := range goals {
		o.Bisimilar = o.Bisimilar || g.Accept != nil && g.Where.Deadlock()
	}
	result, doubtful := newSearch(ctx, sys, goals, o).run()
	if len(doubtful) == 0 {
		return result
	}
	var again []Goal
	for _, i := range doubtful {
		again = append(again, goals[i])
	}
	o.Bisimilar, o.Exhaust = true, false
	second, _ := newSearch(ctx, sys, again, o).run()
	for k, i := range doubtful {
		result.Goals[i] = second.Goals[k]
	}
	result.Stats.Explored += second.Stats.Explored
	result.Stats.Stored = max(result.Stats.Stored, second.Stats.Stored)
	result.Stats.Bytes = max(result.Stats.Bytes, second.Stats.Bytes)
	if result.Why == "" {
		result.Why = second.Why
	}
	return result
}
