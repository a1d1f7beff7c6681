package lower

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/ta"
)

// Variable is a run of cells, clocks or channels that a format declares as one.
type Variable struct {
	Name       string
	First, Len int
	Array      bool
}

// Arrays says which arrays a format has.
type Arrays int

const (
	// AnyArrays have elements of one type.
	AnyArrays Arrays = iota
	// UniformArrays have at least two clocks, or integers of the state that all start alike.
	UniformArrays
)

// Of returns the variable that holds a cell, clock or channel.
func (l *Lowerer) Of(sort ta.Sort, i int) *Variable { return l.of[sort][i] }

// AddCell adds a cell to Net, as a variable of its own.
func (l *Lowerer) AddCell(c ta.Cell) int {
	l.Net.Cells = append(l.Net.Cells, c)
	l.addVariable(ta.Cells, &Variable{Name: c.Name, First: len(l.Net.Cells) - 1, Len: 1})
	return len(l.Net.Cells) - 1
}

// AddChannel adds a channel to Net, as a variable of its own.
func (l *Lowerer) AddChannel(c ta.Channel) int {
	l.Net.Channels = append(l.Net.Channels, c)
	l.addVariable(ta.Channels, &Variable{Name: c.Name, First: len(l.Net.Channels) - 1, Len: 1})
	return len(l.Net.Channels) - 1
}

func (l *Lowerer) addVariable(sort ta.Sort, v *Variable) {
	// No query must take a clock that has lost its rate for the original.
	if sort == ta.Clocks && slices.ContainsFunc(l.Net.Clocks[v.First:][:v.Len], func(c ta.Clock) bool { return c.Inexact }) {
		v.Name += "_without_rate"
	}
	l.Variables[sort] = append(l.Variables[sort], v)
	for range v.Len {
		l.of[sort] = append(l.of[sort], v)
	}
}

// group finds the arrays by the names of their elements, "a[0]", "a[1]" and so on.
func (l *Lowerer) group(arrays Arrays) {
	n := l.Net
	for s, size := range [...]int{len(n.Cells), len(n.Clocks), len(n.Channels)} {
		for sort, i := ta.Sort(s), 0; i < size; i = len(l.of[sort]) {
			base, isArray := strings.CutSuffix(n.NameOf(sort, i), "[0]")
			length := 1
			for ; isArray && i+length < size && n.NameOf(sort, i+length) == base+"["+strconv.Itoa(length)+"]"; length++ {
				isArray = l.alike(sort, i, i+length, arrays)
			}
			if isArray && l.alike(sort, i, i, arrays) && (length > 1 || arrays == AnyArrays) {
				l.addVariable(sort, &Variable{Name: base, First: i, Len: length, Array: true})
			} else {
				l.addVariable(sort, &Variable{Name: n.NameOf(sort, i), First: i, Len: 1})
			}
		}
	}
}

// alike reports whether two elements can be in one array.
func (l *Lowerer) alike(sort ta.Sort, i, j int, arrays Arrays) bool {
	switch sort {
	case ta.Cells:
		a, b := l.Net.Cells[i], l.Net.Cells[j]
		if a.Name = b.Name; arrays == AnyArrays {
			a.Init = b.Init
		}
		return a == b && a.Storage != ta.Local
	case ta.Channels:
		a, b := l.Net.Channels[i], l.Net.Channels[j]
		return arrays == AnyArrays && a.Urgent == b.Urgent && a.Broadcast == b.Broadcast
	}
	return true
}

// Plain reports whether a place is in lowered form, apart from its index.
func (l *Lowerer) Plain(sort ta.Sort, p *ta.Place) bool {
	if p == nil || p.Fixed() {
		return true
	}
	if p.Indirect || len(p.Index) != 1 {
		return false
	}
	v, i := l.Of(sort, p.Base), p.Index[0]
	return v.Array && p.Base == v.First && i.Low == 0 && int(i.High) == v.Len-1 && i.Stride == 1
}

// choose lowers a place whose indices are lowered. Where no array of the format
// holds all that it can be, the result branches on the indices.
func choose[T any](l *Lowerer, sort ta.Sort, p *ta.Place, branch func(cond *ta.Expr, a, b T) T, failure T, leaf func(*ta.Place) T) T {
	l.Spend(1)
	if l.Plain(sort, p) {
		return leaf(p)
	}
	first, last := p.Span()
	if v := l.Of(sort, first); v.Array && last < v.First+v.Len {
		whole := &ta.Place{Base: v.First, Name: p.Name}
		return leaf(whole.Indexed(ta.Index{Expr: l.offset(p, v.First), High: int32(v.Len - 1), Stride: 1}))
	}
	index, rest := p.Index[0], &ta.Place{Base: p.Base, Index: p.Index[1:], Name: p.Name}
	var among func(low, high int64) T
	among = func(low, high int64) T {
		if low == high {
			index := index
			index.Expr = ta.Int(int32(low))
			return choose(l, sort, rest.Indexed(index), branch, failure, leaf)
		}
		middle := low + (high-low)/2
		return branch(ta.Apply(ta.Le, index.Expr, ta.Int(int32(middle))), among(low, middle), among(middle+1, high))
	}
	b := l.Bounds(index.Expr)
	low, high := max(b.Low, int64(index.Low)), min(b.High, int64(index.High))
	switch {
	case low > high:
		return failure
	case low == b.Low && high == b.High && !b.Fails:
		return among(low, high)
	}
	return branch(between(index.Expr, int32(low), int32(high)), among(low, high), failure)
}

// offset returns the index of a place whose indices are lowered, counted from origin.
func (l *Lowerer) offset(p *ta.Place, origin int) *ta.Expr {
	sum := ta.Int(int32(p.Base - origin))
	for _, i := range p.Index {
		steps := l.fold(ta.Sub, l.checked(i.Expr, i.Low, i.High), ta.Int(i.Low))
		sum = l.fold(ta.Add, sum, l.fold(ta.Mul, steps, ta.Int(int32(i.Stride))))
	}
	return sum
}

func between(x *ta.Expr, low, high int32) *ta.Expr {
	return ta.Fold(ta.And, ta.Fold(ta.Ge, x, ta.Int(low)), ta.Fold(ta.Le, x, ta.Int(high)))
}

// checked returns x, but fails if it is outside low..high.
func (l *Lowerer) checked(x *ta.Expr, low, high int32) *ta.Expr {
	if b := l.Bounds(x); b.Low >= int64(low) && b.High <= int64(high) {
		return x
	}
	return l.fold(ta.Cond, between(x, low, high), x, Failure)
}
