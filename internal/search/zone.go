package search

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// zone is a set of clock values, in nanoseconds. Unlike a dbm.DBM it holds only
// the clocks that it constrains, which are few of those in a plant, and it can
// hold congruences. It is closed and never empty. Only a zone that with has just
// made is changed in place.
type zone struct {
	clocks []int   // ascending; clocks[i] has row and column i+1
	bounds []bound // on row minus column; row 0 is the constant zero
	// If modulus is not 0, each row whose residue is not anyResidue has a value
	// that is congruent to it. That arises only with a fixed cycle.
	modulus  int64
	residues []int64
}

const anyResidue = -1

var everywhere = &zone{bounds: []bound{atMostZero}}

func (z *zone) dim() int { return len(z.clocks) + 1 }

func (z *zone) at(i, j int) bound { return z.bounds[i*z.dim()+j] }

// row returns the row of a clock, or 0 if z does not hold it.
func (z *zone) row(clock int) int {
	if i, ok := slices.BinarySearch(z.clocks, clock); ok {
		return i + 1
	}
	return 0
}

func (z *zone) residue(row int) int64 {
	switch {
	case row == 0:
		return 0
	case z.modulus == 0:
		return anyResidue
	}
	return z.residues[row]
}

// over returns a new zone on the given clocks, which forgets the others and
// gives any value to those that z does not hold.
func (z *zone) over(clocks []int) *zone {
	n := len(clocks) + 1
	r := &zone{clocks: clocks, bounds: make([]bound, n*n)}
	rows := make([]int, n)
	for i, clock := range clocks {
		if rows[i+1] = z.row(clock); rows[i+1] != 0 && z.residue(rows[i+1]) != anyResidue {
			r.setResidue(i+1, z.residues[rows[i+1]], z.modulus)
		}
	}
	for i := range n {
		for j := range n {
			switch {
			case i == j:
				r.bounds[i*n+j] = atMostZero
			case i > 0 && rows[i] == 0:
				r.bounds[i*n+j] = unbounded
			default:
				r.bounds[i*n+j] = z.at(rows[i], rows[j])
			}
		}
	}
	return r
}

func (z *zone) setResidue(row int, residue, modulus int64) {
	if z.modulus == 0 {
		z.modulus, z.residues = modulus, slices.Repeat([]int64{anyResidue}, z.dim())
	}
	z.residues[row] = residue
}

// with returns a copy of z that holds the given clocks too.
func (z *zone) with(clocks ...int) *zone {
	if !slices.ContainsFunc(clocks, func(c int) bool { return z.row(c) == 0 }) {
		return &zone{z.clocks, slices.Clone(z.bounds), z.modulus, slices.Clone(z.residues)}
	}
	return z.over(union(z.clocks, clocks))
}

func union(a, b []int) []int {
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}

// without returns z with any value for each clock that drop selects.
func (z *zone) without(drop func(clock int) bool) *zone {
	if !slices.ContainsFunc(z.clocks, drop) {
		return z
	}
	return z.over(slices.DeleteFunc(slices.Clone(z.clocks), drop))
}

// trimmed returns z without the clocks that it does not constrain.
func (z *zone) trimmed() *zone {
	return z.without(func(clock int) bool {
		i := z.row(clock)
		for j := range z.dim() {
			if j != i && (z.at(i, j) != unbounded || z.at(j, i) != z.at(j, 0)) {
				return false
			}
		}
		return z.residue(i) == anyResidue
	})
}

// tighten bounds row i minus row j, and reports whether any point is left. It
// disregards congruences.
func (z *zone) tighten(i, j int, b bound) bool {
	if b >= z.at(i, j) {
		return true
	}
	if b.plus(z.at(j, i)) < atMostZero {
		return false
	}
	n := z.dim()
	from := z.bounds[j*n : j*n+n]
	for k := range n {
		row := z.bounds[k*n : k*n+n]
		if via := row[i].plus(b); via < row[j] {
			for l, rest := range from {
				row[l] = min(row[l], via.plus(rest))
			}
		}
	}
	return true
}

