package results_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/results"
)

func entries(verdicts ...ctl.Verdict) (all []results.Entry) {
	for i, v := range verdicts {
		all = append(all, results.Entry{Outcome: ctl.Outcome{Name: fmt.Sprint(i), Verdict: v}})
	}
	return all
}

func TestExitStatus(t *testing.T) {
	require.Equal(t, 0, results.ExitStatus(entries(ctl.Holds)))
	require.Equal(t, 3, results.ExitStatus(entries(ctl.Holds, ctl.Unknown)))
	require.Equal(t, 1, results.ExitStatus(entries(ctl.Unknown, ctl.Fails, ctl.Unknown)))
	require.Equal(t, 2, results.ExitStatus(entries(ctl.Fails, ctl.Unsupported, ctl.Unknown)))
	require.Equal(t, 2, results.ExitStatus(entries(ctl.Error, ctl.Fails)))
}

func split(all []results.Entry, count int) (names []string, parts []*results.Document) {
	for i := count - 1; i >= 0; i-- {
		d := &results.Document{Format: 1, Shard: &results.Shard{Index: i, Count: count, Total: len(all), Job: "job"}}
		for k, e := range all {
			if d.Shard.Takes(k) {
				d.Results = append(d.Results, e)
			}
		}
		names, parts = append(names, fmt.Sprintf("%d.json", i)), append(parts, d)
	}
	return names, parts
}

func TestMergeUndoesSharding(t *testing.T) {
	all := entries(slices.Repeat([]ctl.Verdict{ctl.Holds}, 7)...)
	for count := 1; count < 10; count++ {
		merged, err := results.Merge(split(all, count))
		require.NoError(t, err)
		require.Equal(t, all, merged.Results)
	}
}

func TestMergeRefusesBrokenSets(t *testing.T) {
	for want, spoil := range map[string]func(parts []*results.Document){
		"shard 1/3 is repeated: in 2.json and in 1.json\nshard 2/3 is missing": func(p []*results.Document) { p[0] = p[1] },
		"shards of different jobs":  func(p []*results.Document) { p[1].Shard.Job = "other" },
		"cannot have 0 results":     func(p []*results.Document) { p[1].Results = nil },
		"only one of":               func(p []*results.Document) { p[1].Shard = nil },
		"1.json is one of 4 shards": func(p []*results.Document) { p[1].Shard.Count = 4 },
	} {
		names, parts := split(entries(ctl.Holds, ctl.Fails, ctl.Holds), 3)
		spoil(parts)
		_, err := results.Merge(names, parts)
		require.ErrorContains(t, err, want)
	}
}

func TestParseShard(t *testing.T) {
	s, err := results.ParseShard("0/4")
	require.NoError(t, err)
	require.Equal(t, &results.Shard{Count: 4}, s)
	for _, bad := range []string{"", "4/4", "-1/4", "1", "0/0", "a/b", "0/99999999"} {
		_, err := results.ParseShard(bad)
		require.Error(t, err, bad)
	}
}

func TestParseNamesTheFault(t *testing.T) {
	for text, want := range map[string]string{
		"{\n \"format\": 1,\n oops":                      "r.json:3:2: not a file of results",
		`{"format": 2, "results": []}`:                   "from a later version",
		`{"stats": {}}`:                                  "is missing",
		`{"format": 1, "results": [{"verdict": "yes"}]}`: `unknown verdict "yes"`,
	} {
		_, err := results.Parse("r.json", text)
		require.ErrorContains(t, err, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`{"format":1,"shard":{"index":0,"count":1,"total":1},"results":[{"verdict":"holds","value":"unbounded","trace":{}}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		d, err := results.Parse("r.json", text)
		if err != nil {
			return
		}
		if d, err = results.Merge([]string{"r.json"}, []*results.Document{d}); err != nil {
			return
		}
		var out strings.Builder
		require.NoError(t, results.Write(&out, d))
		_, err = results.Parse("again.json", out.String())
		require.NoError(t, err)
	})
}
