package uppaal_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network/uppaal"
)

func Example() {
	n, err := uppaal.ReadFile("testdata/lamp.xml")
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range n.Queries() {
		f, err := ctl.ParseQuery(n, q)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(q.Text, ctl.Check(context.Background(), n, []ctl.Formula{f}, ctl.Options{})[0].Verdict)
	}
	// Output:
	// E<> Lamp.bright holds
	// Pr[<=10](<> Lamp.bright) unsupported
}

func ExampleRead() {
	_, err := uppaal.Read("door.xta", []byte(`clock timer;
process Door() { state open { timr <= 5 }; init open; }
system Door;`))
	fmt.Println(err)
	// Output: door.xta:2:31: template Door: "timr" is not declared; did you mean "timer"?
}
