package compile

import (
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// mergeWork bounds the terms that merge visits, as a multiple of their number
// plus a constant.
const mergeWork, mergeSlack = 64, 1 << 20

// merge makes one of the states and clocks that start alike and are computed
// alike, given that those that they read are. It supposes that all are equal,
// and tells them apart until nothing changes. Since it needs no bits, it also
// joins two copies of a computation on reals.
func (s *scan) merge() {
	class, count := make([]int32, len(s.all)), 0
	for work := 0; work < mergeWork*len(s.all)+mergeSlack; work += len(s.all) {
		refined := s.refine(class, s.number(class))
		if refined == count {
			s.rebuild(class)
			return
		}
		count = refined
	}
}

// number gives equal numbers to the terms that are equal if the classes are right.
func (s *scan) number(class []int32) []int32 {
	type key struct {
		op   ir.Op
		typ  *ir.Type
		args [3]int32
		name string
	}
	numbers, seen := make([]int32, len(s.all)), make(map[key]int32, len(s.all))
	for i, t := range s.all {
		s.poll()
		k := key{op: t.op, typ: t.typ, name: t.name}
		switch {
		case t.op == opState || t.op == opClock:
			k.args[0] = class[i]
		case t.args[0] == nil:
			numbers[i] = int32(i)
			continue
		}
		for j, a := range t.args {
			if a != nil {
				k.args[j] = numbers[a.id]
			}
		}
		if (t.op == ir.And || t.op == ir.Or) && k.args[0] > k.args[1] {
			k.args[0], k.args[1] = k.args[1], k.args[0]
		}
		if _, ok := seen[k]; !ok {
			seen[k] = int32(i)
		}
		numbers[i] = seen[k]
	}
	return numbers
}

// refine names each class after its first member, and returns how many there are.
func (s *scan) refine(class, numbers []int32) int {
	type key struct {
		own, next, restart int32
		initial            ir.Value
		tick               time.Duration
	}
	first := map[key]int32{}
	for i, t := range s.all {
		k := key{own: numbers[i]}
		switch t.op {
		case opState:
			k.next, k.initial = numbers[t.next.id], t.variable.Init
		case opClock:
			k.next, k.restart, k.tick = numbers[t.clock.live.id], numbers[t.clock.restart.id], t.clock.tick
		default:
			continue
		}
		if _, ok := first[k]; !ok {
			first[k] = int32(i)
		}
		class[i] = first[k]
	}
	return len(first)
}

// rebuild replaces each state and clock by the first of its class.
func (s *scan) rebuild(class []int32) {
	old := s.all
	image := make([]*term, len(old))
	for i, t := range old {
		switch {
		case t.op == opState || t.op == opClock:
			image[i] = old[class[i]]
		case t.args[0] == nil:
			image[i] = t
		default:
			changed := t.shape
			for j, a := range t.args {
				if a != nil {
					changed.args[j] = image[a.id]
				}
			}
			s.at = t.pos
			image[i] = s.build(changed)
		}
	}
	places := s.roots()
	for _, t := range s.states {
		places = append(places, &t.next)
	}
	for _, c := range s.clocks {
		places = append(places, &c.live, &c.restart, &c.wasRunning)
		for i, p := range c.presets {
			c.presets[i] = image[p.id]
		}
		if kept := image[c.leaf.id].clock; kept != c {
			kept.presets = append(kept.presets, c.presets...)
		}
	}
	for _, place := range places {
		*place = image[(*place).id]
	}
}
