package mutate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/mutate"
)

// A safety property alone is met by a press that never moves.
func Example() {
	p := plc.New("Press")
	p.Rung(plc.NO(p.Input("Left")), plc.NO(p.Input("Right")), plc.Coil(p.Output("Ram")))
	q, err := plc.ParseQuery(p, "A[] Ram imply Left AND Right")
	if err != nil {
		log.Fatal(err)
	}
	report, err := mutate.Score(context.Background(), p, mutate.Tests{Queries: []plc.Query{q}}, plc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range report.Results {
		fmt.Println(r.Status, r.Change)
	}
	// Output:
	// caught contact Left inverted
	// caught contact Left missing
	// caught contact Right inverted
	// caught contact Right missing
	// caught Left and Right in parallel, not in series
	// missed rung of Ram missing
}
