package kernel

func (m *Matrix[T]) relax(x, y int, b T) { relaxGo(m, x, y, b) }

// Close makes every bound tight, and reports whether any point is left.
func (m *Matrix[T]) Close() bool { return closeGo(m) }

func (m *Matrix[T]) loosen(limit, floor []T) bool { return loosenGo(m, limit, floor) }

// LessEq reports whether no element of a is above that of b.
func LessEq[T Lane](a, b []T) bool { return lessEqGo(a, b) }
