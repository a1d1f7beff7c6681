package conform

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/observe"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// LogOptions configures the check of a log. Map gives the names of its columns.
type LogOptions struct {
	Options
	// OnChange says that the recorder writes a row within one cycle of every change,
	// so that all values are known between the rows. An empty cell then repeats the
	// one above it. It needs a cycle other than "any".
	OnChange bool
}

// Jointly names the result for the outputs of a log taken together.
const Jointly = "all outputs together"

// CheckLogFile is CheckLog for a file.
func CheckLogFile(ctx context.Context, spec *plc.Program, path string, options LogOptions) ([]plc.Result, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return CheckLog(ctx, spec, path, data, options)
}

// CheckLog decides whether spec explains a recording of a PLC: a table with a
// column of time stamps and one for each input and output.
//
// The recording is taken to begin with the program's first scan, or up to
// options.Headstart later. A row shows the outputs of the last scan, and between
// two rows each input changes at most once, at any moment. Under the cycle "any",
// at least one scan lies between two rows.
//
// Each output has a result, which fails if no timing explains its column, and then
// names the first sample that cannot be explained. One more result, named Jointly,
// follows where the outputs together fare worse than each alone.
func CheckLog(ctx context.Context, spec *plc.Program, name string, data []byte, options LogOptions) ([]plc.Result, error) {
	l, err := readLog(spec, name, data, options)
	if err != nil {
		return nil, err
	}
	joint := l.explain(ctx, Jointly, 0, len(l.outputs))
	results, told := []plc.Result{}, joint.Verdict == ctl.Holds
	for i, out := range l.outputs {
		f := joint
		if joint.Verdict != ctl.Holds && len(l.outputs) > 1 {
			f = l.explain(ctx, out.Name, i, i+1)
		}
		f.Name, f.Query = out.Name, "the specification explains "+out.outside
		results = append(results, f.Result)
		told = told || f.Verdict != ctl.Holds && f.explained <= joint.explained
	}
	if !told {
		results = append(results, joint.Result)
	}
	return results, nil
}

// recording is a log that has been read.
type recording struct {
	*watch
	onChange bool
	// origins has the place and the time stamp of each sample.
	origins []origin
}

type origin struct {
	pos   source.Pos
	stamp string
}

// finding is a result, with how many looks come before the one at which it fails.
// That is the greatest int for any other verdict.
type finding struct {
	plc.Result
	explained int
}

// explain checks the outputs from..to against one and the same run.
func (l *recording) explain(ctx context.Context, name string, from, to int) finding {
	limited, stop := budget.Start(ctx, l.options.Timeout, l.options.MaxMemory)
	defer stop()
	f := finding{explained: math.MaxInt}
	f.Name, f.Query, f.Cycle, f.Verdict = name, "the specification explains the log", l.cycle.String(), ctl.Holds
	start, config := time.Now(), l.config(l.outputs[from:to], l.samples[0].inputs)
	// Most logs are explained already by inputs that change together.
	for _, config.Together = range []bool{true, false} {
		o, err := observe.New(l.spec, config)
		if err != nil {
			f.Verdict, f.Message = ctl.Unsupported, err.Error()
			break
		}
		m, err := l.follow(limited, o, from, to)
		f.Stats = ctl.Stats{Explored: f.Stats.Explored + o.Explored, Stored: o.Stored, Seconds: time.Since(start).Seconds()}
		switch {
		case err != nil:
			f.Verdict, f.Message = undecided(limited, err)
		case m != nil && config.Together:
			continue
		case m != nil:
			l.report(limited, &f, m, from, to)
		}
		break
	}
	return f
}

func undecided(ctx context.Context, err error) (ctl.Verdict, string) {
	switch {
	case ctx.Err() != nil:
		return ctl.Unknown, budget.Why(ctx)
	case errors.Is(err, observe.ErrStates):
		return ctl.Unknown, err.Error()
	}
	return ctl.Unknown, "in some timing, " + err.Error()
}

// look is a sample, or a moment after it at which its values are known to last.
type look struct {
	sample
	row int
}

// looks yields all that is known of the PLC, in the order of time.
func (l *recording) looks(yield func(int, look) bool) {
	n := 0
	for row, s := range l.samples {
		until := s.at
		if l.onChange && row+1 < len(l.samples) {
			until = max(until, l.samples[row+1].at-l.cycle.Max)
		}
		for ; ; s.at = min(s.at+l.cycle.Min, until) {
			if n++; !yield(n-1, look{s, row}) {
				return
			}
			if s.at == until {
				break
			}
		}
	}
}

func (l *recording) follow(ctx context.Context, o *observe.Observer, from, to int) (*observe.Mismatch, error) {
	before := time.Duration(0)
	for n, s := range l.looks {
		if n > 0 {
			o.Write(before, s.at, s.inputs)
		}
		if n > 0 && l.cycle.Any() {
			o.Scanned(before, s.at)
		}
		o.Read(n, s.at, s.at, s.outputs[from:to])
		if m, err := o.Follow(ctx, s.at-l.options.Tolerance); m != nil || err != nil {
			return m, err
		}
		before = s.at
	}
	return o.Follow(ctx, math.MaxInt64)
}

func (l *recording) report(ctx context.Context, f *finding, m *observe.Mismatch, from, to int) {
	var bad look
	for n, s := range l.looks {
		if bad = s; n == m.Read {
			break
		}
	}
	why, blamed := blame(m, l.outputs[from:to], bad.outputs[from:to])
	origin, samples, still := l.origins[bad.row], l.samples[:bad.row+1:bad.row+1], ""
	if later := bad.at - samples[bad.row].at; later > 0 {
		samples, still = append(samples, bad.sample), " as lasting for "+ir.FormatDuration(later)
	}
	f.Verdict, f.explained, f.Trace = ctl.Fails, m.Read, l.trace(ctx, samples, blamed)
	f.Message = fmt.Sprintf("%v: sample %d, at %s, cannot be explained%s: %s", origin.pos, bad.row+1, origin.stamp, still, why)
	if l.cycle.Any() {
		f.Warnings = []string{"with no cycle given, a scan is taken to lie between each two samples"}
	}
}
