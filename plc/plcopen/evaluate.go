package plcopen

import (
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// evaluator turns a drawing into statements, element by element. An element first
// runs the blocks and edge detectors that feed it (prepare), and then reads its
// contacts and variables (value).
type evaluator struct {
	*diagram
	beremiz  bool
	dataFlow bool // numbered blocks run their feeders too
	// late is set where the statements run after the values are read, so that
	// these must last from one scan to the next.
	late    bool
	current *node     // the element whose turn it is
	user    *node     // the element whose feeders are being run
	skipped []*vertex // outputs of blocks that were not run for current
	stmts   []syntax.Stmt
	pending []*node // functions whose results are not stored yet
	readers map[string][]*vertex
	targets map[*vertex]string // the types of the variables that signals are written to
	hazards *hazards
	warned  map[string]bool
}

// cache is what has been done for a vertex.
type cache struct {
	prepared   bool
	stored     syntax.Expr
	dependents []*vertex
}

func (d *diagram) evaluator() *evaluator {
	d.wire()
	return &evaluator{diagram: d, beremiz: d.beremizOrder(), readers: map[string][]*vertex{}, hazards: newHazards(nil), warned: map[string]bool{}}
}

// translate returns a group for each network, and the labels between them.
func (d *diagram) translate() []syntax.Stmt {
	e := d.evaluator()
	e.dataFlow = e.followsData()
	e.hazards = newHazards(e.schedule(!d.dialect.FileOrder))
	var body []syntax.Stmt
	var net *network
	flush := func() {
		if e.storePending(); len(e.stmts) > 0 {
			body = append(body, &syntax.Group{Pos: net.pos, Label: net.label, Graphic: true, Body: e.stmts})
		}
		e.stmts = nil
	}
	for _, n := range e.schedule(d.dialect.FileOrder) {
		if n.state == done {
			continue
		}
		if n.network != net {
			flush()
		}
		if net = n.network; n.is("label") {
			body = append(body, &syntax.Label{Pos: n.pos(), Name: required(n.element, "label")})
		} else {
			e.run(n)
		}
	}
	flush()
	e.warnOfOrder()
	return body
}

// warnAt gives a warning, once for each kind in a drawing.
func (e *evaluator) warnAt(n *node, format string, args ...any) {
	if !e.warned[format] {
		e.warned[format] = true
		e.part.warnings = append(e.part.warnings, source.Errorf(n.pos(), format, args...))
	}
}

// chosen reports whether the user has set a switch of the dialect.
func (e *evaluator) chosen(name string) bool {
	return strings.Contains(strings.ToLower(e.opts.Dialect), name)
}

func (e *evaluator) emit(stmts ...syntax.Stmt) { e.stmts = append(e.stmts, stmts...) }

// keep stores x in a new variable of the given type, or of its own if that is "".
func (e *evaluator) keep(x syntax.Expr, typ string) syntax.Expr {
	if compose.IsLiteral(x) {
		return x
	}
	v := e.scope.Temp(x.At(), "wire", typ)
	e.emit(compose.Set(v, x))
	return v
}

// begin starts the turn of n.
func (e *evaluator) begin(n *node) {
	forget(e.skipped)
	e.current, e.user, e.skipped = n, n, nil
}

func (e *evaluator) run(n *node) {
	e.begin(n)
	if n.isBlock() {
		e.runBlock(n)
		return
	}
	in := n.inputs[0]
	if in.vertex == nil {
		if !n.is("outVariable", "inOutVariable") {
			panic(unwired(n))
		}
		if !n.feeds {
			e.warnAt(n, "nothing is wired to %s, so it is not written here", n.describe())
		}
		return
	}
	e.prepare(in.vertex)
	if n.writes() {
		e.runWrite(n, in.vertex)
		return
	}
	branch := &syntax.Branch{Pos: n.pos(), Kind: syntax.Return}
	if n.is("jump") {
		branch.Kind, branch.Label = syntax.Jump, required(n.element, "label")
	}
	cond := e.modified(n.element, "", e.value(in.vertex))
	e.storePending()
	e.emit(compose.When(cond, branch)...)
}

// runWrite runs a coil or a variable box. A box that is wired straight to a block
// is written only if that block ran.
func (e *evaluator) runWrite(n *node, from *vertex) {
	side := ""
	if n.is("inOutVariable") {
		side = "In"
	}
	guard := compose.Bool(n.pos(), true)
	var value syntax.Expr
	if out := from.pin; out != nil && !n.is("coil") && out.node.guarded() && (e.beremiz || !out.isENO()) {
		guard = e.eno(out.node)
		if out.node.state == done && !out.isModified() {
			value = e.rawOutput(out)
		}
	}
	if value == nil {
		value = e.value(from)
	}
	e.store(n.element, side, n.variable(), value, guard)
}

// prepare runs what feeds v.
func (e *evaluator) prepare(v *vertex) {
	if v.prepared {
		return
	}
	e.spend(e.current.Pos, 1)
	switch {
	case v.pin != nil && e.runsFeeder(v.node):
		e.runBlock(v.node)
	case v.pin != nil && v.node.state == waiting:
		e.skipped = append(e.skipped, v)
	case v.pin == nil && v.node != nil:
		e.watch(v.node.variable(), v)
	}
	for _, edge := range v.edges {
		e.prepareShape(edge.shape, v)
		e.prepare(edge.from)
		edge.from.dependents = append(edge.from.dependents, v)
	}
	v.prepared, v.stored = true, nil
}

// runsFeeder reports whether a block runs when it is needed, not at its own turn.
func (e *evaluator) runsFeeder(block *node) bool {
	if e.beremiz {
		return !e.user.isBlock() || !e.numbered(e.user)
	}
	return e.dataFlow || !e.numbered(block)
}

func (e *evaluator) prepareShape(s *shape, in *vertex) {
	switch {
	case s == nil:
	case s.contact == nil:
		e.prepareShape(s.first, in)
		e.prepareShape(s.last, in)
	default:
		n := s.contact
		e.watch(n.variable(), in)
		if hasEdge(n.element, "") && (!e.beremiz || !flag(n.element, "negated")) {
			s.trigger = e.modified(n.element, "", e.read(n.variable()))
		}
	}
}

// value returns the signal v, which is prepared. One that has several users is
// computed once, unless it is as simple as a variable.
func (e *evaluator) value(v *vertex) syntax.Expr {
	e.warnOfRereading(v)
	if v.stored != nil {
		return v.stored
	}
	x, typ, share := e.compute(v)
	if share && v.uses > 1 && !e.late {
		x = e.keep(x, typ)
		v.stored = x
	}
	return x
}

func (e *evaluator) compute(v *vertex) (x syntax.Expr, typ string, share bool) {
	pos := e.current.pos()
	e.spend(pos, 1)
	switch n := v.node; {
	case v == e.rail:
		return compose.Bool(pos, true), "", false
	case v.pin != nil:
		return e.modified(v.pin.element, "", e.output(v.pin)), "", hasEdge(v.pin.element, "")
	case n != nil:
		side := ""
		if n.is("inOutVariable") {
			side = "Out"
		}
		x = e.modified(n.element, side, e.read(n.variable()))
		return x, "", root(x) == nil || hasEdge(n.element, side)
	}
	var branches []syntax.Expr
	for _, edge := range v.edges {
		branches = append(branches, compose.All(pos, e.value(edge.from), e.power(edge.shape)))
	}
	x = compose.Any(pos, branches...)
	_, compound := x.(*syntax.Binary)
	return x, "BOOL", compound || !e.dialect.CoilReevaluation
}

// power returns whether a shape conducts.
func (e *evaluator) power(s *shape) syntax.Expr {
	pos := e.current.pos()
	e.spend(pos, 1)
	switch {
	case s == nil:
		return compose.Bool(pos, true)
	case s.trigger != nil:
		return s.trigger
	case s.contact != nil:
		return negate(e.read(s.contact.variable()), flag(s.contact.element, "negated"))
	}
	var terms []syntax.Expr
	for _, part := range s.parts(s.op, nil) {
		terms = append(terms, e.power(part))
	}
	if s.op == syntax.And {
		return compose.All(pos, terms...)
	}
	return compose.Any(pos, terms...)
}
