package stl_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc/stl"
)

const (
	tankDB = `DATA_BLOCK DB 1
STRUCT
  Full : BOOL; Low : BOOL := TRUE; Level : INT := 7
  Limits : ARRAY [1..4] OF INT := 1, 2 (5), 9;
  Pump : STRUCT On : BOOL; Rate : REAL := 2; END_STRUCT;
  Name : STRING[4] := 'ab';
END_STRUCT;
BEGIN
  Limits[4] := 10;
END_DATA_BLOCK
`
	delayFB = `FUNCTION_BLOCK FB 1
VAR_INPUT Go : BOOL; Wait : S5TIME; Clock : TIMER; END_VAR
VAR_OUTPUT Done : BOOL; END_VAR
VAR Scans : INT; END_VAR
BEGIN
  A #Go; L #Wait; SD #Clock; A #Clock; = #Done
  L #Scans; + 1; T #Scans
END_FUNCTION_BLOCK
`
	sumFC = `FUNCTION FC 1 : INT
VAR_INPUT a : INT; b : INT; END_VAR
VAR_TEMP t : INT; END_VAR
BEGIN
  L #a; T #t; L #b; +I; T #RET_VAL
END_FUNCTION
`
)

var behaviours = []struct{ name, text, columns string }{
	{"add keeps the high word", "L DW#16#10000; L DW#16#50002; +I; T MD 0", "MD0=0x50002"},
	{"load does not extend the sign", "L -1; T MD 0; L L#-1; T MD 4; L -1; ITD; T MD 8", "MD0=0xFFFF MD4=-1 MD8=-1"},
	{"multiply", "L IW 0; L 300; *I; T MD 0; A OV; = Q 0.0", "IW0<2,-300 MD0=600,-90000 Q0.0=0,1"},
	{"divide", "L -7; L IW 0; /I; T MD 0; A UO; = Q 0.0", "IW0<2,0 MW0=-1,0 MW2=-3,0 Q0.0=0,1"},
	{"double words", "L ID 0; L L#7; MOD; NEGD; T MD 0", "ID0<100000 MD0=-5"},
	{"overflow is stored", "L IW 0; L 1; +I; L 0; L 0; +I; A OS; = Q 0.0; A OV; = Q 0.1", "IW0<0,32767 Q0.0=0,1 Q0.1=0,0"},
	{"word logic", "L IW 0; AW W#16#F0; L 1; OW; INVI; T MW 0", "IW0<0x1234 MW0=0xFFCE"},
	{"shifts", "L IW 0; SSI 4; T MW 0; A >0; = Q 0.0; L 4; L IW 0; SLW; T MW 2", "IW0<0x8008 MW0=0xF800 Q0.0=1 MW2=0x80"},
	{"rotates", "L ID 0; RLD 4; T MD 0; RRDA; T MD 4; CAD; T MD 8", "ID0<0x90000002 MD0=0x29 MD4=0x80000014 MD8=0x14000080"},
	{"BCD", "L IW 0; ITB; T MW 0; BTI; T MW 2", "IW0<123,-45 MW0=0x123,0xF045 MW2=123,-45"},
	{"reals", "L ID 0; DTR; L 2.5; *R; RND; T MD 0; L 1.5; L 1.0e0; >R; = Q 0.0", "ID0<1,3 MD0=2,8 Q0.0=1"},
	{"four accumulators", "L 5; L 2; ENT; L 3; *I; +I; T MW 0", "MW0=11"},
	{"constants", "L B#(1, 2); T MW 0; L 'AB'; T MW 2; L T#1s5ms; T MD 4; L S5T#12S370MS; T MW 8; L 2#101; T MB 10", "MW0=0x102 MW2=0x4142 MD4=1005 MW8=0x1123 MB10=5"},
	{"overlap", "L IW 0; T MW 1; A M 2.0; = M 0.7", "IW0<0x1201 MD0=0x80120100 MB1=0x12 M1.1=1 E1.0=1 %MX0.7=1"},
	{"peripheral", "L PEW 256; T PAW 2", "PIW256<-5 QW2=-5 AW2=-5"},
	{"master relay", "MCRA; A I 0.0; MCR(; SET; = Q 0.0; L 5; T MW 0; )MCR; MCRD", "I0.0<1,0 Q0.0=1,0 MW0=5,0"},
	{"jump list", "L IB 0; JL no; JU a; JU b\nno: L 9; JU end\na: L 5; JU end\nb: L 6\nend: T MW 0", "IB0<0,1,2 MW0=5,6,9"},
	{"open loop", "L 0; T MW 0; L IW 0\nagain: T MW 2; L MW 0; +I; T MW 0; L MW 2; LOOP again", "IW0<4,1,100 MW0=10,1,5050"},
	{"loop with a pointer", "LAR1 P#I 0.0; LAR2 P#0.0; L 3\nn: T LW 0; A [AR1, P#0.0]; = Q [AR2, P#1.0]; +AR1 P#0.1; +AR2 P#1.0; L LW 0; LOOP n", "I0.0<1 I0.1<0 I0.2<1 Q1.0=1 Q2.0=0 Q3.0=1"},
	{"counter", "A I 0.0; CU C 1; A I 0.1; CD C 1; A I 0.2; L C#998; S C 1; LC C 1; T MW 0", "I0.0<0,1,1,0,1,0,1 I0.1<1,0 I0.2<0,0,0,1 C1=0,1,1,998,999,999,999 Z1=0 MW0=0,1,1,0x998"},
	{"counter enable", "SET; CU C 1; A I 0.0; FR C 1", "I0.0<0,1,1,1 C1=1,1,2,2"},
	{"German on delay", "U E 0.0; L S5T#200MS; SE T 1", "I0.0<1 T1=0,0,1"},
	{"English extended pulse", "A I 0.0; L S5T#200MS; SE T 1", "I0.0<1,0 T1=1,1,0"},
	{"time left", "SET; L S5T#300MS; SD T 1; L T 1; T MW 0; LC T 1; T MW 2", "MW0=30,20,10,0 MW2=0x30"},
	{"data block", tankDB + ob1("L DB1.Limits[3]; L DBW 2; +I; T DB1.DBW 10; L DB1.Pump.Rate; RND; T MD 0; L DB1.Name[2]; T MB 4"),
		"DB1.Limits[4]=12 DB1.DBW4=1 DB1.Low=1 DB1.DBX0.1=1 MD0=2 MB4=98"},
	{"function", sumFC + ob1("CALL FC 1 (a := IW 0, b := 5, RET_VAL := MW 0,)"), "IW0<1,2 MW0=6,7"},
	{"call as the editor shows it", sumFC + ob1("CALL FC 1\n a:=2\n b :=3\n RET_VAL:=MW0\nL 1"), "MW0=5"},
	{"function block", delayFB + "DATA_BLOCK DB 2 FB 1 BEGIN Scans := 10; END_DATA_BLOCK\n" +
		ob1("CALL FB 1, DB 2 (Go := I 0.0, Wait := S5T#100MS, Clock := T 7, Done := Q 0.0)"), "I0.0<1,1,0 Q0.0=0,1,0 DB2.Scans=11,12,13"},
	{"instance in an instance", `FUNCTION_BLOCK "Lamp" VAR Off : TOF; Count : SFB 0; END_VAR BEGIN
		CALL #Off (IN := I 0.0, PT := T#200MS, Q := Q 0.0); CALL #Count (CU := I 0.0, PV := 2, Q := Q 0.1)
		END_FUNCTION_BLOCK ` + ob1(`CALL "Lamp", "One"`), "I0.0<1,0,0,0,1 Q0.0=1,1,1,0,1 Q0.1=0,0,0,0,1 One.Count.CV=1,1,1,1,2"},
	{"IEC on delay", ob1("CALL SFB 4, DB 3 (IN := I 0.0, PT := ID 4, Q := Q 0.0, ET := MD 0)"), "I0.0<1 ID4<200,200,200,0 Q0.0=0,0,1,0 MD0=0,100,200,0"},
	{"fill and move", ob1("L 258; T MW 0; CALL SFC 21 (BVAL := MW 0, RET_VAL := MW 2, BLK := P#M 10.0 BYTE 3)\n" +
		"CALL \"BLKMOV\" (SRCBLK := P#M 10.0 WORD 2, RET_VAL := MW 2, DSTBLK := MD 20)"), "MD20=0x01020100"},
	{"conditional call", "FUNCTION FC 2 : VOID BEGIN L MW 0; + 1; T MW 0 \nEND_FUNCTION\n" + ob1("A I 0.0; CC FC 2"), "I0.0<1,0,1 MW0=1,1,2"},
	{"startup", "ORGANIZATION_BLOCK OB 100 BEGIN L 5; T MW 0\nEND_ORGANIZATION_BLOCK\n" + ob1("L MW 0; + 1; T MW 0"), "MW0=6,7"},
	{"startup with a timer", "ORGANIZATION_BLOCK OB 100 BEGIN SET; L S5T#200MS; SE T 1\nEND_ORGANIZATION_BLOCK\n" + ob1("A T 1; = Q 0.0"), "Q0.0=1,1,0,0"},
	{"first scan", ob1("L LB 1; T MB 0"), "MB0=1,3,3"},
	{"a block on its own", delayFB, "Go<1 Wait<0x10 Done=0,1 Scans=1,2 Clock=0,1"},
}

