package plant

import (
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/network"
)

// Span is a time that is anywhere from Min to Max, both whole milliseconds.
type Span struct{ Min, Max time.Duration }

// Part is a ready-made piece of a plant. It becomes one process, with the part's Name.
// Its other strings name signals: global booleans, which [Join] wires to the inputs and
// outputs of that name. A signal that is not needed is left empty.
//
// A part that stops or turns back between two switches forgets where it is, and then
// takes anything up to the longest time to reach the next. So it can do all that the
// real thing can.
type Part interface{ addTo(*assembly) }

// Cylinder is a cylinder with end switches. It starts retracted. Queries can name its
// locations still, forward and back, and its booleans retracted and extended.
type Cylinder struct {
	Name string
	// Extend and Retract are its valves. With no Retract a spring takes it back, and with
	// both or neither on it stays where it is.
	Extend, Retract string
	// Retracted and Extended are its switches.
	Retracted, Extended string
	Stroke              Span
}

func (c Cylinder) addTo(a *assembly) {
	extend := a.read(c.Extend)
	retract := network.Not(extend)
	if c.Retract != "" {
		retract = a.read(c.Retract)
	}
	stroke := []Span{{}, c.Stroke, {}}
	a.addAxis(axis{
		name: c.Name, forward: extend, back: retract, up: stroke, down: stroke,
		switches: []mark{{c.Retracted, 0, 0}, {c.Extended, 2, 2}},
		flags:    []mark{{"retracted", 0, 0}, {"extended", 2, 2}},
	})
}

// Tank is a tank with level switches. It starts empty. Queries can name its locations
// still, forward (rising) and back (falling), and its booleans empty and overflows.
type Tank struct {
	Name string
	// Fill and Drain are its valves. With both or neither on, the level stays.
	Fill, Drain string
	// Switches are on while they are covered. They go from the lowest up, and divide the
	// tank into sections.
	Switches []string
	// Rise and Fall are the times that the level takes to cross one section.
	Rise, Fall Span
}

func (t Tank) addTo(a *assembly) {
	brim := len(t.Switches) + 2
	sections := func(s Span) []Span { return slices.Concat([]Span{{}}, slices.Repeat([]Span{s}, brim-1), []Span{{}}) }
	x := axis{
		name: t.Name, forward: a.read(t.Fill), back: a.read(t.Drain), up: sections(t.Rise), down: sections(t.Fall),
		flags: []mark{{"empty", 0, 0}, {"overflows", brim, brim}},
	}
	for i, name := range t.Switches {
		x.switches = append(x.switches, mark{name, i + 2, brim})
	}
	a.addAxis(x)
}

// Conveyor is a belt that carries one piece after another past a sensor. It starts a
// whole gap before the first. Queries can name its locations still and forward, and its
// boolean occupied.
type Conveyor struct {
	Name          string
	Motor, Sensor string
	// Gap is the running time from one piece leaving the sensor to the next reaching it,
	// and Pass the running time for which a piece covers it.
	Gap, Pass Span
}

func (c Conveyor) addTo(a *assembly) {
	if c.Gap.Min <= 0 && c.Pass.Min <= 0 {
		a.fail("%s: pieces would pass in no time: give Gap or Pass a shortest time", c.Name)
	}
	a.addAxis(axis{
		name: c.Name, forward: a.read(c.Motor), back: network.Is(false), up: []Span{c.Gap, c.Pass}, round: true,
		switches: []mark{{c.Sensor, 1, 1}}, flags: []mark{{"occupied", 1, 1}},
	})
}

// Fault is the way in which a Sensor may stick.
type Fault int

// The faults.
const (
	Freezes   Fault = iota // it keeps the value that it has
	SticksOn               // it goes on, and stays so
	SticksOff              // it goes off, and stays so
)

// Sensor is a sensor that may stick, at any time and for good. Until then its signal
// follows what it measures. Queries can name its locations working and stuck.
type Sensor struct {
	Name string
	// Measures is a condition on the plant's global variables, in UPPAAL's language.
	Measures string
	Signal   string
	Fault    Fault
}

func (s Sensor) addTo(a *assembly) {
	if s.Signal == "" || s.Measures == "" || s.Fault < Freezes || s.Fault > SticksOff {
		a.fail("%s: a sensor needs a Signal, what it Measures, and a known Fault", s.Name)
		return
	}
	signal, truth := a.drive(s.Name, s.Signal, false), network.If(network.Text(s.Measures), true, false)
	p := a.Process(s.Name)
	off, working, stuck := p.Location("starting").Committed(), p.Location("working"), p.Location("stuck")
	p.Edge(off, working).Do(network.Set(signal, truth))
	p.Edge(working, working).When(network.Ne(signal, truth)).Send(a.now).Do(network.Set(signal, truth))
	if breaks := p.Edge(working, stuck); s.Fault != Freezes {
		breaks.Do(network.Set(signal, s.Fault == SticksOn))
	}
}

// Assemble returns a builder that has the parts and their signals, and whose clocks count
// in [DefaultUnit]. More processes can be added to it, and name the signals with
// [network.Text]. It is an error if two parts drive one signal.
func Assemble(name string, parts ...Part) (*network.Builder, error) {
	a := &assembly{Builder: network.New(name), drivers: map[string]string{}}
	a.now = a.Channel("at_once", network.Urgent, network.Broadcast)
	for i, p := range parts {
		if p == nil {
			return nil, fmt.Errorf("part %d is nil", i+1)
		}
		p.addTo(a)
	}
	for _, signal := range a.commands {
		if _, driven := a.drivers[signal]; !driven {
			a.Bool(signal, false)
		}
	}
	if a.err != nil {
		return nil, a.err
	}
	return a.Builder, nil
}
