package verify

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

func isSafety(q *ta.Query) bool { return q.Kind == ta.Possibly || q.Kind == ta.Always }

// share groups the indices of the queries that one search answers. Those are
// E<> and A[] queries that ask the same of the abstraction, so that none of them
// makes the search much larger than another needs it to be.
func share(queries []*ta.Query) (groups [][]int) {
	groupOf := map[string]int{}
	for i, q := range queries {
		key := fmt.Sprint(i)
		if isSafety(q) {
			needs := demands(nil, q.P)
			slices.Sort(needs)
			key = fmt.Sprint(slices.Compact(needs))
		}
		if _, ok := groupOf[key]; !ok {
			groupOf[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[groupOf[key]] = append(groups[groupOf[key]], i)
	}
	return groups
}

// demands appends what e needs to be kept, with the rough size of each constant.
func demands(list []string, e *ta.Expr) []string {
	switch e.Op {
	case ta.Deadlock, ta.Native:
		return append(list, fmt.Sprint(e.Op))
	case ta.ClockCmp:
		other := 0
		if e.Other != nil {
			other = e.Other.Base
		}
		return append(list, fmt.Sprint(e.Place.Base, other, bits.Len32(uint32(e.Args[0].Value))/4))
	}
	for _, arg := range e.Args {
		list = demands(list, arg)
	}
	return list
}

// safety decides E<> and A[] queries by one search for the states that show
// them true and false. Package reach chooses an abstraction that keeps those.
func (j *job) safety(queries []*ta.Query) []Answer {
	plans, goals := make([]plan, len(queries)), make([]reach.Goal, len(queries))
	for i, q := range queries {
		e := q.P
		if q.Kind == ta.Always {
			e = not(e)
		}
		plans[i] = plan{query: q, goal: j.predicate(e, q)}
		goals[i].Where = plans[i].goal.Predicate
	}
	result := j.reachOrProve(goals)
	defer j.extend()()
	answers := make([]Answer, len(queries))
	for _, i := range shortestFirst(result.Goals) {
		p := plans[i]
		if outcome := result.Goals[i]; outcome.Status == reach.Reached {
			p.path = *outcome.Path
			answers[i] = j.confirm(p)
		} else {
			answers[i] = j.failure(p.query, trouble(outcome, result.Why))
		}
		answers[i].Holds = answers[i].Holds == (p.query.Kind == ta.Possibly)
	}
	return answers
}

// shortestFirst orders outcomes so that a long path does not use up the time for confirming the others.
func shortestFirst(outcomes []reach.Outcome) (order []int) {
	steps := make([]int, len(outcomes))
	for i, o := range outcomes {
		if order = append(order, i); o.Path != nil {
			steps[i] = len(o.Path.Steps)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return steps[a] - steps[b] })
	return order
}

func (j *job) explore() Answer {
	result := j.reach(nil, ts.Watch{}, false)
	a := j.failure(&ta.Query{}, trouble(result.Rest, result.Why))
	a.Holds = a.Err == nil
	return a
}
