package ctl

import (
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/tatest"
	"github.com/tempozone/tempozone/network"
)

var (
	firstSeed = flag.Uint64("first", 0, "the first seed of the random networks")
	seeds     = flag.Uint64("seeds", 150, "the number of random networks for each kind of query")
)

func eachSeed(test func(seed uint64)) {
	count := *seeds
	if testing.Short() {
		count /= 10
	}
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		test(seed)
	}
}

func eachNetwork(t *testing.T, test func(seed uint64, g *tatest.Generator, n *network.Network)) {
	t.Helper()
	eachSeed(func(seed uint64) {
		g := tatest.New(seed, tatest.AllFeatures)
		test(seed, g, ta.Wrap[network.Network](g.Net))
	})
}

func given(q *ta.Query) Formula {
	return Formula{text: q.Text, bind: func(*binding) (*ta.Query, error) { return q, nil }}
}

// variants are one worker and two with every reduction, and a random part of them.
func variants(seed uint64) []Options {
	const enough = 20_000 // for any abstraction that is finite
	return []Options{
		{Limits: Limits{Workers: 1, MaxStates: enough}},
		{Limits: Limits{Workers: 2, MaxStates: enough}},
		{Limits: Limits{Workers: 1, MaxStates: enough}, Reduce: Reductions{off: uint(seed+1) % (1 << len(reductions))}},
	}
}

func TestEveryKindOfQueryAgreesWithRegions(t *testing.T) {
	for kind, name := range []string{"possibly", "always", "stays", "eventually", "leads", "within", "sup", "inf", "bounds"} {
		t.Run(name, func(t *testing.T) {
			total, decided := 0, 0
			eachNetwork(t, func(seed uint64, g *tatest.Generator, n *network.Network) {
				for range kind {
					g.Predicate(false) // so that the kinds get different predicates
				}
				q := g.Query(ta.QueryKind(kind))
				want, err := tatest.Decide(g.Net, q)
				for _, o := range variants(seed) {
					if total++; err == nil && agrees(t, g, q, want, Check(t.Context(), n, []Formula{given(q)}, o)[0]) {
						decided++
					}
				}
			})
			require.Greater(t, decided, total*3/4)
		})
	}
}

func TestSharedSearchAgreesWithRegions(t *testing.T) {
	eachNetwork(t, func(seed uint64, g *tatest.Generator, n *network.Network) {
		queries := []*ta.Query{g.Query(ta.Possibly), g.Query(ta.Always), g.Query(ta.Possibly), g.Query(ta.Always)}
		results := Check(t.Context(), n, each(queries, given), variants(seed)[seed%3])
		for i, q := range queries {
			if want, err := tatest.Decide(g.Net, q); err == nil {
				agrees(t, g, q, want, results[i])
			}
		}
	})
}

// Goals of this shape, on a clock that is never set, are what the estimate is for.
func TestSoonestAgreesWithRegions(t *testing.T) {
	eachNetwork(t, func(seed uint64, g *tatest.Generator, n *network.Network) {
		total := &ta.Place{Base: len(g.Net.Clocks)}
		g.Net.Clocks = append(g.Net.Clocks, ta.Clock{Name: "total", Owner: ta.Global})
		last := &ta.Expr{Op: ta.At, Value: int32(len(g.Net.Processes[0].Locations) - 1)}
		counted := ta.Apply([]ta.Op{ta.Eq, ta.Ge, ta.Gt, ta.Ne}[seed%4], ta.Read(0), ta.Int(int32(seed/4%3)))
		for i, p := range []*ta.Expr{last, counted, ta.Apply(ta.And, last, counted)} {
			q := &ta.Query{Kind: ta.Inf, Text: fmt.Sprint("goal ", i), P: p, Items: []ta.Item{{Clock: total}}}
			if want, err := tatest.Decide(g.Net, q); err == nil {
				agrees(t, g, q, want, Check(t.Context(), n, []Formula{given(q)}, variants(seed)[0])[0])
			}
		}
	})
}

