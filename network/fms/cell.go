// Package fms models flexible manufacturing cells from their components.
//
// A [Cell] names stations, and products with their routes. [Cell.Build] generates
// a procedure for each piece in process and a supervisor, as an ordinary network
// of timed automata. [Model.Ask] gives the shortest and longest production time
// and stay, and freedom from deadlock, and [Model.WriteGantt] draws the run that
// shows the answer.
//
// A piece is always at one station. It holds a transport, a machine or a place in
// a buffer until it can go on, so a cell can block and deadlock. The supervisor
// starts at once whatever can start; where several things can, every choice is
// explored, as is every duration between a station's shortest and longest. Only
// [ShortestProduction] also considers schedules that leave a station idle.
package fms

import (
	"slices"

	"github.com/tempozone/tempozone/internal/source"
)

// Cell describes a manufacturing cell and its order. Times are in any one unit.
type Cell struct {
	Name     string
	Stations []Station
	Products []Product
	// InProcess is the most pieces that are in the cell at one time.
	InProcess int

	pos source.Pos
}

// clone returns a copy that later changes to the slices of c do not reach.
func (c Cell) clone() Cell {
	c.Stations, c.Products = slices.Clone(c.Stations), slices.Clone(c.Products)
	for i, p := range c.Products {
		c.Products[i].Route = slices.Clone(p.Route)
	}
	return c
}

type kind int

const (
	transport kind = iota + 1
	handler
	machine
	buffer
)

type duration struct{ shortest, longest int }

// Station is a transport, a handler, a machine or a buffer.
type Station struct {
	name     string
	kind     kind
	time     duration
	capacity int
	pos      source.Pos
}

// Transport returns a conveyor or a vehicle that carries one piece at a time. It
// is free again as soon as the piece is taken off.
func Transport(name string, shortest, longest int) Station {
	return Station{name: name, kind: transport, time: duration{shortest, longest}, capacity: 1}
}

// Handler returns a robot that moves a piece from the station before it in a route
// to the one after. It picks a piece up only once it has reserved room there.
func Handler(name string, shortest, longest int) Station {
	return Station{name: name, kind: handler, time: duration{shortest, longest}, capacity: 1}
}

// Machine returns a station that works on one piece at a time. It is free again
// when the piece has been unloaded.
func Machine(name string, shortest, longest int) Station {
	return Station{name: name, kind: machine, time: duration{shortest, longest}, capacity: 1}
}

// Buffer returns a store for up to capacity pieces, which leave in any order.
func Buffer(name string, capacity int) Station {
	return Station{name: name, kind: buffer, capacity: capacity}
}

// Product is a kind of piece, and how many of them are ordered. Products are
// started in any order.
type Product struct {
	Name     string
	Quantity int
	Route    []Step

	pos source.Pos
}

// Step is a step of a route: any one of some stations.
type Step struct{ options []option }

type option struct {
	station string
	time    *duration // in place of the station's own
	pos     source.Pos
}

// Via returns the step that any one of the named stations can do.
func Via(stations ...string) Step {
	var s Step
	for _, name := range stations {
		s.options = append(s.options, option{station: name})
	}
	return s
}

// Taking returns the step with times of its own, in place of its stations'.
func (s Step) Taking(shortest, longest int) Step {
	s.options = slices.Clone(s.options)
	for i := range s.options {
		s.options[i].time = &duration{shortest, longest}
	}
	return s
}

// Or returns the step that can be done as s or as other.
func (s Step) Or(other Step) Step { return Step{slices.Concat(s.options, other.options)} }

// Route returns the steps through the named stations, one after another.
func Route(stations ...string) []Step {
	steps := make([]Step, len(stations))
	for i, name := range stations {
		steps[i] = Via(name)
	}
	return steps
}
