// Package crossing is the controller of two traffic lights, specified as logic
// diagrams and implemented as a ladder. Its tests compare the two.
//
// It has no inputs: six pulse timers start each other. Road 1 has red for 50 s,
// green for 20 s and amber for 10 s.
package crossing

import (
	"time"

	"github.com/tempozone/tempozone/plc"
)

// Specification returns the logic diagrams, in the elements of ISA 5.2.
func Specification() *plc.Program {
	p := plc.New("Crossing")
	red1, green1, amber1 := p.Output("Red1"), p.Output("Green1"), p.Output("Amber1")
	red2, green2, amber2 := p.Output("Red2"), p.Output("Green2"), p.Output("Amber2")

	p.Assign(red1, plc.PO("Stop1", 50*time.Second, plc.Or(plc.Not(red2), amber1)))
	p.Assign(green2, plc.PO("Go2", 40*time.Second, plc.And(red1, plc.Not(amber2))))
	p.Assign(amber2, plc.PO("Clear2", 10*time.Second, plc.And(red1, plc.Not(green2))))
	p.Assign(red2, plc.PO("Stop2", 30*time.Second, plc.Not(red1)))
	p.Assign(green1, plc.PO("Go1", 20*time.Second, plc.And(red2, plc.Not(amber1))))
	p.Assign(amber1, plc.PO("Clear1", 10*time.Second, plc.And(red2, plc.Not(green1))))
	return p
}

// Implementation returns the ladder, in which each timer drives a relay, and each
// relay a lamp.
func Implementation() *plc.Program {
	p := plc.New("Crossing")
	p1, p2, p3 := p.Memory("P1"), p.Memory("P2"), p.Memory("P3")
	p4, p5, p6 := p.Memory("P4"), p.Memory("P5"), p.Memory("P6")

	p.Rung(plc.Parallel(plc.NC(p4), plc.NO(p6)), plc.TP("T1", 50*time.Second), plc.Coil(p1))
	p.Rung(plc.NO(p1), plc.NC(p3), plc.TP("T2", 40*time.Second), plc.Coil(p2))
	p.Rung(plc.NO(p1), plc.NC(p2), plc.TP("T3", 10*time.Second), plc.Coil(p3))
	p.Rung(plc.NC(p1), plc.TP("T4", 30*time.Second), plc.Coil(p4))
	p.Rung(plc.NO(p4), plc.NC(p6), plc.TP("T5", 20*time.Second), plc.Coil(p5))
	p.Rung(plc.NO(p4), plc.NC(p5), plc.TP("T6", 10*time.Second), plc.Coil(p6))

	p.Rung(plc.NO(p1), plc.Coil(p.Output("Red1")))
	p.Rung(plc.NO(p5), plc.Coil(p.Output("Green1")))
	p.Rung(plc.NO(p6), plc.Coil(p.Output("Amber1")))
	p.Rung(plc.NO(p4), plc.Coil(p.Output("Red2")))
	p.Rung(plc.NO(p2), plc.Coil(p.Output("Green2")))
	p.Rung(plc.NO(p3), plc.Coil(p.Output("Amber2")))
	return p
}
