package network_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network"
)

func printVerdict(b *network.Builder, query string) {
	n, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	f, err := ctl.Parse(n, query)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ctl.Check(context.Background(), n, []ctl.Formula{f}, ctl.Options{})[0].Verdict)
}

// Fischer's protocol keeps processes out of each other's way by timing alone.
func Example() {
	const processes, delay = 3, 2
	b := network.New("Fischer")
	owner := b.Int("owner", 0, processes, 0)
	for id := 1; id <= processes; id++ {
		p := b.Process(fmt.Sprintf("P(%d)", id))
		x := p.Clock("x")
		idle := p.Location("idle")
		asking := p.Location("asking").Invariant(network.Le(x, delay))
		waiting, critical := p.Location("waiting"), p.Location("critical")

		p.Edge(idle, asking).When(network.Eq(owner, 0)).Do(network.Set(x, 0))
		p.Edge(asking, waiting).Do(network.Set(x, 0), network.Set(owner, id))
		p.Edge(waiting, asking).When(network.Eq(owner, 0)).Do(network.Set(x, 0))
		p.Edge(waiting, critical).When(network.Gt(x, delay), network.Eq(owner, id))
		p.Edge(critical, idle).Do(network.Set(owner, 0))
	}
	printVerdict(b, "A[] (sum (i : int[1,3]) P(i).critical) <= 1")
	// Output: holds
}

// Text and Go values can be mixed, and Declare adds functions for the text to call.
func ExampleText() {
	b := network.New("Counter")
	b.Declare("int[0,9] total; void add(int n) { total = (total + n) % 10; }")
	tick := b.Channel("tick")

	timer := b.Process("Timer")
	timer.Clock("x")
	running := timer.Location("running").Invariant(network.Text("x <= 5"))
	timer.Edge(running, running).When(network.Text("x == 5")).Send(tick).Do(network.Text("x = 0"))

	counter := b.Process("Counter")
	ready := counter.Location("ready")
	counter.Edge(ready, ready).Receive(tick).Do(network.Text("add(4)"))

	printVerdict(b, "E<> total == 3")
	// Output: fails
}

// A vector moves any number of processes in one step.
func ExampleBuilder_Sync() {
	b := network.New("Barrier")
	pass := b.Event("pass")
	var members []network.Member
	for _, name := range []string{"A", "B", "C"} {
		p := b.Process(name)
		p.Edge(p.Location("before").Label("behind"), p.Location("after").Label("ahead")).On(pass)
		members = append(members, p.Joins(pass))
	}
	b.Sync(members...)
	printVerdict(b, "A[] not (behind and ahead)")
	// Output: holds
}
