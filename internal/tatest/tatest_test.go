package tatest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ta"
)

// The property tests of other packages are only as good as this mix.
func TestRandomQueriesHaveBothAnswers(t *testing.T) {
	const seeds = 60
	for kind := ta.Possibly; kind <= ta.Sup; kind++ {
		answers := map[bool]int{}
		for seed := range uint64(seeds) {
			g := New(seed, AllFeatures&^Faults)
			q := g.Query(kind)
			if a, err := Decide(g.Net, q); err == nil {
				require.False(t, a.Faulty, Describe(g.Net))
				answers[a.Holds]++
			}
		}
		assert.Greater(t, min(answers[true], answers[false]), seeds/10, "kind %d: %v", kind, answers)
		assert.Greater(t, answers[true]+answers[false], seeds*8/10, "kind %d: %v", kind, answers)
	}
}

// One process must leave a by x = 2, may from x > 1, and then rests in b.
func TestDecideOnAKnownNetwork(t *testing.T) {
	n := ta.New("known")
	n.Clocks = append(n.Clocks, ta.Clock{Name: "x"})
	n.Processes = []*ta.Process{{
		Name: "P", Initial: []int{0},
		Locations: []ta.Location{{Name: "a", Invariant: ta.Compare(1, ta.Le, ta.Int(2))}, {Name: "b"}},
		Edges:     []ta.Edge{{To: 1, Guard: ta.Compare(1, ta.Gt, ta.Int(1))}},
	}}
	a, b := &ta.Expr{Op: ta.At}, &ta.Expr{Op: ta.At, Value: 1}
	x := []ta.Item{{Clock: &ta.Place{Base: 1}}}
	for i, c := range []struct {
		query ta.Query
		want  Answer
	}{
		{ta.Query{Kind: ta.Possibly, P: ta.Apply(ta.And, a, &ta.Expr{Op: ta.Deadlock})}, Answer{}},
		{ta.Query{Kind: ta.Possibly, P: &ta.Expr{Op: ta.Deadlock}}, Answer{Holds: true}},
		{ta.Query{Kind: ta.Eventually, P: b}, Answer{Holds: true}},
		{ta.Query{Kind: ta.PossiblyStays, P: ta.Compare(1, ta.Ne, ta.Int(5))}, Answer{}},
		{ta.Query{Kind: ta.LeadsTo, P: b, Q: a}, Answer{}},
		{ta.Query{Kind: ta.LeadsToWithin, P: a, Q: b, Within: 2}, Answer{Holds: true}},
		{ta.Query{Kind: ta.LeadsToWithin, P: a, Q: b, Within: 1}, Answer{}},
		{ta.Query{Kind: ta.Sup, P: a, Items: x}, Answer{Holds: true, Values: [][]int64{{0, 1, 2, 3, 4}}}},
	} {
		got, err := Decide(n, &c.query)
		require.NoError(t, err)
		assert.Equal(t, c.want, got, "case %d", i)
	}
	count, err := DiscreteStates(n)
	require.NoError(t, err)
	assert.Equal(t, 2, count)
}
