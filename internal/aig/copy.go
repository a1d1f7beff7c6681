package aig

const pageSize = 64

// Copier rebuilds functions of one graph in another. Copying a small part of a
// large graph costs little.
type Copier struct {
	from, to *Graph
	pages    []*[pageSize]Lit // the image of each node plus one, or 0
	stack    []int
}

// NewCopier returns a Copier between two different graphs. It can copy the nodes
// that from has now.
func NewCopier(from, to *Graph) *Copier {
	c := &Copier{from: from, to: to, pages: make([]*[pageSize]Lit, from.Len()/pageSize+1)}
	c.Set(False, False)
	return c
}

// Set makes image stand for l in what is copied from now on.
func (c *Copier) Set(l, image Lit) {
	page := &c.pages[l.Node()/pageSize]
	if *page == nil {
		*page = new([pageSize]Lit)
	}
	(*page)[l.Node()%pageSize] = image.NotIf(l.Negated()) + 1
}

func (c *Copier) image(l Lit) (image Lit, ok bool) {
	page := c.pages[l.Node()/pageSize]
	if page == nil || page[l.Node()%pageSize] == 0 {
		return 0, false
	}
	return (page[l.Node()%pageSize] - 1).NotIf(l.Negated()), true
}

// Copy returns the image of l. Each leaf that it reaches must have been Set.
func (c *Copier) Copy(l Lit) Lit {
	if image, ok := c.image(l); ok {
		return image
	}
	for c.stack = append(c.stack, l.Node()); len(c.stack) > 0; {
		node := c.stack[len(c.stack)-1]
		if !c.from.IsGate(node) {
			panic("aig: a leaf has no image")
		}
		a, b := c.from.Operands(node)
		x, haveA := c.image(a)
		y, haveB := c.image(b)
		switch {
		case !haveA:
			c.stack = append(c.stack, a.Node())
		case !haveB:
			c.stack = append(c.stack, b.Node())
		default:
			c.Set(Of(node), c.to.And(x, y))
			c.stack = c.stack[:len(c.stack)-1]
		}
	}
	image, _ := c.image(l)
	return image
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
