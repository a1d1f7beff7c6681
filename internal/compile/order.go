package compile

import (
	"math"

	"github.com/tempozone/tempozone/internal/ir"
)

// A rank is the place of a value in the order of its type. Neighbouring values
// have neighbouring ranks, the two zeros of a real have one, and not-a-number
// ranks just below minus infinity.
type rank int64

const (
	infinity32 rank = 0x7f80_0000
	infinity64 rank = 0x7ff0_0000_0000_0000
)

// infinity returns the rank of plus infinity in a Floating type.
func infinity(t *ir.Type) rank {
	if t.Bits == 32 {
		return infinity32
	}
	return infinity64
}

func rankOf(t *ir.Type, v ir.Value) rank {
	if t.Kind != ir.Floating {
		if !t.Signed && t.Bits == 64 {
			v ^= math.MinInt64
		}
		return rank(v)
	}
	f := v.Float()
	r := rank(math.Float64bits(math.Abs(f)))
	if t.Bits == 32 {
		r = rank(math.Float32bits(float32(math.Abs(f))))
	}
	switch {
	case math.IsNaN(f):
		return -infinity(t) - 1
	case f < 0:
		return -r
	}
	return r
}

func valueAt(t *ir.Type, r rank) ir.Value {
	if t.Kind != ir.Floating {
		return ir.Value(rankOf(t, ir.Value(r))) // its own inverse
	}
	f := math.Float64frombits(uint64(max(r, -r)))
	if t.Bits == 32 {
		f = float64(math.Float32frombits(uint32(max(r, -r))))
	}
	return t.FromFloat(math.Copysign(f, float64(r)))
}

// extent returns the least and the greatest rank of a type.
func extent(t *ir.Type) (lo, hi rank) {
	if t.Kind == ir.Floating {
		return -infinity(t) - 1, infinity(t)
	}
	least, greatest := t.Extent()
	return rankOf(t, least), rankOf(t, greatest)
}

// boundary returns the least rank above lo at which test differs from what it
// is at lo. test changes once from lo to hi.
func boundary(lo, hi rank, test func(rank) bool) rank {
	for first := test(lo); lo+1 < hi; {
		if mid := lo + rank(uint64(hi-lo)/2); test(mid) == first {
			lo = mid
		} else {
			hi = mid
		}
	}
	return hi
}
