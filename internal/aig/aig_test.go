package aig

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// columns are the truth tables of six variables.
var columns = []uint64{0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000}

func tables(g *Graph) Values {
	v := make(Values, g.Len())
	copy(v[1:], columns)
	g.Eval(v)
	return v
}

func withLeaves() (*Graph, Word) {
	g, leaves := New(), make(Word, len(columns))
	for i := range leaves {
		leaves[i] = g.Leaf()
	}
	return g, leaves
}

func TestGatesAndCopiesKeepTheirTruthTables(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		g, lits := withLeaves()
		lits, want := append(lits, False), append(columns[:6:6], 0)
		pick := func() (Lit, uint64) {
			i, flip := len(lits)-1-r.IntN(min(len(lits), 12)), r.Uint64N(2)
			return lits[i].NotIf(flip == 1), want[i] ^ -flip
		}
		for range 100 {
			a, x := pick()
			b, y := pick()
			c, z := pick()
			op := r.IntN(4)
			lits = append(lits, []Lit{g.And(a, b), g.Or(a, b), g.Xor(a, b), g.Mux(a, b, c)}[op])
			want = append(want, []uint64{x & y, x | y, x ^ y, x&y | ^x&z}[op])
		}
		h, leaves := withLeaves()
		copier, copies := NewCopier(g, h), Word{}
		for i, l := range leaves {
			copier.Set(lits[i], l)
		}
		for _, l := range lits {
			copies = append(copies, h.All(h.Conjuncts(copier.Copy(l))...))
		}
		first, second := tables(g), tables(h)
		for i, l := range lits {
			require.Equal(t, want[i], first.Of(l), "seed %d", seed)
			require.Equal(t, want[i], second.Of(copies[i]), "seed %d", seed)
		}
	}
}

func TestEqualGatesAreShared(t *testing.T) {
	g, x := withLeaves()
	require.Equal(t, g.And(x[0], x[1]), g.And(x[1], x[0]))
	require.Equal(t, g.Xor(x[0].Not(), x[1]), g.Xor(x[1], x[0]).Not())
	require.Equal(t, False, g.And(g.And(x[0], x[1]), x[0].Not()))
}

func TestArithmeticOnEveryPairOfThreeBits(t *testing.T) {
	g, leaves := withLeaves()
	a, b := leaves[:3], leaves[3:]
	quotient, remainder := g.DivMod(a, b, false)
	signedQuotient, signedRemainder := g.DivMod(a, b, true)
	got := []Word{
		g.Add(a, b), g.Sub(a, b), g.Mul(a, b), g.NegateIf(True, a), g.Shift(a, b, true, False), g.Shift(a, b, false, a[2]),
		{g.Equal(a, b)}, {g.Less(a, b, false)}, {g.Less(a, b, true)}, quotient, remainder, signedQuotient, signedRemainder,
	}
	v := tables(g)
	for row := range 64 {
		x, y := row&7, row>>3
		sx, sy := x^4-4, y^4-4
		want := []int{x + y, x - y, x * y, -x, x << y, sx >> y, int(Const(x == y)), int(Const(x < y)), int(Const(sx < sy)), 0, 0, 0, 0}
		if y != 0 {
			copy(want[9:], []int{x / y, x % y, sx / sy, sx % sy})
		}
		for op, w := range got {
			n := 0
			for i, l := range w {
				n |= int(v.Of(l)>>row&1) << i
			}
			require.Equal(t, want[op]&7, n, "operation %d on %d and %d", op, x, y)
		}
	}
}
