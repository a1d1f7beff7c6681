package fms_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network/fms"
)

func line(pieces int) fms.Cell {
	return fms.Cell{
		InProcess: 2,
		Stations: []fms.Station{
			fms.Transport("Feed", 4, 6), fms.Handler("Robot", 2, 3), fms.Machine("Machine", 10, 14), fms.Transport("Discharge", 5, 8),
		},
		Products: []fms.Product{{Name: "Part", Quantity: pieces, Route: fms.Route("Feed", "Robot", "Machine", "Robot", "Discharge")}},
	}
}

func Example() {
	m, err := line(20).Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range []fms.Question{fms.ShortestProduction, fms.LongestProduction, fms.ShortestStay, fms.LongestStay} {
		fmt.Println(q, m.Ask(context.Background(), q, ctl.Options{}).Value)
	}
	fmt.Println(m.Ask(context.Background(), fms.DeadlockFreedom, ctl.Options{}).Verdict)
	// Output:
	// shortest production time 289
	// longest production time 414
	// shortest stay 23
	// longest stay 48
	// holds
}

func ExampleModel_Schedule() {
	m, err := line(1).Build()
	if err != nil {
		log.Fatal(err)
	}
	schedule, err := m.Schedule(m.Ask(context.Background(), fms.ShortestProduction, ctl.Options{}).Trace)
	if err != nil {
		log.Fatal(err)
	}
	for _, a := range schedule {
		fmt.Println(a.Station, a.Start, a.End)
	}
	// Output:
	// Feed 0 4
	// Robot 4 6
	// Machine 6 16
	// Robot 16 18
	// Discharge 18 23
}
