package compile_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/st"
)

// Each program lies just outside the condition under which some encoding or merge
// is exact, and would get another verdict if that were used all the same.
func TestEncodingsAreUsedOnlyWhereExact(t *testing.T) {
	const (
		head = `PROGRAM Main VAR_INPUT A : BOOL; N : INT; J, K : INT (0..40); X, Z : REAL; END_VAR
			VAR Y, P : BOOL; Q : BOOL := TRUE; S : REAL; Big : REAL := 1.0E38; D : TIME; T, U, Ticks : TON; END_VAR `
		timed = "T(IN := A, PT := T#1s); "
	)
	reductions, err := plc.ParseReductions("coi,merge")
	require.NoError(t, err)
	check := func(t *testing.T, body, query string, cycle plc.Cycle) plc.Result {
		p, err := st.Read("a.st", []byte(head+body+" END_PROGRAM"), st.Options{})
		require.NoError(t, err)
		ir.Of(p).Timers[2].Tick = 5 * ms
		q, err := plc.ParseQuery(p, query)
		require.NoError(t, err)
		results, err := plc.Check(t.Context(), p, []plc.Query{q}, plc.Options{Cycle: cycle, Reduce: reductions})
		require.NoError(t, err)
		return results[0]
	}
	for name, body := range map[string]string{
		"not-a-number passes a limit":      "S := X / Z; IF S < 0.0 THEN S := 0.0; END_IF Y := NOT (S >= 0.0);",
		"not-a-number is in no order":      "S := X / Z; Y := NOT (S < X) AND NOT (S >= X);",
		"not-a-number differs from itself": "S := X / Z; Y := S <> S;",
		"zero times infinity":              "S := X * (Big * Big); Y := NOT (S < 0.0) AND NOT (S >= 0.0);",
		"states that start apart":          "Y := P <> Q; P := A; Q := A;",
		"timers that tick apart":           timed + "Ticks(IN := A, PT := T#1s); Y := T.Q <> Ticks.Q;",
		"the two zeros": `S := 1.0; IF J < 2 THEN S := INT_TO_REAL(J) * (INT_TO_REAL(K) - 20.5); END_IF
			Y := S = 0.0 AND 1.0 / S < 0.0;`,
		"clocks that restart apart": `T(IN := TRUE, PT := T#1s); IF T.Q THEN T(IN := FALSE); T(IN := TRUE); END_IF
			U(IN := TRUE, PT := T#1s); IF U.Q OR N = 12345 AND J * K = 851 THEN U(IN := FALSE); U(IN := TRUE); END_IF
			Y := T.ET > T#50ms AND U.ET < T#30ms AND U.ET > T#10ms;`,
	} {
		t.Run(name, func(t *testing.T) {
			r := check(t, body, "E<> Y", plc.Every(10*ms))
			assert.Equal(t, ctl.Holds, r.Verdict, r.Message)
		})
	}
	for name, body := range map[string]string{
		"scaled time is still dense": timed + "Y := T.ET > T#5ms AND NOT (T.ET * 2 > T#10ms);",
		"divided time is not":        timed + "Y := T.ET / 1000 > T#5us AND T.ET < T#5001us;",
	} {
		t.Run(name, func(t *testing.T) {
			r := check(t, body, "E<> Y", plc.Cycle{})
			assert.Equal(t, ctl.Fails, r.Verdict, r.Message)
		})
	}
	t.Run("dense time has no last value below a limit", func(t *testing.T) {
		r := check(t, timed+"D := SEL(T.ET < T#5ms, T#0s, T.ET);", "sup: D", plc.Cycle{})
		assert.Equal(t, &ctl.Bound{Value: ctl.Value(5 * ms), Strict: true}, r.Bound, r.Message)
	})
}
