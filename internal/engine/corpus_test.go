package engine_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/plc"
)

func open(t *testing.T, folder string, row map[string]string) *plc.Program {
	t.Helper()
	m, err := load.File(corpus.Path(t, "corpus", folder, row["file"]), load.Options{POU: strings.TrimPrefix(row["pou"], "-")})
	require.NoError(t, err)
	return m.Program
}

func TestRecordedVerdicts(t *testing.T) {
	for _, row := range corpus.Table(t, "corpus/iec/verdicts.tsv") {
		p := open(t, "iec", row)
		q, err := plc.ParseQuery(p, row["query"])
		require.NoError(t, err)
		for _, list := range []string{"none", "all"} {
			reduce, err := plc.ParseReductions(list)
			require.NoError(t, err)
			results, err := plc.Check(t.Context(), p, []plc.Query{q}, plc.Options{Reduce: reduce})
			require.NoError(t, err)
			assert.Equal(t, ctl.Verdict(row["verdict"]), results[0].Verdict, "%s: %s, with %s", row["file"], row["query"], list)
		}
	}
}

// seenTrue returns the variables that are true somewhere in a recorded trace.
func seenTrue(t *testing.T, p *ir.Program, path string) (vars []*ir.Var) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	lines := strings.Fields(string(data))
	for i, name := range strings.Split(lines[0], ",") {
		signal, ok := p.Lookup(name)
		if ok && slices.ContainsFunc(lines[1:], func(line string) bool { return strings.Split(line, ",")[i] == "1" }) {
			vars = append(vars, signal.Value.Var)
		}
	}
	return vars
}

func TestEveryOutputOfTheCorpusIsDecided(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	for _, folder := range []string{"iec", "ldmicro", "stl"} {
		for _, row := range corpus.Table(t, "corpus", folder, "index.tsv") {
			t.Run(folder+"/"+row["file"], func(t *testing.T) {
				p := open(t, folder, row)
				outputs := slices.DeleteFunc(ir.Of(p).Outputs(), func(v *ir.Var) bool { return v.Type.Kind != ir.Boolean })
				var queries []plc.Query
				for _, v := range outputs {
					queries = append(queries, ir.WrapQuery[plc.Query](&ir.Query{Kind: ir.Possibly, Name: v.Name, P: ir.Read(v)}))
				}
				var seen []*ir.Var
				if row["outputs_csv"] != "-" {
					seen = seenTrue(t, ir.Of(p), corpus.Path(t, "corpus", folder, row["outputs_csv"]))
				}
				results, err := plc.Check(t.Context(), p, queries, plc.Options{})
				require.NoError(t, err)
				for i, r := range results {
					if r.Verdict == ctl.Fails {
						assert.False(t, slices.Contains(seen, outputs[i]), "the trace shows %s", r.Name)
					} else if r.Verdict != ctl.Holds {
						assert.Contains(t, r.Message, "not modelled", r.Name)
					}
				}
			})
		}
	}
}
