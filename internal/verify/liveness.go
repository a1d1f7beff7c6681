package verify

import (
	"errors"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// liveness decides E[], A<> and -->, which all ask for a maximal path that
// keeps to a predicate: from the start, or from a state with a premise.
//
// The LU abstraction is exact for infinite paths (Li, "Checking Timed Büchi
// Automata Emptiness Using LU-Abstractions", 2009) and for waiting for ever, so
// it is tried first. It does not keep time locks, so those are looked for in a
// hull of all that each zone subsumes, which misses none but may add some. Only a
// path that cannot be timed sends the search to the abstraction by greatest
// constants, which is exact for all three.
//
// A cycle that leaves out dead variables is a real one from its second round. One
// that leaves out those outside the cone of influence may need many rounds. Then
// the search starts again with them, since there may be a much shorter loop.
func (j *job) liveness(q *ta.Query) Answer {
	p := plan{query: q}
	switch q.Kind {
	case ta.PossiblyStays:
		p.stay = j.predicate(q.P, q)
	case ta.Eventually:
		p.stay = j.predicate(not(q.P), q)
	default:
		p.premise, p.stay = j.predicate(q.P, q), j.predicate(not(q.Q), q)
	}
	coarse := !j.NoLU && !p.testsDeadlock()
	a := j.findStaying(p, coarse)
	if coarse && errors.Is(a.Err, errUntimable) {
		a = j.findStaying(p, false)
	}
	if errors.Is(a.Err, errLongLoop) && !j.Reach.KeepCone {
		j.Reach.KeepCone = true
		return j.liveness(q)
	}
	a.Holds = a.Holds == (q.Kind == ta.PossiblyStays)
	return a
}

func (j *job) findStaying(p plan, coarse bool) Answer {
	g := j.graphOf(coarse, p.watch(), p.stay)
	g.escape, p.brief = new(reach.Escape), g.live != nil && !j.Reach.KeepCone
	d := &depthFirst{graph: g, onPath: map[ts.State][]*node{}, plan: &p}
	if p.premise != nil {
		return j.afterPremise(&p, p.watch(), coarse, g, d.run)
	}
	roots, err := g.roots()
	found := false
	if err == nil {
		found, err = d.run(roots)
	}
	if j.settle(); !found {
		return j.failure(p.query, g.blame(err))
	}
	return j.confirm(p)
}

// errMisnamed asks for a search without symmetry, since the message of a model error
// may name a process that stands for another.
var errMisnamed = errors.New("a model error was met among sorted processes")

// afterPremise starts search, on the graph g, wherever the premise of p holds.
// When that finds a path it must put it in p, and the answer holds.
func (j *job) afterPremise(p *plan, w ts.Watch, coarse bool, g *graph, search func([]*node) (bool, error)) Answer {
	var inner error
	prefix, err := j.scan(p.premise, w, coarse, func(s ts.State, z *dbm.DBM) (bool, error) {
		if p.started != 0 {
			z.Reset(p.started, 0)
		}
		var starts []*node
		found := false
		if starts, inner = g.rootsAt(s, z); inner == nil {
			found, inner = search(starts)
		}
		return found || inner != nil, nil
	})
	if prefix == nil {
		return j.failure(p.query, err)
	}
	if f, ok := errors.AsType[*fault](inner); ok && prefix.Rename != nil {
		inner = errMisnamed
	} else if ok {
		f.path = reach.Path{Initial: prefix.Initial, Steps: slices.Concat(prefix.Steps, f.path.Steps)}
	}
	if inner != nil {
		return j.failure(p.query, inner)
	}
	for i := 0; prefix.Rename != nil && i < len(p.path.Steps); i++ {
		prefix.Rename(p.path.Steps[i])
	}
	p.path = reach.Path{Initial: prefix.Initial, Steps: slices.Concat(prefix.Steps, [][]ts.Move{nil}, p.path.Steps)}
	p.loop += len(prefix.Steps) + 1
	return j.confirm(*p)
}

// depthFirst looks for a cycle or the end of a maximal path. A node that a
// finished one subsumes leads to neither. A node that subsumes one on the path
// to it closes a cycle, since the same moves can be made again (Laarman, Olesen,
// Dalsgaard, Larsen and van de Pol, "Multi-core Emptiness Checking of Timed
// Büchi Automata Using Inclusion Abstraction", 2013).
type depthFirst struct {
	*graph // its store has the finished nodes
	onPath map[ts.State][]*node
	plan   *plan // completed once a path has been found
}

// run reports whether a maximal path starts at one of the nodes.
func (d *depthFirst) run(nodes []*node) (found bool, err error) {
	type frame struct {
		*node
		pending []*node
	}
	stack := []frame{{pending: nodes}}
	for {
		top := &stack[len(stack)-1]
		if len(top.pending) == 0 {
			if top.node == nil {
				return false, nil
			}
			d.finish(top.node)
			stack = stack[:len(stack)-1]
			continue
		}
		n := top.pending[0]
		if top.pending = top.pending[1:]; d.store.Subsumes(n.state, n.key) {
			continue
		}
		if ok, err := d.admit(n); err != nil {
			return false, err
		} else if !ok {
			continue
		}
		d.onPath[n.state] = append(d.onPath[n.state], n)
		d.stats.Stored++
		next, found, err := d.expand(n)
		if found || err != nil {
			return found, err
		}
		stack = append(stack, frame{n, next})
	}
}

func (d *depthFirst) finish(n *node) {
	if same := d.onPath[n.state]; len(same) > 1 {
		d.onPath[n.state] = same[:len(same)-1]
	} else {
		delete(d.onPath, n.state)
	}
	d.stats.Stored--
	d.add(n)
}

// expand returns the successors of the open node n, unless a maximal path ends or
// closes there.
func (d *depthFirst) expand(n *node) (next []*node, found bool, err error) {
	d.escape.Begin(d.cursor, d.view, d.abstraction.Bisimilar)
	if next, err = d.successors(); err != nil {
		return nil, false, err
	}
	if forever := d.waitsForever(n.state); forever || !d.escape.Found() {
		ends, err := d.endings(d.stay, n.state, d.points(!forever))
		if err != nil {
			return nil, false, d.failed(n, err)
		}
		if !ends.IsEmpty() {
			d.plan.path, d.plan.end = n.path(), halts
			return nil, true, nil
		}
	}
	for _, m := range next {
		for _, earlier := range slices.Backward(d.onPath[m.state]) {
			if d.format.Subsumes(m.key, earlier.key) {
				d.plan.path, d.plan.end, d.plan.loop = m.path(), loops, int(earlier.depth)
				return nil, true, nil
			}
		}
	}
	return next, false, nil
}
