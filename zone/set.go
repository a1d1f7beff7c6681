package zone

import (
	"iter"
	"slices"

	"github.com/tempozone/tempozone/dbm"
)

// Set holds packed zones of one dimension, none of which subsumes another, each
// with a value. A search keeps one for each discrete state. The zero value is
// an empty set that subsumes by inclusion. It is not safe for concurrent use.
type Set[V any] struct {
	// Bounds, if not nil, makes the set subsume by aLU. Set it before the first Add.
	Bounds *Bounds
	// Dropped, if not nil, is called with the value of each zone that Add drops.
	Dropped func(V)

	members []member[V]
}

type member[V any] struct {
	signature uint64
	zone      Packed
	value     V
}

// Len returns the number of zones in s.
func (s *Set[V]) Len() int { return len(s.members) }

// All yields the zones and their values, oldest first.
func (s *Set[V]) All() iter.Seq2[Packed, V] {
	return func(yield func(Packed, V) bool) {
		for _, m := range s.members {
			if !yield(m.zone, m.value) {
				return
			}
		}
	}
}

// Subsumes reports whether z is empty, or some one zone of s subsumes it.
func (s *Set[V]) Subsumes(z *dbm.DBM) bool { return z.IsEmpty() || s.covers(s.probe(z)) }

// Add adds z unless s subsumes it, drops the zones that z subsumes, and reports
// whether it added z.
func (s *Set[V]) Add(z *dbm.DBM, value V) bool {
	if z.IsEmpty() {
		return false
	}
	p := s.probe(z)
	if s.covers(p) {
		return false
	}
	s.members = slices.DeleteFunc(s.members, func(m member[V]) bool {
		drop := m.signature&^p.signature == 0 && p.above(m.zone)
		if drop && s.Dropped != nil {
			s.Dropped(m.value)
		}
		return drop
	})
	s.members = append(s.members, member[V]{p.signature, p.packed, value})
	return true
}

func (s *Set[V]) covers(p *probe) bool {
	return slices.ContainsFunc(s.members, func(m member[V]) bool {
		return p.signature&^m.signature == 0 && p.below(m.zone)
	})
}

// probe is a zone that is being compared with the members of a set.
type probe struct {
	bounds    *Bounds
	zone      *dbm.DBM
	packed    Packed
	signature uint64
	other     dbm.DBM
}

// probe gives z a signature, whose bits say which clocks can be as great as
// which. A zone that subsumes z has all of those bits.
func (s *Set[V]) probe(z *dbm.DBM) *probe {
	p := &probe{bounds: s.Bounds, zone: z, packed: Pack(z)}
	for y := range z.Dim() {
		for x := range z.Dim() {
			if x != y && z.At(y, x) >= dbm.LE(0) && p.matters(y, x) {
				p.signature |= 1 << ((y*z.Dim() + x) % 64)
			}
		}
	}
	return p
}

// matters reports whether every zone that subsumes p has y >= x somewhere, given that p has.
func (p *probe) matters(y, x int) bool {
	b := p.bounds
	if b == nil || x == 0 {
		return true
	}
	least := p.zone.At(0, x)
	return b.Upper[x] >= 0 && least >= dbm.LE(-b.Upper[x]) && (y == 0 || b.Lower[y] >= 0 && least >= dbm.LE(-b.Lower[y]))
}

func (p *probe) below(z Packed) bool {
	return z.Includes(p.packed) || p.bounds != nil && p.bounds.Subsumes(z.Unpack(&p.other), p.zone)
}

func (p *probe) above(z Packed) bool {
	return p.packed.Includes(z) || p.bounds != nil && p.bounds.Subsumes(p.zone, z.Unpack(&p.other))
}
