package plcbench

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/aiger"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/scale"
)

func run(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, Run(t.Context(), args, &out, io.Discard))
	return out.String()
}

func TestReductionsOfAUsersProgram(t *testing.T) {
	c, path := scale.Batch(2), filepath.Join(t.TempDir(), "tank")
	require.NoError(t, os.WriteFile(path+".st", []byte(c.Source), 0o600))
	assert.ErrorContains(t, Run(t.Context(), []string{"reductions", path + ".st"}, io.Discard, io.Discard), "no .q file")
	require.NoError(t, os.WriteFile(path+".q", []byte(strings.Join(c.Queries, "\n")), 0o600))
	assert.Regexp(t, `coi,decompose +fails`, run(t, "reductions", "-csv", path+".csv", path+".st"))
	csv, err := os.ReadFile(path + ".csv")
	require.NoError(t, err)
	assert.Equal(t, 1+4*len(c.Queries), bytes.Count(csv, []byte("\n")))
}

func TestScaling(t *testing.T) {
	assert.Regexp(t, `pumps-2 +3 `, run(t, "scaling", "pumps-2"))
}

func TestABCAgreesWithBruteForceOnTheExport(t *testing.T) {
	if _, err := exec.LookPath("berkeley-abc"); err != nil || testing.Short() {
		t.Skip("it needs berkeley-abc, and some seconds")
	}
	assert.Contains(t, run(t, "abc", "-cycle", "1s", "pumps-2"), "3 of 3")
	peer := &abc{command: "berkeley-abc", dir: t.TempDir()}
	for seed := range uint64(12) {
		c := irtest.Random(seed, irtest.Options{Timing: irtest.Fixed})
		for _, q := range c.Queries {
			var file bytes.Buffer
			if _, err := aiger.Write(t.Context(), &file, c.Program, []*ir.Query{q}, aiger.Options{Cycle: c.Cycle, Assume: c.Assume}); err != nil {
				continue
			}
			reached, _, err := peer.pdr(t.Context(), file.Bytes(), time.Minute)
			require.NoError(t, err)
			if holds, ok := c.Decide(q); ok {
				require.Equal(t, holds, reached == (q.Kind == ir.Possibly), "seed %d: %s", seed, q.Text)
			}
		}
	}
}
