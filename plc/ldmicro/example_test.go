package ldmicro_test

import (
	"context"
	"fmt"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/ldmicro"
)

func Example() {
	p, err := ldmicro.Read("lamp.ld", []byte(`LDmicro0.2
CYCLE=10000
PROGRAM
RUNG
  CONTACTS Xbutton 0
  TOF Tafter 60000000 0
  COIL Ylamp 0 0 0
END`), ldmicro.Options{})
	if err != nil {
		panic(err)
	}
	q, err := plc.ParseQuery(p, "A[] Xbutton imply Ylamp")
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
