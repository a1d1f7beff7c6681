package bottling_test

import (
	"context"
	"fmt"
	"log"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/examples/bottling"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
	"github.com/tempozone/tempozone/plc/mutate"
	"github.com/tempozone/tempozone/plc/plctest"
	"github.com/tempozone/tempozone/plc/testgen"
)

var cycle = plc.Every(100 * time.Millisecond)

func TestLadderConforms(t *testing.T) {
	plctest.Conforms(t, bottling.Specification(), bottling.Implementation(bottling.Settle))
}

func TestRequirements(t *testing.T) {
	p := bottling.Implementation(bottling.Settle)
	plctest.Reachable(t, p, "Valve")
	plctest.Holds(t, p, "A[] Stop imply NOT (Feed OR Belt OR Valve)")
	waiting := "InPosition AND Feed AND NOT Full"
	plctest.RespondsWithin(t, p, waiting, "Valve OR NOT ("+waiting+")", bottling.Settle, plctest.Cycle(cycle))
}

func TestValveOpensOnlyOverAStandingBottle(t *testing.T) {
	plctest.Always(t, bottling.Implementation(bottling.Settle), func(s plctest.Scan) bool {
		return !s.Bool("Valve") || s.Bool("InPosition") && s.Previous().Bool("InPosition")
	})
}

func TestNeverOverfills(t *testing.T) {
	plctest.Random(t, bottling.Implementation(bottling.Settle), func(s plctest.Scan) bool {
		return assert.False(s, s.Bool("Valve") && s.Bool("Full"), "the valve is open over a full bottle")
	})
}

func TestOneBottle(t *testing.T) {
	s := plctest.NewScenario(t, bottling.Implementation(bottling.Settle), plctest.Cycle(cycle))
	s.On("Start")
	s.Step()
	s.Expect("Belt")
	s.On("InPosition")
	s.Wait(time.Second)
	s.Expect("Valve AND NOT Belt")
	s.On("Full")
	s.Wait(time.Second)
	s.Expect("Belt AND NOT Valve")
}

func TestVectorsFromTheSpecificationCatchEveryFaultInTheLadder(t *testing.T) {
	options := plc.Options{Cycle: cycle}
	suite, err := testgen.Generate(t.Context(), bottling.Specification(), options)
	require.NoError(t, err)
	report, err := mutate.Score(t.Context(), bottling.Implementation(bottling.Settle), mutate.Tests{Vectors: suite.Vectors}, options)
	require.NoError(t, err)
	assert.Equal(t, len(report.Results), report.Count(mutate.Caught)+report.Count(mutate.Equivalent))
}

// A ladder whose first timer is too short opens the valve early.
func Example() {
	hasty := bottling.Implementation(300 * time.Millisecond)
	results, err := conform.Check(context.Background(), bottling.Specification(), hasty, conform.Options{Options: plc.Options{Cycle: cycle}})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		fmt.Println(r.Name, r.Verdict)
	}
	// Output:
	// Feed holds
	// Belt holds
	// Valve fails
}
