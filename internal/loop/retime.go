package loop

import (
	"context"
	"math/big"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/verify"
)

// run is a witness with its times.
type run struct {
	*verify.Witness
	// times has the time of each state.
	times []time.Duration
	// lastIdle has, for each step at which a PLC falls asleep, the time of the last
	// scan in that sleep.
	lastIdle map[int]time.Duration
}

// duration returns a time in ticks, to the nanosecond below.
func (s *system) duration(t *big.Rat) time.Duration {
	n := new(big.Int).Mul(t.Num(), big.NewInt(int64(s.tick)))
	return time.Duration(n.Div(n, t.Denom()).Int64())
}

// timed returns a witness of the exact network as a run.
func (s *system) timed(w *verify.Witness) *run {
	return &run{Witness: w, times: mapped(w.States, func(state concrete.State) time.Duration { return s.duration(state.Now) })}
}

// roleOf returns the PLC that makes a move, with its role, or nil.
func (c *closed) roleOf(move concrete.Move) (*process, role) {
	if len(move) == 0 || move[0].Process < len(c.plant.Processes) {
		return nil, role{}
	}
	p := c.processes[move[0].Process-len(c.plant.Processes)]
	return p, p.roles[move[0].Edge]
}

// retimer collects what the times of a witness's steps must meet, if the same edges
// are to be taken. Moment i is when the witness enters its i-th state.
type retimer struct {
	*closed
	schedule
	m *concrete.Machine
	w *verify.Witness
	// zero has, for each clock, when it was 0: so long before a moment.
	zero []origin
	now  int
}

type origin struct {
	moment int
	before time.Duration
}

// retime returns the moves of a witness of the sleepy network at times at which
// every PLC keeps to its cycle, or nil if it finds none.
func (c *closed) retime(ctx context.Context, w *verify.Witness) *run {
	r := &retimer{closed: c, m: concrete.New(c.net), w: w, zero: make([]origin, len(c.net.Clocks))}
	r.moments = len(w.States)
	for i := range w.Steps {
		if r.step(i); ctx.Err() != nil {
			return nil
		}
	}
	claim := c.claim(w)
	r.finish(claim)
	sleeps := map[int]int{}
	for _, p := range c.processes {
		r.keepCycle(p, sleeps)
	}
	times := r.solve(ctx, c.tick)
	if times == nil {
		return nil
	}
	retimed := w.Run
	retimed.Steps = slices.Clone(w.Steps)
	for i := range retimed.Steps {
		retimed.Steps[i].Delay = big.NewRat(int64(times[i+1]-times[i]), int64(c.tick))
	}
	play, err := r.m.Replay(retimed, claim)
	if err != nil {
		return nil
	}
	result := &run{&verify.Witness{Run: retimed, Play: play, Premise: w.Premise}, times[:len(w.States)], map[int]time.Duration{}}
	for step, moment := range sleeps {
		result.lastIdle[step] = times[moment]
	}
	return result
}

// claim returns what a witness with an open end shows.
func (c *closed) claim(w *verify.Witness) concrete.Claim {
	switch q := c.query; q.Kind {
	case ta.Always:
		return concrete.Claim{Goal: ta.Apply(ta.Not, q.P)}
	case ta.LeadsToWithin:
		return concrete.Claim{From: w.Premise, Premise: q.P, Stay: ta.Apply(ta.Not, q.Q), Within: big.NewRat(int64(q.Within), 1)}
	default:
		return concrete.Claim{Goal: q.P}
	}
}

func (r *retimer) step(i int) {
	before, after := r.w.States[i], r.w.States[i+1]
	r.now = i + 1
	r.atLeast(i+1, i, 0)
	if r.w.Steps[i].Delay.Sign() == 0 && r.frozen(before) {
		r.atLeast(i, i+1, 0)
	}
	waited := before
	waited.Clocks = mapped(before.Clocks, func(x *big.Rat) *big.Rat { return new(big.Rat).Add(x, r.w.Steps[i].Delay) })
	waited.Clocks[0] = before.Clocks[0]
	r.keepInvariants(waited)
	for _, id := range r.w.Steps[i].Move {
		r.keep(r.net.Processes[id.Process].Edges[id.Edge].Guard, waited)
	}
	r.zero[0] = origin{moment: r.now}
	old := slices.Clone(r.zero)
	for x := 1; x < len(old); x++ {
		from := r.w.Origin(i, x)
		r.zero[x] = origin{old[from].moment, old[from].before + r.duration(new(big.Rat).Sub(after.Clocks[x], waited.Clocks[from]))}
	}
	r.keepInvariants(after)
	if i+1 == r.w.Premise {
		r.keep(r.query.P, after)
	}
}

