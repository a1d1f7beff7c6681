package iec

import (
	"fmt"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// ParseAssumptions returns the conjunction of boolean expressions on the inputs
// of p, or nil if there are none.
func ParseAssumptions(p *ir.Program, texts []string) (*ir.Expr, error) {
	if len(texts) == 0 {
		return nil, nil
	}
	var all []*ir.Expr
	for i, text := range texts {
		at := source.Pos{File: fmt.Sprintf("<assumption %d>", i+1), Line: 1, Column: 1}
		e, err := ParseExpr(p, text, at)
		if err != nil {
			return nil, err
		}
		if e.Type.Kind != ir.Boolean {
			return nil, source.Errorf(at, "%q is of type %s, not BOOL", text, e.Type.Name)
		}
		e.Reads(func(v *ir.Var) {
			if v.Class != ir.Input {
				err = source.Errorf(at, "%s is not an input, and only inputs can be assumed", v.Name)
			}
		})
		if err != nil {
			return nil, err
		}
		all = append(all, e)
	}
	return ir.All(all...), nil
}
