package plc

import (
	"context"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

// recording is the values that some variables take under a stimulus.
type recording struct {
	vars    []*ir.Var
	moved   []bool // whether each has left its initial value
	changes []int
	runs    []Run
	loop    int
	writer  map[*ir.Var]*ir.Stmt
	machine *sim.Machine
	err     error

	given map[*ir.Var]ir.Value
	last  []ir.Value
	// counting marks the variables that were seen to grow evenly in the last run.
	counting []bool
	restless bool
}

// record plays the stimulus, and leaves out the variables that change too often.
func record(ctx context.Context, start *sim.Machine, s *ir.Stimulus, vars []*ir.Var) *recording {
	for {
		r := &recording{
			vars: vars, machine: start.Clone(), writer: map[*ir.Var]*ir.Stmt{}, given: map[*ir.Var]ir.Value{},
			moved: make([]bool, len(vars)), changes: make([]int, len(vars)), counting: make([]bool, len(vars)),
		}
		if r.play(ctx, s); !r.restless {
			return r
		}
		vars = nil
		for i, v := range r.vars {
			if r.changes[i] < maxChanges/2 {
				vars = append(vars, v)
			}
		}
	}
}

func (r *recording) play(ctx context.Context, s *ir.Stimulus) {
	r.machine.Observe = func(s *ir.Stmt) { s.Writes(func(v *ir.Var) { r.writer[v] = s }) }
	watch := make([]*ir.Expr, len(r.vars))
	for i, v := range r.vars {
		watch[i], r.given[v] = ir.Read(v), v.Init
	}
	current, loopStart := -1, -1
	r.err = r.machine.Play(ctx, s.Runs, watch, func(i int, scans int64) bool {
		run, fresh := s.Runs[i], false
		if i != current {
			for v, value := range run.Inputs {
				old, shown := r.given[v]
				r.given[v], fresh = value, fresh || shown && old != value
			}
			if current = i; i == len(s.Runs)-s.Loop {
				fresh, loopStart = true, len(r.runs)
			}
		}
		r.see(run, scans, fresh)
		return !r.restless
	})
	if loopStart >= 0 {
		r.loop = len(r.runs) - loopStart
	}
}

// see takes in the last scans. They begin a new run if fresh is set, or if they
// differ from those before.
func (r *recording) see(run ir.Run, scans int64, fresh bool) {
	now := make([]ir.Value, len(r.vars))
	split := fresh || r.last == nil
	for i, v := range r.vars {
		if now[i] = r.machine.Get(v); v.Class == ir.Input {
			now[i] = r.given[v]
		}
		r.moved[i] = r.moved[i] || now[i] != v.Init
		switch {
		case r.last == nil || now[i] == r.last[i]:
			r.counting[i] = false
		case scans > 1:
			r.counting[i] = true
		case !fresh && !r.counting[i] && v.Type.Kind != ir.Duration:
			split = true
			r.changes[i]++
			r.restless = r.restless || r.changes[i] > maxChanges
		}
	}
	r.last = now
	if len(r.runs) == 1 && r.runs[0].Scans == 1 && !split {
		r.runs[0].Gap = run.Gap // no time passes before the first scan
	}
	values := make([]string, len(now))
	for i, v := range r.vars {
		values[i] = v.Type.Format(now[i])
	}
	if split || r.runs[len(r.runs)-1].Gap != run.Gap {
		r.runs = append(r.runs, Run{Start: r.machine.Now(), Scans: 1, Gap: run.Gap, Values: values})
		return
	}
	last := &r.runs[len(r.runs)-1]
	if last.Scans, last.Last = last.Scans+scans, values; slices.Equal(values, last.Values) {
		last.Last = nil
	}
}
