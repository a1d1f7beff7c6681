package tabench

import (
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func done(seconds float64, megabytes, stored int64) figure {
	return figure{seconds: seconds, peak: megabytes * megabyte, stored: stored, finished: true}
}

func TestReportGivesEachRatio(t *testing.T) {
	rows := []row{
		{"a<b", done(1, 20, 5), done(2, 0, 5), done(1.25, 0, 5), done(4, 80, 5), done(6, 100, 5)},
		{"c", done(0.1, 10, 5), done(0.5, 0, 5), done(0.5, 0, 5), done(2.5, 20, 5), done(6, 50, 5)},
	}
	series := []row{{plainOne: done(0.1, 0, 100)}, {plainOne: done(0.3, 0, 300)}, {plainOne: done(3, 0, 2000)}}
	var out, plot strings.Builder
	writeReport(&out, rows, series)
	for _, want := range []string{
		"than TChecker's best: geometric mean 10.00, least 4.00, greatest 25.00, of 2",
		"plain with one worker: geometric mean 6.00",
		"above 50 MB: geometric mean 0.25, least 0.25, greatest 0.25, of 1",
		"over a second: geometric mean 1.60",
		"over that before: geometric mean 1.50",
	} {
		require.Contains(t, out.String(), want)
	}
	require.NoError(t, writePlot(&plot, rows))
	var svg struct {
		Circles []struct{} `xml:"circle"`
	}
	require.NoError(t, xml.Unmarshal([]byte(plot.String()), &svg))
	require.Len(t, svg.Circles, (len(rows)+1)*len(plotted))
}

func TestTCheckerIsTimedByItsOwnClock(t *testing.T) {
	f := figure{seconds: 9}
	require.NoError(t, readTChecker(&f, []byte("REACHABLE false\nRUNNING_TIME_SECONDS 1.5\nSTORED_STATES 7\n")))
	require.Equal(t, figure{seconds: 1.5, stored: 7, holds: true}, f)
	require.Error(t, readTChecker(&f, nil))
}

func TestCompareRunsTheCommand(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the command")
	}
	file := filepath.Join(t.TempDir(), "all.csv")
	var out strings.Builder
	args := []string{"-list", "", "-only", "^$", "-scale-from", "3", "-scale-to", "3", "-runs", "1", "-csv", file}
	require.NoError(t, Compare(t.Context(), args, &out, io.Discard))
	require.Regexp(t, `generated fischer-3 +\| 65 `, out.String())
	data, err := os.ReadFile(file)
	require.NoError(t, err)
	require.Contains(t, string(data), `generated fischer-3,"plain, 2 workers"`)
}
