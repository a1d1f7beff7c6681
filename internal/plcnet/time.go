package plcnet

import (
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/ta"
)

// timeScale stands for durations by their place among the program's constants:
// the i-th of those is 2i, and any time between it and the next is 2i+1. That is
// exact as long as durations are only copied, and compared with ones that are
// among the constants.
type timeScale struct {
	constants []ir.Value
	// elapsed marks the variables that may hold a time between the constants.
	elapsed map[*ir.Var]bool
}

func (s timeScale) code(v ir.Value) int32 {
	i, _ := slices.BinarySearch(s.constants, v)
	return int32(2 * i)
}

func (s timeScale) greatest() int32 { return int32(2*len(s.constants) - 1) }

// measured reports whether e is a duration that may lie between the constants.
func (s timeScale) measured(e *ir.Expr) bool {
	if e.Op == ir.Cond {
		return s.measured(e.Args[1]) || s.measured(e.Args[2])
	}
	return s.elapsed[e.Var]
}

// measureTime finds the scale of durations, and the unit of the clocks.
func (t *translator) measureTime() {
	s := timeScale{constants: []ir.Value{0}, elapsed: map[*ir.Var]bool{}}
	var collect func(e *ir.Expr)
	collect = func(e *ir.Expr) {
		if e.Op == ir.Const && e.Type.Kind == ir.Duration {
			s.constants = append(s.constants, e.Value)
		}
		for _, a := range e.Args {
			collect(a)
		}
	}
	t.expressions(collect)
	for _, v := range t.program.Vars {
		collect(ir.Literal(v.Type, v.Init))
	}
	slices.Sort(s.constants)
	s.constants = slices.Compact(s.constants)
	for _, tm := range t.program.Timers {
		s.elapsed[tm.ET] = true
	}
	for grown := true; grown; {
		grown = false
		ir.Walk(t.program.Body, func(st *ir.Stmt) {
			if st.Kind == ir.Assign && !s.elapsed[st.Var] && s.measured(st.Expr) {
				s.elapsed[st.Var], grown = true, true
			}
		})
	}
	t.times = s

	lengths := []time.Duration{t.Cycle.Min, t.Cycle.Max}
	for _, c := range s.constants {
		lengths = append(lengths, time.Duration(max(c, 0)))
	}
	for _, q := range t.Queries {
		lengths = append(lengths, q.Within)
	}
	// A unit that people count in keeps the constants of the network readable.
	t.Unit = time.Second
	for slices.ContainsFunc(lengths, func(d time.Duration) bool { return d%t.Unit != 0 }) {
		t.Unit /= 10
	}
}

func (t *translator) ticks(d time.Duration) *ta.Expr {
	if d/t.Unit > ta.MaxClockConstant {
		t.refuse("the time %s in units of %s", ir.FormatDuration(d), ir.FormatDuration(t.Unit))
	}
	return ta.Int(int32(d / t.Unit))
}

// The phases of a timer.
const (
	idle int32 = iota
	running
	done
)

// timer is the clock and the cells of a timer.
type timer struct {
	clock int
	phase int
	// elapsed is the clock as this scan sees it, on the time scale, or zero if the
	// timer is not running.
	elapsed int
	// in and preset hold the arguments of a call; before holds a TOF's last IN.
	in, preset, before int
}

func is(cell int, value int32) *ta.Expr { return ta.Apply(ta.Eq, ta.Read(cell), ta.Int(value)) }

