package iec_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
)

func lower(text, dialect, pou string) (*ir.Program, error) {
	project, err := syntax.ParseFile(text, source.Pos{File: "t.st", Line: 1})
	if err != nil {
		return nil, err
	}
	d, err := iec.ParseDialect(dialect, "iec")
	if err != nil {
		return nil, err
	}
	return iec.Lower(project, iec.Options{Dialect: d, POU: pou})
}

func load(t testing.TB, text string) *ir.Program {
	t.Helper()
	p, err := lower(text, "", "")
	require.NoError(t, err, text)
	return p
}

func program(vars, body string) string {
	return " PROGRAM P VAR " + vars + " END_VAR\n" + body + "\nEND_PROGRAM\n"
}

// play runs one scan, 100 ms after the last, for each step. A step is
// "name=value ... > name=value ...": what is set, and what is then expected.
func play(t *testing.T, p *ir.Program, steps ...string) {
	t.Helper()
	m := sim.New(p)
	for i, step := range steps {
		set, want, _ := strings.Cut(step, ">")
		each := func(pairs string, f func(s ir.Signal, text string)) {
			for pair := range strings.FieldsSeq(pairs) {
				name, text, _ := strings.Cut(pair, "=")
				s, err := p.Resolve(name, source.Pos{})
				require.NoError(t, err)
				f(s, text)
			}
		}
		each(set, func(s ir.Signal, text string) {
			value, err := s.Value.Type.Parse(text)
			require.NoError(t, err)
			m.Drive(s, value)
		})
		require.NoError(t, m.Step(100*time.Millisecond))
		each(want, func(s ir.Signal, text string) {
			assert.Equal(t, text, s.Value.Type.Format(m.Eval(s.Value)), "%s in scan %d", s.Name, i)
		})
	}
}

