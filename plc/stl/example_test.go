package stl_test

import (
	"context"
	"fmt"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/stl"
)

func Example() {
	p, err := stl.Read("motor.awl", []byte(`
		A(
		O   I 0.0  // start
		O   Q 4.0
		)
		AN  I 0.1  // stop
		=   Q 4.0`), stl.Options{})
	if err != nil {
		panic(err)
	}
	q, err := plc.ParseQuery(p, "A[] I0.1 imply NOT Q4.0")
	if err != nil {
		panic(err)
	}
	results, err := plc.Check(context.Background(), p, []plc.Query{q}, plc.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(results[0].Verdict)
	// Output: holds
}
