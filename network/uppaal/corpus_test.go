package uppaal_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network/uppaal"
)

func readSupported(t *testing.T, path string) *ta.Network {
	t.Helper()
	n, err := uppaal.ReadFile(path)
	require.NoError(t, err)
	require.Nil(t, ta.Of(n).Unsupported)
	return ta.Of(n)
}

func TestCorpusLoads(t *testing.T) {
	models := map[string]*ta.Network{}
	for _, row := range corpus.Table(t, "corpus/uppaal/expected.tsv") {
		if models[row["file"]] == nil {
			models[row["file"]] = readSupported(t, corpus.Path(t, "corpus/uppaal", row["file"]))
		}
		q, err := lang.ParseQuery(models[row["file"]], ta.QueryText{Text: row["query"]})
		if assert.NoError(t, err, row["file"]) {
			assert.Empty(t, q.Why, row["query"])
		}
	}
	for _, row := range corpus.Table(t, "corpus/uppaal/parse-only.tsv") {
		path := corpus.Path(t, "corpus/uppaal", row["file"])
		if !strings.HasSuffix(path, ".q") {
			readSupported(t, path)
			continue
		}
		queries, err := uppaal.ReadQueriesFile(path)
		require.NoError(t, err)
		assert.NotEmpty(t, queries, path)
	}
}
