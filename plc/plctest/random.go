package plctest

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/stimulus"
	"github.com/tempozone/tempozone/plc"
)

// Random tries a property on each scan of random runs from Inputs. A pass is no
// proof. A run that breaks the property is shrunk, and stops the test. The flags of
// rapid, such as -rapid.checks and -rapid.seed, apply.
func Random(t rapid.TB, p *plc.Program, property Property, options ...Option) {
	t.Helper()
	ctx, stop := contextOf(t)
	defer stop()
	d, err := newDrawer(ctx, p, options)
	if err != nil {
		t.Fatalf("%v", err)
	}
	n, runs := newNames(p), rapid.Custom(d.runs)
	rapid.Check(t, func(t *rapid.T) {
		broken, err := n.firstBreach(ctx, runs.Draw(t, "run"), property)
		if err != nil {
			t.Fatalf("%v", err)
		}
		if broken != nil {
			t.Fatalf("%s", broken.describe(ctx, n.program))
		}
	})
}

// Inputs returns a generator of runs for p that keep to the cycle and the
// assumptions, for Scenario.Replay. Inputs change a few at a time, favour the
// constants of the program, and are often held for about the preset of a timer.
func Inputs(t T, p *plc.Program, options ...Option) *rapid.Generator[*plc.Trace] {
	t.Helper()
	ctx, stop := contextOf(t)
	defer stop()
	d, err := newDrawer(ctx, p, options)
	if !passes(t, err) {
		t.FailNow()
	}
	return rapid.Custom(func(t *rapid.T) *plc.Trace { return d.trace(d.runs(t)) })
}

// drawer draws runs of one program.
type drawer struct {
	inputs []*ir.Var
	assume *ir.Expr
	// start is values of the inputs that satisfy the assumptions.
	start stimulus.Inputs
	steps *rapid.Generator[[]step]
}

// step changes some inputs, and holds them.
type step struct {
	changes []change
	hold    time.Duration
	extra   int64 // scans
	gap     time.Duration
}

// change inverts a boolean input, or gives another a value.
type change struct {
	input *ir.Var
	value ir.Value
}

// drawnRuns prints briefly in rapid's log, since a failure describes its run.
type drawnRuns []ir.Run

func (drawnRuns) GoString() string { return "(see the scenario)" }

func newDrawer(ctx context.Context, p *plc.Program, options []Option) (*drawer, error) {
	program, all := ir.Of(p), optionsFor(p, options)
	anything := ir.WrapQuery[plc.Query](&ir.Query{Kind: ir.Possibly, Name: "a first scan", P: ir.True})
	var queries []plc.Query
	if len(all.Assume) > 0 {
		queries = append(queries, anything)
	}
	results, err := plc.Check(ctx, p, queries, all)
	if err != nil {
		return nil, err
	}
	d := &drawer{inputs: program.OfClass(ir.Input), assume: ir.True, start: stimulus.Inputs{}}
	for _, r := range results {
		if r.Verdict != ctl.Holds {
			return nil, errors.New(headline(r))
		}
		s, err := stimulus.Of(program, r.Trace)
		assume, err2 := iec.ParseAssumptions(program, all.Assume)
		if err := errors.Join(err, err2); err != nil {
			return nil, err
		}
		d.start, d.assume = s.Runs[0].Inputs, assume
	}
	d.steps = rapid.SliceOfN(d.step(constantsOf(program), all.Cycle), 1, -1)
	return d, nil
}

func (d *drawer) step(c constants, cycle plc.Cycle) *rapid.Generator[step] {
	const mostChanges = 4
	changes := rapid.Just[[]change](nil)
	if len(d.inputs) > 0 {
		changes = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) change {
			v := d.inputs[rapid.IntRange(0, len(d.inputs)-1).Draw(t, "input")]
			return change{v, c.draw(t, v.Type)}
		}), 0, mostChanges)
	}
	gaps := rapid.Just(stimulus.Gap(cycle))
	if shortest, longest := cycle.Gaps(); longest == 0 {
		gaps = rapid.SampledFrom([]time.Duration{plc.DefaultGap, time.Millisecond, 100 * time.Millisecond, time.Second})
	} else if shortest < longest {
		gaps = rapid.Map(rapid.Int64Range(int64(shortest), int64(longest)), func(n int64) time.Duration { return time.Duration(n) })
	}
	holds := rapid.OneOf(rapid.Just[time.Duration](0), rapid.SampledFrom(c.times))
	return rapid.Custom(func(t *rapid.T) step {
		return step{changes.Draw(t, "changes"), holds.Draw(t, "hold"), rapid.Int64Range(0, 2).Draw(t, "extra"), gaps.Draw(t, "gap")}
	})
}

