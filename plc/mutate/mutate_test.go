package mutate_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/mutate"
	"github.com/tempozone/tempozone/plc/st"
	"github.com/tempozone/tempozone/plc/testgen"
)

var every100ms = plc.Options{Cycle: plc.Every(100 * time.Millisecond)}

func read(t *testing.T, body string) *plc.Program {
	p, err := st.Read("p.st", []byte("PROGRAM P VAR_INPUT A, B : BOOL; END_VAR VAR_OUTPUT Y, Z : BOOL; END_VAR VAR T : TON; C : CTU; END_VAR\n"+body+"\nEND_PROGRAM"), st.Options{})
	require.NoError(t, err)
	return p
}

func TestMutants(t *testing.T) {
	mutants, err := mutate.Mutants(read(t, "T(IN := A OR NOT B, PT := T#1s);\nC(CU := T.Q, PV := 3);\nY := C.Q;"), every100ms.Cycle)
	require.NoError(t, err)
	var names []string
	for _, m := range mutants {
		names = append(names, m.String())
	}
	assert.Equal(t, []string{
		"p.st:2:1: contact A inverted", "p.st:2:1: contact A missing",
		"p.st:2:1: contact NOT B inverted", "p.st:2:1: contact NOT B missing",
		"p.st:2:1: preset of T 900ms, not 1s", "p.st:2:1: preset of T 1s100ms, not 1s",
		"p.st:2:1: preset of T 500ms, not 1s", "p.st:2:1: preset of T 2s, not 1s",
		"p.st:2:1: A and NOT B in series, not in parallel",
		"p.st:2:1: rung of T missing", "p.st:2:1: rung of T after that of C",
		"p.st:3:1: contact T.Q inverted", "p.st:3:1: contact T.Q missing",
		"p.st:3:1: C.CV >= 3 with 2 for 3", "p.st:3:1: C.CV >= 3 with 4 for 3",
		"p.st:3:1: rung of C missing", "p.st:3:1: rung of C after that of Y",
		"p.st:4:1: contact C.Q inverted", "p.st:4:1: contact C.Q missing", "p.st:4:1: rung of Y missing",
	}, names)
}

func score(t *testing.T, p *plc.Program, tests mutate.Tests) (*mutate.Report, map[string]mutate.Result) {
	report, err := mutate.Score(t.Context(), p, tests, every100ms)
	require.NoError(t, err)
	byChange := map[string]mutate.Result{}
	for _, r := range report.Results {
		byChange[r.Change] = r
	}
	return report, byChange
}

func queries(t *testing.T, p *plc.Program, texts ...string) (tests mutate.Tests) {
	for _, text := range texts {
		q, err := plc.ParseQuery(p, text)
		require.NoError(t, err)
		tests.Queries = append(tests.Queries, q)
	}
	return tests
}

const delay = "T(IN := A, PT := T#1s);\nY := T.Q AND A;\nZ := B;"

func TestQueries(t *testing.T) {
	p := read(t, delay)
	report, got := score(t, p, queries(t, p, "A --> Y OR NOT A within 1s", "A[] NOT Y"))
	require.Len(t, report.Warnings, 1)
	assert.Contains(t, report.Warnings[0], "A[] NOT Y")
	assert.Equal(t, mutate.Caught, got["preset of T 1s100ms, not 1s"].Status)
	assert.Equal(t, mutate.Missed, got["preset of T 900ms, not 1s"].Status)
	assert.Equal(t, int64(10), got["preset of T 900ms, not 1s"].Trace.Scans())
	assert.Equal(t, mutate.Equivalent, got["contact A missing"].Status, "the second A adds nothing to T.Q")

	_, err := mutate.Score(t.Context(), p, queries(t, p, "A[] NOT Y"), every100ms)
	require.ErrorContains(t, err, "no test that the program passes")
}

func TestMatrixMissesWhatItDoesNotCover(t *testing.T) {
	m := &matrix.Matrix{Effects: []string{"Y"}, Rows: []matrix.Row{{DI: "A", Marks: map[string]string{"Y": "T1"}}}}
	report, _ := score(t, read(t, delay), mutate.Tests{Matrix: m})
	for _, r := range report.Results {
		assert.Equal(t, r.Position == "p.st:4:1", r.Status == mutate.Missed, r)
	}
}

func TestVectors(t *testing.T) {
	p := read(t, delay)
	suite, err := testgen.Generate(t.Context(), p, every100ms)
	require.NoError(t, err)
	tests := mutate.Tests{Vectors: suite.Vectors}
	report, _ := score(t, p, tests)
	assert.Equal(t, len(report.Results)-1, report.Count(mutate.Caught))

	_, err = mutate.Score(t.Context(), read(t, "Z := B;"), tests, every100ms)
	require.ErrorContains(t, err, "the program itself fails vector-001")
}

func TestWhatIsNotDecidedIsNeitherMissedNorEquivalent(t *testing.T) {
	p := read(t, "Y := A;\nZ := Vendor(A) AND B;")
	_, got := score(t, p, queries(t, p, "A[] Y = A"))
	assert.Equal(t, mutate.Caught, got["rung of Y missing"].Status)
	assert.Equal(t, mutate.Undecided, got["contact B missing"].Status)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := mutate.Score(ctx, p, queries(t, p, "A[] Y = A"), every100ms)
	require.ErrorIs(t, err, context.Canceled)
}
