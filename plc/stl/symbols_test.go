package stl

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/source"
)

func FuzzSymbols(f *testing.F) {
	f.Add("126,Lamp                    A     4.0   BOOL      comment\n")
	f.Add(`"Speed","MW 2","INT","a ""b"""` + "\nMain;OB 1;OB 1")
	f.Fuzz(func(t *testing.T, text string) {
		var err error
		defer source.Catch(&err)
		table := parseSymbols("t.sdf", text)
		for _, s := range table.list {
			require.Same(t, s, table.find(s.name))
		}
	})
}
