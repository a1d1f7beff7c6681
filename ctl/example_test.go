package ctl_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/uppaal"
)

// A kettle boils in three to five minutes, and is then left or refilled.
func kettle() *network.Network {
	n, err := uppaal.Read("kettle.xta", []byte(`
		clock x, total;
		int[0,2] cups;
		process Kettle() {
			state heating {x <= 5}, hot;
			init heating;
			trans heating -> hot {guard x >= 3; assign cups++;},
			      hot -> heating {guard cups < 2; assign x = 0;};
		}
		system Kettle;`))
	if err != nil {
		log.Fatal(err)
	}
	return n
}

func Example() {
	n := kettle()
	f, err := ctl.Parse(n, "cups == 1 --> cups == 2")
	if err != nil {
		log.Fatal(err)
	}
	r := ctl.Check(context.Background(), n, []ctl.Formula{f}, ctl.Options{})[0]
	fmt.Println(r.Verdict)
	fmt.Println(r.Trace)
	// Output:
	// fails
	// time  step
	//    0  start in Kettle.heating
	//       with cups = 0, x = 0, total = 0
	//    3  Kettle: heating -> hot  {cups = 1}
	//       -- the premise holds here --
	//       now in Kettle.hot
	//       with cups = 1, x = 3, total = 3
	//       -- the network can wait here for ever --
}

func ExampleFormula() {
	heating, hot := ctl.At("Kettle", "heating"), ctl.At("Kettle", "hot")
	enough := ctl.Func("enough", func(s ctl.State) bool { return s.Value("cups") >= 2 })
	for _, r := range ctl.Check(context.Background(), kettle(), []ctl.Formula{
		ctl.Always(ctl.Imply(ctl.Deadlock(), enough)),
		ctl.LeadsToWithin(heating, hot, 5),
		ctl.Inf(enough, "total"),
	}, ctl.Options{}) {
		if r.Bound != nil {
			fmt.Println(r.Query, "=", r.Value)
		} else {
			fmt.Println(r.Query, r.Verdict)
		}
	}
	// Output:
	// A[] deadlock imply enough holds
	// Kettle.heating --> Kettle.hot within 5 holds
	// inf{enough}: total = 6
}

func ExampleExplore() {
	fmt.Println(ctl.Explore(context.Background(), kettle(), ctl.Options{}).Stats.DiscreteStates)
	// Output: 4
}
