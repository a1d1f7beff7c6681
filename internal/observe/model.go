package observe

import (
	"encoding/binary"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
)

// model is the part of a program on which the observed outputs depend.
type model struct {
	program  *ir.Program
	inputs   []ir.Signal // with only the parts that matter
	observed []*ir.Expr
	kept     []*ir.Var // from scan to scan
	uses     map[*ir.Timer]elapsedUse
}

func newModel(p *ir.Program, c Config) (m *model, err error) {
	m = &model{program: ir.AtCycle(p, c.Cycle).Slice(c.Outputs), observed: c.Outputs}
	ir.Walk(m.program.Body, func(s *ir.Stmt) {
		if s.Kind == ir.Free && err == nil {
			err = source.Errorf(s.Pos, "the output depends on %s, which is not modelled", s.Label)
		}
	})
	m.uses = elapsedUses(m.program, c.Outputs)
	for _, t := range m.program.Timers {
		if m.uses[t].exact && !c.Cycle.Fixed() && err == nil {
			err = source.Errorf(t.Pos, "the elapsed time of %s is not only compared with constants, which needs a fixed cycle", t.Name)
		}
	}
	inside := map[*ir.Var]bool{}
	for _, v := range m.program.Vars {
		if inside[v] = true; v.Class == ir.Memory || v.Class == ir.Output {
			m.kept = append(m.kept, v)
		}
	}
	for _, s := range c.Inputs {
		s.Parts = slices.DeleteFunc(slices.Clone(s.Parts), func(part ir.Part) bool { return !inside[part.Var] })
		m.inputs = append(m.inputs, s)
	}
	return m, err
}

// relevant returns values with zeros for the inputs that do not matter.
func (m *model) relevant(values []ir.Value) []ir.Value {
	values = slices.Clone(values)
	for i, s := range m.inputs {
		if len(s.Parts) == 0 {
			values[i] = 0
		}
	}
	return values
}

func (m *model) initial() *memory { return m.remember(sim.New(m.program)) }

func (m *model) remember(machine *sim.Machine) *memory {
	out, key := &memory{machine: machine}, make([]byte, 0, 128)
	for _, v := range m.kept {
		key = binary.AppendVarint(key, int64(machine.Get(v)))
	}
	for _, t := range m.program.Timers {
		state := machine.Timer(t)
		if key = append(key, byte(state.Phase)<<1|byte(ir.Truth(state.In))); state.Phase == sim.Running {
			out.running = append(out.running, t)
		}
	}
	for _, e := range m.observed {
		value := machine.Eval(e)
		out.outputs, key = append(out.outputs, value), binary.AppendVarint(key, int64(value))
	}
	out.key = string(key)
	return out
}

// elapsedUse says which values of a timer's ET the program tells apart.
type elapsedUse struct {
	// edges are the times, from 1ns up, at which some comparison changes its answer.
	edges []ir.Value
	exact bool // all of them
}

// readers says how a duration is read.
type readers struct {
	elapsedUse
	copies []*ir.Var
}

func elapsedUses(p *ir.Program, outputs []*ir.Expr) map[*ir.Timer]elapsedUse {
	of := durationReaders(p, outputs)
	uses := map[*ir.Timer]elapsedUse{}
	for _, t := range p.Timers {
		use, seen := elapsedUse{edges: []ir.Value{1}}, map[*ir.Var]bool{}
		for queue := []*ir.Var{t.ET}; len(queue) > 0; queue = queue[1:] {
			if v := queue[0]; !seen[v] {
				seen[v], queue = true, append(queue, of[v].copies...)
				use = elapsedUse{append(use.edges, of[v].edges...), use.exact || of[v].exact}
			}
		}
		slices.Sort(use.edges)
		use.edges = slices.DeleteFunc(slices.Compact(use.edges), func(edge ir.Value) bool { return edge < 1 })
		uses[t] = use
	}
	return uses
}

func durationReaders(p *ir.Program, outputs []*ir.Expr) map[*ir.Var]readers {
	of := map[*ir.Var]readers{}
	// visit notes that the value of e goes to a reader such as use.
	var visit func(e *ir.Expr, use readers)
	exact := readers{elapsedUse: elapsedUse{exact: true}}
	visit = func(e *ir.Expr, use readers) {
		switch {
		case e == nil:
		case e.Op == ir.Ref && e.Type.Kind == ir.Duration:
			r := of[e.Var]
			of[e.Var] = readers{elapsedUse{append(r.edges, use.edges...), r.exact || use.exact}, append(r.copies, use.copies...)}
		case e.Op == ir.Cond:
			visit(e.Args[0], exact)
			visit(e.Args[1], use)
			visit(e.Args[2], use)
		default:
			for i, a := range e.Args {
				if e.Op >= ir.Eq && e.Op <= ir.Ge && e.Args[1-i].Op == ir.Const {
					visit(a, readers{elapsedUse: elapsedUse{edges: []ir.Value{e.Args[1-i].Value, e.Args[1-i].Value + 1}}})
				} else {
					visit(a, exact)
				}
			}
		}
	}
	for _, e := range outputs {
		visit(e, exact)
	}
	ir.Walk(p.Body, func(s *ir.Stmt) {
		if s.Kind == ir.Assign {
			visit(s.Expr, readers{copies: []*ir.Var{s.Var}})
		} else {
			visit(s.Expr, exact)
			visit(s.Preset, exact)
		}
	})
	return of
}
