package syntax

import "github.com/tempozone/tempozone/internal/source"

// Chart is a sequential function chart in its textual form. Its named actions
// are among the Methods of its POU.
type Chart struct {
	Steps       []*Step
	Transitions []*Transition
}

// Step is a step of a Chart.
type Step struct {
	Pos     source.Pos
	Name    string
	Initial bool
	Actions []Association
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
	Priority Expr // may be nil
	Cond     Expr
}
