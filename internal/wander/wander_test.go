package wander_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/compile"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/wander"
	"github.com/tempozone/tempozone/plc/st"
)

func walk(t *testing.T, body, query string) *ir.Stimulus {
	t.Helper()
	const head = "PROGRAM P VAR_INPUT A, B : BOOL; Code : INT; END_VAR VAR Step : INT; T : TON; C : CTU; END_VAR "
	program, err := st.Read("a.st", []byte(head+body+" END_PROGRAM"), st.Options{})
	require.NoError(t, err)
	p, cycle := ir.Of(program), ir.Cycle{Min: time.Millisecond, Max: time.Millisecond}
	q, err := iec.ParseQuery(p, query, source.Pos{})
	require.NoError(t, err)
	m, err := compile.Compile(t.Context(), p, []*ir.Query{q}, compile.Options{Cycle: cycle})
	require.NoError(t, err)
	s := wander.New(sim.New(p), q, cycle, nil, m.Support(0)).Advance(t.Context(), 1<<26)
	if s != nil {
		require.NoError(t, sim.Legal(p, s, cycle, nil))
		require.NoError(t, sim.New(p).Confirm(t.Context(), q, s))
	}
	return s
}

func TestOpensALockStepByStep(t *testing.T) {
	s := walk(t, `IF Step = 0 AND Code = 4711 AND A THEN Step := 1;
		ELSIF Step = 1 AND Code = -815 AND NOT A THEN Step := 2;
		ELSIF Step = 2 AND Code = 1234 AND B THEN Step := 3;
		ELSE Step := 0; END_IF;`, "E<> Step = 3")
	require.NotNil(t, s)
	assert.Len(t, s.Runs, 3)
}

func TestWaitsNoLongerThanNeeded(t *testing.T) {
	s := walk(t, "T(IN := A AND NOT B, PT := T#1h);", "A[] NOT T.Q")
	require.NotNil(t, s)
	require.Len(t, s.Runs, 1)
	assert.EqualValues(t, 3_600_001, s.Runs[0].Scans)
}

func TestIsNotChargedForWhatDoesNotRun(t *testing.T) {
	idle := "IF Step < 0 THEN " + strings.Repeat("Step := Step - Code; ", 20_000) + "END_IF "
	assert.NotNil(t, walk(t, idle+"C(CU := A, R := B, PV := 3000);", "E<> C.Q"))
}

func TestCountsPulses(t *testing.T) {
	assert.NotNil(t, walk(t, "C(CU := A, R := B, PV := 3000);", "E<> C.Q"))
	assert.Nil(t, walk(t, "C(CU := A, R := B, PV := 3);", "E<> C.Q AND B"))
}
