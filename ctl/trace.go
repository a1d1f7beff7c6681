package ctl

import (
	"math/big"

	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/verify"
)

// traceFormat is the version of the JSON form of a Trace. Fields may be added to
// it, but are never renamed or given another meaning.
const traceFormat = 1

// Trace is a run of a network. It needs no network to be read, and can be saved
// with encoding/json, where a time is a string such as "7" or "15/2".
type Trace struct {
	Format int `json:"format"`
	// Processes, Variables and Clocks name the columns of each Snapshot.
	Processes []string   `json:"processes"`
	Variables []Variable `json:"variables"`
	Clocks    []string   `json:"clocks"`
	Initial   Snapshot   `json:"initial"`
	Steps     []Step     `json:"steps"`
	// Premise, in the counterexample of "p --> q", counts the steps after which
	// p holds and q does not follow.
	Premise *int   `json:"premise,omitempty"`
	End     Ending `json:"end"`
	// Loop, if End is EndLoop, counts the steps before those that repeat.
	Loop int `json:"loop,omitempty"`
	// Failing, if End is EndError, is the transition whose update is illegal. It
	// is empty if a guard or the initial state is.
	Failing []Edge `json:"failing,omitempty"`
}

// Variable is an integer or a boolean of a network.
type Variable struct {
	Name string `json:"name"`
	Bool bool   `json:"bool,omitempty"`
}

// Snapshot is a state in a Trace.
type Snapshot struct {
	Time      *big.Rat   `json:"time"` // since the start
	Locations []string   `json:"locations"`
	Variables []int32    `json:"variables"`
	Clocks    []*big.Rat `json:"clocks"`
}

// Step is a delay and then a transition. One with no Edges is only a delay.
type Step struct {
	Delay *big.Rat `json:"delay"`
	// Channel is the channel on which the edges meet, if they use one.
	Channel string `json:"channel,omitempty"`
	// Edges are in the order of their updates, so a sender is first.
	Edges []Edge   `json:"edges"`
	State Snapshot `json:"state"` // after the step
}

// Edge is one process's part in a transition.
type Edge struct {
	Process string `json:"process"`
	From    string `json:"from"`
	To      string `json:"to"`
	// Index counts, from 0, among the edges of the process. An edge with a select
	// counts once for each choice.
	Index  int    `json:"index"`
	Select string `json:"select,omitempty"` // such as "i = 2"
	Event  string `json:"event,omitempty"`  // in a TChecker model
}

// Ending says how a Trace goes on after its last step.
type Ending string

// The endings.
const (
	EndOpen     Ending = "open"     // the last state is what was to be shown
	EndDeadlock Ending = "deadlock" // no transition is possible, now or later
	EndWaits    Ending = "waits"    // time passes for ever, with no transition
	EndTimeLock Ending = "timelock" // a deadlock in which time cannot pass for ever
	EndLoop     Ending = "loop"     // the edges from Loop on repeat for ever, perhaps with other delays
	EndError    Ending = "error"    // the model does something illegal
)

var endings = []Ending{
	concrete.Open: EndOpen, concrete.Deadlock: EndDeadlock, concrete.Waits: EndWaits,
	concrete.TimeLock: EndTimeLock, concrete.Loops: EndLoop, concrete.Fault: EndError,
}

// recorder writes the states and moves of a network as a Trace has them.
type recorder struct {
	net           *ta.Network
	cells, clocks []int // those that a trace shows
}

func newRecorder(net *ta.Network) *recorder {
	r := &recorder{net: net}
	for i, c := range net.Cells {
		if c.Storage == ta.Stored || c.Storage == ta.Meta {
			r.cells = append(r.cells, i)
		}
	}
	for i, c := range net.Clocks {
		if i > 0 && !c.Inexact {
			r.clocks = append(r.clocks, i)
		}
	}
	return r
}

func newTrace(net *ta.Network, w *verify.Witness) *Trace {
	r := newRecorder(net)
	t := &Trace{
		Format:    traceFormat,
		Processes: each(net.Processes, func(p *ta.Process) string { return p.Name }),
		Variables: each(r.cells, func(i int) Variable { return Variable{net.Cells[i].Name, net.Cells[i].Bool} }),
		Clocks:    each(r.clocks, func(i int) string { return net.Clocks[i].Name }),
		Initial:   r.snapshot(w.States[0]),
		Steps:     make([]Step, len(w.Steps)),
		End:       endings[w.End],
		Loop:      w.Loop,
	}
	for i, step := range w.Steps {
		t.Steps[i] = Step{Delay: copyOf(step.Delay), Edges: each(step.Move, r.edge), State: r.snapshot(w.States[i+1])}
		if c := w.Channels[i]; c != concrete.NoChannel {
			t.Steps[i].Channel = net.Channels[c].Name
		}
	}
	if w.Premise >= 0 {
		t.Premise = new(w.Premise)
	}
	if len(w.Faulty) > 0 {
		t.Failing = each(w.Faulty, r.edge)
	}
	return t
}

func (r *recorder) snapshot(s concrete.State) Snapshot {
	locations := make([]string, len(s.Locations))
	for p, l := range s.Locations {
		locations[p] = r.net.Processes[p].Locations[l].Name
	}
	return Snapshot{
		Time:      copyOf(s.Now),
		Locations: locations,
		Variables: each(r.cells, func(i int) int32 { return s.Cells[i] }),
		Clocks:    each(r.clocks, func(i int) *big.Rat { return copyOf(s.Clocks[i]) }),
	}
}

func (r *recorder) edge(id concrete.EdgeID) Edge {
	p := r.net.Processes[id.Process]
	e := &p.Edges[id.Edge]
	return Edge{
		Process: p.Name, From: p.Locations[e.From].Name, To: p.Locations[e.To].Name,
		Index: id.Edge, Select: e.Select, Event: r.net.Events[e.Event],
	}
}

// each maps a slice. The result is never nil, so that JSON has [] and not null.
func each[T, U any](in []T, f func(T) U) []U {
	out := make([]U, len(in))
	for i, v := range in {
		out[i] = f(v)
	}
	return out
}

func copyOf(v *big.Rat) *big.Rat { return new(big.Rat).Set(v) }
