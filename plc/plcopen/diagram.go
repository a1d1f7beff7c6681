package plcopen

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// diagram is a drawing: a flat graph whose wires point from each input back to
// the outputs that feed it.
type diagram struct {
	*body
	language   string
	nodes      []*node // in the order of the file
	byID       map[string]*node
	connectors map[string]*node
	wiring
}

// node is an element of a drawing.
type node struct {
	*element
	index   int // in the file
	x, y    float64
	order   float64 // its executionOrderId, or 0
	section int     // the number that CODESYS gives its network, or 0
	network *network
	inputs  []*pin
	outputs []*pin // of a block
	feeds   bool   // a wire leads from it to something other than a rail

	operand syntax.Expr // of a contact, a coil or a variable box, once it is parsed
	call                // the evaluation of a block
}

// pin is an input or an output of a node.
type pin struct {
	*element // has the modifiers
	node     *node
	name     string
	point    *element // the connectionPointIn or connectionPointOut
	inOut    bool
	links    []link  // of an input
	vertex   *vertex // once it is wired up
}

// link is the start of a wire.
type link struct {
	node *node
	pin  *pin // if node is a block
}

func (n *node) pos() source.Pos { return within(n.Pos, n.network.title) }

func (n *node) is(kinds ...string) bool { return slices.Contains(kinds, n.Name) }

// isBlock reports whether n is a box with pins. A vendor's own box is an unknown function.
func (n *node) isBlock() bool {
	return n.is("block") || n.is("vendorElement") && len(n.inputs)+len(n.outputs) > 0
}

func (n *node) input(name string) *pin { return findPin(n.inputs, name) }

func findPin(pins []*pin, name string) *pin {
	if i := slices.IndexFunc(pins, func(p *pin) bool { return strings.EqualFold(p.name, name) }); i >= 0 {
		return pins[i]
	}
	return nil
}

// maxPins bounds the pins of one block.
const maxPins = 1024

var (
	drawnElements = []string{
		"leftPowerRail", "rightPowerRail", "contact", "coil", "block", "inVariable", "outVariable", "inOutVariable",
		"connector", "continuation", "label", "jump", "return", "vendorElement",
	}
	chartElements = []string{
		"step", "transition", "jumpStep", "actionBlock",
		"selectionDivergence", "selectionConvergence", "simultaneousDivergence", "simultaneousConvergence",
	}
)

func (b *body) diagram(code *element) *diagram {
	d := &diagram{body: b, language: code.Name, byID: map[string]*node{}, connectors: map[string]*node{}}
	titles := 0
	for _, e := range code.Children {
		switch {
		case isAnnotation(e), e.Name == "comment", e.Name == "error":
			continue
		case trimmed(extension(e, "ElementType")) == "networktitle":
			titles++
		case !slices.Contains(drawnElements, e.Name) && (code.Name != "SFC" || !slices.Contains(chartElements, e.Name)):
			panic(source.Errorf(within(e.Pos, b.name), "<%s> is not supported in %s", e.Name, code.Name))
		}
		d.add(e, titles)
	}
	d.findNetworks()
	for _, n := range d.nodes {
		for _, in := range n.inputs {
			in.links = d.links(n, in.point)
		}
	}
	return d
}

func (d *diagram) add(e *element, titles int) {
	const idsPerNetwork = 1e10 // in CODESYS's FBD
	n := &node{element: e, index: len(d.nodes), order: number(e, "executionOrderId"), section: titles}
	n.x, n.y = number(e.Child("position"), "x"), number(e.Child("position"), "y")
	if d.language == "CFC" && attr(e, "executionOrderId") != "" {
		n.order++ // these count from 0
	}
	if titles == 0 {
		n.section = int(min(number(e, "localId")/idsPerNetwork, 1e9))
	}
	id := required(e, "localId")
	if d.byID[id] != nil {
		panic(source.Errorf(within(e.Pos, d.name), "two elements have the localId %s", id))
	}
	d.nodes, d.byID[id] = append(d.nodes, n), n
	if name := compose.Key(attr(e, "name")); n.is("connector") && name != "" {
		if d.connectors[name] != nil {
			panic(source.Errorf(within(e.Pos, d.name), "two connectors are named %s", attr(e, "name")))
		}
		d.connectors[name] = n
	}
	n.readPins()
}

func (n *node) readPins() {
	switch {
	case n.is("block", "vendorElement"):
		n.readBlockPins()
	case n.is("transition"):
		if condition := n.Child("condition"); condition.Child("connectionPointIn") != nil || condition.Child("connection") != nil {
			n.inputs = []*pin{{element: condition, node: n, point: cmp.Or(condition.Child("connectionPointIn"), condition)}}
		}
	case n.is("contact", "coil", "outVariable", "inOutVariable", "connector", "jump", "return"):
		n.inputs = []*pin{{element: n.element, node: n, point: n.Child("connectionPointIn")}}
	case n.is("rightPowerRail"):
		for _, point := range n.All("connectionPointIn") {
			n.inputs = append(n.inputs, &pin{element: point, node: n, point: point})
		}
	}
}

