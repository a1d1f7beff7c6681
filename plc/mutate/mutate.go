// Package mutate measures how well tests would find faults in a PLC program.
//
// A [Mutant] is the program with one small fault, such as an inverted contact or
// two rungs in the wrong order. [Score] runs queries, a cause-and-effect matrix and
// test vectors on each. A mutant that passes them all is compared with the program:
// it is either proved equivalent and left out of the score, or missed, with a run
// in which it behaves differently.
package mutate

import (
	"cmp"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/mutant"
	"github.com/tempozone/tempozone/internal/stimulus"
	"github.com/tempozone/tempozone/plc"
)

// Kind is a sort of fault.
type Kind string

// The sorts of fault. A contact is a boolean variable, its negation or a
// comparison, in any condition. A rung is a drawn rung or network, or a statement.
const (
	ContactInverted = Kind(mutant.ContactInverted)
	// ContactMissing bridges a contact in series, and cuts one in parallel.
	ContactMissing = Kind(mutant.ContactMissing)
	// SeriesParallel puts two neighbours in parallel that were in series, or the reverse.
	SeriesParallel = Kind(mutant.SeriesParallel)
	// RungsSwapped moves a rung past the nearest one with which the order can matter.
	RungsSwapped = Kind(mutant.RungsSwapped)
	RungMissing  = Kind(mutant.RungMissing)
	// PresetChanged makes a timer one scan shorter or longer, halves it or doubles it.
	PresetChanged = Kind(mutant.PresetChanged)
	// LimitChanged moves the integer constant of a comparison, or a counter's preset, by one.
	LimitChanged = Kind(mutant.LimitChanged)
)

// Mutant is a program with one fault.
type Mutant struct {
	Kind Kind `json:"kind"`
	// Position is that of the statement, as "file:line:column".
	Position string `json:"position"`
	// Change says in words what is different.
	Change string `json:"change"`

	build func() *ir.Program
}

// Program builds the faulty program. Queries on the original can be checked on it.
func (m Mutant) Program() *plc.Program { return ir.Wrap[plc.Program](m.build()) }

// String gives the position and the change.
func (m Mutant) String() string { return m.Position + ": " + m.Change }

// Mutants returns the mutants of p in the order of their positions. The cycle says
// how long one scan is, as it does for plc.Simulate.
func Mutants(p *plc.Program, cycle plc.Cycle) ([]Mutant, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	var all []Mutant
	for _, m := range mutant.All(ir.Of(p), stimulus.Gap(cmp.Or(cycle, p.Cycle()))) {
		all = append(all, Mutant{Kind(m.Kind), m.Pos.String(), m.Change, m.Program})
	}
	return all, nil
}
