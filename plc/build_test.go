package plc_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/plc"
)

const tick = 100 * time.Millisecond

// respond runs p with one digit of each input's wave per scan, and returns the
// wave of the output.
func respond(t *testing.T, p *plc.Program, output string, waves map[string]string) string {
	t.Helper()
	s, err := plc.NewSimulator(p)
	require.NoError(t, err)
	var got strings.Builder
	for k := range waves["A"] {
		for name, wave := range waves {
			require.NoError(t, s.Set(name, wave[k:k+1]))
		}
		require.NoError(t, s.Scan(t.Context(), 1, tick))
		value, err := s.Get(output)
		require.NoError(t, err)
		got.WriteString(value)
	}
	return got.String()
}

func TestLadderElements(t *testing.T) {
	type rung = []plc.Element
	for _, c := range []struct {
		name, a, b, want string
		rung             func(a, b, q plc.Var) rung
	}{
		{"series", "0101", "0011", "0100", func(a, b, q plc.Var) rung { return rung{plc.NO(a), plc.NC(b), plc.Coil(q)} }},
		{"seal-in", "010000", "000100", "011000", func(a, b, q plc.Var) rung {
			return rung{plc.Parallel(plc.NO(a), plc.NO(q)), plc.NC(b), plc.Coil(q)}
		}},
		{"negated coil", "01", "00", "10", func(a, _, q plc.Var) rung { return rung{plc.NO(a), plc.NegatedCoil(q)} }},
		{"set and reset", "01010", "00010", "01100", func(a, b, q plc.Var) rung {
			return rung{plc.Parallel(plc.Series(plc.NO(a), plc.Set(q)), plc.Series(plc.NO(b), plc.Reset(q)))}
		}},
		{"a coil hands on its power, not its variable", "1111", "0000", "1010", func(_, _, q plc.Var) rung {
			return rung{plc.NC(q), plc.Set(q), plc.Coil(q)}
		}},
		{"a branch sees the write before it", "10", "00", "10", func(a, _, q plc.Var) rung {
			return rung{plc.Parallel(plc.Series(plc.NO(a), plc.Coil(q), plc.NC(a)), plc.NO(q)), plc.Coil(q)}
		}},
		{"one-shot", "110110", "000000", "100100", func(a, _, q plc.Var) rung { return rung{plc.NO(a), plc.OneShot(), plc.Coil(q)} }},
		{"falling contact", "011001", "000000", "000100", func(a, _, q plc.Var) rung { return rung{plc.NO(plc.Falling(a)), plc.Coil(q)} }},
		{"TON", "11011110", "00000000", "00000110", func(a, _, q plc.Var) rung { return rung{plc.NO(a), plc.TON("T", 2*tick), plc.Coil(q)} }},
		{"TON of zero", "0110", "0000", "0010", func(a, _, q plc.Var) rung { return rung{plc.NO(a), plc.TON("T", 0), plc.Coil(q)} }},
		{"TOF", "01010000", "00000000", "01111100", func(a, _, q plc.Var) rung { return rung{plc.NO(a), plc.TOF("T", 2*tick), plc.Coil(q)} }},
		{"TP", "101110100", "000000000", "110000110", func(a, _, q plc.Var) rung { return rung{plc.NO(a), plc.TP("T", 2*tick), plc.Coil(q)} }},
		{"CTU", "10110101", "00000100", "00111000", func(a, b, q plc.Var) rung { return rung{plc.NO(a), plc.CTU("C", 2, b), plc.Coil(q)} }},
		{"CTD", "0010101", "0100000", "1000111", func(a, b, q plc.Var) rung { return rung{plc.NO(a), plc.CTD("C", 2, b), plc.Coil(q)} }},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := plc.New("P")
			p.Rung(c.rung(p.Input("A"), p.Input("B"), p.Output("Q"))...)
			require.Equal(t, c.want, respond(t, p, "Q", map[string]string{"A": c.a, "B": c.b}))
		})
	}
}

