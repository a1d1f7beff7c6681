package observe

import (
	"context"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// search finds the states whose next scan is after some time.
type search struct {
	*Observer
	waiting      []task
	seen, beyond *stateSet
}

// task is a state whose next scan is not after that time.
type task struct {
	state
	piece
}

// advance runs all the scans that come no later than to.
func (o *Observer) advance(ctx context.Context, to time.Duration) error {
	s := search{Observer: o, seen: &stateSet{}, beyond: &stateSet{}}
	for state, z := range o.states.all {
		for _, p := range o.clock.cut(z, to) {
			s.reach(state, p)
		}
	}
	for len(s.waiting) > 0 {
		t := s.waiting[0]
		s.waiting = s.waiting[1:]
		s.changeInputs(t)
		for choices := (&choices{}); ; {
			if err := s.scan(ctx, t, choices); err != nil {
				return err
			}
			if !choices.turn() {
				break
			}
		}
	}
	o.states, o.now = s.beyond, to
	return nil
}

func (s *search) reach(state state, p piece) {
	s.beyond.add(state, p.atLeast(next, zero, p.last+1))
	if p.zone = p.atMost(next, zero, p.last); s.seen.add(state, p.zone) {
		s.waiting = append(s.waiting, task{state, p})
	}
}

// changeInputs lets inputs take their new values before the scan.
func (s *search) changeInputs(t task) {
	for i, v := range s.target {
		switch {
		case t.inputs[i] == v:
		case s.Together:
			s.reach(t.withInputs(s.target), t.piece)
			return
		default:
			inputs := slices.Clone(t.inputs)
			inputs[i] = v
			s.reach(t.withInputs(inputs), t.piece)
		}
	}
}

// scan runs the next scan of t in one of the ways that its timers allow.
func (s *search) scan(ctx context.Context, t task, choices *choices) error {
	s.Explored++
	if s.Stored = max(s.Stored, s.seen.size+s.beyond.size); s.Stored > s.MaxStates {
		return ErrStates
	}
	if err := context.Cause(ctx); err != nil {
		return err
	}
	r := scanRun{model: s.model, clock: s.clock, before: t.memory, zone: t.zone, choices: choices}
	m, from, err := r.run(t.inputs)
	if err != nil {
		return err
	}
	then := func(z zone) { s.reach(t.after(m), piece{z.delayed(s.clock.least, s.clock.most), t.last}) }
	if m.key == t.key && !slices.Contains(from[firstStart:], next) && s.clock.leap < unbounded {
		// The scan has changed nothing, so it repeats while its timers answer alike.
		z := r.zone.delayed(s.clock.leap, unbounded).atMost(next, zero, t.last)
		for _, g := range r.guards {
			z = g.apply(z)
		}
		then(z)
	}
	then(r.zone.pick(from))
	return nil
}

// choices leads a computation that is run again and again through each of its branches.
type choices struct {
	made []choice
	used int
}

type choice struct{ taken, of int64 }

// choose returns a number below n.
func (c *choices) choose(n int64) int64 {
	if c.used == len(c.made) {
		c.made = append(c.made, choice{0, n})
	}
	c.used++
	return c.made[c.used-1].taken
}

// turn prepares the next branch, and reports whether there is one.
func (c *choices) turn() bool {
	for c.used = 0; len(c.made) > 0; c.made = c.made[:len(c.made)-1] {
		last := &c.made[len(c.made)-1]
		if last.taken++; last.taken < last.of {
			return true
		}
	}
	return false
}

// guard bounds the age of a timer at the next scan, in units.
type guard struct {
	start       int
	least, most int64
	// elapsed is a time that the program cannot tell from any such age.
	elapsed ir.Value
}

func (g guard) apply(z zone) zone {
	return z.atLeast(next, g.start, g.least).atMost(next, g.start, g.most)
}
