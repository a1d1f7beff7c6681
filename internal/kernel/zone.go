package kernel

import (
	"math"
	"slices"
)

// Zone is a closed matrix that computes in 32 bits until a sum might not fit,
// and in 64 bits from then on. It is the underlying type of dbm.DBM.
type Zone struct {
	narrow Matrix[int32]
	wide   Matrix[int64]
	span   int64 // no finite bound has a greater magnitude
	isWide bool
	empty  bool
}

// Fill makes z a zone of n clocks with the bound b on every difference.
func (z *Zone) Fill(n int, b int64) {
	z.span, z.isWide, z.empty = LeZero, false, false
	z.narrow.Fill(n, Convert[int32](b))
	for i := range n {
		z.narrow.Put(0, i, LeZero)
		z.narrow.Put(i, i, LeZero)
	}
}

// Set makes z a copy of src.
func (z *Zone) Set(src *Zone) {
	z.span, z.isWide, z.empty = src.span, src.isWide, src.empty
	if z.isWide {
		z.wide.Set(&src.wide)
	} else {
		z.narrow.Set(&src.narrow)
	}
}

// Dim returns the number of clocks, with the reference clock.
func (z *Zone) Dim() int {
	if z.isWide {
		return z.wide.N
	}
	return z.narrow.N
}

// Empty reports whether z has no point. Its bounds then mean nothing.
func (z *Zone) Empty() bool { return z.empty }

// Clear takes every point from z.
func (z *Zone) Clear() { z.empty = true }

// At returns the bound on x_i - x_j.
func (z *Zone) At(i, j int) int64 {
	if z.isWide {
		return z.wide.At(i, j)
	}
	if b := z.narrow.At(i, j); b != math.MaxInt32 {
		return int64(b)
	}
	return math.MaxInt64
}

// reserve makes sure that a sum of so many bounds of z, and extra, fits.
func (z *Zone) reserve(terms, extra int64) {
	fits := func(limit int64) bool {
		return z.span < 1<<20 && extra < 1<<20 && terms < 1<<10 || z.span <= (limit-extra)/terms-1
	}
	if !z.isWide {
		if fits(math.MaxInt32 - 2) {
			return
		}
		if z.span = z.narrow.Span(); fits(math.MaxInt32 - 2) {
			return
		}
		z.widen()
	}
	if fits(math.MaxInt64 - 2) {
		return
	}
	if z.span = z.wide.Span(); !fits(math.MaxInt64 - 2) {
		panic("dbm: a bound needs more than 64 bits")
	}
}

func (z *Zone) widen() {
	if !z.isWide {
		SetConverted(&z.wide, &z.narrow)
		z.isWide = true
	}
}

// widened returns the matrix of z in 64 bits, and leaves z as it is.
func (z *Zone) widened() *Matrix[int64] {
	if z.isWide {
		return &z.wide
	}
	m := new(Matrix[int64])
	SetConverted(m, &z.narrow)
	return m
}

// Constrain adds a bound on x_i - x_j.
func (z *Zone) Constrain(i, j int, b int64) {
	if z.empty || b >= z.At(i, j) {
		return
	}
	if z.empty = Add(z.At(j, i), b) < LeZero; z.empty {
		return
	}
	size := max(b, -b) + 2
	z.reserve(2, size)
	z.span = 2*z.span + size
	if z.isWide {
		z.wide.relax(i, j, b)
	} else {
		z.narrow.relax(i, j, int32(b))
	}
}

// Up lets time pass.
func (z *Zone) Up() {
	if z.isWide {
		z.wide.Up()
	} else {
		z.narrow.Up()
	}
}

// Down lets time run backwards.
func (z *Zone) Down() {
	if z.isWide {
		z.wide.Down()
	} else {
		z.narrow.Down()
	}
}

// Free lets clock x have any value.
func (z *Zone) Free(x int) {
	if z.isWide {
		z.wide.Free(x)
	} else {
		z.narrow.Free(x)
	}
}

// Assign sets clock x to clock y plus c, which must not be negative in z.
func (z *Zone) Assign(x, y int, c int64) {
	if z.empty {
		return
	}
	size := 2*max(c, -c) + 2
	z.reserve(1, size)
	z.span += size
	if z.isWide {
		z.wide.Assign(x, y, c)
	} else {
		z.narrow.Assign(x, y, int32(c))
	}
}

// reserveClosure makes sure that the sums of a closure fit.
func (z *Zone) reserveClosure() {
	n := int64(z.Dim())
	z.reserve(2*n, 0)
	z.span = n * (z.span + 1)
}

// Intersect keeps the points that o has too.
func (z *Zone) Intersect(o *Zone) {
	if z.empty = z.empty || o.empty; z.empty {
		return
	}
	z.span = max(z.span, o.span)
	if z.isWide || o.isWide {
		z.widen()
		if !z.wide.Meet(o.widened()) {
			return
		}
	} else if !z.narrow.Meet(&o.narrow) {
		return
	}
	z.Close()
}

// Extrapolate applies Extra+LU.
func (z *Zone) Extrapolate(lower, upper []int64) {
	if z.empty {
		return
	}
	z.reserveClosure()
	if z.isWide {
		z.wide.Extrapolate(lower, upper)
	} else {
		z.narrow.Extrapolate(lower, upper)
	}
}

// Within reports whether o has every point of z.
func (z *Zone) Within(o *Zone) bool {
	switch {
	case z.empty || o.empty:
		return z.empty
	case z.isWide || o.isWide:
		return z.widened().Within(o.widened())
	}
	return z.narrow.Within(&o.narrow)
}

// Equal reports whether z and o have the same points.
func (z *Zone) Equal(o *Zone) bool {
	switch {
	case z.empty || o.empty:
		return z.empty == o.empty
	case z.isWide || o.isWide:
		return slices.Equal(z.widened().B, o.widened().B)
	}
	return slices.Equal(z.narrow.B, o.narrow.B)
}

// Lower tightens the bound on x_i - x_j, and leaves it to Close to close z.
func (z *Zone) Lower(i, j int, b int64) {
	if b >= z.At(i, j) {
		return
	}
	if z.span = max(z.span, b, -b); !z.isWide && max(b, -b) >= math.MaxInt32 {
		z.widen()
	}
	if z.isWide {
		z.wide.Put(i, j, b)
	} else {
		z.narrow.Put(i, j, int32(b))
	}
}

// Close makes every bound tight.
func (z *Zone) Close() {
	z.reserveClosure()
	if z.isWide {
		z.empty = !z.wide.Close()
	} else {
		z.empty = !z.narrow.Close()
	}
}
