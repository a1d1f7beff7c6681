package engine

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/prove"
	"github.com/tempozone/tempozone/internal/reduce"
)

// Effort is counted in operations on decision diagrams, some ten million a
// second. Each round allows four times the effort of the one before.
const (
	firstEffort = 1 << 16
	mergeEffort = 1 << 25
	satPerWork  = 2 // operations of the SAT solver that count as one
	simPerWork  = 8 // likewise of the simulator
	unlimited   = math.MaxInt64 / 16
	endless     = math.MaxInt // rounds
)

func effort(round int) int64 { return firstEffort << (2 * min(round, 21)) }

// finding is the answer to whether a run exists. One that does may be unknown.
type finding struct {
	found    bool
	run      *circuit.Run
	stimulus *ir.Stimulus
}

// A method works on a problem with some effort. It returns errAgain if more
// effort may help, and any other error if it gives up.
type method func(work int64) (finding, error)

var (
	errAgain = errors.New("the effort is spent")
	errStuck = errors.New("the method does not apply")
)

// part is a problem, and the methods that have not given up on it.
type part struct {
	*reduce.Problem
	methods []method
	failure error // why the exact search gave up
	late    int   // the rounds since then
}

// A helper looks for a stimulus by other means. more is false once it gives up.
type helper func(work int64) (s *ir.Stimulus, more bool)

// plan says for how many rounds to work on a problem, and for how many with a helper.
type plan struct {
	rounds, helped int
	helper         helper
}

// solve decides p, or returns errAgain after the last round. Its run has the inputs of m.
func (j *job) solve(m *model, p *reduce.Problem, with plan) (finding, error) {
	parts := j.reduce(p)
	var failure error
	for round := 0; len(parts) > 0; round++ {
		if round == with.rounds {
			return finding{}, errAgain
		}
		work, helped := effort(round), round < with.helped
		if with.rounds == endless && !helped && len(parts) == 1 && len(parts[0].methods) == 1 && parts[0].failure == nil {
			work = unlimited
		}
		var best finding
		parts = slices.DeleteFunc(parts, func(p *part) bool {
			if best.found && (best.run == nil || best.run.Scans() == 1) || j.ctx.Err() != nil {
				return false
			}
			f, err := p.advance(work)
			if f.found && f.run != nil {
				f.run = p.Lift(f.run, len(m.Inputs))
			}
			if f.found && (!best.found || f.run != nil && f.run.Scans() < best.run.Scans()) {
				best = f
			}
			if errors.Is(err, errStuck) {
				failure = p.failure
			}
			return !errors.Is(err, errAgain)
		})
		// The search finds shorter runs, so simulation waits for its second round.
		if !best.found && helped && (round > 0 && len(parts) > 0 || failure != nil) {
			if j.stats.Explored == 0 { // the search cannot even build its diagrams
				work *= 4
			}
			s, more := with.helper(work)
			if best.stimulus, best.found = s, s != nil; !more {
				with.helped = 0
			}
		}
		switch {
		case best.found:
			return best, nil
		case j.ctx.Err() != nil && (len(parts) > 0 || failure != nil):
			return finding{}, context.Cause(j.ctx)
		}
	}
	return finding{}, failure
}

// graceRounds is how long the other methods go on once the search has hit a limit.
const graceRounds = 2

// advance gives each method a turn. It returns errStuck if there is no more to try.
func (p *part) advance(work int64) (finding, error) {
	var left []method
	for _, try := range p.methods {
		f, err := try(work)
		switch {
		case err == nil:
			return f, nil
		case errors.Is(err, errAgain):
			left = append(left, try)
		case !errors.Is(err, errStuck):
			p.failure = err
		}
	}
	if p.failure != nil {
		p.late++
	}
	if p.methods = left; len(left) == 0 || p.late > graceRounds {
		return finding{}, errStuck
	}
	return finding{}, errAgain
}

// reduce returns parts of which one has a run just if p has.
func (j *job) reduce(p *reduce.Problem) []*part {
	p = p.Cone()
	if j.circuitBytes = max(j.circuitBytes, p.G.Bytes()); j.refutes(p) {
		return nil
	}
	if j.uses(Merge) {
		before := p.G.Len()
		if p = p.Merge(j.ctx, mergeEffort); p.G.Len() < before && j.refutes(p) {
			return nil
		}
	}
	problems := []*reduce.Problem{p}
	if j.uses(Decompose) {
		problems = p.Decompose()
	}
	var parts []*part
	for _, q := range problems {
		if q == p || !j.refutes(q) {
			parts = append(parts, &part{Problem: q, methods: j.methods(q)})
		}
	}
	return parts
}

// refutes reports whether one-step induction shows at once that p has no run.
func (j *job) refutes(p *reduce.Problem) bool {
	if !j.uses(Induction) {
		return false
	}
	u := p.Untimed()
	return prove.OneStep(j.ctx, u.Circuit, u.G.And(u.Target, u.Stay), satPerWork*(firstEffort+64*int64(u.G.Len())))
}
