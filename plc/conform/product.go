package conform

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
)

// Product is a specification and an implementation that run side by side.
type Product struct {
	program *ir.Program
	options Options
	queries []plc.Query
	shown   [][2]*ir.Var     // the outputs that each query compares
	inputs  map[string]input // of the product, by name
	linked  []input
}

// Join pairs the inputs and the outputs of two programs: first by options.Map,
// then by name, and then by address. It leaves both programs as they are.
func Join(spec, impl *plc.Program, options Options) (*Product, error) {
	if err := errors.Join(spec.Err(), impl.Err(), checkTime("tolerance", options.Tolerance)); err != nil {
		return nil, err
	}
	s, i := ir.Of(spec), ir.Of(impl)
	if options.Cycle == (plc.Cycle{}) && s.Cycle != i.Cycle && !s.Cycle.Any() && !i.Cycle.Any() {
		return nil, fmt.Errorf("the task period is %v in the specification and %v in the implementation: give the cycle at which to compare them", s.Cycle, i.Cycle)
	}
	pairs, err := pair(s, i, options)
	if err != nil {
		return nil, err
	}
	p := &Product{options: options, inputs: map[string]input{}, program: &ir.Program{
		Name: s.Name, Cycle: cmp.Or(s.Cycle, i.Cycle), CaseSensitive: s.CaseSensitive || i.CaseSensitive,
		Alias: pairs.spec.Alias, Sources: map[string]string{}, Warnings: pairs.warnings,
	}}
	for _, l := range pairs.links {
		p.link(l)
	}
	p.include(pairs.spec)
	p.include(pairs.impl)
	for _, c := range pairs.comparisons() {
		p.compare(c)
	}
	return p, nil
}

// Program returns the two programs as one. It has the inputs that they share, and
// their other variables with "spec." or "impl." before the name. Its warnings are
// those about the pairing.
func (p *Product) Program() *plc.Program { return ir.Wrap[plc.Program](p.program) }

// Check decides, for each pair of outputs, whether they always agree. The trace
// of a failure can be replayed on either program.
func (p *Product) Check(ctx context.Context) ([]plc.Result, error) {
	results, err := plc.Check(ctx, p.Program(), p.queries, p.options.Options)
	for i, r := range results {
		if r.Trace != nil {
			results[i].Message = cmp.Or(r.Message, p.difference(r.Trace, p.shown[i]))
			results[i].Warnings = append(r.Warnings, p.complete(r.Trace)...)
		}
	}
	return results, err
}

// link comes before both programs, since a program may write to its inputs.
func (p *Product) link(l link) {
	v := l.to.whole()
	p.linked = append(p.linked, input{v.Name, v, l.to.side, l.value})
	v.Class, v.Hidden, v.Inferred = ir.Temp, true, false
	p.program.Body = append(p.program.Body, ir.Set(v, l.value))
}

func (p *Product) include(s *side) {
	for _, v := range s.Vars {
		own := v.Name
		if _, taken := p.inputs[own]; taken || !isInput(v) {
			v.Name, v.Address = s.prefix+own, ""
		}
		if isInput(v) {
			p.inputs[v.Name] = input{own, v, s, ir.Read(v)}
		}
	}
	for _, t := range s.Timers {
		t.Name = s.prefix + t.Name
	}
	p.program.Vars = append(p.program.Vars, s.Vars...)
	p.program.Timers = append(p.program.Timers, s.Timers...)
	p.program.Body = append(p.program.Body, s.Body...)
	maps.Copy(p.program.Sources, s.Sources)
}

func (p *Product) declare(name string, t *ir.Type) *ir.Var {
	v := &ir.Var{Name: name, Type: t, Hidden: true}
	p.program.Vars = append(p.program.Vars, v)
	return v
}

// variable returns a variable with the value that the signal has after the scan.
func (p *Product) variable(e end) *ir.Var {
	if v := e.whole(); v != nil {
		return v
	}
	v := p.declare(e.prefix+e.Name, e.Value.Type)
	p.program.Body = append(p.program.Body, ir.Set(v, e.Value))
	return v
}

