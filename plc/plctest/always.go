package plctest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/stimulus"
	"github.com/tempozone/tempozone/plc"
)

const (
	// maxCases is the most ways through a property's function.
	maxCases = 1 << 16
	// maxValues is the most values of one integer that it reads.
	maxValues = 256
)

// Always proves that a property is true of every scan that p can reach.
//
// It calls the function for each combination of the values that it reads, and
// checks the condition that this gives. That is exact for up to 65,536
// combinations, with up to 256 values of each integer that is read with Int. Past
// that the test fails as undecided: read such an integer in a condition, which has
// only two values, or use Random.
func Always(t T, p *plc.Program, property Property, options ...Option) bool {
	t.Helper()
	ctx, stop := contextOf(t)
	defer stop()
	if !passes(t, p.Err()) {
		return false
	}
	pr := &proof{names: newNames(p), property: property, options: optionsFor(p, options), values: map[*ir.Expr][]ir.Value{}}
	broken, err := pr.decide(ctx)
	if broken != nil {
		t.Errorf("%s", broken.describe(ctx, ir.Of(p)))
	}
	return passes(t, err) && broken == nil
}

// proof turns a property into a condition. An integer has at first no values, and
// the condition is false for a value that it lacks. So each counterexample either
// breaks the property or brings a new value.
type proof struct {
	*names
	property Property
	options  plc.Options
	values   map[*ir.Expr][]ir.Value

	// extended is the program, with a variable for each expression in the scan before.
	extended *ir.Program
	earlier  map[*ir.Expr]*ir.Var
	cases    int
}

func (p *proof) decide(ctx context.Context) (*breach, error) {
	for {
		runs, err := p.counterexample(ctx)
		if runs == nil {
			return nil, err
		}
		learnt, most := false, 0
		broken, err := p.watch(ctx, runs, p.property, func(a atom, value ir.Value) {
			if known := p.values[a.expr]; a.expr.Type.Kind != ir.Boolean && len(known) <= maxValues && !slices.Contains(known, value) {
				p.values[a.expr], learnt, most = append(known, value), true, max(most, len(known)+1)
			}
		})
		switch {
		case broken != nil || err != nil:
			return broken, err
		case most > maxValues:
			return nil, fmt.Errorf("the property is undecided: an integer that it reads has more than %d values; read it in a condition, or use Random", maxValues)
		case !learnt:
			return nil, errors.New("the property is undecided: it gives different answers for the same values")
		}
	}
}

// counterexample returns a run to a scan for which the property is not known to be
// true, or nil.
func (p *proof) counterexample(ctx context.Context) ([]ir.Run, error) {
	p.extended, p.earlier, p.cases = p.program.Fork(), map[*ir.Expr]*ir.Var{}, 0
	condition, err := p.truth(map[atom]ir.Value{})
	if err != nil {
		return nil, err
	}
	q := &ir.Query{Kind: ir.Always, Name: "the property", P: condition, Show: []*ir.Var{}}
	results, err := plc.Check(ctx, ir.Wrap[plc.Program](p.extended), []plc.Query{ir.WrapQuery[plc.Query](q)}, p.options)
	if err != nil || results[0].Verdict == ctl.Holds {
		return nil, err
	}
	if r := results[0]; r.Verdict != ctl.Fails || r.Trace == nil {
		return nil, errors.New(headline(r))
	}
	s, err := stimulus.Of(p.extended, results[0].Trace)
	if err != nil {
		return nil, err
	}
	return s.Runs, nil
}

// truth returns when the property is true, where some atoms have given values.
func (p *proof) truth(given map[atom]ir.Value) (*ir.Expr, error) {
	var next *atom
	t := &trial{names: p.names, value: func(a atom) ir.Value {
		value, known := given[a]
		if !known {
			next = &a
			panic(abort{})
		}
		return value
	}}
	holds, err := t.run(p.property)
	if err != nil {
		return nil, err
	}
	if next != nil {
		return p.branch(*next, given)
	}
	if p.cases++; p.cases > maxCases {
		return nil, fmt.Errorf("the property is undecided: it has more than %d cases; join what it reads in conditions, or use Random", maxCases)
	}
	return ir.Literal(ir.Bool, ir.Truth(holds)), nil
}

func (p *proof) branch(a atom, given map[atom]ir.Value) (*ir.Expr, error) {
	defer delete(given, a)
	e, values := p.expression(a), p.values[a.expr]
	if e.Type.Kind == ir.Boolean {
		values = []ir.Value{0, 1}
	}
	var cases []*ir.Expr
	for _, value := range values {
		given[a] = value
		rest, err := p.truth(given)
		if err != nil {
			return nil, err
		}
		cases = append(cases, ir.All(ir.Apply(ir.Eq, e, ir.Literal(e.Type, value)), rest))
	}
	return ir.AnyOf(cases...), nil
}

// expression returns an atom's value at the end of a scan of the extended program.
func (p *proof) expression(a atom) *ir.Expr {
	if !a.previous {
		return a.expr
	}
	if p.earlier[a.expr] == nil {
		initial := ir.Eval(a.expr, stimulus.Inputs{}.Get)
		declare := func(class ir.Class) *ir.Var {
			v := &ir.Var{Name: fmt.Sprint("$previous", len(p.extended.Vars)), Type: a.expr.Type, Class: class, Init: initial, Hidden: true}
			p.extended.Vars = append(p.extended.Vars, v)
			return v
		}
		earlier, last := declare(ir.Temp), declare(ir.Memory)
		p.extended.Body = append(p.extended.Body, ir.Set(earlier, ir.Read(last)), ir.Set(last, a.expr))
		p.earlier[a.expr] = earlier
	}
	return ir.Read(p.earlier[a.expr])
}
