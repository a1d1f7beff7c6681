package conform

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/observe"
	"github.com/tempozone/tempozone/plc"
)

// TestOptions configures Test. The cycle must be that of the box, and cannot be
// "any". Map gives the names that the box has.
type TestOptions struct {
	Options
	// Seed decides the inputs. The same seed gives the same test.
	Seed uint64
	// Steps is how often inputs are chosen and then held. Zero is DefaultSteps.
	Steps int
	// Duration ends the test sooner, by the clock of the box. Zero is no limit.
	Duration time.Duration
}

// DefaultSteps is the length of a test that gives none.
const DefaultSteps = 300

// Verdict is the outcome of a test.
type Verdict string

// The verdicts of a test.
const (
	// Passed says that the specification explains all that was seen. It is no proof.
	Passed Verdict = "passed"
	// Failed says that no timing explains something that was seen.
	Failed Verdict = "failed"
	// Inconclusive says that the test could not be finished, or saw no output change.
	Inconclusive Verdict = "inconclusive"
)

// Report is what a test found.
type Report struct {
	Verdict Verdict
	// Result has the message and, for a failure, a trace that can be replayed. Its
	// verdict is ctl.Holds, ctl.Fails or ctl.Unknown.
	Result plc.Result
}

// Test drives a box, whose program has just started, and checks that spec explains
// its outputs. It prefers inputs that bring the specification into situations that
// it has seldom been in, and holds them until just before or after a timer runs
// out. At the end it gives the inputs their first values again.
//
// The error is for a mistake in spec, in the options or in the pairing, and nothing
// has then been written to the box. An error of the box makes the test Inconclusive.
func Test(ctx context.Context, spec *plc.Program, box Box, options TestOptions) (Report, error) {
	t, err := newTester(spec, box, options)
	if err != nil {
		return Report{}, err
	}
	ctx, stop := budget.Start(ctx, options.Timeout, options.MaxMemory)
	defer stop()
	began := time.Now()
	m, err := t.run(ctx)
	if m == nil && err == nil {
		m, err = t.observer.Follow(ctx, math.MaxInt64)
	}
	if err != nil && ctx.Err() != nil {
		err = errors.New(budget.Why(ctx))
	}
	restored := box.Write(context.WithoutCancel(ctx), t.named(t.initial))
	r := t.report(ctx, m, cmp.Or(err, restored))
	if restored != nil {
		r.Result.Warnings = append(r.Result.Warnings, "the inputs could not be given their first values again")
	}
	r.Result.Stats = ctl.Stats{Explored: t.observer.Explored, Stored: t.observer.Stored, Seconds: time.Since(began).Seconds()}
	return r, nil
}

type tester struct {
	*watch
	options    TestOptions
	box        Box
	planner    *planner
	observer   *observe.Observer
	initial    []ir.Value
	start, now time.Duration // by the clock of the box; now counts from start
}

func newTester(spec *plc.Program, box Box, options TestOptions) (*tester, error) {
	w, b, err := newWatch(spec, "box", options.Options)
	switch err = cmp.Or(err, checkTime("duration", options.Duration)); {
	case err != nil:
		return nil, err
	case options.Steps < 0:
		return nil, fmt.Errorf("a test cannot have %d steps", options.Steps)
	case w.cycle.Any():
		return nil, errors.New("a test needs the cycle of the box, such as 10ms or 5ms..20ms")
	}
	if w.binding, err = bindBox(b, box); err != nil {
		return nil, err
	}
	assume, err := iec.ParseAssumptions(w.spec, options.Assume)
	if err != nil {
		return nil, err
	}
	t := &tester{watch: w, options: options, box: box, planner: newPlanner(w.binding, w.cycle.Max, cmp.Or(assume, ir.True), options.Seed)}
	if t.initial, err = t.planner.begin(); err != nil {
		return nil, err
	}
	t.observer, err = observe.New(w.spec, w.config(w.outputs, t.initial))
	return t, err
}

func bindBox(b *binder, box Box) (*binding, error) {
	inputs, outputs := box.Signals()
	if len(b.chosen) > 0 {
		outputs = slices.DeleteFunc(slices.Clone(outputs), func(name string) bool {
			_, known := b.signal(name)
			return !known
		})
	}
	bound, err := b.bind(slices.Concat(inputs, outputs))
	if err != nil {
		return nil, err
	}
	for i, t := range slices.Concat(bound.inputs, bound.outputs) {
		if i < len(bound.inputs) != slices.Contains(inputs, t.outside) {
			return nil, fmt.Errorf("%s of the specification cannot be paired with %s of the box: only one of them is an input", t.Name, t.outside)
		}
	}
	return bound, nil
}

