package plcopen

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

type state uint8

const (
	waiting state = iota
	running       // its feeders are being run
	done
)

// call is the evaluation of a block.
type call struct {
	state    state
	bypasses []*pin               // the block is not called while one of these has power
	enabled  syntax.Expr          // its ENO, once it is done
	values   map[*pin]syntax.Expr // the outputs of a function, once it is done
	// memories keep the outputs that are read before the block has run, and
	// under the key nil its ENO, for the next scan.
	memories map[*pin]syntax.Expr
	used     bool // its result has been read
	nesting  int  // of the calls in its result, while that is not stored
	masked   bool // values do not yet say that a disabled function gives 0
}

// operators are the standard functions that cannot fail and have no effects, so
// that they can be part of the expression that uses them.
var operators = regexp.MustCompile(`^(AND|OR|XOR|NOT|ADD|SUB|MUL|MOVE|SEL|MIN|MAX|LIMIT|ABS|GT|GE|EQ|NE|LE|LT|SHL|SHR|ROL|ROR)$`)

var numberedPin = regexp.MustCompile(`^(?i)IN(\d{1,4})$`)

func (n *node) typeName() string {
	if n.is("vendorElement") {
		return cmp.Or(trimmed(extension(n.element, "ElementType")), "vendorElement")
	}
	return required(n.element, "typeName")
}

// guarded reports whether the block has a wired EN.
func (n *node) guarded() bool {
	en := n.input("EN")
	return en != nil && en.vertex != nil
}

// own returns the POU of the project that has a name, or nil.
func (r *reader) own(name string) *syntax.POU {
	if u := r.units[compose.Key(name)]; u != nil {
		return u.pou
	}
	return nil
}

func (e *evaluator) isOperator(n *node) bool {
	return e.own(n.typeName()) == nil && operators.MatchString(compose.Key(n.typeName()))
}

// instance returns what holds the outputs of a block, or nil if it is a function.
func (e *evaluator) instance(n *node) syntax.Expr {
	if n.operand == nil {
		name := attr(n.element, "instanceName")
		switch pou := e.own(n.typeName()); {
		case pou != nil && pou.Kind == syntax.Function, e.isOperator(n):
			return nil
		case pou != nil && pou.Kind == syntax.Program:
			name = pou.Name
		}
		n.operand = parseExpr(name, n.pos())
	}
	return n.operand
}

// callee returns what a block calls. CODESYS gives an action or a method of an
// instance the type Block.Action.
func (e *evaluator) callee(n *node) (fun syntax.Expr, isInstance bool) {
	instance := e.instance(n)
	if instance == nil {
		return parseName(n.typeName(), n.pos()), false
	}
	owner, member, dotted := strings.Cut(n.typeName(), ".")
	if pou := e.own(owner); dotted && pou != nil {
		isAction := slices.ContainsFunc(pou.Methods, func(m *syntax.POU) bool {
			return m.Kind == syntax.Action && strings.EqualFold(m.Name, member)
		})
		return compose.Member(instance, member), isAction
	}
	return instance, true
}

// parseName returns a name such as Lib.Fun. It may be a keyword, such as AND.
func parseName(name string, pos source.Pos) syntax.Expr {
	if strings.Contains(name, ".") {
		return parseExpr(name, pos)
	}
	return compose.Name(pos, name)
}

func (e *evaluator) runBlock(n *node) {
	if n.state != waiting {
		return
	}
	defer e.descend(n)()
	n.state, n.values = running, map[*pin]syntax.Expr{}
	user := e.user
	e.user = n
	for _, in := range slices.Concat(n.bypasses, n.inputs) {
		if in.vertex != nil {
			e.prepare(in.vertex)
		}
	}
	e.user = user
	enabled, args := e.arguments(n)
	fun, isInstance := e.callee(n)
	switch code := extension(n.element, "STCode"); {
	case code != nil:
		e.execute(n, enabled, must(syntax.ParseStmts(e.text(code))))
	case isInstance:
		e.perform(n, compose.Call(fun, append(args, e.enable(n, enabled)...)...))
		e.noteWrite(e.instance(n))
	default:
		e.callFunction(n, enabled, compose.Call(fun, e.positional(n, args)...))
	}
	n.state = done
	e.finish(n)
}

// arguments reads the inputs of a block.
func (e *evaluator) arguments(n *node) (enabled syntax.Expr, args []syntax.Arg) {
	var conds []syntax.Expr
	for _, in := range n.bypasses {
		conds = append(conds, compose.Not(e.value(in.vertex)))
	}
	for _, in := range n.inputs {
		switch {
		case in.vertex == nil && in.inOut:
			panic(source.Errorf(n.pos(), "dangling connection: nothing is wired to the in-out %s of %s", in.name, n.describe()))
		case in.vertex == nil:
		case strings.EqualFold(in.name, "EN"):
			conds = append(conds, e.modified(in.element, "", e.value(in.vertex)))
		default:
			args = append(args, compose.Arg(in.name, e.modified(in.element, "", e.value(in.vertex))))
		}
	}
	return compose.All(n.pos(), conds...), args
}

