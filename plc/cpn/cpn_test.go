package cpn_test

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/cpn"
	"github.com/tempozone/tempozone/plc/st"
)

func export(t *testing.T, p *plc.Program, gap time.Duration) *source.Element {
	var file strings.Builder
	require.NoError(t, cpn.Write(&file, p, cpn.Options{Cycle: plc.Every(gap)}))
	require.Negative(t, strings.IndexFunc(file.String(), func(r rune) bool { return r > unicode.MaxASCII }))
	root, err := source.ParseXML("net.cpn", file.String())
	require.NoError(t, err)
	return root.Child("cpnet")
}

func token(t *ir.Type, v ir.Value) value {
	switch {
	case t.Kind == ir.Boolean:
		return v != 0
	case t.Signed:
		return big.NewInt(int64(v))
	}
	return new(big.Int).SetUint64(uint64(v))
}

// play compares the net of p with the simulator, on random inputs.
func play(t *testing.T, p *plc.Program, gap time.Duration, scans int) {
	net := export(t, p, gap)
	checkLayout(t, net)
	g, m, r := newGame(t, net), sim.New(ir.Of(p)), rand.New(rand.NewPCG(1, 2))
	for scan := range scans {
		free := map[string]value{}
		for _, v := range ir.Of(p).OfClass(ir.Input) {
			x := m.Get(v)
			if r.IntN(4) == 0 {
				x = v.Type.Wrap(ir.Value(r.Uint64()) >> cmp.Or(r.IntN(2)*r.IntN(64), 61))
			}
			m.Set(v, x)
			if free["n_"+v.Name] = token(v.Type, x); v.Type.Kind != ir.Boolean {
				g.marking["Field_"+v.Name] = []value{token(v.Type, x)}
			}
		}
		require.NoError(t, m.Step(gap))
		g.scan(free)
		for _, v := range ir.Of(p).Outputs() {
			require.Equal(t, fmt.Sprint([]value{token(v.Type, m.Get(v))}), fmt.Sprint(g.marking["Field_"+v.Name]), "%s in scan %d of %s", v.Name, scan, p.Name())
		}
	}
}

func TestTokenGameOnRandomPrograms(t *testing.T) {
	seeds := uint64(80)
	if testing.Short() {
		seeds = 15
	}
	for seed := range seeds {
		c := irtest.Random(seed, irtest.Options{Longest: 6})
		play(t, ir.Wrap[plc.Program](c.Program), c.Cycle.Min, 50)
	}
}

func read(t *testing.T, text string) *plc.Program {
	p, err := st.Read("test.st", []byte(text), st.Options{})
	require.NoError(t, err)
	return p
}

func TestTokenGameOnCountersAndArithmetic(t *testing.T) {
	play(t, read(t, `
FUNCTION Twice : INT VAR_INPUT N : INT; END_VAR Twice := N + N; END_FUNCTION
PROGRAM Sums
VAR_INPUT Up, Down, Clear : BOOL; A, B : INT; W : WORD; L : ULINT; END_VAR
VAR_OUTPUT Full, Empty, Odd : BOOL; Count, Sum, Ratio, Rest, Pick : INT; Bits, Moved : WORD; Small : SINT; Huge : ULINT;
  Since, Pulse, Lag : TIME; END_VAR
VAR Parts : CTUD; Wait : TON; Shot : TP; Tail : TOF; Table : ARRAY[0..3] OF INT; END_VAR
VAR_TEMP Carry : INT; END_VAR
  Parts(CU := Up, CD := Down, R := Clear AND Up AND Down, PV := 2, QU => Full, QD => Empty, CV => Count);
  IF Up THEN Carry := A * B - 7; END_IF
  Sum := Twice(Carry) + (-A);
  Ratio := A / B; Rest := A MOD B;
  Table[Count MOD 4] := MAX(A, B); Pick := Table[B MOD 4] + BOOL_TO_INT(Up > Down);
  Bits := NOT W XOR (W AND 16#F0F0) OR ROL(W, 3);
  Moved := SHR(W, B) OR SHL(W, A);
  Small := INT_TO_SINT(A); Odd := WORD_TO_BOOL(W) XOR W.0 = (A <= -2);
  Huge := L * 18446744073709551615 / 3;
  Wait(IN := Up, PT := T#35ms, ET => Since); Shot(IN := Down, PT := T#20ms, ET => Pulse); Tail(IN := Clear, PT := T#30ms, ET => Lag);
END_PROGRAM`), 10*time.Millisecond, 300)
}

