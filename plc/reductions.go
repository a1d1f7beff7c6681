package plc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/engine"
	"github.com/tempozone/tempozone/internal/source"
)

// Reductions is a set of ways in which Check saves work. None changes a verdict.
type Reductions uint

// The reductions, with their names for ParseReductions.
const (
	// ConeOfInfluence, "coi", drops what the property does not depend on.
	ConeOfInfluence = Reductions(engine.COI)
	// Decomposition, "decompose", splits a property into cases with smaller cones.
	Decomposition = Reductions(engine.Decompose)
	// Merging, "merge", makes one of timers, and of memory bits, that are always equal.
	Merging = Reductions(engine.Merge)
	// Induction, "induction", proves a property from one scan to the next.
	Induction = Reductions(engine.Induction)
	// Cutting, "cut", frees logic that is far from the property, and puts it back
	// where that gives a false counterexample.
	Cutting = Reductions(engine.Cut)
	// Simulation, "simulate", looks for a witness by simulation before the search.
	Simulation = Reductions(engine.Simulate)

	// AllReductions has these, and any that are added later.
	AllReductions = ^Reductions(0)
)

var reductionNames = []string{"all", "none", "coi", "decompose", "merge", "induction", "cut", "simulate"}

var reductionSets = []Reductions{AllReductions, 0, ConeOfInfluence, Decomposition, Merging, Induction, Cutting, Simulation}

// ParseReductions reads "all", "none", or names between commas. To use only the
// result r, set Options.Disable to ^r.
func ParseReductions(text string) (Reductions, error) {
	var set Reductions
	for name := range strings.SplitSeq(text, ",") {
		name = strings.ToLower(strings.TrimSpace(name))
		i := slices.Index(reductionNames, name)
		if i < 0 {
			return 0, fmt.Errorf("%q is not a reduction of PLC programs (%s)%s", name, strings.Join(reductionNames, ", "), source.Suggest(name, reductionNames))
		}
		set |= reductionSets[i]
	}
	return set, nil
}
