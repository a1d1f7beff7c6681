package fms

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ta"
)

// lookahead is the most orders that one may overtake.
const lookahead = 200

// enactment is a run of the patient network, on the plain semantics, that is under way.
type enactment struct {
	*Model
	net     *ta.Network
	machine *concrete.Machine
	state   concrete.State
	trace   ctl.Trace
	orders  []order
	process map[int]int   // of each piece that has started
	due     map[int]int64 // when each process that works is done
	now     int64
	// idles is set once the supervisor has let time go on while a piece could move.
	idles bool
}

// enact returns the run that carries out each order as soon as it can, with every
// activity at its shortest. An order waits for those before it that need the same
// piece or station, and a start for earlier starts.
func (m *Model) enact(ctx context.Context, orders []order) (*enactment, error) {
	patient, err := m.patient()
	if err != nil {
		return nil, err
	}
	e := &enactment{Model: m, net: ta.Of(patient), orders: orders, process: map[int]int{}, due: map[int]int64{}}
	e.machine = concrete.New(e.net)
	if e.state, err = e.machine.Start(make([]int32, len(e.net.Processes))); err != nil {
		return nil, err
	}
	e.begin()
	for err == nil && len(e.orders)+len(e.due) > 0 {
		err = cmp.Or(e.step(), ctx.Err())
	}
	return e, err
}

// step ends an activity, or else carries out an order, or else waits.
func (e *enactment) step() error {
	transitions, err := e.machine.Transitions(e.state)
	if err != nil {
		return err
	}
	const supervisor = 0
	ends := func(t concrete.Transition) bool {
		from, _ := e.edge(t.Move[0])
		return t.Channel != concrete.NoChannel || from.Committed
	}
	if i := slices.IndexFunc(transitions, ends); i >= 0 {
		return e.take(transitions[i])
	}
	if t, ok := e.nextOrder(transitions); ok {
		return e.take(t)
	}
	if i := slices.IndexFunc(transitions, func(t concrete.Transition) bool { return t.Move[0].Process == supervisor }); i >= 0 {
		e.idles = e.idles || len(transitions) > 1
		return e.take(transitions[i])
	}
	if len(e.due) == 0 {
		return errors.New("it deadlocks")
	}
	delay := slices.Min(slices.Collect(maps.Values(e.due))) - e.now
	if delay <= 0 {
		return errors.New("an activity cannot end")
	}
	e.now += delay
	e.state, err = e.machine.Wait(e.state, big.NewRat(delay, 1))
	return err
}

// nextOrder takes an order off the list, if one of the transitions carries it out.
func (e *enactment) nextOrder(transitions []concrete.Transition) (concrete.Transition, bool) {
	pieces, stations, starts := map[int]bool{}, map[string]bool{}, false
	for i, o := range e.orders[:min(len(e.orders), lookahead)] {
		held := pieces[o.piece] || o.starts && starts || slices.ContainsFunc(o.takes, func(s string) bool { return stations[s] })
		if k := slices.IndexFunc(transitions, func(t concrete.Transition) bool { return !held && e.obeys(t, o) }); k >= 0 {
			copy(e.orders[1:], e.orders[:i])
			e.orders, e.process[o.piece] = e.orders[1:], transitions[k].Move[0].Process
			return transitions[k], true
		}
		pieces[o.piece], starts = true, starts || o.starts
		for _, s := range o.takes {
			stations[s] = true
		}
	}
	return concrete.Transition{}, false
}

func (e *enactment) obeys(t concrete.Transition, o order) bool {
	_, to := e.edge(t.Move[0])
	return to.Name == o.to.location && (o.starts || t.Move[0].Process == e.process[o.piece])
}

func (e *enactment) edge(id concrete.EdgeID) (from, to ta.Location) {
	p := e.net.Processes[id.Process]
	return p.Locations[p.Edges[id.Edge].From], p.Locations[p.Edges[id.Edge].To]
}

func (e *enactment) take(t concrete.Transition) error {
	if t.Err != nil {
		return t.Err
	}
	e.state = t.Target
	last := e.trace.Initial
	if n := len(e.trace.Steps); n > 0 {
		last = e.trace.Steps[n-1].State
	}
	step := ctl.Step{Delay: new(big.Rat).Sub(e.state.Now, last.Time), State: e.snapshot()}
	if t.Channel != concrete.NoChannel {
		step.Channel = e.net.Channels[t.Channel].Name
	}
	for _, id := range t.Move {
		from, to := e.edge(id)
		step.Edges = append(step.Edges, ctl.Edge{Process: e.trace.Processes[id.Process], From: from.Name, To: to.Name, Index: id.Edge})
		if delete(e.due, id.Process); e.stages[to.Name] != nil && !e.stages[to.Name].waits {
			e.due[id.Process] = e.now + int64(e.stages[to.Name].time.shortest)
		}
	}
	e.trace.Steps = append(e.trace.Steps, step)
	return nil
}

// begin starts the trace, which shows every process, variable and clock.
func (e *enactment) begin() {
	e.trace = ctl.Trace{Format: 1, Initial: e.snapshot(), End: ctl.EndOpen}
	for _, p := range e.net.Processes {
		e.trace.Processes = append(e.trace.Processes, p.Name)
	}
	for _, c := range e.net.Cells {
		e.trace.Variables = append(e.trace.Variables, ctl.Variable{Name: c.Name, Bool: c.Bool})
	}
	for _, c := range e.net.Clocks[1:] {
		e.trace.Clocks = append(e.trace.Clocks, c.Name)
	}
}

func (e *enactment) snapshot() ctl.Snapshot {
	shot := ctl.Snapshot{Time: e.state.Now, Variables: e.state.Cells, Clocks: e.state.Clocks[1:]}
	for p, l := range e.state.Locations {
		shot.Locations = append(shot.Locations, e.net.Processes[p].Locations[l].Name)
	}
	return shot
}