func TestExpressions(t *testing.T) {
	const vars = `i : INT := -7; u : UINT := 65535; d : DINT := 100000; b : BYTE := 16#81; w : WORD := 16#1234;
		r : REAL := 2.5; t : TIME := T#1.5s; yes : BOOL := 1; no : BOOL := FALSE;`
	for _, c := range [][3]string{
		{"BOOL", "yes OR no AND no", "1"}, {"BOOL", "yes XOR yes OR yes", "1"}, {"BOOL", "NOT no & yes", "1"}, {"BOOL", "i < 0 = yes", "1"},
		{"BOOL", "i < u", "1"}, {"BOOL", "b = 300", "0"}, {"BOOL", "u > -1", "1"}, {"BOOL", "yes = 1", "1"}, {"BOOL", "t > 0", "1"},
		{"INT", "1 + 2 * 3 - 8 / 2 / 2", "5"}, {"INT", "i / 2", "-3"}, {"INT", "i MOD 2", "-1"}, {"INT", "i / 0", "0"},
		{"UINT", "u + 1", "0"}, {"DINT", "i * 10000", "-4464"}, {"DINT", "i * 100000", "-700000"}, {"DINT", "u + i", "65528"},
		{"INT", "d", "-31072"}, {"INT", "16#FFFF", "-1"}, {"INT", "2#1010 + 8#17 + 1_000", "1025"}, {"INT", "INT#-5 + 2 ** 4", "11"},
		{"LINT", "-9223372036854775808", "-9223372036854775808"}, {"ULINT", "18446744073709551615 - 1", "18446744073709551614"},
		{"WORD", "w AND NOT 16#30", "4612"}, {"BYTE", "NOT b", "126"}, {"BOOL", "w.2 AND NOT w.%X3", "1"}, {"BYTE", "w.%B1", "18"}, {"BOOL", "i.15", "1"},
		{"BYTE", "SHL(b, 1)", "2"}, {"BYTE", "SHR(IN := b, N := 7)", "1"}, {"BYTE", "ROL(b, 1)", "3"}, {"BYTE", "ROR(b, 9)", "192"}, {"DWORD", "SHL(1, 20)", "1048576"},
		{"REAL", "r * 2 + i", "-2"}, {"REAL", "-r ** 2", "-6.25"}, {"REAL", "1 / 2", "0"}, {"REAL", "1.0E1 / 4", "2.5"}, {"REAL", "SQRT(r + 1.5)", "2"},
		{"INT", "REAL_TO_INT(r)", "2"}, {"INT", "real_to_int(3.5)", "4"}, {"INT", "TRUNC(-r)", "-2"}, {"INT", "BOOL_TO_INT(yes)", "1"}, {"BOOL", "TO_BOOL(i)", "1"},
		{"INT", "WORD_BCD_TO_INT(w)", "1234"}, {"WORD", "INT_TO_BCD(1234)", "4660"}, {"DWORD", "REAL_TO_BITS(r)", "1075838976"},
		{"TIME", "t * 2 + T#1m", "T#1m3s"}, {"TIME", "r * t", "T#3s750ms"}, {"TIME", "t / 3", "T#500ms"}, {"DINT", "TIME_TO_DINT(t)", "1500"},
		{"TIME", "INT_TO_TIME(250)", "T#250ms"}, {"TIME", "TOD#12:00:01.5 - TOD#11:00", "T#1h1s500ms"}, {"BOOL", "DT_TO_DATE(DT#2024-02-29-10:00:00) = D#2024-02-29", "1"},
		{"INT", "SEL(yes, 1, 2)", "2"}, {"INT", "SEL(IN1 := 1, IN0 := 2, G := yes)", "1"}, {"INT", "SEL(In1 := no, In2 := 4, In3 := 5)", "4"},
		{"INT", "MAX(i, 3, -9)", "3"}, {"INT", "MIN(i, 3, -9)", "-9"}, {"INT", "LIMIT(-2, i, 2)", "-2"}, {"INT", "ABS(i)", "7"}, {"INT", "MUX(i + 8, 4, 5, 6)", "5"},
		{"INT", "ADD(1, 2, i)", "-4"}, {"INT", "SUB(IN2 := 1, IN1 := i)", "-8"}, {"BOOL", "GT(3, 2, i)", "1"}, {"BOOL", "AND(yes, yes, no)", "0"},
		{"INT", "MOVE(EN := no, IN := 5)", "0"}, {"BOOL", "NOT 0", "1"}, {"BOOL", "yes AND NOT 1", "0"}, {"BOOL", "(w AND NOT 1) = w", "1"},
	} {
		t.Run(c[1], func(t *testing.T) { play(t, load(t, program(vars+"x : "+c[0]+";", "x := "+c[1]+";")), "> x="+c[2]) })
	}
}

