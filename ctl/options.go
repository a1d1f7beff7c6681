package ctl

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/verify"
)

// Options configures Check and Explore. The zero value is the fastest.
type Options struct {
	Limits
	Reduce Reductions
}

// Reductions says which reductions are on. None of them changes a verdict. The
// zero value has all of them.
type Reductions struct{ off uint }

// reductions gives each name the switch that turns it off.
var reductions = []struct {
	name string
	off  func(*verify.Options)
}{
	{"lu", func(o *verify.Options) { o.NoLU = true }},
	{"alu", func(o *verify.Options) { o.Reach.Inclusion = true }},
	{"order", func(o *verify.Options) { o.Reach.BreadthFirst = true }},
	{"dead", func(o *verify.Options) { o.Reach.KeepDead = true }},
	{"coi", func(o *verify.Options) { o.Reach.KeepCone = true }},
	{"symmetry", func(o *verify.Options) { o.Reach.NoSymmetry = true }},
	{"por", func(o *verify.Options) { o.NoLocalTime = true }},
	{"estimate", func(o *verify.Options) { o.NoEstimate = true }},
}

// ParseReductions reads "all", "none", or names with commas between them, which
// turns off the others. The names are those of [Reductions.Names].
func ParseReductions(list string) (Reductions, error) {
	known := Reductions{}.Names()
	r := Reductions{off: 1<<len(known) - 1}
	for name := range strings.SplitSeq(list, ",") {
		name = strings.ToLower(strings.TrimSpace(name))
		switch i := slices.Index(known, name); {
		case name == "all":
			r.off = 0
		case i >= 0:
			r.off &^= 1 << i
		case name != "none":
			return Reductions{}, fmt.Errorf("%q is not a reduction; those for networks are %s%s",
				name, strings.Join(known, ", "), source.Suggest(name, known))
		}
	}
	return r, nil
}

// Names returns the names of the reductions that are on.
func (r Reductions) Names() (names []string) {
	for i, reduction := range reductions {
		if r.off&(1<<i) == 0 {
			names = append(names, reduction.name)
		}
	}
	return names
}

// String gives r in the form that ParseReductions reads.
func (r Reductions) String() string {
	switch names := r.Names(); len(names) {
	case len(reductions):
		return "all"
	case 0:
		return "none"
	default:
		return strings.Join(names, ",")
	}
}

func (o Options) engine() verify.Options {
	v := verify.Options{Timeout: o.Timeout, MaxMemory: o.MaxMemory, Reach: reach.Options{Workers: o.Workers, MaxStates: o.MaxStates}}
	if o.Progress != nil {
		v.Progress = func(query string, s reach.Stats, elapsed time.Duration) { o.Progress(query, statsOf(s, elapsed)) }
	}
	for i, reduction := range reductions {
		if o.Reduce.off&(1<<i) != 0 {
			reduction.off(&v)
		}
	}
	return v
}
