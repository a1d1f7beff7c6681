package plc

import (
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/internal/engine"
	"github.com/tempozone/tempozone/internal/source"
)

// Reductions says which ways of saving work Check uses. None of them changes a
// verdict. The zero value has all of them:
//
//	coi        drops what the property does not depend on (cone of influence)
//	decompose  splits a property into cases with smaller cones
//	merge      makes one of timers, and of memory bits, that are always equal
//	induction  proves a property from one scan to the next
//	cut        frees far-away logic, and puts it back if that misleads
//	simulate   looks for a witness by simulation before the search
type Reductions struct{ off engine.Reduction }

var reductions = []struct {
	name string
	flag engine.Reduction
}{
	{"coi", engine.COI}, {"decompose", engine.Decompose}, {"merge", engine.Merge},
	{"induction", engine.Induction}, {"cut", engine.Cut}, {"simulate", engine.Simulate},
}

// ParseReductions reads "all", "none", or names with commas between them, which
// turns off the others.
func ParseReductions(list string) (Reductions, error) {
	flags := map[string]engine.Reduction{"all": engine.All, "none": engine.None}
	for _, r := range reductions {
		flags[r.name] = r.flag
	}
	r := Reductions{engine.All}
	for name := range strings.SplitSeq(list, ",") {
		flag, known := flags[strings.ToLower(strings.TrimSpace(name))]
		if !known {
			names := Reductions{}.Names()
			return r, fmt.Errorf("%q is not all, none or a reduction of PLC programs (%s)%s", name, strings.Join(names, ", "), source.Suggest(name, names))
		}
		r.off &^= flag
	}
	return r, nil
}

// Names returns the names of the reductions that are on.
func (r Reductions) Names() (names []string) {
	for _, each := range reductions {
		if r.off&each.flag == 0 {
			names = append(names, each.name)
		}
	}
	return names
}

// String gives r in the form that ParseReductions reads.
func (r Reductions) String() string {
	switch r.off {
	case engine.None:
		return "all"
	case engine.All:
		return "none"
	}
	return strings.Join(r.Names(), ",")
}
