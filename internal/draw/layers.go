package draw

import (
	"cmp"
	"slices"
)

// maxCells bounds the nodes, plus the layers that each edge passes.
const maxCells = 40_000

const (
	padding   = 9.0  // inside a node
	portGap   = 12.0 // between edges on one side of a node
	cellGap   = 18.0
	layerGap  = 18.0
	loopReach = 26.0
	labelGap  = 5.0
)

// The layout has two axes: "along" runs from layer to layer, and "across" within one.

// cell is what a node, or an edge on its way, takes up in a layer.
type cell struct {
	layer      int
	across     float64 // of the middle of the node, or of the line
	half       float64 // of the node's extent across
	extra      float64 // room after it, for a label or loops
	depth      float64 // extent along
	up, down   []*cell
	loops      []edge
	order, key float64
}

// route is the way of an edge, from its upper end to its lower.
type route struct {
	edge
	cells   []*cell
	labeled *cell
}

type layout struct {
	*graph
	sideways bool
	cells    []*cell // of the nodes
	routes   []route
	layers   [][]*cell
	// middle and depth give the place and the extent of each layer.
	middle, depth  []float64
	breadth, reach float64 // of the whole, across and along
}

func arrange(g *graph) (*layout, error) {
	if len(g.nodes)+len(g.edges) > maxCells {
		return nil, ErrTooLarge
	}
	l := &layout{graph: g, sideways: g.attributes["rankdir"] == "LR"}
	for _, rank := range ranks(g) {
		l.cells = append(l.cells, l.add(2*rank)) // the odd layers hold labels
	}
	total := len(l.cells)
	for _, e := range g.edges {
		if total += l.connect(e); total > maxCells {
			return nil, ErrTooLarge
		}
	}
	for i, c := range l.cells {
		l.measure(c, g.nodes[i])
	}
	l.untangle()
	l.spread()
	l.stack()
	return l, nil
}

// ranks puts each node below those that lead to it, but for the edges that a
// depth-first search finds to close a cycle.
func ranks(g *graph) []int {
	next, entries := make([][]int, len(g.nodes)), make([]int, len(g.nodes))
	for _, e := range g.edges {
		next[e.from] = append(next[e.from], e.to)
	}
	var finished []int
	finish := make([]int, len(g.nodes))
	var visit func(int)
	visit = func(n int) {
		if finish[n] == 0 {
			finish[n] = -1
			for _, m := range next[n] {
				visit(m)
			}
			finished = append(finished, n)
			finish[n] = len(finished)
		}
	}
	for n := range g.nodes {
		visit(n)
	}
	below := make([][]int, len(g.nodes))
	for _, e := range g.edges {
		upper, lower := e.from, e.to
		if finish[upper] < finish[lower] {
			upper, lower = lower, upper
		}
		if upper != lower {
			below[upper] = append(below[upper], lower)
			entries[lower]++
		}
	}
	rank := make([]int, len(g.nodes))
	for _, n := range slices.Backward(finished) {
		for _, m := range below[n] {
			rank[m] = max(rank[m], rank[n]+1)
		}
	}
	for _, n := range finished { // sink a node where that shortens more edges than it stretches
		if len(below[n]) > entries[n] {
			rank[n] = rank[slices.MinFunc(below[n], func(a, b int) int { return rank[a] - rank[b] })] - 1
		}
	}
	return rank
}

func (l *layout) add(layer int) *cell {
	for len(l.layers) <= layer {
		l.layers = append(l.layers, nil)
	}
	c := &cell{layer: layer}
	l.layers[layer] = append(l.layers[layer], c)
	return c
}

// extent returns the size of a text on the two axes.
func (l *layout) extent(t label) (across, along float64) {
	w, h := t.size()
	return l.turn(w, h)
}

// turn changes x and y into across and along, or back.
func (l *layout) turn(a, b float64) (float64, float64) {
	if l.sideways {
		return b, a
	}
	return a, b
}

// connect routes an edge, and returns the number of cells that it takes.
func (l *layout) connect(e edge) int {
	upper, lower := l.cells[e.from], l.cells[e.to]
	if upper == lower {
		upper.loops = append(upper.loops, e)
		return 1
	}
	if upper.layer > lower.layer {
		upper, lower = lower, upper
	}
	r := route{edge: e, cells: []*cell{upper}}
	for layer := upper.layer + 1; layer < lower.layer; layer++ {
		r.cells = append(r.cells, l.add(layer))
	}
	r.cells = append(r.cells, lower)
	for i, c := range r.cells[1:] {
		c.up, r.cells[i].down = append(c.up, r.cells[i]), append(r.cells[i].down, c)
	}
	r.labeled = r.cells[(len(r.cells)-2)/2|1]
	r.labeled.extra, r.labeled.depth = l.extent(e.label())
	l.routes = append(l.routes, r)
	return len(r.cells)
}

// loopSize returns the room that a loop takes beside its node.
func (l *layout) loopSize(e edge) (across, along float64) {
	across, along = l.extent(e.label())
	return loopReach + labelGap + across, max(along, lineHeight) + padding
}

// measure makes a node large enough for its text, its edges and its loops.
func (l *layout) measure(c *cell, node attributes) {
	across, along := l.extent(node.label())
	c.half = max(across/2+padding, float64(max(len(c.up), len(c.down))+1)*portGap/2)
	for _, e := range c.loops {
		across, along := l.loopSize(e)
		c.extra, c.depth = max(c.extra, across), c.depth+along
	}
	c.depth = max(c.depth, along+2*padding)
}

// untangle orders each layer by the mean place of its neighbours, going down and
// up in turn, and keeps the order with the fewest crossings.
func (l *layout) untangle() {
	const sweeps = 12
	for _, layer := range l.layers {
		number(layer)
	}
	var best [][]*cell
	fewest := 0
	for sweep := range sweeps {
		for i := range l.layers {
			if sweep%2 == 1 {
				i = len(l.layers) - 1 - i
			}
			sortLayer(l.layers[i], sweep%2 == 1)
		}
		if n := l.crossings(); best == nil || n < fewest {
			best, fewest = nil, n
			for _, layer := range l.layers {
				best = append(best, slices.Clone(layer))
			}
		}
	}
	l.layers = best
}

func number(layer []*cell) {
	for i, c := range layer {
		c.order = float64(i)
	}
}

func sortLayer(layer []*cell, byLower bool) {
	previous := 0.0
	for _, c := range layer {
		neighbours := c.up
		if byLower {
			neighbours = c.down
		}
		if c.key = previous; len(neighbours) > 0 {
			c.key = 0
			for _, n := range neighbours {
				c.key += n.order / float64(len(neighbours))
			}
		}
		previous = c.key
	}
	slices.SortStableFunc(layer, func(a, b *cell) int { return cmp.Compare(a.key, b.key) })
	number(layer)
}

// crossings counts the pairs of edges that cross, with a Fenwick tree of the
// lower ends that have been passed.
func (l *layout) crossings() (n int) {
	for i := 1; i < len(l.layers); i++ {
		tree := make([]int, len(l.layers[i])+1)
		for _, c := range l.layers[i-1] {
			for _, d := range c.down {
				for k := len(tree) - 2 - int(d.order); k > 0; k -= k & -k {
					n += tree[k]
				}
			}
			for _, d := range c.down {
				for k := len(tree) - 1 - int(d.order); k < len(tree); k += k & -k {
					tree[k]++
				}
			}
		}
	}
	return n
}
