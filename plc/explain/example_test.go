package explain_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tempozone/tempozone/plc/explain"
	"github.com/tempozone/tempozone/plc/st"
)

func ExampleVariable() {
	p, err := st.ReadFile("../../examples/mixer/clean.st", st.Options{})
	if err != nil {
		log.Fatal(err)
	}
	e, err := explain.Variable(context.Background(), p, "Motor", explain.Options{Given: []string{"Lid=1"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e.Condition)
	fmt.Println(e.On, e.Off)
	// Output:
	// (Start OR prev(Motor)) AND NOT Stop
	// [[Start NOT Stop]] [[Stop]]
}
