package verify

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/zone"
)

var (
	errUntimable = errors.New("no delays fit its moves")
	errLongLoop  = errors.New("its loop takes too many rounds to repeat")
)

// stage is a stay in one discrete state, with the moves that end it.
type stage struct {
	state   ts.State
	moves   []ts.Move
	resets  []ts.Reset
	enabled *zone.Federation // where the moves can be made
	bad     *zone.Federation // where the run must not be
	// leave is the part of enabled from which the rest of the plan can be kept.
	leave *zone.Federation
}

// time finds delays for the moves of p. Going backward on exact zones, it works
// out when each move may be made. Going forward, it makes each as early as that
// allows.
func (j *job) time(p plan, m *concrete.Machine) (concrete.Run, concrete.Claim, error) {
	stages, err := j.stages(p)
	if err == nil {
		err = j.schedule(p, stages)
	}
	if err != nil {
		return concrete.Run{}, concrete.Claim{}, err
	}
	if p.end == loops {
		return j.unroll(p, stages, m)
	}
	r := j.newRunner(p)
	err = r.follow(stages)
	switch last := stages[len(stages)-1].state; {
	case p.end == breaks:
		r.run.End = concrete.Fault
	case p.end == halts && j.waitsForever(last):
		r.run.End = concrete.Waits
	case p.end == halts:
		r.run.End = concrete.TimeLock
	}
	return r.run, r.claim, err
}

// stages returns one stage for each step of p, and one for its end unless it loops.
func (j *job) stages(p plan) ([]*stage, error) {
	var stages []*stage
	state, stay := p.path.Initial, p.stay
	if p.premise != nil {
		stay = nil
	}
	for i := 0; i < len(p.path.Steps) || i == len(p.path.Steps) && p.end != loops; i++ {
		s, legal := &stage{state: state}, j.legal(state)
		var err error
		if s.bad, err = j.outside(stay, state, legal); err != nil {
			return nil, err
		}
		switch {
		case i == len(p.path.Steps):
			s.enabled, err = j.finish(p, state, legal)
		case len(p.path.Steps[i]) == 0:
			s.enabled, err = j.x.Where(p.premise.Predicate, state, legal)
			if stay = p.stay; p.started != 0 {
				s.resets = []ts.Reset{{Clock: p.started}}
			}
		default:
			s.moves = p.path.Steps[i]
			state, err = j.findMoves(s, legal)
		}
		if err != nil {
			return nil, err
		}
		stages = append(stages, s)
	}
	return stages, nil
}

// findMoves fills in where the moves of s are enabled and what they reset, and
// returns their target.
func (j *job) findMoves(s *stage, legal *dbm.DBM) (target ts.State, err error) {
	s.enabled = new(zone.Federation)
	err = j.x.Steps(s.state, legal, func(step *ts.Step) bool {
		if step.Fault == nil && slices.Equal(step.Moves, s.moves) {
			s.enabled.Add(step.Enabled())
			s.resets, target = slices.Clone(step.Resets), step.Target
		}
		return true
	})
	if err == nil && s.enabled.IsEmpty() {
		err = errUntimable
	}
	return target, err
}

// finish returns the points of the last state at which p is complete.
func (j *job) finish(p plan, s ts.State, legal *dbm.DBM) (*zone.Federation, error) {
	legal.Constrain(p.last...)
	switch {
	case p.end == halts:
		return j.endings(p.stay, s, legal)
	case p.end == breaks:
		broken := new(zone.Federation)
		return broken, j.x.Steps(s, legal, func(step *ts.Step) bool {
			if step.Fault != nil {
				broken.Add(step.Enabled())
			}
			return true
		})
	case p.goal != nil && !legal.IsEmpty():
		return j.x.Where(p.goal.Predicate, s, legal)
	default:
		return zone.Of(legal), nil
	}
}

// schedule sets leave in every stage.
func (j *job) schedule(p plan, stages []*stage) (err error) {
	after := zone.Of(dbm.Universe(len(j.net.Clocks) - 1))
	if p.end == loops {
		// The greatest set from which a round of the loop leads back into the set.
		for stable := false; !stable; {
			before, err := j.backward(stages[p.loop:], after)
			if err != nil {
				return err
			}
			after.Subtract(before)
			stable, after = after.IsEmpty(), before
		}
		stages = stages[:p.loop]
	}
	if after, err = j.backward(stages, after); err == nil && !after.Contains(make([]int64, len(j.net.Clocks)), 1) {
		return errUntimable
	}
	return err
}

