package tck_test

import (
	"bytes"
	"log"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
)

func ExampleWrite() {
	n, err := uppaal.Read("bell.xta", []byte(`chan ring; int[0,3] rings;
		void count() { if (rings < 3) rings++; }
		process Timer() { clock x; state on { x <= 5 }; init on; trans on -> on { guard x == 5; sync ring!; assign x = 0; }; }
		process Bell() { state idle; init idle; trans idle -> idle { sync ring?; assign count(); }; }
		system Bell, Timer;`))
	if err != nil {
		log.Fatal(err)
	}
	if err := tck.Write(os.Stdout, n); err != nil {
		log.Fatal(err)
	}
	// Output:
	// system:bell
	//
	// event:tau
	// event:ring_receive
	// event:ring_send
	//
	// int:1:0:3:0:rings
	// clock:1:Timer_x
	//
	// process:Bell
	// location:Bell:idle{initial: : labels: Bell.idle}
	// edge:Bell:idle:idle:ring_receive{do: if rings < 3 then rings = (rings + 1) end}
	//
	// process:Timer
	// location:Timer:on{initial: : invariant: Timer_x <= 5 : labels: Timer.on}
	// edge:Timer:on:on:ring_send{provided: Timer_x == 5 : do: Timer_x = 0}
	//
	// sync:Timer@ring_send:Bell@ring_receive
}

func TestWriteRefusesWhatIsNotExact(t *testing.T) {
	const sender = "process P() { state s; init s; trans s -> s { sync c!; }; }"
	for want, model := range map[string]string{
		"no urgent channels":         "urgent chan c;" + sender + "system P;",
		"no priorities of channels":  "chan c; chan priority c < default;" + sender + "system P;",
		"no priorities of processes": "chan c;" + sender + "Q = P(); system P < Q;",
		"only under a condition":     "bool b; clock x; process P() { state s { b imply x < 1 }; init s; } system P;",
		"in the committed location":  "broadcast chan c; bool b;" + sender + "process Q() { state s; commit s; init s; trans s -> s { guard b; sync c?; }; } system P, Q;",
		"grows too large":            "int n; bool f() { int i = n; while (i % 7) i = i * i % 11; return 1; } process P() { state s { f() }; init s; } system P;",
		"stopwatches":                "clock x; process P() { state s { x < 1 && x' == 0 }; init s; } system P;",
	} {
		n, err := uppaal.Read("m.xta", []byte(model))
		require.NoError(t, err)
		var text bytes.Buffer
		assert.ErrorContains(t, tck.Write(&text, n), want)
		assert.Empty(t, text.String())
	}
}
