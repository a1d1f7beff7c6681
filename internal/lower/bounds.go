package lower

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// Bounds holds every value of an expression.
type Bounds struct {
	Low, High int64
	Fails     bool // whether evaluating it may be a model error
}

func hull(values ...int64) Bounds { return Bounds{Low: slices.Min(values), High: slices.Max(values)} }

// Bounds returns bounds on a lowered expression.
func (l *Lowerer) Bounds(e *ta.Expr) Bounds {
	l.Spend(1)
	switch {
	case e == Failure:
		return Bounds{Fails: true}
	case e.Op == ta.Const:
		return hull(int64(e.Value))
	case e.Op == ta.Load:
		return l.loadBounds(e.Place)
	}
	args := make([]Bounds, len(e.Args))
	for i, a := range e.Args {
		args[i] = l.Bounds(a)
	}
	b := hull(0, 1)
	if !e.Boolean() {
		b = arithmetic(e.Op, args[max(0, len(args)-2)], args[len(args)-1])
	}
	b.Fails = b.Fails || b.Low < math.MinInt32 || b.High > math.MaxInt32 || slices.ContainsFunc(args, func(a Bounds) bool { return a.Fails })
	b.Low, b.High = min(max(b.Low, math.MinInt32), math.MaxInt32), max(min(b.High, math.MaxInt32), math.MinInt32)
	return b
}

func (l *Lowerer) loadBounds(p *ta.Place) Bounds {
	cell := l.Net.Cells[p.Base]
	b := hull(int64(cell.Min), int64(cell.Max))
	if cell.Storage == ta.Constant {
		b = hull(int64(cell.Init))
		for i, last := p.Span(); i <= last; i++ {
			l.Spend(1)
			b = hull(b.Low, b.High, int64(l.Net.Cells[i].Init))
		}
	}
	for _, i := range p.Index {
		index := l.Bounds(i.Expr)
		b.Fails = b.Fails || index.Fails || index.Low < int64(i.Low) || index.High > int64(i.High)
	}
	return b
}

// arithmetic bounds an operator by the bounds on its last two operands.
func arithmetic(op ta.Op, a, b Bounds) Bounds {
	switch op {
	case ta.Neg:
		return hull(-a.Low, -a.High)
	case ta.Abs:
		return hull(0, max(-a.Low, a.High))
	case ta.Add:
		return hull(a.Low+b.Low, a.High+b.High)
	case ta.Sub:
		return hull(a.Low-b.High, a.High-b.Low)
	case ta.Mul:
		return hull(a.Low*b.Low, a.Low*b.High, a.High*b.Low, a.High*b.High)
	case ta.Cond, ta.Min, ta.Max:
		return hull(a.Low, a.High, b.Low, b.High)
	}
	return partial(op, a, b)
}

// partial bounds the operators that divide, shift or work on bits.
func partial(op ta.Op, a, b Bounds) Bounds {
	zero := b.Low <= 0 && 0 <= b.High
	size, divisor := max(-a.Low, a.High), max(-b.Low, b.High, 1)
	switch op {
	case ta.Div:
		if b.Low >= 0 {
			return Bounds{min(0, a.Low/max(1, b.Low)), max(0, a.High/max(1, b.Low)), zero}
		}
		return Bounds{-size, size, zero}
	case ta.Mod:
		return Bounds{min(0, max(a.Low, 1-divisor)), max(0, min(a.High, divisor-1)), zero}
	case ta.Shr:
		return Bounds{min(0, a.Low), max(0, a.High), b.Low < 0}
	case ta.Shl:
		most := min(max(b.High, 0), 31)
		return Bounds{min(0, a.Low<<most), max(0, a.High<<most), b.Low < 0 || b.High > 31}
	case ta.Pow:
		most := int64(min(math.Pow(float64(max(size, 1)), float64(max(b.High, 0))), 1<<32))
		return Bounds{-most, most, b.Low < 0}
	}
	top := int64(1) << bits.Len64(uint64(max(a.High, b.High, -a.Low-1, -b.Low-1)))
	switch {
	case op == ta.BitAnd && a.Low >= 0:
		return hull(0, a.High)
	case op == ta.BitAnd && b.Low >= 0:
		return hull(0, b.High)
	case a.Low >= 0 && b.Low >= 0:
		return hull(0, top-1)
	}
	return hull(-top, top-1)
}

// fold is ta.Fold on lowered operands, which also uses their bounds.
func (l *Lowerer) fold(op ta.Op, args ...*ta.Expr) *ta.Expr {
	l.Spend(len(args))
	lazy := op == ta.And || op == ta.Or || op == ta.Cond
	if i := slices.Index(args, Failure); i == 0 || i > 0 && !lazy {
		return Failure
	}
	switch e := ta.Fold(op, args...); {
	case e.Op != op:
		return e
	case op == ta.Cond:
		return simplestChoice(e)
	case ta.Eq <= op && op <= ta.Ge:
		return l.decide(e)
	default:
		return e
	}
}

func simplestChoice(e *ta.Expr) *ta.Expr {
	boolean := func(x *ta.Expr) bool { return x.Boolean() || x.Is(0) || x.Is(1) }
	switch cond, a, b := e.Args[0], e.Args[1], e.Args[2]; {
	case !boolean(a) || !boolean(b):
	case b.Is(0):
		return ta.Fold(ta.And, cond, a)
	case a.Is(1):
		return ta.Fold(ta.Or, cond, b)
	case a.Is(0):
		return ta.Fold(ta.And, ta.Fold(ta.Not, cond), b)
	case b.Is(1):
		return ta.Fold(ta.Or, ta.Fold(ta.Not, cond), a)
	}
	return e
}

// decide replaces a comparison by its value, if the bounds leave it only one.
func (l *Lowerer) decide(e *ta.Expr) *ta.Expr {
	a, b := l.Bounds(e.Args[0]), l.Bounds(e.Args[1])
	if a.Fails || b.Fails {
		return e
	}
	sign := func(v int64) int32 { return int32(min(max(v, -1), 1)) }
	first, _ := ta.Compute(e.Op, sign(a.Low-b.High), 0)
	for s := sign(a.Low - b.High); s <= sign(a.High-b.Low); s++ {
		if v, _ := ta.Compute(e.Op, s, 0); v != first {
			return e
		}
	}
	return ta.Int(first)
}
