package ts

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/tempozone/tempozone/internal/ta"
)

// places works out which cells, clocks or channels a Place can name.
type places struct {
	functions []*ta.Func          // all that the network calls
	arguments map[int][]*ta.Place // for each reference parameter

	mu    sync.Mutex
	known map[string]*targets // by the shape of a place
}

// targets is a sorted set of indices. Places of one shape share it.
type targets struct{ all []int }

func (t *targets) first() int { return t.all[0] }
func (t *targets) last() int  { return t.all[len(t.all)-1] }

func newPlaces(net *ta.Network) *places {
	ps := &places{arguments: map[int][]*ta.Place{}, known: map[string]*targets{}}
	w := walker{visit: func(e *ta.Expr) {
		for i, arg := range e.Args {
			if e.Op == ta.Call && isReference(arg) {
				via := e.Func.Params[i]
				ps.arguments[via] = append(ps.arguments[via], outcomeOf(arg).Place)
			}
		}
	}}
	w.network(net)
	ps.functions = w.functions
	return ps
}

// outcomeOf returns the part of e that gives its value.
func outcomeOf(e *ta.Expr) *ta.Expr {
	for e.Op == ta.Seq && len(e.Args) > 0 {
		e = e.Args[len(e.Args)-1]
	}
	return e
}

func isReference(argument *ta.Expr) bool { return outcomeOf(argument).Op == ta.Address }

// Targets returns, in order, all that a place of the network can name. The caller must not change it.
func (s *System) Targets(p *ta.Place) []int { return s.places.targets(p).all }

func (ps *places) targets(p *ta.Place) *targets {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	return ps.resolve(p)
}

func (ps *places) resolve(p *ta.Place) *targets {
	shape := binary.AppendVarint(nil, int64(p.Base))
	shape = binary.AppendVarint(shape, int64(truth(p.Indirect))*int64(p.Via+1))
	for _, ix := range p.Index {
		shape = binary.AppendVarint(shape, int64(ix.High)-int64(ix.Low))
		shape = binary.AppendVarint(shape, int64(ix.Stride))
	}
	if t := ps.known[string(shape)]; t != nil {
		return t
	}
	all := []int{p.Base}
	if p.Indirect {
		all = nil
		seen := map[*targets]bool{}
		for _, arg := range ps.arguments[p.Via] {
			if t := ps.resolve(arg); !seen[t] {
				seen[t] = true
				for _, at := range t.all {
					all = append(all, at+p.Base)
				}
			}
		}
	}
	for _, ix := range p.Index {
		starts := sortedSet(all)
		all = nil
		for _, at := range starts {
			for k := range int(ix.High) - int(ix.Low) + 1 {
				all = append(all, at+k*ix.Stride)
			}
		}
	}
	t := &targets{sortedSet(all)}
	ps.known[string(shape)] = t
	return t
}

func sortedSet(s []int) []int {
	slices.Sort(s)
	return slices.Compact(s)
}

// run returns p widened to the n cells that begin there.
func run(p *ta.Place, n int32) *ta.Place {
	wide := *p
	wide.Index = append(slices.Clip(p.Index), ta.Index{High: n - 1, Stride: 1})
	return &wide
}

// walker visits each node of expressions, and once each function that they call.
type walker struct {
	visit     func(*ta.Expr)
	functions []*ta.Func
	entered   map[*ta.Func]bool
}

func (w *walker) network(net *ta.Network) {
	for _, p := range net.Processes {
		for i := range p.Locations {
			w.expr(p.Locations[i].Invariant)
		}
		for i := range p.Edges {
			e := &p.Edges[i]
			w.expr(e.Guard)
			w.place(e.Channel)
			w.expr(e.Update...)
		}
	}
}

func (w *walker) expr(es ...*ta.Expr) {
	for _, e := range es {
		if e == nil {
			continue
		}
		w.visit(e)
		w.place(e.Place)
		w.place(e.Other)
		w.expr(e.Args...)
		if e.Op == ta.Call && !w.entered[e.Func] {
			if w.entered == nil {
				w.entered = map[*ta.Func]bool{}
			}
			w.entered[e.Func] = true
			w.functions = append(w.functions, e.Func)
			w.block(e.Func.Body)
		}
	}
}

func (w *walker) place(p *ta.Place) {
	if p != nil {
		for _, ix := range p.Index {
			w.expr(ix.Expr)
		}
	}
}

func (w *walker) block(body []*ta.Stmt) {
	for _, s := range body {
		w.expr(s.Expr)
		w.block(s.Body)
		w.block(s.Else)
	}
}

// mentions reports whether e, or a function that it calls, has one of the operators.
func mentions(e *ta.Expr, ops ...ta.Op) (found bool) {
	w := walker{visit: func(e *ta.Expr) { found = found || slices.Contains(ops, e.Op) }}
	w.expr(e)
	return found
}

// timed reports whether a condition depends on clocks.
func timed(e *ta.Expr) bool {
	switch e.Op {
	case ta.ClockCmp, ta.Deadlock:
		return true
	case ta.And, ta.Or, ta.Not:
		return slices.ContainsFunc(e.Args, timed)
	}
	return false
}
