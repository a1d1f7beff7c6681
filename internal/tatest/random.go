// Package tatest makes small random networks and queries, and decides them in
// the slowest and most obvious way, for tests to hold the real engines to.
package tatest

import (
	"fmt"
	"math/rand/v2"

	"github.com/tempozone/tempozone/internal/ta"
)

// Feature is a set of things that a random network may use.
type Feature uint

// The features. Binary channels, invariants and variables are always there.
const (
	Broadcast Feature = 1 << iota
	UrgentChannels
	UrgentLocations // and committed ones
	Priorities
	Diagonals
	VariableBounds
	StrictBounds
	SyncVectors // and several initial locations
	Functions
	ClockSets   // clocks are set to values other than zero
	ClockCopies // never together with Diagonals
	Faults      // an update may leave a range

	AllFeatures = Faults<<1 - 1
)

// Generator makes one network, and any number of queries on it.
type Generator struct {
	Net *ta.Network
	// Features are those that this network was allowed.
	Features Feature
	rng      *rand.Rand
	step     *ta.Func
}

// The variables are the elements of one array, each in 0..top, and are followed
// by the locals of a function. Clocks meet no constant above maxConstant.
const (
	variables   = 2
	top         = 2
	maxConstant = 3
	pointer     = variables
	rounds      = variables + 1
	events      = 2
)

// New makes a network that uses a random part of the allowed features.
func New(seed uint64, allowed Feature) *Generator {
	g := &Generator{Net: ta.New(fmt.Sprint("random", seed)), rng: rand.New(rand.NewPCG(seed, 1))}
	for f := Feature(1); f < AllFeatures; f <<= 1 {
		if g.oneIn(3) {
			g.Features |= f & allowed
		}
	}
	if g.has(Diagonals) {
		g.Features &^= ClockCopies
	}
	g.declare()
	for range 1 + min(g.rng.IntN(4), 1) + g.rng.IntN(2) {
		g.Net.Processes = append(g.Net.Processes, g.process())
	}
	if g.has(SyncVectors) {
		g.vectors()
	}
	return g
}

func (g *Generator) has(f Feature) bool           { return g.Features&f != 0 }
func (g *Generator) oneIn(n int) bool             { return g.rng.IntN(n) == 0 }
func (g *Generator) uses(f Feature, odd int) bool { return g.has(f) && g.oneIn(odd) }
func (g *Generator) upTo(n int) *ta.Expr          { return ta.Int(int32(g.rng.IntN(n + 1))) }
func (g *Generator) clock() int                   { return 1 + g.rng.IntN(len(g.Net.Clocks)-1) }
func (g *Generator) pick(ops ...ta.Op) ta.Op      { return ops[g.rng.IntN(len(ops))] }

func (g *Generator) priority() int {
	if g.has(Priorities) {
		return g.rng.IntN(2)
	}
	return 0
}

