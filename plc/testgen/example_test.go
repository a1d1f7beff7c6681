package testgen_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/testgen"
)

func press(hold time.Duration) *plc.Program {
	p := plc.New("Press")
	left, right := p.Input("Left"), p.Input("Right")
	p.Rung(plc.NO(left), plc.NO(right), plc.TON("Hold", hold), plc.Coil(p.Output("Ram")))
	return p
}

func Example() {
	ctx := context.Background()
	suite, err := testgen.Generate(ctx, press(500*time.Millisecond), plc.Options{Cycle: plc.Every(100 * time.Millisecond)})
	if err != nil {
		log.Fatal(err)
	}
	mismatch, err := suite.Vectors[0].Run(ctx, press(400*time.Millisecond))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mismatch)
	// Output: vector-001, scan 5 at 400ms: Ram is 1, not 0
}
