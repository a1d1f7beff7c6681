package plcopen

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/source"
)

// network is a set of elements that wires join, rails apart: a rung in LD.
type network struct {
	parent *network // in the search for networks
	label  string   // such as "rung 2"
	title  string   // such as "rung 2 of Main"
	pos    source.Pos
}

func (n *network) root() *network {
	for n.parent != n {
		n.parent, n = n.parent.parent, n.parent.parent
	}
	return n
}

// findNetworks gives each node its network. They are numbered as CODESYS numbers
// them, or else from the top down.
func (d *diagram) findNetworks() {
	for _, n := range d.nodes {
		n.network = &network{title: d.name}
		n.network.parent = n.network
	}
	for _, n := range d.nodes {
		for _, from := range d.feeders(n) {
			if !from.is("leftPowerRail") && !n.is("rightPowerRail") {
				from.network.root().parent = n.network.root()
			}
		}
	}
	for _, n := range d.nodes {
		n.network = n.network.root()
	}
	kind, count := "network", 0
	if d.language == "LD" {
		kind = "rung"
	}
	for _, n := range byPosition(d.nodes) {
		if net := n.network; net.label == "" && (n.is("coil", "outVariable", "inOutVariable", "jump", "return") || n.isBlock()) {
			count++
			net.label = fmt.Sprintf("%s %d", kind, cmp.Or(n.section, count))
			net.title = net.label + " of " + d.name
			net.pos = n.pos()
		}
	}
}

// feeders returns the nodes that are wired to n.
func (d *diagram) feeders(n *node) []*node {
	if n.is("continuation") {
		if connector := d.connectors[compose.Key(attr(n.element, "name"))]; connector != nil {
			return []*node{connector}
		}
	}
	var all []*node
	for _, in := range n.inputs {
		for _, connection := range in.point.All("connection") {
			if from := d.byID[attr(connection, "refLocalId")]; from != nil {
				all = append(all, from)
			}
		}
	}
	return all
}

// byPosition returns nodes from the top down, and from left to right within a row.
func byPosition(nodes []*node) []*node {
	const rowHeight = 10
	sorted := slices.Clone(nodes)
	slices.SortStableFunc(sorted, func(a, b *node) int { return cmp.Compare(a.y, b.y) })
	for rest := sorted; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end].y-rest[0].y < rowHeight {
			end++
		}
		slices.SortStableFunc(rest[:end], func(a, b *node) int { return cmp.Compare(a.x, b.x) })
		rest = rest[end:]
	}
	return sorted
}

func (d *diagram) filter(keep func(*node) bool) []*node {
	return slices.DeleteFunc(slices.Clone(d.nodes), func(n *node) bool { return !keep(n) })
}

func (n *node) writes() bool { return n.is("coil", "outVariable", "inOutVariable") }

func (n *node) steers() bool { return n.is("label", "jump", "return") }

// beremizOrder reports whether the drawing runs as Beremiz compiles it. Beremiz
// passes over jumps, so a drawing that has some runs as the standard says.
func (d *diagram) beremizOrder() bool {
	return d.dialect.Name == "matiec" && !slices.ContainsFunc(d.nodes, (*node).steers)
}

// numbered reports whether the file gives n its place in the order.
func (e *evaluator) numbered(n *node) bool {
	return n.order > 0 && (n.isBlock() || n.writes() || n.steers()) && (!e.beremiz || !n.is("coil"))
}

// schedule returns the elements in the order in which they are run. Blocks run
// sooner if an earlier element needs them.
func (e *evaluator) schedule(fileOrder bool) []*node {
	arrange := byPosition
	if fileOrder {
		arrange = slices.Clone[[]*node]
	}
	numbered := e.filter(e.numbered)
	slices.SortStableFunc(numbered, func(a, b *node) int { return cmp.Compare(a.order, b.order) })
	rest := func(keep func(*node) bool) []*node {
		return arrange(e.filter(func(n *node) bool { return !e.numbered(n) && keep(n) }))
	}
	if e.beremiz {
		return slices.Concat(numbered, rest((*node).writes), rest((*node).isBlock))
	}
	// Each network runs whole, and jumps last. One with numbered elements is
	// finished after the last of them.
	ends := rest(func(n *node) bool { return n.writes() || n.steers() || n.isBlock() && !n.feeds })
	members := map[*network][]*node{}
	for _, n := range slices.Concat(
		slices.DeleteFunc(slices.Clone(ends), (*node).steers), rest((*node).isBlock), rest((*node).steers)) {
		members[n.network] = append(members[n.network], n)
	}
	last := map[*network]*node{}
	for _, n := range numbered {
		last[n.network] = n
	}
	var order []*node
	for _, n := range slices.Concat(numbered, ends, rest((*node).isBlock)) {
		if e.numbered(n) {
			if order = append(order, n); last[n.network] != n {
				continue
			}
		}
		order = append(order, members[n.network]...)
		delete(members, n.network)
	}
	return order
}

// followsData reports whether a CFC runs in the order of its data flow, although
// its elements are numbered. CODESYS exports numbers in that mode too: they then
// make wires run backwards where there is no loop.
func (e *evaluator) followsData() bool {
	if e.language != "CFC" {
		return false
	}
	waiting, users, latest := map[*node]int{}, map[*node][]*node{}, map[*node]float64{}
	for _, n := range e.nodes {
		for _, from := range e.feeders(n) {
			waiting[n]++
			users[from] = append(users[from], n)
		}
	}
	var backward *node
	ready := e.filter(func(n *node) bool { return waiting[n] == 0 })
	for i := 0; i < len(ready); i++ {
		n := ready[i]
		if e.numbered(n) && n.order < latest[n] {
			backward = cmp.Or(backward, n)
		}
		for _, user := range users[n] {
			latest[user] = max(latest[user], latest[n], n.order)
			if waiting[user]--; waiting[user] == 0 {
				ready = append(ready, user)
			}
		}
	}
	if backward == nil || len(ready) < len(e.nodes) {
		return false
	}
	e.warnAt(backward, "%s is numbered before a block that feeds it: the order of the data flow is used, which is CODESYS's default", backward.describe())
	return true
}
