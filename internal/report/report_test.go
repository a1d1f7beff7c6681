package report

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/internal/scale"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/st"
	"github.com/tempozone/tempozone/plc/stl"
)

const examples = "../../examples/"

var tenMilliseconds = plc.Options{Cycle: plc.Every(10 * time.Millisecond)}

func saved[T any](t testing.TB, trace *T) json.RawMessage {
	t.Helper()
	if trace == nil {
		return nil
	}
	data, err := json.Marshal(trace)
	require.NoError(t, err)
	return data
}

func modelOf(t testing.TB, p *plc.Program, all []plc.Result) Model {
	m := Model{Program: p}
	for _, r := range all {
		m.Results = append(m.Results, results.Entry{Outcome: r.Outcome, Model: p.Name(), Cycle: r.Cycle, Trace: saved(t, r.Trace)})
	}
	return m
}

func checkProgram(t testing.TB, p *plc.Program, texts ...string) Model {
	t.Helper()
	var queries []plc.Query
	for _, text := range texts {
		q, err := plc.ParseQuery(p, text)
		require.NoError(t, err)
		queries = append(queries, q)
	}
	all, err := plc.Check(t.Context(), p, queries, tenMilliseconds)
	require.NoError(t, err)
	return modelOf(t, p, all)
}

func checkMatrix(t testing.TB, p *plc.Program, x *matrix.Matrix) Model {
	t.Helper()
	monitor, err := x.Attach(p)
	require.NoError(t, err)
	all, err := plc.Check(t.Context(), monitor.Program(), monitor.Queries(), tenMilliseconds)
	require.NoError(t, err)
	m := modelOf(t, p, all)
	m.Matrix, m.Monitor = x, monitor
	return m
}

func checkNetwork(t testing.TB, file string, texts ...string) Model {
	t.Helper()
	m := Model{Network: read(t, file).Network}
	for _, text := range texts {
		f, err := ctl.Parse(m.Network, text)
		require.NoError(t, err)
		r := ctl.Check(t.Context(), m.Network, []ctl.Formula{f}, ctl.Options{Limits: ctl.Limits{Workers: 1}})[0]
		m.Results = append(m.Results, results.Entry{Outcome: r.Outcome, Model: file, Trace: saved(t, r.Trace)})
	}
	return m
}

func read(t testing.TB, file string) *load.Model {
	t.Helper()
	m, err := load.File(file, load.Options{})
	require.NoError(t, err)
	return m
}

func readST(t testing.TB, text string) *plc.Program {
	t.Helper()
	p, err := st.Read("test.st", []byte(text), st.Options{})
	require.NoError(t, err)
	return p
}

func html(t testing.TB, models ...Model) string {
	t.Helper()
	var b strings.Builder
	require.NoError(t, WriteHTML(t.Context(), &b, models))
	return b.String()
}

func firstView(t testing.TB, m Model) *view {
	t.Helper()
	v, err := newSection(m, 0).view(t.Context(), 0)
	require.NoError(t, err)
	return v
}

func (s series) valueAt(stop int) (value string) {
	for i, at := range s.At {
		if at <= stop {
			value = s.Values[i]
		}
	}
	return value
}

// listing returns the text of a view at its last stop, with values in brackets.
func listing(v *view) (lines []string) {
	for _, p := range v.Pieces {
		for _, l := range p.Lines {
			var text string
			for _, s := range l.Spans {
				if text += s.Text; s.Probe > 0 {
					text += "[" + p.Probes[s.Probe-1].valueAt(len(v.Stops)-1) + "]"
				}
			}
			lines = append(lines, strings.TrimSpace(text))
		}
	}
	return lines
}

func TestTextHasValuesAsEachStatementSawThem(t *testing.T) {
	v := firstView(t, checkProgram(t, readST(t, `
FUNCTION_BLOCK Twice VAR_INPUT x : INT; END_VAR VAR_OUTPUT y : INT; END_VAR
y := x + x;
END_FUNCTION_BLOCK
PROGRAM P
VAR_INPUT go : BOOL; END_VAR VAR n, m : INT; f, g : Twice; END_VAR
n := n + 1; m := n; (* n *)
IF NOT go THEN
  m := m - n;
END_IF;
f(x := n);
g(x := f.y);
END_PROGRAM`), "E<> go AND n = 3"))
	assert.Equal(t, []string{
		"n[3] := n[2] + 1; m[3] := n[3]; (* n *)",
		"IF NOT go[1] THEN", "m[] := m[] - n[];", "END_IF;",
		"f(x[3] := n[3]);", "y[6] := x[3] + x[3];",
		"g(x[6] := f.y[6]);", "y[12] := x[6] + x[6];",
	}, listing(v))
	assert.Empty(t, v.Notes)
}

