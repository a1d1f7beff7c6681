package lang

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// graph compiles the locations and edges of one process.
type graph struct {
	*model
	process *ta.Process
	nodes   map[string]*node // by ID
}

// node is a location, or a branchpoint with the edges that leave it.
type node struct {
	index    int
	branch   bool
	branches []*syntax.Edge
	visiting bool
}

func (m *model) process(p *ta.Process, t *syntax.Template) {
	p.Template = t.Name
	for _, d := range t.Decls {
		m.declaration(d)
	}
	g := &graph{model: m, process: p, nodes: map[string]*node{}}
	g.locations(t.Locations)
	if t.Init.Name == "" || g.node(t.Init).branch {
		failf(t.Pos, "the template has no initial location")
	}
	p.Initial = []int{g.node(t.Init).index}
	for _, e := range t.Edges {
		if from := g.node(e.From); from.branch {
			if e.Guard != nil || e.Sync != nil {
				failf(e.Pos, "an edge from a branchpoint cannot have a guard or a synchronisation")
			}
			from.branches = append(from.branches, e)
		}
	}
	for _, e := range t.Edges {
		if from := g.node(e.From); !from.branch {
			g.follow(ta.Edge{From: from.index, Event: e.Event, Pos: e.Pos}, e)
		}
	}
}

func (g *graph) node(id syntax.Ident) *node {
	n := g.nodes[id.Name]
	if n == nil {
		failf(id.Pos, "there is no location %q%s", id.Name, source.Suggest(id.Name, slices.Collect(maps.Keys(g.nodes))))
	}
	return n
}

func (g *graph) locations(list []*syntax.Location) {
	names := map[string]bool{}
	for _, l := range list {
		g.grow(l.Pos, 1)
		switch {
		case l.Branch && g.nodes[l.ID] == nil:
			g.nodes[l.ID] = &node{branch: true}
			continue
		case l.Branch, names[l.Name], g.scope.entities[l.Name] != nil:
			failf(l.Pos, "%q is declared twice", l.Name)
		case l.Urgent && l.Committed:
			failf(l.Pos, "the location %q cannot be both urgent and committed", l.Name)
		}
		names[l.Name], g.nodes[l.ID] = true, &node{index: len(g.process.Locations)}
		g.clocks.inInvariant = true
		invariant := g.condition(l.Invariant, "an invariant")
		g.clocks.inInvariant = false
		g.process.Locations = append(g.process.Locations,
			ta.Location{Name: l.Name, Invariant: invariant, Urgent: l.Urgent, Committed: l.Committed, Pos: l.Pos})
	}
}

// condition compiles a guard or an invariant. One that is always true gives nil.
func (c *compiler) condition(e *syntax.Expr, what string) *ta.Expr {
	if e == nil {
		return nil
	}
	x := c.predicate(c.pure(e, what))
	if err := ta.CheckConvex(x, c.clocks.inInvariant); err != nil {
		panic(err)
	}
	if x.Op == ta.Const && x.Value != 0 {
		return nil
	}
	return x
}

// follow extends an edge by each choice that the select of e has.
func (g *graph) follow(start ta.Edge, e *syntax.Edge) {
	var ranges []*ta.Type
	for _, s := range e.Select {
		ranges = append(ranges, g.rangeType(s.Type))
	}
	copies := g.foresee(e.Pos, ranges...)
	if e.Guard == nil && !g.node(e.To).branch {
		g.limitEdges(e.Pos, int(copies.copies))
	}
	g.deepen(e.Pos, 1)
	defer func() { g.depth-- }()
	combinations(ranges, func(values []int32) {
		g.grow(e.Pos, 1)
		edge := start
		closeScope := g.open()
		g.choose(&edge, e.Select, ranges, values)
		possible := g.labels(&edge, e)
		closeScope()
		if to := g.node(e.To); possible {
			g.arrive(edge, to)
		}
		copies.copied()
	})
}

// limitEdges refuses a model that has no room for n more edges.
func (g *graph) limitEdges(pos source.Pos, n int) {
	if g.edges+n > ta.MaxEdges {
		failf(pos, "the model has more edges than the limit of %d", ta.MaxEdges)
	}
}

func (g *graph) choose(edge *ta.Edge, selects []*syntax.Var, ranges []*ta.Type, values []int32) {
	var chosen []string
	if edge.Select != "" {
		chosen = append(chosen, edge.Select)
	}
	for i, s := range selects {
		g.declareConstant(s.Ident, ranges[i], values[i])
		g.scope.entities[s.Name].id = &s.Ident
		chosen = append(chosen, fmt.Sprintf("%s = %d", s.Name, values[i]))
	}
	edge.Select = strings.Join(chosen, ", ")
	g.grow(edge.Pos, len(edge.Select)/64)
}

// labels adds the labels of e to an edge, and reports whether its guard can be true.
func (g *graph) labels(edge *ta.Edge, e *syntax.Edge) bool {
	if e.Guard != nil {
		edge.Guard = g.condition(e.Guard, "a guard")
	}
	never := edge.Guard != nil && edge.Guard.Is(0)
	return unless(g.compiler, never, func() bool {
		if e.Sync != nil {
			g.synchronise(edge, e.Sync)
		}
		edge.Update = slices.Concat(edge.Update, g.effects(e.Update))
		g.grow(e.Pos, len(edge.Update)/16)
		return !never
	})
}

func (g *graph) synchronise(edge *ta.Edge, s *syntax.Sync) {
	v := g.pure(s.Channel, "a synchronisation")
	if !v.is(ta.ChanType) {
		failf(v.pos, "expected a channel, found %s", describe(v.typ))
	}
	edge.Channel, edge.Send = v.at.parts[channels], s.Direction == "!"
	if s.Direction == "" {
		g.refusef(v.pos, `a synchronisation with neither "!" nor "?" is not supported`)
	}
	if g.net.Channels[edge.Channel.Base].Urgent && edge.Guard.Timed() {
		g.refusef(edge.Guard.Pos, "a clock guard on an edge with an urgent channel is not supported")
	}
}

// arrive ends an edge in a location, or takes it through every branch of a branchpoint.
func (g *graph) arrive(edge ta.Edge, to *node) {
	switch {
	case !to.branch:
		g.limitEdges(edge.Pos, 1)
		g.edges++
		edge.To = to.index
		g.process.Edges = append(g.process.Edges, edge)
	case to.visiting:
		failf(edge.Pos, "the edge leads into a cycle of branchpoints")
	default:
		to.visiting = true
		for _, e := range to.branches {
			g.follow(edge, e)
		}
		to.visiting = false
	}
}
