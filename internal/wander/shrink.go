package wander

import (
	"context"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// shrinkScans is the least effort that is spent on making a witness plain.
const shrinkScans = 1 << 15

// confirms reports whether moves is a witness, whatever Free statements give. It
// gives up once w.Scans passes limit.
func (w *Walk) confirms(ctx context.Context, moves []move, limit int64) bool {
	if len(moves) == 0 {
		return false
	}
	m := w.start.machine.Clone()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var first *ir.Stmt // of each scan
	m.Observe = func(s *ir.Stmt) {
		if first == nil || s == first {
			if first, w.Scans = s, w.Scans+1; w.Scans > limit {
				stop()
			}
		}
	}
	w.Scans += int64(len(moves))
	return m.Confirm(ctx, w.query, w.stimulus(moves)) == nil
}

// shrink drops moves, then changes of inputs, then scans, while the rest is still
// a witness and w.Scans is below limit.
func (w *Walk) shrink(ctx context.Context, moves []move, limit int64) []move {
	try := func(other []move) bool {
		ok := w.Scans < limit && w.confirms(ctx, other, limit)
		if ok {
			moves = other
		}
		return ok
	}
	for size := (len(moves) + 1) / 2; size > 0; size /= 2 {
		for i := len(moves) - size; i >= 0 && w.Scans < limit; i = min(i, len(moves)) - size {
			try(slices.Concat(moves[:i], moves[i+size:]))
		}
	}
	for i := range moves {
		for j := range w.support.Inputs {
			if w.Scans < limit {
				w.steady(moves, i, j, try)
			}
		}
	}
	for i := range moves {
		for cut := moves[i].scans - 1; cut > 0 && w.Scans < limit; cut = min((cut+1)/2, cut-1, moves[i].scans-1) {
			other := slices.Clone(moves)
			other[i].scans -= cut
			try(other)
		}
	}
	return moves
}

// steady tries to do without the change that move i makes to input j.
func (w *Walk) steady(moves []move, i, j int, try func([]move) bool) {
	old, changed := w.start.inputs[j], moves[i].inputs[j]
	if i > 0 {
		old = moves[i-1].inputs[j]
	}
	if old == changed {
		return
	}
	other := slices.Clone(moves)
	for ; i < len(other) && other[i].inputs[j] == changed; i++ {
		other[i].inputs = slices.Clone(other[i].inputs)
		if other[i].inputs[j] = old; !w.allowed(other[i].inputs) {
			return
		}
	}
	try(other)
}
