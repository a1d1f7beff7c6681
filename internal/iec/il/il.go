// Package il translates Instruction List into the syntax tree of Structured Text.
//
// The current result is kept as an expression, so that LD a, AND b, ST c becomes
// c := a AND b. It goes into a hidden variable only where it outlives a store, a
// call or a jump.
package il

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// Translate replaces the syntax.Instructions in the bodies of pou and of its
// methods and actions.
func Translate(pou *syntax.POU) error {
	for _, scope := range compose.Scopes(pou) {
		var body []syntax.Stmt
		for _, stmt := range scope.POU.Body {
			list, ok := stmt.(*syntax.Instructions)
			if !ok {
				body = append(body, stmt)
				continue
			}
			stmts, _, err := translate(scope, list, false)
			if err != nil {
				return err
			}
			body = append(body, stmts...)
		}
		scope.POU.Body = body
	}
	return nil
}

// Condition translates the body of a transition: its value is result, after body has run.
func Condition(scope compose.Scope, list *syntax.Instructions) (body []syntax.Stmt, result syntax.Expr, err error) {
	return translate(scope, list, true)
}

// maxDepth is the most operators that the current result gathers before it is stored.
const maxDepth = 64

type translator struct {
	scope  compose.Scope
	list   []instruction
	live   []bool // whether the current result is needed from each instruction on
	labels map[string]int
	joins  map[int]syntax.Expr // the variable that carries the current result to an instruction
	body   []syntax.Stmt
	// declared holds the variables of the POU, once they are needed.
	declared map[string]*syntax.VarDecl

	result   syntax.Expr // nil where it is not defined
	depth    int         // of result
	stable   bool        // no statement can change result
	deferred []deferred
}

// deferred is an operator that waits for its ")".
type deferred struct {
	in    instruction
	left  syntax.Expr
	depth int  // of left
	kept  bool // no statement can change left
}

func translate(scope compose.Scope, text *syntax.Instructions, wantResult bool) (body []syntax.Stmt, result syntax.Expr, err error) {
	defer source.Catch(&err)
	t := &translator{scope: scope, list: scan(text.Text, text.Pos), labels: map[string]int{}, joins: map[int]syntax.Expr{}}
	t.findLabels()
	t.findLive(wantResult)
	for i, in := range t.list {
		if in.label != "" {
			t.label(i)
		} else {
			t.instruction(in, t.live[i+1])
		}
	}
	if len(t.deferred) > 0 {
		panic(source.Errorf(t.deferred[0].in.pos, `this "(" has no ")"`))
	}
	if wantResult && t.result == nil {
		panic(source.Errorf(text.Pos, "the condition loads no value"))
	}
	return t.body, t.result, nil
}

func (t *translator) findLabels() {
	for i, in := range t.list {
		if _, taken := t.labels[compose.Key(in.label)]; taken {
			panic(source.Errorf(in.pos, "the label %s is defined twice", in.label))
		} else if in.label != "" {
			t.labels[compose.Key(in.label)] = i
		}
	}
}

func (t *translator) findLive(atEnd bool) {
	t.live = make([]bool, len(t.list)+1)
	t.live[len(t.list)] = atEnd
	for i, in := range slices.Backward(t.list) {
		switch op := compose.Key(in.op); {
		case in.label != "" || op == "CAL":
			t.live[i] = t.live[i+1]
		case op == "JMP":
			to := t.target(in)
			t.live[i] = to <= i || t.live[to]
		default:
			t.live[i] = op != "LD" && op != "LDN" && op != "RET" && op != ""
		}
	}
}

// target returns the index of the label that a jump names.
func (t *translator) target(in instruction) int {
	name, ok := operand(in).(*syntax.Name)
	if !ok {
		panic(source.Errorf(in.pos, "%s needs a label", in.op))
	}
	to, ok := t.labels[compose.Key(name.Name)]
	if !ok {
		panic(source.Errorf(name.Pos, "there is no label %s", name.Name))
	}
	return to
}

func operand(in instruction) syntax.Expr {
	if len(in.operands) != 1 {
		panic(source.Errorf(in.pos, "%s takes one operand, not %d", in.op, len(in.operands)))
	}
	return in.operands[0]
}

func (t *translator) load(x syntax.Expr) {
	t.result, t.depth, t.stable = x, 0, compose.IsLiteral(x)
}

func (t *translator) current(in instruction) syntax.Expr {
	if t.result == nil {
		panic(source.Errorf(in.pos, "%s needs a current result: load one with LD", in.op))
	}
	return t.result
}

// keep stores x in a new variable.
func (t *translator) keep(x syntax.Expr) syntax.Expr {
	v := t.scope.Temp(x.At(), "result", "")
	t.body = append(t.body, compose.Set(v, x))
	return v
}

// settle makes ready for a statement. It stores what that could change and is
// still needed: the waiting operands and, if live, the current result.
func (t *translator) settle(live bool) {
	for i := len(t.deferred) - 1; i >= 0 && !t.deferred[i].kept; i-- {
		t.deferred[i].left, t.deferred[i].kept = t.keep(t.deferred[i].left), true
	}
	if live && t.result != nil && !t.stable {
		t.result, t.depth, t.stable = t.keep(t.result), 0, true
	}
}

func (t *translator) emit(stmts ...syntax.Stmt) { t.body = append(t.body, stmts...) }

// carry hands the current result to the label at index to.
func (t *translator) carry(to int) []syntax.Stmt {
	if !t.live[to] || t.result == nil {
		return nil
	}
	var stmts []syntax.Stmt
	if t.joins[to] == nil {
		// Not a Temp, which would stand for the first number that it is given.
		t.joins[to] = t.scope.Memory(t.list[to].pos, "result", "", nil)
		if like := t.typedOperand(to); like != nil && compose.IsLiteral(t.result) {
			stmts = append(stmts, compose.Set(t.joins[to], like))
		}
	}
	return append(stmts, compose.Set(t.joins[to], t.result))
}

// typedOperand returns a variable that has the type of the current result at the
// label at index i, or nil.
func (t *translator) typedOperand(i int) syntax.Expr {
	const lookAhead = 8
	for _, in := range t.list[i:min(i+lookAhead, len(t.list))] {
		op := compose.Key(in.op)
		_, binary := binaryOps[op]
		switch {
		case in.label != "":
		case !binary && op != "ST" || len(in.operands) != 1:
			return nil
		case !compose.IsLiteral(in.operands[0]):
			return in.operands[0]
		}
	}
	return nil
}

func (t *translator) label(i int) {
	in := t.list[i]
	t.outsideBrackets(in)
	t.emit(t.carry(i)...)
	t.emit(&syntax.Label{Pos: in.pos, Name: in.label})
	t.load(t.joins[i])
}

func (t *translator) outsideBrackets(in instruction) {
	if len(t.deferred) > 0 {
		panic(source.Errorf(in.pos, "labels and jumps cannot stand inside brackets"))
	}
}

// condition returns when an operator such as JMP, JMPC or JMPCN acts.
func (t *translator) condition(in instruction, live bool) syntax.Expr {
	t.settle(live)
	switch op := compose.Key(in.op); {
	case strings.HasSuffix(op, "N"):
		return compose.Not(t.current(in))
	case strings.HasSuffix(op, "C"):
		return t.current(in)
	}
	return compose.Bool(in.pos, true)
}
