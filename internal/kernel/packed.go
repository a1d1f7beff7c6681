package kernel

import (
	"math"
	"unsafe"
)

// Lanes returns the memory of some words as bounds.
func Lanes[T Lane](words []uint64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), len(words)*(8/int(unsafe.Sizeof(T(0)))))
}

// words returns the memory of the bounds of m as words.
func (m *Matrix[T]) words() []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(m.B))), len(m.B)/(8/int(unsafe.Sizeof(T(0)))))
}

// WidthFor returns the bytes of the narrowest Lane that holds bounds of a
// magnitude up to span, apart from Inf and Bottom.
func WidthFor(span int64) int {
	switch {
	case span < math.MaxInt8:
		return 1
	case span < math.MaxInt16:
		return 2
	case span < math.MaxInt32:
		return 4
	}
	return 8
}

// Pack returns the bounds of z with no padding, each as narrow as all can be.
// A word before them has their width, which is zero for an empty zone, and the
// dimension. Equal zones give equal strings.
func (z *Zone) Pack() string {
	if z.isWide {
		return pack(&z.wide, z.empty)
	}
	return pack(&z.narrow, z.empty)
}

func pack[T Int](m *Matrix[T], empty bool) string {
	width := 0
	if !empty {
		width = WidthFor(m.Span())
	}
	words := make([]uint64, 1+(m.N*m.N*width+7)/8)
	header, body := Lanes[int32](words), words[1:]
	header[0], header[1] = int32(width), int32(m.N)
	switch width {
	case 1:
		packRows(Lanes[int8](body), m)
	case 2:
		packRows(Lanes[int16](body), m)
	case 4:
		packRows(Lanes[int32](body), m)
	case 8:
		packRows(Lanes[int64](body), m)
	}
	return unsafe.String((*byte)(unsafe.Pointer(&words[0])), 8*len(words))
}

func packRows[L Lane, T Int](out []L, m *Matrix[T]) {
	for i := range m.N {
		row := out[i*m.N:][:m.N]
		for j, b := range m.Row(i)[:len(row)] {
			row[j] = Convert[L](b)
		}
	}
}

func openPacked(p string) (width, n int, body []uint64) {
	all := unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.StringData(p))), len(p)/8)
	header := Lanes[int32](all)
	return int(header[0]), int(header[1]), all[1:]
}

// Unpack makes z the zone that Pack gave p for.
func (z *Zone) Unpack(p string) {
	width, n, body := openPacked(p)
	z.Fill(n, LeZero)
	switch width {
	case 0:
		z.empty = true
	case 1:
		z.span = unpackRows(&z.narrow, Lanes[int8](body))
	case 2:
		z.span = unpackRows(&z.narrow, Lanes[int16](body))
	case 4:
		z.span = unpackRows(&z.narrow, Lanes[int32](body))
	default:
		z.widen()
		z.span = unpackRows(&z.wide, Lanes[int64](body))
	}
}

func unpackRows[L Lane, T Int](m *Matrix[T], in []L) (span int64) {
	for i := range m.N {
		row := m.Row(i)[:m.N]
		for j, b := range in[i*m.N:][:len(row)] {
			row[j] = Inf[T]()
			if b != Inf[L]() {
				row[j], span = T(b), max(span, int64(b), -int64(b))
			}
		}
	}
	return span
}

// PackedWithin reports whether the packed zone q has every point of p.
func PackedWithin(p, q string) bool {
	width, _, a := openPacked(p)
	other, _, b := openPacked(q)
	if width == other && width > 0 {
		return LessEq(a, b, width)
	}
	var x, y Zone
	x.Unpack(p)
	y.Unpack(q)
	return x.Within(&y)
}
