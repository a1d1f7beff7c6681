// Package wander looks for a scan with some property by guided simulation. It
// proves nothing, but needs no encoding, and so finds witnesses that lie behind
// arithmetic or long counts.
//
// It keeps each state in which a variable has a value that it never had, and
// goes on from those, the newest most often (Lipovetzky and Geffner: Width and
// serialization of classical planning problems).
package wander

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/compile"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

const (
	maxPlaces     = 512     // states kept to go on from
	maxMoves      = 1 << 17 // in one run
	leastPatience = 64      // scans that are run one by one under the same inputs
	exactUpTo     = 1 << 12 // greater numbers are new only if their leading bits are
	scanCost      = 32      // of a scan that runs nothing
	staleScans    = 1 << 18
	plainGap      = 100 * time.Millisecond
	longestRun    = 20 * 365 * 24 * time.Hour
)

// Walk is a search for a witness of E<> or a counterexample to A[].
type Walk struct {
	// Scans counts the scans that were run one by one.
	Scans int64

	query   *ir.Query
	cycle   ir.Cycle
	assume  *ir.Expr
	support compile.Support
	delays  []time.Duration
	random  *rand.Rand

	start   *place
	places  []*place
	seen    map[fact]bool
	lastNew int64 // Scans when the last fact was seen first
	// cost is the sum of what the last scans of moves have cost, and moves their number.
	cost, moves int64
}

// move is a stretch of scans with the same inputs, after those of the move before.
type move struct {
	before *move
	depth  int        // the moves up to and with this one
	inputs []ir.Value // by index into the support's inputs
	scans  int64
	gap    time.Duration
}

type place struct {
	machine *sim.Machine
	*move
}

type fact struct {
	variable int
	value    ir.Value
}

// New prepares a walk from m, which has not scanned yet. assume may be nil.
func New(m *sim.Machine, q *ir.Query, cycle ir.Cycle, assume *ir.Expr, support compile.Support) *Walk {
	w := &Walk{query: q, cycle: cycle, assume: assume, support: support, random: rand.New(rand.NewPCG(1, 2)), seen: map[fact]bool{}}
	w.start = &place{m, &move{}}
	for _, v := range support.Inputs {
		w.start.inputs = append(w.start.inputs, v.Init)
		for !v.Type.Allows(w.start.inputs[len(w.start.inputs)-1]) {
			w.start.inputs[len(w.start.inputs)-1] = w.value(v.Type, 0)
		}
	}
	for _, c := range support.Constants {
		if d := time.Duration(c.Value); c.Type.Kind == ir.Duration && d > 0 && d < longestRun/64 {
			w.delays = append(w.delays, d)
		}
	}
	return w
}

// Stale reports whether the walk has long since stopped finding new states.
func (w *Walk) Stale() bool { return w.Scans >= 16*w.lastNew+staleScans }

// Advance runs scans that cost about effort, in the units of sim.Machine.Cost, or
// until the walk is stale. It returns a confirmed stimulus or nil.
func (w *Walk) Advance(ctx context.Context, effort int64) *ir.Stimulus {
	for first := w.Scans; !w.Stale() && ctx.Err() == nil; {
		// A scan is charged for what it runs, which in a chart is a small part of all.
		scans := leastPatience + effort/(scanCost+w.cost/max(w.moves, 1))
		if w.moves == 0 {
			scans = leastPatience
		}
		if w.Scans-first >= scans {
			break
		}
		from := w.start
		if n := len(w.places); n > 0 && w.random.IntN(16) > 0 {
			from = w.places[n-1-w.random.IntN(1+w.random.IntN(n)>>w.random.IntN(10))]
		}
		// Most strolls are short, and a few may take the whole of this turn.
		patience := max(leastPatience, scans>>bits.Len64(w.random.Uint64()%uint64(scans/leastPatience+1)))
		end := w.stroll(ctx, &place{from.machine.Clone(), from.move}, patience)
		if end == nil {
			continue
		}
		if moves, before := end.last(end.depth), w.Scans; w.confirms(ctx, moves, math.MaxInt64) {
			return w.stimulus(w.shrink(ctx, moves, w.Scans+8*(w.Scans-before)+shrinkScans))
		}
	}
	return nil
}

// stroll makes some moves from at, and returns the one that reaches the goal. When
// a move brings something new it repeats the last few, as a count of pulses needs,
// for as long as patience allows and they go on changing something.
func (w *Walk) stroll(ctx context.Context, at *place, patience int64) *move {
	changes := 1 << w.random.IntN(1+bits.Len(uint(len(w.support.Inputs))))
	for range 4 + w.random.IntN(12) {
		w.Scans++
		next := move{inputs: w.vary(at.inputs, changes)}
		if next.scans, next.gap = w.duration(); !w.allowed(next.inputs) {
			continue
		}
		if over, reached := w.make(ctx, at, next, patience); over {
			return reached
		}
		if !w.isNew(at.machine) {
			continue
		}
		w.keep(&place{at.machine.Clone(), at.move})
		pattern := at.last(1 + w.random.IntN(3))
		for stop, idle := w.Scans+patience, 0; w.Scans < stop && idle < 2 && at.depth < maxMoves; idle++ {
			before := w.digest(at.machine)
			for _, m := range pattern {
				if over, reached := w.make(ctx, at, m, patience); over {
					return reached
				}
			}
			if w.digest(at.machine) != before {
				idle = 0
			}
		}
		if w.isNew(at.machine) {
			w.keep(&place{at.machine.Clone(), at.move})
		}
	}
	return nil
}

