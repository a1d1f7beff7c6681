package loop

import (
	"cmp"
	"slices"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// writtenCells returns the cells that a network may write, each with a place
// where it does.
func writtenCells(n *ta.Network) map[int]source.Pos {
	var writes []*ta.Expr
	passed := map[int][]*ta.Place{} // to each reference parameter
	visit := ta.Deep(func(e *ta.Expr) {
		if e.Op == ta.Assign || e.Op == ta.PostAdd || e.Op == ta.Copy {
			writes = append(writes, e)
		}
		for i := 0; e.Op == ta.Call && i < len(e.Args); i++ {
			if param := e.Func.Params[i]; e.Args[i].Op == ta.Address {
				passed[param] = append(passed[param], e.Args[i].Place)
			}
		}
	})
	for _, p := range n.Processes {
		p.Visit(visit)
	}
	written, seen := map[int]source.Pos{}, map[[3]int]bool{}
	var mark func(p *ta.Place, low, high int, at source.Pos)
	mark = func(p *ta.Place, low, high int, at source.Pos) {
		first, last := p.Span()
		low, high = low+first, high+last
		if key := [3]int{p.Via, low, high}; p.Indirect && !seen[key] {
			seen[key] = true
			for _, argument := range passed[p.Via] {
				mark(argument, low, high, at)
			}
		}
		for cell := low; !p.Indirect && cell <= high; cell++ {
			written[cell] = cmp.Or(written[cell], at)
		}
	}
	for _, e := range writes {
		if e.Op == ta.Copy {
			mark(e.Place, 0, int(e.Value)-1, e.Pos)
		} else {
			mark(e.Place, 0, 0, e.Pos)
		}
	}
	return written
}

// someLocation reports whether a location of n passes a test.
func someLocation(n *ta.Network, test func(ta.Location) bool) bool {
	return slices.ContainsFunc(n.Processes, func(p *ta.Process) bool { return slices.ContainsFunc(p.Locations, test) })
}

// mayHoldTime reports whether n has any means to keep time from passing.
func mayHoldTime(n *ta.Network) bool {
	return someLocation(n, func(l ta.Location) bool { return l.Invariant != nil || l.Urgent || l.Committed }) ||
		slices.ContainsFunc(n.Channels, func(c ta.Channel) bool { return c.Urgent })
}

// invariantsRead reports whether an invariant of n may read one of the cells.
func invariantsRead(n *ta.Network, cells []writing) (found bool) {
	visit := ta.Deep(func(e *ta.Expr) {
		if e.Place != nil && !e.OnClocks() {
			first, last := e.Place.Span()
			found = found || e.Op != ta.Load || slices.ContainsFunc(cells, func(w writing) bool { return first <= w.cell && w.cell <= last })
		}
	})
	return someLocation(n, func(l ta.Location) bool {
		l.Invariant.Visit(visit)
		return found
	})
}

func hasPriorities(n *ta.Network) bool {
	return slices.ContainsFunc(n.Processes, func(p *ta.Process) bool { return p.Priority != 0 }) ||
		slices.ContainsFunc(n.Channels, func(c ta.Channel) bool { return c.Priority != n.DefaultPriority })
}

// scaler copies parts of a network, with every time multiplied by a factor.
type scaler struct {
	factor int64
	funcs  map[*ta.Func]*ta.Func
}

func newScaler(factor int64) scaler { return scaler{factor, map[*ta.Func]*ta.Func{}} }

func (s scaler) time(t int32) int32 {
	if s.factor > ta.MaxClockConstant || max(int64(t), -int64(t))*s.factor > ta.MaxClockConstant {
		fail(source.Pos{}, "the time %d is too long to be counted in steps %d times as fine, as the cycles and presets need", t, s.factor)
	}
	return t * int32(s.factor)
}

func (s scaler) expr(e *ta.Expr) *ta.Expr {
	if e == nil || s.factor == 1 {
		return e
	}
	c := *e
	c.Args, c.Func = mapped(e.Args, s.expr), s.function(e.Func)
	switch {
	case e.OnClocks() && c.Args[0].Op == ta.Const:
		c.Args[0] = ta.Int(s.time(c.Args[0].Value))
	case e.OnClocks():
		c.Args[0] = ta.Apply(ta.Mul, c.Args[0], ta.Int(s.time(1)))
	}
	return &c
}

func (s scaler) function(f *ta.Func) *ta.Func {
	if f != nil && s.funcs[f] == nil {
		s.funcs[f] = new(*f)
		s.funcs[f].Body = mapped(f.Body, s.stmt)
	}
	return s.funcs[f]
}

func (s scaler) stmt(st *ta.Stmt) *ta.Stmt {
	return &ta.Stmt{Kind: st.Kind, Expr: s.expr(st.Expr), Body: mapped(st.Body, s.stmt), Else: mapped(st.Else, s.stmt), Pos: st.Pos}
}

func (s scaler) process(p *ta.Process) *ta.Process {
	c := *p
	c.Locations = mapped(p.Locations, func(l ta.Location) ta.Location {
		l.Invariant = s.expr(l.Invariant)
		return l
	})
	c.Edges = mapped(p.Edges, func(e ta.Edge) ta.Edge {
		e.Guard, e.Update = s.expr(e.Guard), mapped(e.Update, s.expr)
		return e
	})
	return &c
}

func mapped[T, U any](in []T, f func(T) U) []U {
	out := make([]U, len(in))
	for i, v := range in {
		out[i] = f(v)
	}
	return out
}
