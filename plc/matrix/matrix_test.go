package matrix_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/st"
)

func program(t testing.TB, body string) *plc.Program {
	t.Helper()
	p, err := st.Read("p.st", []byte(`PROGRAM P
		VAR_INPUT A, B, C : BOOL; L1, L2, L3 : INT; R : REAL; Gear : (Ahead, Neutral); END_VAR
		VAR_OUTPUT E, F : BOOL; W : WORD; END_VAR
		VAR T, U : TON; M : BOOL; END_VAR `+body+` END_PROGRAM`), st.Options{})
	require.NoError(t, err)
	return p
}

// read takes the rows of a CSV file with " / " between them.
func read(text string) (*matrix.Matrix, error) {
	return matrix.Read("m.csv", []byte(strings.ReplaceAll(text, " / ", "\n")))
}

// failures checks a matrix, and gives each failure with the cells that decide it.
func failures(t *testing.T, p *plc.Program, m *matrix.Matrix) string {
	t.Helper()
	monitor, err := m.Attach(p)
	require.NoError(t, err)
	results, err := plc.Check(t.Context(), monitor.Program(), monitor.Queries(), plc.Options{})
	require.NoError(t, err)
	var all []string
	for _, r := range results {
		if r.Verdict != ctl.Holds {
			require.Equal(t, ctl.Fails, r.Verdict, r.Message)
			cells, err := monitor.Deciding(t.Context(), r)
			require.NoError(t, err)
			all = append(all, fmt.Sprint(r.Name, cells))
		}
	}
	return strings.Join(all, " ")
}

func TestMeaning(t *testing.T) {
	for name, c := range map[string]struct{ matrix, program, failures string }{
		"causes are ORed":           {"DI,E / A,X / B,N", "E := A OR NOT B;", ""},
		"a cause is missing":        {"DI,E / A,X / B,N", "E := A;", "E:dangerous[{1 E}]"},
		"a cause is never read":     {"DI,E / A,X / M,X", "E := A;", "E:dangerous[{1 E}]"},
		"groups":                    {`DI,E / A,"A1,NA2" / B,NA1 / C,A2`, "E := A AND NOT B OR NOT A AND C;", ""},
		"a member is missing":       {"DI,E / A,A1 / B,A1", "E := A;", "E:safe[{1 E}]"},
		"one timer":                 {"DI,E / A,A1T2 / B,A1T2.0 / C,A1", "T(IN := A AND B, PT := T#2s); E := T.Q AND C;", ""},
		"two timers":                {"DI,E / A,A1T2 / B,A1T500ms", "T(IN := A, PT := T#2s); U(IN := B, PT := T#0.5s); E := T.Q AND U.Q;", ""},
		"delays by themselves":      {"DI,E / A,T2 / B,NT2", "T(IN := A, PT := T#2s); U(IN := NOT B, PT := T#2s); E := T.Q OR U.Q;", ""},
		"too early":                 {"DI,E / A,A1T2 / B,A1", "T(IN := A, PT := T#1s); E := T.Q AND B;", "E:safe[{0 E}]"},
		"latch":                     {"DI,E / A,A1+ / B,A1+ / C,A1-", "E := (E OR A AND B) AND NOT C;", ""},
		"reset wins":                {"DI,E / A,X+ / C,X-", "E := A OR E AND NOT C;", "E:safe[{1 E}]"},
		"latch and cause":           {"DI,E / A,X+ / B,X / C,X-", "E := B OR (E OR A) AND NOT C;", ""},
		"own row":                   {"DI,E / E,NA1 / A,A1", "E := NOT E AND A;", ""},
		"a bit of a word":           {"DI,W.3 / W.3,N", "W := W XOR 8;", ""},
		"read after the last write": {"DI,E,F / F,X, / E,,N", "E := A; IF TRUE THEN E := F; END_IF F := NOT E;", ""},
		"never written":             {"DI,E / M,X", "M := A;", "E:dangerous[{0 E}]"},
		"comparisons":               {"AI,DI,E / L1,≥-5,A1 / Gear,'=neutral,A1 / R,\"<1,5\",A1 / L2,<>L3,A1", "E := L1 >= -5 AND Gear = Neutral AND R < 1.5 AND L2 <> L3;", ""},
		"voting":                    {"AI,DI,VOTING,E / ,A|B|C,2oo3,X", "E := A AND B OR A AND C OR B AND C;", ""},
		"analog voting":             {"AI,DI,VOTING,E / L1 | L2,>9,1oo2,N", "E := L1 <= 9 AND L2 <= 9;", ""},
		"auxiliary":                 {"DI,E,Aux / Aux,A1T1, / C,A1T1, / A,,X+ / B,,X-", "M := (M OR A) AND NOT B; T(IN := M AND C, PT := T#1s); E := T.Q;", ""},
		"auxiliary to blame":        {"DI,E,Aux / Aux,X, / A,,X / B,,X", "E := A;", "E:dangerous[{0 E} {2 Aux}]"},
		"auxiliary, twice":          {"DI,E,F,Aux / Aux,X,X, / M,,,X", "E := M; M := A; F := M;", ""},
	} {
		t.Run(name, func(t *testing.T) {
			m, err := read(c.matrix)
			require.NoError(t, err)
			assert.Equal(t, c.failures, failures(t, program(t, c.program), m))
		})
	}
}

