package ctl_test

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
)

var (
	large   = flag.Bool("large", false, "also check the rows of the corpus that are marked large")
	timeout = flag.Duration("row-timeout", 2*time.Minute, "the time that a row of the corpus may take")
)

func read(t testing.TB, path string) *network.Network {
	t.Helper()
	reader := uppaal.ReadFile
	if filepath.Ext(path) == ".tck" {
		reader = tck.ReadFile
	}
	n, err := reader(path)
	require.NoError(t, err)
	return n
}

// answer gives the verdict, or the value of a sup or inf query.
func answer(r ctl.Result) string {
	if r.Bound != nil {
		return r.Value.String()
	}
	return string(r.Verdict)
}

func checkRow(t *testing.T, path, query, want string) {
	t.Helper()
	n := read(t, path)
	r := check(t, n, query, ctl.Options{Limits: ctl.Limits{Timeout: *timeout, MaxMemory: 2 << 30}})
	t.Logf("%s: %+v", query, r.Stats)
	require.Equal(t, want, answer(r), "%s\n%s", r.Message, r.Trace)
	if r.Trace != nil {
		require.NoError(t, r.Trace.Replay(n))
	}
}

func TestUppaalCorpus(t *testing.T) {
	for _, row := range corpus.Table(t, "corpus/uppaal/expected.tsv") {
		if row["size"] == "large" && !*large || row["size"] == "medium" && testing.Short() {
			continue
		}
		t.Run(row["size"]+"/"+filepath.Dir(row["file"]), func(t *testing.T) {
			checkRow(t, corpus.Path(t, "corpus/uppaal", row["file"]), row["query"], row["verdict"])
		})
	}
}

func TestCases(t *testing.T) {
	for _, row := range corpus.Table(t, "cases/expected.tsv") {
		model := strings.Fields(row["command"])[1]
		if dir := filepath.Dir(model); dir != "cell" && dir != "jobshop" || testing.Short() && strings.Contains(model, "ft06") {
			continue
		}
		t.Run(model, func(t *testing.T) { checkRow(t, corpus.Path(t, "cases", model), row["property"], row["verdict"]) })
	}
}

func cell(t testing.TB, pieces string) *network.Network {
	t.Helper()
	text, err := os.ReadFile(corpus.Path(t, "cases/cell/cell.xta"))
	require.NoError(t, err)
	return model(t, strings.Replace(string(text), "PIECES = 20;", "PIECES = "+pieces+";", 1))
}

// BenchmarkCell shows how the four optima cost more with ten times the pieces.
func BenchmarkCell(b *testing.B) {
	for _, pieces := range []string{"20", "200"} {
		n := cell(b, pieces)
		b.Run(pieces, func(b *testing.B) {
			var explored int64
			for b.Loop() {
				explored = 0
				for _, query := range []string{
					"inf{produced == PIECES}: total", "sup{produced < PIECES}: total",
					"inf{Piece(0).done}: Piece(0).stay", "sup{Piece(1).done}: Piece(1).stay",
				} {
					r := check(b, n, query, ctl.Options{})
					require.NotNil(b, r.Bound, r.Message)
					explored += r.Stats.Explored
				}
			}
			b.ReportMetric(float64(explored), "states")
		})
	}
}
