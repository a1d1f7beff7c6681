package report

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/plc"
)

// TestCorpusIsDrawn shows each real program in a few scans, and requires that the
// power drawn at each plain coil is what the coil stores.
func TestCorpusIsDrawn(t *testing.T) {
	pieces := 0
	require.NoError(t, filepath.WalkDir(corpus.Path(t, "corpus"), func(path string, _ fs.DirEntry, err error) error {
		if strings.Contains(path, "uppaal") || !slices.Contains([]string{".ld", ".st", ".xml", ".awl"}, strings.ToLower(filepath.Ext(path))) {
			return err
		}
		m, unreadable := load.File(path, load.Options{})
		if unreadable != nil || m.Program == nil {
			return nil
		}
		p := ir.Of(m.Program)
		v := viewScans(t.Context(), inputsOffThenOn(p), newProgram(p, p))
		for _, piece := range v.Pieces {
			pieces++
			assert.True(t, piece.Rung != nil || piece.Lines != nil, path)
			assert.Empty(t, wrongCoils(piece, len(v.Stops)), "%s: %s", piece.Title, sketch(piece.Rung))
		}
		return nil
	}))
	assert.Greater(t, pieces, 1000)
}

func inputsOffThenOn(p *ir.Program) *plc.Trace {
	t := &plc.Trace{Runs: []plc.Run{{Scans: 2, Gap: time.Second}, {Start: 2 * time.Second, Scans: 2, Gap: time.Second}}}
	for _, v := range slices.Concat(p.OfClass(ir.Input), p.Outputs()) {
		if v.Type.Kind == ir.Boolean {
			t.Signals = append(t.Signals, plc.Signal{Name: v.Name, Type: v.Type.Name, Input: v.Class == ir.Input})
			t.Runs[0].Values, t.Runs[1].Values = append(t.Runs[0].Values, "0"), append(t.Runs[1].Values, "1")
		}
	}
	return t
}
