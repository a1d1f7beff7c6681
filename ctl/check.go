package ctl

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/internal/verify"
	"github.com/tempozone/tempozone/network"
)

// Result is the answer to a query on a network.
//
// A sup, inf or bounds query holds, with its values, unless no reachable state
// satisfies its predicate; then it fails.
type Result struct {
	Outcome
	// Ranges is the answer to a bounds query: for each item, its values in order.
	Ranges [][]Range `json:"ranges,omitempty"`
	// Trace shows the verdict, if one run can: the witness of E<> or E[], the
	// counterexample of A[], A<> or -->, the run to a model error, or the run to
	// the optimum of the first item of sup or inf. It comes within 1 of a strict
	// optimum, and goes some way towards an unbounded one.
	Trace *Trace `json:"trace,omitempty"`
}

// Range is an interval of values.
type Range struct {
	Low  Bound `json:"low"`
	High Bound `json:"high"`
}

// String gives "[2, 5)", say.
func (r Range) String() string {
	left, right := "[", "]"
	if r.Low.Strict {
		left = "("
	}
	if r.High.Strict || r.High.Value == Unbounded {
		right = ")"
	}
	return left + r.Low.Value.String() + ", " + r.High.Value.String() + right
}

// Check decides the formulas on n, and returns their results in the same order.
// Possibly and Always formulas share a search where that costs none of them much.
// Whatever goes wrong with one formula, the others are still decided. When ctx
// ends, those that are still open are Unknown.
func Check(ctx context.Context, n *network.Network, formulas []Formula, o Options) []Result {
	results := make([]Result, len(formulas))
	net, missing := modelOf(n)
	index := indexer(net)
	var queries []*ta.Query
	var bindings []*binding
	var open []*Result
	for i, f := range formulas {
		r, b := &results[i], &binding{net: net, index: index}
		r.Name, r.Query = cmp.Or(f.name, f.text), f.text
		if missing != nil {
			r.Verdict, r.Message = Error, missing.Error()
		} else if q, err := b.query(f); err != nil {
			r.Verdict, r.Message = Error, err.Error()
		} else {
			queries, bindings, open = append(queries, q), append(bindings, b), append(open, r)
		}
	}
	for i, a := range verify.Check(ctx, net, queries, o.engine()) {
		if err := bindings[i].failure.Load(); err != nil {
			open[i].Verdict, open[i].Message = Error, (*err).Error()
			continue
		}
		open[i].record(net, a)
		open[i].recordQuery(queries[i], a)
	}
	return results
}

// Explore visits every reachable state of n, and counts the discrete ones in
// Stats. The verdict is Holds if it could finish without a model error.
func Explore(ctx context.Context, n *network.Network, o Options) (r Result) {
	r.Name = "explore"
	net, err := modelOf(n)
	if err != nil {
		r.Verdict, r.Message = Error, err.Error()
		return r
	}
	a := verify.Explore(ctx, net, o.engine())
	r.record(net, a)
	r.Stats.DiscreteStates = a.Stats.Discrete
	return r
}

func (r *Result) record(net *ta.Network, a verify.Answer) {
	r.Verdict, r.Stats = verdictOf(a), statsOf(a.Stats, a.Elapsed)
	if a.Err != nil {
		r.Message = a.Err.Error()
	}
	if a.Witness != nil {
		r.Trace = newTrace(net, a.Witness)
	}
}

func (r *Result) recordQuery(q *ta.Query, a verify.Answer) {
	for _, w := range q.Warnings {
		r.Warnings = append(r.Warnings, w.Error())
	}
	r.Warnings = append(r.Warnings, a.Warnings...)
	if r.Verdict == Fails && len(q.Items) > 0 {
		r.Message = "no reachable state satisfies the predicate"
	}
	if r.Verdict != Holds {
		return
	}
	for i, optimum := range a.Optima {
		b := boundOf(optimum, q.Kind == ta.Inf)
		if i == 0 {
			r.Bound = &b
		}
		if len(a.Optima) > 1 {
			r.Bounds = append(r.Bounds, b)
		}
	}
	for _, spans := range a.Spans {
		ranges := make([]Range, len(spans))
		for i, s := range spans {
			ranges[i] = Range{boundOf(s.Low, true), boundOf(s.High, false)}
		}
		r.Ranges = append(r.Ranges, ranges)
	}
}

func verdictOf(a verify.Answer) Verdict {
	switch {
	case errors.As(a.Err, new(*ts.Fault)):
		return Error
	case errors.As(a.Err, new(*verify.UnsupportedError)):
		return Unsupported
	case a.Err != nil:
		return Unknown
	case a.Holds:
		return Holds
	default:
		return Fails
	}
}

func boundOf(b dbm.Bound, negated bool) Bound {
	switch {
	case b == dbm.Infinity:
		return Bound{Value: Unbounded}
	case negated:
		return Bound{Value(-b.Constant()), b.Strict()}
	default:
		return Bound{Value(b.Constant()), b.Strict()}
	}
}

func statsOf(s reach.Stats, elapsed time.Duration) Stats {
	return Stats{Explored: s.Explored, Stored: s.Stored, Bytes: s.Bytes, Seconds: elapsed.Seconds()}
}