func TestBehaviour(t *testing.T) {
	for _, c := range behaviours {
		t.Run(c.name, func(t *testing.T) { play(t, read(t, c.text, stl.Options{}), c.columns) })
	}
}

func TestShape(t *testing.T) {
	for text, want := range map[string]string{
		"A I0.0; O I0.1; = Q0.0":                       "Q0.0 := (I0.0 | I0.1)",
		"A I0.0; AN I0.1; O; A I0.2; A I0.3; = Q0.0":   "Q0.0 := ((I0.0 & !I0.1) | (I0.2 & I0.3))",
		"A(; O I0.0; O Q0.0; ); AN I0.1; = Q0.0":       "Q0.0 := ((I0.0 | Q0.0) & !I0.1)",
		"L MW2; L 5; >I; S Q0.0":                       "if (MW2 > 5) { Q0.0 := 1 }",
		"A I0.0; JCN x; L MW2; + 1; T MW2\nx: NOP 0":   "if I0.0 { MW2 := (MW2 + 1) }",
		"A I0.0; L S5T#2S; SD T1; A T1; = Q0.0":        "T1(I0.0, T#2s); Q0.0 := T1.Q",
		"A I0.0; FP M0.0; = Q0.0":                      "$wire1 := (I0.0 & !M0.0); M0.0 := I0.0; Q0.0 := $wire1",
		"L S5T#1S; T MW0; A I0.0; L MW0; SF T1":        "MW0 := 256; T1(I0.0, T#1s)",
		"L MW0; L MW2; T MW0; TAK; T MW2":              "$wire1 := MW0; MW0 := MW2; MW2 := $wire1",
		"L 2\nn: T MB0; L MW2; T MW4; L MB0; LOOP n\n": "MB0 := 2; MW4 := MW2; MB0 := 1; MW4 := MW2",
	} {
		p := read(t, text, stl.Options{})
		assert.Equal(t, want, show(p.Body), text)
	}
}

