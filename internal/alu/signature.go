package alu

import (
	"slices"

	"github.com/tempozone/tempozone/internal/kernel"
)

// Signature says in which bounds a key differs from another, the pivot. Zones of
// one discrete state are alike, so those few bounds are what tells them apart.
// A has the bits of those that are above, and B of those that are below. So given
// one pivot, a key subsumes another only if it has all its bits of A, and no more of B.
type Signature kernel.Pair

// Signature returns that of k. Only the length of k counts.
func (f *Format) Signature(k, pivot Key) (s Signature) {
	s.A, s.B = kernel.Differences(k, pivot, f.width)
	return s
}

// LastAbove returns the index of the last signature whose key may subsume that of s, or -1.
func LastAbove(signatures []Signature, s Signature) int {
	return kernel.LastMatch(signatures, kernel.Pair{A: s.A, B: ^s.B}, s)
}

// LastBelow returns the index of the last signature whose key that of s may subsume, or -1.
func LastBelow(signatures []Signature, s Signature) int {
	return kernel.LastMatch(signatures, kernel.Pair{A: ^s.A, B: s.B}, s)
}

// Scale stands in for a pivot where a discrete state has so many zones that they
// are not alike. It has thresholds for each bound, spread evenly over the values
// that the zones have. Its second half gives the bits of A, and its first those of B.
type Scale = []uint64

// copies returns how often a key of so many words fits into half a signature.
func (f *Format) copies(words int) int { return max(1, min(8*f.width/words, 4)) }

// ScaleWords returns the length of a scale for keys of so many words.
func (f *Format) ScaleWords(words int) int { return 2 * f.copies(words) * words }

// AppendScale appends the scale for a sample of keys, which have one length.
func (f *Format) AppendScale(scale Scale, sample []Key) Scale {
	words := len(sample[0])
	lanes, levels := 8*words/f.width, 2*f.copies(words)
	thresholds, values := make([]int64, levels*lanes), make([]int64, len(sample))
	for lane := range lanes {
		for i, k := range sample {
			values[i] = f.bound(k, lane)
		}
		slices.Sort(values)
		for level := range levels {
			thresholds[level*lanes+lane] = values[(level+1)*len(values)/(levels+1)]
		}
	}
	return f.appendBounds(scale, thresholds)
}

// Grade returns the signature of k on a scale, of which only the start counts.
func (f *Format) Grade(k Key, scale Scale) (s Signature) {
	var room [64]uint64
	if n := f.copies(len(k)); n > 1 {
		repeated := room[:0]
		for range n {
			repeated = append(repeated, k...)
		}
		k = repeated
	}
	s.A, _ = kernel.Differences(k, scale[len(k):], f.width)
	_, s.B = kernel.Differences(k, scale, f.width)
	return s
}
