package plcopen_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

const (
	bits    = "input a b c; output p q r"
	numbers = "input a b i:INT j:INT; output p q m:INT n:INT; local t:TON"
)

var (
	// The file has the coil that is drawn lower first.
	swapped = program(bits, ld(contact(3, "0", "p"), coil(4, "3", "q"), contact(1, "0", "a"), coil(2, "1", "p")))
	// The first coil opens the contact that the second shares.
	sharing = program(bits, ld(with(negated, contact(1, "0", "p")), coil(2, "1", "p"), coil(3, "1", "q")))
	loop    = program(numbers, fbd(in(1, "i"), block(2, "ADD", "IN1=1, IN2=2.OUT", "OUT"), out(3, "2.OUT", "n")))
	cfc     = func(elements ...string) string { return st("") + addData(drawing("CFC", elements...)) }
)

var drawings = []behaviour{
	{"seal-in", program(bits, ld(contact(1, "0", "a"), contact(2, "0", "q"), with(negated, contact(3, "1 2", "b")), coil(4, "3", "q"))),
		everywhere("-> q=0 | a=1 -> q=1 | a=0 -> q=1 | b=1 -> q=0")},
	{"coils", program(bits, ld(contact(1, "0", "a"), with(set, coil(2, "1", "p")), with(negated, coil(3, "2", "q")), with(rising, coil(4, "3", "r")),
		contact(5, "0", "b"), with(reset, coil(6, "5", "p")))),
		everywhere("-> p=0 q=1 r=0 | a=1 -> p=1 q=0 r=1 | -> r=0 | a=0 -> p=1 | a=1 b=1 -> p=0")},
	{"an edge contact sees edges without power", program(bits, ld(contact(1, "0", "a"), with(rising, contact(2, "1", "b")), coil(3, "2", "q"))),
		everywhere("b=1 -> q=0 | a=1 -> q=0 | b=0 | b=1 -> q=1 | -> q=0")},
	{"falling edge", program(bits, ld(with(falling, contact(1, "0", "a")), coil(2, "1", "q"))), map[string]string{
		"iec matiec":                         "-> q=1 | -> q=0 | a=1 -> q=0 | a=0 -> q=1",
		"codesys matiec,no-ftrig-first-scan": "-> q=0 | a=1 -> q=0 | a=0 -> q=1"}},
	{"order", swapped, map[string]string{"iec matiec codesys": "a=1 -> q=1", "iec,file-order matiec,file-order": "a=1 -> q=0 | -> q=1"}},
	{"a row runs from the left", program(bits, ld(at(50, 100, coil(1, "0", "q")), at(10, 105, with(negated, coil(2, "0", "q"))))), everywhere("-> q=1")},
	{"shared contacts", sharing, map[string]string{"iec codesys matiec,no-coil-reevaluation": "-> p=1 q=1", "matiec": "-> p=1 q=0"}},
	{"timer", program(numbers, ld(contact(1, "0", "a"), in(2, "T#2s"), block(3, "t:TON", "IN=1, PT=2", "Q ET"), coil(4, "3.Q", "q"))),
		everywhere("a=1 -> q=0 | -> q=0 | -> q=1 | a=0 -> q=0")},
	{"a block that feeds nothing", program(numbers, ld(in(1, "T#1s"), block(2, "t:TON", "IN=0, PT=1", "Q"), contact(3, "0", "t.Q"), coil(4, "3", "q"))),
		map[string]string{"iec codesys": "-> q=0 | -> q=1", "matiec": "-> q=0 | -> q=0 | -> q=1"}},
	{"pin modifiers", program(bits, fbd(in(1, "a"), in(2, "b"), block(3, "AND", "IN1 negated=1, IN2 rising=2", "OUT"), out(4, "3", "q"))),
		everywhere("b=1 -> q=1 | -> q=0 | b=0 a=1 | b=1 -> q=0")},
	{"EN", program(numbers, fbd(in(1, "a"), in(2, "7"), block(3, "MOVE", "EN=1, IN=2", "ENO OUT"), out(4, "3.OUT", "m"),
		block(5, "ADD", "IN1=3.OUT, IN2=2", "OUT"), out(6, "5.OUT", "n"), out(7, "3.ENO", "q"))), map[string]string{
		"iec codesys": "-> m=0 n=7 q=0 | a=1 -> m=7 n=14 q=1 | a=0 -> m=7 n=7 q=0",
		"matiec":      "-> m=0 n=7 q=0 | a=1 -> m=7 n=14 q=1 | a=0 -> m=7 n=7 q=1"}},
	{"a disabled instance keeps its outputs", program(numbers, ld(contact(1, "0", "a"), contact(2, "0", "b"), in(3, "T#1s"),
		block(4, "t:TON", "EN=1, IN=2, PT=3", "ENO Q"), coil(5, "4.Q", "q"), coil(6, "4.ENO", "p"))),
		everywhere("a=1 b=1 -> p=1 q=0 | -> q=1 | a=0 b=0 -> p=0 q=1 | a=1 -> q=0")},
	{"division by zero", program(numbers, ld(in(1, "i"), in(2, "j"), block(3, "DIV", "EN=0, IN1=1, IN2=2", "ENO OUT"), out(4, "3.OUT", "n"), coil(5, "3.ENO", "q"))),
		everywhere("i=6 j=2 -> n=3 q=1 | j=0 -> n=3 q=0")},
	{"feedback", loop, everywhere("i=2 -> n=2 | -> n=4 | i=5 -> n=9")},
	{"feedback through a variable", program(numbers, fbd(in(1, "1"), block(2, "ADD", "IN1=1, IN2=3", "OUT"),
		el("inOutVariable", 3, wires("2.OUT")+"<expression>n</expression>"), out(4, "3", "m"))), everywhere("-> n=1 m=1 | -> n=2 m=2")},
	{"a function runs once", program(numbers, fbd(in(1, "n"), in(2, "1"), block(3, "ADD", "IN1=1, IN2=2", "OUT"), out(4, "3", "n"), out(5, "3", "m"))),
		everywhere("-> n=1 m=1 | -> n=2 m=2")},
	{"a result is taken before a later write", program(numbers, fbd(in(1, "n"), nth(1, block(2, "MOVE", "IN=1", "OUT")), in(3, "i"),
		nth(2, out(4, "3", "n")), nth(3, out(5, "2", "m")))), everywhere("i=4 -> m=0 | i=5 -> m=4")},
	{"numbered against the wires", program(numbers, fbd(in(1, "i"), nth(2, block(2, "MOVE", "IN=1", "OUT")), nth(1, block(3, "MOVE", "IN=2", "OUT")),
		nth(3, out(4, "3", "n")))), everywhere("i=4 -> n=0 | i=5 -> n=4")},
	{"CFC by data flow", program(numbers, cfc(in(1, "i"), nth(1, block(2, "MOVE", "In1=1", "Out1")), el("connector", 3, wires("2")), nth(0, out(4, "3", "n")))),
		map[string]string{"codesys": "i=4 -> n=4"}},
	{"connectors", program(bits, fbd(with(`name="X"`, el("continuation", 1, "")), out(2, "1", "q"), in(3, "a"), with(`name="x"`, el("connector", 4, wires("3"))))),
		everywhere("a=1 -> q=1 | a=0 -> q=0")},
	{"jump and return", program(bits, ld(contact(1, "0", "a"), with(`label="on"`, el("jump", 2, wires("1"))), coil(3, "1", "r"), contact(4, "0", "c"), coil(5, "4", "p"),
		with(`label="ON"`, el("label", 6, "")), contact(7, "0", "b"), el("return", 8, wires("7")), contact(9, "0", "c"), coil(10, "9", "q"))),
		everywhere("a=1 c=1 -> r=1 p=0 q=1 | a=0 -> p=1 | b=1 c=0 -> p=0 q=1")},
	{"jump back", program(numbers, fbd(with(`label="again"`, el("label", 1, "")), in(2, "n + 1"), out(3, "2", "n"), in(4, "n < i"),
		with(`label="again"`, el("jump", 5, wires("4"))))), everywhere("i=5 -> n=5 | -> n=6")},
	{"CODESYS's pins", program(numbers, fbd(in(1, "a"), in(2, "i"), in(3, "j"), in(4, ""), block(5, "SUB", "EN=1, In2=2, In3=3", "Out1 Out2=>n"), out(6, "5.Out1", "q"),
		block(7, "t:TON", "IN=1, PT=4", "Q=>p"))), map[string]string{"codesys": "i=5 j=2 -> n=0 q=0 | a=1 -> n=3 q=1 p=0 | -> p=1 | a=0 -> n=3 q=0"}},
	{"EXECUTE", program(numbers, fbd(in(1, "a"), block(2, "EXECUTE", "EN=1", "ENO", addData("<STCode>n := n + 2;</STCode>")), out(3, "2.ENO", "q"))),
		map[string]string{"codesys": "-> n=0 q=0 | a=1 -> n=2 q=1"}},
	{"short circuit", program(numbers, ld(in(1, "T#1s"), block(2, "t:TON", "IN=0, PT=1", "Q"), contact(3, "0", "a"),
		el("vendorElement", 4, addData(`<ParallelBranch mode="sce"><BranchInput>`+wires("0")+"</BranchInput><BranchTrees><Tree>"+wires("2.Q")+"</Tree><Tree>"+wires("3")+"</Tree></BranchTrees></ParallelBranch>")),
		coil(5, "2.Q 3", "q"))), map[string]string{"codesys": "a=1 -> q=1 | -> q=1 | a=0 -> q=0 | -> q=1"}},
	{"own function and block", project(
		pou("function", "Twice", "return INT; input x:INT; output big", st("Twice := 2 * x; big := x > 3;")),
		pou("functionBlock", "Bump", "input step:INT; inOut total:INT", st("total := total + step;")),
		pou("program", "Main", numbers+" bump:Bump k:INT", fbd(in(1, "i"), block(2, "Twice", "x=1", "OUT big"), in(3, "k"),
			block(4, "bump:Bump", "step=2.OUT, total=3", "total"), out(5, "4.total", "n"), out(6, "2.big", "q")))),
		everywhere("i=1 -> n=2 q=0 | i=4 -> n=10 k=10 q=1")},
}