func TestFaults(t *testing.T) {
	p := program(t, "E := A;")
	for text, want := range map[string]string{
		"DI,E / A,X / Geer,X":          `m.csv:3:1: cell A3: the program has no variable "Geer"; did you mean "Gear"?`,
		"DI,E / A,X / Spare,":          `cell A3: the program has no variable "Spare"`,
		"DI,E,Ee / A,X,X":              `cell C1: the program has no variable "Ee", and no row makes it a cause of one; did you mean "E"?`,
		"DI,E,Aux / A,X, / Aux,,X":     "cell C1: the program has no variable",
		"DI,E,P,Q / P,X,,X / Q,,X,":    "in a circle",
		"DI,E / A,Y":                   `cell B2: "Y" is not a mark`,
		"DI,E / A,A":                   "is not a mark",
		"DI,E / A,+":                   "is not a mark",
		"DI,E / A,T99999999999999":     "cell B2: ",
		"DI,E / L1,X":                  "cell A2: L1 is INT, not BOOL",
		"DI,W / A,X":                   "cell B1: an effect is a BOOL",
		"DI,E,e / A,X,X":               "cell C1: there are two columns",
		"DI,TAG,E / ,7,X":              "cell A2: this row names no signal",
		"AI,DI,E / L1,600,X":           `cell B2: "600" is not a comparison`,
		"AI,DI,E / L1,>1 AND A,X":      "is not a comparison",
		"AI,DI,E / L1,#NAME?,X":        "type a quote",
		"AI,DI,E / ,>5,X":              "cell A2: the comparison >5 needs the name",
		"AI,DI,E / Gear,=Neutrl,X":     `cell B2: unknown variable "Neutrl"; did you mean "Neutral"?`,
		"AI,DI,E / L1,\">1,000\",X":    "ambiguous",
		"DI,VOTING,E / A|B,,X":         "cell B2: a voting such as 1oo2",
		"DI,VOTING,E / A|B,2oo3,X":     "does not fit the 2 names",
		"DI,E / A,A1,A2":               "cell C2: this column has no name",
		"DI,NOTES / A,":                "no column for an effect",
		"Cause,Effect / A,X":           "no row is a header",
		"PK\x03\x04 and nothing else":  "m.csv: the workbook cannot be read",
		"\xd0\xcf\x11\xe0 an old file": "save it as .xlsx",
	} {
		m, err := read(text)
		if err == nil {
			_, err = m.Attach(p)
		}
		assert.ErrorContains(t, err, want, text)
	}
	m := &matrix.Matrix{Effects: []string{"E"}, Rows: []matrix.Row{{DI: "A", Marks: map[string]string{"F": "X"}}}}
	_, err := m.Attach(p)
	assert.ErrorContains(t, err, `row 1, column F: there is no effect "F"`)
}

func TestAttachLeavesTheProgram(t *testing.T) {
	p := program(t, "E := A;")
	before := ir.Of(p).Fork()
	m, err := read("DI,E / A,T2+")
	require.NoError(t, err)
	monitor, err := m.Attach(p)
	require.NoError(t, err)
	assert.Equal(t, []any{before.Vars, before.Timers, before.Body}, []any{ir.Of(p).Vars, ir.Of(p).Timers, ir.Of(p).Body})
	assert.Equal(t, before.Names(), ir.Of(monitor.Program()).Names())
}

func FuzzRead(f *testing.F) {
	p := program(f, "E := A; F := E;")
	f.Add([]byte("Title\nAI;DI;VOTING;TAG;E;Aux;NOTES\nR;>1,5;;1;A1T2,5+;NA1;\n;A|B|Aux;2oo3;2;X-;;x\n"))
	f.Add(workbook(f, "A", [][]any{{"DI", "E"}, {"A", "X"}}, nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := matrix.Read("m.csv", data)
		if err != nil {
			require.ErrorContains(t, err, "m.csv")
			return
		}
		if monitor, err := m.Attach(p); err == nil {
			require.NotEmpty(t, monitor.Queries())
		}
	})
}
