package sim

import (
	"math"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// line is the value at + j*slope, in the j-th repetition of some scans.
type line struct {
	at    ir.Value
	slope int64
}

// reach bounds the values on a line, so that sums and differences cannot overflow.
const reach = 1 << 61

// ramp runs scans on lines. Whenever it branches, compares or could wrap, it
// lowers horizon so that what it does holds for every j from 0 to horizon.
type ramp struct {
	*code
	values, starts []line
	held           []ir.Value
	free           map[*ir.Var]ir.Value
	timers         []timer
	now, scans     line
	horizon        int64
}

// newRamp guesses that what led from before to after adds the same again and again.
func newRamp(before, after *Machine, period int64, stride time.Duration) *ramp {
	r := &ramp{
		code: before.code, held: before.held, free: before.Free, timers: slices.Clone(before.timers), horizon: math.MaxInt64,
		now: line{ir.Value(before.now), int64(stride)}, scans: line{ir.Value(before.scans), period},
	}
	r.values = make([]line, len(before.values))
	for i, v := range before.values {
		if r.values[i] = (line{v, int64(after.values[i] - v)}); r.values[i].slope != 0 {
			r.within(r.program.Vars[i].Type, r.values[i])
		}
	}
	for i, t := range before.timers {
		r.starts = append(r.starts, r.within(ir.Time, line{ir.Value(t.start), int64(after.timers[i].start - t.start)}))
	}
	return r
}

// repeats reports whether the guess was right.
func (r *ramp) repeats(before, after *Machine) bool {
	for i, v := range r.values {
		if v != (line{after.values[i], int64(after.values[i] - before.values[i])}) || before.doubt[i] != after.doubt[i] {
			return false
		}
	}
	for i, t := range after.timers {
		old := before.timers[i]
		if r.starts[i] != (line{ir.Value(t.start), int64(t.start - old.start)}) || t.phase != old.phase || t.in != old.in || t.doubt != old.doubt {
			return false
		}
	}
	return true
}

func (r *ramp) limit(horizon int64) { r.horizon = max(0, min(r.horizon, horizon)) }

// within keeps l from wrapping in the type t.
func (r *ramp) within(t *ir.Type, l line) line {
	if l.slope == 0 {
		return l
	}
	least, greatest := t.Extent()
	if t.Bits == 64 {
		least, greatest = max(least, -reach), reach
	}
	switch {
	case t.Kind == ir.Boolean, t.Kind == ir.Floating, l.at < least, l.at > greatest, l.slope > reach, l.slope < -reach:
		r.limit(0)
	case l.slope > 0:
		r.limit(int64(greatest-l.at) / l.slope)
	default:
		r.limit(int64(least-l.at) / l.slope)
	}
	return l
}

// keepOrder keeps a below, equal to or above b.
func (r *ramp) keepOrder(a, b line) {
	// A constant far beyond reach is on the same side as one just beyond it.
	clamp := func(v ir.Value) int64 { return int64(max(-reach-1, min(v, reach+1))) }
	distance, closing := clamp(a.at)-clamp(b.at), b.slope-a.slope
	switch {
	case closing == 0:
	case distance == 0:
		r.limit(0)
	case distance > 0 && closing > 0:
		r.limit((distance - 1) / closing)
	case distance < 0 && closing < 0:
		r.limit((distance + 1) / closing)
	}
}

func (r *ramp) scan(gap time.Duration) {
	r.now.at += ir.Value(gap)
	r.scans.at++
	for _, i := range r.inputs {
		r.values[i] = line{at: r.held[i]}
	}
	for _, i := range r.temps {
		r.values[i] = line{at: r.initial[i]}
	}
	r.run(r.body)
}

func (r *ramp) run(body []stmt) {
	for i := 0; i < len(body) && r.horizon > 0; i++ {
		switch s := &body[i]; s.Kind {
		case ir.Assign:
			r.values[s.slot] = r.eval(s.expr)
		case ir.If:
			if r.eval(s.expr).at != 0 {
				r.run(s.body)
			} else {
				r.run(s.orElse)
			}
		case ir.While: // it ends, as it did when these scans were run
			for r.horizon > 0 && r.eval(s.expr).at != 0 {
				r.run(s.body)
			}
		case ir.Call:
			r.call(s)
		case ir.Free:
			if value, given := r.free[s.Var]; given {
				r.values[s.slot] = line{at: value}
			}
		case ir.Group:
			r.run(s.body)
		}
	}
}

func (r *ramp) call(s *stmt) {
	t, start, now := &r.timers[s.slot], &r.starts[s.slot], r.now
	if tick := s.Timer.Tick; tick != 0 {
		now = line{r.scans.at * ir.Value(tick), r.scans.slope * int64(tick)}
	}
	in, preset, before := r.eval(s.expr), r.eval(s.preset), t.phase
	elapsed := line{now.at - start.at, now.slope - start.slope}
	if before == Running {
		r.keepOrder(r.within(ir.Time, elapsed), line{})
		r.keepOrder(elapsed, preset)
	}
	q := t.advance(s.Timer.Kind, in.at != 0, elapsed.at > 0 && elapsed.at >= preset.at)
	switch {
	case t.phase == Idle:
		*start, r.values[s.et] = line{}, line{}
	case before == Idle:
		*start, r.values[s.et] = r.within(ir.Time, now), line{}
	case t.phase == Running:
		r.values[s.et] = elapsed
	case before == Running:
		*start, r.values[s.et] = line{}, preset
	}
	r.values[s.q] = line{at: ir.Truth(q)}
}

func (r *ramp) eval(e *expr) line {
	switch e.Op {
	case ir.Const:
		return line{at: e.Value}
	case ir.Ref:
		return r.values[e.slot]
	case ir.Cond:
		return r.eval(e.args[2-r.eval(e.args[0]).at])
	}
	var b line
	a := r.eval(e.args[0])
	if len(e.args) > 1 {
		b = r.eval(e.args[1])
	}
	result := line{at: ir.Operate(e.Expr, a.at, b.at)}
	if a.slope != 0 || b.slope != 0 {
		result.slope = r.slope(e, a, b)
	}
	return r.within(e.Type, result)
}

// slope returns the slope of e, of whose operands one at least has a slope. A
// result that wraps at j = 0 stays on a line until it wraps again.
func (r *ramp) slope(e *expr, a, b line) int64 {
	const small = 1 << 30
	signed := e.Args[0].Type.Signed
	switch op := e.Op; {
	case op >= ir.Eq && op <= ir.Ge && (signed || a.at >= 0 && b.at >= 0), op == ir.Convert && e.Type.Kind == ir.Boolean:
		r.keepOrder(a, b)
		return 0
	case op == ir.Convert && e.Type.Kind != ir.Floating:
		return a.slope
	case op == ir.Neg:
		return -a.slope
	case op == ir.Add:
		return a.slope + b.slope
	case op == ir.Sub:
		return a.slope - b.slope
	case op == ir.Mul && (a.slope == 0 || b.slope == 0):
		if a.slope == 0 {
			a, b = b, a
		}
		if max(a.slope, -a.slope) < small && b.at > -small && b.at < small {
			return a.slope * int64(b.at)
		}
	case op == ir.Div && b.slope == 0 && b.at > 0 && a.at >= 0 && a.slope > 0:
		if a.slope%int64(b.at) == 0 {
			return a.slope / int64(b.at)
		}
		r.limit(int64(b.at-1-a.at%b.at) / a.slope)
		return 0
	}
	r.limit(0)
	return 0
}
