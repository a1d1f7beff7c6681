package reduce_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/compile"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/reduce"
	"github.com/tempozone/tempozone/internal/search"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc/st"
)

func problemOf(t *testing.T, p *ir.Program, q *ir.Query, opts compile.Options) *reduce.Problem {
	t.Helper()
	m, err := compile.Compile(t.Context(), p, []*ir.Query{q}, opts)
	require.NoError(t, err)
	problem := reduce.New(m.Circuit)
	problem.Target = m.Goals[0].Target
	return problem.Cone()
}

func parse(t *testing.T, body, query string) *reduce.Problem {
	t.Helper()
	const head = "PROGRAM Main VAR_INPUT A, B, C : BOOL; END_VAR VAR X, Y, Z, P, Q, R : BOOL; N : INT; T, U, V : TON; END_VAR "
	p, err := st.Read("a.st", []byte(head+body+" END_PROGRAM"), st.Options{})
	require.NoError(t, err)
	q, err := iec.ParseQuery(ir.Of(p), query, source.Pos{})
	require.NoError(t, err)
	return problemOf(t, ir.Of(p), q, compile.Options{})
}

func TestMerge(t *testing.T) {
	for _, c := range []struct {
		name, body, query string
		latches, clocks   int
	}{
		{"timers with the same input", "T(IN := A AND (B OR C), PT := T#1h); U(IN := C AND A OR A AND B, PT := T#1h);", "E<> T.Q AND U.Q OR T.ET > T#1s AND B", 3, 1},
		{"timers with other inputs", "T(IN := A, PT := T#1h); U(IN := B, PT := T#1h);", "E<> T.Q AND U.Q", 4, 2},
		{"a timer that never starts", "X := X AND A; T(IN := X, PT := T#1h);", "E<> T.Q", 0, 0},
		{"the high bits of a counter", "IF A AND N < 6 THEN N := N + 1; END_IF;", "E<> N = 5", 3, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			merged := parse(t, c.body, c.query).Merge(t.Context(), 1<<24)
			assert.LessOrEqual(t, len(merged.Latches), c.latches)
			assert.Len(t, merged.Clocks, c.clocks)
		})
	}
}

func TestOnlyDisjunctionsAreDecomposed(t *testing.T) {
	const latches = "X := P; Y := Q; Z := R; P := A; Q := B; R := C;"
	assert.Len(t, parse(t, latches, "A[] X OR Y imply Z").Decompose(), 2)
	assert.Len(t, parse(t, latches, "A[] Z imply X AND Y").Decompose(), 2)
	assert.Len(t, parse(t, latches, "A[] X AND Y imply Z").Decompose(), 1)
	assert.Len(t, parse(t, latches, "A[] Z imply X OR Y").Decompose(), 1)
}

func TestCutGoesBackScanByScan(t *testing.T) {
	p := parse(t, "Z := Y; Y := X; X := A;", "E<> Z")
	for depth, wantExact := range []bool{false, false, true} {
		q, exact := p.Cut(depth)
		assert.Len(t, q.Latches, depth)
		assert.Equal(t, wantExact, exact)
	}
}

func TestReductionsKeepOrOnlyAddRuns(t *testing.T) {
	for seed := range uint64(90) {
		c := irtest.Random(seed, irtest.Options{Timing: irtest.Timings[seed%3]})
		p := problemOf(t, c.Program, c.Queries[0], compile.Options{Cycle: c.Cycle, Assume: c.Assume})
		found := func(q *reduce.Problem) bool {
			r, err := search.Reach(t.Context(), q.Circuit, q.Target, search.Options{})
			require.NoError(t, err)
			return r.Found
		}
		want := found(p)
		cut, _ := p.Cut(1)
		require.Equal(t, want, found(p.Merge(t.Context(), 1<<24)), "seed %d", seed)
		require.Equal(t, want, slices.ContainsFunc(p.Decompose(), found), "seed %d", seed)
		require.True(t, !want || found(cut) && found(p.Untimed()), "seed %d", seed)
	}
}
