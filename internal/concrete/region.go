package concrete

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// Regions is the region equivalence of Alur and Dill, for just the tests and
// changes of clocks that a Machine has made while it watched. From equivalent
// states the same edges can be taken, after suitable delays, into equivalent
// states, for as long as no other test or change is made.
type Regions struct {
	net *ta.Network
	// ceiling is, for each clock, the value above which all values are alike.
	ceiling   []int64
	diagonals []relation   // x - y was compared with c
	copies    []relation   // x was set to y + c
	largest   int64        // the largest constant that a clock was set to
	meta      map[int]bool // the meta cells that were read
	version   int
}

type relation struct {
	x, y int
	c    int64
}

const (
	untested = -1
	exact    = math.MaxInt64 / 2 // the ceiling of a clock whose every value is different
)

// NewRegions returns the equivalence in which only the clocks and meta cells do not matter.
func NewRegions(net *ta.Network) *Regions {
	return &Regions{net: net, meta: map[int]bool{}, ceiling: slices.Repeat([]int64{untested}, len(net.Clocks))}
}

// Version is a number that grows whenever the equivalence is refined.
func (r *Regions) Version() int { return r.version }

// Compare refines r so that it decides how x - y compares with c.
func (r *Regions) Compare(x, y int, c int64) {
	switch {
	case r == nil:
	case y == 0:
		if r.raise(x, c) {
			r.settle()
		}
	default:
		r.add(&r.diagonals, relation{x, y, c})
	}
}

// read refines r by the values of those of n cells that are meta.
func (r *Regions) read(first, n int) {
	for i := first; r != nil && i < min(first+n, len(r.net.Cells)); i++ {
		if r.net.Cells[i].Storage == ta.Meta && !r.meta[i] {
			r.meta[i] = true
			r.version++
		}
	}
}

func (r *Regions) set(x, y int, c int64) {
	switch {
	case r == nil:
	case y != 0:
		r.raise(y, -c)
		r.add(&r.copies, relation{x, y, c})
	case c > r.largest:
		r.largest = c
		r.settle()
	}
}

func (r *Regions) add(list *[]relation, rel relation) {
	if !slices.Contains(*list, rel) {
		*list = append(*list, rel)
		r.version++
		r.settle()
	}
}

func (r *Regions) raise(x int, c int64) bool {
	if c = min(c, exact); x == 0 || c <= r.ceiling[x] {
		return false
	}
	r.ceiling[x] = c
	r.version++
	return true
}

// settle raises the ceilings until setting a clock keeps states equivalent.
// Where no finite ceilings do, which takes copies of clocks, all become exact.
func (r *Regions) settle() {
	for _, d := range r.diagonals {
		r.raise(d.x, r.largest+d.c)
		r.raise(d.y, r.largest-d.c)
	}
	changed := len(r.copies) > 0
	for round := 0; changed && len(r.diagonals) == 0 && round <= len(r.ceiling); round++ {
		changed = false
		for _, c := range r.copies {
			changed = r.raise(c.y, r.ceiling[c.x]-c.c) || changed
		}
	}
	for x := 0; changed && x < len(r.ceiling); x++ {
		r.raise(x, exact)
	}
}

// part is the value of a clock that has not passed its ceiling.
type part struct {
	clock    int
	whole    int64
	fraction *big.Rat
}

// parts returns the clocks that have not passed their ceilings, by fraction.
func (r *Regions) parts(s State) []part {
	var parts []part
	for x, v := range s.Clocks {
		if r.ceiling[x] == untested {
			continue
		}
		whole, rest := new(big.Int).QuoRem(v.Num(), v.Denom(), new(big.Int))
		if w := whole.Int64(); whole.IsInt64() && w+int64(rest.Sign()) <= r.ceiling[x] {
			parts = append(parts, part{x, w, new(big.Rat).SetFrac(rest, v.Denom())})
		}
	}
	slices.SortStableFunc(parts, func(a, b part) int { return a.fraction.Cmp(b.fraction) })
	return parts
}

// Key returns a string that is the same for two states if they are equivalent.
func (r *Regions) Key(s State) string {
	var key []byte
	put := func(v int64) { key = binary.AppendVarint(key, v) }
	for _, l := range s.Locations {
		put(int64(l))
	}
	for i, v := range s.Cells {
		if r.net.Cells[i].Storage == ta.Stored || r.meta[i] {
			put(int64(v))
		}
	}
	for _, d := range r.diagonals {
		put(int64(new(big.Rat).Sub(s.Clocks[d.x], s.Clocks[d.y]).Cmp(big.NewRat(d.c, 1))))
	}
	previous := new(big.Rat)
	for _, p := range r.parts(s) {
		put(int64(p.clock))
		put(p.whole)
		put(int64(p.fraction.Cmp(previous)))
		previous = p.fraction
	}
	return string(key)
}

// Next returns a delay that leads from s into the next region, or nil if no
// delay leaves the region of s.
func (r *Regions) Next(s State) *big.Rat {
	parts := r.parts(s)
	if len(parts) == 0 {
		return nil
	}
	delay := new(big.Rat).Sub(big.NewRat(1, 1), parts[len(parts)-1].fraction)
	if parts[0].fraction.Sign() == 0 {
		delay.Mul(delay, big.NewRat(1, 2))
	}
	return delay
}
