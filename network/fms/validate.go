package fms

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// Limits on a cell.
const (
	maxInProcess = 100
	maxQuantity  = 1_000_000
	maxProducts  = 1000
	// maxMoves bounds the ways to go on in all routes, times the pieces in process.
	maxMoves = 100_000
)

// validate returns the stations by name, or the first mistake in the cell.
func (c Cell) validate() (map[string]Station, error) {
	stations := map[string]Station{}
	for _, s := range c.Stations {
		_, taken := stations[s.name]
		switch {
		case s.name == "":
			return nil, source.Errorf(s.pos, "a station has no name")
		case taken:
			return nil, source.Errorf(s.pos, "there are two stations named %q", s.name)
		case s.capacity < 1 || s.capacity > maxQuantity:
			return nil, source.Errorf(s.pos, "the capacity of %q is %d, not from 1 to %d", s.name, s.capacity, maxQuantity)
		}
		if err := s.time.validate(fmt.Sprintf("%q", s.name), s.pos); err != nil {
			return nil, err
		}
		stations[s.name] = s
	}
	switch {
	case c.InProcess < 1 || c.InProcess > maxInProcess:
		return nil, source.Errorf(c.pos, "the number of pieces in process is %d, not from 1 to %d", c.InProcess, maxInProcess)
	case len(c.Products) < 1 || len(c.Products) > maxProducts:
		return nil, source.Errorf(c.pos, "the cell has %d products, not from 1 to %d", len(c.Products), maxProducts)
	}
	names, moves := map[string]bool{}, 0
	for _, p := range c.Products {
		if p.Name == "" || names[p.Name] {
			return nil, source.Errorf(p.pos, "each product needs a name of its own, not %q", p.Name)
		}
		if err := p.validate(stations); err != nil {
			return nil, err
		}
		names[p.Name], moves = true, moves+p.moves()
		if moves*c.InProcess > maxMoves {
			return nil, source.Errorf(p.pos, "the routes have more than the limit of %d moves for all pieces in process", maxMoves)
		}
	}
	return stations, nil
}

func (d duration) validate(what string, pos source.Pos) error {
	switch {
	case d.shortest > d.longest:
		return source.Errorf(pos, "the shortest time of %s, %d, is above its longest, %d", what, d.shortest, d.longest)
	case d.shortest < 0 || d.longest > ta.MaxClockConstant:
		return source.Errorf(pos, "the times of %s are not from 0 to %d", what, ta.MaxClockConstant)
	}
	return nil
}

func (p Product) validate(stations map[string]Station) error {
	if p.Quantity < 1 || p.Quantity > maxQuantity {
		return source.Errorf(p.pos, "the quantity of %q is %d, not from 1 to %d", p.Name, p.Quantity, maxQuantity)
	}
	if len(p.Route) == 0 {
		return source.Errorf(p.pos, "%q has no route", p.Name)
	}
	handled := false
	for k, step := range p.Route {
		where := fmt.Sprintf("step %d of %q", k+1, p.Name)
		if len(step.options) == 0 {
			return source.Errorf(p.pos, "%s has no station", where)
		}
		handles := stations[step.options[0].station].kind == handler
		for i, o := range step.options {
			s, known := stations[o.station]
			switch {
			case !known:
				return source.Errorf(o.pos, "%s goes through %q, which is not a station%s", where, o.station, source.Suggest(o.station, slices.Collect(maps.Keys(stations))))
			case slices.ContainsFunc(step.options[:i], func(other option) bool { return other.station == o.station }):
				return source.Errorf(o.pos, "%s names %q twice", where, o.station)
			case (s.kind == handler) != handles:
				return source.Errorf(o.pos, "%s mixes handlers with other stations", where)
			case handles && handled:
				return source.Errorf(o.pos, "%s hands the piece from one handler to another, %q: put a buffer between them", where, o.station)
			case o.time != nil:
				if err := o.time.validate(fmt.Sprintf("%q in %s", o.station, where), o.pos); err != nil {
					return err
				}
			}
		}
		handled = handles
	}
	return nil
}

// moves bounds the number of ways to go on in the route.
func (p Product) moves() (n int) {
	for k := range p.Route {
		ways := 1
		for _, step := range p.Route[max(0, k-1):min(k+2, len(p.Route))] {
			ways = min(ways*len(step.options), maxMoves)
		}
		n = min(n+ways, maxMoves+1)
	}
	return n
}
