package plcopen_test

import (
	"fmt"
	"log"

	"github.com/tempozone/tempozone/plc/plcopen"
)

func ExampleRead() {
	const project = `<project><types><pous><pou name="Door" pouType="program">
	<interface>
		<inputVars><variable name="Open"><type><BOOL/></type></variable></inputVars>
		<outputVars><variable name="Lamp"><type><BOOL/></type></variable></outputVars>
	</interface>
	<body><LD>
		<leftPowerRail localId="1"/>
		<contact localId="2"><connectionPointIn><connection refLocalId="1"/></connectionPointIn><variable>Open</variable></contact>
		<coil localId="3"><connectionPointIn><connection refLocalId="2"/></connectionPointIn><variable>Lamp</variable></coil>
	</LD></body>
	</pou></pous></types></project>`

	p, err := plcopen.Read("door.xml", []byte(project), plcopen.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Name(), p.Inputs()[0].Name(), p.Outputs()[0].Name())
	// Output: Door Open Lamp
}
