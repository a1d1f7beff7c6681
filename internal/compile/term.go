package compile

import (
	"context"
	"errors"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Limits on the terms of one scan. Deep terms are walked by recursion.
const (
	maxTerms = 1 << 22
	maxDepth = 1 << 17
)

// Operators that terms have beyond those of ir.
const (
	opInput ir.Op = ir.Math + 1 + iota // an input of the program
	opState                            // a variable as the scan before left it
	opClock                            // the time since a timer started, or 0
	opLoose                            // a value about which nothing is known
	// opBelow is its first operand. It is used only where that is 0, or less
	// than the second.
	opBelow
)

// term is a value within one scan, as a function of the inputs and of the state
// before the scan. Equal terms are one term.
type term struct {
	shape
	id, depth int
	pos       source.Pos

	variable *ir.Var // of opInput and opState
	next     *term   // of opState: its value after the scan
	clock    *clock  // of opClock
	cause    *Cause  // of opLoose

	span  span
	bits  aig.Word
	cases []alternative
}

// shape is what tells terms apart, but for leaves.
type shape struct {
	op    ir.Op
	typ   *ir.Type
	args  [3]*term
	value ir.Value
	name  string
}

// operands returns the arguments that are data, and not conditions.
func (t *term) operands() []*term {
	switch {
	case t.op == ir.Cond:
		return t.args[1:]
	case t.args[0] == nil:
		return nil
	case t.args[1] == nil:
		return t.args[:1]
	}
	return t.args[:2]
}

// operator returns the function of its operands that a term computes.
func (s *shape) operator() func(a, b ir.Value) ir.Value {
	e := &ir.Expr{Op: s.op, Type: s.typ, Name: s.name, Args: []*ir.Expr{{Type: s.args[0].typ}}}
	return func(a, b ir.Value) ir.Value { return ir.Operate(e, a, b) }
}

// abort carries an error out of the recursion to Compile.
type abort struct{ err error }

// ErrTooLarge is the error for a scan that goes past the compiler's limits.
var ErrTooLarge = errors.New("one scan of the program is too large to check")

// terms makes terms, each after its arguments.
type terms struct {
	ctx    context.Context
	all    []*term
	shared map[shape]*term
	types  map[layout]*ir.Type
	at     source.Pos // of the statement that is being run
	polls  int
}

type layout struct {
	kind   ir.Kind
	bits   int
	signed bool
}

func newTerms(ctx context.Context) *terms {
	return &terms{ctx: ctx, shared: map[shape]*term{}, types: map[layout]*ir.Type{}}
}

// poll aborts if the context has ended.
func (ts *terms) poll() {
	if ts.polls++; ts.polls%256 == 0 && ts.ctx.Err() != nil {
		panic(abort{context.Cause(ts.ctx)})
	}
}

// plain returns the one type that stands for all that are like t.
func (ts *terms) plain(t *ir.Type) *ir.Type {
	if t.Kind == ir.Boolean {
		return ir.Bool
	}
	key := layout{t.Kind, t.Bits, t.Signed}
	if ts.types[key] == nil {
		ts.types[key] = &ir.Type{Name: t.Name, Kind: t.Kind, Bits: t.Bits, Signed: t.Signed}
	}
	return ts.types[key]
}

func (ts *terms) add(s shape) *term {
	t := &term{shape: s, id: len(ts.all), pos: ts.at}
	for _, a := range s.args {
		if a != nil {
			t.depth = max(t.depth, a.depth+1)
		}
	}
	if t.id > maxTerms || t.depth > maxDepth {
		panic(abort{ErrTooLarge})
	}
	ts.all = append(ts.all, t)
	return t
}

func (ts *terms) leaf(op ir.Op, typ *ir.Type) *term {
	return ts.add(shape{op: op, typ: ts.plain(typ)})
}

func (ts *terms) constant(typ *ir.Type, v ir.Value) *term {
	return ts.intern(shape{op: ir.Const, typ: ts.plain(typ), value: v})
}

func (ts *terms) intern(s shape) *term {
	ts.poll()
	t := ts.shared[s]
	if t == nil {
		t = ts.add(s)
		ts.shared[s] = t
	}
	return t
}

func (ts *terms) not(a *term) *term { return ts.apply(ir.Not, ir.Bool, a, nil) }

func (ts *terms) apply(op ir.Op, typ *ir.Type, a, b *term) *term {
	return ts.build(shape{op: op, typ: ts.plain(typ), args: [3]*term{a, b}})
}

// build returns the term of an operator, simplified.
func (ts *terms) build(s shape) *term {
	a, b := s.args[0], s.args[1]
	switch {
	case s.op == ir.Cond:
		return ts.cond(a, b, s.args[2])
	case s.op == opBelow && a.op == ir.Const:
		return a
	case a.op == ir.Const && b == nil:
		return ts.constant(s.typ, s.operator()(a.value, 0))
	case a.op == ir.Const && b.op == ir.Const:
		return ts.constant(s.typ, s.operator()(a.value, b.value))
	case s.op == ir.Convert:
		return ts.convert(s.typ, a)
	case s.op == ir.Not && a.op == ir.Not:
		return a.args[0]
	case s.op == ir.Reinterpret && a.op == ir.Reinterpret && s.typ.Kind == ir.Floating && a.args[0].typ == s.typ:
		return a.args[0]
	case s.op == ir.And || s.op == ir.Or:
		return ts.junction(s.op, a, b)
	case (s.op == ir.Eq || s.op == ir.Ne) && a == b && a.typ.Kind != ir.Floating:
		return ts.constant(ir.Bool, ir.Truth(s.op == ir.Eq))
	}
	return ts.intern(s)
}

func (ts *terms) junction(op ir.Op, a, b *term) *term {
	if b.op == ir.Const || a.op != ir.Const && b.id < a.id {
		a, b = b, a
	}
	neutral, absorbing := ir.Value(0), a.typ.Wrap(-1)
	if op == ir.And {
		neutral, absorbing = absorbing, neutral
	}
	switch {
	case a == b || a.op == ir.Const && a.value == neutral:
		return b
	case a.op == ir.Const && a.value == absorbing:
		return a
	}
	return ts.intern(shape{op: op, typ: a.typ, args: [3]*term{a, b}})
}

func (ts *terms) convert(to *ir.Type, a *term) *term {
	switch {
	case a.typ == to:
		return a
	case to.Kind == ir.Boolean:
		return ts.apply(ir.Ne, ir.Bool, a, ts.constant(a.typ, 0))
	case a.typ.Kind == ir.Boolean:
		return ts.cond(a, ts.convert(to, ts.constant(ir.Int, 1)), ts.constant(to, 0))
	case a.op == ir.Const:
		s := shape{op: ir.Convert, typ: to, args: [3]*term{a}}
		return ts.constant(to, s.operator()(a.value, 0))
	case a.op == ir.Convert && to.Kind != ir.Floating && a.typ.Kind != ir.Floating &&
		a.args[0].typ.Kind != ir.Floating && a.typ.Bits >= to.Bits:
		return ts.convert(to, a.args[0]) // the step between keeps every bit that is left
	}
	return ts.intern(shape{op: ir.Convert, typ: to, args: [3]*term{a}})
}

func (ts *terms) cond(c, a, b *term) *term {
	if c.op == ir.Not {
		c, a, b = c.args[0], b, a
	}
	if a.op == ir.Cond && a.args[0] == c {
		a = a.args[1]
	}
	if b.op == ir.Cond && b.args[0] == c {
		b = b.args[2]
	}
	boolean := a.typ.Kind == ir.Boolean
	switch {
	case a == b || c.op == ir.Const && c.value != 0:
		return a
	case c.op == ir.Const:
		return b
	case boolean && a.op == ir.Const && a.value != 0:
		return ts.junction(ir.Or, c, b)
	case boolean && a.op == ir.Const:
		return ts.junction(ir.And, ts.not(c), b)
	case boolean && b.op == ir.Const && b.value != 0:
		return ts.junction(ir.Or, ts.not(c), a)
	case boolean && b.op == ir.Const:
		return ts.junction(ir.And, c, a)
	}
	return ts.intern(shape{op: ir.Cond, typ: a.typ, args: [3]*term{c, a, b}})
}
