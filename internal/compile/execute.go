package compile

import (
	"fmt"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// A While loop is unrolled for maxOpenRounds rounds whose condition is not
// constant, and all loops together until they have made maxLoopTerms terms.
const (
	maxOpenRounds = 130
	maxLoopTerms  = 1 << 19
)

// executor runs a scan on terms.
type executor struct {
	*terms
	written map[*ir.Var]bool
	before  map[*ir.Var]*term // the values at the start of the scan
	now     map[*ir.Var]*term // the values that differ from those
	undo    []binding
	states  []*term
	timers  map[*ir.Timer]*timer
	ages    map[*ir.Var]*clock
	clocks  []*clock // those that are read

	rounds, loopTerms int
	overrun           *ir.Var // is set when a loop is abandoned
	overrunCause      *Cause
}

type binding struct {
	variable *ir.Var
	value    *term
}

func newExecutor(ts *terms, p *ir.Program) *executor {
	x := &executor{
		terms: ts, written: map[*ir.Var]bool{}, timers: map[*ir.Timer]*timer{},
		before: map[*ir.Var]*term{}, now: map[*ir.Var]*term{}, ages: map[*ir.Var]*clock{},
	}
	x.overrun = x.hidden(ir.Bool, ir.Temp)
	ir.Walk(p.Body, func(s *ir.Stmt) {
		s.Writes(func(v *ir.Var) { x.written[v] = true })
		if s.Kind == ir.Call && x.timers[s.Timer] == nil {
			x.timers[s.Timer] = x.newTimer(s.Timer)
		}
	})
	return x
}

// hidden returns a new variable that only the compiler's own statements use.
func (x *executor) hidden(typ *ir.Type, class ir.Class) *ir.Var {
	v := &ir.Var{Type: typ, Class: class, Hidden: true}
	x.written[v] = true
	return v
}

func (x *executor) get(v *ir.Var) *term {
	if t := x.now[v]; t != nil {
		return t
	}
	t := x.before[v]
	if t == nil {
		t = x.initial(v)
		x.before[v] = t
	}
	return t
}

func (x *executor) initial(v *ir.Var) *term {
	if c := x.ages[v]; c != nil {
		c.leaf = x.leaf(opClock, ir.Time)
		c.leaf.clock = c
		x.clocks = append(x.clocks, c)
		return c.leaf
	}
	if v.Class != ir.Input && (v.Class == ir.Temp || !x.written[v]) {
		return x.constant(v.Type, v.Init)
	}
	t := x.leaf(opInput, v.Type)
	t.variable = v
	if v.Class != ir.Input {
		t.op = opState
		x.states = append(x.states, t)
	}
	return t
}

func (x *executor) set(v *ir.Var, t *term) {
	x.undo = append(x.undo, binding{v, x.now[v]})
	x.now[v] = t
}

// rollBack undoes the writes since mark, and returns the last to each variable.
func (x *executor) rollBack(mark int) []binding {
	var writes []binding
	seen := map[*ir.Var]bool{}
	for i := len(x.undo) - 1; i >= mark; i-- {
		v := x.undo[i].variable
		if !seen[v] {
			seen[v] = true
			writes = append(writes, binding{v, x.now[v]})
		}
		x.now[v] = x.undo[i].value
	}
	x.undo = x.undo[:mark]
	return writes
}

func (x *executor) eval(e *ir.Expr) *term {
	switch e.Op {
	case ir.Const:
		return x.constant(e.Type, e.Value)
	case ir.Ref:
		return x.get(e.Var)
	}
	s := shape{op: e.Op, typ: x.plain(e.Type), name: e.Name}
	for i, a := range e.Args {
		s.args[i] = x.eval(a)
	}
	return x.build(s)
}

func (x *executor) run(body []*ir.Stmt) {
	for _, s := range body {
		if s.Pos != (source.Pos{}) {
			x.at = s.Pos
		}
		switch s.Kind {
		case ir.Assign:
			x.set(s.Var, x.eval(s.Expr))
		case ir.If:
			x.branch(s)
		case ir.While:
			x.loop(s)
		case ir.Call:
			x.call(x.timers[s.Timer], s)
		case ir.Free:
			if s.Var != nil {
				x.loosen(s.Var, &Cause{Pos: x.at, What: s.Label + " is not modelled", Free: true})
			}
		case ir.Group:
			x.run(s.Body)
		}
	}
}

func (x *executor) loosen(v *ir.Var, cause *Cause) {
	t := x.leaf(opLoose, v.Type)
	t.cause = cause
	x.set(v, t)
}

func (x *executor) branch(s *ir.Stmt) {
	cond := x.eval(s.Expr)
	switch {
	case cond.op == ir.Const && cond.value != 0:
		x.run(s.Body)
		return
	case cond.op == ir.Const:
		x.run(s.Else)
		return
	}
	mark := len(x.undo)
	x.run(s.Body)
	taken := x.rollBack(mark)
	x.run(s.Else)
	other := x.rollBack(mark)
	x.join(cond, taken, other)
}

// join makes the writes of taken where cond is true, and of other elsewhere.
func (x *executor) join(cond *term, taken, other []binding) {
	otherwise := make(map[*ir.Var]*term, len(other))
	for _, w := range other {
		otherwise[w.variable] = w.value
	}
	for _, w := range taken {
		value := otherwise[w.variable]
		if value == nil {
			value = x.get(w.variable)
		}
		delete(otherwise, w.variable)
		x.set(w.variable, x.cond(cond, w.value, value))
	}
	for _, w := range other {
		if otherwise[w.variable] != nil {
			x.set(w.variable, x.cond(cond, x.get(w.variable), w.value))
		}
	}
}

// loop unrolls a While into nested conditions, so that a loop counter stays
// constant in each round.
func (x *executor) loop(s *ir.Stmt) {
	type round struct {
		cond *term
		mark int
	}
	var open []round
	for {
		cond := x.eval(s.Expr)
		if cond.op == ir.Const && cond.value == 0 {
			break
		}
		if cond.op != ir.Const {
			open = append(open, round{cond, len(x.undo)})
		}
		if x.rounds++; len(open) > maxOpenRounds || x.rounds > ir.MaxRounds || x.loopTerms > maxLoopTerms {
			x.abandon(s)
			break
		}
		spent, made := x.loopTerms, len(x.all)
		x.run(s.Body)
		x.loopTerms = spent + len(x.all) - made
	}
	for i := len(open) - 1; i >= 0; i-- {
		x.join(open[i].cond, x.rollBack(open[i].mark), nil)
	}
}

// abandon frees all that the remaining rounds of a loop could write.
func (x *executor) abandon(loop *ir.Stmt) {
	cause := &Cause{Pos: loop.Pos, What: fmt.Sprintf("the loop is followed for %d rounds at most", maxOpenRounds)}
	x.set(x.overrun, x.constant(ir.Bool, 1))
	x.overrunCause = cause
	ir.Walk(loop.Body, func(s *ir.Stmt) {
		s.Writes(func(v *ir.Var) { x.loosen(v, cause) })
		if t := x.timers[s.Timer]; t != nil {
			for _, v := range []*ir.Var{t.running, t.done, t.fresh, t.age} {
				x.loosen(v, cause)
			}
		}
	})
}

// finish gives each state and each clock what it is after the scan.
func (x *executor) finish() {
	for _, c := range x.clocks {
		x.finishClock(c)
	}
	for _, t := range x.states {
		t.next = x.get(t.variable)
	}
}
