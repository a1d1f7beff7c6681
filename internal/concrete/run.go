package concrete

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/tempozone/tempozone/internal/ta"
)

// Run is a finite description of a path from an initial state.
type Run struct {
	Start []int32 // the initial locations
	Steps []Step
	End   End
	Loop  int // if End is Loops, the first step that repeats
}

// Step is a delay, and then a move unless that is empty.
type Step struct {
	Delay *big.Rat
	Move  Move
}

// End says how a Run goes on after its last step.
type End uint8

// The ends of a run.
const (
	Open     End = iota // nothing is claimed
	Deadlock            // no transition is possible, now or later
	Waits               // time can pass for ever
	TimeLock            // a deadlock in which time cannot pass for ever
	Loops               // the moves from Loop on can be repeated for ever
	Fault               // the model does something illegal
)

// Claim is what a Run is said to show. Its nil parts claim nothing.
type Claim struct {
	// From counts the steps that lead to the state where Premise holds.
	From    int
	Premise *ta.Expr
	// Stay holds in that state and at every moment after it. If Within is not
	// nil that is only for so long, and the run lasts longer.
	Stay   *ta.Expr
	Within *big.Rat
	// Goal holds in the last state.
	Goal *ta.Expr
}

// Play is a Run that has been carried out.
type Play struct {
	States   []State // the initial state, and the one after each step
	Channels []int   // of each step
	// Fault is the model error that ends the run, if it ends with one, and
	// Faulty the move that makes it, if a move does.
	Fault  error
	Faulty Move

	origins [][]int // of each step; nil where it has no move
}

// Replay carries out run, and checks that it is legal, that it ends as it says
// and that it bears out claim. With an error, the Play is as far as the run got.
func (m *Machine) Replay(run Run, claim Claim) (*Play, error) {
	if s, err := m.Start(run.Start); err != nil && s.Now != nil && run.End == Fault && len(run.Steps) == 0 {
		return &Play{States: []State{s}, Fault: err}, nil
	}
	watchFrom := len(run.Steps) + 1
	if run.End == Loops {
		if watchFrom = run.Loop; run.Loop < claim.From || run.Loop >= len(run.Steps) {
			return nil, errors.New("the loop does not begin at one of the steps")
		}
	}
	play, regions, err := m.play(run, claim, watchFrom)
	if err != nil {
		return play, err
	}
	return play, m.checkEnd(play, run, regions)
}

// play carries out run and checks claim. The regions that it returns decide
// every test that was made after watchFrom steps.
func (m *Machine) play(run Run, claim Claim, watchFrom int) (*Play, *Regions, error) {
	s, err := m.Start(run.Start)
	if err != nil {
		return nil, nil, err
	}
	defer func(r *Regions) { m.Regions = r }(m.Regions)
	play, regions := &Play{States: []State{s}}, NewRegions(m.net)
	for i, step := range run.Steps {
		if m.Ended != nil && m.Ended() != nil {
			return play, nil, m.Ended()
		}
		if i == watchFrom {
			m.Regions = regions
		}
		if err := m.advance(play, step, claim); err != nil {
			return play, nil, fmt.Errorf("step %d: %w", i+1, err)
		}
	}
	return play, regions, m.checkClaim(play, run, claim)
}

func (m *Machine) advance(play *Play, step Step, claim Claim) error {
	before := play.States[len(play.States)-1]
	s, err := m.Wait(before, step.Delay)
	if err == nil && len(play.States) > claim.From {
		err = m.checkStay(play, before, s.Now, claim)
	}
	t := Transition{Target: s, Channel: NoChannel}
	if err == nil && len(step.Move) > 0 {
		t, err = m.Take(s, step.Move)
	}
	if err != nil {
		return err
	}
	play.States, play.Channels = append(play.States, t.Target), append(play.Channels, t.Channel)
	play.origins = append(play.origins, t.origins)
	return nil
}

// checkStay checks claim.Stay from s to the time until, which nil leaves open.
func (m *Machine) checkStay(play *Play, s State, until *big.Rat, claim Claim) error {
	if claim.Stay == nil {
		return nil
	}
	if claim.Within != nil {
		deadline := new(big.Rat).Add(play.States[claim.From].Now, claim.Within)
		if s.Now.Cmp(deadline) > 0 {
			return nil
		}
		if until == nil || until.Cmp(deadline) > 0 {
			until = deadline
		}
	}
	ok, err := m.Throughout(s, until, claim.Stay)
	return require(ok, err, "the predicate does not hold throughout")
}

func (m *Machine) checkClaim(play *Play, run Run, claim Claim) error {
	if claim.From >= len(play.States) {
		return errors.New("the run ends before its premise")
	}
	from, last := play.States[claim.From], play.States[len(run.Steps)]
	if claim.Within != nil && new(big.Rat).Sub(last.Now, from.Now).Cmp(claim.Within) <= 0 {
		return errors.New("the run ends before the deadline has passed")
	}
	until := last.Now
	if run.End == Waits || run.End == TimeLock {
		until = nil
	}
	premise, premiseErr := m.Holds(from, claim.Premise)
	goal, goalErr := m.Holds(last, claim.Goal)
	return errors.Join(
		require(premise, premiseErr, "the premise does not hold"),
		require(goal, goalErr, "the last state does not satisfy the predicate"),
		m.checkStay(play, last, until, claim))
}

func (m *Machine) checkEnd(play *Play, run Run, regions *Regions) error {
	last := play.States[len(run.Steps)]
	switch run.End {
	case Deadlock:
		return require(m.Deadlocked(last), nil, "the last state is no deadlock")
	case Waits:
		return require(m.WaitsForever(last), nil, "time cannot pass for ever in the last state")
	case TimeLock:
		return require(m.Deadlocked(last) && !m.WaitsForever(last), nil, "the last state is no time lock")
	case Loops:
		moves := false
		for _, step := range run.Steps[run.Loop:] {
			moves = moves || len(step.Move) > 0
		}
		closes := regions.Key(play.States[run.Loop]) == regions.Key(last)
		return require(moves && closes, nil, "the loop does not come back to where it began")
	case Fault:
		play.Faulty, play.Fault = m.fault(last)
		return require(play.Fault != nil, nil, "nothing illegal happens in the last state")
	default:
		return nil
	}
}

// fault returns a model error that happens in s, with the move that makes it.
func (m *Machine) fault(s State) (Move, error) {
	all, err := m.Transitions(s)
	for _, t := range all {
		if t.Err != nil {
			return t.Move, t.Err
		}
	}
	return nil, err
}

func require(ok bool, err error, otherwise string) error {
	if err == nil && !ok {
		return errors.New(otherwise)
	}
	return err
}
