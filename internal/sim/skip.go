package sim

import (
	"context"
	"math"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// periods are the lengths of the repeating patterns of scans that Hold looks for.
var periods = [...]int64{1, 1, 2, 1, 12}

// Hold runs n scans with the present inputs, each gap after the one before. It
// skips over scans in which the program only repeats itself while times and
// counts grow evenly, and ends in exactly the state that n calls of Step give.
//
// After each scan that it runs, and after each stretch that it skips, it calls
// visit, if not nil, with the number of those scans, and stops if that returns
// false. Throughout a skipped stretch each boolean in watch, and the doubt about
// it, is as at the visit before.
func (m *Machine) Hold(ctx context.Context, n int64, gap time.Duration, watch []*ir.Expr, visit func(scans int64) bool) error {
	h := holder{Machine: m, ctx: ctx, left: n, gap: gap, visit: visit}
	for _, e := range watch {
		h.watch = append(h.watch, m.expr(e))
	}
	for misses := 0; h.left > 0; {
		period := periods[misses%len(periods)]
		if h.left < 4*period || m.scans == 0 {
			h.step(1)
			continue
		}
		before := m.Clone()
		if h.step(period); h.left > 0 && h.skip(before, period) {
			misses = 0
			continue
		}
		// Where nothing repeats, look less and less often.
		misses++
		h.step(int64(min(misses/len(periods), 64)))
	}
	return h.err
}

type holder struct {
	*Machine
	ctx   context.Context
	left  int64
	gap   time.Duration
	watch []*expr
	visit func(int64) bool
	err   error
}

func (h *holder) step(n int64) {
	for ; n > 0 && h.left > 0; n-- {
		if h.err = context.Cause(h.ctx); h.err == nil {
			h.err = h.Step(h.gap)
		}
		h.passed(1)
	}
}

func (h *holder) passed(scans int64) {
	h.left -= scans
	if h.err != nil || h.visit != nil && !h.visit(scans) {
		h.left = 0
	}
}

// skip repeats the period scans that led here from before, as often as they are
// sure to take the same path and to add the same to each value.
func (h *holder) skip(before *Machine, period int64) bool {
	if h.gap <= 0 || int64(h.gap) > math.MaxInt64/2/period {
		return false
	}
	stride := time.Duration(period) * h.gap
	r := newRamp(before, h.Machine, period, stride)
	r.limit(h.left / period)
	r.limit(int64((math.MaxInt64 - h.now) / stride))
	if r.horizon == 0 {
		return false
	}
	var first []verdict
	plain := before.Clone()
	plain.Observe = nil
	for k := range period {
		if r.scan(h.gap); r.horizon == 0 || plain.Step(h.gap) != nil {
			return false
		}
		for i, e := range h.watch {
			r.eval(e)
			if v := plain.judge(e); k == 0 {
				first = append(first, v)
			} else if v != first[i] && e.Type.Kind == ir.Boolean {
				return false
			}
		}
	}
	if r.horizon == 0 || !r.repeats(before, h.Machine) {
		return false
	}
	for i, v := range r.values {
		h.values[i] += ir.Value(r.horizon * v.slope)
	}
	for i, s := range r.starts {
		h.timers[i].start += time.Duration(r.horizon * s.slope)
	}
	h.now += time.Duration(r.horizon) * stride
	h.scans += r.horizon * period
	h.passed(r.horizon * period)
	return true
}

// verdict is a value with the Free statement that it may depend on.
type verdict struct {
	value ir.Value
	doubt *ir.Stmt
}

func (m *Machine) judge(e *expr) verdict {
	value, doubt := m.eval(e)
	return verdict{value, doubt}
}
