package ldmicro_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc/ldmicro"
)

const cycle = time.Millisecond

// ladder writes a file from rungs parted by | whose lines are parted by commas.
func ladder(rungs string) string {
	text := "LDmicro0.2\nCYCLE=1000 us at Timer1\nVAR LIST\n1 bytes small\n3 bytes wide\nEND\nPROGRAM\n"
	for rung := range strings.SplitSeq(rungs, "|") {
		text += "RUNG\n" + strings.ReplaceAll(rung, ",", "\n") + "\nEND\n"
	}
	return text
}

func read(t testing.TB, text, dialect string) *ir.Program {
	t.Helper()
	p, err := ldmicro.Read("test.ld", []byte(text), ldmicro.Options{Dialect: dialect})
	require.NoError(t, err, text)
	return ir.Of(p)
}

// play runs p on columns such as "Xa<0,1,1 Y=0,0,1": < drives a value before
// each scan, and = expects one after it.
func play(t *testing.T, p *ir.Program, columns string) {
	t.Helper()
	m := sim.New(p)
	for scan, more := 0, true; more; scan++ {
		more = false
		each := func(sign string, do func(ir.Signal, ir.Value)) {
			for column := range strings.FieldsSeq(columns) {
				name, list, ok := strings.Cut(column, sign)
				if values := strings.Split(list, ","); ok && scan < len(values) {
					s, found := p.Lookup(name)
					require.True(t, found, name)
					v, err := strconv.Atoi(values[scan])
					require.NoError(t, err)
					do(s, ir.Value(v))
					more = more || scan+1 < len(values)
				}
			}
		}
		each("<", m.Drive)
		require.NoError(t, m.Step(cycle))
		each("=", func(s ir.Signal, want ir.Value) {
			require.Equal(t, want, m.Eval(s.Value), "%s in scan %d", s.Name, scan)
		})
	}
}

// through puts an element between the contact X and the coil Y.
func through(element string) string { return "CONTACTS X 0," + element + ",COIL Y 0 0 0" }

