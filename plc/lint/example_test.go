package lint_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/lint"
	"github.com/tempozone/tempozone/plc/st"
)

func ExampleCheck() {
	p, err := st.ReadFile("../../examples/mixer/mixer.st", st.Options{})
	if err != nil {
		log.Fatal(err)
	}
	report, err := lint.Check(context.Background(), p, plc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range report.Findings {
		fmt.Println(f.Line, f.Rule, f.Variable)
	}
	// Output:
	// 10 never-written Primed
	// 10 unused Spare
	// 15 never-reset Fault
	// 16 overwritten Lamp
	// 19 dead-timer Rinse
	// 20 constant Flush
	// 21 redundant Horn
}
