package ldmicro

import (
	"math"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// maxDelay keeps the preset of an ir timer far from overflow.
const maxDelay = 1000 * time.Hour

// timerKinds gives the ir timer that an element can be made of.
var timerKinds = map[string]ir.TimerKind{"TON": ir.TON, "TCY": ir.TON, "TOF": ir.TOF, "THI": ir.TP, "TLO": ir.TP}

func isTimer(e *element) bool {
	_, ok := timerKinds[e.op]
	return ok || e.op == "RTO" || e.op == "RTL" || e.op == "TIME2COUNT"
}

func (l *ladder) wholeCycles(e *element) ir.Value {
	delay := l.number(e, e.args[1])
	if delay < 0 { // or has wrapped
		e.fail("a delay is from 0 to %d µs, not %s", math.MaxInt32, e.args[1])
	}
	return delay / ir.Value(l.cycle.Microseconds())
}

// scans returns the count at which a timer with a constant delay runs out.
func (l *ladder) scans(e *element) ir.Value {
	old := e.op == "TON" || e.op == "TOF" || e.op == "RTO" // release 2.2 has these
	switch {
	case l.cycle == 0:
		return 1
	case old && (l.release2 || l.format01 && len(e.args) < 3):
		return l.wholeCycles(e) - 1
	}
	return l.wholeCycles(e) + ir.Value(e.whole(2))
}

// limit returns the count at which e runs out.
func (l *ladder) limit(e *element) *ir.Expr {
	if !isNumber(e.args[1]) {
		return l.operand(e, e.args[1])
	}
	n := l.scans(e)
	if l.cycle == 0 {
		l.Warn("the file has no cycle time, so %s runs for one scan", e.args[0])
	} else if n < 1 {
		l.Warn("the delay of %s is too short for the cycle time, so LDmicro would not compile the program", e.args[0])
	}
	return constant(n)
}

// declareTimer makes n an ir timer, which a checker need not count through, if
// one element runs it once in every scan and nothing else needs its count.
func (l *ladder) declareTimer(n *name) bool {
	i := slices.IndexFunc(n.users, isTimer)
	if i < 0 {
		return false
	}
	e := n.users[i]
	kind, ok := timerKinds[e.op]
	if !ok || e.irregular || l.cycle == 0 || !isNumber(e.args[1]) {
		return false
	}
	if scans := l.scans(e); scans < 1 || bytesFor(scans) > n.bytes || scans > ir.Value(maxDelay/l.cycle) {
		return false
	}
	for _, other := range n.users {
		clears := other.op == "RES" || other.op == "MOVE" && other.args[1] == "0"
		if other != e && (!clears || kind != ir.TON) {
			return false
		}
	}
	n.timer = l.Program.NewTimer(n.text, kind)
	n.timer.Tick = l.cycle
	n.timer.Pos, n.timer.Q.Pos, n.timer.ET.Pos = e.pos, e.pos, e.pos
	n.preset = ir.Literal(ir.Time, l.scans(e)*ir.Value(l.cycle))
	return true
}

// timed returns the first operand of e if it is an ir timer, or nil.
func (l *ladder) timed(e *element) *name {
	if n := l.names[e.args[0]]; n != nil && n.timer != nil {
		return n
	}
	return nil
}

// runTimer calls the ir timer of n, and returns its Q.
func (l *ladder) runTimer(n *name, in *ir.Expr) *ir.Expr {
	l.CallIf(ir.True, n.timer, in, n.preset)
	return l.Read(n.timer.Q)
}

// clear sets the first operand of e to 0.
func (l *ladder) clear(cond *ir.Expr, e *element) {
	if n := l.timed(e); n != nil {
		l.CallIf(cond, n.timer, ir.False, n.preset)
		return
	}
	l.store(cond, e.args[0], constant(0))
}

// count adds 1 to the count of e if cond is true and it is short of its limit.
// It returns whether it was short.
func (l *ladder) count(cond *ir.Expr, e *element) *ir.Expr {
	t := l.operand(e, e.args[0])
	short := compare(ir.Lt, t, l.limit(e))
	l.store(emit.And(cond, short), e.args[0], emit.With(ir.Add, t, 1))
	return short
}

func (l *ladder) onDelay(e *element, p *ir.Expr) *ir.Expr {
	if n := l.timed(e); n != nil {
		return l.runTimer(n, p)
	}
	short := l.count(p, e)
	l.clear(emit.Not(p), e)
	return emit.And(p, emit.Not(short))
}

func (l *ladder) offDelay(e *element, p *ir.Expr) *ir.Expr {
	if n := l.timed(e); n != nil {
		return l.runTimer(n, p)
	}
	short := l.count(emit.Not(p), e)
	l.clear(p, e)
	return emit.Or(p, short)
}

func (l *ladder) highPulse(e *element, p *ir.Expr) *ir.Expr {
	if n := l.timed(e); n != nil {
		return l.runTimer(n, p)
	}
	m := l.memory(e, "started")
	started := emit.Or(p, l.Read(m))
	short := l.count(started, e)
	rearmed := emit.And(started, emit.And(emit.Not(short), emit.Not(p)))
	l.clear(rearmed, e)
	l.Set(m, emit.And(started, emit.Not(rearmed)))
	return emit.And(started, short)
}

// lowPulse is highPulse upside down, but gives no power before it first has some.
func (l *ladder) lowPulse(e *element, p *ir.Expr) *ir.Expr {
	live := l.everPowered(e, p)
	return emit.And(live, emit.Not(l.highPulse(e, emit.And(live, emit.Not(p)))))
}

func (l *ladder) cyclic(e *element, p *ir.Expr) *ir.Expr {
	m, over := l.memory(e, "phase"), l.onDelay(e, p)
	l.toggleIf(over, m)
	l.clear(over, e)
	return emit.And(p, l.Read(m))
}

func (l *ladder) retentive(e *element, p *ir.Expr) *ir.Expr {
	if e.op == "RTL" {
		p = emit.Not(p)
	}
	return emit.Not(l.count(p, e))
}

func (l *ladder) timeToCount(e *element, p *ir.Expr) { l.store(p, e.args[0], l.limit(e)) }
