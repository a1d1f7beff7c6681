package verify

import (
	"math/big"

	"github.com/tempozone/tempozone/dbm"
)

// limit is one end of an interval of rationals. A nil at is infinity.
type limit struct {
	at     *big.Rat
	strict bool
}

// before reports whether the lower limit l lets in something less than o does.
func (l limit) before(o limit) bool {
	order := l.at.Cmp(o.at)
	return order < 0 || order == 0 && !l.strict && o.strict
}

// admits reports whether v is within the upper limit l.
func (l limit) admits(v *big.Rat) bool {
	if l.at == nil {
		return true
	}
	order := v.Cmp(l.at)
	return order < 0 || order == 0 && !l.strict
}

// window is an interval of delays that is not empty.
type window struct{ from, to limit }

// windowInto returns the delays that take the clocks into z, or nil if none does.
func windowInto(z *dbm.DBM, clocks []*big.Rat) *window {
	w := &window{from: limit{at: new(big.Rat)}}
	for x := range clocks {
		for y := range clocks {
			b := z.At(x, y)
			if x == y || b == dbm.Infinity {
				continue
			}
			// What x - y may still grow by.
			room := limit{difference(big.NewRat(b.Constant(), 1), difference(clocks[x], clocks[y])), b.Strict()}
			switch {
			case x == 0:
				if room.at.Neg(room.at); w.from.before(room) {
					w.from = room
				}
			case y == 0:
				if w.to.admits(room.at) {
					w.to = room
				}
			case !room.admits(clocks[0]):
				return nil
			}
		}
	}
	if !w.to.admits(w.from.at) || w.from.strict && w.to.at != nil && w.to.at.Cmp(w.from.at) == 0 {
		return nil
	}
	return w
}

// simplest returns a number with a small denominator that is greater than from
// and within to: the next whole number, or else the simplest fraction between.
func simplest(from *big.Rat, to limit) *big.Rat {
	next := floorPlusOne(from)
	if to.admits(next) {
		return next
	}
	// Both ends have the same whole part, and their fractions are continued.
	whole := difference(next, big.NewRat(1, 1))
	low, high := difference(to.at, whole), limit{strict: true}
	if fraction := difference(from, whole); fraction.Sign() > 0 {
		high.at = fraction.Inv(fraction)
	}
	inverse := simplest(low.Inv(low), high)
	return sum(whole, inverse.Inv(inverse))
}

// floorPlusOne returns the least whole number above v, which is not negative.
func floorPlusOne(v *big.Rat) *big.Rat {
	floor := new(big.Int).Quo(v.Num(), v.Denom())
	return new(big.Rat).SetInt(floor.Add(floor, big.NewInt(1)))
}

func sum(a, b *big.Rat) *big.Rat        { return new(big.Rat).Add(a, b) }
func difference(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }
