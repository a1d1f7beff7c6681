package st_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/simtest"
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
				if period, err := time.ParseDuration(row["period"]); err == nil && row["outputs_csv"] != "-" {
					in, out := corpusFile(t, folder, row["inputs_csv"]), corpusFile(t, folder, row["outputs_csv"])
					require.Equal(t, simtest.Differences(t, ir.Of(p), period, in, out), simtest.Differences(t, back, period, in, out))
				}
			})
		}
	}
}

// corpusFile returns the path of a file that an index names, or "" for none.
func corpusFile(t *testing.T, folder, name string) string {
	if name == "-" {
		return ""
	}
	return corpus.Path(t, "corpus", folder, name)
}
