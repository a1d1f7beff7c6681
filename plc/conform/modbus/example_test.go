package modbus_test

import (
	"fmt"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform/modbus"
)

// With the address of a device, Dial returns a box for conform.Test.
func ExampleDial() {
	spec := plc.New("Light")
	spec.Rung(plc.NO(spec.Input("Switch")), plc.Coil(spec.Output("Lamp")))
	points := []modbus.Point{
		{Name: "Switch", Table: modbus.Coil, Address: 0},
		{Name: "Lamp", Table: modbus.Discrete, Address: 0},
	}
	_, err := modbus.Dial("", spec, points, modbus.Options{Unit: 1})
	fmt.Println(err)
	// Output: "" is not the address of a device, which has the form host:port
}
