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
	"github.com/tempozone/tempozone/internal/observe"
	"github.com/tempozone/tempozone/plc"
)

// sample is one look at a PLC.
type sample struct {
	at              time.Duration // since the first
	inputs, outputs []ir.Value    // in the order of the binding
}

// watch is what a log and a test have in common: a specification and the samples
// that it is to explain.
type watch struct {
	*binding
	options Options
	cycle   ir.Cycle
	samples []sample
}

func newWatch(spec *plc.Program, role string, options Options) (*watch, *binder, error) {
	least, most := cmp.Or(options.Cycle, spec.Cycle()).Gaps()
	w := &watch{options: options, cycle: ir.Cycle{Min: least, Max: most}}
	err := errors.Join(spec.Err(), checkTime("tolerance", options.Tolerance), checkTime("head start", options.Headstart), checkGaps(w.cycle))
	if err != nil {
		return nil, nil, err
	}
	b, err := newBinder(ir.Of(spec), role, options)
	return w, b, err
}

func checkGaps(c ir.Cycle) error {
	if !c.Any() && (c.Min <= 0 || c.Max < c.Min) {
		return errors.New("the gaps between scans must be positive, with the shortest first")
	}
	return checkTime("cycle", c.Max)
}

// config says how to observe some of the outputs of a PLC whose first scan has
// just run at time 0.
func (w *watch) config(outputs []tap, initial []ir.Value) observe.Config {
	c := observe.Config{
		Cycle: w.cycle, Outputs: values(outputs), Initial: initial, Tolerance: w.options.Tolerance,
		Earliest: -max(w.cycle.Max, 1) - w.options.Headstart, MaxStates: w.options.MaxStates,
	}
	for _, in := range w.inputs {
		c.Inputs = append(c.Inputs, in.Signal)
	}
	return c
}

// blame says what is wrong with the values that were seen of some outputs, and
// returns the outputs that it names.
func blame(m *observe.Mismatch, outputs []tap, seen []ir.Value) (why string, blamed []tap) {
	if len(m.Possible) == 0 {
		return "some timing explains each output, but none explains them all", outputs
	}
	var parts []string
	for _, i := range slices.Sorted(maps.Keys(m.Possible)) {
		t := outputs[i].Value.Type
		parts = append(parts, fmt.Sprintf("%s is %s, where the specification has %s", outputs[i].Name, t.Format(seen[i]), alternatives(t, m.Possible[i])))
		blamed = append(blamed, outputs[i])
	}
	return strings.Join(parts, "; "), blamed
}

func alternatives(t *ir.Type, values []ir.Value) string {
	const most = 4
	var texts []string
	for _, v := range values[:min(most, len(values))] {
		texts = append(texts, t.Format(v))
	}
	if len(values) > most {
		texts = append(texts, fmt.Sprintf("%d other values", len(values)-most))
	}
	return strings.Join(texts, " or ")
}

// trace draws samples beside what the specification does in one of the timings:
// that in which scans are evenly spaced and each input changes as late as it can.
// It returns nil if the specification cannot be run that far.
func (w *watch) trace(ctx context.Context, samples []sample, shown []tap) *plc.Trace {
	p, names := w.spec.Fork(), []string{}
	for _, out := range w.outputs {
		p.Vars = append(p.Vars, &ir.Var{Name: w.seenName(out), Type: out.Value.Type})
	}
	for _, out := range shown {
		names = append(names, out.Name, w.seenName(out))
	}
	s, err := plc.NewSimulator(ir.Wrap[plc.Program](p))
	if err != nil || w.play(ctx, s, samples) != nil {
		return nil
	}
	t, _ := s.Trace(ctx, names...)
	return t
}

func (w *watch) seenName(output tap) string { return w.role + "." + output.Name }

func (w *watch) play(ctx context.Context, s *plc.Simulator, samples []sample) (err error) {
	gap, scans := w.drawnGap(samples), int64(0)
	for i, now := range samples {
		if i > 0 && i < len(samples)-1 && slices.Equal(now.inputs, samples[i-1].inputs) && slices.Equal(now.outputs, samples[i-1].outputs) {
			continue
		}
		idle := max(int64(now.at/gap)-scans, 0)
		err = s.Scan(ctx, idle, gap)
		for k, in := range w.inputs {
			err = cmp.Or(err, s.Set(in.Name, in.Value.Type.Format(now.inputs[k])))
		}
		for k, out := range w.outputs {
			err = cmp.Or(err, s.Set(w.seenName(out), out.Value.Type.Format(now.outputs[k])))
		}
		if err = cmp.Or(err, s.Scan(ctx, 1, gap)); err != nil {
			return err
		}
		scans += idle + 1
	}
	return nil
}

func (w *watch) drawnGap(samples []sample) time.Duration {
	if !w.cycle.Any() {
		return w.cycle.Min
	}
	gap := plc.DefaultGap
	for i := 1; i < len(samples); i++ {
		gap = min(gap, samples[i].at-samples[i-1].at)
	}
	return gap
}

// parseValue also reads the words with which recorders write booleans.
func parseValue(t *ir.Type, text string) (ir.Value, error) {
	if on := strings.EqualFold(text, "on"); t.Kind == ir.Boolean && (on || strings.EqualFold(text, "off")) {
		return ir.Truth(on), nil
	}
	return t.Parse(text)
}
