package lint_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/lint"
	"github.com/tempozone/tempozone/plc/st"
)

// found returns each finding as "rule variable", and requires that all was decided.
func found(t *testing.T, p *plc.Program, options plc.Options) (list []string) {
	report, err := lint.Check(t.Context(), p, options)
	require.NoError(t, err)
	require.Empty(t, report.Undecided)
	for _, f := range report.Findings {
		list = append(list, fmt.Sprint(f.Rule, " ", f.Variable))
	}
	return list
}

func TestReferenceCases(t *testing.T) {
	want := map[string][]string{"clean.st": nil}
	for _, row := range corpus.Table(t, "cases/lint/expected.tsv") {
		want[row["file"]] = append(want[row["file"]], row["rule"]+" "+row["variable"])
	}
	for file, findings := range want {
		p, err := st.ReadFile(corpus.Path(t, "cases/lint", file), st.Options{})
		require.NoError(t, err)
		require.ElementsMatch(t, findings, found(t, p, plc.Options{}), file)
	}
}

// A counter's limit and an edge's memory are no contacts that anyone wrote.
func TestInstructionsAreNotTakenApart(t *testing.T) {
	for _, file := range []string{"ldmicro/ldmicro/ctu_ctd_ctc.ld", "stl/own/counters.awl"} {
		m, err := load.File(corpus.Path(t, "corpus", file), load.Options{})
		require.NoError(t, err)
		for _, f := range found(t, m.Program, plc.Options{}) {
			require.NotContains(t, f, lint.Redundant, file)
		}
	}
}

func program(t *testing.T, variables, body string) *plc.Program {
	p, err := st.Read("test.st", []byte(`
FUNCTION_BLOCK Gate VAR_INPUT X, Y : BOOL; END_VAR VAR_OUTPUT Z : BOOL; END_VAR Z := X AND Y; END_FUNCTION_BLOCK
PROGRAM P VAR_INPUT A, B : BOOL; END_VAR VAR_OUTPUT Q : BOOL; END_VAR VAR Both : BOOL; `+variables+` END_VAR
Both := A AND B; Q := Q XOR Both; Both := Q;
`+body+`
END_PROGRAM`), st.Options{POU: "P"})
	require.NoError(t, err)
	return p
}

func TestRules(t *testing.T) {
	for _, c := range []struct {
		name, variables, body string
		want                  []string
	}{
		{"a seal-in with no way out, but not its follower", "L, F : BOOL;", "L := A OR L; F := L;", []string{"never-reset L"}},
		{"a reset that is always undone", "L : BOOL;", "IF A AND B THEN L := FALSE; END_IF IF A THEN L := TRUE; END_IF", []string{"never-reset L", "overwritten L"}},
		{"a flag for the first scan", "Done : BOOL; N : INT;", "IF NOT Done THEN N := 5; Done := TRUE; END_IF", nil},
		{"a default", "M : BOOL;", "M := FALSE; IF A THEN M := B; END_IF", nil},
		{"writes whose conditions cover all", "M : BOOL;", "M := B; IF A THEN M := TRUE; END_IF IF NOT A THEN M := FALSE; END_IF", []string{"overwritten M"}},
		{"two loops with one counter", "I, S : INT;", "FOR I := 1 TO 3 DO S := S + I; END_FOR FOR I := 1 TO 2 DO S := S - I; END_FOR", nil},
		{"a stuck rung, but not those after it", "M, N : BOOL;", "M := A AND NOT A; N := M AND B; Q := Q OR N;", []string{"constant M"}},
		{"a branch that an interlock rules out", "F, R : BOOL; N : INT;", "F := A AND NOT R; R := B AND NOT F; IF F AND R THEN N := N + 1; END_IF", []string{"redundant N"}},
		{"a comparison within another", "N : INT; M : BOOL;", "IF A THEN N := (N + 1) MOD 9; END_IF M := N > 5 AND N > 3;", []string{"redundant M"}},
		{"a contact that a rare state needs", "N : INT; M : BOOL;", "IF A AND B THEN N := N + 1; ELSE N := 0; END_IF M := A AND N <> 40;", nil},
		{"a block with a constant argument", "G : Gate;", "G(X := A, Y := TRUE);", nil},
		{"an off-delay that is held for ever", "T : TOF;", "T(IN := TRUE, PT := T#1s);", []string{"dead-timer T"}},
		{"a timer that resets itself too soon", "T, U : TON;", "U(IN := NOT U.Q, PT := T#1s); T(IN := NOT U.Q, PT := T#2s);", []string{"dead-timer T"}},
		{"a long pulse", "T : TP;", "T(IN := A, PT := T#10m);", nil},
		{"a timer that is not called", "T : TON;", "Q := Q OR T.Q;", []string{"dead-timer T"}},
		{"whole declarations", "T : TON; Row, Spare : ARRAY[1..9] OF BOOL; (* Spare is spare *)", "Row[2] := A;", []string{"unused T", "unused Spare"}},
		{"a setting", "Enable : BOOL := TRUE; M : BOOL;", "M := A AND Enable;", nil},
		{"use in code that never runs", "M : BOOL;", "IF FALSE THEN Q := M; END_IF", nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			require.ElementsMatch(t, c.want, found(t, program(t, c.variables, c.body), plc.Options{Cycle: plc.Every(100 * time.Millisecond)}))
		})
	}
}

func TestAssumptionsApply(t *testing.T) {
	p := program(t, "T : TON;", "T(IN := A AND NOT B, PT := T#1s);")
	require.Empty(t, found(t, p, plc.Options{Cycle: plc.Every(time.Second)}))
	require.Equal(t, []string{"redundant Both", "dead-timer T"}, found(t, p, plc.Options{Assume: []string{"A imply B"}}))
}

func TestWhatIsNotProvedIsNoFinding(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	report, err := lint.Check(ctx, program(t, "L : BOOL;", "L := A OR L;"), plc.Options{})
	require.NoError(t, err)
	require.Empty(t, report.Findings)
	require.True(t, slices.ContainsFunc(report.Undecided, func(f lint.Finding) bool { return f.Rule == lint.NeverReset }))
}

func TestValuesAgreeWithBruteForce(t *testing.T) {
	seeds, confirmed := uint64(120), 0
	if testing.Short() {
		seeds = 20
	}
	for seed := range seeds {
		c := irtest.Random(seed, irtest.Options{Timing: irtest.Timings[seed%3], Plain: true})
		list := found(t, ir.Wrap[plc.Program](c.Program), plc.Options{})
		always := func(e *ir.Expr) (bool, bool) { return c.Decide(&ir.Query{Kind: ir.Always, P: e}) }
		for _, v := range c.Program.Outputs() {
			on, ok := always(ir.Read(v))
			if off, ok2 := always(ir.Apply(ir.Not, ir.Read(v))); ok && ok2 {
				require.Equal(t, on || off, slices.Contains(list, "constant "+v.Name), "%s in %v", v.Name, c)
			}
		}
		for _, timer := range c.Program.Timers {
			if off, ok := always(ir.Apply(ir.Not, ir.Read(timer.Q))); ok && timer.Kind == ir.TON && slices.Contains(list, "dead-timer "+timer.Name) {
				require.True(t, off, "%s in %v", timer.Name, c)
				confirmed++
			}
		}
	}
	require.Positive(t, confirmed)
}
