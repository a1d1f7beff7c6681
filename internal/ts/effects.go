package ts

import (
	"slices"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// change records the value that a cell had, so that an update can be undone.
type change struct{ cell, old int32 }

// longLog is the length from which the changes or resets of a transition are worth
// shortening, so that a long loop does not fill the memory with them.
const longLog = 1 << 12

// shortenChanges keeps only the first change of each cell.
func (m *Machine) shortenChanges() {
	seen := make([]bool, len(m.Cells))
	m.changes = slices.DeleteFunc(m.changes, func(c change) (again bool) {
		again, seen[c.cell] = seen[c.cell], true
		return again
	})
}

// shortenResets drops each reset whose clock is set again before any other reads it.
func (m *Machine) shortenResets() {
	overwritten, kept := make([]bool, len(m.sys.Net.Clocks)), len(m.Resets)
	for _, r := range slices.Backward(m.Resets) {
		if !overwritten[r.Clock] {
			overwritten[r.Clock] = true
			overwritten[r.From] = false
			kept--
			m.Resets[kept] = r
		}
	}
	m.Resets = append(m.Resets[:0], m.Resets[kept:]...)
}

// cell describes a cell of the network, or of the query that is being evaluated.
func (m *Machine) cell(i int) *ta.Cell {
	all := m.sys.Net.Cells
	if i >= len(all) {
		return &m.queryCells[i-len(all)]
	}
	return &all[i]
}

// store writes a cell, if the value is in its range.
func (m *Machine) store(pos *source.Pos, cell, v int32) int32 {
	info := m.cell(int(cell))
	if info.Bool {
		v = truth(v != 0)
	}
	if v < info.Min || v > info.Max {
		return m.fail(*pos, "the value %d is outside the range %d..%d of %s", v, info.Min, info.Max, info.Name)
	}
	if old := m.Cells[cell]; old != v && info.Storage != ta.Local {
		if len(m.changes) > longLog+2*len(m.Cells) {
			m.shortenChanges()
		}
		m.changes = append(m.changes, change{cell, old})
	}
	m.Cells[cell] = v
	return v
}

func (c *compiler) assign(e *ta.Expr) code {
	at := c.place(e.Place, e.Pos)
	if e.Op == ta.PostAdd {
		return func(m *Machine) int32 {
			cell := at(m)
			old := m.Cells[cell]
			m.store(&e.Pos, cell, m.narrow(e, int64(old)+int64(e.Value)))
			return old
		}
	}
	value, cell := c.expr(e.Args[0]), int32(e.Place.Base)
	k, constant := c.constant(e.Args[0])
	switch {
	case e.Rel != ta.Const:
		return func(m *Machine) int32 {
			cell, v := at(m), value(m)
			return m.store(&e.Pos, cell, m.apply(e, e.Rel, m.Cells[cell], v))
		}
	case !e.Place.Fixed():
		return func(m *Machine) int32 { return m.store(&e.Pos, at(m), value(m)) }
	case constant:
		return func(m *Machine) int32 { return m.store(&e.Pos, cell, k) }
	}
	return func(m *Machine) int32 { return m.store(&e.Pos, cell, value(m)) }
}

// whole compiles the copying or comparing of an array or struct.
func (c *compiler) whole(e *ta.Expr) code {
	at, other, n := c.place(e.Place, e.Pos), c.place(e.Other, e.Pos), e.Value
	return func(m *Machine) int32 {
		to, from := at(m), other(m)
		if !m.spend(int(n)) {
			return 0
		}
		if e.Op == ta.Same {
			return truth(slices.Equal(m.Cells[to:to+n], m.Cells[from:from+n]))
		}
		for i := range n {
			m.store(&e.Pos, to+i, m.Cells[from+i])
		}
		return 0
	}
}

func (c *compiler) setClock(e *ta.Expr) code {
	clock, value := c.place(e.Place, e.Pos), c.expr(e.Args[0])
	other := c.clockOrZero(e.Other, e.Pos)
	return func(m *Machine) int32 {
		r := Reset{Clock: int(clock(m)), From: int(other(m)), Offset: int64(value(m))}
		switch name := m.sys.Net.Clocks[r.Clock].Name; {
		case r.From == 0 && r.Offset < 0:
			return m.fail(e.Pos, "the clock %s is set to the negative value %d", name, r.Offset)
		case max(r.Offset, -r.Offset) > ta.MaxClockConstant:
			return m.refuse(e.Pos, "the clock %s is set with %d, which is beyond the limit of %d", name, r.Offset, ta.MaxClockConstant)
		case m.fault != nil:
			return 0
		case r.Offset < 0:
			m.needs = append(m.needs, need{m.Before(Constraint{J: r.From, Bound: atMost(r.Offset)}), e, r.Clock})
		}
		if n := len(m.Resets); n >= longLog && n&(n-1) == 0 {
			m.shortenResets()
		}
		m.Resets = append(m.Resets, r)
		return 0
	}
}

func (c *compiler) clockOrZero(p *ta.Place, pos source.Pos) code {
	if p == nil {
		p = &ta.Place{}
	}
	return c.place(p, pos)
}

// update compiles the update of an edge. If all that it does to clocks is to set
// them to constants, those resets are kept apart from the code.
func (c *compiler) update(es []*ta.Expr) (resets []Reset, codes []code) {
	var rest []*ta.Expr
	for _, e := range es {
		if e.Op == ta.SetClock && e.Other == nil && e.Place.Fixed() {
			if v, ok := c.constant(e.Args[0]); ok && v >= 0 && v <= ta.MaxClockConstant {
				resets = append(resets, Reset{Clock: e.Place.Base, Offset: int64(v)})
				continue
			}
		}
		rest = append(rest, e)
	}
	if resets != nil && mentions(ta.Apply(ta.Seq, rest...), ta.SetClock) {
		return nil, c.exprs(es)
	}
	return resets, c.exprs(rest)
}

func (c *compiler) call(e *ta.Expr) code {
	args, body, params := c.exprs(e.Args), c.function(e.Func), e.Func.Params
	references := make([]bool, len(args))
	for i, arg := range e.Args {
		references[i] = isReference(arg)
	}
	return func(m *Machine) int32 {
		// An argument may call the same function, so all are evaluated first.
		mark := len(m.arguments)
		for _, arg := range args {
			v := arg(m)
			m.arguments = append(m.arguments, v)
		}
		for i, v := range m.arguments[mark:] {
			if references[i] {
				m.Cells[params[i]] = v
			} else {
				m.store(&e.Pos, int32(params[i]), v)
			}
		}
		m.arguments = m.arguments[:mark]
		if !m.step(&e.Pos) {
			return 0
		}
		return body(m)
	}
}

func (c *compiler) function(f *ta.Func) code {
	if known := c.functions[f]; known != nil {
		return known
	}
	body := c.block(f, f.Body)
	c.functions[f] = func(m *Machine) int32 {
		v, returned := body(m)
		if !returned && !f.Void {
			return m.fail(f.Pos, "the function %s ends without returning a value", f.Name)
		}
		return v
	}
	return c.functions[f]
}

// statement is a compiled statement, which may return a value from its function.
type statement func(*Machine) (value int32, returned bool)

func (c *compiler) block(f *ta.Func, body []*ta.Stmt) statement {
	statements := make([]statement, len(body))
	for i, s := range body {
		statements[i] = c.statement(f, s)
	}
	if len(statements) == 1 {
		return statements[0]
	}
	return func(m *Machine) (int32, bool) {
		for _, s := range statements {
			if v, returned := s(m); returned {
				return v, true
			}
		}
		return 0, false
	}
}

func (c *compiler) statement(f *ta.Func, s *ta.Stmt) statement {
	if s.Expr == nil {
		return func(*Machine) (int32, bool) { return 0, s.Kind == ta.Return }
	}
	e := c.expr(s.Expr)
	switch s.Kind {
	case ta.If:
		yes, no := c.block(f, s.Body), c.block(f, s.Else)
		return func(m *Machine) (int32, bool) {
			if e(m) != 0 {
				return yes(m)
			}
			return no(m)
		}
	case ta.While, ta.DoWhile:
		return loop(s, e, c.block(f, s.Body))
	case ta.Return:
		return func(m *Machine) (int32, bool) { return m.result(f, s, e(m)), true }
	case ta.Assert:
		return func(m *Machine) (int32, bool) {
			if e(m) == 0 {
				m.fail(s.Pos, "an assertion in %s fails", f.Name)
			}
			return 0, false
		}
	}
	return func(m *Machine) (int32, bool) {
		e(m)
		return 0, false
	}
}

func loop(s *ta.Stmt, test code, body statement) statement {
	return func(m *Machine) (int32, bool) {
		for first := s.Kind == ta.DoWhile; (first || test(m) != 0) && m.step(&s.Pos); first = false {
			if v, returned := body(m); returned {
				return v, true
			}
		}
		return 0, false
	}
}

func (m *Machine) result(f *ta.Func, s *ta.Stmt, v int32) int32 {
	switch {
	case f.Bool:
		return truth(v != 0)
	case !f.Void && (v < f.Min || v > f.Max):
		return m.fail(s.Pos, "the result %d of %s is outside its range %d..%d", v, f.Name, f.Min, f.Max)
	}
	return v
}
