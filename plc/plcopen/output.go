package plcopen

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// finish passes on the outputs of a block that has run.
func (e *evaluator) finish(n *node) {
	for _, out := range n.outputs {
		if out.vertex != nil {
			forget([]*vertex{out.vertex})
		}
		if in := n.input(out.name); out.inOut && in.vertex.pin == nil && in.vertex.node != nil {
			e.wroteInOut(n, in.vertex.node.variable())
		}
		if e.late && out.vertex != nil && (out.isENO() || n.values[out] != nil) {
			e.memory(out)
		}
	}
	e.remember(n)
	for _, out := range n.outputs {
		if target := out.inline(); target != nil && !out.inOut {
			e.storePending()
			guard := n.enabled
			if out.isENO() {
				guard = compose.Bool(n.pos(), true)
			}
			e.store(out.element, "", target, e.rawOutput(out), guard)
		}
	}
}

// wroteInOut notes that a block may have written target. One that is not in the
// file may have written anything.
func (e *evaluator) wroteInOut(n *node, target syntax.Expr) {
	owner, _, _ := strings.Cut(n.typeName(), ".")
	if e.own(owner) == nil {
		e.storePending()
		e.emit(&syntax.Unmodelled{Pos: n.pos(), What: n.typeName(), Targets: []syntax.Expr{target}})
	}
	e.noteWrite(target)
}

// remember stores the outputs of n that have a memory, and has them read from there.
func (e *evaluator) remember(n *node) {
	if len(n.memories) == 0 {
		return
	}
	e.storePending()
	for _, out := range n.outputs {
		if memory := n.memories[out]; memory != nil && !out.isENO() {
			e.emit(compose.Set(memory, e.output(out)))
			n.values[out], n.masked = memory, false
		}
	}
	if memory := n.memories[nil]; memory != nil {
		e.emit(compose.Set(memory, n.enabled))
		n.enabled = memory
	}
}

// memory returns the variable that keeps an output from one scan to the next.
func (e *evaluator) memory(out *pin) syntax.Expr {
	if out.isENO() {
		return e.memoryOf(out.node, nil, "BOOL")
	}
	return e.memoryOf(out.node, out, e.outputType(out))
}

func (e *evaluator) memoryOf(n *node, out *pin, typ string) syntax.Expr {
	if n.memories == nil {
		n.memories = map[*pin]syntax.Expr{}
	}
	if n.memories[out] == nil {
		n.memories[out] = e.scope.Memory(n.pos(), n.typeName(), typ, nil)
	}
	return n.memories[out]
}

// eno returns whether a block ran: in the scan before, if it has not had its turn.
func (e *evaluator) eno(n *node) syntax.Expr {
	if n.state != done {
		return e.memoryOf(n, nil, "BOOL")
	}
	return n.enabled
}

// output returns an output of a block: that of the scan before, if it has not had its turn.
func (e *evaluator) output(out *pin) syntax.Expr {
	n := out.node
	if n.state == running && !e.numbered(n) {
		e.warnAt(n, "%s is in a feedback loop, and the file does not fix where the loop is cut: its output is taken from the scan before", n.describe())
	}
	x := e.rawOutput(out)
	if n.masked && out == n.resultPin() {
		return compose.Call(compose.Name(n.pos(), "MOVE"), compose.Arg("EN", n.enabled), compose.Arg("IN", x))
	}
	return x
}

// rawOutput is output for a user that knows the block to be enabled.
func (e *evaluator) rawOutput(out *pin) syntax.Expr {
	n := out.node
	_, isInstance := e.callee(n)
	switch {
	case out.isENO():
		return e.eno(n)
	case out.inOut:
		defer e.descend(n)()
		if in := n.input(out.name); in.vertex != nil {
			return e.value(in.vertex)
		}
		panic(unwired(n))
	case isInstance:
		return compose.Member(e.instance(n), out.name)
	case n.state != done:
		return e.memory(out)
	case n.values[out] == nil:
		panic(source.Errorf(n.pos(), "%s has no output %s", n.describe(), out.name))
	}
	n.used = true
	return n.values[out]
}

// vendorType returns the type that CODESYS records for an output of a library's
// function, or "". What it records for its operators is not reliable.
func (e *evaluator) vendorType(out *pin) string {
	n := out.node
	types := strings.Fields(trimmed(extension(n.element, "OutputParamTypes")))
	if len(types) != len(n.outputs) || trimmed(extension(n.element, "CallType")) == "operator" || e.own(n.typeName()) != nil {
		return ""
	}
	return types[slices.Index(n.outputs, out)]
}

var (
	comparison = regexp.MustCompile(`^(GT|GE|EQ|NE|LE|LT)$`)
	conversion = regexp.MustCompile(`(?:^|_)TO_([A-Z]+)$`)
)

// outputType returns the type of a function's output, which a feedback loop needs
// before the call is made, or "" if what is around the block does not tell.
func (e *evaluator) outputType(out *pin) string {
	n, name := out.node, compose.Key(out.node.typeName())
	own := e.own(name)
	switch {
	case own != nil && own.Result != nil && out == n.resultPin():
		return own.Result.Name
	case own != nil:
		return typeName(e.declared(n, out.name))
	case comparison.MatchString(name):
		return "BOOL"
	case conversion.MatchString(name):
		return conversion.FindStringSubmatch(name)[1]
	}
	return cmp.Or(e.vendorType(out), e.writtenType(out))
}

// writtenType returns the type of a variable to which an output is written, or "".
func (e *evaluator) writtenType(out *pin) string {
	if e.targets == nil {
		e.targets = map[*vertex]string{}
		for _, n := range e.filter((*node).writes) {
			if v := e.vars[compose.Key(trimmed(n.operandElement()))]; v != nil {
				e.targets[n.inputs[0].vertex] = typeName(v)
			}
		}
	}
	return e.targets[out.vertex]
}

func typeName(v *syntax.VarDecl) string {
	if v == nil || v.Type == nil {
		return ""
	}
	return v.Type.Name
}
