package fms

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
)

// stage is where a piece can be on its route: a location of its procedure.
type stage struct {
	location string
	product  int
	station  string
	// A piece works at a stage for time, and then goes to next, or leaves the cell
	// if that is nil. It frees some stations as it does.
	time  duration
	next  *stage
	frees []string
	// Or else the piece waits at the stage until it can make one of the moves.
	waits bool
	moves []move
}

// move is a way to leave a stage at which a piece waits, or to enter the cell.
type move struct {
	to           *stage
	takes, frees []string
}

// planner turns routes into stages.
type planner struct {
	stations map[string]Station
	stages   []*stage
	names    map[string]bool
}

// name returns an identifier like the parts, which is not in use yet.
func (pl *planner) name(parts ...string) string {
	base := strings.Map(plain, strings.Join(parts, "_"))
	if base[0] <= '9' {
		base = "_" + base
	}
	name := base
	for i := 2; pl.names[name]; i++ {
		name = fmt.Sprintf("%s_%d", base, i)
	}
	pl.names[name] = true
	return name
}

// plan adds the stages of a product, from the last back, and returns the moves
// that start a piece.
func (pl *planner) plan(index int, p Product) []move {
	add := func(k int, o option, suffix ...string) *stage {
		s := &stage{product: index, station: o.station, time: pl.stations[o.station].time}
		s.location = pl.name(append([]string{p.Name, fmt.Sprint(k + 1), o.station}, suffix...)...)
		if o.time != nil {
			s.time = *o.time
		}
		pl.stages = append(pl.stages, s)
		return s
	}
	// onward gives the moves from a station, or from outside, into the rest of the route.
	var onward func(from string) []move
	for k := len(p.Route) - 1; k >= 0; k-- {
		if pl.stations[p.Route[k].options[0].station].kind == handler {
			onward = pl.handled(p.Route[k].options, onward, func(o option, from, to string) *stage {
				return add(k, o, cmp.Or(from, "in"), cmp.Or(to, "out"))
			})
			continue
		}
		var working []*stage
		for _, o := range p.Route[k].options {
			s := add(k, o)
			if working = append(working, s); onward == nil {
				s.frees = []string{o.station}
			} else {
				s.next = add(k, o, "waits")
				s.next.waits, s.next.moves = true, onward(o.station)
			}
		}
		onward = direct(working)
	}
	return onward("")
}

// direct returns the moves straight into one of the stages.
func direct(stages []*stage) func(from string) []move {
	return func(from string) (moves []move) {
		for _, s := range stages {
			m := move{to: s}
			if s.station != from {
				m.takes = []string{s.station}
			}
			if s.station != from && from != "" {
				m.frees = []string{from}
			}
			moves = append(moves, m)
		}
		return moves
	}
}

// handled returns the moves that a handler makes of those of onward, which is nil
// at the end of a route.
func (pl *planner) handled(handlers []option, onward func(string) []move, add func(o option, from, to string) *stage) func(string) []move {
	return func(from string) (moves []move) {
		targets := []move{{frees: []string{from}}}
		if onward != nil {
			targets = onward(from)
		} else if from == "" {
			targets = []move{{}}
		}
		for _, h := range handlers {
			for _, target := range targets {
				to := ""
				if target.to != nil {
					to = target.to.station
				}
				carrying := add(h, from, to)
				carrying.next, carrying.frees = target.to, []string{h.station}
				m := move{to: carrying, takes: append([]string{h.station}, target.takes...), frees: target.frees}
				if pl.stations[from].kind == machine {
					carrying.frees, m.frees = append(carrying.frees, m.frees...), nil
				}
				moves = append(moves, m)
			}
		}
		return moves
	}
}

// plain maps what an identifier cannot hold to an underscore.
func plain(r rune) rune {
	if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
		return r
	}
	return '_'
}
