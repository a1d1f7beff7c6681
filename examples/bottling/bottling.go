// Package bottling is the controller of a bottling line, specified as logic
// diagrams and implemented as a ladder. Its tests compare the two.
//
// A belt brings a bottle into position. Once it has settled a valve fills it, and
// once the nozzle has drained the belt moves on.
package bottling

import (
	"time"

	"github.com/tempozone/tempozone/plc"
)

// The delays of the line.
const (
	Settle = 500 * time.Millisecond
	Drain  = 700 * time.Millisecond
)

// Specification returns the logic diagrams, in the elements of ISA 5.2.
func Specification() *plc.Program {
	p := plc.New("Bottling")
	start, stop, inPosition, full := p.Input("Start"), p.Input("Stop"), p.Input("InPosition"), p.Input("Full")
	feed, belt, valve := p.Output("Feed"), p.Output("Belt"), p.Output("Valve")
	filled := p.Memory("Filled")

	p.Assign(feed, plc.RS("Running", start, stop))
	p.Assign(belt, plc.And(plc.Or(filled, plc.Not(inPosition)), feed))
	present := plc.And(inPosition, feed)
	p.Assign(valve, plc.And(plc.DI("Settle", Settle, present), plc.Not(full)))
	drained := plc.DI("Drain", Drain, plc.And(full, feed, plc.Not(filled)))
	p.Assign(filled, plc.RS("Done", drained, plc.Not(present)))
	return p
}

// Implementation returns the ladder, which lets a bottle settle for the given time.
func Implementation(settle time.Duration) *plc.Program {
	p := plc.New("Bottling")
	start, stop, inPosition, full := p.Input("Start"), p.Input("Stop"), p.Input("InPosition"), p.Input("Full")
	feed, belt, valve := p.Output("Feed"), p.Output("Belt"), p.Output("Valve")
	settled, drained, filled := p.Memory("Settled"), p.Memory("Drained"), p.Memory("Filled")

	p.Rung(plc.Parallel(plc.NO(start), plc.NO(feed)), plc.NC(stop), plc.Coil(feed))
	p.Rung(plc.Parallel(plc.NO(filled), plc.NC(inPosition)), plc.NO(feed), plc.Coil(belt))
	p.Rung(plc.NO(inPosition), plc.NO(feed), plc.TON("Settle", settle), plc.Coil(settled))
	p.Rung(plc.NO(settled), plc.NC(full), plc.NO(feed), plc.Coil(valve))
	p.Rung(plc.NO(full), plc.NO(feed), plc.NC(filled), plc.TON("Drain", Drain), plc.Coil(drained))
	p.Rung(plc.Parallel(plc.NO(drained), plc.NO(filled)), plc.NO(inPosition), plc.NO(feed), plc.Coil(filled))
	return p
}
