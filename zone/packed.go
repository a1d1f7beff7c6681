package zone

import (
	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/kernel"
)

// Packed is a zone in a compact form that cannot change: each bound takes 1, 2,
// 4 or 8 bytes, the fewest that hold them all. Two are == just if their zones
// are equal, so a Packed can be the key of a map. Only Pack makes a valid one.
type Packed struct{ data string }

// Pack returns z in its compact form.
func Pack(z *dbm.DBM) Packed { return Packed{(*kernel.Zone)(z).Pack()} }

// Unpack makes z the zone of p, reusing its memory, and returns it.
func (p Packed) Unpack(z *dbm.DBM) *dbm.DBM {
	(*kernel.Zone)(z).Unpack(p.data)
	return z
}

// Includes reports whether p has every point of q, which has the same dimension.
func (p Packed) Includes(q Packed) bool { return kernel.PackedWithin(q.data, p.data) }

// Size returns the bytes that p refers to.
func (p Packed) Size() int { return len(p.data) }
