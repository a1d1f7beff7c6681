// Package compile turns a PLC program and its queries into a circuit.
//
// It runs one scan on terms, which are shared expressions over the inputs and
// the state before the scan. It bounds the values of each term, and then encodes
// only what the queries depend on, each value in the cheapest exact form: bits,
// a short list of alternatives, or its answers to comparisons with constants.
// What has no exact form becomes an input of the circuit, with a Cause, so the
// circuit can do all that the program can.
package compile

import (
	"context"
	"fmt"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Options says how the program runs.
type Options struct {
	Cycle ir.Cycle
	// Assume, if not nil, is true of the inputs of each scan. It reads nothing else.
	Assume *ir.Expr
	// Merge makes one of variables and timers that are computed in the same way.
	Merge bool
	// Whole also encodes the outputs and the boolean variables that no query reads.
	Whole bool
}

// Cause says why an input of the circuit stands for something inside the program.
type Cause struct {
	Pos  source.Pos
	What string
	// Free marks an ir.Free statement, whose value not even the simulator knows.
	Free bool
	// Timing marks what would be exact at a fixed cycle.
	Timing bool
	// Real marks arithmetic on reals.
	Real bool
}

// String gives the position and the cause.
func (c *Cause) String() string {
	if c.Pos == (source.Pos{}) {
		return c.What
	}
	return fmt.Sprintf("%v: %s", c.Pos, c.What)
}

// Model is a compiled program.
type Model struct {
	*circuit.Circuit
	Goals []Goal // one for each query
	// Causes has an entry for each input of the circuit, which is nil if that is
	// part of an input of the program.
	Causes []*Cause
	// Rest holds the bits that Whole asks for.
	Rest []aig.Lit
	// Overrun is true in a scan in which a loop runs for longer than it is
	// followed, and so may never end. OverrunCause names such a loop.
	Overrun      aig.Lit
	OverrunCause *Cause

	program *ir.Program
	targets [][]*term // of each goal, with the assumption
	inputs  []*free
	owners  []*free // of each input of the circuit
}

// Compile returns the circuit of p, with a goal for each query. The goal of Sup
// and Inf is their condition. It fails with ErrTooLarge, or when ctx ends.
func Compile(ctx context.Context, p *ir.Program, queries []*ir.Query, opts Options) (m *Model, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abort:
			m, err = nil, r.err
		default:
			panic(r)
		}
	}()
	s := execute(ctx, p, queries, opts)
	if opts.Merge {
		s.merge()
	}
	s.analyse()
	return s.encode(p, opts.Cycle), nil
}

// scan is a whole scan, with its monitors, in terms.
type scan struct {
	*executor
	assume, overran *term
	goals           []goal
	rest            []*term
}

func execute(ctx context.Context, p *ir.Program, queries []*ir.Query, opts Options) *scan {
	s := &scan{executor: newExecutor(newTerms(ctx), p)}
	s.assume = s.constant(ir.Bool, 1)
	if opts.Assume != nil {
		s.assume = s.eval(opts.Assume)
	}
	s.run(p.Body)
	s.at, s.overran = source.Pos{}, s.get(s.overrun)
	for _, q := range queries {
		s.goals = append(s.goals, s.watch(q, opts.Cycle))
	}
	for _, v := range p.Vars {
		shown := v.Class == ir.Output && v.Type.Kind == ir.Integer
		if opts.Whole && (shown || v.Type.Kind == ir.Boolean && s.now[v] != nil && v.Class != ir.Temp) {
			s.rest = append(s.rest, s.get(v))
		}
	}
	s.finish()
	return s
}

// roots returns the places of the terms that the model needs.
func (s *scan) roots() []**term {
	roots := []**term{&s.assume, &s.overran}
	for i := range s.goals {
		roots = append(roots, &s.goals[i].target, &s.goals[i].stay, &s.goals[i].premise)
	}
	for i := range s.rest {
		roots = append(roots, &s.rest[i])
	}
	return roots
}

func (s *scan) encode(p *ir.Program, cycle ir.Cycle) *Model {
	e, m := newEncoder(s.terms, cycle), &Model{program: p, OverrunCause: s.overrunCause}
	for _, root := range s.roots() {
		e.word(*root)
	}
	to := e.assemble(m)
	final := func(t *term) aig.Lit { return to.Copy(t.bits[0]) }
	m.Assume, m.Overrun = final(s.assume), final(s.overran)
	for _, g := range s.goals {
		g.Target, g.Stay, g.Premise = final(g.target), final(g.stay), final(g.premise)
		m.Goals, m.targets = append(m.Goals, g.Goal), append(m.targets, []*term{g.target, s.assume})
	}
	for _, t := range s.rest {
		for _, l := range t.bits {
			m.Rest = append(m.Rest, to.Copy(l))
		}
	}
	return m
}

// InputName names an input of the circuit after the variable that it is part of.
func (m *Model) InputName(i int) string {
	switch f := m.owners[i]; {
	case m.Causes[i] != nil:
		return m.Causes[i].String()
	case f.term.typ.Kind == ir.Boolean:
		return f.term.variable.Name
	case f.bits == nil:
		return fmt.Sprintf("%s.interval[%d]", f.term.variable.Name, i-f.first)
	default:
		return fmt.Sprintf("%s[%d]", f.term.variable.Name, i-f.first)
	}
}

// Stimulus returns what the program's inputs do in a run of the circuit.
func (m *Model) Stimulus(run *circuit.Run) *ir.Stimulus {
	out, held := &ir.Stimulus{Loop: run.Loop}, map[*ir.Var]ir.Value{}
	for i, step := range run.Steps {
		changes := map[*ir.Var]ir.Value{}
		if i == 0 {
			m.rest(changes)
		}
		for _, f := range m.inputs {
			v, value := f.term.variable, f.decode(step.Inputs)
			old, ok := held[v]
			if !ok {
				old = v.Init
			}
			// The first step of a loop also follows the last.
			if value != old || i == len(run.Steps)-run.Loop && value != f.decode(run.Steps[len(run.Steps)-1].Inputs) {
				changes[v], held[v] = value, value
			}
		}
		out.Runs = append(out.Runs, ir.Run{Scans: step.Scans, Gap: step.Gap, Inputs: changes})
	}
	return out
}

// rest sets the inputs whose initial value is not one that they can take.
func (m *Model) rest(changes map[*ir.Var]ir.Value) {
	for _, v := range m.program.Vars {
		if v.Class == ir.Input && !v.Type.Allows(v.Init) {
			changes[v] = restingValue(v.Type, v.Init)
		}
	}
}