func (g *Generator) declare() {
	n := g.Net
	for i := range variables {
		n.Cells = append(n.Cells, ta.Cell{Name: fmt.Sprintf("v[%d]", i), Max: top, Owner: ta.Global})
	}
	n.Cells = append(n.Cells,
		ta.Cell{Name: "step.v", Max: variables, Storage: ta.Local, Owner: ta.Global},
		ta.Cell{Name: "step.rounds", Max: top, Storage: ta.Local, Owner: ta.Global})
	for i := range 1 + min(g.rng.IntN(4), 1) + g.rng.IntN(4)/3 {
		n.Clocks = append(n.Clocks, ta.Clock{Name: string(rune('x' + i)), Owner: ta.Global})
	}
	// Channels come in arrays of two.
	for _, name := range []string{"a", "b"} {
		c := ta.Channel{Broadcast: g.uses(Broadcast, 1+len(n.Channels)/2), Urgent: g.uses(UrgentChannels, 2), Priority: g.priority()}
		for i := range 2 {
			c.Name = fmt.Sprintf("%s[%d]", name, i)
			n.Channels = append(n.Channels, c)
		}
	}
	n.DefaultPriority = g.priority()
	// int step(int &v, int rounds) { while (rounds > 0) { v = (v + 1) % 3; rounds--; } return v; }
	v := &ta.Place{Indirect: true, Via: pointer}
	load := &ta.Expr{Op: ta.Load, Place: v}
	g.step = &ta.Func{Name: "step", Params: []int{pointer, rounds}, Max: top, Body: []*ta.Stmt{
		{Kind: ta.While, Expr: ta.Apply(ta.Gt, ta.Read(rounds), ta.Int(0)), Body: []*ta.Stmt{
			{Kind: ta.Do, Expr: &ta.Expr{Op: ta.Assign, Place: v, Args: []*ta.Expr{successor(load)}}},
			{Kind: ta.Do, Expr: &ta.Expr{Op: ta.PostAdd, Place: &ta.Place{Base: rounds}, Value: -1}},
		}},
		{Kind: ta.Return, Expr: load},
	}}
}

func successor(e *ta.Expr) *ta.Expr {
	return ta.Apply(ta.Mod, ta.Apply(ta.Add, e, ta.Int(1)), ta.Int(top+1))
}

func (g *Generator) process() *ta.Process {
	name := string(rune('P' + len(g.Net.Processes)))
	p := &ta.Process{Name: name, Template: name, Initial: []int{0}, Priority: g.priority()}
	size := 2 + g.rng.IntN(3)
	for i := range size {
		l := ta.Location{Name: fmt.Sprint("l", i), Invariant: g.invariant()}
		if g.uses(UrgentLocations, 4) {
			l.Urgent = g.oneIn(2)
			l.Committed = !l.Urgent
		}
		p.Locations = append(p.Locations, l)
		if i < size-1 || !g.oneIn(4) {
			p.Edges = append(p.Edges, g.edge(i, (i+1)%size))
		}
	}
	for range g.rng.IntN(size) {
		p.Edges = append(p.Edges, g.edge(g.rng.IntN(size), g.rng.IntN(size)))
	}
	if g.uses(SyncVectors, 4) {
		p.Initial = append(p.Initial, 1)
	}
	return p
}

// invariant returns one that holds when all clocks and variables are zero.
func (g *Generator) invariant() *ta.Expr {
	switch {
	case g.oneIn(2):
		return nil
	case g.oneIn(10):
		return ta.Apply(ta.Le, g.variable(), g.upTo(1))
	case g.uses(Diagonals, 6):
		return g.difference(ta.Le, g.upTo(maxConstant))
	case g.uses(StrictBounds, 3):
		return ta.Compare(g.clock(), ta.Lt, ta.Int(1+g.rng.Int32N(maxConstant)))
	default:
		return ta.Compare(g.clock(), ta.Le, g.bound())
	}
}

func (g *Generator) edge(from, to int) ta.Edge {
	e := ta.Edge{From: from, To: to}
	urgent := false
	switch {
	case g.uses(SyncVectors, 2):
		e.Event = 1 + g.rng.IntN(events)
	case g.rng.IntN(5) < 2:
		e.Channel, e.Send = &ta.Place{Base: 2 * (g.rng.IntN(3) / 2), Name: "channel"}, g.oneIn(2)
		if g.oneIn(6) {
			e.Channel.Index = g.index()
		}
		urgent = g.Net.Channels[e.Channel.Base].Urgent
	}
	var guards []*ta.Expr
	if g.oneIn(5) {
		guards = append(guards, g.dataAtom())
	}
	for i := 0; i < 2 && !urgent && g.oneIn(2+i); i++ {
		atom := g.clockAtom()
		if g.oneIn(8) {
			atom = ta.Apply(ta.Or, g.dataAtom(), atom)
		}
		guards = append(guards, atom)
	}
	if len(guards) > 0 {
		e.Guard = ta.Apply(ta.And, guards...)
	}
	for range g.rng.IntN(3) {
		e.Update = append(e.Update, g.update())
	}
	return e
}

