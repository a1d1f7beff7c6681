package fms

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/tempozone/tempozone/network"
)

// Model is a cell as a network of timed automata.
type Model struct {
	cell     Cell
	stations map[string]Station
	network  *network.Network
	// patient gives the same network, but for a supervisor that may leave stations idle.
	patient func() (*network.Network, error)
	stages  map[string]*stage // by location
	ordered int               // pieces in all
	slots   int               // procedures
}

// Network returns the network of the cell under its supervisor, which starts at once
// whatever can start. Queries can use these names:
//
//	total          a clock: the time since the start
//	produced       the pieces that have left the cell
//	made_P         those of them that are of the product P
//	busy_S         the pieces at the station S, or on their way into it
//	Piece(i)       a procedure for each piece in process, from 0, with the
//	               locations idle and done, and the clock stay
//
// Characters of P and S that an identifier cannot hold become underscores.
func (m *Model) Network() *network.Network { return m.network }

// generator builds the network of a cell.
//
// Stations are counters. The supervisor is in an urgent location from the end of
// any activity until no piece can move, which is what makes pieces move at once.
// Unlike urgent channels, that can be exported to every format.
type generator struct {
	*network.Builder
	planner
	starts [][]move // by product

	produced      network.Var
	started, made []network.Var
	madeNames     []string
	busy          map[string]network.Var
	waiting       map[*stage]network.Var
	inUse         []network.Var // by slot
	ended         network.Channel
}

func newGenerator(c Cell, stations map[string]Station) *generator {
	g := &generator{Builder: network.New(cmp.Or(c.Name, "Cell")), planner: planner{stations: stations, names: map[string]bool{}}}
	for i, p := range c.Products {
		g.starts = append(g.starts, g.plan(i, p))
	}
	return g
}

func (g *generator) byLocation() map[string]*stage {
	stages := map[string]*stage{}
	for _, s := range g.stages {
		stages[s.location] = s
	}
	return stages
}

// Build returns the model of the cell, or an error that names its first mistake.
func (c Cell) Build() (*Model, error) {
	stations, err := c.validate()
	if err != nil {
		return nil, err
	}
	m := &Model{cell: c.clone(), stations: stations}
	for _, p := range c.Products {
		m.ordered += p.Quantity
	}
	m.slots = min(c.InProcess, m.ordered)
	g := m.generate(false)
	if m.network, err = g.Build(); err != nil {
		return nil, err
	}
	m.stages, m.patient = g.byLocation(), sync.OnceValues(func() (*network.Network, error) { return m.generate(true).Build() })
	return m, nil
}

// generate puts the network together. A patient supervisor may leave stations idle.
func (m *Model) generate(patient bool) *generator {
	g := newGenerator(m.cell, m.stations)
	g.declare(m)
	g.supervisor(m.cell, patient)
	for slot := range m.slots {
		g.procedure(m.cell, slot)
	}
	for _, q := range []Question{ShortestProduction, LongestProduction, DeadlockFreedom} {
		g.Query(m.queries(q)[0])
	}
	return g
}

// declareCounters declares the time, and what counts the pieces of each station and product.
func (g *generator) declareCounters(c Cell) {
	g.Clock("total")
	g.busy = map[string]network.Var{}
	for _, s := range c.Stations {
		g.busy[s.name] = g.Int(g.name("busy", s.name), 0, s.capacity, 0)
	}
	for i, p := range c.Products {
		g.started = append(g.started, g.Int(g.name("started", p.Name), 0, p.Quantity, 0))
		g.madeNames = append(g.madeNames, g.name("made", p.Name))
		g.made = append(g.made, g.Int(g.madeNames[i], 0, p.Quantity, 0))
	}
}