// backward returns the points from which the stages lead into after.
func (j *job) backward(stages []*stage, after *zone.Federation) (*zone.Federation, error) {
	for _, s := range slices.Backward(stages) {
		if j.ctx.Err() != nil {
			return nil, j.stopped()
		}
		s.leave = after.Clone()
		for _, r := range slices.Backward(s.resets) {
			s.leave.Apply(r.Undo)
		}
		s.leave.Intersect(s.enabled)
		if s.leave.Subtract(s.bad); s.leave.IsEmpty() {
			return nil, errUntimable
		}
		after = new(zone.Federation)
		for _, z := range s.leave.Zones() {
			after.Union(sweep(z, s.bad, j.rewind(s.state)))
		}
	}
	return after, nil
}

// unroll goes round the loop of p until a round ends in the region where one began.
func (j *job) unroll(p plan, stages []*stage, m *concrete.Machine) (concrete.Run, concrete.Claim, error) {
	const fewRounds = 8
	loop, mostSteps := stages[p.loop:], 1<<18
	if p.brief {
		mostSteps = 1 << 8
	}
	for rounds := 2; rounds <= fewRounds || rounds*len(loop) <= mostSteps; rounds *= 2 {
		r := j.newRunner(p)
		err := r.follow(stages[:p.loop])
		r.run.End, r.run.Loop, r.creep = concrete.Loops, len(r.run.Steps), rounds > fewRounds
		for i := 0; err == nil && i < rounds; i++ {
			err = r.follow(loop)
		}
		closed := false
		if err == nil {
			r.run, closed, err = m.CloseLoop(r.run, r.claim, len(loop))
		}
		if closed || err != nil {
			return r.run, r.claim, err
		}
		if j.ctx.Err() != nil {
			break
		}
	}
	return concrete.Run{}, concrete.Claim{}, errLongLoop
}

// runner builds a run, one stage at a time.
type runner struct {
	ctx    context.Context
	plan   plan
	run    concrete.Run
	claim  concrete.Claim
	now    *big.Rat
	clocks []*big.Rat
	// creep keeps a delay that has no least value short of the next whole time,
	// so that clocks that are never reset stay in their region.
	creep   bool
	premise bool // whether the moment of the premise is still to come
}

func (j *job) newRunner(p plan) *runner {
	r := &runner{ctx: j.ctx, plan: p, now: new(big.Rat), premise: p.premise != nil}
	r.clocks = slices.Repeat([]*big.Rat{r.now}, len(j.net.Clocks))
	locations, _ := j.x.Decode(p.path.Initial)
	r.run.Start = slices.Clone(locations)
	if p.premise != nil {
		r.claim.Premise = p.premise.expr
	}
	switch {
	case p.started != 0:
		r.claim.Stay, r.claim.Within = not(p.query.Q), big.NewRat(int64(p.query.Within), 1)
	case p.stay != nil:
		r.claim.Stay = p.stay.expr
	case p.goal != nil:
		r.claim.Goal = p.goal.expr
	}
	return r
}

func (r *runner) follow(stages []*stage) error {
	for _, s := range stages {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		delay := r.earliest(s.leave)
		if delay == nil {
			return errUntimable
		}
		r.now = sum(r.now, delay)
		for x := 1; x < len(r.clocks); x++ {
			r.clocks[x] = sum(r.clocks[x], delay)
		}
		for _, reset := range s.resets {
			r.clocks[reset.Clock] = sum(r.clocks[reset.From], big.NewRat(reset.Offset, 1))
		}
		step := concrete.Step{Delay: delay}
		for _, move := range s.moves {
			step.Move = append(step.Move, concrete.EdgeID{Process: move.Process, Edge: move.Edge})
		}
		if len(step.Move) > 0 || delay.Sign() > 0 {
			r.run.Steps = append(r.run.Steps, step)
		}
		if len(step.Move) == 0 && r.premise {
			r.claim.From, r.premise = len(r.run.Steps), false
		}
	}
	return nil
}

// earliest returns the least delay that leads into f, or nil if none does. Where
// there is no least, it gives one that ends at a simple time.
func (r *runner) earliest(f *zone.Federation) *big.Rat {
	var best *window
	for _, z := range f.Zones() {
		if w := windowInto(z, r.clocks); w != nil && (best == nil || w.from.before(best.from)) {
			best = w
		}
	}
	switch {
	case best == nil:
		return nil
	case !best.from.strict:
		return best.from.at
	}
	from, to := sum(r.now, best.from.at), limit{strict: best.to.strict}
	if best.to.at != nil {
		to.at = sum(r.now, best.to.at)
	}
	if whole := floorPlusOne(from); r.creep && to.admits(whole) {
		to = limit{whole, true}
	}
	return difference(simplest(from, to), r.now)
}
