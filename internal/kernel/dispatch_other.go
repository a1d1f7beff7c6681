//go:build !amd64 || purego

package kernel

func (m *Matrix[T]) relax(x, y int, b T) { relaxGo(m, x, y, b) }

// Close makes every bound tight, and reports whether any point is left.
func (m *Matrix[T]) Close() bool { return closeGo(m) }

func (m *Matrix[T]) loosen(limit, floor []T) bool { return loosenGo(m, limit, floor) }

// LessEq reports whether no bound in a is above that in b, which is no shorter.
// The bounds have the given width in bytes.
func LessEq(a, b []uint64, width int) bool { return lessEqGo(a, b, width) }

// Positive returns a word in which bit k%64 is set if bound k is above zero.
func Positive(bounds []uint64, width int) uint64 { return positiveGo(bounds, width) }
