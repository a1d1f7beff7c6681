package matrix_test

import (
	"context"
	"log"
	"os"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/st"
)

func Example() {
	p, err := st.Read("boiler.st", []byte(`
		PROGRAM Boiler
		VAR_INPUT Stop, Flame : BOOL; Pressure : INT; END_VAR
		VAR_OUTPUT Trip, Horn : BOOL; END_VAR
		VAR Dark : TON; END_VAR
		  Dark(IN := NOT Flame, PT := T#3s);
		  Trip := Stop OR Dark.Q;
		  Horn := Pressure > 600;
		END_PROGRAM`), st.Options{})
	if err != nil {
		log.Fatal(err)
	}
	m := &matrix.Matrix{
		Effects: []string{"Trip", "Horn"},
		Rows: []matrix.Row{
			{DI: "Stop", Marks: map[string]string{"Trip": "X"}},
			{DI: "Flame", Marks: map[string]string{"Trip": "NT2"}},
			{AI: "Pressure", DI: ">600", Marks: map[string]string{"Horn": "X"}},
		},
	}
	results, err := matrix.Check(context.Background(), p, m, plc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := matrix.WriteTable(os.Stdout, results); err != nil {
		log.Fatal(err)
	}
	// Output:
	// effect  no dangerous failure  no safe failure
	// Trip    fails                 holds
	// Horn    holds                 holds
}