// make adds a move to at, of which it runs no more than patience scans one by one.
// over is set if that reaches the goal, or leads nowhere.
func (w *Walk) make(ctx context.Context, at *place, m move, patience int64) (over bool, reached *move) {
	for i, v := range w.support.Inputs {
		at.machine.Set(v, m.inputs[i])
	}
	at.move = &move{before: at.move, depth: at.depth + 1, inputs: m.inputs, gap: m.gap}
	want, stop := ir.Truth(w.query.Kind == ir.Possibly), w.Scans+patience
	err := at.machine.Hold(ctx, m.scans, m.gap, []*ir.Expr{w.query.P}, func(n int64) bool {
		if at.scans, w.Scans = at.scans+n, w.Scans+1; at.machine.Eval(w.query.P) == want {
			reached = at.move
		}
		return reached == nil && w.Scans < stop
	})
	w.cost, w.moves = w.cost+at.machine.Cost(), w.moves+1
	if err != nil || at.machine.Now() > longestRun || at.depth > maxMoves {
		return true, nil
	}
	return reached != nil, reached
}

// digest sums up the numbers in memory.
func (w *Walk) digest(m *sim.Machine) (sum ir.Value) {
	for _, v := range w.support.Memory {
		if v.Type.Kind != ir.Boolean {
			sum = 31*sum + m.Get(v)
		}
	}
	return sum
}

func (w *Walk) keep(p *place) {
	if len(w.places) == maxPlaces {
		i := w.random.IntN(maxPlaces)
		w.places = slices.Delete(w.places, i, i+1)
	}
	w.places = append(w.places, p)
}

func (w *Walk) isNew(m *sim.Machine) (isNew bool) {
	for i, v := range w.support.Memory {
		f := fact{i, m.Get(v)}
		switch size := max(f.value, -f.value); {
		case v.Type.Kind == ir.Floating:
			f.value >>= 50
		case v.Type.Kind == ir.Duration || size > exactUpTo:
			f.value &= -1 << max(0, bits.Len64(uint64(size))-3)
		}
		if !w.seen[f] {
			w.seen[f], w.lastNew, isNew = true, w.Scans, true
		}
	}
	return isNew
}

func (w *Walk) allowed(inputs []ir.Value) bool {
	return w.assume == nil || ir.Eval(w.assume, func(v *ir.Var) ir.Value {
		if i := slices.Index(w.support.Inputs, v); i >= 0 {
			return inputs[i]
		}
		return v.Init
	}) != 0
}

func (w *Walk) vary(inputs []ir.Value, changes int) []ir.Value {
	inputs = slices.Clone(inputs)
	for range min(changes, len(inputs)) {
		i := w.random.IntN(len(inputs))
		t := w.support.Inputs[i].Type
		if v := w.value(t, inputs[i]); t.Allows(v) {
			inputs[i] = v
		}
	}
	return inputs
}

// value returns another value for an input: near a constant of the program, near
// the old one, or of a random size.
func (w *Walk) value(t *ir.Type, old ir.Value) ir.Value {
	switch {
	case t.Kind == ir.Boolean:
		return 1 - old
	case len(t.Enum) > 0:
		return t.Enum[w.random.IntN(len(t.Enum))].Value
	}
	near := ir.Literal(ir.LInt, ir.Value(w.random.Uint64())>>(64-min(t.Bits, 40)+w.random.IntN(min(t.Bits, 40))))
	switch n := len(w.support.Constants); w.random.IntN(5) {
	case 0:
		near = ir.Literal(t, old)
	case 1:
		near = ir.Literal(t, []ir.Value{t.Min, t.Max}[w.random.IntN(2)])
	case 2, 3:
		if n > 0 {
			near = w.support.Constants[w.random.IntN(n)]
		}
	}
	v, nudge := ir.As(t, near).Value, w.random.IntN(3)-1
	if t.Kind == ir.Floating {
		return t.FromFloat(v.Float() + float64(nudge)*math.Pow10(w.random.IntN(4)-2))
	}
	return t.Wrap(v + ir.Value(nudge))
}

// duration returns how long to hold the inputs: mostly a scan, or else about as
// long as one of the program's delays, or a random number of scans.
func (w *Walk) duration() (scans int64, gap time.Duration) {
	if gap = w.cycle.Max; w.cycle.Any() {
		gap = plainGap
	}
	switch choice := w.random.IntN(16); {
	case choice < 3 && len(w.delays) > 0:
		return int64(w.delays[w.random.IntN(len(w.delays))]/gap) + 3, gap
	case choice == 3:
		return 1 << w.random.IntN(24), gap
	}
	return 1, gap
}

// last returns up to n moves that end with m.
func (m *move) last(n int) (moves []move) {
	for ; m.before != nil && len(moves) < n; m = m.before {
		moves = append(moves, *m)
	}
	slices.Reverse(moves)
	return moves
}

func (w *Walk) stimulus(moves []move) *ir.Stimulus {
	s := &ir.Stimulus{}
	for i, m := range moves {
		run := ir.Run{Scans: m.scans, Gap: m.gap, Inputs: map[*ir.Var]ir.Value{}}
		for j, v := range w.support.Inputs {
			if i == 0 && m.inputs[j] != v.Init || i > 0 && m.inputs[j] != moves[i-1].inputs[j] {
				run.Inputs[v] = m.inputs[j]
			}
		}
		if i > 0 && len(run.Inputs) == 0 {
			s.Runs[len(s.Runs)-1].Scans += run.Scans
		} else {
			s.Runs = append(s.Runs, run)
		}
	}
	return s
}
