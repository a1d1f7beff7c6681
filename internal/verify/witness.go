package verify

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// plan is a sequence of moves, and what a run along it must show.
type plan struct {
	query *ta.Query
	// path has a step with no moves at the moment when premise holds. The clock
	// started, unless it is 0, is reset then.
	path    reach.Path
	premise *predicate
	started int
	stay    *predicate // holds from that moment, or else from the start
	end     ending
	// goal, if not nil, and last hold at the end of a path that arrives.
	goal  *predicate
	last  []dbm.Constraint
	loop  int  // the first step that repeats, in a path that loops
	brief bool // a loop that is slow to repeat is not worth following
}

type ending uint8

const (
	arrives ending = iota
	halts          // it waits for ever, or ends in a time lock
	loops
	breaks // a transition from its last state has a model error
)

func (p plan) predicates() []*predicate {
	return slices.DeleteFunc([]*predicate{p.premise, p.stay, p.goal}, func(q *predicate) bool { return q == nil })
}

func (p plan) testsDeadlock() bool {
	return slices.ContainsFunc(p.predicates(), func(q *predicate) bool { return q.Deadlock() })
}

func (p plan) watch() (w ts.Watch) {
	for _, q := range p.predicates() {
		w.Predicates = append(w.Predicates, q.Predicate)
	}
	return w
}

// confirm returns an answer that holds, with a run along p. If there is none, or
// the plain semantics rejects it, the answer is unknown.
func (j *job) confirm(p plan) Answer {
	m := j.machine(p.query)
	run, claim, err := j.time(p, m)
	if err != nil {
		return j.unconfirmed(err)
	}
	if !budget.Afford(j.ctx, j.traceBytes(run)) {
		return Answer{Err: errors.New("the memory limit leaves no room to replay the run that was found")}
	}
	play, err := m.Replay(run, claim)
	if err = cmp.Or(err, j.ctx.Err()); err != nil {
		return j.unconfirmed(err)
	}
	if p.goal != nil && p.goal.Deadlock() && m.Deadlocked(play.States[len(run.Steps)]) {
		run.End = concrete.Deadlock
	}
	w := &Witness{Run: run, Play: play, Premise: -1}
	if p.premise != nil {
		w.Premise = claim.From
	}
	return Answer{Holds: true, Witness: w}
}

// traceBytes is about what the states of a run take, once replayed and once in a trace.
func (j *job) traceBytes(run concrete.Run) int64 {
	const perStep, perProcess, perCell, perClock = 600, 20, 8, 200
	return int64(len(run.Steps)) * int64(perStep+perProcess*len(j.net.Processes)+perCell*len(j.net.Cells)+perClock*len(j.net.Clocks))
}

func (j *job) unconfirmed(err error) Answer {
	if j.ctx.Err() != nil {
		return Answer{Err: j.stopped()}
	}
	return Answer{Err: fmt.Errorf("the path that the search found could not be confirmed: %w", err)}
}

// failure returns the answer of a search that has found no witness, and ended
// with err. A model error gets the run that leads to it.
func (j *job) failure(q *ta.Query, err error) Answer {
	f, ok := errors.AsType[*fault](err)
	if !ok {
		return Answer{Err: err}
	}
	if f.cause.Limit {
		return Answer{Err: &UnsupportedError{f.cause.Error()}}
	}
	if _, err := j.x.Initial(); err != nil {
		return j.brokenStart(q, f)
	}
	p := plan{query: q, path: f.path, end: breaks}
	if f.inQuery {
		p.end = arrives
	}
	a := j.confirm(p)
	if a.Err == nil && f.inQuery && !illDefined(j.machine(q), q, a.Witness.last()) {
		return j.unconfirmed(errors.New("the query can be evaluated in the last state"))
	}
	if a.Err == nil {
		a.Err = f.cause
	}
	return a
}

// brokenStart is the answer for a network that has no initial state.
func (j *job) brokenStart(q *ta.Query, f *fault) Answer {
	run := concrete.Run{End: concrete.Fault}
	for _, p := range j.net.Processes {
		run.Start = append(run.Start, int32(p.Initial[0]))
	}
	play, err := j.machine(q).Replay(run, concrete.Claim{})
	if err != nil {
		return j.unconfirmed(err)
	}
	return Answer{Err: f.cause, Witness: &Witness{Run: run, Play: play, Premise: -1}}
}

// illDefined reports whether some part of q fails to evaluate in s.
func illDefined(m *concrete.Machine, q *ta.Query, s concrete.State) bool {
	parts := []*ta.Expr{q.P, q.Q}
	for _, item := range q.Items {
		parts = append(parts, item.Expr)
	}
	return slices.ContainsFunc(parts, func(e *ta.Expr) bool {
		_, err := m.Holds(s, e)
		return err != nil
	})
}