func TestNamesAndLabelsAreEscaped(t *testing.T) {
	p := &ir.Program{}
	for _, name := range []string{"end", "End", "End_2", `a<b>&"*)`, "Größe", "Пуск", "1", "", "Now"} {
		v := &ir.Var{Name: name, Type: ir.Bool, Class: ir.Output}
		p.Vars = append(p.Vars, v)
		p.Body = append(p.Body, &ir.Stmt{Kind: ir.Group, Label: "*) (* </text> é\x00 (", Body: []*ir.Stmt{ir.Set(v, ir.True)}})
	}
	net := export(t, ir.Wrap[plc.Program](p), time.Second)
	checkLayout(t, net)
	require.Len(t, net.All("page"), len(p.Body)+2)
	g := newGame(t, net)
	g.scan(nil)
	for _, name := range []string{"End", "End_2", "End_2_2", "A_b", "GrouDFe", "X1", "X", "Now"} {
		require.Equal(t, []value{true}, g.marking["Field_"+name], name)
	}
}

func TestRefusals(t *testing.T) {
	for body, want := range map[string]string{
		"Q := R > 1.5;":                        "test.st:2:1: a REAL cannot be exported",
		"WHILE N > 0 DO N := N / 2; END_WHILE": "a loop without constant bounds",
	} {
		p := read(t, "PROGRAM P VAR_INPUT R : REAL; END_VAR VAR N : INT; Q : BOOL; END_VAR\n"+body+" END_PROGRAM")
		var file strings.Builder
		require.ErrorContains(t, cpn.Write(&file, p, cpn.Options{}), want)
		require.Empty(t, file.String())
	}
}

// box is a centre, and half the width and the height.
type box struct {
	x, y, w, h float64
	what       string
}

func (a box) meets(b box) bool { return math.Abs(a.x-b.x) < a.w+b.w && math.Abs(a.y-b.y) < a.h+b.h }

func boxOf(e *source.Element) box {
	number := func(e *source.Element, name string) float64 {
		f, _ := strconv.ParseFloat(e.Attr(name), 64)
		return f
	}
	b := box{x: number(e.Child("posattr"), "x"), y: number(e.Child("posattr"), "y"), what: e.Attr("name")}
	if text := e.Child("text"); text != nil {
		b.what = text.Text
	}
	if shape := cmp.Or(e.Child("ellipse"), e.Child("box")); shape != nil {
		b.w, b.h = number(shape, "w")/2, number(shape, "h")/2
		return b
	}
	for line := range strings.Lines(b.what) {
		b.w, b.h = max(b.w, 3.75*float64(len(line))), b.h+7
	}
	return b
}

// checkLayout requires that no two nodes or labels overlap, and that no arc runs
// through any but its own ends.
func checkLayout(t *testing.T, net *source.Element) {
	for _, page := range net.All("page") {
		boxes := map[string]box{}
		for _, e := range page.Children {
			for _, part := range append([]*source.Element{e}, e.Children...) {
				if b := boxOf(part); part.Attr("id") != "" && b.what != "" {
					require.NotContains(t, boxes, part.Attr("id"))
					for _, other := range boxes {
						require.False(t, b.meets(other), "%v and %v", b, other)
					}
					boxes[part.Attr("id")] = b
				}
			}
		}
		for _, arc := range page.All("arc") {
			checkArc(t, arc, boxes)
		}
	}
}

func checkArc(t *testing.T, arc *source.Element, boxes map[string]box) {
	from, to := arc.Child("transend").Attr("idref"), arc.Child("placeend").Attr("idref")
	way := []box{boxes[from]}
	for _, bend := range arc.All("bendpoint") {
		way = append(way, boxOf(bend))
	}
	way = append(way, boxes[to])
	for id, b := range boxes {
		for i := 1; i < len(way) && id != from && id != to; i++ {
			for f := 0.0; f <= 1; f += 1.0 / 64 {
				if b.meets(box{x: way[i-1].x*f + way[i].x*(1-f), y: way[i-1].y*f + way[i].y*(1-f)}) {
					t.Fatalf("the arc from %s to %s runs through %q", boxes[from].what, boxes[to].what, b.what)
				}
			}
		}
	}
}