func TestPrograms(t *testing.T) {
	for name, c := range map[string][]string{
		"case": {
			"TYPE Mode : (Off, Slow := 5, Fast) := Slow; END_TYPE" + program("m : Mode; k : INT; x, y : INT; Off : BOOL;",
				"CASE k OF 1, 3..5: x := 1; -1: x := 2; ELSE x := 3; END_CASE CASE m OF Off: y := 1; Mode.Slow: y := 2; m := Mode#Fast; Fast: y := 3; m := Off; END_CASE"),
			"k=4 > x=1 y=2", "k=-1 > x=2 y=3", "k=2 > x=3 y=1",
		},
		"for": {
			program("i, j, n, sum, down : INT; a : ARRAY[1..2, 0..2] OF INT := [1, 2, 2(3), 5];",
				"sum := 0; FOR i := 1 TO 2 DO FOR j := 0 TO 2 DO sum := sum + a[i, j]; END_FOR END_FOR down := 0; FOR j := n TO 1 BY -2 DO down := down + j; END_FOR"),
			"n=5 > sum=14 down=9 i=3 j=-1 a[2,1]=5", "n=0 > down=0 j=0",
		},
		"exit and continue": {
			program("i, n, sum : INT;", "sum := 0; FOR i := 1 TO 5 DO IF i = 2 THEN CONTINUE; END_IF IF i = n THEN EXIT; END_IF sum := sum + i; END_FOR"),
			"n=4 > sum=4 i=4", "n=9 > sum=13 i=6", "n=1 > sum=0 i=1",
		},
		"a counter that the body writes": {
			program("i, n : INT; skip : BOOL;", "n := 0; FOR i := 1 TO 6 DO n := n + 1; IF skip THEN i := i + 1; END_IF END_FOR"),
			"skip=0 > n=6", "skip=1 > n=3",
		},
		"while and repeat": {
			program("n, k, m : INT;", "k := 0; WHILE k * k < n DO k := k + 1; END_WHILE m := 0; REPEAT m := m + 1; IF m = 7 THEN EXIT; END_IF UNTIL m >= n END_REPEAT"),
			"n=0 > k=0 m=1", "n=17 > k=5 m=7",
		},
		"jumps": {
			program("n, k, x : INT;", "k := 0; x := 0; IF n < 0 THEN JMP done; END_IF top: k := k + 1; IF k < n THEN JMP top; END_IF x := 1; done: IF n = 3 THEN RETURN; END_IF x := x + 10;"),
			"n=-1 > k=0 x=10", "n=5 > k=5 x=11", "n=3 > k=3 x=1",
		},
		"indices": {
			"TYPE Cell : STRUCT x : INT := 7; on : BOOL; END_STRUCT END_TYPE" + program("a : ARRAY[-1..1] OF Cell := [(x := 1)]; c : Cell; i, got : INT; w : WORD;",
				"got := a[i].x; a[i].on := TRUE; IF i < 2 THEN c := a[i]; END_IF w.3 := a[0].on; w.%B1 := 2;"),
			"i=-1 > got=1 a[-1].on=1 a[0].on=0 c.on=1 w=512", "i=5 > a[1].on=0", "i=0 > got=7 c.x=7 w=520",
		},
		"functions": {
			`FUNCTION Bump : INT VAR_INPUT by_ : INT := 1; END_VAR VAR_IN_OUT v : INT; END_VAR VAR_OUTPUT big : BOOL; END_VAR VAR n : INT; END_VAR
				n := n + by_; v := v + n; Bump := v; IF v < 5 THEN RETURN; END_IF big := TRUE; END_FUNCTION` +
				program("x, y, k : INT; small, go, ok : BOOL;", "y := x + Bump(v := x, NOT big => small); k := 0; WHILE k < 6 DO Bump(2, k); END_WHILE Bump(EN := go, v := x, ENO => ok);"),
			"> x=1 y=1 k=6 small=1 ok=0", "x=4 go=1 > x=6 y=9 small=0 ok=1",
		},
		"blocks": {
			`FUNCTION_BLOCK Sum VAR_INPUT step : INT; go : BOOL R_EDGE; END_VAR VAR_OUTPUT total : INT; END_VAR VAR_TEMP t : INT; END_VAR
				t := t + step; IF go THEN total := total + t; END_IF END_FUNCTION_BLOCK` +
				program("s : ARRAY[0..1] OF Sum := [(step := 5)]; i, out : INT; go : BOOL;", "s[i](go := FALSE, EN := NOT go); s[i](go := go, total => out);"),
			"go=1 > out=5 s[0].go=1", "> out=5", "go=0", "go=1 > out=10", "i=1 s[1].step=2 > out=2",
		},
		"methods": {
			`FUNCTION_BLOCK Base VAR n : INT; END_VAR METHOD Add : INT VAR_INPUT k : INT; END_VAR VAR_INST calls : INT; END_VAR
				calls := calls + 1; THIS^.n := n + k; Add := calls; END_METHOD Tick(); END_FUNCTION_BLOCK
			ACTION Tick: n := n + 1; END_ACTION
			FUNCTION_BLOCK Twice EXTENDS Base METHOD Add : INT VAR_INPUT k : INT; END_VAR Add := SUPER^.Add(2 * k); END_METHOD
				PROPERTY Count : INT GET Count := n; END_GET SET n := Count; END_SET END_PROPERTY SUPER^(); END_FUNCTION_BLOCK` +
				program("b : Twice; x, y : INT;", "b(); x := b.Add(10); y := b.Count; b.Count := 100;"),
			"> x=1 y=21", "> x=2 y=121",
		},
		"an action with its owner's pins": {
			"FUNCTION_BLOCK B VAR_INPUT k : INT; END_VAR VAR_OUTPUT n : INT; END_VAR n := 0; ACTION Add: n := n + k; END_ACTION END_FUNCTION_BLOCK" +
				program("b : B; x : INT;", "b.Add(k := 2, n => x);"),
			"> x=2", "> x=4",
		},
		"timers": {
			program("in, call : BOOL; on : TON; off : TOF; pulse : TP := (PT := T#200ms); pt : TIME := T#200ms;",
				"IF call THEN on(IN := in, PT := pt); END_IF off(IN := in, PT := T#0.2s); pulse(IN := in);"),
			"in=1 call=1 > on.Q=0 off.Q=1 pulse.Q=1 off.PT=T#200ms", "> on.ET=T#100ms", "call=0 > on.Q=0 pulse.Q=0", "call=1 > on.Q=1 on.IN=1",
			"in=0 > on.Q=0 off.Q=1", "> off.Q=1", "> off.Q=0",
		},
		"latches and edges": {
			program("s, r : BOOL; a : SR; b : RS; up : R_TRIG;", "a(SET1 := s, RESET := r); b(s, r); up(CLK := s);"),
			"s=1 r=1 > a.Q1=1 b.Q1=0 up.Q=1", "r=0 > b.Q1=1 up.Q=0", "s=0 > a.Q1=1 b.Q1=1", "r=1 > a.Q1=0 b.Q1=0",
		},
		"addresses": {
			program("a AT %I0.1 : BOOL; b AT %IX0.01 : BOOL; AT %QW2 : INT; q AT %QX0.0 : BOOL;", "q := b; %QW2 := -1; %MX3.1 := %ix0.1;"),
			"%IX0.1=1 > q=1 b=1 %q0.0=1 %QW2=-1 %MX3.1=1",
		},
		"one task": {
			`PROGRAM A VAR_EXTERNAL g : INT; END_VAR VAR n : INT; END_VAR n := n + 1; g := n; END_PROGRAM
			PROGRAM B VAR_INPUT k : INT; END_VAR VAR n, own : INT; END_VAR n := g * k; own := 1; END_PROGRAM
			CONFIGURATION C VAR_GLOBAL g : INT; END_VAR RESOURCE R ON PLC TASK T(INTERVAL := T#10ms);
				PROGRAM first WITH T : A; PROGRAM second WITH T : B(k := 3); END_RESOURCE END_CONFIGURATION`,
			"> first.n=1 second.n=3 own=1 B.own=1", "> g=2 second.n=6",
		},
		"a program that is called": {
			"PROGRAM Sub VAR_INPUT x : INT; END_VAR VAR_OUTPUT y : INT; END_VAR y := x + 1; END_PROGRAM" + program("z : INT;", "Sub(x := 4); z := Sub.y;"),
			"> z=5 Sub.y=5",
		},
		"leniencies": {
			"VAR_GLOBAL CONSTANT N : INT := M + 1; M : INT := 1; END_VAR" + program("a : ARRAY[0..N] OF INT := 1, 2, 3; x, y : INT; q, s : BOOL; {attribute 'x'}",
				"x := y := a[N]; (* a (* nested *) comment *) q S= s; q R= y = 0; /* C */ // line"),
			"> x=3 y=3 q=0 N=2", "s=1 > q=1", "s=0 > q=1",
		},
		"Siemens": {
			"FUNCTION_BLOCK \"Belt 1\"\n{ S7_Optimized_Access := 'TRUE' }\nVERSION : 0.1\nVAR_INPUT \"run it\" : Bool; END_VAR VAR_OUTPUT q : Bool; END_VAR\nBEGIN\nREGION the motor's\n#q := #\"run it\";\nEND_REGION\nEND_FUNCTION_BLOCK",
			"runit=1 > q=1",
		},
	} {
		t.Run(name, func(t *testing.T) { play(t, load(t, c[0]), c[1:]...) })
	}
}

