package ts

import (
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// code is a compiled expression. One that meets a model error records it in the
// machine and gives a harmless value, so callers look for it once, at the end.
type code func(*Machine) int32

// compiler turns expressions into closures.
type compiler struct {
	net       *ta.Network
	extra     []ta.Cell // a query's own cells
	functions map[*ta.Func]code
}

func (s *System) compiler(extra []ta.Cell) *compiler {
	return &compiler{net: s.Net, extra: extra, functions: map[*ta.Func]code{}}
}

func (c *compiler) cell(i int) *ta.Cell {
	if i < len(c.net.Cells) {
		return &c.net.Cells[i]
	}
	return &c.extra[i-len(c.net.Cells)]
}

// constant returns the value of an expression that is plainly constant.
func (c *compiler) constant(e *ta.Expr) (int32, bool) {
	if e.Op == ta.Load && e.Place.Fixed() {
		cell := c.cell(e.Place.Base)
		return cell.Init, cell.Storage == ta.Constant
	}
	return e.Value, e.Op == ta.Const
}

func (c *compiler) exprs(es []*ta.Expr) []code {
	codes := make([]code, len(es))
	for i, e := range es {
		codes[i] = c.expr(e)
	}
	return codes
}

func (c *compiler) expr(e *ta.Expr) code {
	if v, ok := c.constant(e); ok {
		return func(*Machine) int32 { return v }
	}
	switch e.Op {
	case ta.Load:
		return c.load(e)
	case ta.Address:
		return c.place(e.Place, e.Pos)
	case ta.Neg, ta.Not, ta.Abs:
		return c.unary(e)
	case ta.And, ta.Or, ta.Cond, ta.Seq:
		return c.control(e)
	case ta.Forall, ta.Exists, ta.Sum:
		return c.quantifier(e)
	case ta.Assign, ta.PostAdd:
		return c.assign(e)
	case ta.Copy, ta.Same:
		return c.whole(e)
	case ta.Call:
		return c.call(e)
	case ta.SetClock:
		return c.setClock(e)
	case ta.At:
		p, l := e.Process, e.Value
		return func(m *Machine) int32 { return truth(m.Locations[p] == l) }
	case ta.Native:
		return func(m *Machine) int32 { return m.native(e) }
	case ta.ClockCmp, ta.Deadlock:
		return func(m *Machine) int32 { return m.fail(e.Pos, "a condition on clocks cannot be used as a number") }
	}
	return c.binary(e)
}

func (m *Machine) native(e *ta.Expr) (v int32) {
	defer func() {
		if r := recover(); r != nil {
			v = m.fail(e.Pos, "a Go predicate panicked: %v", r)
		}
	}()
	return truth(e.Go(m.Locations, m.Cells[:len(m.sys.Net.Cells)]))
}

func (c *compiler) load(e *ta.Expr) code {
	if e.Place.Fixed() {
		cell := e.Place.Base
		return func(m *Machine) int32 { return m.Cells[cell] }
	}
	at := c.place(e.Place, e.Pos)
	if p := e.Place; !p.Indirect && len(p.Index) == 1 && p.Index[0].Expr.Op == ta.Load && p.Index[0].Expr.Place.Fixed() {
		ix := p.Index[0]
		within, base, stride := test{int32(ix.Expr.Place.Base), ix.Low, uint32(ix.High - ix.Low)}, int32(p.Base), int32(ix.Stride)
		return func(m *Machine) int32 {
			if v := m.Cells[within.cell]; within.passes(v) {
				return m.Cells[base+(v-within.low)*stride]
			}
			return m.Cells[at(m)]
		}
	}
	return func(m *Machine) int32 { return m.Cells[at(m)] }
}

// place compiles the index that a place names. It stays in range after a fault.
func (c *compiler) place(p *ta.Place, pos source.Pos) code {
	base, via := int32(p.Base), p.Via
	at := code(func(*Machine) int32 { return base })
	if p.Indirect {
		at = func(m *Machine) int32 { return base + m.Cells[via] }
	}
	for i, ix := range p.Index {
		outer, index, low, high, stride := at, c.expr(ix.Expr), ix.Low, ix.High, int32(ix.Stride)
		outside := func(m *Machine, v int32) {
			m.fail(pos, "the index %d is outside the range %d..%d of %s", v, low, high, p.Name)
		}
		fixed := i == 0 && !p.Indirect
		at = func(m *Machine) int32 {
			start := base
			if !fixed {
				start = outer(m)
			}
			v := index(m)
			if v < low || v > high {
				outside(m, v)
				return start
			}
			return start + (v-low)*stride
		}
	}
	return at
}

func (c *compiler) unary(e *ta.Expr) code {
	if inner := e.Args[0]; e.Op == ta.Not && inner.Op == ta.Not && inner.Args[0].Boolean() {
		return c.expr(inner.Args[0])
	}
	a := c.expr(e.Args[0])
	switch e.Op {
	case ta.Not:
		return func(m *Machine) int32 { return truth(a(m) == 0) }
	case ta.Neg:
		return func(m *Machine) int32 { return m.narrow(e, -int64(a(m))) }
	}
	return func(m *Machine) int32 {
		v := int64(a(m))
		return m.narrow(e, max(v, -v))
	}
}

func (c *compiler) binary(e *ta.Expr) code {
	if t, ok := c.test(e); ok {
		return func(m *Machine) int32 { return truth(t.passes(m.Cells[t.cell])) }
	}
	a := c.expr(e.Args[0])
	if k, ok := c.constant(e.Args[1]); ok {
		if t, ok := newTest(e.Op, k); ok {
			return func(m *Machine) int32 { return truth(t.passes(a(m))) }
		}
		switch {
		case e.Op == ta.Add:
			return func(m *Machine) int32 { return m.narrow(e, int64(a(m))+int64(k)) }
		case e.Op == ta.Sub:
			return func(m *Machine) int32 { return m.narrow(e, int64(a(m))-int64(k)) }
		case e.Op == ta.Mod && k > 0:
			return func(m *Machine) int32 { return a(m) % k }
		}
	}
	b, op := c.expr(e.Args[1]), e.Op
	switch op {
	case ta.Add:
		return func(m *Machine) int32 { return m.narrow(e, int64(a(m))+int64(b(m))) }
	case ta.Sub:
		return func(m *Machine) int32 { return m.narrow(e, int64(a(m))-int64(b(m))) }
	case ta.Ne:
		return func(m *Machine) int32 { return truth(a(m) != b(m)) }
	case ta.Eq:
		return func(m *Machine) int32 { return truth(a(m) == b(m)) }
	case ta.Lt:
		return func(m *Machine) int32 { return truth(a(m) < b(m)) }
	}
	return func(m *Machine) int32 { return m.apply(e, op, a(m), b(m)) }
}

func (m *Machine) narrow(e *ta.Expr, v int64) int32 {
	if v != int64(int32(v)) {
		m.overflow(e)
	}
	return int32(v)
}

//go:noinline
func (m *Machine) overflow(e *ta.Expr) { m.fail(e.Pos, "the result does not fit in 32 bits") }

// apply gives "a op b" for any binary operator.
func (m *Machine) apply(e *ta.Expr, op ta.Op, a, b int32) int32 {
	v, err := ta.Compute(op, a, b)
	if err != nil {
		return m.fail(e.Pos, "%v", err)
	}
	return v
}

func (c *compiler) control(e *ta.Expr) code {
	args := c.exprs(e.Args)
	switch e.Op {
	case ta.Cond:
		test, yes, no := args[0], args[1], args[2]
		return func(m *Machine) int32 {
			if test(m) != 0 {
				return yes(m)
			}
			return no(m)
		}
	case ta.Seq:
		return func(m *Machine) (v int32) {
			for _, arg := range args {
				v = arg(m)
			}
			return v
		}
	}
	return junction(args, e.Op == ta.Or)
}

// junction is "or" if decisive is true, and "and" if it is false.
func junction(args []code, decisive bool) code {
	return func(m *Machine) int32 {
		for _, arg := range args {
			if (arg(m) != 0) == decisive {
				return truth(decisive)
			}
		}
		return truth(!decisive)
	}
}

func (c *compiler) quantifier(e *ta.Expr) code {
	cell, body, op := e.Place.Base, c.expr(e.Args[0]), e.Op
	low, high := int64(c.cell(cell).Min), int64(c.cell(cell).Max)
	return func(m *Machine) int32 {
		total := truth(op == ta.Forall)
		for i := low; i <= high && m.step(&e.Pos); i++ {
			m.Cells[cell] = int32(i)
			if v := body(m); op == ta.Sum {
				total = m.narrow(e, int64(total)+int64(v))
			} else if truth(v != 0) != total {
				return 1 - total
			}
		}
		return total
	}
}
