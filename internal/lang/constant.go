package lang

import (
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// constant returns the value of an expression that must have one before the model runs.
func (c *compiler) constant(e *syntax.Expr) int32 {
	unsupported, dead := c.unsupported, c.dead
	c.unsupported, c.dead = nil, 0
	x := c.integer(c.pure(e, "a constant"))
	if c.unsupported != nil {
		panic(c.unsupported)
	}
	c.unsupported, c.dead = unsupported, dead
	return c.mustEvaluate(x, e.Pos)
}

func (c *compiler) mustEvaluate(x *ta.Expr, pos source.Pos) int32 {
	v, err := c.evaluate(x, ta.MaxSteps)
	if err != nil {
		failf(pos, "%v", err)
	}
	return v
}

// evaluate runs x, for at most the given number of steps.
func (c *compiler) evaluate(x *ta.Expr, steps int) (v int32, err error) {
	if x.Op == ta.Const {
		return x.Value, nil
	}
	m := c.newEvaluator(steps)
	defer func() { c.size += (steps - m.steps) / 16 }()
	defer source.Catch(&err)
	return m.eval(x), nil
}

// evaluator runs code that reads nothing but constants. Its errors have no
// position: they are reported where the constant was asked for.
type evaluator struct {
	*compiler
	memory map[int]int32
	steps  int
	// initialising is the first of the cells that can be written besides locals.
	initialising int
}

func (c *compiler) newEvaluator(steps int) *evaluator {
	return &evaluator{compiler: c, memory: map[int]int32{}, steps: steps, initialising: everything}
}

func (m *evaluator) failf(format string, args ...any) { failf(source.Pos{}, format, args...) }

func (m *evaluator) step() {
	if m.steps--; m.steps < 0 {
		m.failf("computing this constant takes more than the limit of %d steps", ta.MaxSteps)
	}
}

func (m *evaluator) load(i int) int32 {
	m.step()
	if v, ok := m.memory[i]; ok {
		return v
	}
	if m.cell(i).Storage != ta.Constant {
		m.failf("expected a constant, but this depends on the variable %s", m.cell(i).Name)
	}
	return m.cell(i).Init
}

func (m *evaluator) set(i int, v int32) int32 {
	cell := m.cell(i)
	if cell.Storage != ta.Local && i < m.initialising {
		m.failf("expected a constant, but this changes the variable %s", cell.Name)
	}
	m.memory[i] = fit(v, cell.Min, cell.Max, cell.Bool, cell.Name, source.Pos{})
	return m.memory[i]
}

// fit returns v as it is stored in what has the given range.
func fit(v, low, high int32, boolean bool, name string, pos source.Pos) int32 {
	if boolean && v != 0 {
		return 1
	}
	if v < low || v > high {
		failf(pos, "the value %d is outside the range %d..%d of %s", v, low, high, name)
	}
	return v
}

func (m *evaluator) locate(p *ta.Place) int {
	at := p.Base
	if p.Indirect {
		at += int(m.load(p.Via))
	}
	for _, i := range p.Index {
		v := m.eval(i.Expr)
		if v < i.Low || v > i.High {
			m.failf("the index %d is outside the range %d..%d of %s", v, i.Low, i.High, p.Name)
		}
		at += int(v-i.Low) * i.Stride
	}
	return at
}

func (m *evaluator) compute(op ta.Op, a, b int32) int32 {
	v, err := ta.Compute(op, a, b)
	if err != nil {
		m.failf("%v", err)
	}
	return v
}

func (m *evaluator) eval(e *ta.Expr) int32 {
	m.step()
	switch op := e.Op; {
	case op == ta.Const:
		return e.Value
	case op == ta.Load:
		return m.load(m.locate(e.Place))
	case op == ta.Address:
		return int32(m.locate(e.Place))
	case op <= ta.Abs:
		return m.compute(op, m.eval(e.Args[0]), 0)
	case op <= ta.Ge:
		return m.compute(op, m.eval(e.Args[0]), m.eval(e.Args[1]))
	case op <= ta.Seq:
		return m.control(e)
	case op <= ta.Sum:
		return m.quantify(e)
	case op <= ta.Same:
		return m.access(e)
	case op == ta.Call:
		return m.run(e)
	}
	panic(source.Errorf(source.Pos{}, "expected a constant, but this depends on a clock or a location"))
}

func (m *evaluator) control(e *ta.Expr) (v int32) {
	if e.Op == ta.Cond {
		return m.eval(e.Args[1+m.compute(ta.Not, m.eval(e.Args[0]), 0)])
	}
	for _, a := range e.Args {
		if v = m.eval(a); e.Op != ta.Seq {
			if v = m.compute(ta.Ne, v, 0); (v == 1) == (e.Op == ta.Or) {
				break
			}
		}
	}
	return v
}

func (m *evaluator) quantify(e *ta.Expr) (result int32) {
	counter := m.cell(e.Place.Base)
	for i := int64(counter.Min); i <= int64(counter.Max); i++ {
		m.memory[e.Place.Base] = int32(i)
		v := m.eval(e.Args[0])
		if e.Op == ta.Sum {
			result = m.compute(ta.Add, result, v)
		} else if (v != 0) == (e.Op == ta.Exists) {
			return m.compute(ta.Ne, v, 0)
		}
	}
	if e.Op == ta.Forall {
		return 1
	}
	return result
}

func (m *evaluator) access(e *ta.Expr) int32 {
	at := m.locate(e.Place)
	switch e.Op {
	case ta.Assign:
		v := m.eval(e.Args[0])
		if e.Rel != ta.Const {
			v = m.compute(e.Rel, m.load(at), v)
		}
		return m.set(at, v)
	case ta.PostAdd:
		old := m.load(at)
		m.set(at, m.compute(ta.Add, old, e.Value))
		return old
	}
	other := m.locate(e.Other)
	for i := range int(e.Value) {
		if v := m.load(other + i); e.Op == ta.Copy {
			m.set(at+i, v)
		} else if v != m.load(at+i) {
			return 0
		}
	}
	return 1
}

func (m *evaluator) run(call *ta.Expr) int32 {
	f, args := call.Func, make([]int32, len(call.Args))
	for i, a := range call.Args {
		args[i] = m.eval(a)
	}
	for i, p := range f.Params {
		m.set(p, args[i])
	}
	v, returned := m.execute(f.Body)
	if f.Void {
		return 0
	}
	if !returned {
		m.failf("the function %s ends without returning a value", f.Name)
	}
	return fit(v, f.Min, f.Max, f.Bool, "the result of "+f.Name, source.Pos{})
}

func (m *evaluator) execute(body []*ta.Stmt) (v int32, returned bool) {
	for _, s := range body {
		switch s.Kind {
		case ta.Do:
			m.eval(s.Expr)
		case ta.If:
			if m.eval(s.Expr) != 0 {
				v, returned = m.execute(s.Body)
			} else {
				v, returned = m.execute(s.Else)
			}
		case ta.While, ta.DoWhile:
			for first := s.Kind == ta.DoWhile; !returned && (first || m.eval(s.Expr) != 0); first = false {
				v, returned = m.execute(s.Body)
			}
		case ta.Return:
			if returned = true; s.Expr != nil {
				v = m.eval(s.Expr)
			}
		case ta.Assert:
			if m.eval(s.Expr) == 0 {
				m.failf("the assertion on line %d fails", s.Pos.Line)
			}
		}
		if returned {
			break
		}
	}
	return v, returned
}
