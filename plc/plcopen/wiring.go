package plcopen

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// maxPath bounds the elements that a signal passes through in one drawing.
const maxPath = 5000

// wiring is a drawing as a graph of signals. Reducing it finds the contacts that
// are in series and in parallel, and leaves a vertex wherever a signal is shared.
type wiring struct {
	rail      *vertex
	outs      map[*node]*vertex
	junctions map[string]*vertex // by the vertices that they join
	vertices  int
	depth     int
}

// vertex is a signal: that of a source, or the OR of its edges.
type vertex struct {
	id      int
	node    *node // a source: a rail, a variable box or a block
	pin     *pin  // of that block
	edges   []edge
	uses    int
	direct  bool // one of the uses is an input that takes its value once
	reduced bool
	// overwritten names a variable of its contacts that was written after they were read.
	overwritten string

	cache
}

// edge is the signal from, ANDed with a shape.
type edge struct {
	from  *vertex
	shape *shape // nil for a bare wire
}

// shape is a contact, or two shapes in series (AND) or in parallel (OR).
type shape struct {
	contact     *node
	op          syntax.Op
	first, last *shape
	trigger     syntax.Expr // the output of an edge contact
}

func series(first, last *shape) *shape {
	switch {
	case first == nil:
		return last
	case last == nil:
		return first
	}
	return &shape{op: syntax.And, first: first, last: last}
}

// parts appends the operands of s, taken as one long op, to list.
func (s *shape) parts(op syntax.Op, list []*shape) []*shape {
	if s == nil || s.op != op {
		return append(list, s)
	}
	return s.last.parts(op, s.first.parts(op, list))
}

// descend counts one more element on the path to n, until the result is called.
func (w *wiring) descend(n *node) (ascend func()) {
	if w.depth++; w.depth > maxPath {
		panic(source.Errorf(n.pos(), "a signal passes through more than the limit of %d elements", maxPath))
	}
	return func() { w.depth-- }
}

func (w *wiring) newVertex(edges ...edge) *vertex {
	for _, e := range edges {
		e.from.uses++
	}
	w.vertices++
	return &vertex{id: w.vertices, edges: edges}
}

// wire gives a vertex to each input that an element reads, and reduces the graph.
func (d *diagram) wire() {
	d.rail, d.outs, d.junctions = d.newVertex(), map[*node]*vertex{}, map[string]*vertex{}
	var read []*pin
	for _, n := range d.nodes {
		if !n.is("contact", "connector", "rightPowerRail") {
			read = append(read, n.inputs...)
		}
	}
	read = append(read, d.findBypasses()...)
	for _, in := range read {
		if in.vertex = d.junction(in); in.vertex != nil {
			in.vertex.uses++
			in.vertex.direct = !in.inOut
		}
	}
	for _, in := range read {
		if in.vertex != nil {
			in.vertex.reduce()
		}
	}
}

// junction returns the signal at an input, or nil if nothing is wired to it.
func (d *diagram) junction(in *pin) *vertex {
	if len(in.links) == 0 {
		if x := in.inline(); x != nil {
			v := d.newVertex()
			v.node = &node{element: &element{Name: "inVariable", Pos: in.Pos}, network: in.node.network, operand: x}
			return v
		}
	}
	var edges []edge
	var ids []string
	for _, l := range in.links {
		if v := d.signal(l); v != nil {
			edges, ids = append(edges, edge{from: v}), append(ids, strconv.Itoa(v.id))
		}
	}
	switch len(edges) {
	case 0:
		return nil
	case 1:
		return edges[0].from
	}
	slices.Sort(ids)
	key := strings.Join(ids, " ")
	if d.junctions[key] == nil {
		d.junctions[key] = d.newVertex(edges...)
	}
	return d.junctions[key]
}

// signal returns what a wire carries, or nil if it starts at an empty variable
// box, which is how CODESYS writes a pin that is not wired.
func (d *diagram) signal(l link) *vertex {
	n := l.node
	if l.pin != nil {
		if l.pin.vertex == nil {
			l.pin.vertex = d.newVertex()
			l.pin.vertex.node, l.pin.vertex.pin = n, l.pin
		}
		return l.pin.vertex
	}
	if v, seen := d.outs[n]; seen {
		if v == nil {
			panic(source.Errorf(n.pos(), "%s is wired back to itself", n.describe()))
		}
		return v
	}
	if n.is("inVariable") && trimmed(n.operandElement()) == "" {
		return nil
	}
	defer d.descend(n)()
	d.outs[n] = nil
	d.outs[n] = d.outputOf(n)
	return d.outs[n]
}

