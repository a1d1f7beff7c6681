package stl_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc/stl"
)

const period = 100 * time.Millisecond

func read(t testing.TB, text string, opts stl.Options) *ir.Program {
	t.Helper()
	p, err := stl.Read("test.awl", []byte(text), opts)
	require.NoError(t, err, text)
	return ir.Of(p)
}

func writeFile(t *testing.T, dir, name, text string) string {
	path := filepath.Join(dir, name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// play runs p on columns such as "I0.0<0,1,1 Q0.0=0,0,1": < drives a value
// before each scan, and = expects one after it.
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
					v, err := strconv.ParseInt(values[scan], 0, 64)
					require.NoError(t, err)
					do(s, s.Value.Type.Wrap(ir.Value(v)))
					more = more || scan+1 < len(values)
				}
			}
		}
		each("<", m.Drive)
		require.NoError(t, m.Step(period))
		each("=", func(s ir.Signal, want ir.Value) {
			require.Equal(t, want, m.Eval(s.Value), "%s in scan %d", s.Name, scan)
		})
	}
}

// show writes the statements of p in a line, without their groups.
func show(body []*ir.Stmt) string {
	var parts []string
	for _, s := range body {
		switch s.Kind {
		case ir.Group:
			parts = append(parts, show(s.Body))
		case ir.Assign:
			parts = append(parts, s.Var.Name+" := "+showExpr(s.Expr))
		case ir.Call:
			parts = append(parts, fmt.Sprintf("%s(%s, %s)", s.Timer.Name, showExpr(s.Expr), showExpr(s.Preset)))
		default:
			word := map[ir.StmtKind]string{ir.If: "if", ir.While: "while", ir.Free: "free"}[s.Kind]
			parts = append(parts, fmt.Sprintf("%s %s { %s }", word, showExpr(s.Expr), show(s.Body)))
		}
	}
	return strings.Join(parts, "; ")
}

func showExpr(e *ir.Expr) string {
	switch {
	case e == nil:
		return ""
	case e.Op == ir.Const:
		return e.Type.Format(e.Value)
	case e.Op == ir.Ref:
		return e.Var.Name
	case e.Op == ir.Not:
		return "!" + showExpr(e.Args[0])
	}
	args := make([]string, len(e.Args))
	for i, a := range e.Args {
		args[i] = showExpr(a)
	}
	sign := map[ir.Op]string{ir.And: " & ", ir.Or: " | ", ir.Gt: " > ", ir.Add: " + "}[e.Op]
	return "(" + strings.Join(args, sign) + ")"
}

// freed returns the declared variables that Free statements write.
func freed(p *ir.Program) (names []string) {
	ir.Walk(p.Body, func(s *ir.Stmt) {
		if s.Kind == ir.Free && s.Var != nil && !s.Var.Hidden {
			names = append(names, s.Var.Name)
		}
	})
	return names
}

func ob1(body string) string {
	return "ORGANIZATION_BLOCK OB 1\nBEGIN\n" + body + "\nEND_ORGANIZATION_BLOCK\n"
}
