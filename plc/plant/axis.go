package plant

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
)

// assembly is a plant that is being put together from parts.
type assembly struct {
	*network.Builder
	now      network.Channel   // makes an edge urgent
	commands []string          // the signals that parts read
	drivers  map[string]string // the part that drives each signal
	err      error
}

func (a *assembly) fail(format string, args ...any) {
	a.err = cmp.Or(a.err, fmt.Errorf(format, args...))
}

// read returns the value of a signal, which is false if it has no name.
func (a *assembly) read(signal string) network.Expr {
	if signal == "" {
		return network.Is(false)
	}
	if !slices.Contains(a.commands, signal) {
		a.commands = append(a.commands, signal)
	}
	return network.Text(signal)
}

func (a *assembly) drive(part, signal string, initial bool) network.Var {
	if other, taken := a.drivers[signal]; taken {
		a.fail("%s is driven twice: by %s and by %s", signal, other, part)
	}
	a.drivers[signal] = part
	return a.Bool(signal, initial)
}

func (a *assembly) units(part string, s Span) (shortest, longest int) {
	switch {
	case s.Min > s.Max:
		a.fail("%s: the shortest time, %v, is above the longest, %v", part, s.Min, s.Max)
	case s.Min < 0 || s.Min%DefaultUnit != 0 || s.Max%DefaultUnit != 0 || s.Max/DefaultUnit > ta.MaxClockConstant:
		a.fail("%s: the times %v and %v must be whole milliseconds, from 0 to %v", part, s.Min, s.Max, time.Duration(ta.MaxClockConstant)*DefaultUnit)
	}
	return int(s.Min / DefaultUnit), int(s.Max / DefaultUnit)
}

// axis is something that moves through a row of sections, from the start of the first.
type axis struct {
	name          string
	forward, back network.Expr
	// up and down are the times to cross each section. down is nil if it cannot go back.
	up, down []Span
	// round puts the first section after the last.
	round bool
	// switches are signals, and flags are booleans of the process.
	switches, flags []mark
}

// mark is a boolean that is true in the sections from first to last.
type mark struct {
	name        string
	first, last int
}

// mover is the process of an axis.
type mover struct {
	*assembly
	axis
	process *network.Process
	still   *network.Location
	section network.Var
	// whole is true if all of the section is still to be crossed when the clock is 0.
	whole network.Var
	clock network.Clock
	marks []marker
}

type marker struct {
	mark
	variable network.Var
}

func (a *assembly) addAxis(x axis) {
	p := a.Process(x.name)
	m := &mover{
		assembly: a, axis: x, process: p, still: p.Location("still"),
		section: p.Int("section", 0, len(x.up)-1, 0), whole: p.Bool("whole", true), clock: p.Clock("x"),
	}
	for _, s := range x.switches {
		if s.name != "" {
			m.marks = append(m.marks, marker{s, a.drive(x.name, s.name, s.first == 0)})
		}
	}
	for _, f := range x.flags {
		m.marks = append(m.marks, marker{f, p.Bool(f.name, f.first == 0)})
	}
	m.addDirection("forward", network.And(x.forward, network.Not(x.back)), x.up, 1)
	if x.down != nil {
		m.addDirection("back", network.And(x.back, network.Not(x.forward)), x.down, -1)
	}
}

// addDirection adds the location in which the section goes by step while driven is true.
func (m *mover) addDirection(name string, driven network.Expr, times []Span, step int) {
	moving, end := m.process.Location(name), -1
	if !m.round {
		end = max(0, step*(len(times)-1))
	}
	restart := network.Set(m.clock, 0)
	m.process.Edge(m.still, moving).When(driven, network.Ne(m.section, end)).Send(m.now).Do(restart)
	m.process.Edge(moving, m.still).When(network.Not(driven)).Send(m.now).Do(network.Set(m.whole, false))
	for from, span := range times {
		if from == end {
			continue
		}
		shortest, longest := m.units(m.name, span)
		to, target := (from+step)%len(times), moving
		if to == end {
			target = m.still
		}
		moving.Invariant(network.Or(network.Ne(m.section, from), network.Le(m.clock, longest)))
		m.process.Edge(moving, target).
			When(network.Eq(m.section, from), network.Or(network.Not(m.whole), network.Ge(m.clock, shortest))).
			Do(network.Set(m.section, to), network.Set(m.whole, true), restart).Do(m.entering(to)...)
	}
}

// entering returns the updates that give the marks their values in a section.
func (m *mover) entering(section int) (updates []network.Expr) {
	for _, k := range m.marks {
		updates = append(updates, network.Set(k.variable, k.first <= section && section <= k.last))
	}
	return updates
}
