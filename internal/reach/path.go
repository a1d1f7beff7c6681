package reach

import (
	"context"
	"errors"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/zone"
)

// path returns the transitions that lead to a node, or nil for no node. A node
// knows only which successor of its parent it is, so they are computed again.
// It renames the moves of a further transition from the node.
func (s *search) path(id nodeID, further []ts.Move) *Path {
	var ordinals []int
	for id != noNode {
		_, n := s.lookup(id)
		ordinals, id = append(ordinals, n.ordinal()), n.parent()
	}
	if ordinals == nil {
		return nil
	}
	slices.Reverse(ordinals)
	first, size := s.initial.successors[ordinals[0]], s.sys.Words()
	words := s.initial.words[first.start:first.end]
	path := &Path{Initial: ts.StateOf(words[:size])}
	// All of this has been computed once within the limits, so it is not cut short.
	f := &follower{Stepper: s.format.Stepper(), machine: s.sys.Machine(context.WithoutCancel(s.ctx))}
	f.reducer = s.newReducer()
	for _, f.skip = range ordinals[1:] {
		f.machine.Load(words[:size])
		f.Load(f.machine, words[size:])
		f.machine.Transitions(f)
		words, path.Steps = f.successor, append(path.Steps, f.moves)
	}
	if s.symmetry != nil {
		if path.Rename = f.reducer.rename; further != nil {
			path.Rename(further)
		}
	}
	return path
}

// follower is the ts.Visitor that finds one successor.
type follower struct {
	alu.Stepper
	reducer   *reducer
	machine   *ts.Machine
	skip      int
	keys      []uint64
	successor []uint64
	moves     []ts.Move
}

func (f *follower) Fail(*ts.Fault) bool { return true }

func (f *follower) Take() bool {
	var n int
	if f.keys, n = f.AppendKeys(f.keys[:0], f.machine); f.skip >= n {
		f.skip -= n
		return true
	}
	size := len(f.keys) / n
	f.successor, f.moves = slices.Concat(f.machine.Target, f.keys[f.skip*size:][:size]), slices.Clone(f.machine.Moves())
	if words := len(f.machine.Target); f.reducer != nil {
		f.reducer.rename(f.moves)
		f.reducer.canonicalise(f.machine, f.successor[:words], f.successor[words:])
	}
	return false
}

// follow returns the state and the exact points at the end of a path. There are
// none if the context ends.
func follow(x *ts.Explorer, sys *ts.System, path *Path) (ts.State, *zone.Federation) {
	state := path.Initial
	points := zone.Of(dbm.Zero(len(sys.Net.Clocks) - 1))
	delay := func(z *dbm.DBM) { x.Delay(state, z) }
	points.Apply(delay)
	for _, moves := range path.Steps {
		from, next := state, new(zone.Federation)
		for _, z := range points.Zones() {
			err := x.Steps(from, z, func(step *ts.Step) bool {
				if step.Fault == nil && slices.Equal(step.Moves, moves) {
					state = step.Target
					next.Add(step.Zone)
				}
				return true
			})
			if err != nil {
				return state, new(zone.Federation)
			}
		}
		points = next
		points.Apply(delay)
	}
	return state, points
}

// ownFault returns the fault at the end of an outcome's path, in the words of
// the state there, and not of the one that stood for it.
func (s *search) ownFault(o *Outcome, goal int) *ts.Fault {
	x, fault := s.sys.Explorer(context.WithoutCancel(s.ctx)), o.Fault
	state, points := follow(x, s.sys, o.Path)
	for _, z := range points.Zones() {
		if goal != anyGoal {
			_, err := x.Where(s.goals[goal].Where, state, z)
			errors.As(err, &fault)
			break
		}
		_ = x.Steps(state, z, func(step *ts.Step) bool { // its context does not end
			if step.Fault != nil && slices.Equal(step.Moves, o.Moves) {
				fault = step.Fault
			}
			return fault == o.Fault
		})
	}
	return fault
}

// confirm reports whether p holds somewhere at the end of a path, with exact zones.
func (s *search) confirm(path *Path, p *ts.Predicate) bool {
	x := s.worker(0).explorer
	state, points := follow(x, s.sys, path)
	return slices.ContainsFunc(points.Zones(), func(z *dbm.DBM) bool {
		where, err := x.Where(p, state, z)
		return err == nil && !where.IsEmpty()
	})
}
