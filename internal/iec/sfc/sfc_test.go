package sfc_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/iec/sfc"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
)

// The qualifiers and the evolution in each dialect are tested on drawn charts, in plc/plcopen.

var dialects = []string{"iec", "matiec", "codesys"}

func lower(t *testing.T, dialect, condition string) *ir.Program {
	t.Helper()
	project, err := syntax.ParseFile(fmt.Sprintf(`PROGRAM Main
		VAR q : BOOL; END_VAR
		INITIAL_STEP Off: END_STEP
		TRANSITION FROM Off TO Lit := %s; END_TRANSITION
		STEP Lit: q(N); END_STEP
		TRANSITION FROM Lit TO Off := TRUE; END_TRANSITION
		END_PROGRAM`, condition), source.Pos{})
	require.NoError(t, err)
	d, err := iec.ParseDialect(dialect, "iec")
	require.NoError(t, err)
	require.NoError(t, sfc.Translate(project.POUs[0], d))
	p, err := iec.Lower(project, iec.Options{Dialect: d})
	require.NoError(t, err)
	return p
}

func history(t *testing.T, p *ir.Program) string {
	t.Helper()
	var b strings.Builder
	q, _ := p.Lookup("q")
	m := sim.New(p)
	for i := range 40 {
		require.NoError(t, m.Scan(time.Duration(i)*500*time.Millisecond))
		fmt.Fprint(&b, m.Eval(q.Value))
	}
	return b.String()
}

// A comparison with a literal reads a timer of its own. Any other reads Step.T.
func TestShortTimersAgreeWithStepTime(t *testing.T) {
	for _, dialect := range dialects {
		for _, form := range []string{"%s >= T#2s", "%s > T#2s", "%s = T#2s", "NOT (%s < T#1.2s)", "NOT (%s <= T#1s)"} {
			short := history(t, lower(t, dialect, fmt.Sprintf(form, "Off.T")))
			assert.Contains(t, short, "010")
			assert.Equal(t, history(t, lower(t, dialect, fmt.Sprintf(form, "Off.T + T#0s"))), short, "%s in %s", form, dialect)
		}
	}
}

func TestChartWithoutTimesHasNoTimer(t *testing.T) {
	for _, dialect := range dialects {
		assert.Empty(t, lower(t, dialect, "TRUE").Timers)
	}
}