// runs leaves out the changes of a step that would break the assumptions.
func (d *drawer) runs(t *rapid.T) drawnRuns {
	var runs drawnRuns
	held, given := d.start, stimulus.Inputs{}
	for _, s := range d.steps.Draw(t, "steps") {
		next := maps.Clone(held)
		for _, c := range s.changes {
			if c.input.Type.Kind == ir.Boolean {
				c.value = 1 - next.Get(c.input)
			}
			next[c.input] = c.value
		}
		if ir.Eval(d.assume, next.Get) != 0 {
			held = next
		}
		run := ir.Run{Scans: max(1, int64(s.hold/s.gap)) + s.extra, Gap: s.gap, Inputs: stimulus.Inputs{}}
		for v, value := range held {
			given.Drive(v.Signal(), value, run.Inputs, false)
		}
		runs = append(runs, run)
	}
	return runs
}

func (d *drawer) trace(runs []ir.Run) *plc.Trace {
	t, held := &plc.Trace{Format: 1}, stimulus.Inputs{}
	for _, v := range d.inputs {
		t.Signals = append(t.Signals, plc.Signal{Name: v.Name, Type: v.Type.Name, Input: true})
	}
	for i, r := range runs {
		maps.Copy(held, r.Inputs)
		run := plc.Run{Scans: r.Scans, Gap: r.Gap}
		if i > 0 {
			run.Start = t.Runs[i-1].End() + r.Gap
		}
		for _, v := range d.inputs {
			run.Values = append(run.Values, v.Type.Format(held.Get(v)))
		}
		t.Runs = append(t.Runs, run)
	}
	return t
}

// constants are those of a program, around which its behaviour is likely to change.
type constants struct {
	numbers []float64
	times   []time.Duration
}

// longestHold keeps the presets out that stand for "never".
const longestHold = 7 * 24 * time.Hour

func constantsOf(p *ir.Program) constants {
	c := constants{[]float64{0}, []time.Duration{0}}
	var collect func(e *ir.Expr)
	collect = func(e *ir.Expr) {
		switch {
		case e == nil:
		case e.Op != ir.Const:
			for _, arg := range e.Args {
				collect(arg)
			}
		case e.Type.Kind == ir.Floating:
			c.numbers = append(c.numbers, e.Value.Float())
		case e.Type.Kind == ir.Integer:
			c.numbers = append(c.numbers, float64(e.Value))
		case e.Type.Kind == ir.Duration && e.Value > 0 && e.Value <= ir.Value(longestHold):
			c.times = append(c.times, time.Duration(e.Value))
		}
	}
	ir.Walk(p.Body, func(s *ir.Stmt) {
		collect(s.Expr)
		collect(s.Preset)
	})
	for _, v := range p.Vars {
		collect(ir.Literal(v.Type, v.Init))
	}
	slices.Sort(c.numbers)
	slices.Sort(c.times)
	return constants{slices.Compact(c.numbers), slices.Compact(c.times)}
}

// draw returns a value that an input of a type can have.
func (c constants) draw(t *rapid.T, typ *ir.Type) ir.Value {
	switch {
	case typ.Kind == ir.Boolean:
		return 0
	case len(typ.Enum) > 0:
		return rapid.SampledFrom(typ.Enum).Draw(t, "enumerator").Value
	case rapid.Bool().Draw(t, "anywhere"):
	case typ.Kind == ir.Duration:
		return ir.Value(rapid.SampledFrom(c.times).Draw(t, "time"))
	default:
		near := rapid.SampledFrom(c.numbers).Draw(t, "constant") + float64(rapid.IntRange(-1, 1).Draw(t, "offset"))
		value := ir.Value(near)
		if typ.Kind == ir.Floating {
			value = typ.FromFloat(near)
		}
		if typ.Allows(value) {
			return value
		}
	}
	switch {
	case typ.Kind == ir.Floating:
		return typ.FromFloat(rapid.Float64Range(-math.MaxFloat32, math.MaxFloat32).Draw(t, "value"))
	case typ.Ranged:
		return ir.Value(rapid.Int64Range(int64(typ.Min), int64(typ.Max)).Draw(t, "value"))
	}
	return typ.Wrap(ir.Value(rapid.Int64().Draw(t, "value")))
}