func TestDialects(t *testing.T) {
	text := program("in : BOOL; fall : F_TRIG; up : CTU; down : CTD; n : DINT;", "fall(CLK := in); up(CU := in, PV := 1); down(CD := in); n := TIME_TO_DINT(T#2s);")
	for dialect, want := range map[string][2]string{
		"iec":                      {"fall.Q=1 n=2000", "up.CV=2 down.CV=-2"},
		"matiec":                   {"fall.Q=1 n=2", "up.CV=1 down.CV=0"},
		"codesys":                  {"fall.Q=0 n=2000", "up.CV=2 down.CV=0"},
		"codesys,ftrig-first-scan": {"fall.Q=1", "up.Q=1"},
		"ctu-stops-at-pv":          {"", "up.CV=1"},
	} {
		p, err := lower(text, dialect, "")
		require.NoError(t, err)
		play(t, p, "> "+want[0], "in=1 > fall.Q=0", "in=0 > fall.Q=1", "in=1 > "+want[1])
	}
	_, err := iec.ParseDialect("matiec,file-ordr", "iec")
	assert.ErrorContains(t, err, `did you mean "file-order"`)
}

func inputs(p *ir.Program) (names []string) {
	for _, v := range p.OfClass(ir.Input) {
		names = append(names, v.Name)
	}
	return names
}

