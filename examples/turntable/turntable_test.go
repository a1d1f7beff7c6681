// Package turntable checks a turntable's program with its table, operator and robot.
package turntable

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network/uppaal"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/plant"
	"github.com/tempozone/tempozone/plc/st"
)

func load(t testing.TB, cycle time.Duration) (*plant.Loop, []plant.Query) {
	program, err := st.ReadFile("turntable.st", st.Options{})
	require.NoError(t, err)
	model, err := uppaal.ReadFile("plant.xta")
	require.NoError(t, err)
	loop, err := plant.Join(plant.Config{PLCs: []plant.PLC{{Program: program, Cycle: plc.Every(cycle)}}, Plant: model})
	require.NoError(t, err)
	queries, err := loop.ReadQueries("plant.q")
	require.NoError(t, err)
	return loop, queries
}

func TestTheSafetyStopDoesNotStopATurningTable(t *testing.T) {
	loop, queries := load(t, 100*time.Millisecond)
	results, err := loop.Check(t.Context(), queries, plant.Options{})
	require.NoError(t, err)
	last := len(results) - 1
	for _, r := range results[:last] {
		assert.Equal(t, ctl.Holds, r.Verdict, r.Query)
	}
	require.Equal(t, ctl.Fails, results[last].Verdict)
	assert.Contains(t, results[last].Trace.String(), "now in Table.turning, Operator.inside")
}

func TestAShorterCycleAddsFewStates(t *testing.T) {
	var results [2][]ctl.Result
	for i, cycle := range []time.Duration{10 * time.Millisecond, 100 * time.Millisecond} {
		loop, queries := load(t, cycle)
		var err error
		results[i], err = loop.Check(t.Context(), queries, plant.Options{})
		require.NoError(t, err)
	}
	for i, r := range results[0] {
		assert.Less(t, r.Stats.Explored, 2*results[1][i].Stats.Explored, r.Query)
	}
}

// BenchmarkCycle reports what a cycle of 10 ms costs against one of 100 ms, for the
// leads-to query with no deadline and for all the others.
func BenchmarkCycle(b *testing.B) {
	for _, name := range []string{"safety", "liveness"} {
		b.Run(name, func(b *testing.B) {
			var spent [2]time.Duration
			for b.Loop() {
				for i, cycle := range []time.Duration{10 * time.Millisecond, 100 * time.Millisecond} {
					loop, queries := load(b, cycle)
					queries = slices.DeleteFunc(queries, func(q plant.Query) bool {
						return (strings.Contains(q.String(), "-->") && !strings.Contains(q.String(), "within")) != (name == "liveness")
					})
					began := time.Now()
					_, err := loop.Check(b.Context(), queries, plant.Options{})
					require.NoError(b, err)
					spent[i] += time.Since(began)
				}
			}
			b.ReportMetric(float64(spent[0])/float64(spent[1]), "10ms/100ms")
		})
	}
}
