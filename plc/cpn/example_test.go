package cpn_test

import (
	"fmt"
	"log"
	"regexp"
	"strings"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/cpn"
)

func ExampleWrite() {
	p := plc.New("Lamp")
	p.Rung(plc.NO(p.Input("Switch")), plc.NC(p.Input("Day")), plc.Coil(p.Output("Light")))

	var file strings.Builder
	if err := cpn.Write(&file, p, cpn.Options{}); err != nil {
		log.Fatal(err)
	}
	for _, line := range regexp.MustCompile(`<pageattr.*|val v_Light.*`).FindAllString(file.String(), -1) {
		fmt.Println(line)
	}
	// Output:
	// <pageattr name="Read_inputs"/>
	// <pageattr name="Rung_1"/>
	// val v_Light : BOOL = v_Switch andalso not v_Day
	// <pageattr name="Release_outputs"/>
}