func (p *Product) compare(c comparison) {
	spec, impl := p.variable(c.spec), p.variable(c.impl)
	q := &ir.Query{
		Kind: ir.Always, Name: c.spec.Name, Text: "A[] " + spec.Name + " = " + impl.Name,
		P: same(spec, impl), Show: []*ir.Var{spec, impl},
	}
	if d := p.options.Tolerance; d > 0 {
		q.P, q.Text = p.inTime(spec, impl, d), fmt.Sprintf("%s = %s, but for edges up to %s apart", spec.Name, impl.Name, ir.FormatDuration(d))
	}
	p.queries, p.shown = append(p.queries, ir.WrapQuery[plc.Query](q)), append(p.shown, [2]*ir.Var{spec, impl})
}

func same(a, b *ir.Var) *ir.Expr {
	e, _ := equal(ir.Read(a), ir.Read(b)) // the pairing has checked the types
	return e
}

// inTime adds a monitor of two outputs, and returns what is true unless a
// difference has lasted to a scan more than tolerance after the one that began it.
// A difference ends when the outputs agree, or when one takes the value that the
// other had at its beginning, so an output may lag however often it changes.
func (p *Product) inTime(spec, impl *ir.Var, tolerance time.Duration) *ir.Expr {
	stem := spec.Name + ".$"
	open, late := p.declare(stem+"open", ir.Bool), p.declare(stem+"late", ir.Bool)
	specWas, implWas := p.declare(stem+"spec", spec.Type), p.declare(stem+"impl", impl.Type)
	late.Class = ir.Temp
	age := p.program.NewTimer(stem+"age", ir.TON)
	age.Hidden, age.Q.Hidden, age.ET.Hidden = true, true, true
	call := func(in *ir.Expr) *ir.Stmt {
		return &ir.Stmt{Kind: ir.Call, Timer: age, Expr: in, Preset: ir.Literal(ir.Time, ir.Value(2*tolerance))}
	}
	remember := func(was, now *ir.Var) *ir.Stmt {
		return ir.Set(was, ir.Apply(ir.Cond, ir.Read(open), ir.Read(now), ir.Literal(was.Type, 0)))
	}
	over := ir.AnyOf(ir.Apply(ir.Not, ir.Read(open)), same(spec, impl), same(specWas, impl), same(spec, implWas))
	p.program.Body = append(p.program.Body,
		call(ir.Read(open)),
		ir.Set(late, ir.Apply(ir.Gt, ir.Read(age.ET), ir.Literal(ir.Time, ir.Value(tolerance)))),
		ir.When(over,
			ir.Set(open, ir.Apply(ir.Not, same(spec, impl))), remember(specWas, spec), remember(implWas, impl),
			call(ir.False), call(ir.Read(open))),
	)
	return ir.Apply(ir.Not, ir.Read(late))
}

// difference says how the outputs differ at the end of a trace.
func (p *Product) difference(t *plc.Trace, outputs [2]*ir.Var) string {
	if len(t.Runs) == 0 {
		return ""
	}
	last := t.Runs[len(t.Runs)-1]
	name, at := strings.TrimPrefix(outputs[0].Name, "spec."), ir.FormatDuration(last.End())
	if d := p.options.Tolerance; d > 0 {
		return fmt.Sprintf("by %s, %s has differed for more than %s", at, name, ir.FormatDuration(d))
	}
	values := last.Values
	if last.Last != nil {
		values = last.Last
	}
	spec, impl := column(t, outputs[0].Name), column(t, outputs[1].Name)
	if spec < 0 || impl < 0 {
		return fmt.Sprintf("at %s, %s differs", at, name)
	}
	return fmt.Sprintf("at %s, %s is %s in the specification and %s in the implementation", at, name, values[spec], values[impl])
}

func column(t *plc.Trace, name string) int {
	return slices.IndexFunc(t.Signals, func(s plc.Signal) bool { return s.Name == name })
}