func (d *diagram) outputOf(n *node) *vertex {
	switch n.Name {
	case "leftPowerRail":
		return d.rail
	case "inVariable", "inOutVariable":
		v := d.newVertex()
		v.node = n
		return v
	case "continuation":
		return d.signal(link{node: d.connector(n)})
	case "contact", "coil", "connector":
		in := d.junction(n.inputs[0])
		if in == nil {
			panic(unwired(n))
		}
		if n.is("contact") {
			return d.newVertex(edge{in, &shape{contact: n}})
		}
		return in
	}
	panic(source.Errorf(n.pos(), "a wire starts at %s, which has no output", n.describe()))
}

func unwired(n *node) *source.Error {
	return source.Errorf(n.pos(), "dangling connection: nothing is wired to the input of %s", n.describe())
}

func (d *diagram) connector(continuation *node) *node {
	name := attr(continuation.element, "name")
	connector := d.connectors[compose.Key(name)]
	if connector == nil {
		panic(source.Errorf(continuation.pos(), "dangling connection: there is no connector named %q", name))
	}
	return connector
}

// reduce folds into the edges of v each vertex that only they use: edges from
// one vertex are in parallel, and an edge is in series with the one before it.
func (v *vertex) reduce() {
	if v.reduced {
		return
	}
	v.reduced = true
	old := v.edges
	v.edges = nil
	at := map[*vertex]int{}
	for _, e := range old {
		e.from.reduce()
		slot := len(v.edges)
		v.edges = append(v.edges, edge{})
		for {
			if i, ok := at[e.from]; ok {
				e.from.uses--
				e.shape = &shape{op: syntax.Or, first: v.edges[i].shape, last: e.shape}
				v.edges[i], slot = edge{}, min(slot, i)
				delete(at, e.from)
			}
			if e.from.uses > 1 || len(e.from.edges) != 1 {
				break
			}
			e = edge{e.from.edges[0].from, series(e.from.edges[0].shape, e.shape)}
		}
		v.edges[slot], at[e.from] = e, slot
	}
	v.edges = slices.DeleteFunc(v.edges, func(e edge) bool { return e.from == nil })
}

// findBypasses finds CODESYS's parallel branches with short-circuit evaluation:
// their blocks are not called while a branch without blocks has power. It returns
// the inputs that carry that power.
func (d *diagram) findBypasses() []*pin {
	var all []*pin
	for _, n := range d.nodes {
		branch := extension(n.element, "ParallelBranch")
		if !strings.EqualFold(attr(branch, "mode"), "sce") {
			continue
		}
		seen := map[*node]bool{}
		for _, l := range d.links(n, branch.Child("BranchInput", "connectionPointIn")) {
			seen[l.node] = true
		}
		bypass := &pin{element: branch, node: n}
		var blocks []*node
		for _, tree := range branch.Child("BranchTrees").All("Tree") {
			ends := d.links(n, tree.Child("connectionPointIn"))
			inside := d.blocksBefore(ends, seen)
			if blocks = append(blocks, inside...); len(inside) == 0 {
				bypass.links = append(bypass.links, ends...)
			}
		}
		if len(blocks) > 0 && len(bypass.links) > 0 {
			all = append(all, bypass)
			for _, block := range blocks {
				block.bypasses = append(block.bypasses, bypass)
			}
		}
	}
	return all
}

// blocksBefore returns the blocks that feed links, going back no further than the nodes seen.
func (d *diagram) blocksBefore(links []link, seen map[*node]bool) []*node {
	var blocks []*node
	for links = slices.Clone(links); len(links) > 0; links = links[1:] {
		if n := links[0].node; !seen[n] {
			d.spend(n.Pos, 1)
			if seen[n] = true; n.isBlock() {
				blocks = append(blocks, n)
			}
			for _, in := range n.inputs {
				links = append(links, in.links...)
			}
		}
	}
	return blocks
}