func (g *Generator) vectors() {
	for i := range events {
		g.Net.Events = append(g.Net.Events, fmt.Sprint("e", i))
		var sync ta.Sync
		for p, process := range g.Net.Processes {
			if g.oneIn(4) {
				continue
			}
			member := ta.Member{Process: p, Event: 1 + g.rng.IntN(events), Weak: len(sync.Members) > 0 && g.oneIn(2)}
			for j, e := range process.Edges {
				if member.Weak && e.Event == member.Event {
					process.Edges[j].Guard = nil // as TChecker demands
				}
			}
			sync.Members = append(sync.Members, member)
		}
		if len(sync.Members) > 1 {
			g.Net.Syncs = append(g.Net.Syncs, sync)
		}
	}
}

func (g *Generator) update() *ta.Expr {
	if g.rng.IntN(5) < 3 {
		switch {
		case g.uses(ClockCopies, 3):
			return &ta.Expr{Op: ta.SetClock, Place: &ta.Place{Base: g.clock()}, Other: &ta.Place{Base: g.clock()}, Args: []*ta.Expr{g.upTo(1)}}
		case g.uses(ClockSets, 2):
			return ta.Reset(g.clock(), g.bound())
		default:
			return ta.Reset(g.clock(), ta.Int(0))
		}
	}
	cell := g.rng.IntN(variables)
	switch {
	case g.uses(Faults, 2):
		return &ta.Expr{Op: ta.PostAdd, Place: &ta.Place{Base: cell}, Value: 1}
	case g.uses(Functions, 2):
		return &ta.Expr{Op: ta.Call, Func: g.step, Args: []*ta.Expr{{Op: ta.Address, Place: &ta.Place{Base: cell}}, g.upTo(top)}}
	case g.oneIn(2):
		return ta.Write(cell, successor(g.variable()))
	default:
		return ta.Write(cell, g.upTo(top))
	}
}

// index selects one of two neighbours by the value of a variable.
func (g *Generator) index() []ta.Index {
	return []ta.Index{{Expr: ta.Apply(ta.Mod, ta.Read(g.rng.IntN(variables)), ta.Int(2)), High: 1, Stride: 1}}
}

func (g *Generator) variable() *ta.Expr {
	if g.oneIn(8) {
		return &ta.Expr{Op: ta.Load, Place: &ta.Place{Name: "v", Index: g.index()}}
	}
	return ta.Read(g.rng.IntN(variables))
}

func (g *Generator) bound() *ta.Expr {
	if g.uses(VariableBounds, 2) {
		return ta.Apply(ta.Add, g.variable(), g.upTo(maxConstant-top))
	}
	return g.upTo(maxConstant)
}

func (g *Generator) dataAtom() *ta.Expr {
	return ta.Apply(g.pick(ta.Eq, ta.Ne, ta.Le, ta.Gt), g.variable(), g.upTo(top-1))
}

func (g *Generator) clockAtom() *ta.Expr {
	rel := g.pick(ta.Le, ta.Ge, ta.Ge, ta.Eq)
	if g.uses(StrictBounds, 2) {
		rel = g.pick(ta.Lt, ta.Gt)
	}
	if g.uses(Diagonals, 2) {
		return g.difference(rel, ta.Apply(ta.Sub, g.bound(), ta.Int(1)))
	}
	return ta.Compare(g.clock(), rel, g.bound())
}

func (g *Generator) difference(rel ta.Op, bound *ta.Expr) *ta.Expr {
	e := ta.Compare(g.clock(), rel, bound)
	if other := 1 + e.Place.Base%(len(g.Net.Clocks)-1); other != e.Place.Base {
		e.Other = &ta.Place{Base: other}
	}
	return e
}
