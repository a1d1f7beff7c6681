// Package cpn writes a PLC program as a coloured Petri net for CPN Tools 4.
//
// Each variable is a fusion set of places that hold one token, its value. A
// control token passes through a page that reads the inputs, one page for each
// rung or top-level statement, and a page that releases the outputs and moves the
// clock on. A rung is one transition, whose code segment is its logic in ML.
package cpn

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// Options configures an export.
type Options struct {
	// Cycle gives the time between scans, which in the net is fixed: the shortest
	// gap that it allows, or plc.DefaultGap if it allows any.
	Cycle plc.Cycle
}

// maxVariables bounds what a net may hold.
const maxVariables = 20_000

// Write writes p as a .cpn file. It refuses what the net cannot express exactly:
// reals, and loops without constant bounds. What an instruction that is not
// modelled gives is taken from a place of its own, as an integer input is.
func Write(w io.Writer, p *plc.Program, options Options) error {
	n, err := translate(p, options)
	if err != nil {
		return err
	}
	return n.write(w)
}

func translate(p *plc.Program, options Options) (*net, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	gap, longest := cmp.Or(options.Cycle, p.Cycle()).Gaps()
	if gap < 0 || longest < gap || gap == 0 && longest != 0 {
		return nil, fmt.Errorf("%v is not a cycle such as 10ms", options.Cycle)
	}
	gap = cmp.Or[time.Duration](gap, plc.DefaultGap)
	program := ir.AtCycle(ir.Of(p), ir.Cycle{Min: gap, Max: gap})
	if len(program.Vars) > maxVariables {
		return nil, fmt.Errorf("%s has %d variables, and a net may have %d", program.Name, len(program.Vars), maxVariables)
	}
	if err := expressible(program); err != nil {
		return nil, err
	}
	return build(program, gap), nil
}

func expressible(p *ir.Program) (err error) {
	ir.Walk(p.Body, func(s *ir.Stmt) {
		what := ""
		switch {
		case s.Kind == ir.While:
			what = "a loop without constant bounds"
		case usesReals(s.Expr) || usesReals(s.Preset) || s.Var != nil && s.Var.Type.Kind == ir.Floating:
			what = "a REAL"
		}
		if what != "" && err == nil {
			err = source.Errorf(s.Pos, "%s cannot be exported to CPN Tools", what)
		}
	})
	return err
}

func usesReals(e *ir.Expr) bool {
	if e == nil {
		return false
	}
	for _, a := range e.Args {
		if usesReals(a) {
			return true
		}
	}
	return e.Type.Kind == ir.Floating
}
