package stl_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/simtest"
	"github.com/tempozone/tempozone/plc/stl"
)

func TestCorpus(t *testing.T) {
	for _, row := range corpus.Table(t, "corpus/stl/index.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			path := func(column string) string {
				if row[column] == "-" {
					return ""
				}
				return corpus.Path(t, "corpus/stl", row[column])
			}
			p, err := stl.ReadFile(path("file"), stl.Options{})
			require.NoError(t, err)
			if path("outputs_csv") != "" {
				period, err := time.ParseDuration(row["period"])
				require.NoError(t, err)
				simtest.Reproduce(t, ir.Of(p), period, path("inputs_csv"), path("outputs_csv"))
			}
		})
	}
}
