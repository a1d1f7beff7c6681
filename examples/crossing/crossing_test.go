package crossing_test

import (
	"context"
	"fmt"
	"log"
	"testing"
	"time"

	"github.com/tempozone/tempozone/examples/crossing"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/plctest"
)

var cycle = plc.Every(100 * time.Millisecond)

func TestLadderConforms(t *testing.T) {
	plctest.Conforms(t, crossing.Specification(), crossing.Implementation(), plctest.Cycle(cycle))
}

func TestRequirements(t *testing.T) {
	p := crossing.Implementation()
	p.SetCycle(cycle)
	plctest.Holds(t, p, "A[] NOT (Green1 AND Green2)")
	plctest.Holds(t, p, "A[] Green1 imply Red2")
	plctest.RespondsWithin(t, p, "Red1", "Green1", 51*time.Second)
}

func TestGreenIsFollowedByAmber(t *testing.T) {
	plctest.Always(t, crossing.Implementation(), func(s plctest.Scan) bool {
		for _, road := range []string{"1", "2"} {
			if s.Previous().Bool("Green"+road) && !s.Bool("Green"+road) && !s.Bool("Amber"+road) {
				return false
			}
		}
		return true
	}, plctest.Cycle(cycle))
}

func TestOneRound(t *testing.T) {
	s := plctest.NewScenario(t, crossing.Implementation(), plctest.Cycle(cycle))
	s.Wait(45 * time.Second)
	s.Expect("Red1 AND Amber2")
	s.Wait(10 * time.Second)
	s.Expect("Green1 AND Red2")
	s.Wait(20 * time.Second)
	s.Expect("Amber1 AND Red2")
}

// The design has a flaw, in the specification too: road 2 can get green while
// road 1 still shows amber.
func Example() {
	p := crossing.Specification()
	q, err := plc.ParseQuery(p, "A[] NOT (Amber1 AND Green2)")
	if err != nil {
		log.Fatal(err)
	}
	results, err := plc.Check(context.Background(), p, []plc.Query{q}, plc.Options{Cycle: cycle})
	if err != nil {
		log.Fatal(err)
	}
	runs := results[0].Trace.Runs
	fmt.Println(results[0].Verdict, "at", runs[len(runs)-1].End())
	// Output: fails at 1m10.1s
}
