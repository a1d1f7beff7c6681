//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var hasAVX2 = cpu.X86.HasAVX2

// The routines take the length of a row in bytes, which is a multiple of 32.

//go:noescape
func relax32(d unsafe.Pointer, n, row, x, y int, b int64)

//go:noescape
func relax64(d unsafe.Pointer, n, row, x, y int, b int64)

//go:noescape
func close32(d unsafe.Pointer, n, row int) bool

//go:noescape
func close64(d unsafe.Pointer, n, row int) bool

//go:noescape
func loosen32(d unsafe.Pointer, n, row int, limit, floor unsafe.Pointer) bool

//go:noescape
func loosen64(d unsafe.Pointer, n, row int, limit, floor unsafe.Pointer) bool

//go:noescape
func lessEqAVX2(a, b *uint64, words, width int) bool

//go:noescape
func differencesAVX2(a, b *uint64, words, width int) (above, below uint64)

func start[T Lane](bounds []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(bounds)) }

func (m *Matrix[T]) relax(x, y int, b T) {
	switch {
	case !hasAVX2:
		relaxGo(m, x, y, b)
	case unsafe.Sizeof(b) == 4:
		relax32(start(m.B), m.N, 4*m.Stride, x, y, int64(b))
	default:
		relax64(start(m.B), m.N, 8*m.Stride, x, y, int64(b))
	}
}

// Close makes every bound tight, and reports whether any point is left.
func (m *Matrix[T]) Close() bool {
	switch {
	case !hasAVX2:
		return closeGo(m)
	case unsafe.Sizeof(T(0)) == 4:
		return close32(start(m.B), m.N, 4*m.Stride)
	}
	return close64(start(m.B), m.N, 8*m.Stride)
}

func (m *Matrix[T]) loosen(limit, floor []T) bool {
	switch {
	case !hasAVX2:
		return loosenGo(m, limit, floor)
	case unsafe.Sizeof(T(0)) == 4:
		return loosen32(start(m.B), m.N, 4*m.Stride, start(limit), start(floor))
	}
	return loosen64(start(m.B), m.N, 8*m.Stride, start(limit), start(floor))
}

// LessEq reports whether no bound in a is above that in b, which is no shorter.
// The bounds have the given width in bytes.
func LessEq(a, b []uint64, width int) bool {
	if !hasAVX2 {
		return lessEqGo(a, b, width)
	}
	return lessEqAVX2(unsafe.SliceData(a), unsafe.SliceData(b[:len(a)]), len(a), width)
}

// Differences returns two words. Bit k%64 of the first is set if bound k in a is
// above that in b, which is no shorter, and of the second if it is below.
func Differences(a, b []uint64, width int) (above, below uint64) {
	if !hasAVX2 || width > 4 {
		return differencesGo(a, b, width)
	}
	return differencesAVX2(unsafe.SliceData(a), unsafe.SliceData(b[:len(a)]), len(a), width)
}

// skipAVX2 drops blocks of four from the end of n pairs until one has a match, and returns how many are left.
//
//go:noescape
func skipAVX2(pairs *Pair, n int, mask, want *Pair) int

// LastMatch returns the index of the last pair that has the bits of want wherever mask has a bit, or -1.
func LastMatch[P ~Pair](pairs []P, mask, want Pair) int {
	const worthACall = 12
	if hasAVX2 && len(pairs) >= worthACall {
		pairs = pairs[:skipAVX2((*Pair)(unsafe.Pointer(&pairs[0])), len(pairs), &mask, &want)]
	}
	return lastMatchGo(pairs, mask, want)
}
