package dbm_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/zonetest"
)

const scale = zonetest.Scale

func Example() {
	const x, y = 1, 2
	z := dbm.Zero(2)
	z.Up()
	z.Constrain(dbm.Constraint{I: 0, J: x, Bound: dbm.LT(-2)}) // x > 2
	z.Reset(y, 0)
	z.Up()
	z.Constrain(dbm.Constraint{I: x, J: 0, Bound: dbm.LE(5)}) // x <= 5
	fmt.Println(z)
	// Output: x1>2 && x1<=5 && x2<3 && x2-x1<-2
}

func requireClosed(t *testing.T, z *dbm.DBM) {
	t.Helper()
	for n, k := z.Dim(), 0; k < n*n*n && !z.IsEmpty(); k++ {
		if i, j, via := k%n, k/n%n, k/n/n; z.At(i, j) > z.At(i, via).Add(z.At(via, j)) {
			t.Fatalf("%v is not closed", z)
		}
	}
}

// reaches reports whether moving p, in half units, by some amount puts it in z.
func reaches(z *dbm.DBM, p []int64, move func(q []int64, amount int64)) bool {
	q := make([]int64, len(p))
	for amount := range int64(2 * scale * 16) {
		for x := range p {
			q[x] = 2 * p[x]
		}
		if move(q, amount); zonetest.Has(z, q, 2*scale) {
			return true
		}
	}
	return false
}

func delay(sign int64) func([]int64, int64) {
	return func(q []int64, amount int64) {
		for x := 1; x < len(q); x++ {
			q[x] += sign * amount
		}
	}
}

func TestOperationsMatchTheirPoints(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 1))
		n := 1 + r.IntN(2) + int(seed%20/19)
		z, o, c := zonetest.Zone(r, n), zonetest.Zone(r, n), zonetest.Constraint(r, n)
		x, y, offset := 1+r.IntN(n), r.IntN(n+1), r.Int64N(4)-1
		anyX := func(q []int64, amount int64) { q[x] = amount }
		check := func(name string, op func(*dbm.DBM), want func([]int64) bool) {
			got := z.Clone()
			op(got)
			requireClosed(t, got)
			for p := range zonetest.Points(n, 5) {
				if got.Contains(p, scale) != want(p) {
					t.Fatalf("seed %d: %s of %v gives %v, which is wrong at %v", seed, name, z, got, p)
				}
			}
		}
		check("constrain", func(d *dbm.DBM) { require.Equal(t, z.Admits(c), d.Constrain(c)) },
			func(p []int64) bool { return zonetest.Has(z, p, scale) && zonetest.Meets(p, scale, c) })
		check("negation", func(d *dbm.DBM) { require.Equal(t, !z.Implies(c), d.Constrain(c.Not())) },
			func(p []int64) bool { return zonetest.Has(z, p, scale) && !zonetest.Meets(p, scale, c) })
		check("intersect", func(d *dbm.DBM) { d.Intersect(o) },
			func(p []int64) bool { return zonetest.Has(z, p, scale) && zonetest.Has(o, p, scale) })
		check("up", (*dbm.DBM).Up, func(p []int64) bool { return reaches(z, p, delay(-1)) })
		check("down", (*dbm.DBM).Down, func(p []int64) bool { return reaches(z, p, delay(1)) })
		check("free", func(d *dbm.DBM) { d.Free(x) }, func(p []int64) bool { return reaches(z, p, anyX) })
		check("copy", func(d *dbm.DBM) { d.Copy(x, y, offset) }, func(p []int64) bool {
			if x == y {
				return reaches(z, p, func(q []int64, _ int64) { q[x] -= 2 * scale * offset })
			}
			return p[x] == p[y]+offset*scale && reaches(z, p, anyX)
		})
	}
}

func TestInclusionMatchesThePoints(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 2))
		a, b := zonetest.Zone(r, 2), zonetest.Zone(r, 2)
		includes, equal := true, true
		for p := range zonetest.Points(2, 10) {
			inA, inB := zonetest.Has(a, p, scale), zonetest.Has(b, p, scale)
			includes, equal = includes && (inA || !inB), equal && inA == inB
		}
		require.Equal(t, includes, a.Includes(b), "%v and %v", a, b)
		require.Equal(t, equal, a.Equal(b), "%v and %v", a, b)
	}
}

func TestExtrapolationAddsOnlySimulatedPoints(t *testing.T) {
	widened := 0
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 3))
		n := 2 + int(seed%30/29)
		z, lower, upper := zonetest.Zone(r, n), zonetest.Constants(r, n), zonetest.Constants(r, n)
		wide := z.Clone()
		wide.ExtrapolateLU(lower, upper)
		requireClosed(t, wide)
		require.True(t, wide.Includes(z))
		if !wide.Equal(z) {
			widened++
		}
		for p := range zonetest.Points(n, 5) {
			if zonetest.Has(wide, p, scale) && !zonetest.Simulates(z, p, lower, upper) {
				t.Fatalf("%v became %v under %v %v, which adds %v", z, wide, lower, upper, p)
			}
		}
	}
	require.Greater(t, widened, 100)
}

// Scaling every constant must scale every bound, across the move to 64 bits.
func TestLargeConstantsDoNotWrap(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 4))
		n, factor := 1+r.IntN(20), int64(1)<<(22+r.IntN(14))-1
		scaled := func(b dbm.Bound) dbm.Bound {
			if b == dbm.Infinity {
				return b
			}
			return dbm.LT(b.Constant()*factor) + b&1
		}
		small, large := dbm.Zero(n), dbm.Zero(n)
		for range 60 {
			switch c, x, y := zonetest.Constraint(r, n), 1+r.IntN(n), r.IntN(n+1); r.IntN(8) {
			case 0, 1:
				small.Up()
				large.Up()
			case 2, 3:
				small.Copy(x, y, 3)
				large.Copy(x, y, 3*factor)
			case 4:
				small.ExtrapolateMax(slices.Repeat([]int64{7}, n+1))
				large.ExtrapolateMax(slices.Repeat([]int64{7 * factor}, n+1))
			default:
				if small.Admits(c) {
					small.Constrain(c)
					c.Bound = scaled(c.Bound)
					other := dbm.Universe(n)
					other.Constrain(c)
					require.True(t, large.Intersect(other))
					require.True(t, other.Includes(large))
				}
			}
		}
		for k := range (n + 1) * (n + 1) {
			require.Equal(t, scaled(small.At(k/(n+1), k%(n+1))), large.At(k/(n+1), k%(n+1)), "seed %d", seed)
		}
	}
}

func TestMisuseIsNotSilent(t *testing.T) {
	require.Panics(t, func() { dbm.LE(dbm.MaxConstant + 1) })
	require.Panics(t, func() { dbm.Zero(2).At(0, 3) })
	require.Panics(t, func() { dbm.Zero(2).Reset(0, 1) })
	require.Panics(t, func() { dbm.Zero(2).Includes(dbm.Zero(3)) })
}
