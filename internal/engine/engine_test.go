package engine_test

import (
	"context"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/scale"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/st"
)

var every10ms = plc.Options{Cycle: plc.Every(10 * time.Millisecond)}

const declarations = `PROGRAM P
VAR_INPUT Go, Pulse : BOOL; N : INT; Delay : TIME; X, SP : REAL; END_VAR
VAR Y, Z : BOOL; I, Count : DINT; Sum : REAL; T : TON; C : CTU; Lamp : BLINK; END_VAR
`

func check(ctx context.Context, t *testing.T, body, query string, options plc.Options) plc.Result {
	t.Helper()
	p, err := st.Read("a.st", []byte(declarations+body+"\nEND_PROGRAM"), st.Options{})
	require.NoError(t, err)
	q, err := plc.ParseQuery(p, query)
	require.NoError(t, err)
	results, err := plc.Check(ctx, p, []plc.Query{q}, options)
	require.NoError(t, err)
	return results[0]
}

func TestVerdicts(t *testing.T) {
	const (
		square  = "Y := X * X < -1.0; Z := Go;"
		blink   = "Lamp(); Y := Lamp.OUT OR Go; Z := Lamp.OUT AND Go;"
		preset  = "T(IN := Go, PT := Delay);"
		summing = "I := 0; Count := 0; WHILE I < N AND I < 5 DO I := I + 1; Count := Count + I; END_WHILE;"
	)
	for _, c := range []struct {
		name, body, query string
		options           plc.Options
		verdict           ctl.Verdict
		message           string
	}{
		{"arithmetic on reals", square, "E<> Y", every10ms, ctl.Unsupported, "a.st:4:1: arithmetic on REAL"},
		{"beside reals", square, "A[] Z = Go", every10ms, ctl.Holds, ""},
		{"witness behind reals", "Sum := Sum + (SP - X) * 0.01; Y := Sum > 100.0;", "E<> Y", every10ms, ctl.Holds, ""},
		{"bits of a real", "Sum := BITS_TO_REAL(SHL(INT_TO_DWORD(N), 16)); Y := Sum > 80.0;", "A[] Y = (N > 16#42A0 AND N <= 16#7F80)", every10ms, ctl.Holds, ""},
		{"dead band", "Y := ABS(X - 50.0) < 2.0;", "A[] Y = (X > 48.0 AND X < 52.0)", every10ms, ctl.Holds, ""},
		{"limited output", "Sum := Sum + X; I := REAL_TO_DINT(LIMIT(0.0, Sum, 100.0) * 276.48);", "A[] I >= 0 AND I <= 27648", every10ms, ctl.Holds, ""},
		{"limit that lets not-a-number through", "Sum := X / SP; IF Sum < 0.0 THEN Sum := 0.0; END_IF;", "A[] Sum >= 0.0", every10ms, ctl.Fails, ""},
		{"two reals", "Y := X > SP; Z := SP >= X;", "A[] Y XOR Z", every10ms, ctl.Holds, ""},
		{"real between integers", "Y := X > 1.0 AND X < 2.0;", "E<> Y", every10ms, ctl.Holds, ""},
		{"witness needs a free value", blink, "E<> Z", every10ms, ctl.Unknown, "BLINK"},
		{"witness without it", blink, "E<> Y", every10ms, ctl.Holds, ""},
		{"proof despite it", blink, "A[] Z imply Y", every10ms, ctl.Holds, ""},
		{"preset is data", preset, "A[] Delay > T#0s AND T.ET > Delay imply T.Q", every10ms, ctl.Holds, ""},
		{"preset is data at any cycle", preset, "E<> T.Q AND T.ET > T#5s", plc.Options{}, ctl.Holds, ""},
		{"elapsed time is data in a range", "T(IN := Go, PT := T#1s); Y := T.ET = Delay AND Delay = T#3ms;", "E<> Y",
			plc.Options{Cycle: plc.Between(5*time.Millisecond, 20*time.Millisecond)}, ctl.Unsupported, "fixed cycle"},
		{"more rounds than are followed", "I := 0; WHILE I < N AND I < 200 DO I := I + 1; END_WHILE;", "A[] I < 150", every10ms, ctl.Fails, ""},
		{"bounded loop", summing, "A[] Count <= 15", every10ms, ctl.Holds, ""},
		{"endless loop", "WHILE Go DO Y := NOT Y; END_WHILE;", "A[] NOT Z", every10ms, ctl.Error, ""},
		{"many scans", "IF Go THEN Count := Count + 1; ELSE Count := 0; END_IF;", "E<> Count > 1000000", every10ms, ctl.Holds, ""},
		{"many pulses", "C(CU := Pulse, R := Go, PV := 2000);", "E<> C.Q", every10ms, ctl.Holds, ""},
		{"assumption", "Y := Go AND N > 5;", "E<> Y", plc.Options{Assume: []string{"NOT Go OR N < 0"}}, ctl.Fails, ""},
		{"assumption that is cut loose", "Y := X < -5.0 OR X > 1.5;", "E<> Y", plc.Options{Assume: []string{"X * X < 4.0"}}, ctl.Holds, ""},
		{"run that breaks it", "Y := X > 3.0;", "E<> Y", plc.Options{Assume: []string{"X * X < 4.0"}}, ctl.Unsupported, "REAL"},
		{"false assumption", "Y := Go;", "A[] Y", plc.Options{Assume: []string{"N > 5", "N < 3"}}, ctl.Error, "assumption"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := check(t.Context(), t, c.body, c.query, c.options)
			assert.Equal(t, c.verdict, r.Verdict, r.Message)
			assert.Contains(t, r.Message, c.message)
		})
	}
}

