package fms

import (
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network"
)

// relaxed is a network with every schedule of a cell: there is no supervisor, and a
// piece may stay anywhere for as long as it likes once the shortest time is over.
//
// That is exact for the shortest production time alone. Ending each activity on time
// only makes room sooner, so the moves of any of its runs can be made in the same
// order and no later, which enact does. Having no upper bounds lets an early zone
// subsume all later ones.
type relaxed struct {
	network *network.Network
	goal    string
	stages  map[string]*stage // by location
	starts  [][]move          // by product
}

// order tells a piece to make a move.
type order struct {
	piece int // counts all pieces, as they start
	move
	starts bool
}

// relax builds the relaxed network. Its procedures each make one product, so that the
// search can tell how much time each still needs.
func (m *Model) relax() (*relaxed, error) {
	g := newGenerator(m.cell, m.stations)
	g.declareCounters(m.cell)
	inProcess := g.Int("in_process", 0, m.slots, 0)
	var made []string
	for i, p := range m.cell.Products {
		made = append(made, fmt.Sprintf("%s == %d", g.madeNames[i], p.Quantity))
		var earlier []network.Expr
		for slot := range min(p.Quantity, m.slots) {
			inUse := g.Bool(fmt.Sprintf("in_use_%d_%d", i, slot), false)
			g.relaxedProcedure(fmt.Sprintf("Piece(%d,%d)", i, slot), i,
				network.And(network.And(earlier...), network.Lt(g.started[i], p.Quantity), network.Lt(inProcess, m.slots)),
				[]network.Expr{count(g.started[i], 1), count(inProcess, 1), network.Set(inUse, true)},
				[]network.Expr{count(g.made[i], 1), count(inProcess, -1), network.Set(inUse, false)})
			earlier = append(earlier, network.Is(inUse))
		}
	}
	n, err := g.Build()
	return &relaxed{n, "inf{" + strings.Join(made, " && ") + "}: total", g.byLocation(), g.starts}, err
}

// relaxedProcedure adds a process that works and waits at a station in one location.
func (g *generator) relaxedProcedure(name string, product int, mayStart network.Expr, start, end []network.Expr) {
	p := g.Process(name)
	x, at := p.Clock("x"), map[*stage]*network.Location{nil: p.Location("idle")}
	var own []*stage
	for _, s := range g.stages {
		if s.product == product && !s.waits {
			own, at[s] = append(own, s), p.Location(s.location)
		}
	}
	for _, m := range g.starts[product] {
		g.makeMove(p.Edge(at[nil], at[m.to]), m, x).When(mayStart).Do(start...)
	}
	for _, s := range own {
		worked := network.Ge(x, s.time.shortest)
		switch {
		case s.next == nil:
			p.Edge(at[s], at[nil]).When(worked).Do(g.occupy(s.frees, -1)...).Do(end...)
		case s.next.waits:
			for _, m := range s.next.moves {
				g.makeMove(p.Edge(at[s], at[m.to]), m, x).When(worked)
			}
		default:
			p.Edge(at[s], at[s.next]).When(worked).Do(g.occupy(s.frees, -1)...).Do(network.Set(x, 0))
		}
	}
}

// orders returns the moves of a trace of r.
func (r *relaxed) orders(trace *ctl.Trace) (all []order) {
	piece, started := map[string]int{}, 0
	for _, step := range trace.Steps {
		for _, e := range step.Edges {
			from, to := r.stages[e.From], r.stages[e.To]
			var moves []move
			if from == nil {
				moves, piece[e.Process], started = r.starts[to.product], started, started+1
			} else if from.next != nil {
				moves = from.next.moves
			}
			for _, m := range moves {
				if m.to.location == e.To {
					all = append(all, order{piece[e.Process], m, from == nil})
				}
			}
		}
	}
	return all
}
