package st_test

import (
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/st"
)

func load(t testing.TB, text string, opt st.Options) *ir.Program {
	t.Helper()
	p, err := st.Read("test.st", []byte(text), opt)
	require.NoError(t, err, text)
	return ir.Of(p)
}

// freed returns what each Free statement writes: a name, "?" for a hidden variable, or "".
func freed(p *ir.Program) (all []string) {
	ir.Walk(p.Body, func(s *ir.Stmt) {
		switch {
		case s.Kind != ir.Free:
		case s.Var == nil:
			all = append(all, "")
		case s.Var.Hidden:
			all = append(all, "?")
		default:
			all = append(all, s.Var.Name)
		}
	})
	return all
}

const door = `(* Tür mit Verzögerung *)
PROGRAM Door
VAR_INPUT Öffnen : BOOL; (* Taster *) END_VAR
VAR_OUTPUT Motor : BOOL; END_VAR
VAR Hold : TOF; END_VAR
  Hold(IN := Öffnen, PT := T#5s);
  Motor := Hold.Q;
END_PROGRAM
`

func written(t *testing.T, data []byte) string {
	t.Helper()
	p, err := st.Read("door.st", data, st.Options{})
	require.NoError(t, err)
	var text strings.Builder
	require.NoError(t, st.Write(&text, p))
	return text.String()
}

func TestWaysOfSavingOneFile(t *testing.T) {
	want := written(t, []byte(door))
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(door)
		require.NoError(t, err)
		return text
	}
	for name, text := range map[string]string{
		"byte-order mark": "\ufeff" + door,
		"CRLF and tabs":   strings.NewReplacer("\n", "\r\n", " ", "\t").Replace(door),
		"no-break spaces": strings.ReplaceAll(door, " ", "\u00a0"),
		"lower case":      strings.NewReplacer("VAR", "var", "END_", "End_", "BOOL", "bool", "PT", "pt", "Hold.Q", "HOLD.q").Replace(door),
		"UTF-16":          encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"Windows-1252":    encode(charmap.Windows1252),
		"decomposed":      norm.NFD.String(door),
	} {
		assert.Equal(t, want, written(t, []byte(text)), name)
	}
}