func (g *generator) declare(m *Model) {
	g.produced, g.ended = g.Int("produced", 0, m.ordered, 0), g.Channel("ended")
	g.declareCounters(m.cell)
	g.waiting = map[*stage]network.Var{}
	for _, s := range g.stages {
		if s.waits {
			g.waiting[s] = g.Int(g.name("at", s.location), 0, m.slots, 0)
		}
	}
	for slot := range m.slots {
		g.inUse = append(g.inUse, g.Bool(g.name("in_use", fmt.Sprint(slot)), false))
	}
}

// possible is the condition that there is room for a move.
func (g *generator) possible(m move) network.Expr {
	var room []network.Expr
	for _, name := range m.takes {
		room = append(room, network.Lt(g.busy[name], g.stations[name].capacity))
	}
	return network.And(room...)
}

func (g *generator) supervisor(c Cell, patient bool) {
	var blocked, full []network.Expr
	for _, inUse := range g.inUse {
		full = append(full, network.Is(inUse))
	}
	for i, p := range c.Products {
		for _, m := range g.starts[i] {
			blocked = append(blocked, network.Not(network.And(network.Lt(g.started[i], p.Quantity), network.Not(network.And(full...)), g.possible(m))))
		}
	}
	for _, s := range g.stages {
		for _, m := range s.moves {
			blocked = append(blocked, network.Not(network.And(network.Is(g.waiting[s]), g.possible(m))))
		}
	}
	if patient {
		blocked = nil
	}
	p := g.Process("Supervisor")
	dispatching, waiting := p.Location("dispatching").Urgent(), p.Location("waiting")
	p.Edge(dispatching, waiting).When(blocked...)
	p.Edge(waiting, dispatching).Receive(g.ended)
	p.Edge(dispatching, dispatching).Receive(g.ended)
}

func count(v network.Var, by int) network.Expr { return network.Set(v, network.Add(v, by)) }

func (g *generator) occupy(stations []string, by int) (updates []network.Expr) {
	for _, name := range stations {
		updates = append(updates, count(g.busy[name], by))
	}
	return updates
}

// makeMove has an edge make a move, and start the clock of its piece.
func (g *generator) makeMove(e *network.Edge, m move, x network.Clock) *network.Edge {
	return e.When(g.possible(m)).Do(g.occupy(m.takes, 1)...).Do(g.occupy(m.frees, -1)...).Do(network.Set(x, 0))
}

// procedure adds the process that takes one piece after another along its route.
func (g *generator) procedure(c Cell, slot int) {
	p := g.Process(fmt.Sprintf("Piece(%d)", slot))
	x, stay := p.Clock("x"), p.Clock("stay")
	idle, done := p.Location("idle"), p.Location("done").Committed()
	at := map[*stage]*network.Location{nil: done}
	for _, s := range g.stages {
		if at[s] = p.Location(s.location); !s.waits {
			at[s].Invariant(network.Le(x, s.time.longest))
		}
	}
	for i, product := range c.Products {
		for _, m := range g.starts[i] {
			e := g.makeMove(p.Edge(idle, at[m.to]), m, x).When(network.Lt(g.started[i], product.Quantity))
			e.Do(count(g.started[i], 1), network.Set(g.inUse[slot], true), network.Set(stay, 0))
			// Procedures are alike, so a piece takes the first that is free.
			for _, earlier := range g.inUse[:slot] {
				e.When(network.Is(earlier))
			}
		}
	}
	for _, s := range g.stages {
		for _, m := range s.moves {
			g.makeMove(p.Edge(at[s], at[m.to]), m, x).Do(count(g.waiting[s], -1))
		}
		if s.waits {
			continue
		}
		e := p.Edge(at[s], at[s.next]).When(network.Ge(x, s.time.shortest)).Send(g.ended).Do(g.occupy(s.frees, -1)...)
		switch {
		case s.next == nil:
			e.Do(count(g.produced, 1), count(g.made[s.product], 1))
		case s.next.waits:
			e.Do(count(g.waiting[s.next], 1))
		default:
			e.Do(network.Set(x, 0))
		}
	}
	p.Edge(done, idle).Do(network.Set(g.inUse[slot], false))
}