func TestDrawings(t *testing.T) { checkBehaviours(t, drawings) }

func show(e *ir.Expr) string {
	switch e.Op {
	case ir.Ref:
		return e.Var.Name
	case ir.Not:
		return "!" + show(e.Args[0])
	}
	return "(" + show(e.Args[0]) + map[ir.Op]string{ir.And: "&", ir.Or: "|"}[e.Op] + show(e.Args[1]) + ")"
}

func TestRungsKeepTheirShape(t *testing.T) {
	p := ir.Of(load(t, program(bits, ld(
		contact(1, "0", "a"), contact(2, "1", "b"), contact(3, "1", "c"), with(negated, contact(4, "3", "p")), coil(5, "2 4", "q"),
		contact(6, "0", "a"), contact(7, "0", "b"), contact(8, "6 7", "c"), contact(9, "7 6", "q"), coil(10, "8 9", "r"),
	)), "matiec"))
	require.Len(t, p.Body, 2)
	for i, want := range []string{"(a&(b|(c&!p)))", "((a|b)&(c|q))"} {
		rung := p.Body[i]
		assert.True(t, rung.Graphic)
		assert.Equal(t, "rung "+strconv.Itoa(i+1), rung.Label)
		require.Len(t, rung.Body, 1)
		assert.Equal(t, want, show(rung.Body[0].Expr))
		assert.Equal(t, rung.Label+" of Main", rung.Body[0].Pos.Within)
		assert.Equal(t, 9+5*i, rung.Body[0].Pos.Line)
	}
}

