package lint

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc"
)

// flag is a variable that a scan sets when something happens.
type flag struct {
	*ir.Var
	// A flag that is not raised, and has no doubt, is proved never to be set.
	raised bool
	doubt  string
}

// probes is what is added to a program to watch it.
type probes struct {
	watched       *ir.Program
	flags         []*flag
	before, after map[*ir.Stmt][]*ir.Stmt
	last          []*ir.Stmt // at the end of the scan
	// room is how many more operators may be added. Some rules need the square of
	// the size of what they watch.
	room int
}

func newProbes(p *ir.Program) *probes {
	return &probes{watched: p.Fork(), before: map[*ir.Stmt][]*ir.Stmt{}, after: map[*ir.Stmt][]*ir.Stmt{}, room: 1 << 21}
}

func (p *probes) variable(t *ir.Type, class ir.Class) *ir.Var {
	v := &ir.Var{Name: fmt.Sprint("$lint", len(p.watched.Vars)), Type: t, Class: class, Hidden: true}
	p.watched.Vars = append(p.watched.Vars, v)
	return v
}

func (p *probes) flag() *flag {
	f := &flag{Var: p.variable(ir.Bool, ir.Temp)}
	p.flags = append(p.flags, f)
	return f
}

// afford takes size from the room for probes. If there is none, it leaves f in doubt.
func (p *probes) afford(f *flag, size int) bool {
	if size > p.room {
		f.doubt = "the program is too large to watch everywhere"
		return false
	}
	p.room -= size
	return true
}

func (f *flag) raiseIf(e *ir.Expr) *ir.Stmt { return ir.Set(f.Var, ir.AnyOf(ir.Read(f.Var), e)) }

// ever returns a flag for e being true at the end of a scan.
func (p *probes) ever(e *ir.Expr) *flag {
	f := p.flag()
	p.last = append(p.last, f.raiseIf(e))
	return f
}

func (p *probes) precede(s *site, probe *ir.Stmt) { p.before[s.Stmt] = append(p.before[s.Stmt], probe) }
func (p *probes) follow(s *site, probe *ir.Stmt)  { p.after[s.Stmt] = append(p.after[s.Stmt], probe) }

func (p *probes) weave(body []*ir.Stmt) (woven []*ir.Stmt) {
	for _, s := range body {
		c := *s
		c.Body, c.Else = p.weave(s.Body), p.weave(s.Else)
		if s.Kind == ir.While { // its condition is read again after each round
			c.Body = append(c.Body, p.before[s]...)
		}
		woven = append(append(append(woven, p.before[s]...), &c), p.after[s]...)
	}
	return woven
}

// decide finds out which flags can be raised.
func (p *probes) decide(ctx context.Context, options plc.Options) error {
	p.watched.Body = append(p.weave(p.watched.Body), p.last...)
	program := ir.Wrap[plc.Program](p.watched)
	if len(options.Assume) == 0 {
		shortest, longest := cmp.Or(options.Cycle, program.Cycle()).Gaps()
		p.simulate(ctx, ir.Cycle{Min: shortest, Max: longest})
	}
	open := slices.DeleteFunc(slices.Clone(p.flags), func(f *flag) bool { return f.raised || f.doubt != "" })
	queries := make([]plc.Query, len(open))
	for i, f := range open {
		queries[i] = ir.WrapQuery[plc.Query](&ir.Query{Kind: ir.Always, Name: "lint", P: not(ir.Read(f.Var))})
	}
	results, err := plc.Check(ctx, program, queries, options)
	for i, r := range results {
		if open[i].raised = r.Verdict == ctl.Fails; r.Verdict != ctl.Fails && r.Verdict != ctl.Holds {
			open[i].doubt = cmp.Or(r.Message, string(r.Verdict))
		}
	}
	return err
}

// simulate raises the flags that a short random run sets, which is far cheaper
// than a counterexample for each.
func (p *probes) simulate(ctx context.Context, cycle ir.Cycle) {
	const scans = 1000
	m, random := sim.New(p.watched), rand.New(rand.NewPCG(1, 1))
	inputs := p.watched.OfClass(ir.Input)
	for scan := 0; scan < scans && ctx.Err() == nil; scan++ {
		restlessness := 1 << (scan / 50 % 5)
		for _, v := range inputs {
			if value := anyValue(random, v.Type); v.Type.Allows(value) && (scan == 0 || random.IntN(restlessness) == 0) {
				m.Set(v, value)
			}
		}
		if m.Step(cmp.Or(cycle.Max, time.Millisecond<<random.IntN(24))) != nil {
			return
		}
		for _, f := range p.flags {
			f.raised = f.raised || m.Get(f.Var) != 0
		}
	}
}

// anyValue favours small numbers, since programs compare with those.
func anyValue(random *rand.Rand, t *ir.Type) ir.Value {
	n := int64(random.Uint64()) >> random.IntN(64)
	if random.IntN(2) == 0 {
		n = random.Int64N(2 << random.IntN(12))
	}
	if t.Kind == ir.Floating {
		return t.FromFloat(float64(n) / 4)
	}
	return t.Wrap(ir.Value(n))
}

func not(e *ir.Expr) *ir.Expr { return ir.Apply(ir.Not, e) }

// differ compares reals by their bits, so that a value never differs from itself.
func differ(a, b *ir.Expr) *ir.Expr {
	if a.Type.Kind == ir.Floating {
		bits := ir.DWord
		if a.Type.Bits == 64 {
			bits = ir.LWord
		}
		a, b = &ir.Expr{Op: ir.Reinterpret, Type: bits, Args: []*ir.Expr{a}}, &ir.Expr{Op: ir.Reinterpret, Type: bits, Args: []*ir.Expr{b}}
	}
	return ir.Apply(ir.Ne, a, b)
}
