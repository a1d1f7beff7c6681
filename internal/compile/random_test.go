package compile_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// generator makes programs that mix every type and operator. They are too large
// to enumerate, and are checked run by run.
type generator struct {
	*rand.Rand
	p     *ir.Program
	types []*ir.Type
}

var dataTypes = []*ir.Type{
	ir.SInt, ir.USInt, ir.Int, ir.DInt, ir.LInt, ir.ULInt, ir.Real, ir.LReal,
	{Name: "Range", Kind: ir.Integer, Bits: 16, Signed: true, Ranged: true, Min: -3, Max: 9},
	{Name: "Mode", Kind: ir.Integer, Bits: 16, Signed: true, Ranged: true, Min: 2, Max: 7, Enum: []ir.Enumerator{{Value: 2}, {Value: 3}, {Value: 7}}},
}

func pick[T any](g *generator, from ...T) T { return from[g.IntN(len(from))] }

func randomProgram(seed uint64) (*ir.Program, []*ir.Query) {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), p: &ir.Program{}}
	g.types = []*ir.Type{ir.Bool, ir.Time, pick(g, dataTypes...), pick(g, dataTypes...)}
	for _, t := range g.types {
		for _, class := range []ir.Class{ir.Input, ir.Memory, ir.Output, ir.Temp} {
			v := &ir.Var{Name: fmt.Sprint("v", len(g.p.Vars)), Type: t, Class: class}
			if class != ir.Input {
				v.Init = g.constant(t).Value
			}
			g.p.Vars = append(g.p.Vars, v)
		}
	}
	for i := range 2 {
		g.p.NewTimer(fmt.Sprint("t", i), ir.TimerKind(g.IntN(3))).Tick = pick[time.Duration](g, 0, 0, 0, 7*time.Millisecond)
	}
	g.p.Body = g.body(2, 6)
	var queries []*ir.Query
	for range 6 {
		queries = append(queries, &ir.Query{Kind: ir.Possibly, P: g.comparison(2)})
	}
	return g.p, queries
}

func (g *generator) constant(t *ir.Type) *ir.Expr {
	switch t.Kind {
	case ir.Floating:
		return ir.Literal(t, t.FromFloat(pick(g, 0, 0.1, 1, -1, 2.5, -7, 100, 1e38, math.Inf(1), math.NaN(), math.Copysign(0, -1))))
	case ir.Duration:
		return ir.Literal(t, pick[ir.Value](g, 0, 2, -10e6, 5e6, 10e6, 20e6, 25e6, 30e6, 60e6))
	}
	least, greatest := t.Extent()
	return ir.Literal(t, t.Wrap(pick(g, 0, 1, 1, 2, 3, -1, 7, 20, 1e6, least, greatest)))
}

func (g *generator) variable(t *ir.Type, writable bool) *ir.Var {
	for {
		if v := pick(g, g.p.Vars...); v.Type == t && (!writable || !v.Member) {
			return v
		}
	}
}

func (g *generator) comparison(depth int) *ir.Expr {
	t := pick(g, g.types...)
	return ir.Apply(ir.Eq+ir.Op(g.IntN(6)), g.expr(t, depth), g.operand(t, depth))
}

func (g *generator) operand(t *ir.Type, depth int) *ir.Expr {
	if g.IntN(4) > 0 {
		return g.constant(t)
	}
	return g.expr(t, depth)
}

func (g *generator) expr(t *ir.Type, depth int) *ir.Expr {
	if depth--; depth < 0 || g.IntN(3) == 0 {
		return ir.Read(g.variable(t, false))
	}
	a, b := g.expr(t, depth), g.operand(t, depth)
	if g.IntN(3) == 0 {
		a, b = b, a
	}
	switch choice := g.IntN(6); {
	case choice == 0 && g.IntN(2) == 0: // as MIN, MAX and LIMIT are
		return ir.Apply(ir.Cond, ir.Apply(ir.Eq+ir.Op(g.IntN(6)), a, b), pick(g, a, b), pick(g, a, b, g.constant(t)))
	case choice == 0:
		return ir.Apply(ir.Cond, g.expr(ir.Bool, depth), g.operand(t, depth), b)
	case choice == 1:
		return ir.As(t, g.expr(pick(g, g.types...), depth))
	case t.Kind == ir.Boolean && choice < 4:
		return g.comparison(depth)
	case t.Kind == ir.Boolean:
		return ir.Apply(pick(g, ir.And, ir.Or, ir.Xor), a, ir.Apply(ir.Not, b))
	case choice == 2 && t.Kind == ir.Floating && g.IntN(4) == 0:
		bits := ir.As(map[int]*ir.Type{32: ir.DInt, 64: ir.ULInt}[t.Bits], g.expr(pick(g, g.types...), depth))
		return &ir.Expr{Op: ir.Reinterpret, Type: t, Args: []*ir.Expr{bits}}
	case choice == 2 && t.Kind == ir.Floating:
		return &ir.Expr{Op: ir.Math, Type: t, Name: pick(g, "ABS", "FLOOR", "TRUNC"), Args: []*ir.Expr{a}}
	case choice == 2:
		return ir.Apply(pick(g, ir.Neg, ir.Not), a)
	case t.Kind != ir.Integer:
		return ir.Apply(ir.Add+ir.Op(g.IntN(4)), a, b)
	}
	return ir.Apply(pick(g, ir.And, ir.Or, ir.Xor, ir.Add, ir.Sub, ir.Mul, ir.Div, ir.Mod, ir.Shl, ir.Shr), a, b)
}

func (g *generator) body(depth, length int) (body []*ir.Stmt) {
	for range length {
		t := pick(g, g.types...)
		switch choice := g.IntN(12); {
		case choice < 3 && depth > 0:
			body = append(body, &ir.Stmt{Kind: ir.If, Expr: g.expr(ir.Bool, 2), Body: g.body(depth-1, 2), Else: g.body(depth-1, g.IntN(2))})
		case choice == 3 && depth > 1:
			body = append(body, g.loop())
		case choice == 11 && t != ir.Bool:
			v := g.variable(t, true)
			guard := ir.Apply(ir.Eq+ir.Op(g.IntN(6)), ir.Read(v), g.operand(t, 0))
			step := ir.Set(v, pick(g, g.constant(t), ir.Apply(pick(g, ir.Add, ir.Sub), ir.Read(v), g.constant(t))))
			body = append(body, ir.When(ir.All(guard, pick(g, ir.True, g.expr(ir.Bool, 0))), step))
		case choice < 7:
			body = append(body, &ir.Stmt{Kind: ir.Call, Timer: pick(g, g.p.Timers...), Expr: g.expr(ir.Bool, 1), Preset: g.operand(ir.Time, 1)})
		default:
			body = append(body, ir.Set(g.variable(t, true), pick(g, g.constant(t), g.expr(t, 1), g.expr(t, 2))))
		}
	}
	return body
}

func (g *generator) loop() *ir.Stmt {
	i := &ir.Var{Name: fmt.Sprint("i", len(g.p.Vars)), Type: ir.UDInt, Class: ir.Temp}
	g.p.Vars = append(g.p.Vars, i)
	return &ir.Stmt{
		Kind: ir.While, Expr: ir.All(g.expr(ir.Bool, 1), ir.Apply(ir.Lt, ir.Read(i), ir.Literal(i.Type, 3))),
		Body: append(g.body(0, 2), ir.Set(i, ir.Apply(ir.Add, ir.Read(i), ir.Literal(i.Type, 1)))),
	}
}
