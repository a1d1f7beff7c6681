package iec_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/source"
)

// subject has names from several languages. Its initial values make the queries below true.
func subject(t testing.TB) *ir.Program {
	p := load(t, "TYPE Gear : (Ahead, Neutral); Cell : STRUCT x : INT := 3; END_STRUCT END_TYPE VAR_GLOBAL CONSTANT Top : INT := 4; END_VAR"+
		program("A, E AT %QX0.1 : BOOL := TRUE; no : BOOL; g : Gear := Neutral; c : ARRAY[1..4] OF Cell; m : ARRAY[0..1, 0..1] OF INT; Hold : TON; w : WORD := 4;", ""))
	p.Vars = append(p.Vars,
		&ir.Var{Name: "Motor on", Address: "Q4.0", Type: ir.Bool, Init: 1},
		&ir.Var{Name: "MW20", Type: ir.Word, Init: 7},
		&ir.Var{Name: "DB1.DBX0.1", Type: ir.Bool, Init: 1})
	return p
}

func initially(e *ir.Expr) ir.Value { return ir.Eval(e, func(v *ir.Var) ir.Value { return v.Init }) }

func TestAtoms(t *testing.T) {
	p := subject(t)
	for _, text := range []string{
		"no imply no imply no", "NOT (A imply no)", "a and not NO", "A && !no || no", "w == 4 && w != 5",
		"g = Neutral", "Ahead <> g", "g = Gear#Neutral", "g = gear.neutral", "c[Top - 1].x = 3", "m[1, 0] = 0", "NOT Hold.Q AND Hold.ET < 2s",
		"%QX0.1", "%q0.1", "P.A", "w.2", "Q4.0", `"Motor on"`, "MW20 > 6", "MW20.1", "DB1.DBX0.1", "MAX(w, 9) = 9", "BOOL_TO_INT(A) + 1 = 2",
	} {
		e, err := iec.ParseExpr(p, text, source.Pos{})
		require.NoError(t, err, text)
		assert.Equal(t, ir.Value(1), initially(e), text)
	}
}

func TestQueryForms(t *testing.T) {
	p := subject(t)
	for text, want := range map[string]struct {
		kind    ir.QueryKind
		within  time.Duration
		premise bool
	}{
		"E<> A":                   {kind: ir.Possibly},
		"A [ ] A imply E":         {kind: ir.Always, premise: true},
		"E[] A":                   {kind: ir.PossiblyStays},
		"A<> E":                   {kind: ir.Eventually},
		"A <> no --> E":           {kind: ir.LeadsTo, premise: true},
		"A-->E within 500ms":      {ir.LeadsToWithin, 500 * time.Millisecond, true},
		"A --> E within T#2s":     {ir.LeadsToWithin, 2 * time.Second, true},
		"A --> E WITHIN 59m":      {ir.LeadsToWithin, 59 * time.Minute, true},
		"A --> E within 1m0.5s":   {ir.LeadsToWithin, 60500 * time.Millisecond, true},
		"A --> E within 1.5 s":    {ir.LeadsToWithin, 1500 * time.Millisecond, true},
		"sup: w":                  {kind: ir.Sup},
		"inf{A}: Hold.ET + T#1s;": {kind: ir.Inf},
	} {
		q, err := iec.ParseQuery(p, " "+text, source.Pos{})
		require.NoError(t, err, text)
		assert.Equal(t, []any{text, want.kind, want.within, want.premise, ir.Value(1)}, []any{q.Name, q.Kind, q.Within, q.Premise != nil, initially(q.P)})
	}
}

func TestQueryFaults(t *testing.T) {
	p := subject(t)
	for text, want := range map[string]string{
		"A[] Hld.Q":        `q:3:5: unknown variable "Hld.Q"; did you mean "Hold.Q"?`,
		"A[] g = Neutrl":   `did you mean "Neutral"?`,
		"A[] Hold":         "name one of Hold.IN",
		"A[] w":            "BOOL is needed here, not WORD",
		"A[] NOT w = 3":    "write NOT (a = b)",
		"A[] c[w].x = 1":   "must be constant",
		"A[] not deadlock": "no deadlock",
		"A[] ABSS(w) = 1":  `did you mean "ABS"?`,
		"A AND E":          "a query starts with",
		"A --> E within 5": "needs a time with its unit",
		"sup: A":           "an integer or a time",
		"E<> 'text'":       "cannot use",
		"E<> ADR(w) = 0":   "cannot use",
		"E<> A E":          `unexpected "E"`,
		"E<> 0 < " + strings.Repeat("ABS(", 80) + "c[1].x" + strings.Repeat(")", 80): "limit",
	} {
		_, err := iec.ParseQuery(p, text, source.Pos{File: "q", Line: 3})
		assert.ErrorContains(t, err, want, text)
	}
}

func TestRandomQueriesReadBack(t *testing.T) {
	for seed := range uint64(100) {
		c := irtest.Random(seed, irtest.Options{})
		for _, want := range c.Queries {
			got, err := iec.ParseQuery(c.Program, want.Text, source.Pos{})
			require.NoError(t, err, want.Text)
			require.Equal(t, []any{want.Kind, want.Within, initially(want.P)}, []any{got.Kind, got.Within, initially(got.P)}, want.Text)
		}
	}
}

func FuzzParseQuery(f *testing.F) {
	p := subject(f)
	for _, text := range []string{"A[] g = Gear#Ahead imply c[1].x > -2.5", `"Motor on" --> w.3 OR SEL(A, no, %QX0.1) within 1m2s`, "sup{A}: ROL(w, 2) + TIME_TO_INT(Hold.ET)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if q, err := iec.ParseQuery(p, text, source.Pos{}); err == nil {
			require.Contains(t, []ir.Value{0, 1}, initially(q.P))
		}
	})
}
