package matrix_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/st"
)

func TestCases(t *testing.T) {
	want := map[string]map[string]ctl.Verdict{}
	for _, row := range corpus.Table(t, "cases/expected.tsv") {
		if command := row["command"]; strings.Contains(command, "--matrix") {
			if want[command] == nil {
				want[command] = map[string]ctl.Verdict{}
			}
			want[command][row["property"]] = ctl.Verdict(row["verdict"])
		}
	}
	require.NotEmpty(t, want)
	for command, verdicts := range want {
		words := strings.Fields(command) // check PROGRAM --matrix FILE --cycle CYCLE
		p, err := st.ReadFile(corpus.Path(t, "cases", words[1]), st.Options{})
		require.NoError(t, err)
		m, err := matrix.ReadFile(corpus.Path(t, "cases", words[3]))
		require.NoError(t, err)
		cycle, err := plc.ParseCycle(words[5])
		require.NoError(t, err)
		results, err := matrix.Check(t.Context(), p, m, plc.Options{Cycle: cycle})
		require.NoError(t, err)
		got := map[string]ctl.Verdict{}
		for _, r := range results {
			got[r.Name] = r.Verdict
		}
		assert.Equal(t, verdicts, got, command)
	}
}
