package reach

import (
	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/ts"
)

// Escape is the quick test that rules out deadlock, for searches outside this package.
type Escape struct{ escape }

// Begin starts on the state of a machine and the key that view has open. Unless
// the abstraction is bisimilar, the test covers all that the key subsumes.
func (e *Escape) Begin(m *ts.Machine, view *alu.View, bisimilar bool) {
	e.wanted, e.found = true, false
	e.prepare(m, view, bisimilar)
}

// Try looks at the transition that the machine is taking.
func (e *Escape) Try(m *ts.Machine) {
	if e.wanted {
		e.try(m)
	}
}

// Found reports whether every point can take one of the transitions that were tried.
func (e *Escape) Found() bool { return e.found }
