//go:build !amd64 || purego

package kernel

func (m *Matrix[T]) relax(x, y int, b T) { relaxGo(m, x, y, b) }

// Close makes every bound tight, and reports whether any point is left.
func (m *Matrix[T]) Close() bool { return closeGo(m) }

func (m *Matrix[T]) loosen(limit, floor []T) bool { return loosenGo(m, limit, floor) }

// LessEq reports whether no bound in a is above that in b, which is no shorter.
// The bounds have the given width in bytes.
func LessEq(a, b []uint64, width int) bool { return lessEqGo(a, b, width) }

// Differences returns two words. Bit k%64 of the first is set if bound k in a is
// above that in b, which is no shorter, and of the second if it is below.
func Differences(a, b []uint64, width int) (above, below uint64) { return differencesGo(a, b, width) }

// LastMatch returns the index of the last pair that has the bits of want wherever mask has a bit, or -1.
func LastMatch[P ~Pair](pairs []P, mask, want Pair) int { return lastMatchGo(pairs, mask, want) }
