package loop

import (
	"encoding/binary"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
)

// compiled is a whole network with its transition system.
type compiled struct {
	*closed
	sys *ts.System
	x   *ts.Explorer
}

func (j *job) transitions(sleepy bool) compiled {
	c := j.close(sleepy)
	sys, err := ts.Compile(c.net, j.query)
	if err != nil {
		panic(err)
	}
	return compiled{c, sys, sys.Explorer(j.ctx)}
}

// pack returns the state of c that x knows as s. Both networks of a loop have the
// same locations and cells.
func (c compiled) pack(x *ts.Explorer, s ts.State) ts.State {
	words := make([]uint64, c.sys.Words())
	locations, cells := x.Decode(s)
	c.sys.Pack(words, locations, cells)
	return ts.StateOf(words)
}

// sweep shows visit the reachable zones of c, one at a time, until it returns true.
// They have every reachable discrete state and, if bisimilar is set, for each reachable
// point one with the same runs. The error is a *ts.Fault, or names a limit.
func (j *job) sweep(c compiled, bisimilar bool, visit func(ts.State, *dbm.DBM) bool) error {
	var mutex sync.Mutex
	done, began := false, time.Now()
	o := reach.Options{Workers: j.Workers, MaxStates: j.MaxStates, Bisimilar: bisimilar}
	if j.Progress != nil {
		o.Progress = func(s reach.Stats) { j.report(j.query.Text, s, time.Since(began)) }
	}
	r := reach.Search(j.ctx, c.sys, []reach.Goal{{
		Where: c.sys.Predicate(ta.Int(1), nil),
		Accept: func(_ *ts.Explorer, s ts.State, z *dbm.DBM) (bool, error) {
			mutex.Lock()
			defer mutex.Unlock()
			done = done || visit(s, z)
			return done, nil
		},
	}}, o)
	switch j.count(r.Stats); r.Goals[0].Status {
	case reach.Faulty:
		return r.Goals[0].Fault
	case reach.Unknown:
		return errors.New(r.Why)
	default:
		return nil
	}
}

// skeleton is a graph of discrete states of the exact network, along whose arcs each
// run goes. It has more paths than those, since it forgets the clocks between arcs.
// Its size does not depend on the number of scans.
type skeleton struct {
	compiled
	// states begins with so many initial ones.
	states  []ts.State
	initial int
	arcs    []arc // in the order of their sources
	// over is the network that has shown which states can be reached.
	over compiled
	// index finds a state by its form in that network.
	index map[ts.State]int32
}

// arc is a transition between two states of a skeleton.
type arc struct {
	from, to int32
	*action
}

// action is what a transition has to do with clocks. Its zone has one clock more than
// the network, the stopwatch, which is free.
type action struct {
	enabled *dbm.DBM
	resets  []ts.Reset
	// scanner is the PLC, if any, that begins a scan after its first.
	scanner *process
}

func (k *skeleton) stopwatch() int { return len(k.net.Clocks) }

// legal returns all the values that the clocks may have in a state.
func (k *skeleton) legal(state int32) *dbm.DBM {
	z := dbm.Universe(k.stopwatch())
	z.Constrain(k.x.Invariant(k.states[state])...)
	return z
}

// skeleton returns the skeleton of the states that the sleepy network reaches, or the
// exact one. The error is as for sweep.
func (j *job) skeleton(sleepy bool) (*skeleton, error) {
	const unseen = -1
	exact := j.transitions(false)
	k := &skeleton{compiled: exact, over: exact, index: map[ts.State]int32{}}
	if sleepy {
		k.over = j.transitions(true)
	}
	err := j.sweep(k.over, false, func(s ts.State, _ *dbm.DBM) bool {
		k.index[s] = unseen
		return false
	})
	if err != nil {
		return nil, err
	}
	find := func(s ts.State) (int32, bool) {
		key := k.over.pack(k.x, s)
		i, reached := k.index[key]
		if i == unseen {
			i, k.states = int32(len(k.states)), append(k.states, s)
			k.index[key] = i
		}
		return i, reached
	}
	starts, err := k.x.Initial()
	for _, s := range starts {
		find(s)
	}
	k.initial = len(k.states)
	actions := map[string]*action{}
	for from := int32(0); err == nil && int(from) < len(k.states); from++ {
		err = k.x.Steps(k.states[from], k.legal(from), func(step *ts.Step) bool {
			if step.Fault != nil {
				return true // the sweep has shown that no run takes it
			}
			if to, reached := find(step.Target); reached {
				k.arcs = append(k.arcs, arc{from, to, k.action(step, actions)})
			}
			return true
		})
		if err == nil {
			err = j.ctx.Err()
		}
	}
	if j.ctx.Err() != nil {
		err = errors.New(budget.Why(j.ctx))
	}
	for s, i := range k.index {
		if i == unseen {
			delete(k.index, s)
		}
	}
	return k, err
}

// action returns that of a step, and shares it with the equal ones in known.
func (k *skeleton) action(step *ts.Step, known map[string]*action) *action {
	a, key := action{enabled: step.Enabled()}, []byte{}
	add := func(values ...int64) {
		for _, v := range values {
			key = binary.AppendVarint(key, v)
		}
	}
	for i := range k.stopwatch() {
		for j := range k.stopwatch() {
			add(int64(a.enabled.At(i, j)))
		}
	}
	for _, r := range step.Resets {
		add(int64(r.Clock), int64(r.From), r.Offset)
	}
	if m := step.Moves[0]; m.Process >= len(k.plant.Processes) {
		if p := k.processes[m.Process-len(k.plant.Processes)]; p.automaton.Edges[m.Edge].From == idle {
			a.scanner = p
			add(int64(m.Process))
		}
	}
	if known[string(key)] == nil {
		a.resets = slices.Clone(step.Resets)
		known[string(key)] = &a
	}
	return known[string(key)]
}

// leaving returns the arcs from a state, among arcs in the order of their sources.
func leaving(arcs []arc, state int32) []arc {
	first := func(s int32) int {
		i, _ := slices.BinarySearchFunc(arcs, s, func(a arc, s int32) int { return int(a.from - s) })
		return i
	}
	return arcs[first(state):first(state+1)]
}
