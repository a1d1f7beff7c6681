package uppaal_test

import (
	"bytes"
	"io"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/dot"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
)

// FuzzRead checks that whatever is read is valid, and that its exports can be read.
func FuzzRead(f *testing.F) {
	for _, text := range messageModels(f) {
		f.Add([]byte(text))
	}
	f.Add([]byte(fileText(f, "testdata/lamp.xml")))
	f.Add([]byte(fileText(f, "../testdata/functions.xta")))
	for _, keywordAsName := range []string{"const int 1;", "int clock; clock x;", "bool urgent; urgent chan c;"} {
		f.Add([]byte(keywordAsName + " process P() { state s; init s; } system P;"))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		n, err := uppaal.Read("fuzz", data)
		if err != nil || ta.Of(n).Unsupported != nil {
			return
		}
		require.NoError(t, ta.Validate(ta.Of(n)))
		require.NoError(t, dot.Write(io.Discard, ta.Of(n)))
		if err := tck.Write(io.Discard, n); err != nil {
			require.ErrorContains(t, err, "cannot be exported exactly")
		}
		for range 2 { // with templates, and then flat
			var text bytes.Buffer
			if uppaal.Write(&text, n) == nil {
				_, err = uppaal.Read("export", text.Bytes())
				require.NoError(t, err, text.String())
			}
			ta.Of(n).Source = nil
		}
	})
}

func FuzzReadQueries(f *testing.F) {
	f.Add([]byte("/* Safety. */\nA[] a \\\n && b // why\nE<> c\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		queries, _ := uppaal.ReadQueries("fuzz", data)
		for _, q := range queries {
			require.NotEmpty(t, q.Text)
			require.Positive(t, q.Pos.Line)
		}
	})
}