func TestExploreAgreesWithRegions(t *testing.T) {
	eachNetwork(t, func(seed uint64, g *tatest.Generator, n *network.Network) {
		want, err := tatest.DiscreteStates(g.Net)
		if got := Explore(t.Context(), n, variants(seed)[seed%3]); err == nil && got.Verdict != Error && !excused(g, nil, got) {
			require.Equal(t, Holds, got.Verdict, got.Message)
			require.EqualValues(t, want, got.Stats.DiscreteStates, tatest.Describe(g.Net))
		}
	})
}

// excused reports whether got is a refusal that the documentation allows.
func excused(g *tatest.Generator, q *ta.Query, got Result) bool {
	return got.Verdict == Unknown && g.Features&tatest.ClockCopies != 0 && got.Message == "the limit on states was reached (20000)" ||
		got.Verdict == Unsupported && q.Kind == ta.Bounds
}

// agrees fails the test if got is wrong, and reports whether it is a verdict.
func agrees(t *testing.T, g *tatest.Generator, q *ta.Query, want tatest.Answer, got Result) bool {
	t.Helper()
	return agreesOn(t, tatest.Describe(g.Net), g, q, want, got)
}

// agreesOn is agrees, given the text of the network.
func agreesOn(t *testing.T, text string, g *tatest.Generator, q *ta.Query, want tatest.Answer, got Result) bool {
	t.Helper()
	about := fmt.Sprintf("%s\n%s\nwant %+v\ngot %s %s %+v %v\n%s", text, q.Text, want,
		got.Verdict, got.Message, got.Bound, got.Ranges, got.Trace)
	if excused(g, q, got) {
		return false
	}
	witnessed := want.Holds == (q.Kind == ta.Possibly || q.Kind == ta.PossiblyStays) && len(q.Items) == 0
	verdict := map[bool]Verdict{true: Holds, false: Fails}[want.Holds]
	// These may be settled by a part of the state space that has no model error.
	partial := q.Kind == ta.PossiblyStays || q.Kind == ta.Eventually || len(q.Items) > 0 && want.Holds
	if want.Faulty && !witnessed && (!partial || got.Verdict == Error) {
		verdict = Error
	}
	require.Equal(t, verdict, got.Verdict, about)
	require.Equal(t, witnessed || verdict == Error || verdict == Holds && (q.Kind == ta.Sup || q.Kind == ta.Inf), got.Trace != nil, about)
	if got.Trace != nil {
		data, err := json.Marshal(got.Trace)
		require.NoError(t, err)
		var saved Trace
		require.NoError(t, json.Unmarshal(data, &saved))
		require.NoError(t, saved.Replay(ta.Wrap[network.Network](g.Net)), about)
	}
	for i := 0; verdict == Holds && i < len(q.Items); i++ {
		wanted := want.Values[i]
		switch q.Kind {
		case ta.Sup:
			wanted = wanted[len(wanted)-1:]
		case ta.Inf:
			wanted = wanted[:1]
		}
		require.Equal(t, wanted, doubled(q, got, i), about)
	}
	return true
}

// doubled returns the answer for an item in the form of tatest.Answer.Values.
func doubled(q *ta.Query, r Result, item int) (values []int64) {
	const beyond = 2*tatest.Horizon + 1
	double := func(b Bound, inward int64) int64 {
		if b.Strict {
			return min(2*int64(b.Value)+inward, beyond)
		}
		return min(2*int64(min(b.Value, beyond)), beyond)
	}
	if q.Kind != ta.Bounds {
		b := *r.Bound
		if len(q.Items) > 1 {
			b = r.Bounds[item]
		}
		return []int64{double(b, map[ta.QueryKind]int64{ta.Sup: -1, ta.Inf: 1}[q.Kind])}
	}
	for _, span := range r.Ranges[item] {
		for v := double(span.Low, 1); v <= double(span.High, -1); v++ {
			if v%2 == 0 || q.Items[item].Clock != nil {
				values = append(values, v)
			}
		}
	}
	return slices.Compact(values)
}