func TestLogicGates(t *testing.T) {
	for _, c := range []struct {
		name, a, b, want string
		gate             func(a, b plc.Expr) plc.Expr
	}{
		{"xor", "0101", "0011", "0110", plc.Xor},
		{"vote", "0101", "0011", "0111", func(a, b plc.Expr) plc.Expr { return plc.Ge(plc.Count(a, b, plc.Bool(true)), plc.Int(2)) }},
		{"Eq", "0101", "0011", "1001", func(a, b plc.Expr) plc.Expr { return plc.Eq(plc.Count(a), plc.Count(b)) }},
		{"Ne", "0101", "0011", "0110", func(a, b plc.Expr) plc.Expr { return plc.Ne(plc.Count(a), plc.Count(b)) }},
		{"Lt", "0101", "0011", "0010", func(a, b plc.Expr) plc.Expr { return plc.Lt(plc.Count(a), plc.Count(b)) }},
		{"Le", "0101", "0011", "1011", func(a, b plc.Expr) plc.Expr { return plc.Le(plc.Count(a), plc.Count(b)) }},
		{"SR", "01010", "00011", "01110", func(a, b plc.Expr) plc.Expr { return plc.SR("M", a, b) }},
		{"RS", "01010", "00011", "01100", func(a, b plc.Expr) plc.Expr { return plc.RS("M", a, b) }},
		{"DI", "1110", "0000", "0110", func(a, _ plc.Expr) plc.Expr { return plc.DI("T", tick, a) }},
		{"DT", "1000", "0000", "1100", func(a, _ plc.Expr) plc.Expr { return plc.DT("T", tick, a) }},
		{"PO", "1110", "0000", "1000", func(a, _ plc.Expr) plc.Expr { return plc.PO("T", tick, a) }},
		{"a shared gate runs once", "0110", "0101", "0100", func(a, b plc.Expr) plc.Expr {
			edge := plc.Rising(a)
			return plc.And(edge, plc.Or(plc.Not(b), edge))
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := plc.New("P")
			p.Assign(p.Output("Q"), c.gate(p.Input("A"), p.Input("B")))
			require.Equal(t, c.want, respond(t, p, "Q", map[string]string{"A": c.a, "B": c.b}))
		})
	}
}

func TestArithmetic(t *testing.T) {
	p := plc.New("P")
	a, n := p.IntInput("A", 0, 9), p.IntOutput("N", 1)
	p.Rung(plc.NO(plc.Gt(a, plc.Int(1))), plc.Move(n, plc.Div(plc.Mul(plc.Add(plc.Named("n"), a), plc.Int(2)), plc.Sub(a, plc.Int(1)))))
	require.Equal(t, "1665", respond(t, p, "N", map[string]string{"A": "1205"}))
}

func TestMistakesNameTheirLine(t *testing.T) {
	other := plc.New("Other").Input("X")
	for want, build := range map[string]func(p *plc.Program){
		"a is declared twice":                    func(p *plc.Program) { p.Input("A"); p.Output("a") },
		"A is an input, and cannot be written":   func(p *plc.Program) { p.Rung(plc.Coil(p.Input("A"))) },
		"a boolean is needed, not N of type INT": func(p *plc.Program) { p.Rung(plc.NO(p.IntMemory("N", 0))) },
		"not one of the program P":               func(p *plc.Program) { p.Assign(other, other) },
		"the preset of T is negative":            func(p *plc.Program) { p.Rung(plc.TON("T", -1)) },
		"T.Q is declared twice":                  func(p *plc.Program) { p.Rung(plc.TON("T", 1), plc.TOF("T", 1)) },
		"an element is empty":                    func(p *plc.Program) { p.Rung(plc.Element{}) },
		"a boolean is needed, not nil":           func(p *plc.Program) { p.Assign(p.Output("Q"), nil) },
		`did you mean "Motor"`:                   func(p *plc.Program) { p.Assign(p.Output("Motor"), plc.Named("Moter")) },
		"must be positive":                       func(p *plc.Program) { p.SetCycle(plc.Every(0)) },
	} {
		p := plc.New("P")
		build(p)
		require.ErrorContains(t, p.Err(), want)
		require.ErrorContains(t, p.Err(), "build_test.go:")
		_, err := plc.Check(t.Context(), p, nil, plc.Options{})
		require.Equal(t, p.Err(), err)
	}
}

func TestParseCycle(t *testing.T) {
	for _, text := range []string{"10ms", "5ms..20ms", "any", "1m30s"} {
		c, err := plc.ParseCycle(text)
		require.NoError(t, err)
		require.Equal(t, text, c.String())
	}
	for _, text := range []string{"", "10", "0ms", "-1s", "20ms..5ms", "0s..1s", "1s.."} {
		_, err := plc.ParseCycle(text)
		require.Error(t, err, text)
	}
}