func TestInferredInputs(t *testing.T) {
	p := load(t, program("panel, unused, debug, out : BOOL; fixed : BOOL := TRUE; t : TON;",
		"IF FALSE THEN debug := TRUE; END_IF t(IN := panel AND fixed AND debug); out := t.Q;"))
	assert.Equal(t, []string{"panel"}, inputs(p))
}

func TestWhatAnotherTaskWritesIsAnInput(t *testing.T) {
	const text = `PROGRAM A x := g; END_PROGRAM PROGRAM B g := x; END_PROGRAM
		CONFIGURATION C VAR_GLOBAL g, x : BOOL := TRUE; END_VAR TASK Fast(INTERVAL := T#5ms); TASK Slow(INTERVAL := T#1s);
		PROGRAM i WITH Fast : A; PROGRAM j WITH Slow : B; END_CONFIGURATION`
	for pou, want := range map[string][2]string{"": {"g", "5ms"}, "b": {"x", "1s"}} {
		p, err := lower(text, "", pou)
		require.NoError(t, err)
		assert.Equal(t, want[:1], inputs(p))
		assert.Equal(t, want[1], p.Cycle.String())
		assert.ErrorContains(t, p.Warnings[0], "is not run")
	}
}

func TestATableThatItsTypeFillsInIsNoInput(t *testing.T) {
	p := load(t, "TYPE Table : ARRAY[1..2] OF INT := [3, 4]; Mode : (Off, On) := On; END_TYPE"+
		program("t : Table; m : Mode; x : INT;", "IF m = On THEN x := t[2]; END_IF"))
	assert.Equal(t, []string{"m"}, inputs(p))
	play(t, p, "> x=4")
}

func TestCompoundAssignments(t *testing.T) {
	play(t, load(t, program("x : INT := 5;", "x += 3; x *= 1 + 2; CASE x OF 24: x -= 2 - 1; END_CASE x /= 2;")), "> x=11")
}

func TestWhatBothTasksWriteIsFree(t *testing.T) {
	const text = `PROGRAM A start := FALSE; run := start; END_PROGRAM PROGRAM B start := TRUE; END_PROGRAM
		CONFIGURATION C VAR_GLOBAL start, run : BOOL; END_VAR TASK Slow(INTERVAL := T#1s); TASK Fast(INTERVAL := T#5ms);
		PROGRAM i WITH Slow : A; PROGRAM j WITH Fast : B; END_CONFIGURATION`
	for pou, want := range map[string]ir.Value{"": 1, "A": 0} {
		p, err := lower(text, "", pou)
		require.NoError(t, err)
		start, _ := p.Lookup("start")
		run, _ := p.Lookup("run")
		m := sim.New(p)
		m.Free = map[*ir.Var]ir.Value{start.Value.Var: 1}
		require.NoError(t, m.Scan(0))
		assert.Equal(t, want, m.Eval(run.Value), pou)
	}
}

