package plc

import (
	"time"

	"github.com/tempozone/tempozone/internal/plcnet"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
)

// Translate returns a program as a network of timed automata, and the time in
// which its clocks grow by one. The queries become the network's own, in the same
// order. Of the options, only Cycle and Assume count.
//
// The network has one process, PLC, which is in its location Idle between scans.
// It has a state for each combination of inputs, so only small programs can be
// checked this way. What it cannot express exactly, such as a REAL or arithmetic
// on durations, is an error.
func Translate(p *Program, queries []Query, options Options) (n *network.Network, unit time.Duration, err error) {
	t, err := newTask(p, queries, options)
	if err != nil {
		return nil, 0, err
	}
	translation, err := plcnet.Translate(t.program, plcnet.Options{Cycle: t.Cycle, Assume: t.Assume, Queries: t.queries})
	if err != nil {
		return nil, 0, err
	}
	return ta.Wrap[network.Network](translation.Network), translation.Unit, nil
}
