package network_test

import (
	"fmt"
	"log"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/uppaal"
	"github.com/tempozone/tempozone/zone"
)

const countingLamp = `clock x; int[0,2] uses;
process Lamp() {
	state off, on { x <= 5 };
	init off;
	trans off -> on { assign x = 0, uses++; }, on -> off { guard x >= 3; };
}
system Lamp;`

// A search of one's own, which keeps a set of zones for each discrete state.
func ExampleSystem() {
	n, err := uppaal.Read("lamp.xta", []byte(countingLamp))
	if err != nil {
		log.Fatal(err)
	}
	system, err := n.Compile()
	if err != nil {
		log.Fatal(err)
	}
	waiting, err := system.Initial()
	if err != nil {
		log.Fatal(err)
	}
	passed := map[network.Discrete]*zone.Set[struct{}]{}
	for ; len(waiting) > 0; waiting = waiting[1:] {
		s := waiting[0]
		if passed[s.Discrete] == nil {
			passed[s.Discrete] = new(zone.Set[struct{}])
		}
		if !passed[s.Discrete].Add(s.Zone, struct{}{}) {
			continue
		}
		uses, _ := system.Value(s.Discrete, "uses")
		fmt.Println(system.Locations(s.Discrete), uses, s.Zone)
		for _, t := range system.Successors(s) {
			if t.Err != nil {
				fmt.Println(t.Moves[0].From, "->", t.Moves[0].To, "is an error")
				continue
			}
			waiting = append(waiting, system.Abstract(t.To)...)
		}
	}
	// Output:
	// [off] 0 true
	// [on] 1 x1<=5
	// [off] 1 true
	// [on] 2 x1<=5
	// [off] 2 true
	// off -> on is an error
}

func TestSystemGivesExactZones(t *testing.T) {
	n, err := uppaal.Read("lamp.xta", []byte(countingLamp))
	require.NoError(t, err)
	system, err := n.Compile()
	require.NoError(t, err)
	require.Equal(t, []string{"0", "x"}, system.Clocks())
	initial, err := system.Initial()
	require.NoError(t, err)
	off := system.Successors(system.Successors(initial[0])[0].To)[0].To
	system.Abstract(off)
	require.Equal(t, "x1>=3", off.Zone.String())
	_, ok := system.Value(off.Discrete, "missing")
	require.False(t, ok)
}