func TestInstancesThatRunElsewhereAreInputs(t *testing.T) {
	const motor = `FUNCTION_BLOCK Motor VAR_OUTPUT on : BOOL; END_VAR VAR limit : BOOL := TRUE; END_VAR on := limit; END_FUNCTION_BLOCK `
	p := load(t, motor+`PROGRAM A x := m.on AND m.limit AND delay.Q AND B.done AND B.fixed; END_PROGRAM
		PROGRAM B VAR done, fixed : BOOL := FALSE; END_VAR m(); delay(IN := TRUE); done := TRUE; END_PROGRAM
		CONFIGURATION C VAR_GLOBAL x : BOOL; m : Motor; delay : TON; END_VAR TASK Fast(INTERVAL := T#5ms); TASK Slow(INTERVAL := T#1s);
		PROGRAM i WITH Fast : A; PROGRAM j WITH Slow : B; END_CONFIGURATION`)
	assert.Equal(t, []string{"m.on", "delay.Q", "B.done"}, inputs(p))
	assert.Empty(t, p.Timers)

	p = load(t, motor+`FUNCTION_BLOCK A VAR_IN_OUT m : Motor; delay : TON; END_VAR VAR x : BOOL; END_VAR
		delay(IN := m.on AND m.limit); x := delay.Q; END_FUNCTION_BLOCK`)
	assert.Equal(t, []string{"m.on", "delay.PT"}, inputs(p))
}

func TestAPresetThatNoCallPassesCanBeDriven(t *testing.T) {
	p := load(t, program("t : TON;", "t(IN := TRUE);"))
	play(t, p, "t.PT=T#200ms > t.Q=0", "> t.Q=0", "> t.Q=1")
}

func TestAnInvertedLiteralIsAsWideAsWhatItIsComparedWith(t *testing.T) {
	p := load(t, program("w : WORD := 16#FF00; a, b, c : BOOL;", "a := w = NOT 16#FF; b := (NOT 16#FF) <> w; c := w = -256;"))
	play(t, p, "> a=1 b=0 c=0")
}

func TestTimersStartIdle(t *testing.T) {
	_, err := lower(program("t : TON := (PT := T#1s, Q := TRUE);", "t(IN := TRUE);"), "", "")
	assert.ErrorContains(t, err, "t.Q is written only by calls of its timer")
}

func TestOutputSuitsTheEngine(t *testing.T) {
	p := load(t, `FUNCTION_BLOCK Delay VAR_INPUT in : BOOL; secs : INT; END_VAR VAR t : TON; END_VAR t(IN := in, PT := T#1s * secs); END_FUNCTION_BLOCK
		FUNCTION Odd : BOOL VAR_INPUT n : INT; END_VAR Odd := n MOD 2 = 1; END_FUNCTION`+
		program("d : ARRAY[1..3] OF Delay; i : INT; in : BOOL; t : TON;",
			"FOR i := 1 TO 3 DO d[i](in := in AND Odd(i), secs := i); END_FOR\nIF in THEN t(IN := TRUE, PT := T#4s); ELSE t(IN := FALSE); END_IF"))
	var presets []string
	counterStores := 0
	ir.Walk(p.Body, func(s *ir.Stmt) {
		assert.NotEqual(t, ir.While, s.Kind)
		assert.Positive(t, s.Pos.Line)
		if s.Kind == ir.Call && s.Preset.Op == ir.Const {
			presets = append(presets, ir.Time.Format(s.Preset.Value))
		}
		if s.Var != nil && s.Var.Name == "i" {
			counterStores++
		}
	})
	assert.Equal(t, []string{"T#1s", "T#2s", "T#3s", "T#4s", "T#4s"}, presets)
	assert.Equal(t, 1, counterStores)
	assert.Len(t, p.Body, 2)
	for _, v := range p.Vars {
		assert.False(t, v.Hidden, v.Name)
	}
}

