package st_test

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/simtest"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc/st"
)

func TestCorpusTraces(t *testing.T) {
	for _, row := range corpus.Table(t, "corpus/iec/index.tsv") {
		if !strings.HasSuffix(row["file"], ".st") {
			continue
		}
		t.Run(row["file"], func(t *testing.T) {
			path := func(column string) string { return corpusFile(t, "iec", row[column]) }
			p, err := st.ReadFile(path("file"), st.Options{POU: row["pou"]})
			require.NoError(t, err)
			roundTrip(t, ir.Of(p), 200)
			if period, err := time.ParseDuration(row["period"]); err == nil {
				simtest.Reproduce(t, ir.Of(p), period, path("inputs_csv"), path("outputs_csv"))
			}
		})
	}
}

func TestCasesLoadWithTheirQueries(t *testing.T) {
	files, err := filepath.Glob(corpus.Path(t, "cases/*/*.st"))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		p, err := st.ReadFile(file, st.Options{})
		require.NoError(t, err)
		require.Empty(t, ir.Of(p).Warnings, file)
		roundTrip(t, ir.Of(p), 50)
	}
	for _, row := range corpus.Table(t, "cases/expected.tsv") {
		if words := strings.Fields(row["command"]); strings.HasSuffix(words[1], ".st") && strings.HasSuffix(words[2], ".q") {
			p, err := st.ReadFile(corpus.Path(t, "cases", words[1]), st.Options{})
			require.NoError(t, err)
			_, err = iec.ParseQuery(ir.Of(p), row["property"], source.Pos{})
			require.NoError(t, err)
		}
	}
}
