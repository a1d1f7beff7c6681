package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/bdd"
)

// side bounds the values of the three clocks of the test's zones, whose tick is 1.
const side = 7

func forPoints(visit func(point []int64)) {
	for k := range int64(side * side * side) {
		visit([]int64{k % side, k / side % side, k / side / side})
	}
}

// randomZone returns a zone on some of three clocks, which may have congruences.
func randomZone(r *rand.Rand) *zone {
	for {
		z := everywhere
		for range 1 + r.IntN(3) {
			k, least := r.IntN(3), r.Int64N(side)
			z = z.within(limit{k, false, atMost(-least)}, limit{k, true, atMost(min(least+r.Int64N(side), side-1))})
			if z != nil && z.modulus == 0 && r.IntN(2) == 0 {
				z = z.earlier(span{atMost(0), atMost(r.Int64N(4))})
			}
			if z != nil && z.modulus == 0 && r.IntN(4) == 0 {
				var parts []*zone
				z.strided(2+r.Int64N(2), 1, func(part *zone) { parts = append(parts, part) })
				z = parts[r.IntN(len(parts))]
			}
		}
		if z != nil {
			return z
		}
	}
}

func TestZonesAgreeWithTheirPoints(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		z, o := randomZone(r), randomZone(r)
		back, trimmed := z.earlier(span{atMost(-1), atMost(1)}), z.trimmed()
		inside, outside := z.split(o, 1)
		rows, loose := o.rowsIn(z, nil), &zone{clocks: o.clocks, bounds: o.bounds}
		included, meets, empty := !slices.Contains(rows[1:], 0) && o.includes(z, rows), o.mayMeet(z, rows), true
		forPoints(func(p []int64) {
			has := func(z *zone) bool { return z != nil && z.has(p, 0) }
			empty = empty && !has(z)
			if has(back) != z.has(p, 1) || has(trimmed) != has(z) ||
				has(inside) != (has(z) && has(loose)) || slices.ContainsFunc(outside, has) != (has(z) && !has(loose)) ||
				has(z) && (included && !has(o) || !meets && has(o)) {
				t.Fatal(z, o, p)
			}
		})
		require.False(t, empty)
	}
}

func TestRegionAgreesWithItsPoints(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for range 30 {
		md := &model{Manager: bdd.New(t.Context(), 1), variables: 1, timing: timing{tick: 1}}
		region, sets := newRegion(md), []bdd.Node{bdd.True, md.Var(0), md.Var(0).Not()}
		var added []entry
		for range 40 {
			z, set := randomZone(r), sets[r.IntN(len(sets))]
			missing := bdd.False
			forPoints(func(p []int64) {
				if z.has(p, 0) {
					rest := set
					for _, e := range added {
						if e.zone.has(p, 0) {
							rest = md.And(rest, e.set.Not())
						}
					}
					missing = md.Or(missing, rest)
				}
			})
			// The points leave out large values of the clocks that z does not hold.
			has := region.has(z, set, forever/2)
			require.True(t, has == (missing == bdd.False) || !has && len(z.clocks) < 3)
			require.True(t, region.add(z, set) || has)
			added = append(added, entry{zone: z, set: set})
		}
	}
}
