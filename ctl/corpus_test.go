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
			if strings.HasPrefix(row["file"], "priority-gear/") {
				t.Skip("the record is stale: see TestStaleRecordOfTheGearController")
			}
			checkRow(t, corpus.Path(t, "corpus/uppaal", row["file"]), row["query"], row["verdict"])
		})
	}
}

// The observer fails on a response that takes no time, or more than its deadline.
// The file has a saved failure, but the deadline there is 1400, and a response
// takes from 150 to under 1205, as is published for this controller.
func TestStaleRecordOfTheGearController(t *testing.T) {
	const query = "A[] not _TB_Response.Error"
	path := corpus.Path(t, "corpus/uppaal/priority-gear/Uppaal_GearControlSystem.xml")
	checkRow(t, path, "inf{_TB_Response.B}: _TB_Response.x", "150")
	checkRow(t, path, "sup{v1}: c1", "1205")
	checkRow(t, path, query, "holds")
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	for deadline, want := range map[string]ctl.Verdict{"1204": ctl.Fails, "1205": ctl.Holds} {
		n, err := uppaal.Read(path, []byte(strings.Replace(string(text), "interval_1=1400", "interval_1="+deadline, 1)))
		require.NoError(t, err)
		require.Equal(t, want, check(t, n, query, ctl.Options{}).Verdict, deadline)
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
