package reach_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/network/tck"
)

func corpusSystem(t testing.TB, file string) *ts.System {
	t.Helper()
	n, err := tck.ReadFile(corpus.Path(t, "corpus/tck", file))
	require.NoError(t, err)
	sys, err := ts.Compile(ta.Of(n))
	require.NoError(t, err)
	return sys
}

func TestCorpusCountsMatch(t *testing.T) {
	for _, row := range corpus.Table(t, "corpus/tck/expected.tsv") {
		if testing.Short() && strings.HasPrefix(row["file"], "bench/") {
			continue
		}
		t.Run(row["file"], func(t *testing.T) {
			sys := corpusSystem(t, row["file"])
			one := reach.Search(t.Context(), sys, nil, reach.Options{Workers: 1})
			two := reach.Search(t.Context(), sys, nil, reach.Options{Workers: 2})
			require.Equal(t, reach.Unreachable, one.Rest.Status)
			require.Equal(t, row["discrete_states"], strconv.FormatInt(one.Stats.Discrete, 10))
			one.Stats.Bytes, two.Stats.Bytes = 0, 0
			require.Equal(t, one.Stats, two.Stats)
		})
	}
}

func BenchmarkCorpus(b *testing.B) {
	for _, row := range corpus.Table(b, "corpus/tck/bench.tsv") {
		b.Run(strings.TrimPrefix(row["file"], "bench/"), func(b *testing.B) {
			sys := corpusSystem(b, row["file"])
			q, err := lang.ParseQuery(sys.Net, ta.QueryText{Text: row["query"]})
			require.NoError(b, err)
			goals := []reach.Goal{{Where: sys.Predicate(q.P, q.Cells).Not()}}
			var r reach.Result
			for b.Loop() {
				r = reach.Search(b.Context(), sys, goals, reach.Options{})
			}
			require.Equal(b, reach.Unreachable, r.Goals[0].Status)
			b.ReportMetric(float64(r.Stats.Explored), "explored")
			b.ReportMetric(float64(r.Stats.Stored), "stored")
			b.ReportMetric(float64(r.Stats.Bytes)/(1<<20), "MiB")
		})
	}
}