// lattice returns a rung of n stages with 2^n paths, which is not made of series and parallel parts.
func lattice(n int) string {
	elements := []string{contact(1, "0", "a"), contact(2, "0", "b")}
	for id := 3; id <= 2*n; id += 2 {
		elements = append(elements, contact(id, fmt.Sprint(id-2, id-1), "a"), contact(id+1, fmt.Sprint(id-2, id-1, 0), "b"))
	}
	return program(bits, ld(append(elements, coil(2*n+1, fmt.Sprint(2*n-1, 2*n), "q"))...))
}

func TestSizeIsLinear(t *testing.T) {
	for _, dialect := range []string{"iec", "matiec"} {
		reads := 0
		ir.Walk(ir.Of(load(t, lattice(500), dialect)).Body, func(s *ir.Stmt) { s.Reads(func(*ir.Var) { reads++ }) })
		assert.Less(t, reads, 7*500)
	}
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{200, 2000} {
		xml := lattice(n)
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				load(b, xml, "matiec")
			}
		})
	}
}

// Random ladders give what following every path gives.
func TestLaddersAgainstPaths(t *testing.T) {
	type part struct {
		coil, negated bool
		name          string
		from          []int
	}
	names := strings.Fields("a b c p q r")
	rapid.Check(t, func(rt *rapid.T) {
		parts, elements := []part{{}}, []string(nil)
		for id := 1; id < 14; id++ {
			e := part{coil: rapid.IntRange(0, 3).Draw(rt, "kind") == 0, negated: rapid.Bool().Draw(rt, "negated")}
			e.from = rapid.SliceOfN(rapid.IntRange(max(0, id-5), id-1), 1, 3).Draw(rt, "from")
			draw, choices := contact, names
			if e.coil {
				draw, choices = coil, names[3:]
			}
			e.name = rapid.SampledFrom(choices).Draw(rt, "name")
			parts = append(parts, e)
			elements = append(elements, with(fmt.Sprintf(`negated="%t"`, e.negated), draw(id, strings.Trim(fmt.Sprint(e.from), "[]"), e.name)))
		}
		p := ir.Of(load(t, program("input a b c; output p=0 q=0 r=0", ld(elements...)), "matiec"))
		m, values := sim.New(p), map[string]bool{}
		var power func(id int) bool
		power = func(id int) bool {
			powered := id == 0
			for _, from := range parts[id].from {
				e := parts[from]
				powered = powered || power(from) && (from == 0 || e.coil || values[e.name] != e.negated)
			}
			return powered
		}
		for range 8 {
			for _, name := range names[:3] {
				values[name] = rapid.Bool().Draw(rt, name)
				signal, _ := p.Lookup(name)
				m.Drive(signal, ir.Truth(values[name]))
			}
			require.NoError(rt, m.Step(1))
			for id, e := range parts {
				if e.coil {
					values[e.name] = power(id) != e.negated
				}
			}
			for _, name := range names[3:] {
				signal, _ := p.Lookup(name)
				require.Equal(rt, ir.Truth(values[name]), m.Eval(signal.Value), name)
			}
		}
	})
}
