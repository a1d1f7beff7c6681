package sat

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/aig"
)

// rows returns the assignments to the first n leaves under which all of lits are true.
func rows(g *aig.Graph, n int, lits []aig.Lit) (count int) {
	v := make(aig.Values, g.Len())
	for base := 0; base < 1<<n; base += 64 {
		clear(v)
		for row := range 64 {
			for leaf := range n {
				v[1+leaf] |= uint64((base+row)>>leaf&1) << row
			}
		}
		g.Eval(v)
		all := ^uint64(0)
		for _, l := range lits {
			all &= v.Of(l)
		}
		if all != 0 {
			count++
		}
	}
	return count
}

func TestAgreesWithTruthTables(t *testing.T) {
	const leaves = 9
	for seed := range uint64(150) {
		r, g := rand.New(rand.NewPCG(seed, 0)), aig.New()
		for range leaves {
			g.Leaf()
		}
		pick := func() aig.Lit { return aig.Lit(r.IntN(2 * g.Len())) }
		s := New(g, math.MaxInt64)
		s.cleanAfter = 3
		var clauses []aig.Lit
		for range 30 {
			g.Xor(g.Mux(pick(), pick(), pick()), pick())
			c := []aig.Lit{pick(), pick(), pick()}
			s.Add(c...)
			clauses = append(clauses, g.Any(c...))
			assumed := []aig.Lit{pick(), pick(), pick()}
			found, err := s.Solve(t.Context(), assumed...)
			require.NoError(t, err)
			require.Equal(t, rows(g, leaves, slices.Concat(clauses, assumed)) > 0, found, "seed %d", seed)
			if found {
				require.True(t, s.Value(assumed[0]) && s.Value(assumed[2]) && slices.ContainsFunc(c, s.Value), "seed %d", seed)
			} else {
				require.Subset(t, assumed, s.Core())
				require.Zero(t, rows(g, leaves, slices.Concat(clauses, s.Core())), "seed %d", seed)
			}
		}
	}
}

// unlike is true if a product depends on the order of its factors.
func unlike(width int) (*aig.Graph, aig.Lit) {
	g, w := aig.New(), make(aig.Word, 2*width)
	for i := range w {
		w[i] = g.Leaf()
	}
	return g, g.Equal(g.Mul(w[:width], w[width:]), g.Mul(w[width:], w[:width])).Not()
}

func TestGoesOnAfterItsLimit(t *testing.T) {
	g, goal := unlike(6)
	s := New(g, 1000)
	_, err := s.Solve(t.Context(), goal)
	require.ErrorIs(t, err, ErrWork)
	s.Limit = math.MaxInt64
	found, err := s.Solve(t.Context(), goal)
	require.NoError(t, err)
	require.False(t, found)
}

func TestStopsWithItsContext(t *testing.T) {
	g, goal := unlike(32)
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	_, err := New(g, math.MaxInt64).Solve(ctx, goal)
	require.ErrorIs(t, err, context.Canceled)
}