func (n *node) readBlockPins() {
	pins := func(list, point string) (all []*pin) {
		for _, e := range n.Child(list).All("variable") {
			all = append(all, &pin{element: e, node: n, name: attr(e, "formalParameter"), point: e.Child(point), inOut: list == "inOutVariables"})
		}
		return all
	}
	n.inputs = append(pins("inputVariables", "connectionPointIn"), pins("inOutVariables", "connectionPointIn")...)
	n.outputs = append(pins("outputVariables", "connectionPointOut"), pins("inOutVariables", "connectionPointOut")...)
	if len(n.inputs)+len(n.outputs) > maxPins {
		panic(source.Errorf(n.Pos, "the block has more than the limit of %d pins", maxPins))
	}
	for _, out := range n.outputs {
		if in := n.input(out.name); in != nil && out.name != "" {
			in.inOut, out.inOut = true, true
		}
	}
	// CODESYS may number the ENO of an operator with its other outputs.
	if n.input("EN") != nil && len(n.outputs) == 2 && n.outputs[0].name == "Out1" && n.outputs[1].name == "Out2" {
		n.outputs[0].name = "ENO"
	}
}

// links returns the wires that end at a point of n.
func (d *diagram) links(n *node, point *element) []link {
	var links []link
	for _, connection := range point.All("connection") {
		from := d.source(n, connection)
		from.feeds = from.feeds || !n.is("rightPowerRail")
		if from.isBlock() && !n.is("rightPowerRail") {
			links = append(links, link{from, d.output(from, connection)})
		} else {
			links = append(links, link{node: from})
		}
	}
	return links
}

// source returns the node at which a connection of n starts.
func (d *diagram) source(n *node, connection *element) *node {
	from := d.byID[attr(connection, "refLocalId")]
	if from == nil {
		panic(source.Errorf(within(connection.Pos, n.network.title),
			"dangling connection: no element has the localId %q", attr(connection, "refLocalId")))
	}
	return from
}

// output returns the pin of a block at which a connection starts: the one that
// it names, or else the one at which it is drawn, or else the first.
func (d *diagram) output(block *node, connection *element) *pin {
	name := attr(connection, "formalParameter")
	if i := slices.IndexFunc(block.outputs, func(p *pin) bool { return attr(p.element, "formalParameter") == name }); i >= 0 {
		return block.outputs[i]
	}
	if p := findPin(block.outputs, name); p != nil {
		return p
	}
	if name != "" || len(block.outputs) == 0 {
		panic(source.Errorf(within(connection.Pos, block.network.title), "dangling connection: %s has no output %s", block.describe(), name))
	}
	if route := connection.All("position"); len(route) > 0 {
		start := route[len(route)-1]
		for _, p := range block.outputs {
			at := p.point.Child("relPosition")
			if at != nil && block.x+number(at, "x") == number(start, "x") && block.y+number(at, "y") == number(start, "y") {
				return p
			}
		}
	}
	return cmp.Or(block.resultPin(), block.outputs[0])
}

// resultPin returns the first output that is neither ENO nor an in-out, or nil.
func (n *node) resultPin() *pin {
	if i := slices.IndexFunc(n.outputs, func(p *pin) bool { return !p.inOut && !p.isENO() }); i >= 0 {
		return n.outputs[i]
	}
	return nil
}

func (p *pin) isENO() bool { return strings.EqualFold(p.name, "ENO") }

// inline returns the expression that is written at a pin in place of a wire, or nil.
func (p *pin) inline() syntax.Expr {
	s, pos := text(p.point.Child("expression"))
	return parseExpr(s, within(pos, p.node.network.title))
}

// operandElement returns the child that has the variable or expression of n.
func (n *node) operandElement() *element { return cmp.Or(n.Child("variable"), n.Child("expression")) }

// variable returns what a contact, a coil or a variable box reads or writes.
func (n *node) variable() syntax.Expr {
	if n.operand == nil {
		s, pos := text(n.operandElement())
		s = strings.TrimRight(s, "; \t\r\n") // CODESYS lets a condition end as a statement does
		if n.operand = parseExpr(s, within(pos, n.network.title)); n.operand == nil {
			panic(source.Errorf(n.pos(), "%s names no variable", n.describe()))
		}
	}
	return n.operand
}

// describe names n in a message.
func (n *node) describe() string {
	kind := n.Name
	if strings.HasSuffix(kind, "Variable") {
		kind = "variable box"
	}
	name := cmp.Or(attr(n.element, "instanceName"), attr(n.element, "typeName"), attr(n.element, "name"), trimmed(n.operandElement()))
	return strings.TrimSpace("the " + kind + " " + name)
}
