package kernel

// This file has the portable twin of each routine on matrices that is also
// written in assembly.

// relaxGo lowers each bound to the path through an edge from x to y of weight b.
func relaxGo[T Int](m *Matrix[T], x, y int, b T) {
	inf, via := Inf[T](), m.Row(y)[:m.N]
	for i := range m.N {
		row := m.Row(i)[:len(via)]
		if row[x] == inf {
			continue
		}
		head := row[x] + b - (row[x]|b)&1
		for j, tail := range via {
			if tail != inf {
				row[j] = min(row[j], head+tail-(head|tail)&1)
			}
		}
	}
}

// closeGo is the algorithm of Floyd and Warshall. It stops at the first
// negative cycle, so every sum is that of two simple paths.
func closeGo[T Int](m *Matrix[T]) bool {
	for k := range m.N {
		if m.At(k, k) < LeZero {
			return false
		}
		relaxGo(m, k, k, LeZero)
	}
	return true
}

// loosenGo drops, outside the first row and the diagonal, each bound that is
// above the limit of its row or whose column has an infinite floor. It reports
// whether it dropped any.
func loosenGo[T Int](m *Matrix[T], limit, floor []T) (changed bool) {
	inf := Inf[T]()
	for i := 1; i < m.N; i++ {
		row := m.Row(i)[:m.N]
		for j, b := range row {
			if j != i && b != inf && (b > limit[i] || floor[j] == inf) {
				row[j], changed = inf, true
			}
		}
	}
	return changed
}

func lessEqGo(a, b []uint64, width int) bool {
	switch width {
	case 1:
		return lessEqLanes(Lanes[int8](a), Lanes[int8](b))
	case 2:
		return lessEqLanes(Lanes[int16](a), Lanes[int16](b))
	case 4:
		return lessEqLanes(Lanes[int32](a), Lanes[int32](b))
	}
	return lessEqLanes(Lanes[int64](a), Lanes[int64](b))
}

func lessEqLanes[T Lane](a, b []T) bool {
	b = b[:len(a)]
	for k, v := range a {
		if v > b[k] {
			return false
		}
	}
	return true
}

func differencesGo(a, b []uint64, width int) (above, below uint64) {
	switch width {
	case 1:
		return differentLanes(Lanes[int8](a), Lanes[int8](b))
	case 2:
		return differentLanes(Lanes[int16](a), Lanes[int16](b))
	case 4:
		return differentLanes(Lanes[int32](a), Lanes[int32](b))
	}
	return differentLanes(Lanes[int64](a), Lanes[int64](b))
}

func differentLanes[T Lane](a, b []T) (above, below uint64) {
	b = b[:len(a)]
	for k, v := range a {
		if v > b[k] {
			above |= 1 << (k & 63)
		} else if v < b[k] {
			below |= 1 << (k & 63)
		}
	}
	return above, below
}

// Pair is 128 bits.
type Pair = struct{ A, B uint64 }

func lastMatchGo[P ~Pair](pairs []P, mask, want Pair) int {
	for i := len(pairs) - 1; i >= 0; i-- {
		if p := Pair(pairs[i]); (p.A^want.A)&mask.A|(p.B^want.B)&mask.B == 0 {
			return i
		}
	}
	return -1
}
