package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// randomMatrix has bounds around the differences of one point, which a few may exclude.
func randomMatrix[T Int](r *rand.Rand, n int, scale T) *Matrix[T] {
	m, point, sparse := new(Matrix[T]), make([]T, n), r.IntN(4)
	m.Fill(n, Inf[T]())
	for x := 1; x < n; x++ {
		point[x] = T(r.IntN(20))
	}
	for i := range n {
		for j := range n {
			if i == j {
				m.Put(i, j, LeZero)
			} else if i == 0 || r.IntN(sparse+1) == 0 {
				m.Put(i, j, 2*scale*(point[i]-point[j]+T(r.IntN(n*n+4)-1)/T(n))+T(r.IntN(2)))
			}
		}
	}
	return m
}

func clone[T Int](m *Matrix[T]) *Matrix[T] {
	c := new(Matrix[T])
	c.Set(m)
	return c
}

func testTwins[T Int](t *testing.T, scale T) {
	r, closed := rand.New(rand.NewPCG(1, 1)), 0
	for range 1000 {
		n := 1 + r.IntN(35)
		fast := randomMatrix(r, n, scale)
		slow := clone(fast)
		ok := closeGo(slow)
		require.Equal(t, ok, fast.Close())
		if !ok {
			continue
		}
		closed++
		require.Equal(t, slow.B, fast.B)
		if x, y, b := r.IntN(n), r.IntN(n), T(r.IntN(40)-20)*scale; fast.Admits(x, y, b) {
			fast.relax(x, y, b)
			relaxGo(slow, x, y, b)
			require.Equal(t, slow.B, fast.B)
		}
		limit, floor := make([]T, fast.Stride), make([]T, fast.Stride)
		for x := range limit {
			limit[x], floor[x] = T(r.IntN(200*n)-10)*scale, bottom[T]()
			if r.IntN(2*n) == 0 {
				floor[x] = Inf[T]()
			}
		}
		require.Equal(t, loosenGo(slow, limit, floor), fast.loosen(limit, floor))
		require.Equal(t, slow.B, fast.B)
	}
	require.InDelta(t, 500, closed, 450)
}

func TestMatrixRoutinesMatchTheirTwins(t *testing.T) {
	testTwins[int32](t, 1)
	testTwins[int32](t, 100_001)
	testTwins[int64](t, 1<<40+1)
}

func TestComparisonsMatchTheirTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 20000 {
		width, a := 1<<r.IntN(4), make([]uint64, r.IntN(40))
		for i := range a {
			a[i] = r.Uint64() & r.Uint64() >> r.IntN(70)
		}
		b := slices.Clone(a)
		for range min(len(b), r.IntN(3)) {
			b[r.IntN(len(b))] ^= 1 << r.IntN(64)
		}
		require.Equal(t, lessEqGo(a, b, width), LessEq(a, b, width))
		var want, got [2]uint64
		want[0], want[1] = differencesGo(a, b, width)
		got[0], got[1] = Differences(a, b, width)
		require.Equal(t, want, got)
		pairs, mask := make([]Pair, len(a)), Pair{r.Uint64N(8), r.Uint64N(8) << 61}
		for i := range pairs {
			pairs[i] = Pair{r.Uint64(), r.Uint64()}
		}
		wanted := Pair{r.Uint64(), r.Uint64()}
		require.Equal(t, lastMatchGo(pairs, mask, wanted), LastMatch(pairs, mask, wanted))
	}
}

func BenchmarkClose(b *testing.B) {
	for _, n := range []int{8, 16, 64} {
		r, work := rand.New(rand.NewPCG(3, 3)), new(Matrix[int32])
		m := randomMatrix[int32](r, n, 1)
		for !closeGo(m) {
			m = randomMatrix[int32](r, n, 1)
		}
		run := func(name string, closure func(*Matrix[int32]) bool) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					work.Set(m)
					closure(work)
				}
			})
		}
		run("chosen", (*Matrix[int32]).Close)
		run("portable", closeGo[int32])
	}
}
