package plcbench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/scale"
	"github.com/tempozone/tempozone/plc"
)

// A check is repeated until it has had this much time, and the best time counts.
const repeatFor = 500 * time.Millisecond

// The cycles take so many turns each, so that a slow spell of the machine hits them alike.
const turns = 3

// measure returns the time that it takes to decide every query of a model.
func (b *bench) measure(ctx context.Context, name string, options plc.Options) (time.Duration, []plc.Result, error) {
	p, queries, err := b.load(name)
	best, results := time.Duration(math.MaxInt64), []plc.Result(nil)
	for begun := time.Now(); err == nil && (results == nil || time.Since(begun) < repeatFor); {
		runtime.GC()
		start := time.Now()
		results, err = plc.Check(ctx, p, queries, options)
		best = min(best, time.Since(start))
	}
	c, generated := scale.Parse(name)
	shortest, longest := options.Cycle.Gaps()
	known := generated && shortest == longest && shortest > 0 && time.Second%shortest == 0
	for i, r := range results {
		if r.Verdict != ctl.Holds && r.Verdict != ctl.Fails || known && r.Verdict != c.Verdict(i) {
			return 0, nil, fmt.Errorf("%s: %s: %s %s", name, r.Name, r.Verdict, r.Message)
		}
	}
	return best, results, err
}

func standardNames() (names []string) {
	for _, c := range scale.Standard() {
		names = append(names, c.Name)
	}
	return names
}

// scaling times the generated models at three cycles, within 256 MB.
func (b *bench) scaling(ctx context.Context, names []string) error {
	if len(names) == 0 {
		names = standardNames()
	}
	b.options.MaxMemory = 256 << 20
	out, at10ms := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0), map[string]time.Duration{}
	fmt.Fprintln(out, "model\tproperties\t1s\t10ms\t1ms\t1ms / 1s")
	for _, name := range names {
		gaps := []time.Duration{time.Second, 10 * time.Millisecond, time.Millisecond}
		times, properties := slices.Repeat([]time.Duration{math.MaxInt64}, len(gaps)), 0
		for turn := range turns * len(gaps) {
			i := turn % len(gaps)
			b.options.Cycle = plc.Every(gaps[i])
			took, results, err := b.measure(ctx, name, b.options)
			if err != nil {
				return errors.Join(out.Flush(), err)
			}
			times[i], properties = min(times[i], took), len(results)
		}
		at10ms[name] = times[1]
		fmt.Fprintf(out, "%s\t%d\t%v\t%v\t%v\t%.2f\n", name, properties, short(times[0]), short(times[1]), short(times[2]), ratio(times[2], times[0]))
	}
	for _, pair := range [][2]string{{"batch-1000", "batch-1"}, {"fleet-50", "fleet-5"}} {
		if large, small := at10ms[pair[0]], at10ms[pair[1]]; large > 0 && small > 0 {
			fmt.Fprintf(out, "\n%s / %s: %.2f", pair[0], pair[1], ratio(large, small))
		}
	}
	fmt.Fprintln(out)
	return out.Flush()
}

func ratio(a, b time.Duration) float64 { return float64(a) / float64(max(b, 1)) }

func short(d time.Duration) time.Duration { return d.Round(10 * time.Microsecond) }
