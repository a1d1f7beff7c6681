// Package testgen generates test vectors from a PLC program.
//
// A [Vector] is a run from the first scan, with the inputs to give and the outputs
// to expect. [Generate] finds a few of them that between them switch every coil
// both ways, show each contact deciding its rung while it is closed and while it
// is open, and take each timer to the scans just before and just after its preset.
// Wherever it can be done, the run goes on until an output would be different,
// had the contact been stuck or the preset been one scan longer or shorter.
//
// Each such [Goal] is a reachability query on an instrumented program, so one
// that no run meets is proved unreachable. Runs are then added for the mutants of
// the program that the vectors do not yet tell from it.
package testgen

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/mutant"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/stimulus"
	"github.com/tempozone/tempozone/plc"
)

const (
	// MaxScans is the most scans that a vector has. A goal that takes more is undecided.
	MaxScans = 1_000_000
	// DefaultTimeout is the time that each search may take if the options set none.
	DefaultTimeout = 10 * time.Second
)

// Suite is a set of vectors, and what they show.
type Suite struct {
	Vectors []Vector
	// Goals are in the order of their positions.
	Goals []Goal
	// Cycle is the cycle for which goals are proved unreachable.
	Cycle plc.Cycle
	// Gap is the time between scans: that of a fixed cycle, the shortest of a range,
	// or plc.DefaultGap for any. Where the cycle allows other gaps, a vector uses them
	// only for what Gap cannot reach, or reaches only after very many scans.
	Gap time.Duration
}

// Status says what became of a goal.
type Status string

// The statuses of a goal.
const (
	// Shown is for a coil that a vector switches, and for a contact or a timer whose
	// effect a vector carries to an output.
	Shown Status = "shown"
	// Masked is for a contact or a timer that a vector exercises without an effect on
	// any output. The message says whether there can be none.
	Masked Status = "masked"
	// Unreachable is for a goal that is proved to be met by no run.
	Unreachable Status = "unreachable"
	// Undecided is for a goal for which neither a run nor a proof was found.
	Undecided Status = "undecided"
)

// Goal is something that the vectors are meant to show.
type Goal struct {
	Name string `json:"name"`
	// Position is that of the statement, as "file:line:column".
	Position string `json:"position"`
	Status   Status `json:"status"`
	// Vector and Scan, from 1, say where the goal is met.
	Vector  string `json:"vector,omitempty"`
	Scan    int64  `json:"scan,omitempty"`
	Message string `json:"message,omitempty"`
}

// Generate returns vectors for p that keep to the cycle and the assumptions of
// options. The error is for a mistake in the program or the options. A limit that
// is reached, or the end of ctx, leaves goals undecided.
func Generate(ctx context.Context, p *plc.Program, options plc.Options) (*Suite, error) {
	g, err := newGenerator(ctx, p, options)
	if err != nil {
		return nil, err
	}
	parts := mutant.Survey(g.program)
	aims := slices.Concat(g.timerAims(parts), g.contactAims(parts), g.coilAims())
	for i := range aims {
		g.pursue(&aims[i])
	}
	g.distinguish(parts)
	suite := &Suite{Cycle: g.options.Cycle, Gap: g.gap}
	slices.SortStableFunc(aims, func(a, b aim) int { return mutant.ComparePos(a.pos, b.pos) })
	for _, a := range aims {
		a.Position = a.pos.String()
		suite.Goals = append(suite.Goals, a.Goal)
	}
	for i, runs := range g.vectors {
		trace, err := record(g.program, runs)
		if err != nil {
			return nil, err
		}
		suite.Vectors = append(suite.Vectors, Vector{vectorName(i), trace, g.counter})
	}
	return suite, nil
}

func vectorName(i int) string { return fmt.Sprintf("vector-%03d", i+1) }

const (
	// There are at most maxStrays mutants with a wrong or an extra contact, and fewer
	// in a program so large that their number times its contacts would pass strayWork.
	maxStrays = 2000
	strayWork = 100_000
	// A mutant gets less time than a goal. After maxSetbacks undecided ones, the rest
	// are given up.
	mutantTimeout = 2 * time.Second
	maxSetbacks   = 10
)

// distinguish adds runs for the mutants that the vectors do not yet expose.
func (g *generator) distinguish(parts *mutant.Parts) {
	g.options.Timeout = min(g.options.Timeout, mutantTimeout)
	most := min(maxStrays, strayWork/cmp.Or(len(parts.Contacts), 1))
	if len(g.program.OfClass(ir.Input)) == 0 {
		g.prolong()
		most = 0
	}
	setbacks := 0
	for _, m := range append(mutant.All(g.program, g.gap), parts.Strays(most)...) {
		if setbacks == maxSetbacks || g.ctx.Err() != nil {
			return
		}
		if g.reach(func() mutant.Probe { return m.Exposed(g.program) }).Status == Undecided {
			setbacks++
		}
	}
}

// prolong doubles the first vector. For a program without inputs, more time is all
// that a search for stray contacts could add.
func (g *generator) prolong() {
	if len(g.vectors) == 0 {
		return
	}
	twice := slices.Concat(g.vectors[0], g.vectors[0])
	if stimulus.Scans(twice) <= g.maxScans && sim.New(g.program).Play(g.ctx, twice, nil, nil) == nil {
		g.vectors[0] = twice
	}
}

// counterFor returns the column that counts the rows of a table of inputs, if it
// needs one: the time where the cycle does not give it, and the scan where there
// would else be no column at all. ok is false if variables have taken its name.
func counterFor(p *ir.Program, fixed bool) (name string, ok bool) {
	free := func(name string) bool {
		_, taken := p.Lookup(name)
		return !taken
	}
	switch {
	case fixed && len(p.OfClass(ir.Input)) > 0:
		return "", true
	case fixed && free(scanColumn):
		return scanColumn, true
	}
	return timeColumn, free(timeColumn)
}
