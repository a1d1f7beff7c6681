package aig

// Copier rebuilds functions of one graph in another.
type Copier struct {
	from, to *Graph
	image    map[int]Lit
	stack    []int
}

// NewCopier returns a Copier between two different graphs.
func NewCopier(from, to *Graph) *Copier {
	return &Copier{from: from, to: to, image: map[int]Lit{0: False}}
}

// Set makes image stand for l in what is copied from now on.
func (c *Copier) Set(l, image Lit) { c.image[l.Node()] = image.NotIf(l.Negated()) }

// Copy returns the image of l. Each leaf that it reaches must have been Set.
func (c *Copier) Copy(l Lit) Lit {
	c.stack = append(c.stack, l.Node())
	for len(c.stack) > 0 {
		node := c.stack[len(c.stack)-1]
		if _, done := c.image[node]; done {
			c.stack = c.stack[:len(c.stack)-1]
			continue
		}
		if !c.from.IsGate(node) {
			panic("aig: a leaf has no image")
		}
		a, b := c.from.Operands(node)
		x, haveA := c.image[a.Node()]
		y, haveB := c.image[b.Node()]
		switch {
		case !haveA:
			c.stack = append(c.stack, a.Node())
		case !haveB:
			c.stack = append(c.stack, b.Node())
		default:
			c.image[node] = c.to.And(x.NotIf(a.Negated()), y.NotIf(b.Negated()))
		}
	}
	return c.image[l.Node()].NotIf(l.Negated())
}

// Conjuncts returns the literals, none of them a plain gate, whose conjunction is l.
func (g *Graph) Conjuncts(l Lit) []Lit {
	var found []Lit
	seen := map[Lit]bool{True: true}
	for stack := []Lit{l}; len(stack) > 0; {
		l, stack = stack[len(stack)-1], stack[:len(stack)-1]
		switch {
		case seen[l]:
		case l.Negated() || !g.IsGate(l.Node()):
			found = append(found, l)
		default:
			a, b := g.Operands(l.Node())
			stack = append(stack, b, a)
		}
		seen[l] = true
	}
	return found
}