// readClock adds the step that places a timer's clock on the time scale.
func (t *translator) readClock(tm *ir.Timer) {
	t.pos = tm.Pos
	zero := t.times.code(0)
	c := &timer{
		clock:   t.clock(tm.Name + "_clock"),
		phase:   t.cell(ta.Cell{Name: tm.Name + "_phase", Max: done}),
		elapsed: t.cell(ta.Cell{Name: tm.Name + "_elapsed", Max: t.times.greatest(), Init: zero}),
		in:      t.cell(ta.Cell{Name: tm.Name + "_in", Max: 1, Bool: true, Storage: ta.Local}),
		preset:  t.cell(ta.Cell{Name: tm.Name + "_preset", Max: t.times.greatest(), Storage: ta.Local}),
	}
	if t.timers[tm] = c; tm.Kind == ir.TOF {
		c.before = t.flag(tm.Name + "_before")
	}
	marks := t.marks(tm)
	choices := []choice{{guard: ta.Apply(ta.Ne, ta.Read(c.phase), ta.Int(running)), update: ta.Reset(c.clock, ta.Int(0))}}
	band := func(code int32, bounds ...*ta.Expr) {
		guard := ta.Apply(ta.And, append([]*ta.Expr{is(c.phase, running)}, bounds...)...)
		choices = append(choices, choice{guard, ta.Write(c.elapsed, ta.Int(code))})
	}
	for i, mark := range marks {
		at, from := t.ticks(time.Duration(mark)), ta.Ge
		if t.read[tm.ET] && mark > 0 {
			band(t.times.code(mark), ta.Compare(c.clock, ta.Eq, at))
			from = ta.Gt
		}
		bounds := []*ta.Expr{ta.Compare(c.clock, from, at)}
		if i+1 < len(marks) {
			bounds = append(bounds, ta.Compare(c.clock, ta.Lt, t.ticks(time.Duration(marks[i+1]))))
		}
		band(t.times.code(mark)+1, bounds...)
	}
	t.choose("Timed_"+tm.Name, choices)
}

// marks returns the times, from 0 up, that a timer's clock is compared with.
func (t *translator) marks(tm *ir.Timer) []ir.Value {
	marks, all := []ir.Value{0}, t.read[tm.ET]
	ir.Walk(t.program.Body, func(s *ir.Stmt) {
		if s.Timer == tm {
			marks, all = append(marks, s.Preset.Value), all || s.Preset.Op != ir.Const
		}
	})
	if all {
		marks = slices.Clone(t.times.constants)
	}
	marks = slices.DeleteFunc(marks, func(v ir.Value) bool { return v < 0 })
	slices.Sort(marks)
	return slices.Compact(marks)
}

// call returns the statements of a call of a timer.
func (t *translator) call(s *ir.Stmt) []*ta.Stmt {
	if t.times.measured(s.Preset) {
		t.refuse("a preset that is an elapsed time")
	}
	tm, c, zero := s.Timer, t.timers[s.Timer], ta.Int(t.times.code(0))
	in, preset, elapsed := ta.Read(c.in), ta.Read(c.preset), ta.Read(c.elapsed)
	enter := func(phase int32, et *ta.Expr) []*ta.Stmt {
		return append(t.store(tm.ET, et), do(ta.Write(c.phase, ta.Int(phase))), do(ta.Write(c.elapsed, zero)), do(ta.Reset(c.clock, ta.Int(0))))
	}
	off := ta.Apply(ta.Not, in)
	start, stop, q := in, off, is(c.phase, done)
	switch tm.Kind {
	case ir.TOF:
		start, stop, q = ta.Apply(ta.And, off, ta.Read(c.before)), in, ta.Apply(ta.Or, in, is(c.phase, running))
	case ir.TP:
		stop, q = ta.Apply(ta.And, off, is(c.phase, done)), is(c.phase, running)
	}
	due := ta.Apply(ta.And, ta.Apply(ta.Gt, elapsed, zero), ta.Apply(ta.Ge, elapsed, preset))
	body := []*ta.Stmt{
		do(ta.Write(c.in, t.expr(s.Expr))),
		do(ta.Write(c.preset, t.expr(s.Preset))),
		when(is(c.phase, running), []*ta.Stmt{when(due, enter(done, preset), t.store(tm.ET, elapsed))}, nil),
		when(ta.Apply(ta.And, is(c.phase, idle), start), enter(running, zero), nil),
		when(stop, enter(idle, zero), nil),
	}
	if tm.Kind == ir.TOF {
		body = append(body, do(ta.Write(c.before, in)))
	}
	return append(body, t.store(tm.Q, q)...)
}
