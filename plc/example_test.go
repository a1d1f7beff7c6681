package plc_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/plc"
)

// press moves its ram once both buttons have been held for half a second.
func press() *plc.Program {
	p := plc.New("Press")
	left, right := p.Input("Left"), p.Input("Right")
	ram := p.Output("Ram")
	p.Rung(plc.NO(left), plc.NO(right), plc.TON("Hold", 500*time.Millisecond), plc.Coil(ram))
	return p
}

func Example() {
	p := press()
	var queries []plc.Query
	for _, text := range []string{"A[] Ram imply Left AND Right", "Left AND Right --> Ram OR NOT Left OR NOT Right within 400ms"} {
		q, err := plc.ParseQuery(p, text)
		if err != nil {
			log.Fatal(err)
		}
		queries = append(queries, q)
	}
	results, err := plc.Check(context.Background(), p, queries, plc.Options{Cycle: plc.Every(10 * time.Millisecond)})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		fmt.Println(r.Verdict, r.Query)
	}
	fmt.Println("shown by", results[1].Trace.Scans(), "scans")
	// Output:
	// holds A[] Ram imply Left AND Right
	// fails Left AND Right --> Ram OR NOT Left OR NOT Right within 400ms
	// shown by 42 scans
}

// A logic diagram in the elements of ISA 5.2: a pump that runs on for two seconds.
func ExampleProgram_Assign() {
	p := plc.New("Pump")
	start, stop := p.Input("Start"), p.Input("Stop")
	p.Assign(p.Output("Pump"), plc.DT("RunOn", 2*time.Second, plc.RS("Wanted", start, stop)))

	inputs := &plc.Trace{
		Signals: []plc.Signal{{Name: "Start", Input: true}, {Name: "Stop", Input: true}},
		Runs:    []plc.Run{{Scans: 1, Values: []string{"1", "0"}}, {Scans: 3, Gap: time.Second, Values: []string{"0", "1"}}},
	}
	if err := plc.Simulate(context.Background(), os.Stdout, p, plc.SimOptions{Inputs: inputs, Watch: []string{"Wanted", "Pump"}}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Wanted,Pump
	// 1,1
	// 0,1
	// 0,1
	// 0,0
}

func ExampleSimulator() {
	ctx := context.Background()
	s, err := plc.NewSimulator(press())
	if err != nil {
		log.Fatal(err)
	}
	for _, button := range []string{"Left", "Right"} {
		if err := s.Set(button, "1"); err != nil {
			log.Fatal(err)
		}
		if err := s.Scan(ctx, 100, 10*time.Millisecond); err != nil {
			log.Fatal(err)
		}
	}
	trace, err := s.Trace(ctx, "Ram")
	if err != nil {
		log.Fatal(err)
	}
	trace.Writes = nil
	fmt.Print(trace)
	// Output:
	// time    0s   1s  1s500ms
	// scans   100  50  50
	// Left    ██████████████████
	// Right   _____█████████████
	// Hold.Q  _________█████████
	// Ram     _________█████████
	//
	// 200 scans, the last at 1s990ms
}

// A small program can also be checked as a network of timed automata.
func ExampleTranslate() {
	p := press()
	q, err := plc.ParseQuery(p, "E<> Ram")
	if err != nil {
		log.Fatal(err)
	}
	n, unit, err := plc.Translate(p, []plc.Query{q}, plc.Options{Cycle: plc.Between(20*time.Millisecond, 150*time.Millisecond)})
	if err != nil {
		log.Fatal(err)
	}
	reached, err := ctl.ParseQuery(n, n.Queries()[0])
	if err != nil {
		log.Fatal(err)
	}
	results := ctl.Check(context.Background(), n, []ctl.Formula{reached}, ctl.Options{})
	fmt.Println(results[0].Verdict, "with clocks in units of", unit)
	// Output: holds with clocks in units of 10ms
}