func TestStandardBlockIsShownAtItsCall(t *testing.T) {
	p := readST(t, "PROGRAM P VAR_INPUT a : BOOL; END_VAR VAR c : CTU; END_VAR\nc(CU := a, PV := 2);\nEND_PROGRAM")
	lines := listing(firstView(t, checkProgram(t, p, "E<> c.Q")))
	require.Len(t, lines, 1)
	assert.Contains(t, lines[0], "c(CU[1] := a[1], PV[2] := 2);")
	assert.Contains(t, lines[0], "c.CV[2]")
}

func TestInstructionsHaveValues(t *testing.T) {
	p, err := stl.Read("test.awl", []byte("A I 0.1\nAN Q 4.0\n= Q 4.0\nL 1\nT MW 20\n"), stl.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"A I 0.1[1]", "AN Q 4.0[0]", "= Q 4.0[1]", "L 1", "T MW 20[1]"}, listing(firstView(t, checkProgram(t, p, "E<> Q4.0"))))
}

func wait(t testing.TB, scans int) Model {
	return checkProgram(t, readST(t, fmt.Sprintf(`PROGRAM P
VAR_INPUT go : BOOL; END_VAR VAR delay : TON; END_VAR
delay(IN := go, PT := T#%dms);
END_PROGRAM`, 10*(scans-1))), "A[] NOT delay.Q")
}

func TestCostFollowsRuns(t *testing.T) {
	short, long := wait(t, 100), wait(t, 1_000_000)
	v := firstView(t, long)
	assert.Len(t, v.Stops, len(firstView(t, short).Stops))
	assert.Equal(t, "scan 1000000 of 1000000", v.Stops[len(v.Stops)-1].Label)
	assert.Contains(t, listing(v)[0], "delay.ET[T#2h46m39s990ms]")
	assert.InDelta(t, len(html(t, short)), len(html(t, long)), 300)
	// So many scans could not be run one by one.
	assert.Len(t, firstView(t, wait(t, 100_000_000_000)).Stops, len(v.Stops))
}

func BenchmarkScans(b *testing.B) {
	for _, scans := range []int{100, 1_000_000} {
		m := wait(b, scans)
		b.Run(fmt.Sprint(scans), func(b *testing.B) {
			for b.Loop() {
				html(b, m)
			}
		})
	}
}

func TestLongTraceIsCutDown(t *testing.T) {
	p := readST(t, "PROGRAM P VAR_INPUT a : BOOL; END_VAR VAR n : INT; END_VAR\nIF a THEN n := n + 1; END_IF;\nEND_PROGRAM")
	trace := &plc.Trace{Format: 1, Signals: []plc.Signal{{Name: "a", Type: "BOOL", Input: true}}}
	for i := range 2001 {
		trace.Runs = append(trace.Runs, plc.Run{Start: time.Duration(i), Scans: 1, Gap: 1, Values: []string{fmt.Sprint(1 - i%2)}})
	}
	v := firstView(t, modelOf(t, p, []plc.Result{{Cycle: "any", Trace: trace}}))
	assert.Len(t, v.Stops, keptHead+keptTail)
	assert.Equal(t, []string{"1501 changes in the middle of the run are left out."}, v.Notes)
	assert.Equal(t, []string{"IF a[1] THEN n[1001] := n[1000] + 1; END_IF;"}, listing(v))
}

func TestFleetIsSmall(t *testing.T) {
	if testing.Short() {
		t.Skip("checks 900 properties")
	}
	fleet := scale.Fleet(50)
	x, err := matrix.Read("matrix.csv", []byte(fleet.Matrix))
	require.NoError(t, err)
	faults := strings.NewReplacer("T#2s", "T#3s", "T#15s", "T#14s", "T#240s", "T#200s")
	page := html(t, checkMatrix(t, readST(t, faults.Replace(fleet.Source)), x))
	t.Logf("%d bytes", len(page))
	assert.Less(t, len(page), 5_000_000)
	assert.Equal(t, 50, strings.Count(page, `<table class="matrix">`))
	for _, part := range []string{"more runs are not drawn", "that bear most directly on these signals", `class="decides"`} {
		assert.True(t, strings.Contains(page, part), part)
	}
}

func TestDamagedTraceIsAnError(t *testing.T) {
	for cycle, trace := range map[string]string{
		"any": `{"format":1,"signals":[{"name":"a"}],"runs":[{"scans":1,"values":[]}]}`,
		"1ms": `{"format":1,"loop":3}`,
		"":    `{"format":1,"processes":["P"],"initial":{"time":"0"}}`,
	} {
		models := Saved([]results.Entry{{Cycle: cycle, Trace: json.RawMessage(trace)}})
		assert.ErrorContains(t, WriteHTML(t.Context(), &strings.Builder{}, models), "incomplete")
		assert.ErrorContains(t, WriteVCD(&strings.Builder{}, models), "incomplete")
	}
}