func TestFaultsNameTheFile(t *testing.T) {
	_, err := st.Read("door.st", []byte(door), st.Options{POU: "Dor"})
	assert.EqualError(t, err, `door.st: there is no POU "Dor"; did you mean "Door"?`)
	_, err = st.Read("door.st", []byte(strings.Replace(door, "Hold.Q", "Hold.X", 1)), st.Options{})
	assert.ErrorContains(t, err, "door.st:7:12: Hold has no")
	_, err = st.ReadFile("no such file.st", st.Options{})
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

// otherLanguages has a block in Instruction List and a program that is a chart.
const otherLanguages = `FUNCTION_BLOCK Both
VAR_INPUT a, b : BOOL; END_VAR VAR_OUTPUT q : BOOL; END_VAR
  LD a
  ANDN b
  ST q
END_FUNCTION_BLOCK
PROGRAM Chart
VAR_INPUT go, stop : BOOL; END_VAR VAR_OUTPUT run : BOOL; END_VAR VAR gate : Both; END_VAR
  INITIAL_STEP Idle: Watch(N); END_STEP
  ACTION Watch: gate(a := go, b := stop); END_ACTION
  TRANSITION FROM Idle TO Busy := gate.q; END_TRANSITION
  STEP Busy: run(N); END_STEP
END_PROGRAM
`

func TestInstructionListsAndCharts(t *testing.T) {
	p, err := st.Read("chart.st", []byte(otherLanguages), st.Options{})
	require.NoError(t, err)
	s, err := plc.NewSimulator(p)
	require.NoError(t, err)
	require.NoError(t, s.Set("go", "1"))
	for _, step := range [][2]string{{"1", "0"}, {"0", "1"}} {
		require.NoError(t, s.Set("stop", step[0]))
		require.NoError(t, s.Scan(t.Context(), 3, time.Second))
		run, err := s.Get("run")
		require.NoError(t, err)
		assert.Equal(t, step[1], run)
	}
}

// plant returns a program with n instances of a block, and n of several other things.
func plant(n int) []byte {
	var types, vars, body strings.Builder
	for i := range n {
		fmt.Fprintf(&types, "TYPE S%d : (Idle%[1]d, Busy%[1]d); END_TYPE FUNCTION F%[1]d : BOOL VAR_INPUT a : BOOL; END_VAR F%[1]d := NOT a; END_FUNCTION\n", i)
		fmt.Fprintf(&vars, "in%d AT %%IX%[1]d.0 : BOOL; d%[1]d : Door; s%[1]d : S%[1]d; (* unit %[1]d *)\n", i)
		fmt.Fprintf(&body, "d%d(Öffnen := F%[1]d(in%[1]d)); IF d%[1]d.Motor THEN s%[1]d := Busy%[1]d; END_IF\n", i)
	}
	return fmt.Appendf(nil, "%s%s PROGRAM P VAR %s END_VAR %s END_PROGRAM", strings.ReplaceAll(door, "PROGRAM", "FUNCTION_BLOCK"), &types, &vars, &body)
}

func TestMemoryGrowsWithTheFile(t *testing.T) {
	allocated := func(n int) float64 {
		var before, after runtime.MemStats
		data := plant(n)
		runtime.ReadMemStats(&before)
		_, err := st.Read("plant.st", data, st.Options{})
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	assert.Less(t, allocated(2000), 15*allocated(200))
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{1000, 10_000} {
		data := plant(n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				_, err := st.Read("plant.st", data, st.Options{})
				require.NoError(b, err)
			}
		})
	}
}

// What can be read can be run, and written so that it reads back the same.
func FuzzRead(f *testing.F) {
	for _, text := range []string{door, otherLanguages, string(plant(1)), `TYPE C : STRUCT x : INT (1..9) := 2; m : (a, b := 3); END_STRUCT END_TYPE
FUNCTION_BLOCK B VAR_IN_OUT v : ARRAY[*] OF C; END_VAR VAR_INPUT e : BOOL R_EDGE; END_VAR VAR i : INT; END_VAR
METHOD M : REAL VAR_INPUT k : DINT; END_VAR M := SQRT(k) ** 2; END_METHOD
FOR i := 0 TO UPPER_BOUND(v, 1) DO IF e THEN EXIT; END_IF v[i].x := THIS^.i; END_FOR END_FUNCTION_BLOCK
PROGRAM P VAR c : ARRAY[0..1] OF C := [2((x := 1))]; f : B; w AT %IW0 : WORD; p : POINTER TO INT; s : STRING; t : TIME; n : INT; u : CTU; END_VAR
f(v := c, e := w.1); l: CASE c[n].m OF a: p := ADR(n); b, 4..5: p^ := LEN(s); ELSE JMP l; END_CASE u(CU := f.M(n) > 1.5, CV => n);
REPEAT t := MAX(t, T#1s) * ROL(w, 2); UNTIL TRUE END_REPEAT n := MUX(EN := w.0, K := n, IN0 := 1, IN1 := TO_INT(t), ENO => %QX0.0); END_PROGRAM
CONFIGURATION C VAR_GLOBAL g : BOOL {tempozone name 'a b'}; END_VAR TASK T(INTERVAL := T#1ms); PROGRAM I WITH T : P; END_CONFIGURATION`} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := st.Read("fuzz.st", data, st.Options{})
		if err != nil {
			require.ErrorContains(t, err, "fuzz.st")
			return
		}
		if st.Write(io.Discard, p) == nil && len(ir.Of(p).Vars) < 1000 {
			roundTrip(t, ir.Of(p), 3)
		}
	})
}
