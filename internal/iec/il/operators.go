package il

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

var binaryOps = map[string]syntax.Op{
	"AND": syntax.And, "&": syntax.And, "OR": syntax.Or, "XOR": syntax.Xor,
	"ANDN": syntax.And, "&N": syntax.And, "ORN": syntax.Or, "XORN": syntax.Xor,
	"ADD": syntax.Add, "SUB": syntax.Sub, "MUL": syntax.Mul, "DIV": syntax.Div, "MOD": syntax.Mod,
	"GT": syntax.Gt, "GE": syntax.Ge, "EQ": syntax.Eq, "NE": syntax.Ne, "LE": syntax.Le, "LT": syntax.Lt,
}

// pinOps call a standard block with the current result at the input of that name.
var pinOps = []string{"S1", "R1", "CLK", "CU", "CD", "PV", "IN", "PT"}

// instruction translates in. live says whether the current result is needed after it.
func (t *translator) instruction(in instruction, live bool) {
	switch op := compose.Key(in.op); op {
	case "LD":
		t.load(operand(in))
	case "LDN":
		t.load(compose.Not(operand(in)))
	case "":
		t.settle(false)
		t.load(operand(in))
		t.called(live)
	case "NOT":
		if len(in.operands) > 0 {
			panic(source.Errorf(in.pos, "NOT takes no operand"))
		}
		t.grow(compose.Not(t.current(in)))
	case "ST", "STN", "S", "R":
		t.store(in, op, live)
	case "JMP", "JMPC", "JMPCN", "JMPN", "RET", "RETC", "RETCN", "RETN":
		t.branch(in, op, live)
	case "CAL", "CALC", "CALCN", "CALN":
		call, ok := operand(in).(*syntax.Call)
		if !ok {
			call = compose.Call(operand(in))
		}
		t.emit(compose.When(t.condition(in, live), call)...)
	case ")":
		t.closeBracket(in)
	default:
		t.apply(in, op, live)
	}
}

// grow makes x, which has the current result as an operand, the current result.
func (t *translator) grow(x syntax.Expr) {
	t.result, t.stable = x, false
	if t.depth++; t.depth > maxDepth {
		t.settle(true)
	}
}

// called runs the call that is the current result, once and now.
func (t *translator) called(live bool) {
	if call, ok := t.result.(*syntax.Call); ok && !live {
		t.emit(call)
		t.load(nil)
	}
	t.settle(true)
}

func (t *translator) store(in instruction, op string, live bool) {
	target := operand(in)
	if (op == "S" || op == "R") && t.isLatchOrCounter(target) {
		t.callPin(in, live)
		return
	}
	t.settle(live)
	switch value := t.current(in); op {
	case "ST":
		t.emit(compose.Set(target, value))
	case "STN":
		t.emit(compose.Set(target, compose.Not(value)))
	default:
		t.emit(compose.When(value, compose.SetTo(target, op == "S"))...)
	}
}

// isLatchOrCounter reports whether x is an instance of a standard block with an input S or R.
func (t *translator) isLatchOrCounter(x syntax.Expr) bool {
	name, ok := x.(*syntax.Name)
	if !ok {
		return false
	}
	if t.declared == nil {
		t.declared = compose.Declared(t.scope.Owner)
	}
	v := t.declared[compose.Key(name.Name)]
	return v != nil && v.Type != nil && slices.Contains([]string{"RS", "SR", "CTU", "CTUD"}, compose.Key(v.Type.Name))
}

func (t *translator) callPin(in instruction, live bool) {
	t.settle(live)
	t.emit(compose.Call(operand(in), compose.Arg(in.op, t.current(in))))
}

func (t *translator) branch(in instruction, op string, live bool) {
	t.outsideBrackets(in)
	always := op == "JMP" || op == "RET"
	var cond syntax.Expr
	var leave []syntax.Stmt
	if strings.HasPrefix(op, "RET") {
		cond = t.condition(in, live && !always)
		leave = append(leave, &syntax.Branch{Pos: in.pos, Kind: syntax.Return})
	} else {
		to := t.target(in)
		cond = t.condition(in, (live || t.live[to]) && !always)
		leave = append(t.carry(to), &syntax.Branch{Pos: in.pos, Kind: syntax.Jump, Label: t.list[to].label})
	}
	t.emit(compose.When(cond, leave...)...)
	if always {
		t.load(nil)
	}
}

// apply translates a binary operator, an input operator or a function.
func (t *translator) apply(in instruction, op string, live bool) {
	_, binary := binaryOps[op]
	switch {
	case in.opens:
		t.deferred = append(t.deferred, deferred{in: in, left: t.current(in), depth: t.depth})
		if t.load(nil); len(in.operands) > 0 {
			t.load(operand(in))
		}
	case binary && len(in.operands) < 2:
		t.grow(combine(t.current(in), in, operand(in)))
	case slices.Contains(pinOps, op):
		t.callPin(in, live)
	default:
		t.settle(false)
		call := compose.Call(compose.Name(in.pos, in.op), compose.Arg("", t.current(in)))
		for _, x := range in.operands {
			call.Args = append(call.Args, compose.Arg("", x))
		}
		t.load(call)
		t.called(live)
	}
}

func (t *translator) closeBracket(in instruction) {
	if len(t.deferred) == 0 {
		panic(source.Errorf(in.pos, `this ")" has no "("`))
	}
	open := t.deferred[len(t.deferred)-1]
	t.deferred, t.depth = t.deferred[:len(t.deferred)-1], max(t.depth, open.depth)
	t.grow(combine(open.left, open.in, t.current(in)))
}

func combine(left syntax.Expr, in instruction, right syntax.Expr) syntax.Expr {
	op := compose.Key(in.op)
	if strings.HasSuffix(op, "N") {
		right = compose.Not(right)
	}
	return &syntax.Binary{Pos: in.pos, Op: binaryOps[op], X: left, Y: right}
}
