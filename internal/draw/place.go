package draw

import (
	"math"
	"slices"
)

// spread gives each cell its place across, near its neighbours in the layers
// above and below.
func (l *layout) spread() {
	const sweeps = 30
	for range sweeps {
		for _, layer := range l.layers {
			settle(layer)
		}
		for _, layer := range slices.Backward(l.layers) {
			settle(layer)
		}
	}
	all, least := slices.Concat(l.layers...), math.Inf(1)
	for _, c := range all {
		least = min(least, c.across-c.half)
	}
	for _, c := range all {
		c.across -= least
		l.breadth = max(l.breadth, c.across+c.half+c.extra+labelGap)
	}
}

// pull returns the weighted sum of the places of a cell's neighbours, and their
// weight. The parts of a long edge pull harder, which straightens it.
func (c *cell) pull() (sum, weight float64) {
	const inertia = 0.01
	sum, weight = inertia*c.across, inertia
	for _, neighbours := range [][]*cell{c.up, c.down} {
		for _, n := range neighbours {
			w := 1.0
			if c.half == 0 && n.half == 0 {
				w = 4
			}
			sum, weight = sum+w*n.across, weight+w
		}
	}
	return sum, weight
}

// settle moves the cells of a layer as near to where they are pulled as their
// order and sizes allow: cells that would overlap move as one block.
func settle(layer []*cell) {
	type block struct {
		first       int
		sum, weight float64
	}
	var blocks []block
	offsets, end := make([]float64, len(layer)), 0.0
	for i, c := range layer {
		offsets[i] = end + c.half
		end = offsets[i] + c.half + c.extra + cellGap
		sum, weight := c.pull()
		b := block{i, sum - weight*offsets[i], weight}
		for len(blocks) > 0 {
			last := blocks[len(blocks)-1]
			if last.sum/last.weight <= b.sum/b.weight {
				break
			}
			b, blocks = block{last.first, last.sum + b.sum, last.weight + b.weight}, blocks[:len(blocks)-1]
		}
		blocks = append(blocks, b)
	}
	i := len(layer) - 1
	for _, b := range slices.Backward(blocks) {
		for ; i >= b.first; i-- {
			layer[i].across = b.sum/b.weight + offsets[i]
		}
	}
}

// stack gives each layer its place along, with more room where edges slant far.
func (l *layout) stack() {
	for i, layer := range l.layers {
		depth, slant := 0.0, 0.0
		for _, c := range layer {
			depth = max(depth, c.depth)
			for _, n := range c.up {
				slant = max(slant, math.Abs(c.across-n.across))
			}
		}
		if i > 0 {
			l.reach += layerGap + min(slant/6, 5*layerGap)
		}
		l.middle, l.depth = append(l.middle, l.reach+depth/2), append(l.depth, depth)
		l.reach += depth
	}
}

// port returns where the edge from the neighbour n meets c, which is a node or a
// bend. Edges are spread over a node's side in the order of their neighbours.
func (c *cell) port(n *cell) float64 {
	side := c.down
	if n.layer < c.layer {
		side = c.up
	}
	before := 0
	for _, other := range side {
		if other.across < n.across {
			before++
		}
	}
	return c.across - c.half + 2*c.half*float64(before+1)/float64(len(side)+1)
}
