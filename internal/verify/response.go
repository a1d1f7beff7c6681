package verify

import (
	"fmt"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ta"
)

// response decides p --> q within T. The last clock is started where p holds,
// and the query fails if it can pass T with q false until then. That is plain
// reachability, for which the LU abstraction is exact.
func (j *job) response(q *ta.Query) Answer {
	clock := len(j.net.Clocks) - 1
	late := ta.Compare(clock, ta.Gt, ta.Int(q.Within))
	before := plan{premise: j.predicate(q.P, q), stay: j.predicate(not(q.Q), q)}
	p := plan{
		query: q, premise: before.premise, started: clock,
		stay: j.predicate(ta.Apply(ta.Or, not(q.Q), late), q), goal: j.predicate(late, q),
	}
	coarse := !p.testsDeadlock()
	stay := before.stay
	if stay.Timed() {
		stay = p.stay // q may become true just after the deadline, which is too late
	}
	pending := j.graphOf(coarse, p.watch(), stay).newSearch(nil)
	a := j.afterPremise(&p, before.watch(), coarse, pending.graph, func(starts []*node) (bool, error) {
		return pending.run(starts, func(n *node) (bool, error) {
			if pending.view.Bound(clock, 0) <= dbm.LE(int64(q.Within)) ||
				pending.points(false).At(clock, 0) <= dbm.LE(int64(q.Within)) {
				return false, nil
			}
			p.path = n.path()
			return true, nil
		})
	})
	if a.Holds = !a.Holds; a.Holds && a.Err == nil && !j.NoStopWarning {
		a.Warnings = j.stoppedTime(*q)
	}
	return a
}

// stoppedTime warns if a deadline is kept only because time can stop before it.
func (j *job) stoppedTime(q ta.Query) []string {
	q.Kind = ta.LeadsTo
	if a := j.liveness(&q); a.Err != nil || a.Holds {
		return nil
	}
	return []string{fmt.Sprintf("there is a path on which the response never comes, but time stops on it "+
		"by the deadline of %d; the query without its deadline fails, and shows that path", q.Within)}
}
