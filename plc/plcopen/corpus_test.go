package plcopen_test

import (
	"bytes"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/simtest"
	"github.com/tempozone/tempozone/plc/plcopen"
)

const lateD = "beremiz/svghmi_traffic_light.xml"

// Each file is read in the dialect that it is taken to have by default.
func TestCorpus(t *testing.T) {
	path := func(name string) string {
		if name == "-" {
			return ""
		}
		return corpus.Path(t, "corpus/iec", name)
	}
	for _, row := range corpus.Table(t, "corpus/iec/index.tsv") {
		if !strings.HasSuffix(row["file"], ".xml") {
			continue
		}
		t.Run(row["file"], func(t *testing.T) {
			opts := plcopen.Options{POU: row["pou"]}
			if strings.Contains(row["needs"], "file-order") {
				opts.Dialect = "file-order"
			}
			data, err := os.ReadFile(path(row["file"]))
			require.NoError(t, err)
			p, err := plcopen.Read(row["file"], data, opts)
			require.NoError(t, err)
			if row["outputs_csv"] == "-" {
				return
			}
			period, err := time.ParseDuration(row["period"])
			require.NoError(t, err)
			in, out := path(row["inputs_csv"]), path(row["outputs_csv"])
			if row["file"] == lateD {
				assert.NotEmpty(t, simtest.Differences(t, ir.Of(p), period, in, out))
				p, err = plcopen.Read(row["file"], delayWholeSeconds(data), opts)
				require.NoError(t, err)
			}
			simtest.Reproduce(t, ir.Of(p), period, in, out)
		})
	}
}

// delayWholeSeconds adds a millisecond to the durations of qualifiers, which
// makes them end one scan late, as those of matiec do. Nothing else changes.
func delayWholeSeconds(data []byte) []byte {
	parts := bytes.Split(data, []byte(`duration="`))
	for i := 1; i < len(parts); i++ {
		parts[i] = bytes.Replace(parts[i], []byte(`s"`), []byte(`s1ms"`), 1)
	}
	return bytes.Join(parts, []byte(`duration="`))
}