func TestVariables(t *testing.T) {
	p := read(t, "NETWORK\nA I0.0; A M9.0; = Q0.0\nNETWORK\nL MD0; T MW2; L MW20; T QW2; SET; = M21.0", stl.Options{})
	classes := map[string]ir.Class{}
	for _, v := range p.Vars {
		classes[v.Name] = v.Class
	}
	for name, class := range map[string]ir.Class{
		"I0.0": ir.Input, "M9.0": ir.Input, "Q0.0": ir.Output, "MW0": ir.Memory, "MW2": ir.Memory, "MB20": ir.Memory, "M21.7": ir.Memory,
	} {
		assert.Contains(t, classes, name)
		assert.Equal(t, class, classes[name], name)
	}
	assert.Equal(t, "test.awl:4: OB1 network 2", p.Body[1].Body[0].Pos.String())
	assert.Contains(t, p.Sources, "test.awl")
	for _, name := range []string{"I0.1", "IW0", "T1", "DB1.DBW0", "nothing", "M0.8", ""} {
		_, ok := p.Lookup(name)
		assert.False(t, ok, name)
	}
}

func TestSymbols(t *testing.T) {
	const text = `U "Tür auf"; L S5T#100MS; SE "Wait"; U wait; = "Lamp"; L -1; T "Status"`
	asc := func(name, address, typ string) string {
		return fmt.Sprintf("126,%-24s%-12s%-10sa comment\r\n", name, address, typ)
	}
	for name, table := range map[string]string{
		"p.asc": asc("Tür auf", "E     0.0", "BOOL") + asc("Lamp", "A 4.0", "BOOL") + asc("Wait", "T 1", "TIMER") + asc("Status", "MW 2", "WORD"),
		"p.sdf": "\"T\xfcr auf \",\"I 0.0\",\"BOOL\",\"\"\n\"Lamp\",\"Q 4.0\",\"BOOL\",\"the \"big\" one\"\n\"Wait\",\"T 1\",\"TIMER\",\"\"\n\"Status\",\"MW 2\",\"WORD\",\"\"",
	} {
		dir := t.TempDir()
		writeFile(t, dir, name, table)
		p, err := stl.ReadFile(writeFile(t, dir, "p.awl", text), stl.Options{})
		require.NoError(t, err, name)
		play(t, ir.Of(p), `E0.0<1 Lamp=0,1 "lamp"=0,1 Q4.0=0,1 Wait=0,1 T1=0,1 Status=65535 MW2=-1`)
		_, ok := ir.Of(p).Lookup(`"Tür auf"`)
		assert.True(t, ok)
	}
	for table, want := range map[string]string{
		"what":                   "t.sdf:1: expected a symbol",
		"a,X 1.0,BOOL":           `the address "X 1.0" of a is not valid`,
		"a,M 1.0\nA,M 1.1":       "t.sdf:2: the symbol A is defined twice",
		"Lamps,M 1.0,BOOL,notes": `unknown symbol "Lamp"; did you mean "Lamps"?`,
	} {
		_, err := stl.Read("p.awl", []byte(`A "Lamp"`), stl.Options{Symbols: writeFile(t, t.TempDir(), "t.sdf", table)})
		assert.ErrorContains(t, err, want)
	}
}

