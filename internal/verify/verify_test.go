package verify

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/network/uppaal"
	"github.com/tempozone/tempozone/zone"
)

// The queries as a whole are held to the region graph by the tests of package ctl.

func parse(t *testing.T, model string, texts ...string) (net *ta.Network, queries []*ta.Query) {
	t.Helper()
	n, err := uppaal.Read("model.xta", []byte(model))
	require.NoError(t, err)
	for _, text := range texts {
		q, err := lang.ParseQuery(ta.Of(n), ta.QueryText{Text: text})
		require.NoError(t, err)
		queries = append(queries, q)
	}
	return ta.Of(n), queries
}

const oneEdge = "clock x; process P() { state a, b; init a; trans a -> b {guard x > 2;}; } system P;"

func TestAFalsePathGivesNoVerdict(t *testing.T) {
	net, queries := parse(t, oneEdge, "E<> P.b && x < 2", "E<> P.b")
	j, err := newJob(t.Context(), net, queries, Options{})
	require.NoError(t, err)
	initial, err := j.x.Initial()
	require.NoError(t, err)
	p := plan{query: queries[0], path: reach.Path{Initial: initial[0], Steps: [][]ts.Move{{{}}}}}

	p.goal = j.predicate(queries[0].P, queries[0])
	assert.ErrorIs(t, j.confirm(p).Err, errUntimable)
	// Here the zones agree with the path, and only the replay does not.
	p.goal.Predicate = j.predicate(queries[1].P, queries[1]).Predicate
	assert.ErrorContains(t, j.confirm(p).Err, "does not satisfy")
}

func TestWhichQueriesShareASearch(t *testing.T) {
	_, queries := parse(t, oneEdge, "E<> P.b", "E<> x > 1", "A<> P.b", "A[] P.a", "A[] x < 3", "A[] x < 90000", "E<> deadlock")
	assert.Equal(t, [][]int{{0, 3}, {1, 4}, {2}, {5}, {6}}, share(queries))
}

func TestTheEstimateSavesStates(t *testing.T) {
	net, queries := parse(t, `clock total; int[0,3] done; bool busy;
		process Job(const int[1,3] i) { clock x; state a, b, c, d; init a; trans
			a -> b {guard !busy; assign busy = true, x = 0;}, b -> c {guard x >= i; assign busy = false, x = 0;},
			c -> d {guard x >= 3 * i; assign done++;}; }
		system Job;`, "inf{done == 3}: total")
	with, without := Check(t.Context(), net, queries, Options{})[0], Check(t.Context(), net, queries, Options{NoEstimate: true})[0]
	assert.Equal(t, []dbm.Bound{dbm.LE(-12)}, with.Optima)
	assert.Equal(t, with.Optima, without.Optima)
	assert.Less(t, 2*with.Stats.Explored, without.Stats.Explored)
}

func TestSweepAgainstPoints(t *testing.T) {
	const scale, most = 6, 5 * 6 // points lie on thirds, and delays on sixths
	rng := rand.New(rand.NewPCG(1, 1))
	random := func() *dbm.DBM {
		z := dbm.Universe(2)
		for range 4 {
			i := rng.IntN(3)
			z.Constrain(dbm.Constraint{I: i, J: (i + 1 + rng.IntN(2)) % 3, Bound: dbm.LT(rng.Int64N(7)-3) + dbm.Bound(rng.IntN(2))})
		}
		return z
	}
	for range 300 {
		z, bad := random(), zone.Of(random(), random())
		got := sweep(z, bad, (*dbm.DBM).Up)
		for x := int64(0); x <= most; x += 2 {
			for y := int64(0); y <= most; y += 2 {
				want := false
				for d := int64(0); d <= min(x, y) && !bad.Contains([]int64{0, x - d, y - d}, scale); d++ {
					want = want || z.Contains([]int64{0, x - d, y - d}, scale)
				}
				require.Equal(t, want, got.Contains([]int64{0, x, y}, scale), "%d, %d from %v past %v", x, y, z, bad)
			}
		}
	}
}

func TestSimplest(t *testing.T) {
	for _, c := range []struct {
		from, to *big.Rat
		strict   bool
		want     string
	}{
		{big.NewRat(2, 1), nil, true, "3"},
		{big.NewRat(2, 1), big.NewRat(3, 1), false, "3"},
		{big.NewRat(2, 1), big.NewRat(3, 1), true, "5/2"},
		{big.NewRat(1, 2), big.NewRat(1, 1), true, "2/3"},
		{big.NewRat(31, 10), big.NewRat(22, 7), true, "25/8"},
	} {
		assert.Equal(t, c.want, simplest(c.from, limit{c.to, c.strict}).RatString())
	}
}
