package scale_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/scale"
	"github.com/tempozone/tempozone/plc"
)

var options = plc.Options{Cycle: plc.Every(10 * time.Millisecond), Limits: ctl.Limits{MaxMemory: 256 << 20}}

func TestEveryFamilyIsDecidedWithin256MB(t *testing.T) {
	cases := scale.Standard()
	if testing.Short() {
		cases = []scale.Case{scale.Interlock(9), scale.Batch(3), scale.Conveyor(5), scale.Alarms(5), scale.Pumps(5), scale.Fleet(2)}
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			p, queries, err := c.Load()
			require.NoError(t, err)
			results, err := plc.Check(t.Context(), p, queries, options)
			require.NoError(t, err)
			require.NotEmpty(t, results)
			for i, r := range results {
				assert.Equal(t, c.Verdict(i), r.Verdict, "%s: %s", r.Name, r.Message)
			}
		})
	}
}

func TestVerdictsAreTheRecordedOnes(t *testing.T) {
	for _, row := range corpus.Table(t, "cases/scale/expected.tsv") {
		c, ok := scale.Parse(row["family"] + "-" + row["n"])
		require.True(t, ok)
		verdicts := []string{"all", "hold"}
		if c.Failing >= 0 {
			verdicts = nil
			for i := range c.Queries {
				verdicts = append(verdicts, string(c.Verdict(i)))
			}
		}
		assert.Equal(t, row["verdicts"], strings.Join(verdicts, " "), c.Name)
	}
}

func BenchmarkCheck(b *testing.B) {
	for _, c := range scale.Standard() {
		b.Run(c.Name, func(b *testing.B) {
			p, queries, err := c.Load()
			require.NoError(b, err)
			serial := options
			serial.Workers = 1
			for b.Loop() {
				_, err := plc.Check(b.Context(), p, queries, serial)
				require.NoError(b, err)
			}
		})
	}
}
