package st_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/st"
)

func Example() {
	p, err := st.Read("press.st", []byte(`
		PROGRAM Press
		VAR_INPUT Left, Right : BOOL; END_VAR
		VAR_OUTPUT Ram : BOOL; END_VAR
		VAR Hold : TON; END_VAR
		  Hold(IN := Left AND Right, PT := T#500ms);
		  Ram := Hold.Q;
		END_PROGRAM`), st.Options{})
	if err != nil {
		log.Fatal(err)
	}
	q, err := plc.ParseQuery(p, "A[] Ram imply Left AND Right")
	if err != nil {
		log.Fatal(err)
	}
	results, err := plc.Check(context.Background(), p, []plc.Query{q}, plc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(results[0].Verdict)
	// Output: holds
}

func ExampleWrite() {
	p := plc.New("Press")
	p.Rung(plc.NO(p.Input("Left")), plc.TON("Hold", 500*time.Millisecond), plc.Coil(p.Output("Ram")))
	if err := st.Write(os.Stdout, p); err != nil {
		log.Fatal(err)
	}
	// Output:
	// PROGRAM Press
	// VAR_INPUT
	//   Left : BOOL;
	// END_VAR
	// VAR_OUTPUT
	//   Ram : BOOL;
	// END_VAR
	// VAR
	//   Hold : TON;
	// END_VAR
	//   (* rung 1 *)
	//   Hold(IN := Left, PT := T#500ms);
	//   Ram := Hold.Q;
	// END_PROGRAM
}
