// Package plc models, simulates and checks PLC programs.
//
// A [Program] reads all its inputs, runs its statements in order, and writes its
// outputs: one scan. The first scan is at time 0, and a [Cycle] gives the gaps
// between scans. A program comes from a reader (packages st, plcopen, ldmicro
// and stl), or is built in Go: as ladder rungs with [Program.Rung], or as logic
// diagrams with [Program.Assign].
//
// [Check] proves or refutes queries for every sequence of inputs and every
// timing that the cycle allows. It turns a scan into a circuit and time into
// zones, so its cost follows neither the number of inputs nor the length of the
// timers. Each [Trace] that it returns has been replayed on the semantics of the
// [Simulator]. [Translate] gives a small program as a network of timed automata.
package plc

import (
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Program is a PLC program in any language. Once it is built, any number of
// goroutines may use it.
type Program ir.Handle

// Name returns the program's name.
func (p *Program) Name() string { return ir.Of(p).Name }

// Err returns the first mistake made in building the program, with its position.
// Every function that takes the program reports that mistake too.
func (p *Program) Err() error { return ir.Of(p).Err }

// Warnings returns what the reader of the program's file had to say: the
// instructions that are not modelled, and orders that the file leaves open.
func (p *Program) Warnings() []string {
	var warnings []string
	for _, w := range ir.Of(p).Warnings {
		warnings = append(warnings, w.Error())
	}
	return warnings
}

// Cycle returns the task period of the program, or AnyCycle if it has none.
func (p *Program) Cycle() Cycle { return Cycle{ir.Of(p).Cycle, true} }

// Inputs returns the variables that take any value of their type at each scan.
func (p *Program) Inputs() []Var { return p.vars(ir.Of(p).OfClass(ir.Input)) }

// Outputs returns the declared outputs or, if there are none, the variables that
// the program writes.
func (p *Program) Outputs() []Var { return p.vars(ir.Of(p).Outputs()) }

func (p *Program) vars(all []*ir.Var) []Var {
	vars := make([]Var, len(all))
	for i, v := range all {
		vars[i] = Var{p, v}
	}
	return vars
}

// WithInputs returns a copy of the program in which the named variables are
// inputs too. Queries are parsed anew for the copy.
func (p *Program) WithInputs(names ...string) (*Program, error) {
	c, _ := ir.Of(p).Copy()
	for _, name := range names {
		s, err := drivable(c, name, source.Pos{})
		if err != nil {
			return nil, err
		}
		for _, part := range s.Parts {
			if part.Bits < part.Var.Type.Bits {
				return nil, fmt.Errorf("%s is only a part of %s, which must be an input as a whole", name, part.Var.Name)
			}
			part.Var.Class = ir.Input
		}
	}
	return ir.Wrap[Program](c), nil
}

// drivable returns the signal of a name that can be given values from outside.
func drivable(p *ir.Program, name string, pos source.Pos) (ir.Signal, error) {
	s, err := p.Resolve(name, pos)
	if err != nil {
		return s, err
	}
	if len(s.Parts) == 0 && !s.Unused {
		return s, source.Errorf(pos, "%s is a constant, and cannot be given a value", name)
	}
	for _, t := range p.Timers {
		if slices.ContainsFunc(s.Parts, func(part ir.Part) bool { return part.Var == t.Q || part.Var == t.ET }) {
			return s, source.Errorf(pos, "%s is written by its timer, and cannot be given a value", name)
		}
	}
	return s, nil
}

// Var is a variable of a program. It is also an Expr.
type Var struct {
	program *Program
	v       *ir.Var
}

// Name returns the name by which queries know the variable.
func (v Var) Name() string { return v.v.Name }

// Type returns the name of the variable's type, such as "BOOL" or "INT".
func (v Var) Type() string { return v.v.Type.Name }

// Inferred reports whether the variable is an input only because the program
// reads it, never writes it, and gives it no initial value.
func (v Var) Inferred() bool { return v.v.Inferred }
