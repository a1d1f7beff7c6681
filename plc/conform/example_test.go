package conform_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
)

// press lowers its ram once both buttons have been held for some time.
func press(hold time.Duration) *plc.Program {
	p := plc.New("Press")
	left, right := p.Input("Left"), p.Input("Right")
	p.Rung(plc.NO(left), plc.NO(right), plc.TON("Hold", hold), plc.Coil(p.Output("Ram")))
	return p
}

func ExampleCheck() {
	spec, impl := press(500*time.Millisecond), press(300*time.Millisecond)
	var options conform.Options
	options.Cycle = plc.Every(10 * time.Millisecond)
	results, err := conform.Check(context.Background(), spec, impl, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(results[0].Verdict, results[0].Message)
	// Output: fails at 300ms, Ram is 0 in the specification and 1 in the implementation
}

func ExampleCheckLog() {
	const recording = `time (ms),Left,Right,Ram
0,0,0,0
104,1,1,0
398,1,1,1`
	var options conform.LogOptions
	options.Cycle = plc.Between(8*time.Millisecond, 12*time.Millisecond)
	results, err := conform.CheckLog(context.Background(), press(500*time.Millisecond), "press.csv", []byte(recording), options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(results[0].Message)
	// Output: press.csv:4: sample 3, at 398, cannot be explained: Ram is 1, where the specification has 0
}

func ExampleTest() {
	spec, impl := press(500*time.Millisecond), press(300*time.Millisecond)
	box, err := conform.Simulate(impl, 10*time.Millisecond)
	if err != nil {
		log.Fatal(err)
	}
	options := conform.TestOptions{Seed: 1}
	options.Cycle = plc.Every(10 * time.Millisecond)
	report, err := conform.Test(context.Background(), spec, box, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Verdict)
	// Output: failed
}
