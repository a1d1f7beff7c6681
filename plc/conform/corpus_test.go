package conform_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/internal/scale"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/st"
)

// An output that depends on an instruction which is not modelled stays undecided.
func TestCorpusConformsToItsExport(t *testing.T) {
	for _, folder := range []string{"iec", "ldmicro", "stl"} {
		for _, row := range corpus.Table(t, "corpus", folder, "index.tsv") {
			t.Run(folder+"/"+row["file"], func(t *testing.T) {
				m, err := load.File(corpus.Path(t, "corpus", folder, row["file"]), load.Options{POU: strings.Trim(row["pou"], "-")})
				require.NoError(t, err)
				if len(m.Program.Outputs()) == 0 {
					t.Skip("it has no outputs")
				}
				var exported bytes.Buffer
				require.NoError(t, st.Write(&exported, m.Program))
				modelled := true
				ir.Walk(ir.Of(m.Program).Body, func(s *ir.Stmt) { modelled = modelled && s.Kind != ir.Free })
				options := conform.Options{Options: plc.Options{Limits: ctl.Limits{Timeout: time.Minute}}}
				for _, r := range check(t, m.Program, text(t, exported.String()), options) {
					if modelled || r.Verdict != ctl.Unknown && r.Verdict != ctl.Unsupported {
						require.Equal(t, ctl.Holds, r.Verdict, "%s: %s", r.Name, r.Message)
					} else {
						t.Log(r.Verdict, r.Name, r.Message)
					}
				}
			})
		}
	}
}

func TestFleetConformsToItself(t *testing.T) {
	source := scale.Fleet(5).Source
	require.Empty(t, failing(t, check(t, text(t, source), text(t, source), at(plc.Every(10*ms)))))
}

// The time at 10ms is to be at most twice that at 100ms.
func BenchmarkCases(b *testing.B) {
	var pairs [][2]*plc.Program
	for name := range faults {
		spec, impl := withSpec(b, name)
		pairs = append(pairs, [2]*plc.Program{spec, impl})
	}
	for _, gap := range []time.Duration{100 * ms, 10 * ms} {
		b.Run(fmt.Sprint("cycle=", gap), func(b *testing.B) {
			for b.Loop() {
				for _, p := range pairs {
					failing(b, check(b, p[0], p[1], at(plc.Every(gap))))
				}
			}
		})
	}
}

// The time of conform is to be at most three times that of matrix.
func BenchmarkFleet50(b *testing.B) {
	c, options := scale.Fleet(50), at(plc.Every(10*ms))
	p := text(b, c.Source)
	m, err := matrix.Read("fleet.csv", []byte(c.Matrix))
	require.NoError(b, err)
	b.Run("check=matrix", func(b *testing.B) {
		for b.Loop() {
			results, err := matrix.Check(b.Context(), p, m, options.Options)
			require.NoError(b, err)
			failing(b, results)
		}
	})
	b.Run("check=conform", func(b *testing.B) {
		for b.Loop() {
			require.Empty(b, failing(b, check(b, p, p, options)))
		}
	})
}
