package st_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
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
