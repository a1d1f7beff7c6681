// Package bottlingplant shows what it takes for the bottling line to open its valve over
// a moving belt: a faulty level sensor, or a bottle change that no scan sees.
package bottlingplant

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/plant"
	"github.com/tempozone/tempozone/plc/st"
)

const ms = time.Millisecond

// line returns the plant, in which the next bottle comes after at least gap.
func line(t *testing.T, gap time.Duration, faultySensor bool) *network.Network {
	parts, level := []plant.Part{plant.Conveyor{
		Name: "Line", Motor: "Belt", Sensor: "InPosition",
		Gap: plant.Span{Min: gap, Max: 2000 * ms}, Pass: plant.Span{Min: 200 * ms, Max: 300 * ms},
	}}, "Full"
	if faultySensor {
		level = "brimming"
		parts = append(parts, plant.Sensor{Name: "Level", Measures: level, Signal: "Full", Fault: plant.SticksOff})
	}
	b, err := plant.Assemble("line", parts...)
	require.NoError(t, err)

	valve, full, now := b.Bool("Valve", false), b.Bool(level, false), b.Channel("now", network.Urgent, network.Broadcast)
	bottle := b.Process("Bottle")
	x := bottle.Clock("x")
	empty, filling, filled := bottle.Location("empty"), bottle.Location("filling").Invariant(network.Le(x, 3000)), bottle.Location("filled")
	bottle.Edge(empty, filling).When(network.Is(valve), network.Text("InPosition")).Send(now).Do(network.Set(x, 0))
	bottle.Edge(filling, empty).When(network.Text("!Valve || !InPosition")).Send(now)
	bottle.Edge(filling, filled).Do(network.Set(full, true))
	bottle.Edge(filled, empty).When(network.Text("!InPosition")).Send(now).Do(network.Set(full, false))
	n, err := b.Build()
	require.NoError(t, err)
	return n
}

func valveStaysShut(t *testing.T, model *network.Network) ctl.Verdict {
	program, err := st.ReadFile("bottling.st", st.Options{})
	require.NoError(t, err)
	loop, err := plant.Join(plant.Config{PLCs: []plant.PLC{{Program: program, Cycle: plc.Every(10 * ms)}}, Plant: model})
	require.NoError(t, err)
	query, err := loop.Parse("A[] NOT (Valve AND Belt)")
	require.NoError(t, err)
	results, err := loop.Check(t.Context(), []plant.Query{query}, plant.Options{})
	require.NoError(t, err)
	t.Log(results[0].Message, results[0].Warnings)
	return results[0].Verdict
}

func TestTheValveOpensOverAMovingBeltOnlyWithAFault(t *testing.T) {
	assert.Equal(t, ctl.Holds, valveStaysShut(t, line(t, time.Second, false)), "a sound line")
	assert.Equal(t, ctl.Fails, valveStaysShut(t, line(t, time.Second, true)), "the level sensor drops out")
	assert.Equal(t, ctl.Fails, valveStaysShut(t, line(t, 5*ms, false)), "the next bottle comes within a scan")
}
