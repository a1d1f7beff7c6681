package sim

import (
	"context"
	"errors"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// ErrNoPeriod is the error of Confirm for a loop that shows its query in each of
// over a hundred rounds, but in which values that the query reads never came back
// to where they were. It neither refutes the loop nor proves it.
var ErrNoPeriod = errors.New("the loop replays on the simulator, but was not seen to repeat")

// drifts is the doubt about a value that is not the same in each round of a loop.
var drifts = &ir.Stmt{Kind: ir.Free}

// maxLoopRounds is the most rounds of a loop that are tried as the true period.
const maxLoopRounds = 64

// confirmLoop shows that the loop can repeat for ever without spoiling the query.
// A part of the program that the query does not depend on need not repeat.
func (j *judge) confirmLoop(ctx context.Context, loop []ir.Run) error {
	if err := j.play(ctx, loop); err != nil {
		return err
	}
	settled := *j
	settled.m = j.m.Clone()
	settled.m.Observe = nil
	for rounds := 1; rounds <= maxLoopRounds && settled.shown; rounds *= 2 {
		period := slices.Repeat(loop, rounds)
		if ok, err := settled.staysInLoop(ctx, period); ok || err != nil {
			return err
		}
		if err := settled.play(ctx, period); err != nil {
			return err
		}
	}
	if settled.shown && (j.q.Kind != ir.LeadsTo || j.waiting && settled.waiting && settled.since == j.since) {
		return ErrNoPeriod
	}
	return settled.refusal()
}

// staysInLoop plays the loop from the present state. It puts in doubt whatever
// comes back changed or in doubt, and plays it again, until the rest comes back
// as it was. If the query's atoms are beyond doubt even then, every later round
// is like this one.
func (j *judge) staysInLoop(ctx context.Context, loop []ir.Run) (bool, error) {
	for start := j.m.Clone(); ; {
		round := *j
		round.m = start.Clone()
		if err := round.play(ctx, loop); err != nil {
			return false, err
		}
		if j.q.Kind == ir.LeadsTo {
			round.shown = j.waiting && round.waiting && round.since == j.since
		}
		if !round.shown {
			return false, nil
		}
		if !start.doubtChanges(round.m) {
			return true, nil
		}
	}
}

// doubtChanges puts in doubt what is different, or in doubt, in end. It reports
// whether there was any such thing.
func (m *Machine) doubtChanges(end *Machine) bool {
	changed := false
	for i := range m.values {
		if m.doubt[i] == nil && (end.doubt[i] != nil || m.values[i] != end.values[i]) {
			m.doubt[i], changed = drifts, true
		}
	}
	for i, t := range m.program.Timers {
		if m.timers[i].doubt == nil && (end.timers[i].doubt != nil || m.Timer(t) != end.Timer(t)) {
			m.timers[i].doubt, changed = drifts, true
		}
	}
	return changed
}