// declared returns the variable of a block's type, if that is a POU of the project.
func (e *evaluator) declared(n *node, name string) *syntax.VarDecl {
	if u := e.units[compose.Key(n.typeName())]; u != nil {
		return u.vars[compose.Key(name)]
	}
	return nil
}

// positional drops the names of arguments that only number them, as In1 and In2 do.
func (e *evaluator) positional(n *node, args []syntax.Arg) []syntax.Arg {
	place := func(a syntax.Arg) int {
		i, _ := strconv.Atoi(a.Name[len("IN"):])
		return i
	}
	if slices.ContainsFunc(args, func(a syntax.Arg) bool { return !numberedPin.MatchString(a.Name) || e.declared(n, a.Name) != nil }) {
		return args
	}
	slices.SortStableFunc(args, func(a, b syntax.Arg) int { return cmp.Compare(place(a), place(b)) })
	for i := range args {
		args[i].Name = ""
	}
	return args
}

// enable returns the arguments EN and ENO of a call, where they are used.
func (e *evaluator) enable(n *node, enabled syntax.Expr) (args []syntax.Arg) {
	n.enabled = enabled
	if !compose.Is(enabled, true) {
		args = append(args, compose.Arg("EN", enabled))
	}
	if eno := findPin(n.outputs, "ENO"); len(args) > 0 || eno != nil && (eno.vertex != nil || eno.inline() != nil) {
		n.enabled = e.scope.Temp(n.pos(), "ENO", "BOOL")
		args = append(args, syntax.Arg{Pos: n.pos(), Name: "ENO", Value: n.enabled, Out: true})
	}
	return args
}

// perform runs a call that may have effects.
func (e *evaluator) perform(n *node, call syntax.Stmt) {
	e.storePending()
	e.emit(call)
	if e.own(n.typeName()) != nil {
		e.changed(outside)
	}
}

// execute runs the code of an EXECUTE box.
func (e *evaluator) execute(n *node, enabled syntax.Expr, code []syntax.Stmt) {
	e.storePending()
	n.enabled = e.keep(enabled, "BOOL")
	e.emit(compose.When(n.enabled, code...)...)
	compose.InspectBody(code, func(x *syntax.Expr) { e.noteWrite(*x) })
}

func (e *evaluator) callFunction(n *node, enabled syntax.Expr, call *syntax.Call) {
	result, own := n.resultPin(), e.own(n.typeName())
	if own != nil && own.Result == nil {
		result = nil
	}
	switch {
	case e.isOperator(n) && len(call.Args) == 0 && n.feeds:
		panic(unwired(n))
	case len(call.Args) == 0 && len(n.inputs) > 0 && !n.feeds && e.beremiz:
		n.enabled = enabled
		e.warnAt(n, "nothing is wired to %s, so it is not called", n.describe())
		return
	case e.isOperator(n) && result != nil:
		e.postpone(n, enabled, call)
		return
	}
	call.Args = append(call.Args, e.enable(n, enabled)...)
	for _, out := range n.outputs {
		if out != result && !out.inOut && !out.isENO() {
			n.values[out] = e.scope.Temp(n.pos(), n.typeName(), e.vendorType(out))
			call.Args = append(call.Args, syntax.Arg{Pos: n.pos(), Name: out.name, Value: n.values[out], Out: true})
		}
	}
	if result == nil {
		e.perform(n, call)
		return
	}
	n.values[result] = e.scope.Temp(n.pos(), n.typeName(), e.vendorType(result))
	e.perform(n, compose.Set(n.values[result], call))
}

// postpone leaves the call of an operator to be made where its result is used, if
// that is in one place and nothing is written before.
func (e *evaluator) postpone(n *node, enabled syntax.Expr, call *syntax.Call) {
	const maxNesting = 32
	result := n.resultPin()
	n.enabled, n.masked, n.values[result] = e.keep(enabled, "BOOL"), !compose.Is(enabled, true), call
	for _, in := range n.inputs {
		if in.vertex != nil && in.vertex.pin != nil {
			n.nesting = max(n.nesting, in.vertex.node.nesting+1)
		}
	}
	if v := result.vertex; v == nil || v.uses > 1 || !v.direct || n.nesting > maxNesting {
		n.values[result], n.nesting = e.keep(call, ""), 0
	} else {
		e.pending = append(e.pending, n)
	}
}

// storePending stores the results that have not been used, before a statement
// changes what they were computed from.
func (e *evaluator) storePending() {
	for _, n := range e.pending {
		if out := n.resultPin(); !n.used {
			n.values[out], n.nesting = e.keep(n.values[out], ""), 0
		}
	}
	e.pending = nil
}
