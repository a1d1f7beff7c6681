package ldmicro_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/simtest"
	"github.com/tempozone/tempozone/plc/ldmicro"
)

func TestCorpus(t *testing.T) {
	for _, row := range corpus.Table(t, "corpus/ldmicro/index.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			path := func(column string) string { return corpus.Path(t, "corpus/ldmicro", row[column]) }
			period, err := time.ParseDuration(row["period"])
			require.NoError(t, err)
			read := func(dialect string) *ir.Program {
				p, err := ldmicro.ReadFile(path("file"), ldmicro.Options{Dialect: dialect})
				require.NoError(t, err)
				require.Equal(t, ir.Cycle{Min: period, Max: period}, ir.Of(p).Cycle)
				return ir.Of(p)
			}
			p := read("")
			if row["outputs_csv"] == "-" {
				return
			}
			in, out := path("inputs_csv"), path("outputs_csv")
			simtest.Reproduce(t, p, period, in, out)
			simtest.Reproduce(t, ir.AtCycle(p, p.Cycle), period, in, out)
			simtest.Reproduce(t, ir.AtCycle(p, ir.Cycle{Min: time.Second, Max: time.Second}), time.Second, in, out)
			simtest.Reproduce(t, ir.AtCycle(p, ir.Cycle{}), time.Microsecond, in, out)
			old := strings.TrimSuffix(out, ".csv") + "-2.2.csv"
			if _, err := os.Stat(old); err == nil {
				simtest.Reproduce(t, read("ldmicro-2"), period, in, old)
			}
		})
	}
}
