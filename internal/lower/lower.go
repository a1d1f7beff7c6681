// Package lower rewrites the expressions of a network into the few forms that
// every file format has, for writers.
//
// A lowered expression has no effects. It is made of constants, operators from
// Neg to Cond, loads, clock constraints and the atoms of queries. A lowered
// statement is an If, a While, an Assert, or a Do of one plain Assign or
// SetClock. Each place is fixed, or is one of the Variables with one index.
// Functions are inlined, and every model error stays one: those that a format
// would not notice become Failure, or an Assert.
//
// What cannot be lowered panics with a *source.Error, for source.Catch.
package lower

import (
	"slices"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// Limits on the operators visited, which bound the size of the result.
const (
	maxWork      = 20_000_000 // for a network
	maxWorkOnOne = 2_000_000  // for a guard or an update
)

// Failure is an expression whose evaluation is a model error.
var Failure = ta.Apply(ta.Div, ta.Int(1), ta.Int(0))

// Lowerer lowers the expressions of one network.
type Lowerer struct {
	// Net is a copy of the network, with more Local cells as lowering needs them.
	Net *ta.Network
	// Variables groups the cells, clocks and channels, indexed by their ta.Sort.
	Variables [3][]*Variable

	of   [3][]*Variable // for each cell, clock and channel
	out  []*ta.Stmt
	refs map[int]*ta.Place // what reference parameters stand for

	inUpdate    bool
	pos         source.Pos
	work, limit int
}

// New returns a Lowerer for a format that has the given arrays.
func New(n *ta.Network, arrays Arrays) *Lowerer {
	copied := *n
	copied.Cells, copied.Channels, copied.Source = slices.Clone(n.Cells), slices.Clone(n.Channels), nil
	l := &Lowerer{Net: &copied, refs: map[int]*ta.Place{}, limit: maxWork}
	l.group(arrays)
	return l
}

// At names the part of the model that the following calls are about.
func (l *Lowerer) At(pos source.Pos) {
	l.pos, l.limit = pos, min(maxWork, l.work+maxWorkOnOne)
}

// Failf stops at something in the current part that cannot be written exactly.
func (l *Lowerer) Failf(format string, args ...any) {
	panic(source.Errorf(l.pos, "cannot be exported exactly: "+format, args...))
}

// Spend counts work towards the limits.
func (l *Lowerer) Spend(n int) {
	if l.work += n; l.work > l.limit {
		l.Failf("this grows too large when its functions are inlined and its loops and cases are spelt out")
	}
}

// Update lowers the updates of an edge.
func (l *Lowerer) Update(list []*ta.Expr) []*ta.Stmt {
	l.inUpdate = true
	defer func() { l.inUpdate = false }()
	return l.capture(func() {
		for _, e := range list {
			l.effect(e)
		}
	})
}

// Pure lowers an expression that changes only Local cells. Nil gives nil.
func (l *Lowerer) Pure(e *ta.Expr) *ta.Expr {
	switch {
	case e == nil:
		return nil
	case e.Op == ta.Const, e.Op == ta.At, e.Op == ta.Deadlock:
		return e
	case e.Op == ta.ClockCmp:
		return l.constraint(e)
	case ta.Neg <= e.Op && e.Op <= ta.Cond:
		args := make([]*ta.Expr, len(e.Args))
		for i, a := range e.Args {
			args[i] = l.Pure(a)
		}
		return l.fold(e.Op, args...)
	}
	var result *ta.Expr
	body := l.capture(func() { result = l.value(e) })
	return l.collapse(&todo{list: body}, result, locals{})
}

func (l *Lowerer) purePlace(p *ta.Place) *ta.Place {
	q := &ta.Place{Base: p.Base, Name: p.Name}
	for _, i := range p.Index {
		i.Expr = l.Pure(i.Expr)
		q = q.Indexed(i)
	}
	return q
}

func (l *Lowerer) constraint(e *ta.Expr) *ta.Expr {
	branch := func(cond, a, b *ta.Expr) *ta.Expr {
		return ta.Fold(ta.And, ta.Fold(ta.Or, ta.Fold(ta.Not, cond), a), ta.Fold(ta.Or, cond, b))
	}
	bound := l.Pure(e.Args[0])
	return choose(l, ta.Clocks, l.purePlace(e.Place), branch, Failure, func(p *ta.Place) *ta.Expr {
		compare := func(other *ta.Place) *ta.Expr {
			return &ta.Expr{Op: ta.ClockCmp, Rel: e.Rel, Place: p, Other: other, Args: []*ta.Expr{bound}, Pos: e.Pos}
		}
		if !hasOther(e) {
			return compare(nil)
		}
		return choose(l, ta.Clocks, l.purePlace(e.Other), branch, Failure, compare)
	})
}

// hasOther reports whether e has a second clock, other than the reference clock.
func hasOther(e *ta.Expr) bool { return e.Other != nil && (!e.Other.Fixed() || e.Other.Base != 0) }

// Channels returns edges that together behave as e does, with lowered channels.
// It extends the guard, but does not lower it.
func (l *Lowerer) Channels(e ta.Edge) []ta.Edge {
	if e.Channel == nil {
		return []ta.Edge{e}
	}
	when := func(cond *ta.Expr, edges []ta.Edge) []ta.Edge {
		edges = slices.Clone(edges)
		for i := range edges {
			l.Spend(1)
			edges[i].Guard = Both(cond, edges[i].Guard)
		}
		return edges
	}
	branch := func(cond *ta.Expr, a, b []ta.Edge) []ta.Edge {
		return append(when(cond, a), when(ta.Fold(ta.Not, cond), b)...)
	}
	failing := ta.Edge{From: e.From, To: e.To, Guard: Failure, Pos: e.Pos}
	return when(e.Guard, choose(l, ta.Channels, l.purePlace(e.Channel), branch, []ta.Edge{failing}, func(p *ta.Place) []ta.Edge {
		one := e
		one.Guard, one.Channel = nil, p
		return []ta.Edge{one}
	}))
}

// Both returns the conjunction of two conditions, where nil is true.
func Both(a, b *ta.Expr) *ta.Expr {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return ta.Fold(ta.And, a, b)
}