func (t *tester) run(ctx context.Context) (*observe.Mismatch, error) {
	t.start = t.box.Now()
	end := cmp.Or(t.options.Duration, maxTime)
	m, err := t.perform(ctx, move{inputs: t.initial, reads: []int64{0}})
	for steps := cmp.Or(t.options.Steps, DefaultSteps); steps > 0 && t.now < end && m == nil && err == nil; steps-- {
		var next move
		if next, err = t.planner.next(ctx, int64((end-t.now-1)/t.cycle.Max)+1); err == nil {
			m, err = t.perform(ctx, next)
		}
	}
	return m, err
}

// timed calls do, and returns the times before and after it.
func (t *tester) timed(do func() error) (from, to time.Duration, err error) {
	from = t.box.Now() - t.start
	err = do()
	if to = t.box.Now() - t.start; from < t.now || to < from || to > 2*maxTime {
		err = cmp.Or(err, errors.New("the clock of the box runs backwards, or leaps by years"))
	}
	t.now = to
	return from, to, err
}

func (t *tester) perform(ctx context.Context, mv move) (*observe.Mismatch, error) {
	from, written, err := t.timed(func() error { return t.box.Write(ctx, t.named(mv.inputs)) })
	if err != nil {
		return nil, err
	}
	t.observer.Write(from, written, mv.inputs)
	for _, scans := range mv.reads {
		wait := written + time.Duration(scans)*t.cycle.Max - (t.box.Now() - t.start)
		if err := cmp.Or(context.Cause(ctx), t.box.Wait(ctx, max(wait, 0))); err != nil {
			return nil, err
		}
		if m, err := t.look(ctx, mv.inputs); m != nil || err != nil {
			return m, err
		}
	}
	return nil, nil
}

func (t *tester) named(inputs []ir.Value) map[string]string {
	values := make(map[string]string, len(inputs))
	for i, in := range t.inputs {
		values[in.outside] = in.Value.Type.Format(inputs[i])
	}
	return values
}

func (t *tester) look(ctx context.Context, inputs []ir.Value) (*observe.Mismatch, error) {
	var read map[string]string
	from, to, err := t.timed(func() (err error) {
		read, err = t.box.Read(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	s := sample{to, inputs, make([]ir.Value, len(t.outputs))}
	for i, out := range t.outputs {
		if s.outputs[i], err = parseValue(out.Value.Type, read[out.outside]); err != nil {
			return nil, fmt.Errorf("%s of the box: %w", out.outside, err)
		}
	}
	t.observer.Read(len(t.samples), from, to, s.outputs)
	t.samples = append(t.samples, s)
	return t.observer.Follow(ctx, to-t.options.Tolerance)
}

func (t *tester) report(ctx context.Context, m *observe.Mismatch, err error) Report {
	r, still := plc.Result{Cycle: t.cycle.String()}, t.unchanged()
	r.Name, r.Query = "online test", "the specification explains the box"
	conclude := func(v Verdict, as ctl.Verdict, why string) Report {
		r.Verdict, r.Message = as, fmt.Sprintf("%s with seed %d: %s", v, t.options.Seed, why)
		return Report{v, r}
	}
	seen := fmt.Sprintf("%d samples in %s", len(t.samples), ir.FormatDuration(t.now.Round(time.Microsecond)))
	switch {
	case m != nil:
		bad := t.samples[m.Read]
		why, blamed := blame(m, t.outputs, bad.outputs)
		r.Trace = t.trace(ctx, t.samples[:m.Read+1], blamed)
		return conclude(Failed, ctl.Fails, fmt.Sprintf("at %s, %s", ir.FormatDuration(bad.at.Round(time.Microsecond)), why))
	case err != nil:
		return conclude(Inconclusive, ctl.Unknown, fmt.Sprintf("after %s: %v", seen, err))
	case len(still) == len(t.outputs):
		return conclude(Inconclusive, ctl.Unknown, "no output changed, in "+seen)
	case len(still) > 0:
		r.Warnings = []string{"these outputs never changed: " + strings.Join(still, ", ")}
	}
	return conclude(Passed, ctl.Holds, seen+" are explained, which is no proof")
}

func (t *tester) unchanged() (names []string) {
	for i, out := range t.outputs {
		if !slices.ContainsFunc(t.samples, func(s sample) bool { return s.outputs[i] != t.samples[0].outputs[i] }) {
			names = append(names, out.Name)
		}
	}
	return names
}