// frozen reports whether urgency keeps time from passing in s.
func (r *retimer) frozen(s concrete.State) bool {
	s.Clocks = slices.Repeat([]*big.Rat{new(big.Rat)}, len(s.Clocks))
	_, err := r.m.Wait(s, big.NewRat(1, 2))
	return err != nil
}

func (r *retimer) keepInvariants(s concrete.State) {
	for p, l := range s.Locations {
		r.keep(r.net.Processes[p].Locations[l].Invariant, s)
	}
}

// keep asks that a condition stay as true or false as it is in s.
func (r *retimer) keep(e *ta.Expr, s concrete.State) {
	if !timesMatter(e) {
		return
	}
	if e.Op == ta.ClockCmp {
		r.keepComparison(e, s)
		return
	}
	decisive := slices.IndexFunc(e.Args, func(a *ta.Expr) bool {
		holds, _ := r.m.Holds(s, a)
		return e.Op != ta.Not && holds == (e.Op == ta.Or)
	})
	for i, a := range e.Args {
		if decisive < 0 || i == decisive {
			r.keep(a, s)
		}
	}
}

func timesMatter(e *ta.Expr) bool {
	return e != nil && (e.Op == ta.ClockCmp || slices.ContainsFunc(e.Args, timesMatter))
}

func (r *retimer) clock(p *ta.Place, s concrete.State) int {
	if p == nil {
		return 0
	}
	x, _ := r.m.Value(s, &ta.Expr{Op: ta.Address, Place: p})
	return int(x)
}

func (r *retimer) keepComparison(e *ta.Expr, s concrete.State) {
	x, y := r.clock(e.Place, s), r.clock(e.Other, s)
	bound, _ := r.m.Value(s, e.Args[0])
	sign := new(big.Rat).Sub(s.Clocks[x], s.Clocks[y]).Cmp(big.NewRat(int64(bound), 1))
	rel := []ta.Op{ta.Lt, ta.Eq, ta.Gt}[sign+1]
	switch {
	case (e.Rel == ta.Le || e.Rel == ta.Gt) && sign <= 0:
		rel = ta.Le
	case (e.Rel == ta.Ge || e.Rel == ta.Lt) && sign >= 0:
		rel = ta.Ge
	}
	r.compare(x, y, rel, time.Duration(bound)*r.tick)
}

// compare asks for "x - y rel bound" of two clocks, now.
func (r *retimer) compare(x, y int, rel ta.Op, bound time.Duration) {
	r.zero[0] = origin{moment: r.now}
	a, b := r.zero[x], r.zero[y]
	bound -= a.before - b.before
	if rel != ta.Lt && rel != ta.Le {
		r.bounds = append(r.bounds, lowerBound{b.moment, a.moment, bound, rel == ta.Gt})
	}
	if rel != ta.Gt && rel != ta.Ge {
		r.bounds = append(r.bounds, lowerBound{a.moment, b.moment, -bound, rel == ta.Lt})
	}
}

// finish asks that the last state show what it did.
func (r *retimer) finish(claim concrete.Claim) {
	last := r.w.States[r.now]
	r.keep(claim.Goal, last)
	if claim.Within != nil {
		r.bounds = append(r.bounds, lowerBound{r.now, claim.From, r.duration(claim.Within), true})
	}
	for _, item := range r.query.Items {
		if x := r.clock(item.Clock, last); x > 0 {
			r.compare(x, 0, ta.Eq, r.duration(last.Clocks[x]))
		}
	}
}

// keepCycle asks that the scans of a PLC, and the idle ones in each of its sleeps, be
// gaps of its cycle apart. The next scan after the witness counts too. It adds to
// sleeps the moment of the last idle scan of each.
func (r *retimer) keepCycle(p *process, sleeps map[int]int) {
	if p.Cycle.Any() {
		return
	}
	previous := -1 // the moment of the last scan so far
	sleeping := false
	scan := func(moment int) {
		if previous >= 0 {
			r.atLeast(moment, previous, p.Cycle.Min)
			r.atLeast(previous, moment, -p.Cycle.Max)
		}
		previous = moment
	}
	for i, step := range r.w.Steps {
		switch mover, role := r.roleOf(step.Move); {
		case mover != p:
		case role.sleeps:
			scan(i + 1)
			previous, sleeping = r.afterGaps(i+1, p.Cycle), true
			sleeps[i] = previous
		case role.wakes:
			r.atLeast(i+1, previous, 0)
			sleeping = false
		case role.begins:
			scan(i + 1)
			sleeping = false
		}
	}
	if sleeping {
		r.atLeast(r.now, previous, 0)
	}
	if previous >= 0 {
		r.atLeast(previous, r.now, -p.Cycle.Max)
	}
}
