package kernel

import (
	"math"
	"unsafe"
)

// Lanes returns the bytes of b as bounds. They must be aligned for T.
func Lanes[T Lane](b []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b))), len(b)/int(unsafe.Sizeof(T(0))))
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

// packedHeader is the bytes before the bounds of a packed zone: their width,
// which is zero for an empty zone, and the dimension.
const packedHeader = 8

// Pack returns the bounds of z with no padding, each as narrow as all can be.
// Equal zones give equal strings.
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
	words := make([]uint64, (packedHeader+m.N*m.N*width+7)/8)
	out := unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), 8*len(words))
	header, body := Lanes[int32](out), out[packedHeader:]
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
	return unsafe.String(&out[0], len(out))
}

func packRows[L Lane, T Int](out []L, m *Matrix[T]) {
	for i := range m.N {
		row := out[i*m.N:][:m.N]
		for j, b := range m.Row(i)[:len(row)] {
			row[j] = L(min(int64(b), int64(Inf[L]())))
			if b == Inf[T]() {
				row[j] = Inf[L]()
			}
		}
	}
}

func openPacked(p string) (width, n int, body []byte) {
	all := unsafe.Slice(unsafe.StringData(p), len(p))
	header := Lanes[int32](all)
	return int(header[0]), int(header[1]), all[packedHeader:]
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
	if width == other {
		return LessEqBytes(a, b, width)
	}
	var x, y Zone
	x.Unpack(p)
	y.Unpack(q)
	return x.Within(&y)
}

// LessEqBytes is LessEq on bounds of the given width in bytes.
func LessEqBytes(a, b []byte, width int) bool {
	switch width {
	case 1:
		return LessEq(Lanes[int8](a), Lanes[int8](b))
	case 2:
		return LessEq(Lanes[int16](a), Lanes[int16](b))
	case 4:
		return LessEq(Lanes[int32](a), Lanes[int32](b))
	}
	return LessEq(Lanes[int64](a), Lanes[int64](b))
}

// Positive returns a word in which bit k%64 is set if bound k, of the given width
// in bytes, allows a difference of zero.
func Positive(bounds []byte, width int) uint64 {
	switch width {
	case 1:
		return positiveGo(Lanes[int8](bounds))
	case 2:
		return positiveGo(Lanes[int16](bounds))
	case 4:
		return positiveGo(Lanes[int32](bounds))
	}
	return positiveGo(Lanes[int64](bounds))
}