func TestOptions(t *testing.T) {
	const either = "SET; L S5T#100MS; SE T 1"
	assert.ErrorContains(t, read(t, either, stl.Options{}).Warnings[0], "SE is taken as the English")
	play(t, read(t, either, stl.Options{Dialect: "german"}), "T1=0,1")
	play(t, read(t, sumFC+delayFB, stl.Options{POU: "fc 1"}), "a<1 b<2 RET_VAL=3")
	_, err := stl.Read("p", []byte(either), stl.Options{Dialect: "french"})
	assert.ErrorContains(t, err, "english or german")
	_, err = stl.Read("p", []byte(sumFC), stl.Options{POU: "FB 9"})
	assert.ErrorContains(t, err, "there is no block FB 9; the source has FC1")
}

func TestUnmodelled(t *testing.T) {
	const rest = "\nL MW 0; T QW 0; L DB1.DBW 2; T MW 2"
	for _, c := range []struct {
		text, warning string
		freed         []string
	}{
		{ob1("L MW [ID 0]; T MW 4"), "test.awl:3: OB1 network 1: L MW[ID0] is not modelled", nil},
		{ob1("T MW [ID 0]" + rest), "T MW[ID0] is not modelled", []string{"MW0", "MW2"}},
		{ob1("OPN DB [IW 0]; T DBW 0" + rest), "T DBW0 is not modelled", []string{"DB1.Level"}},
		{ob1("LAR1 ID 0; T W [AR1, P#0.0]" + rest), "is not modelled", []string{"ID0", "QW0", "MW0", "MW2", "DB1.Level"}},
		{ob1("CALL FC 9 (x := I 0.0, y := MW 0)" + rest), "CALL FC9 is not modelled", []string{"MW0"}},
		{ob1("UC FC 9" + rest), "all memory", []string{"QW0", "MW0", "MW2", "DB1.Level"}},
		{ob1("A L 30.0; = Q 0.0"), "nothing has written", []string{"OB1.L30.0"}},
		{ob1("SET; SD T [IW 0]; A T 1; = Q 0.0"), "SD T[IW0] is not modelled", nil},
		{ob1("A I 0.0; L IW 2; SD T 1"), "a digit above 9", nil},
		{ob1(rest) + "ORGANIZATION_BLOCK OB 35 BEGIN L 1; T MW 0\nEND_ORGANIZATION_BLOCK", "OB35 is not modelled", []string{"MW0"}},
	} {
		p := read(t, c.text+"\n"+tankDB, stl.Options{})
		require.NotEmpty(t, p.Warnings, c.text)
		assert.ErrorContains(t, p.Warnings[0], c.warning)
		assert.Subset(t, freed(p), c.freed, c.text)
		assert.Subset(t, c.freed, freed(p), c.text)
	}
}

