package engine

import (
	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
)

// Reduction is a set of reductions. None of them changes a verdict.
type Reduction uint

// The reductions.
const (
	// COI drops what the property does not depend on.
	COI Reduction = 1 << iota
	// Decompose splits a property into cases with smaller cones.
	Decompose
	// Merge makes one of latches, and of clocks, that are always equal.
	Merge
	// Induction tries to prove a property from one scan to the next, without a
	// search of the reachable states.
	Induction
	// Cut frees the logic that is far from the property, and puts back what it
	// takes to rule out a false counterexample.
	Cut
	// Simulate looks for a witness by simulation before the search.
	Simulate

	None Reduction = 0
	All            = COI | Decompose | Merge | Induction | Cut | Simulate
)

// Options configures Check.
type Options struct {
	ctl.Limits
	Cycle ir.Cycle
	// Assume, if not nil, holds of the inputs of each scan. It reads nothing else.
	Assume *ir.Expr
	// Reduce is the reductions that are on.
	Reduce Reduction
}

// Result is the answer to a query.
type Result struct {
	ctl.Outcome
	// Stimulus is the witness or the counterexample, if the verdict has one.
	Stimulus *ir.Stimulus
}
