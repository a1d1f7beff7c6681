package plc

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

const (
	// maxShown is how many signals a trace shows, unless the query names more.
	maxShown = 24
	// fewShown is how many it fills up to with the nearest inputs that never move.
	fewShown = 12
	// maxCandidates is how many variables around the query are looked at for that.
	maxCandidates = 400
	// maxChanges is how often a variable may change, with no change of the inputs,
	// before a trace leaves it out. A blinker would else fill a long wait.
	maxChanges = 1000
)

// tracer makes the traces of one program.
type tracer struct {
	program *ir.Program
	// feeds has, for each variable, the expressions that decide what is written to it.
	feeds map[*ir.Var][]*ir.Expr
	lines map[string][]string
}

func newTracer(p *ir.Program) *tracer {
	t := &tracer{program: p, feeds: map[*ir.Var][]*ir.Expr{}, lines: map[string][]string{}}
	t.link(p.Body, nil)
	return t
}

func (t *tracer) link(body []*ir.Stmt, guards []*ir.Expr) {
	for _, s := range body {
		s.Writes(func(v *ir.Var) { t.feeds[v] = append(append(t.feeds[v], s.Expr, s.Preset), guards...) })
		inner := append(slices.Clip(guards), s.Expr)
		t.link(s.Body, inner)
		t.link(s.Else, inner)
	}
}

// around returns the variables of focus, and then the user's variables on which
// they depend, nearest first.
func (t *tracer) around(focus []*ir.Var) (named, others []*ir.Var) {
	seen := map[*ir.Var]bool{}
	var queue []*ir.Var
	visit := func(v *ir.Var) {
		if !seen[v] {
			seen[v], queue = true, append(queue, v)
		}
	}
	for _, v := range focus {
		visit(v)
	}
	named = slices.Clone(queue)
	for i := 0; i < len(queue) && len(others) < maxCandidates; i++ {
		v := queue[i]
		pin := v.Member && v.Class != ir.Input && !slices.Contains([]string{".Q", ".Q1", ".CV", ".X"}, suffix(v.Name))
		if i >= len(named) && !v.Hidden && !pin && v.Class != ir.Temp {
			others = append(others, v)
		}
		for _, e := range t.feeds[v] {
			e.Reads(visit)
		}
	}
	return named, others
}

func suffix(name string) string {
	return strings.ToUpper(name[max(0, strings.LastIndexByte(name, '.')):])
}

// trace plays a stimulus and records it. If the program fails on the way, it
// returns the trace up to there with the error.
func (t *tracer) trace(ctx context.Context, s *ir.Stimulus, focus []*ir.Var) (*Trace, error) {
	named, others := t.around(focus)
	// Only what can bear on those variables is run, which keeps a plant-sized program quick.
	needed := slices.Concat(named, others)
	for _, run := range s.Runs {
		needed = slices.AppendSeq(needed, maps.Keys(run.Inputs))
	}
	start := sim.New(t.program.Slice(nil, needed...))
	survey := record(ctx, start, s, slices.Concat(named, others))
	shown := slices.DeleteFunc(slices.Clone(named), func(v *ir.Var) bool { return !slices.Contains(survey.vars, v) })
	named = slices.Clone(shown)
	for i, v := range survey.vars {
		if len(shown) < maxShown && survey.moved[i] && !slices.Contains(named, v) {
			shown = append(shown, v)
		}
	}
	for _, v := range survey.vars {
		if len(shown) < fewShown && v.Class == ir.Input && !slices.Contains(shown, v) {
			shown = append(shown, v)
		}
	}
	// Causes come before their effects: inputs first, and the query's own last.
	rank := func(v *ir.Var) int {
		switch {
		case v.Class == ir.Input:
			return 0
		case slices.Contains(named, v):
			return 2
		}
		return 1
	}
	slices.SortStableFunc(shown, func(a, b *ir.Var) int { return rank(a) - rank(b) })
	r := record(ctx, start, s, append(shown, t.drivenBesides(s, shown)...))
	trace := &Trace{Format: traceFormat, Runs: r.runs, Loop: r.loop, Writes: t.writes(r, named)}
	for _, v := range r.vars {
		trace.Signals = append(trace.Signals, Signal{Name: v.Name, Type: v.Type.Name, Input: v.Class == ir.Input, Aside: !slices.Contains(shown, v)})
	}
	return trace, r.err
}

// drivenBesides returns the other inputs that leave their initial values.
func (t *tracer) drivenBesides(s *ir.Stimulus, shown []*ir.Var) []*ir.Var {
	driven := map[*ir.Var]bool{}
	for _, run := range s.Runs {
		for v, value := range run.Inputs {
			driven[v] = driven[v] || value != v.Init
		}
	}
	return slices.DeleteFunc(t.program.OfClass(ir.Input), func(v *ir.Var) bool { return !driven[v] || slices.Contains(shown, v) })
}

// writes names the statements that wrote the first few of the variables last.
func (t *tracer) writes(r *recording, named []*ir.Var) []Write {
	const most = 4
	var writes []Write
	for _, v := range named {
		s := r.writer[v]
		if s == nil || s.Pos.File == "" || len(writes) == most {
			continue
		}
		w := Write{v.Name, v.Type.Format(r.machine.Get(v)), s.Pos.File, s.Pos.Line, s.Pos.Within, ""}
		if t.lines[w.File] == nil {
			t.lines[w.File] = strings.Split(t.program.Sources[w.File], "\n")
		}
		if lines := t.lines[w.File]; w.Line >= 1 && w.Line <= len(lines) {
			w.Source = strings.TrimSpace(lines[w.Line-1])
		}
		if strings.HasPrefix(w.Source, "<") || len(w.Source) > 400 {
			w.Source = "" // a line of XML says less than the name of its rung
		}
		writes = append(writes, w)
	}
	return writes
}
