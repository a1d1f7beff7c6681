package mutant

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Timer is a timer that the program calls.
type Timer struct {
	*ir.Timer
	// Pos is that of the first call.
	Pos     source.Pos
	program *ir.Program
	calls   []*ir.Stmt
}

func (p *Parts) addCall(s *ir.Stmt) {
	t := p.timers[s.Timer]
	if t == nil {
		t = &Timer{Timer: s.Timer, Pos: s.Pos, program: p.program}
		p.timers[s.Timer], p.Timers = t, append(p.Timers, t)
	}
	t.calls = append(t.calls, s)
}

// Step returns the time that one scan adds to the timer, where scans are gap apart.
func (t *Timer) Step(gap time.Duration) time.Duration { return cmp.Or(t.Tick, gap) }

// mutants changes the preset by one scan and, if it is constant, halves and doubles it.
func (t *Timer) mutants(gap time.Duration) []Mutant {
	step := t.Step(gap)
	all := []Mutant{t.Shifted(-step), t.Shifted(step)}
	if preset, ok := t.preset(); ok && preset/2 > step {
		all = append(all, t.Shifted(-preset/2), t.Shifted(preset))
	}
	return all
}

// preset returns the preset, if all calls give the same constant.
func (t *Timer) preset() (time.Duration, bool) {
	first := t.calls[0].Preset.Value
	return time.Duration(first), !slices.ContainsFunc(t.calls, func(s *ir.Stmt) bool { return s.Preset.Op != ir.Const || s.Preset.Value != first })
}

// Shifted returns the mutant in which by is added to the preset.
func (t *Timer) Shifted(by time.Duration) Mutant {
	change := fmt.Sprintf("preset of %s changed by %s", t.Name, ir.FormatDuration(by))
	if preset, ok := t.preset(); ok {
		to := time.Duration(shifted(t.calls[0].Preset, by).Value)
		change = fmt.Sprintf("preset of %s %s, not %s", t.Name, ir.FormatDuration(to), ir.FormatDuration(preset))
	}
	return Mutant{PresetChanged, t.Pos, change, func() *ir.Program {
		return t.edit(func(s *ir.Stmt) []*ir.Stmt { return []*ir.Stmt{callOf(s, t.Timer, by)} })
	}}
}

// retyped returns the mutant in which the timer is of another kind.
func (t *Timer) retyped(kind ir.TimerKind) Mutant {
	return Mutant{Stray, t.Pos, t.Name + " of another kind", func() *ir.Program {
		other := *t.Timer
		other.Kind = kind
		p := t.edit(func(s *ir.Stmt) []*ir.Stmt { return []*ir.Stmt{callOf(s, &other, 0)} })
		p.Timers = slices.Clone(p.Timers)
		p.Timers[slices.Index(p.Timers, t.Timer)] = &other
		return p
	}}
}

func (t *Timer) edit(replace func(call *ir.Stmt) []*ir.Stmt) *ir.Program {
	e := edits{}
	for _, s := range t.calls {
		e[s] = replace(s)
	}
	return e.apply(t.program)
}

// callOf returns the call s on the timer t, with by added to its preset.
func callOf(s *ir.Stmt, t *ir.Timer, by time.Duration) *ir.Stmt {
	call := *s
	call.Timer, call.Preset = t, shifted(s.Preset, by)
	return &call
}

func shifted(preset *ir.Expr, by time.Duration) *ir.Expr {
	switch {
	case by == 0:
		return preset
	case preset.Op != ir.Const:
		return ir.Apply(ir.Add, preset, ir.Literal(preset.Type, ir.Value(by)))
	}
	from := max(0, preset.Value)
	return ir.Literal(preset.Type, max(0, from+min(ir.Value(by), math.MaxInt64-from)))
}
