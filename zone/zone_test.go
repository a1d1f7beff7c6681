package zone_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/zonetest"
	"github.com/tempozone/tempozone/zone"
)

const scale = zonetest.Scale

func Example() {
	f := zone.Of(dbm.Universe(1))
	f.Exclude(dbm.Constraint{J: 1, Bound: dbm.LE(-2)}, dbm.Constraint{I: 1, Bound: dbm.LT(5)}) // 2 <= x < 5
	fmt.Println(f)
	// Output: x1<2 || x1>=5
}

func has(f *zone.Federation, p []int64) bool {
	return slices.ContainsFunc(f.Zones(), func(z *dbm.DBM) bool { return zonetest.Has(z, p, scale) })
}

func TestFederationsMatchTheirPoints(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		n := 2 + int(seed%40/39)
		a, b, c := zonetest.Zone(r, n), zonetest.Zone(r, n), zonetest.Constraint(r, n)
		f, g := zone.Of(a, b), zone.Of(zonetest.Zone(r, n), zonetest.Zone(r, n))
		union, both, rest, cut := f.Clone(), f.Clone(), f.Clone(), f.Clone()
		union.Union(g)
		both.Intersect(g)
		rest.Subtract(g)
		cut.Constrain(c)
		covered := true
		for p := range zonetest.Points(n, 10) {
			inA, inG := zonetest.Has(a, p, scale), has(g, p)
			inF := inA || zonetest.Has(b, p, scale)
			covered = covered && (inG || !inA)
			got := [...]bool{has(union, p), has(both, p), has(rest, p), cut.Contains(p, scale)}
			if got != [...]bool{inF || inG, inF && inG, inF && !inG, inF && zonetest.Meets(p, scale, c)} {
				t.Fatalf("%v and %v give %v at %v", f, g, got, p)
			}
		}
		require.Equal(t, covered, g.Includes(a), "%v in %v", a, g)
		require.False(t, slices.ContainsFunc(rest.Zones(), (*dbm.DBM).IsEmpty))
		f.Subtract(f)
		require.True(t, f.IsEmpty())
	}
}

func TestSubsumptionIsSimulation(t *testing.T) {
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 2))
		big, small := zonetest.Zone(r, 2), zonetest.Zone(r, 2)
		b := zone.Bounds{Lower: zonetest.Constants(r, 2), Upper: zonetest.Constants(r, 2)}
		want := true
		for p := range zonetest.Points(2, 9) {
			want = want && (!zonetest.Has(small, p, scale) || zonetest.Simulates(big, p, b.Lower, b.Upper))
		}
		require.Equal(t, want, b.Subsumes(big, small), "%v over %v with %v", big, small, b)
		wide := big.Clone()
		b.Extrapolate(wide)
		require.True(t, b.Subsumes(big, wide))
	}
}

func TestPackingKeepsTheZone(t *testing.T) {
	r := rand.New(rand.NewPCG(0, 3))
	for range 2000 {
		n := 1 + r.IntN(9)
		a := zonetest.Zone(r, n)
		b := a.Clone()
		b.Constrain(dbm.Constraint{I: 1, Bound: dbm.LE(1<<r.IntN(40) - r.Int64N(3))})
		p, q := zone.Pack(a), zone.Pack(b)
		require.True(t, q.Unpack(new(dbm.DBM)).Equal(b))
		require.True(t, p.Includes(q))
		require.Equal(t, b.Includes(a), q.Includes(p))
		require.Equal(t, a.Equal(b), p == q)
	}
	require.Equal(t, 8+16*16, zone.Pack(dbm.Zero(15)).Size())
}

func TestSetKeepsTheGreatestZones(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 4))
		n := 1 + r.IntN(9)
		var zones []*dbm.DBM
		var want []int
		set, subsumes, dropped := zone.Set[int]{}, (*dbm.DBM).Includes, 0
		set.Dropped = func(int) { dropped++ }
		if seed%2 == 0 {
			set.Bounds = &zone.Bounds{Lower: zonetest.Constants(r, n), Upper: zonetest.Constants(r, n)}
			subsumes = set.Bounds.Subsumes
		}
		added := 0
		for i := range 40 {
			z := zonetest.Zone(r, n)
			zones = append(zones, z)
			fresh := !slices.ContainsFunc(want, func(k int) bool { return subsumes(zones[k], z) })
			require.Equal(t, !fresh, set.Subsumes(z))
			require.Equal(t, fresh, set.Add(z, i))
			if fresh {
				added++
				want = append(slices.DeleteFunc(want, func(k int) bool { return subsumes(z, zones[k]) }), i)
			}
		}
		var got []int
		for p, i := range set.All() {
			require.Equal(t, zone.Pack(zones[i]), p)
			got = append(got, i)
		}
		require.Equal(t, want, got)
		require.Equal(t, added-dropped, set.Len())
	}
}