func TestBoundsOfElapsedTime(t *testing.T) {
	const timer = "T(IN := Go, PT := T#95ms);"
	for _, c := range []struct {
		query   string
		options plc.Options
		want    time.Duration
		strict  bool
	}{
		{"sup{NOT T.Q}: T.ET", every10ms, 90 * time.Millisecond, false},
		{"sup{NOT T.Q}: T.ET", plc.Options{}, 95 * time.Millisecond, true},
		{"sup{Go}: T.ET", plc.Options{}, 95 * time.Millisecond, false},
		{"inf{T.ET > T#0s}: T.ET", every10ms, 10 * time.Millisecond, false},
		{"inf{T.ET > T#0s}: T.ET", plc.Options{}, 0, true},
	} {
		r := check(t.Context(), t, timer, c.query, c.options)
		assert.Equal(t, &ctl.Bound{Value: ctl.Value(c.want), Strict: c.strict}, r.Bound, "%s at %s: %s", c.query, r.Cycle, r.Message)
	}
}

func TestWarnings(t *testing.T) {
	r := check(t.Context(), t, "Y := Go AND NOT Go;", "A[] Y imply Z", every10ms)
	assert.Equal(t, ctl.Holds, r.Verdict)
	assert.Equal(t, []string{"it holds only because its premise can never occur"}, r.Warnings)
	assert.Empty(t, check(t.Context(), t, "Y := Go;", "A[] Y imply Go", every10ms).Warnings)
}

// hard keeps every method busy for far longer than a test.
const hard = "I := I + 1; Count := Count XOR I; Y := I = 2147483647 AND Count = 0;"

func TestAHardPropertyOfRealsEndsByItself(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds")
	}
	cone, err := plc.ParseReductions("coi")
	require.NoError(t, err)
	r := check(t.Context(), t, hard+" Sum := Sum + X;", "E<> Y AND Sum * Sum < -1.0", plc.Options{Reduce: cone})
	assert.Equal(t, ctl.Unsupported, r.Verdict, r.Message)
}

func TestLimitsGiveUnknownAndLeaveNothingRunning(t *testing.T) {
	before := runtime.NumGoroutine()
	r := check(t.Context(), t, hard, "E<> Y", plc.Options{Limits: ctl.Limits{Timeout: 100 * time.Millisecond}})
	assert.Equal(t, ctl.Unknown, r.Verdict)
	assert.Contains(t, r.Message, "time limit")

	none, err := plc.ParseReductions("none")
	require.NoError(t, err)
	r = check(t.Context(), t, hard, "E<> Y", plc.Options{Limits: ctl.Limits{MaxStates: 5}, Reduce: none})
	assert.Equal(t, ctl.Unknown, r.Verdict)
	assert.Contains(t, r.Message, "states")

	ctx, cancel := context.WithCancel(t.Context())
	var shown string
	r = check(ctx, t, hard, "E<> Y", plc.Options{Limits: ctl.Limits{Progress: func(query string, _ ctl.Stats) {
		shown = query
		cancel()
	}}})
	assert.Equal(t, "E<> Y", shown)
	assert.Equal(t, "interrupted", r.Message)
	assert.Eventually(t, func() bool { return runtime.NumGoroutine() <= before+1 }, 10*time.Second, time.Millisecond)
}

func TestResultsDoNotDependOnTheWorkers(t *testing.T) {
	p, queries, err := scale.Conveyor(6).Load()
	require.NoError(t, err)
	var all [2][]plc.Result
	for i := range all {
		options := every10ms
		options.Workers = 1 + 3*i
		all[i], err = plc.Check(t.Context(), p, queries, options)
		require.NoError(t, err)
		for j := range all[i] {
			all[i][j].Stats.Seconds = 0
		}
	}
	for j := range queries {
		assert.Equal(t, all[0][j].Outcome, all[1][j].Outcome)
	}
}
