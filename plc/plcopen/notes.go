package plcopen

import (
	"cmp"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// part is a stretch of the file, from start up to the next part: a POU, or
// what is between POUs. What is noted about it matters only if it runs.
type part struct {
	start    source.Pos
	warnings []*source.Error
	fault    *source.Error
	runs     bool
}

func (r *reader) startPart(pos source.Pos) *part {
	r.parts = append(r.parts, &part{start: pos})
	return r.parts[len(r.parts)-1]
}

// report adds the reader's warnings to the program. A fault in a POU is an error
// if the program runs that POU, and otherwise one more warning.
func (r *reader) report(program *ir.Program) error {
	ir.Walk(program.Body, func(s *ir.Stmt) {
		i, found := slices.BinarySearchFunc(r.parts, s.Pos, func(p *part, pos source.Pos) int {
			return cmp.Or(cmp.Compare(p.start.Line, pos.Line), cmp.Compare(p.start.Column, pos.Column))
		})
		if !found {
			i--
		}
		if i >= 0 {
			r.parts[i].runs = true
		}
	})
	program.Warnings = append(program.Warnings, r.warnings...)
	for _, p := range r.parts {
		switch {
		case p.fault != nil && p.runs:
			return p.fault
		case p.fault != nil:
			program.Warnings = append(program.Warnings, source.Errorf(p.fault.Pos, "%s (in a POU that does not run)", p.fault.Cause))
		case p.runs:
			program.Warnings = append(program.Warnings, p.warnings...)
		}
	}
	return nil
}
