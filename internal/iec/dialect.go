package iec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// Dialect says what to do where runtimes differ.
type Dialect struct {
	Name string // "iec", "matiec" or "codesys"
	// FileOrder runs the coils of a drawing in the order of the file, not from
	// top to bottom.
	FileOrder bool
	// CoilReevaluation reads the contacts that several coils share afresh for each.
	CoilReevaluation bool
	// FTrigFirstScan makes F_TRIG fire at its first call if CLK is false.
	FTrigFirstScan bool
	// CTUStopsAtPV makes counters stop at PV and at 0, not at the ends of their type.
	CTUStopsAtPV bool
	// MatiecSFC and CodesysSFC choose how a chart evolves. At most one is set.
	MatiecSFC, CodesysSFC bool
}

var dialects = map[string]Dialect{
	"iec":     {Name: "iec", FTrigFirstScan: true},
	"matiec":  {Name: "matiec", CoilReevaluation: true, FTrigFirstScan: true, CTUStopsAtPV: true, MatiecSFC: true},
	"codesys": {Name: "codesys", CodesysSFC: true},
}

var switches = map[string]func(d *Dialect, on bool){
	"file-order":        func(d *Dialect, on bool) { d.FileOrder = on },
	"position-order":    func(d *Dialect, on bool) { d.FileOrder = !on },
	"coil-reevaluation": func(d *Dialect, on bool) { d.CoilReevaluation = on },
	"ftrig-first-scan":  func(d *Dialect, on bool) { d.FTrigFirstScan = on },
	"ctu-stops-at-pv":   func(d *Dialect, on bool) { d.CTUStopsAtPV = on },
	"matiec-sfc":        func(d *Dialect, on bool) { d.MatiecSFC, d.CodesysSFC = on, d.CodesysSFC && !on },
	"codesys-sfc":       func(d *Dialect, on bool) { d.CodesysSFC, d.MatiecSFC = on, d.MatiecSFC && !on },
	// Every dialect has these two.
	"zero-presets":  nil,
	"writes-inputs": nil,
}

// ParseDialect reads a dialect and its switches, such as "matiec,file-order".
// "no-" before a switch turns it off. If text names no dialect, it is fallback.
func ParseDialect(text, fallback string) (Dialect, error) {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return r == ',' || r == ' ' })
	d := dialects[fallback]
	for i, word := range words {
		if named, ok := dialects[word]; ok && i == 0 {
			d = named
			continue
		}
		name, off := strings.CutPrefix(word, "no-")
		set, ok := switches[name]
		switch {
		case set != nil:
			set(&d, !off)
		case !ok || off:
			known := slices.Sorted(maps.Keys(switches))
			return d, fmt.Errorf("a dialect is iec, matiec or codesys, then any of %s, but not %q%s", strings.Join(known, ", "),
				word, source.Suggest(word, slices.AppendSeq(known, maps.Keys(dialects))))
		}
	}
	return d, nil
}
