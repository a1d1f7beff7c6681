package iec_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
)

// Unrolling, flags for jumps and the carrying of constants are held to a plain
// interpreter of the syntax tree, on random statements over four integers.

var flowVars = []string{"a", "b", "i", "j"}

type flowWriter struct {
	*rand.Rand
	labels int
}

func (w *flowWriter) operand() string {
	if w.IntN(2) == 0 {
		return fmt.Sprint(w.IntN(4))
	}
	return flowVars[w.IntN(len(flowVars))]
}

func (w *flowWriter) cond() string {
	return w.operand() + []string{" < ", " = ", " <> "}[w.IntN(3)] + w.operand()
}

func (w *flowWriter) stmts(depth int, inLoop bool, labels []string) string {
	parts := make([]string, 1+w.IntN(4))
	at := w.IntN(3 * len(parts))
	if w.labels++; at < len(parts) {
		labels = append(labels[:len(labels):len(labels)], fmt.Sprint("L", w.labels))
		parts[at] = labels[len(labels)-1] + ": "
	}
	for i := range parts {
		parts[i] += w.stmt(depth, inLoop, labels)
	}
	return strings.Join(parts, "\n")
}

func (w *flowWriter) stmt(depth int, inLoop bool, labels []string) string {
	body := func(loop bool) string { return w.stmts(depth-1, inLoop || loop, labels) }
	v := flowVars[w.IntN(len(flowVars))]
	switch n := w.IntN(14); {
	case n < 2 && depth > 0:
		return "IF " + w.cond() + " THEN " + body(false) + " ELSE " + body(false) + " END_IF"
	case n < 4 && depth > 0:
		return "FOR " + flowVars[2+w.IntN(2)] + " := " + w.operand() + " TO " + w.operand() + []string{"", " BY 2", " BY -1"}[w.IntN(3)] + " DO " + body(true) + " END_FOR"
	case n == 4 && depth > 0:
		return "WHILE " + v + " < 3 DO " + v + " := " + v + " + 1; " + body(true) + " END_WHILE"
	case n == 5 && depth > 0:
		return "REPEAT " + v + " := " + v + " + 1; " + body(true) + " UNTIL 2 < " + v + " END_REPEAT"
	case n == 6 || n == 7:
		jumps := []string{"RETURN;"}
		if inLoop {
			jumps = append(jumps, "EXIT;", "CONTINUE;", "EXIT;")
		}
		for _, label := range labels {
			jumps = append(jumps, "JMP "+label+";")
		}
		if jump := jumps[w.IntN(len(jumps))]; w.IntN(6) > 0 {
			return "IF " + w.cond() + " THEN " + jump + " END_IF"
		} else if len(jumps) > 1 {
			return jump
		}
	}
	return v + " := " + w.operand() + []string{" + ", " - "}[w.IntN(2)] + w.operand() + ";"
}

type interpreter struct {
	vars map[string]int16
	fuel int
}

func (m *interpreter) eval(x syntax.Expr) int16 {
	switch x := x.(type) {
	case *syntax.Int:
		return int16(x.Value)
	case *syntax.Name:
		return m.vars[x.Name]
	case *syntax.Unary:
		return -m.eval(x.X)
	case *syntax.Binary:
		a, b := m.eval(x.X), m.eval(x.Y)
		truth := map[syntax.Op]bool{syntax.Lt: a < b, syntax.Eq: a == b, syntax.Ne: a != b}[x.Op]
		return map[syntax.Op]int16{syntax.Add: a + b, syntax.Sub: a - b}[x.Op] + int16(ir.Truth(truth))
	}
	return 1 // a step that is left out
}

// run returns the jump that leaves body, if any.
func (m *interpreter) run(body []syntax.Stmt) *syntax.Branch {
next:
	for pc := 0; pc < len(body); pc++ {
		jump := m.stmt(body[pc])
		if jump == nil {
			continue
		}
		for i, s := range body {
			if label, ok := s.(*syntax.Label); ok && label.Name == jump.Label {
				pc = i
				continue next
			}
		}
		return jump
	}
	return nil
}

func (m *interpreter) stmt(s syntax.Stmt) *syntax.Branch {
	if m.fuel--; m.fuel < 0 {
		return &syntax.Branch{Kind: syntax.Return}
	}
	switch s := s.(type) {
	case *syntax.Assign:
		m.vars[syntax.Path(s.Target)] = m.eval(s.Value)
	case *syntax.If:
		if m.eval(s.Cond) != 0 {
			return m.run(s.Then)
		}
		return m.run(s.Else)
	case *syntax.For:
		i, by := syntax.Path(s.Var), m.eval(s.By)
		m.vars[i] = m.eval(s.From)
		return m.loop(func() bool { return m.vars[i] == m.eval(s.To) || m.vars[i] < m.eval(s.To) == (by > 0) }, s.Body, func() { m.vars[i] += by })
	case *syntax.While:
		return m.loop(func() bool { return m.eval(s.Cond) != 0 }, s.Body, func() {})
	case *syntax.Repeat:
		more := true
		return m.loop(func() bool { return more }, s.Body, func() { more = m.eval(s.Until) == 0 })
	case *syntax.Branch:
		return s
	}
	return nil
}

func (m *interpreter) loop(test func() bool, body []syntax.Stmt, step func()) *syntax.Branch {
	for ; test(); step() {
		switch jump := m.run(body); {
		case jump == nil || jump.Kind == syntax.Continue:
		case jump.Kind == syntax.Exit:
			return nil
		default:
			return jump
		}
	}
	return nil
}

func TestControlFlowAgreesWithAnInterpreter(t *testing.T) {
	seeds, compared := 800, 0
	if testing.Short() {
		seeds = 100
	}
	for seed := range seeds {
		w := &flowWriter{Rand: rand.New(rand.NewPCG(uint64(seed), 1))}
		body := "j := 1; " + w.stmts(3, false, nil)
		stmts, err := syntax.ParseStmts(body, source.Pos{})
		require.NoError(t, err, body)
		// In a function every variable carries constants, and in a program only counters do.
		text := program("a, b, i, j : INT;", body)
		if seed%2 == 1 {
			text = "FUNCTION F VAR_INPUT a : INT; END_VAR VAR_OUTPUT b, i, j : INT; END_VAR VAR_IN_OUT unused : INT; END_VAR " + body + " END_FUNCTION " +
				program("a, b, i, j, k : INT;", "F(a := a, unused := k, b => b, i => i, j => j);")
		}
		var p *ir.Program
		for a := range int16(4) {
			want := &interpreter{vars: map[string]int16{"a": a}, fuel: 500}
			if want.run(stmts); want.fuel < 0 {
				break
			}
			if p == nil {
				p = load(t, text)
			}
			m := sim.New(p)
			m.Set(p.Vars[0], ir.Value(a))
			require.NoError(t, m.Scan(0), text)
			for _, v := range p.Vars[1:4] {
				require.Equal(t, ir.Value(want.vars[v.Name]), m.Get(v), "%s, with a = %d, in\n%s", v.Name, a, text)
			}
			compared++
		}
	}
	require.Greater(t, compared, 2*seeds)
}