var faults = map[string]string{
	"":                            "no instruction",
	"A I0.0\nSPBM x":              `test.awl:2: OB1 network 1: "SPBM" is not an instruction; did you mean`,
	"A":                           "needs an operand",
	"NOT M0.0":                    "takes no operand",
	"A M0.8":                      "not a valid operand",
	"L MW 1 2":                    "a blank splits the number",
	"A MW0":                       "an operand of 1 bits",
	"L M0.0":                      "not a bit",
	"T 5":                         "cannot write",
	"SD M0.0":                     "needs a timer",
	"CU T1":                       "needs a counter",
	"+ MW0":                       "needs a constant",
	"L S5T#3H":                    "out of range",
	"L MD 65534":                  "past the end",
	"A(":                          "never closed",
	")":                           "closes no bracket",
	")MCR":                        "has no MCR(",
	strings.Repeat("A(;", 8):      "limit of 7",
	"JU ende\nend: BE":            `did you mean "end"`,
	"x: BE\nx: BE":                "defined twice",
	"JU x; A(\nx: )":              "enters a bracket",
	`A "Start"`:                   "no symbol table",
	`A "Start`:                    "no closing",
	"A #x":                        "OB1 has no variable x",
	ob1("") + ob1(""):             "OB1 is defined twice",
	sumFC + delayFB:               "choose the block",
	tankDB:                        "no block with instructions",
	"FUNCTION FC 1 : VOID\nBEGIN": "expected END_FUNCTION",

	tankDB + ob1("L DB1.Levl"):                        `did you mean "Level"`,
	tankDB + ob1("L DB1.Limits[5]"):                   "outside 1..4",
	tankDB + ob1("L DB1.DBW 100"):                     "past the end",
	tankDB + ob1("L DB1.Pump"):                        "a whole STRUCT",
	tankDB + delayFB + ob1("CALL FB 1, DB 1"):         "not an instance of FB1",
	delayFB + ob1("CALL FB 1"):                        "needs an instance",
	sumFC + ob1("CALL FC 1 (a := 1)"):                 "needs the parameter b",
	sumFC + ob1("CALL FC 1 (c := 1)"):                 "no parameter c",
	sumFC + ob1("CALL FC 1 (a := M0.0)"):              "does not fit the parameter a",
	"FUNCTION FC 1 BEGIN UC FC 1\nEND_FUNCTION":       "calls itself",
	"TYPE UDT 1 STRUCT a : UDT 1 END_STRUCT END_TYPE": "contains itself",

	"TYPE UDT 1 STRUCT a : INTEGER END_STRUCT END_TYPE":                                "unknown type INTEGER",
	"TYPE UDT 1 STRUCT a : INT a : INT END_STRUCT END_TYPE":                            "declared twice",
	"TYPE UDT 1 STRUCT a : ARRAY [0..9999, 0..9999] OF INT END_STRUCT END_TYPE":        "larger than the limit",
	"TYPE UDT 1 " + strings.Repeat("STRUCT a : ", 100):                                 "nested deeper",
	"DATA_BLOCK DB 1 STRUCT a : BYTE := 300; END_STRUCT END_DATA_BLOCK":                "does not fit the type BYTE",
	"DATA_BLOCK DB 1 STRUCT a : ARRAY[0..1] OF INT := 3(0); END_STRUCT END_DATA_BLOCK": "more initial values",
}

func TestErrors(t *testing.T) {
	for text, want := range faults {
		_, err := stl.Read("test.awl", []byte(text), stl.Options{})
		assert.ErrorContains(t, err, want, text)
	}
}

func TestCallsThatMultiplyAreRefused(t *testing.T) {
	text := ob1("UC FC 0")
	for i := range 30 {
		text += fmt.Sprintf("FUNCTION FC %d BEGIN %s\nEND_FUNCTION\n", i, strings.Repeat(fmt.Sprintf("NOP 0; NOP 0; NOP 0; UC FC %d;", i+1), 2))
	}
	_, err := stl.Read("p", []byte(text+"FUNCTION FC 30 BEGIN END_FUNCTION"), stl.Options{})
	assert.ErrorContains(t, err, "more than the limit")
}

func FuzzRead(f *testing.F) {
	for _, c := range behaviours {
		f.Add(c.text, "MW0")
	}
	for text := range faults {
		f.Add(text, "DB1.Limits[1]")
	}
	f.Fuzz(func(t *testing.T, text, name string) {
		p, err := stl.Read("f.awl", []byte(text), stl.Options{})
		if err != nil {
			require.Contains(t, err.Error(), "f.awl")
			return
		}
		m := sim.New(ir.Of(p))
		if s, ok := ir.Of(p).Lookup(name); ok && m.Step(period) == nil {
			m.Eval(s.Value)
		}
	})
}

// BenchmarkRead shows that time and memory grow as the source does.
func BenchmarkRead(b *testing.B) {
	for _, networks := range []int{1000, 10000} {
		var text strings.Builder
		for i := range networks {
			fmt.Fprintf(&text, "NETWORK\nA I %d.0; O M %[1]d.1; L S5T#1S; SD T %[1]d; A T %[1]d; JCN m%[1]d\n", i)
			fmt.Fprintf(&text, "L QW %d; + 1; T QW %[1]d\nm%d: NOP 0\n", 2*i, i)
		}
		b.Run(fmt.Sprint(networks), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				read(b, text.String(), stl.Options{})
			}
		})
	}
}
