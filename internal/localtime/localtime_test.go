package localtime_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/localtime"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/tatest"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/network/uppaal"
)

func prove(t *testing.T, n *ta.Network, queries ...*ta.Query) ([]bool, localtime.Stats) {
	sys, err := ts.Compile(n, queries...)
	require.NoError(t, err)
	var goals []*ts.Predicate
	for _, q := range queries {
		goals = append(goals, sys.Predicate(q.P, q.Cells))
	}
	return localtime.Prove(t.Context(), sys, goals, func(s localtime.Stats) bool { return s.Explored < 20_000 })
}

func TestProofsAgreeWithRegions(t *testing.T) {
	networks, proved := uint64(400), 0
	if testing.Short() {
		networks = 40
	}
	for seed := range networks {
		g := tatest.New(seed, tatest.AllFeatures)
		queries := []*ta.Query{g.Query(ta.Possibly), g.Query(ta.Possibly), g.Query(ta.Possibly)}
		unreachable, _ := prove(t, g.Net, queries...)
		for i, q := range queries {
			if !unreachable[i] {
				continue
			}
			truth, err := tatest.Decide(g.Net, q)
			if errors.Is(err, tatest.ErrTooLarge) {
				break
			}
			require.NoError(t, err)
			require.False(t, truth.Holds || truth.Faulty, "seed %d: %s\n%s", seed, q.Text, tatest.Describe(g.Net))
			proved++
		}
	}
	require.Greater(t, proved, int(networks/8))
}

func read(t *testing.T, model, query string) (*ta.Network, *ta.Query) {
	n, err := uppaal.Read("model.xta", []byte(model))
	require.NoError(t, err)
	q, err := lang.ParseQuery(ta.Of(n), ta.QueryText{Text: query})
	require.NoError(t, err)
	return ta.Of(n), q
}

func TestIndependentProcessesHaveOneZoneForEachState(t *testing.T) {
	n, q := read(t, `process P(const int[0,5] i) {
		clock x;
		state idle, busy { x <= 5 }, done, late;
		init idle;
		trans idle -> busy { assign x = 0; }, busy -> done { guard x >= 2; }, busy -> late { guard x > 5; };
	} system P;`, "E<> P(0).late")
	unreachable, stats := prove(t, n, q)
	require.Equal(t, []bool{true}, unreachable)
	require.Equal(t, localtime.Stats{Explored: 729, Stored: 729, Discrete: 729}, stats)
}

func TestNothingIsProvedWhereALUIsNotSound(t *testing.T) {
	const model = "clock x, y; process P() { state a, b, c; init a; trans a -> b { %s }, b -> a { assign y = 0; }; } system P;"
	for edge, query := range map[string]string{"guard x - y > 1;": "E<> P.c", "": "E<> deadlock", "guard x > 1;": "E<> x - y < 0"} {
		n, q := read(t, fmt.Sprintf(model, edge), query)
		unreachable, _ := prove(t, n, q)
		require.Equal(t, []bool{false}, unreachable, strings.TrimSpace(edge+" "+query))
	}
}