func TestWhatIsNotModelledIsFree(t *testing.T) {
	const vars = "x, y, z : INT; q : BOOL; s : STRING(20); p : POINTER TO INT; r : REFERENCE TO INT; blink : BLINK; a : ARRAY[0..1] OF INT;"
	for body, want := range map[string]string{
		"x := LEN(s) + 1;":                           "x",
		"q := s = 'a';":                              "hidden",
		"s := 'a';":                                  "",
		"blink(ENABLE := x > 0, OUT => q);":          "q nothing",
		"q := blink.OUT;":                            "q",
		"p^ := 1; p := ADR(y); p := ADR(a[0]);":      "y a[0] a[1]",
		"r REF= z; r := 1;":                          "nothing z",
		"MEMSET(ADR(y), 0, SIZEOF(y));":              "y nothing",
		"blink(); blink.Data := ADR(y);":             "y nothing",
		"blink(Data := ADR(y)); blink();":            "y nothing y nothing",
		"blink(); p := ADR(y);":                      "nothing",
		"Sort(a);":                                   "a[0] a[1] nothing",
		"{{ SetFbVar(Z, GetFbVar(X)); }}":            "z",
		"x := a[y];":                                 "hidden",
		"IF FALSE THEN p^ := 1; END_IF p := ADR(y);": "",
	} {
		p := load(t, program(vars, body))
		var got []string
		ir.Walk(p.Body, func(s *ir.Stmt) {
			switch {
			case s.Kind != ir.Free:
			case s.Var == nil:
				got = append(got, "nothing")
			case s.Var.Hidden:
				got = append(got, "hidden")
			default:
				got = append(got, s.Var.Name)
			}
		})
		assert.Equal(t, want, strings.Join(got, " "), body)
		assert.Equal(t, 2, p.Warnings[len(p.Warnings)-1].Pos.Line, body)
	}
}

func TestFaults(t *testing.T) {
	const vars = "Motor : BOOL; n : INT; r : REAL; Delay : TON; a : ARRAY[1..3] OF INT; m : (On, Off); k : (Off, Idle);"
	const inOut = "FUNCTION_BLOCK B VAR_IN_OUT v : INT; END_VAR v := 1; END_FUNCTION_BLOCK"
	faults := map[string]string{
		program("x : BOL; y : BOOL;", "y := x;"):                                                      `1:16: unknown type "BOL", of x as it is used at t.st:2:6; did you mean "BOOL"?`,
		program("x, X : BOOL;", ""):                                                                   "1:19: X is declared twice",
		program("x : ARRAY[0..2000000] OF BOOL;", ""):                                                 "more than the limit",
		program("x : ARRAY[1..2] OF INT := [1, 2, 3];", ""):                                           "more initial values",
		program("n : INT; x : ARRAY[1..n] OF INT;", ""):                                               "not constant",
		program("CONSTANT c : INT := 1;", "c := 2;"):                                                  "c is a constant",
		program("CONSTANT c : INT := c;", ""):                                                         "c is defined by itself",
		"TYPE T : STRUCT t : T; END_STRUCT END_TYPE" + program("x : T;", ""):                          "defined by itself",
		"TYPE T : T; END_TYPE" + program("x : T;", ""):                                                "defined by itself",
		"FUNCTION F : INT F := F(); END_FUNCTION" + program("", "F();"):                               "recursion",
		inOut + program("b : B; x, y : INT;", "IF x > 0 THEN b(v := x); ELSE b(v := y); END_IF b();"): "not always the same variable",
		inOut + program("b : B;", "b();"):                                                             "no call has given it a variable",
		"PROGRAM A END_PROGRAM PROGRAM B END_PROGRAM":                                                 "choose one of A, B",
		"PROGRAM A VAR x : INT; END_VAR x := 1;":                                                      "expected END_PROGRAM, found the end of the text",
		"":                                                                                            "no PROGRAM",
	}
	for body, want := range map[string]string{
		"Moter := TRUE;":           `t.st:2:1: unknown name "Moter"; did you mean "Motor"?`,
		"Motor := n;":              "2:10: BOOL is needed here, not INT",
		"n := r;":                  "INT is needed here, not REAL",
		"n := 70000;":              "70000 does not fit in INT",
		"n := n + Motor;":          "2:8: + does not apply to INT and BOOL",
		"IF n THEN END_IF":         "BOOL is needed here",
		"Delay(IN := 1, PT := 5);": "TIME is needed here, not a whole number",
		"Delay(PT := 5s);":         "a time is written T#5s",
		"Delay(INN := TRUE);":      `Delay has no "INN"; did you mean "IN"?`,
		"Delay(Q := Motor);":       "an output is passed with =>",
		"Dely(IN := TRUE);":        `did you mean "Delay"?`,
		"Delay.Q := TRUE;":         "written only by calls",
		"Motor := Delay;":          "a single value is needed here, not TON",
		"TON(IN := TRUE);":         "declare an instance",
		"n(1);":                    "cannot be called",
		"n := a[4];":               "runs from 1 to 3",
		"Motor := n.16;":           "only 16 bits",
		"n := Off;":                "Off is a value of both",
		"m := k;":                  "is needed here",
		"n := LIMIT(1, 2);":        "takes the inputs MN, IN, MX",
		"EXIT;":                    "inside a loop",
		"JMP away;":                "no label away",
		"Motor = TRUE;":            `2:7: expected ":=", found "="`,
		"Motor := TRUE n := 1;":    `expected ";"`,
		"IF Motor THEN n := 1;":    `3:1: expected "END_IF"`,
		"(* open":                  "2:1: this comment has no closing *)",
		"{IF defined(X)}":          "conditional compilation",
	} {
		faults[program(vars, body)] = want
	}
	for text, want := range faults {
		_, err := lower(text, "", "")
		assert.ErrorContains(t, err, want, text)
	}
}