// round tightens each bound to what the congruences allow, and returns z, or nil
// if no point is left. Bounds between rows with residues are then congruent
// to their difference, and closure keeps that, so the answer is exact.
func (z *zone) round() *zone {
	for changed := z.modulus != 0; changed; {
		changed = false
		for k := range z.bounds {
			i, j := k/z.dim(), k%z.dim()
			if z.bounds[k] == unbounded || z.residue(i) == anyResidue || z.residue(j) == anyResidue {
				continue
			}
			c := z.bounds[k].constant()
			if excess := modulo(c-z.residue(i)+z.residue(j), z.modulus); excess != 0 {
				if changed = true; !z.tighten(i, j, atMost(c-excess)) {
					return nil
				}
			}
		}
	}
	return z
}

func modulo(a, m int64) int64 { return (a%m + m) % m }

// limit is a bound on one clock: from above, or on its negation.
type limit struct {
	clock int
	upper bool
	bound bound
}

// box is a conjunction of limits.
type box []limit

func (b box) clocks() []int {
	clocks := make([]int, len(b))
	for i, l := range b {
		clocks[i] = l.clock
	}
	return clocks
}

// within returns the part of z that keeps the limits, or nil. z may be nil.
func (z *zone) within(limits ...limit) *zone {
	if z == nil {
		return nil
	}
	r := z.with(box(limits).clocks()...)
	for _, l := range limits {
		i, j := 0, r.row(l.clock)
		if l.upper {
			i, j = j, i
		}
		if !r.tighten(i, j, l.bound) {
			return nil
		}
	}
	return r.round()
}

// earlier returns the values from which some delay in s leads into z, or nil.
// If z has congruences, every delay in s must be congruent to the least.
func (z *zone) earlier(s span) *zone {
	if z == nil {
		return nil
	}
	r := z.later(span{s.most, s.least})
	for i := 1; i < r.dim(); i++ {
		if r.residue(i) != anyResidue {
			r.residues[i] = modulo(r.residues[i]+s.least.constant(), r.modulus)
		}
		if !r.tighten(0, i, atMostZero) {
			return nil
		}
	}
	return r.round()
}

// later returns the values to which some delay in s leads from z. It leaves
// congruences as they are.
func (z *zone) later(s span) *zone {
	r := z.with()
	for i, n := 1, r.dim(); i < n; i++ {
		r.bounds[i] = r.bounds[i].plus(s.least)
		r.bounds[i*n] = r.bounds[i*n].plus(s.most)
	}
	return r
}

// strided splits z into zones in which every clock has a residue of modulus,
// which is a multiple of tick and of the modulus of z.
func (z *zone) strided(modulus, tick int64, visit func(*zone)) {
	var split func(r *zone, row int)
	split = func(r *zone, row int) {
		if row == r.dim() {
			visit(r)
			return
		}
		first, step := int64(0), tick
		if z.residue(row) != anyResidue {
			first, step = z.residue(row), z.modulus
		}
		for residue := first; residue < modulus; residue += step {
			part := r.with()
			if part.setResidue(row, residue, modulus); part.round() != nil {
				split(part, row+1)
			}
		}
	}
	split(&zone{clocks: z.clocks, bounds: z.bounds}, 1)
}

// rowsIn appends the row in o of each row of z, with 0 for a clock that o lacks.
func (z *zone) rowsIn(o *zone, rows []int) []int {
	rows = append(rows, 0)
	for _, clock := range z.clocks {
		rows = append(rows, o.row(clock))
	}
	return rows
}

