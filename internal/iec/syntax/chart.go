package syntax

import "github.com/tempozone/tempozone/internal/source"

// Chart is a sequential function chart in its textual form. Its named actions
// are among the Methods of its POU.
type Chart struct {
	Steps       []*Step
	Transitions []*Transition
	// Init, Reset and Pause are CODESYS's flags SFCInit, SFCReset and SFCPause, or nil.
	Init, Reset, Pause Expr
	// Free frees the flags that the chart would write, and that are not modelled.
	Free []Stmt
}

// Step is a step of a Chart.
type Step struct {
	Pos     source.Pos
	Name    string
	Initial bool
	Actions []Association
	// Entry, During and Exit name the step's own actions, or are "".
	Entry, During, Exit string
	MinTime             Expr // how long the step lasts at least; may be nil
}

// Association ties an action, or a boolean variable, to a step.
type Association struct {
	Pos       source.Pos
	Name      string
	Qualifier string // in upper case; "" is N
	Duration  Expr
}

// Transition leads from some steps to others.
type Transition struct {
	Pos      source.Pos
	From, To []string
	Priority Expr   // may be nil
	Setup    []Stmt // runs in each scan, before Cond is read
	Cond     Expr
}
