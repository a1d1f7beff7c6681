package report

import (
	"encoding/json"
	"encoding/xml"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/plc"
)

func TestVCD(t *testing.T) {
	scans := &plc.Trace{
		Signals: []plc.Signal{{Name: "go $end", Type: "BOOL"}, {Name: "n[1]", Type: "INT"}, {Name: "t.ET", Type: "TIME"}, {Name: "gear", Type: "Gear"}},
		Runs: []plc.Run{
			{Scans: 1, Values: []string{"0", "5", "T#0s", "Low"}},
			{Start: 10 * time.Millisecond, Scans: 3, Gap: 10 * time.Millisecond, Values: []string{"1", "5", "T#0s", "High"}, Last: []string{"1", "6", "T#20ms", "High"}},
		},
		Loop: 1,
	}
	steps := `{"processes":["P"],"clocks":["x"],"initial":{"time":"0","locations":["a"],"clocks":["0"]},"steps":[
		{"state":{"time":"0","locations":["b"],"clocks":["0"]}}, {"state":{"time":"3/2","locations":["a"],"clocks":["3/2"]}}]}`
	var b strings.Builder
	require.NoError(t, WriteVCD(&b, Saved([]results.Entry{
		{Outcome: ctl.Outcome{Name: "A<> go", Verdict: ctl.Fails}, Cycle: "10ms", Trace: saved(t, scans)},
		{Outcome: ctl.Outcome{Name: "no trace", Verdict: ctl.Holds}},
		{Outcome: ctl.Outcome{Name: "E<> P.a", Verdict: ctl.Holds}, Trace: json.RawMessage(steps)},
	})))
	assert.Equal(t, strings.Fields(`$version tempozone $end $timescale 1us $end
		$scope module r1_fails_A<>_go $end
			$var wire 1 v0 go_end $end  $var integer 64 v1 n_1 $end  $var real 64 v2 t_ET $end  $var string 1 v3 gear $end
			$var wire 1 v4 in_trace $end  $var wire 1 v5 in_loop $end
		$upscope $end
		$scope module r3_holds_E<>_P_a $end
			$var string 1 v6 P $end  $var real 64 v7 x $end  $var wire 1 v8 in_trace $end
		$upscope $end
		$enddefinitions $end
		#0 0v0 b101 v1 r0 v2 sLow v3 1v4 0v5 sa v6 r0 v7 1v8
		#1 sb v6
		#10000 1v0 sHigh v3 1v5
		#30000 b110 v1 r0.02 v2
		#40000 0v4
		#1500000 sa v6 r1.5 v7
		#2500000 0v8`), strings.Fields(b.String()))
}

func TestJUnitPassesOnlyWhatHolds(t *testing.T) {
	m := wait(t, 10)
	for _, v := range []ctl.Verdict{ctl.Holds, ctl.Unknown, ctl.Unsupported, ctl.Error} {
		m.Results = append(m.Results, results.Entry{Outcome: ctl.Outcome{Name: "<a b=\"&\">]]>\x00", Verdict: v}})
	}
	var b strings.Builder
	require.NoError(t, WriteJUnit(&b, []Model{m, {}}))
	var got junitSuites
	require.NoError(t, xml.Unmarshal([]byte(b.String()), &got))
	assert.Equal(t, junitCounts{Tests: 5, Failures: 1, Errors: 3}, got.junitCounts)
	cases := got.Suites[0].Cases
	assert.Contains(t, cases[0].Failure.Text, "10 scans")
	assert.Equal(t, junitCase{Name: "<a b=\"&\">]]>\uFFFD", Time: "0.000"}, cases[1])
	assert.Equal(t, ctl.Unknown, cases[2].Error.Type)
}
