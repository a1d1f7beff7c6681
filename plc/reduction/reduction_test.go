package reduction_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/scale"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/reduction"
)

func ExampleCompare() {
	p := plc.New("Press")
	p.Rung(plc.NO(p.Input("Left")), plc.NO(p.Input("Right")), plc.TON("Hold", time.Second), plc.Coil(p.Output("Ram")))
	q, err := plc.ParseQuery(p, "A[] Ram imply Left")
	if err != nil {
		log.Fatal(err)
	}
	rows, err := reduction.Compare(context.Background(), p, []plc.Query{q}, plc.Options{Limits: ctl.Limits{Timeout: time.Minute}})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range rows {
		fmt.Println(r.Reduce, r.Verdict)
	}
	// Output:
	// none holds
	// coi holds
	// coi,decompose holds
	// all holds
}

func TestTheConeSavesMemory(t *testing.T) {
	p, queries, err := scale.Fleet(1).Load()
	require.NoError(t, err)
	rows, err := reduction.Compare(t.Context(), p, queries[6:7], plc.Options{Cycle: plc.Every(time.Second)})
	require.NoError(t, err)
	require.Len(t, rows, 4)
	assert.Equal(t, "StopPermit_1:dangerous", rows[0].Property)
	assert.Greater(t, rows[0].Stats.Bytes, rows[1].Stats.Bytes)
	assert.Positive(t, rows[3].Stats.Bytes)
}

func TestWriters(t *testing.T) {
	row := reduction.Row{Program: "=P", Property: "E<>\ta, b", Verdict: ctl.Holds, Stats: ctl.Stats{Explored: 3, Stored: 2, Seconds: 0.25, Bytes: 2000}}
	var text, csv strings.Builder
	require.NoError(t, reduction.WriteTable(&text, []reduction.Row{row, row}))
	assert.Equal(t, `program  property  reductions  verdict  states  time   memory
=P       E<> a, b  all         holds    2       250ms  2 KiB
                   all         holds    2       250ms  2 KiB
`, text.String())
	require.NoError(t, reduction.WriteCSV(&csv, []reduction.Row{row}))
	assert.Equal(t, "program,property,reductions,verdict,explored,stored,seconds,bytes\n'=P,\"E<>\ta, b\",all,holds,3,2,0.250000,2000\n", csv.String())
}
