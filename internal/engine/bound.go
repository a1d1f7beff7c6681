package engine

import (
	"math"
	"slices"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
)

// bounder answers a sup or inf query with E<> queries. It measures values by how
// far they are from the worst of their type, so that more is better for both.
type bounder struct {
	*job
	query          *ir.Query
	worst, sign    ir.Value
	reaches, beats ir.Op
	best           uint64 // the best that is known to be reached or beaten
	stimulus       *ir.Stimulus
	constants      []*ir.Expr // that the query depends on
}

func (j *job) bound(q *ir.Query) Result {
	least, greatest := q.Q.Type.Extent()
	b := &bounder{job: j, query: q, worst: least, sign: 1, reaches: ir.Ge, beats: ir.Gt}
	if q.Kind == ir.Inf {
		b.worst, b.sign, b.reaches, b.beats = greatest, -1, ir.Le, ir.Lt
	}
	r := Result{Outcome: ctl.Outcome{Verdict: ctl.Holds}}
	occurs, err := b.probe(b.reaches, 0)
	if err == nil && !occurs {
		r.Warnings = []string{"there is no value, because the condition can never occur"}
		return r
	}
	if err == nil {
		r.Bound, err = b.close(uint64(greatest - least))
	}
	switch {
	case err != nil:
		return j.undecided(err)
	case !q.Q.Type.Signed && r.Value < 0 || r.Value == ctl.Unbounded:
		return Result{Outcome: ctl.Outcome{Verdict: ctl.Unsupported, Message: "the bound is too large to report"}}
	}
	r.Stimulus = b.stimulus
	return r
}

func (b *bounder) value(distance uint64) ir.Value { return b.worst + b.sign*ir.Value(distance) }

// close finds the bound, which is at most limit. That is most often a constant of
// the program or next to one, so it bisects those first. Then it takes steps that
// double while they succeed, and halve after that.
func (b *bounder) close(limit uint64) (*ctl.Bound, error) {
	likely := b.likely(limit)
	for step := uint64(1); b.best < limit; {
		likely = slices.DeleteFunc(likely, func(d uint64) bool { return d <= b.best || d > limit })
		try := b.best + min(step, (limit-b.best-1)/2+1)
		if len(likely) > 0 {
			try = likely[(len(likely)-1)/2]
		} else {
			step = 2 * min(step, math.MaxUint64/2)
		}
		reached, err := b.probe(b.reaches, try)
		if err != nil {
			return nil, err
		}
		if !reached {
			limit = try - 1
		}
	}
	bound := &ctl.Bound{Value: ctl.Value(b.value(b.best))}
	if b.query.Q.Type.Kind != ir.Duration || b.Cycle.Fixed() {
		return bound, nil
	}
	// In dense time a value may lie between two nanoseconds.
	approached, err := b.probe(b.beats, b.best)
	if approached {
		bound.Value, bound.Strict = bound.Value+ctl.Value(b.sign), true
	}
	return bound, err
}

func (b *bounder) likely(limit uint64) []uint64 {
	likely := []uint64{limit}
	for _, c := range b.constants {
		if d := uint64((c.Value - b.worst) * b.sign); c.Type.Kind == b.query.Q.Type.Kind {
			likely = append(likely, d-1, d, d+1)
		}
	}
	slices.Sort(likely)
	return slices.Compact(likely)
}

// probe reports whether the query's value can stand in relation op to a value.
func (b *bounder) probe(op ir.Op, distance uint64) (bool, error) {
	q := b.query
	test := &ir.Query{Kind: ir.Possibly, P: ir.All(q.P, ir.Apply(op, q.Q, ir.Literal(q.Q.Type, b.value(distance))))}
	m, err := b.compile([]*ir.Query{test}, b.Cycle)
	if err != nil {
		return false, err
	}
	if b.constants == nil {
		b.constants = m.Support(0).Constants
	}
	w, err := b.witness(m, 0, test)
	if err != nil || !w.found || op == b.beats {
		return w.found, err
	}
	b.best = distance
	if w.stimulus != nil {
		if end := b.machine().Clone(); end.Confirm(b.ctx, q, w.stimulus) == nil {
			b.best, b.stimulus = max(distance, uint64((end.Eval(q.Q)-b.worst)*b.sign)), w.stimulus
		}
	}
	return true, nil
}
