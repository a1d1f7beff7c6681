package st_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/simtest"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/ldmicro"
	"github.com/tempozone/tempozone/plc/plcopen"
	"github.com/tempozone/tempozone/plc/st"
	"github.com/tempozone/tempozone/plc/stl"
)

// The export of each program of the other languages does what the original
// does, on random inputs and on the recorded ones.
func TestWriteCorpus(t *testing.T) {
	for folder, read := range map[string]func(path, pou string) (*plc.Program, error){
		"iec":     func(path, pou string) (*plc.Program, error) { return plcopen.ReadFile(path, plcopen.Options{POU: pou}) },
		"ldmicro": func(path, _ string) (*plc.Program, error) { return ldmicro.ReadFile(path, ldmicro.Options{}) },
		"stl":     func(path, _ string) (*plc.Program, error) { return stl.ReadFile(path, stl.Options{}) },
	} {
		for _, row := range corpus.Table(t, "corpus", folder, "index.tsv") {
			if strings.HasSuffix(row["file"], ".st") {
				continue
			}
			t.Run(folder+"/"+row["file"], func(t *testing.T) {
				p, err := read(corpusFile(t, folder, row["file"]), row["pou"])
				require.NoError(t, err)
				back := load(t, roundTrip(t, ir.Of(p), 100), st.Options{})
				in, out := corpusFile(t, folder, row["inputs_csv"]), corpusFile(t, folder, row["outputs_csv"])
				if period, err := time.ParseDuration(row["period"]); err == nil && out != "" && namesVariables(t, ir.Of(p), out) {
					require.Equal(t, simtest.Differences(t, ir.Of(p), period, in, out), simtest.Differences(t, back, period, in, out))
				}
			})
		}
	}
}

// namesVariables reports whether each column of a table is one whole variable.
// An export does not keep the names of words that overlap others.
func namesVariables(t *testing.T, p *ir.Program, path string) bool {
	text, err := source.ReadText(path)
	require.NoError(t, err)
	header, _, _ := strings.Cut(text, "\n")
	return !slices.ContainsFunc(strings.Split(header, ","), func(name string) bool {
		s, _ := p.Lookup(name)
		return s.Value.Op != ir.Ref
	})
}

// corpusFile returns the path of a file that an index names, or "" for none.
func corpusFile(t *testing.T, folder, name string) string {
	if name == "-" {
		return ""
	}
	return corpus.Path(t, "corpus", folder, name)
}