var behaviours = map[string]string{
	"CONTACTS X 1,PARALLEL,COIL Ya 1 0 0,COIL Yb 0 1 0,COIL Yc 0 0 0 1,END":       "X<1,0,1,0 Ya=1,0,1,0 Yb=0,1,1,1 Yc=0,1,1,0",
	"CONTACTS R 1,PARALLEL,COIL R 0 0 0,SERIES,CONTACTS R 0,COIL Y 0 0 0,END,END": "R=1,0,1 Y=1,0,1",
	"CONTACTS X 0,MASTER_RELAY|COIL Ya 0 0 0|MASTER_RELAY|COIL Yb 0 0 0":          "X<1,0 Ya=1,0 Yb=1,1",

	through("PARALLEL,OPEN,OSF,END"): "X<0,1,0,0 Y=0,0,1,0",
	through("OSR"):                   "X<1,1,0,1 Y=1,0,0,1",
	through("ODR"):                   "X<0,1,1 Y=1,0,1",
	through("ODF"):                   "X<0,1,0,0 Y=0,1,0,1",
	through("OSC"):                   "X<1,1,1,0 Y=1,0,1,0",
	through("TON T 2000"):            "X<1,1,1,0 Y=0,0,1,0",
	through("TON T 2000 -1"):         "X<1 Y=0,1",
	through("TON T n"):               "n<1 X<1 Y=0,1 T=1,1",
	through("TOF T 2000"):            "X<0,1,0 Y=0,1,1,1,0",
	through("THI T 2000"):            "X<1,0,1,1,0,1 Y=1,1,0,0,0,1",
	through("TLO T 2000"):            "X<0,1,0,1,0 Y=0,1,0,0,1",
	through("TCY T 1000"):            "X<1 Y=0,1,1,0,0,1",
	through("RTO T 2000"):            "X<1,0,1,0,0 Y=0,0,0,1,1",
	through("RTL T 2000"):            "X<0,1,0,1 Y=0,0,0,1",
	through("CTU C 2"):               "X<1,0,1,0,1 C=1,1,2,2,2 Y=0,0,1,1,1",
	through("CTD C 1 3 -"):           "X<1 C=2,1,1 Y=1,0,0",
	through(`CTC C 2 1 \`):           "X<1,0,1,0 C=1,2,2,1 Y=0,0,0,1",
	through("CTR C 0 1 o"):           "X<0 C=0,1 Y=0,1",
	through("CTC C 127 126 -"):       "X<1 C=127,-128",
	through("IF_BIT_SET n 9"):        "X<1 n<512,511 Y=1,0",
	through("GRT small 300"):         "X<1 small<127 Y=0",

	"CTU C 9 n -|CONTACTS X 0,RES C":                          "n<4 X<0,1 C=5,4",
	"ADD small n 100|CONTACTS ROverflowFlagV 0,COIL Y 0 0 0":  "n<27,28,0 small=127,-128,100 Y=0,1,1",
	"MUL wide n 4096|DIV q n -2|MOD r n 3|DIV z n 0":          "n<2049 wide=-8384512 q=-1024 r=0 z=0",
	`MOVE a 'a'|MOVE b 0x10|MOVE c 010|MOVE d '\n'|NEG e a`:   "a=97 b=16 c=8 d=10 e=-97",
	"SHL a n 4|SHR b n 4|SR0 c n 4|ROL d n 1|ROR e n 1":       "n<-32767 a=16 b=-2048 c=2048 d=3 e=-16384",
	"SET_BIT a 3|CLEAR_BIT a 0|XOR b a 1":                     "a<1 b=9",
	"CONTACTS X 0,SHIFT_REGISTER r 3":                         "X<1,0,1 r0<5,6,7 r1=5,5,7 r2=0,0,5",
	"LOOK_UP_TABLE d n 3 0 10 20 30":                          "n<0,2,1 d=10,30,20",
	"PIECEWISE_LINEAR d n 3 0 0 10 100 20 50":                 "n<5,15,30 d=50,75,75",
	"CONTACTS X 0,READ_ADC A":                                 "X<1,0,1 A<5,6,7 A=5,5,7",
	"CONTACTS X 0,GOTO on|TON T 2000,COIL Y 0 0 0|LABEL on":   "X<0,1,1,0,0 Y=0,0,0,0,1",
	"MOVE i 0|LABEL up|ADD i i 1|LES i n,GOTO up|MOVE last i": "n<5,0 last=5,1",

	"GOSUB s|GOSUB s|SUBPROG s|CONTACTS X 0,RETURN|ADD n n 1|ENDSUB s": "X<0,1,0 n=2,2,4",
}

func TestBehaviour(t *testing.T) {
	for rungs, columns := range behaviours {
		t.Run(rungs, func(t *testing.T) { play(t, read(t, ladder(rungs), ""), columns) })
	}
}

func TestReleases(t *testing.T) {
	old := func(rungs string) string { return strings.Replace(ladder(rungs), "0.2", "0.1", 1) }
	play(t, read(t, old(through("TON T 2000")), ""), "X<1 Y=0,1")
	play(t, read(t, old(through("TON T 2000 0")), ""), "X<1 Y=0,0,1")
	play(t, read(t, old(through("CTU C 1")), "ldmicro-2"), "X<1,0,1 C=1,1,2")
	play(t, read(t, old(through("CTD C -1")+"|MOVE n 010"), "ldmicro-2"), "X<1,0,1 Y=1,1,0 n=10")
	assert.ErrorContains(t, read(t, old("CTU C 1"), "").Warnings[0], "ldmicro-2")
	_, err := ldmicro.Read("p", []byte(old("OPEN")), ldmicro.Options{Dialect: "iec"})
	assert.ErrorContains(t, err, "ldmicro or ldmicro-2")
}

// A timer whose count is read is an integer, as in LDmicro. Any other must do the same.
func TestTimersAgreeWithTheirCounts(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, kind := range []string{"TON", "TOF", "THI", "TLO", "TCY"} {
		for scans := 1; scans <= 4; scans++ {
			rungs := through(fmt.Sprintf("%s T %d000", kind, scans)) + "|CONTACTS Xr 0"
			if kind == "TON" || kind == "TCY" {
				rungs += ",RES T"
			}
			timed, counted := read(t, ladder(rungs), ""), read(t, ladder(rungs+"|MOVE n T"), "")
			require.Len(t, timed.Timers, 1)
			require.Empty(t, counted.Timers)
			ms, x := []*sim.Machine{sim.New(timed), sim.New(counted)}, ir.Value(0)
			for scan := range 400 {
				x ^= ir.Truth(r.IntN(5) == 0)
				reset, y := ir.Truth(r.IntN(15) == 0), [2]ir.Value{}
				for i, p := range []*ir.Program{timed, counted} {
					signal := func(name string) ir.Signal { s, _ := p.Lookup(name); return s }
					ms[i].Drive(signal("X"), x)
					ms[i].Drive(signal("Xr"), reset)
					require.NoError(t, ms[i].Step(cycle))
					y[i] = ms[i].Eval(signal("Y").Value)
				}
				require.Equal(t, y[1], y[0], "%s, scan %d", rungs, scan)
			}
		}
	}
}

func TestRungKeepsItsShape(t *testing.T) {
	p := read(t, ladder("COMMENT c|CONTACTS Xa 0,PARALLEL,CONTACTS Xb 0,CONTACTS Y 0,END,COIL Y 0 0 0"), "")
	require.Len(t, p.Vars, 3)
	require.Len(t, p.Body, 1)
	a, b, y := ir.Read(p.Vars[0]), ir.Read(p.Vars[1]), ir.Read(p.Vars[2])
	assert.True(t, p.Body[0].Graphic)
	assert.Equal(t, ir.All(a, ir.AnyOf(b, y)), p.Body[0].Body[0].Expr)
	assert.Equal(t, "test.ld:17: rung 2", p.Body[0].Body[0].Pos.String())
}

func TestUnmodelled(t *testing.T) {
	for element, want := range map[string]string{
		"UART_RECV n": "n", "SET_PWM n 1000": "", "PERSIST n": "n", "STEPPER s 1 1 1 1 Y": "Y",
		"MOVE #PORTB 1": "Y", "MOVE #n 1": "Y n", "LOOK_UP_TABLE n n 1 0 5": "n",
	} {
		p := read(t, ladder("COIL Y 0 0 0|MOVE n 1|"+element), "")
		require.Len(t, p.Warnings, 1, element)
		assert.Regexp(t, `^test.ld:15: rung 3: .* is not modelled`, p.Warnings[0].Error())
		var freed []string
		ir.Walk(p.Body, func(s *ir.Stmt) {
			if s.Kind == ir.Free && s.Var != nil && !s.Var.Hidden {
				freed = append(freed, s.Var.Name)
			}
		})
		assert.Equal(t, want, strings.Join(freed, " "), element)
	}
}

var faults = map[string]string{
	"SECTIONS {":                           "not an LDmicro file",
	"LDmicro0.1\n":                         "PROGRAM is missing",
	"LDmicro0.1\nCYCLE=fast":               "test.ld:2: CYCLE must be",
	"LDmicro0.1\nIO LIST\nPROGRAM":         "IO LIST has no END",
	"LDmicro0.1\nVAR LIST\nn":              "2 bytes name",
	"LDmicro0.1\nPROGRAM\nOPEN":            "expected RUNG",
	ladder("PARALLEL"):                     "RUNG has no END",
	ladder(strings.Repeat("SERIES,", 300)): "nested deeper",
	ladder("CONTACT X 0"):                  `test.ld:9: rung 1: "CONTACT" is not an element of LDmicro; did you mean "CONTACTS"?`,
	ladder("COIL Y"):                       "at least 4 operands",
	ladder("COIL Y no 0 0"):                "a whole number",
	ladder("MOVE 1 2"):                     "needs a name",
	ladder("MOVE a 9999999999"):            "at most 32 bits",
	ladder("TON Ta 3600000000"):            "a delay is from 0 to",
	ladder("MOVE a.b 1"):                   "hold a dot",
	ladder("MOVE R 1|COIL R 0 0 0"):        "both as a bit and as an integer",
	ladder("CTU C 1 0 x"):                  "counts on",
	ladder("SHIFT_REGISTER r 99999"):       "stages",
	ladder("LOOK_UP_TABLE a b 3 0 1"):      "3 entries",
	ladder("GOTO x"):                       "no LABEL x",
	ladder("GOSUB x"):                      "no SUBPROG x",
	ladder("RETURN"):                       "outside every SUBPROG",
	ladder("SUBPROG s"):                    "has no ENDSUB",
	ladder("ENDSUB s"):                     "has no SUBPROG",
	ladder("LABEL a|LABEL a"):              "defined twice",

	ladder("PIECEWISE_LINEAR a b 2 1 1 1 1"):     "must rise",
	ladder("GOTO a|SUBPROG s|LABEL a|ENDSUB s"):  "enters or leaves",
	ladder("GOSUB s|SUBPROG s|GOSUB s|ENDSUB s"): "recursive",
}

func TestErrors(t *testing.T) {
	for text, want := range faults {
		_, err := ldmicro.Read("test.ld", []byte(text), ldmicro.Options{})
		assert.ErrorContains(t, err, want, text)
	}
}

func FuzzRead(f *testing.F) {
	for rungs := range behaviours {
		f.Add(ladder(rungs))
	}
	for text := range faults {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := ldmicro.Read("f.ld", []byte(text), ldmicro.Options{})
		if err != nil {
			require.Contains(t, err.Error(), "f.ld")
			return
		}
		_ = sim.New(ir.Of(p)).Step(cycle) // an endless loop is the program's fault
	})
}

// BenchmarkRead shows that time and memory grow as the file does.
func BenchmarkRead(b *testing.B) {
	for _, n := range []int{1000, 10000} {
		rungs := make([]string, n)
		for i := range rungs {
			rungs[i] = fmt.Sprintf("RUNG\nCONTACTS X%d 0\nOSR\nTOF T%[1]d 5000\nCTU C%[1]d 9\nCOIL Y%[1]d 0 0 0\nEND\n", i)
		}
		text := ladder("OPEN") + strings.Join(rungs, "")
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				read(b, text, "")
			}
		})
	}
}
