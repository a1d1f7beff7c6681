package fms

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
)

func randomCell(seed uint64) Cell {
	r := rand.New(rand.NewPCG(seed, 1))
	times := func() (int, int) {
		shortest := r.IntN(6)
		return shortest, shortest + r.IntN(3)
	}
	c := Cell{InProcess: 1 + r.IntN(3), Stations: []Station{Buffer("S", 1+r.IntN(2))}}
	for i, station := range []func(string, int, int) Station{Machine, Machine, Transport, Handler, Handler} {
		shortest, longest := times()
		c.Stations = append(c.Stations, station(string("ABTRQ"[i]), shortest, longest))
	}
	for i := range 1 + r.IntN(3) {
		p := Product{Name: fmt.Sprint("P", i), Quantity: 1 + r.IntN(2)*(1-min(i, 1))}
		for range 1 + r.IntN(3) {
			if r.IntN(3) == 0 {
				p.Route = append(p.Route, Via([]string{"R", "Q"}[:1+r.IntN(2)]...))
			}
			step := Via([][]string{{"A"}, {"B"}, {"A", "B"}, {"T"}, {"S"}, {"S", "T"}}[r.IntN(6)]...)
			if r.IntN(2) == 0 {
				step = step.Taking(times())
			}
			p.Route = append(p.Route, step)
		}
		if r.IntN(3) == 0 {
			p.Route = append(p.Route, Via("R"))
		}
		c.Products = append(c.Products, p)
	}
	return c
}

func TestTheOptimumIsThatOfAllSchedules(t *testing.T) {
	compared, idling := 0, 0
	for seed := range uint64(200) {
		m, err := randomCell(seed).Build()
		require.NoError(t, err)
		patient, err := m.patient()
		require.NoError(t, err)
		o := ctl.Options{Limits: ctl.Limits{Workers: 1, MaxStates: 10_000}}
		got := m.Ask(t.Context(), ShortestProduction, o)
		require.Equal(t, ctl.Holds, got.Verdict, "seed %d: %s", seed, got.Message)
		require.NoError(t, got.Trace.Replay(patient), "seed %d", seed)
		require.Equal(t, len(got.Warnings) > 0, got.Trace.Replay(m.network) != nil, "seed %d", seed)
		if want := check(t.Context(), patient, m.queries(ShortestProduction)[0], o); want.Verdict != ctl.Unknown {
			require.Equal(t, want.Bound, got.Bound, "seed %d", seed)
			compared, idling = compared+1, idling+len(got.Warnings)
		}
	}
	t.Log(compared, idling)
	require.Greater(t, compared, 150)
	require.Greater(t, idling, 3)
}