func TestLongLoopsStayLoops(t *testing.T) {
	for _, rounds := range []string{"FOR i := 1 TO 30000 DO FOR j := 1 TO 2", "FOR i := 1 TO 300 DO FOR j := 1 TO 200"} {
		p := load(t, program("i, j : INT; n : DINT;", rounds+" DO n := n + 1; END_FOR END_FOR"))
		loops := 0
		ir.Walk(p.Body, func(s *ir.Stmt) { loops += int(ir.Truth(s.Kind == ir.While)) })
		assert.Positive(t, loops)
		play(t, p, "> n=60000")
	}
}

func TestLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("each case works up to a limit")
	}
	var doubling, nesting strings.Builder
	for i := range 60 {
		fmt.Fprintf(&doubling, "FUNCTION F%d : INT F%[1]d := F%d() + F%[2]d(); END_FUNCTION\n", i, i+1)
		fmt.Fprintf(&nesting, "TYPE T%d : ARRAY[0..1] OF T%d; END_TYPE\n", i, i+1)
	}
	const vars = "i, j, k : INT; b : BOOL;"
	for name, text := range map[string]string{
		"brackets":   program(vars, "b := "+strings.Repeat("(", 1e5)),
		"NOT":        program(vars, "b := "+strings.Repeat("NOT ", 1e5)),
		"IF":         program(vars, strings.Repeat("IF b THEN ", 1e5)),
		"chain":      program(vars, "b := b"+strings.Repeat(" OR b", 1e5)),
		"chains":     program(vars, "b := ((((b"+strings.Repeat(strings.Repeat(" OR b", 19e3)+")", 4)+";"),
		"members":    program(vars, "b := b"+strings.Repeat(".b", 1e5)),
		"arrays":     program("a : "+strings.Repeat("ARRAY[0..1] OF ", 1e5), ""),
		"inlining":   doubling.String() + "FUNCTION F60 : INT END_FUNCTION" + program(vars, "i := F0();"),
		"flattening": nesting.String() + "TYPE T60 : BOOL; END_TYPE" + program("x : T0;", ""),
	} {
		_, err := lower(text, "", "")
		assert.ErrorContains(t, err, "limit", name)
	}
}
