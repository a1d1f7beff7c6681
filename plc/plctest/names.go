package plctest

import (
	"fmt"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// names gives the meaning of texts in a program: for each text always the same
// expression, so that the pointer can stand for it.
type names struct {
	program               *ir.Program
	conditions, variables map[string]*ir.Expr
}

func newNames(p *plc.Program) *names {
	return &names{ir.Of(p), map[string]*ir.Expr{}, map[string]*ir.Expr{}}
}

func (n *names) condition(text string) (*ir.Expr, error) {
	if n.conditions[text] == nil {
		e, err := iec.ParseExpr(n.program, text, source.Pos{Line: 1, Column: 1})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", quote(text), err)
		}
		n.conditions[text] = e
	}
	return n.conditions[text], nil
}

func (n *names) variable(name string) (*ir.Expr, error) {
	if n.variables[name] == nil {
		s, err := n.program.Resolve(name, source.Pos{})
		if err != nil {
			return nil, err
		}
		n.variables[name] = s.Value
	}
	return n.variables[name], nil
}

func (n *names) integer(name string) (*ir.Expr, error) {
	e, err := n.variable(name)
	if err == nil && e.Type.Kind != ir.Integer && e.Type.Kind != ir.Duration {
		return nil, fmt.Errorf("%s is of type %s, not an integer or a time: read it in a condition", name, e.Type.Name)
	}
	return e, err
}
