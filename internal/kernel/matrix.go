// Package kernel holds the raw operations on difference-bound matrices, in
// portable Go and in vector assembly that is chosen at run time.
//
// A bound is 2c for "< c" and 2c+1 for "<= c", so bounds order as integers do.
// The greatest integer of the type is infinity. Nothing here checks for
// overflow: a caller proves that the sums fit, or uses a Zone, which widens.
package kernel

import "unsafe"

// Int is a type that bounds are computed in.
type Int interface{ int32 | int64 }

// Lane is a type that bounds are stored in.
type Lane interface{ int8 | int16 | int32 | int64 }

// LeZero is the bound "<= 0".
const LeZero = 1

// Inf returns the bound that allows everything.
func Inf[T Lane]() T { return T(uint64(1)<<(8*unsafe.Sizeof(T(0))-1) - 1) }

// bottom returns a value below every bound.
func bottom[T Lane]() T { return ^Inf[T]() }

// Add returns the sum of two bounds.
func Add[T Int](a, b T) T {
	if inf := Inf[T](); a == inf || b == inf {
		return inf
	}
	return a + b - (a|b)&1
}

// Convert returns a bound in another type, which it must fit.
func Convert[To, From Lane](b From) To {
	if b == Inf[From]() {
		return Inf[To]()
	}
	return To(b)
}

// block is the number of bounds that a row is padded to a multiple of.
const block = 8

// padded returns the length of a row of n bounds.
func padded(n int) int { return (n + block - 1) &^ (block - 1) }

// Matrix bounds x_i - x_j at B[i*Stride+j], for N clocks of which the first is
// always zero. The padding of each row holds infinity.
type Matrix[T Int] struct {
	B         []T
	N, Stride int
}

// Resize makes room for n clocks, and leaves the bounds and padding undefined.
func (m *Matrix[T]) Resize(n int) {
	m.N, m.Stride = n, padded(n)
	if size := n * m.Stride; size <= cap(m.B) {
		m.B = m.B[:size]
	} else {
		m.B = make([]T, size)
	}
}

// Fill makes m a matrix of n clocks whose every bound is b.
func (m *Matrix[T]) Fill(n int, b T) {
	m.Resize(n)
	first := m.Row(0)
	for j := range first {
		first[j] = Inf[T]()
		if j < n {
			first[j] = b
		}
	}
	for done := m.Stride; done < len(m.B); done *= 2 {
		copy(m.B[done:], m.B[:done])
	}
}

// Row returns the bounds on x_i - x_j for every j, and the padding.
func (m *Matrix[T]) Row(i int) []T { return m.B[i*m.Stride:][:m.Stride] }

// At returns the bound on x_i - x_j.
func (m *Matrix[T]) At(i, j int) T { return m.B[i*m.Stride+j] }

// Put overwrites the bound on x_i - x_j.
func (m *Matrix[T]) Put(i, j int, b T) { m.B[i*m.Stride+j] = b }

// Set makes m a copy of src.
func (m *Matrix[T]) Set(src *Matrix[T]) {
	m.Resize(src.N)
	copy(m.B, src.B)
}

// SetConverted makes dst a copy of src, whose bounds must fit.
func SetConverted[To, From Int](dst *Matrix[To], src *Matrix[From]) {
	dst.Resize(src.N)
	for k, b := range src.B {
		dst.B[k] = Convert[To](b)
	}
}

// Span returns the greatest magnitude of a finite bound.
func (m *Matrix[T]) Span() int64 {
	var span T
	for _, b := range m.B {
		if b != Inf[T]() {
			span = max(span, b, -b)
		}
	}
	return int64(span)
}

// Admits reports whether some point of the closed matrix has x_i - x_j within b.
func (m *Matrix[T]) Admits(i, j int, b T) bool { return Add(m.At(j, i), b) >= LeZero }

// Constrain adds a bound to a closed matrix and closes it again. If no point
// would be left it reports false, and changes nothing.
func (m *Matrix[T]) Constrain(i, j int, b T) bool {
	if b >= m.At(i, j) {
		return true
	}
	if !m.Admits(i, j, b) {
		return false
	}
	m.relax(i, j, b)
	return true
}

// Up lets time pass. It keeps a matrix closed.
func (m *Matrix[T]) Up() {
	for k := m.Stride; k < len(m.B); k += m.Stride {
		m.B[k] = Inf[T]()
	}
}

// Down lets time run backwards. It keeps a matrix closed.
func (m *Matrix[T]) Down() {
	first := m.B[:m.N]
	for j := range first {
		first[j] = LeZero
	}
	for i := 1; i < m.N; i++ {
		for j, b := range m.Row(i)[:m.N] {
			first[j] = min(first[j], b)
		}
	}
}

// Assign sets clock x to clock y plus c. It keeps a matrix closed.
func (m *Matrix[T]) Assign(x, y int, c T) {
	plus, minus := 2*c+1, -2*c+1
	for k := range m.N {
		if k != x {
			m.Put(x, k, Add(m.At(y, k), plus))
			m.Put(k, x, Add(m.At(k, y), minus))
		}
	}
}

// Free lets clock x have any value. It keeps a matrix closed.
func (m *Matrix[T]) Free(x int) {
	for k := range m.N {
		if k != x {
			m.Put(x, k, Inf[T]())
			m.Put(k, x, m.At(k, 0))
		}
	}
}

// Meet lowers each bound to that of o, and reports whether any changed.
func (m *Matrix[T]) Meet(o *Matrix[T]) (changed bool) {
	for k, b := range o.B {
		if b < m.B[k] {
			m.B[k], changed = b, true
		}
	}
	return changed
}

// Within reports whether no bound of m is above that of o.
func (m *Matrix[T]) Within(o *Matrix[T]) bool {
	return LessEq(m.words(), o.words(), int(unsafe.Sizeof(T(0))))
}

// Extrapolate applies Extra+LU to a closed matrix and closes it again. A
// negative constant says that the clock is not compared from that side.
func (m *Matrix[T]) Extrapolate(lower, upper []int64) {
	var room [2 * 64]T
	scratch := room[:]
	if 2*m.Stride > len(room) {
		scratch = make([]T, 2*m.Stride)
	}
	limit, floor := scratch[:m.Stride], scratch[m.Stride:2*m.Stride]
	first, changed := m.Row(0), false
	floor[0] = bottom[T]()
	for x := 1; x < m.N; x++ {
		least := int64(first[x])
		limit[x], floor[x] = bottom[T](), bottom[T]()
		if lower[x] >= 0 && least > -2*lower[x] {
			limit[x] = T(min(2*lower[x]+1, int64(Inf[T]())))
		}
		if upper[x] < 0 || least <= -2*upper[x] {
			first[x], floor[x] = T(min(-2*upper[x], LeZero)), Inf[T]()
			changed = changed || int64(first[x]) != least
		}
	}
	if m.loosen(limit, floor) || changed {
		m.Close()
	}
}