// includes reports whether z has all of o, given the rows of z in o, of which
// none is lacking.
func (z *zone) includes(o *zone, rows []int) bool {
	n := z.dim()
	for i, oi := range rows {
		row := o.bounds[oi*o.dim():]
		for j, b := range z.bounds[i*n : i*n+n] {
			if b < row[rows[j]] {
				return false
			}
		}
	}
	return z.congruent(o, rows)
}

// congruent reports whether all of o is known to keep the congruences of z.
func (z *zone) congruent(o *zone, rows []int) bool {
	for i := 1; z.modulus != 0 && i < z.dim(); i++ {
		value, known := o.residue(rows[i]), o.residue(rows[i]) != anyResidue && o.modulus%z.modulus == 0
		if most := o.at(rows[i], 0); most.plus(o.at(0, rows[i])) == atMostZero {
			value, known = most.constant(), true
		}
		if z.residues[i] != anyResidue && (!known || value%z.modulus != z.residues[i]) {
			return false
		}
	}
	return true
}

// mayMeet reports false only if z and o are disjoint, given the rows of z in o.
func (z *zone) mayMeet(o *zone, rows []int) bool {
	for i, oi := range rows {
		for j, oj := range rows {
			if (i == 0 || oi != 0) && (j == 0 || oj != 0) && z.at(i, j).plus(o.at(oj, oi)) < atMostZero {
				return false
			}
		}
	}
	return true
}

// split returns the part of z within the bounds of o, or nil, and disjoint zones
// that make up the rest. tick is the grain of time, or 0 if it is dense.
func (z *zone) split(o *zone, tick int64) (inside *zone, outside []*zone) {
	inside = z.with(o.clocks...)
	rows := o.rowsIn(inside, nil)
	for k, b := range o.bounds {
		i, j := rows[k/o.dim()], rows[k%o.dim()]
		if b >= inside.at(i, j) {
			continue
		}
		if rest := inside.with(); rest.tighten(j, i, b.opposite(tick)) && rest.round() != nil {
			outside = append(outside, rest)
		}
		if !inside.tighten(i, j, b) || inside.round() == nil {
			return nil, []*zone{z}
		}
	}
	return inside, outside
}

// delays returns the whole nanoseconds from least to most after which the
// values of the clocks are within the bounds of z. It may be that least > most.
func (z *zone) delays(values []int64) (least, most int64) {
	least, most = 0, forever
	for i, x := range z.clocks {
		least = max(least, -z.at(0, i+1).greatest()-values[x])
		most = min(most, z.at(i+1, 0).greatest()-values[x])
		for j, y := range z.clocks {
			if values[x]-values[y] > z.at(i+1, j+1).greatest() {
				return 1, 0
			}
		}
	}
	return least, most
}

// has reports whether the values of the clocks are in z after a delay.
func (z *zone) has(values []int64, delay int64) bool {
	for i, x := range z.clocks {
		if r := z.residue(i + 1); r != anyResidue && (values[x]+delay)%z.modulus != r {
			return false
		}
	}
	least, most := z.delays(values)
	return least <= delay && delay <= most
}

// clockKey returns a string that is the same for zones on the same clocks.
func (z *zone) clockKey() []byte {
	key := binary.AppendUvarint(make([]byte, 0, 64), uint64(len(z.clocks)))
	for _, clock := range z.clocks {
		key = binary.AppendUvarint(key, uint64(clock))
	}
	return key
}

// key returns a string that is the same just for equal zones.
func (z *zone) key() string {
	key := binary.AppendVarint(z.clockKey(), z.modulus)
	for _, b := range z.bounds {
		key = binary.AppendVarint(key, int64(b))
	}
	for _, r := range z.residues {
		key = binary.AppendVarint(key, r)
	}
	return string(key)
}

// largerFirst orders zones so that each comes before those that it includes.
func largerFirst(a, b *zone) int {
	return cmp.Or(
		cmp.Compare(len(a.clocks), len(b.clocks)),
		cmp.Compare(a.modulus, b.modulus),
		slices.Compare(b.bounds, a.bounds),
	)
}
