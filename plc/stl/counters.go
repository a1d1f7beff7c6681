package stl

import (
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

const maxCount = 999

// counter is an S5 counter.
type counter struct {
	value *ir.Var
	edges map[string]*ir.Var // the RLO at the last CU, CD, S and FR
}

// isVolatile reports whether something that is not modelled may change a timer
// or a counter. letter is "T" or "C".
func (c *cpu) isVolatile(letter, name string) bool {
	return name == letter || c.volatile[letter] || c.volatile[name]
}

// commands notes a command for a timer or a counter, and reports whether it is
// to be modelled.
func (c *cpu) commands(letter, name string) bool {
	if name == letter {
		c.Unmodelled(c.instruction.written, "which one it changes is only known at run time, so all give free values")
	}
	if c.interrupting || name == letter {
		c.makeVolatile(name)
	}
	return !c.isVolatile(letter, name)
}

func (c *cpu) makeVolatile(name string) {
	if !c.volatile[name] {
		c.volatile[name] = true
		c.Again()
	}
}

// unknownState returns the state of a timer or a counter that is not modelled.
func (c *cpu) unknownState(t *ir.Type) *ir.Expr {
	c.Unmodelled(c.instruction.written, "something that is not modelled may change it, so it gives a free value")
	return c.Unknown(c.instruction.written, t)
}

func (c *cpu) counter(name string) *counter {
	if c.counters[name] == nil {
		s := c.symbolAt(name)
		v := &ir.Var{Name: c.unique(s.name, strings.TrimPrefix(name, "#")), Type: ir.Int, HasInit: true, Comment: s.comment}
		if name[0] != '#' {
			v.Address = name
		}
		c.counters[name] = &counter{value: c.Declare(v), edges: map[string]*ir.Var{}}
	}
	return c.counters[name]
}

func (c *cpu) counterEdge(k *counter, op string) *ir.Var {
	if k.edges[op] == nil {
		k.edges[op] = c.Hidden("edge", ir.Bool, ir.Memory)
	}
	return k.edges[op]
}

// rises returns whether the RLO has risen since it was last kept in memory.
func (c *cpu) rises(memory *ir.Var) *ir.Expr {
	rose := emit.And(c.Registers[rlo], emit.Not(c.Read(memory)))
	c.Set(memory, c.Registers[rlo])
	return rose
}

func (c *cpu) counterValue(name string) *ir.Expr {
	if c.isVolatile("C", name) {
		return c.unknownState(ir.Int)
	}
	return c.Read(c.counter(name).value)
}

func (c *cpu) count(in *instruction) {
	p := c.resolve(in.operand)
	if p.kind != aCounter {
		c.Fail("%s needs a counter", in.written)
	}
	if c.commands("C", p.name) {
		k, op, limit := c.counter(p.name), ir.Add, ir.Value(maxCount)
		if in.op == "CD" {
			op, limit = ir.Sub, 0
		}
		n := c.Read(k.value)
		c.SetIf(emit.And(c.rises(c.counterEdge(k, in.op)), emit.With(ir.Ne, n, limit)), k.value, emit.With(op, n, 1))
	}
	c.endString(c.Registers[sta])
}

func (c *cpu) setCounter(name string) {
	if c.commands("C", name) {
		k := c.counter(name)
		rose := c.rises(c.counterEdge(k, "S"))
		c.SetIf(rose, k.value, c.fromDigits(rose, c.accu(ir.Int), 3, func(n, _ *ir.Expr) *ir.Expr { return n }))
	}
}

func (c *cpu) resetCounter(name string) {
	if c.commands("C", name) {
		c.SetIf(c.Registers[rlo], c.counter(name).value, ir.Literal(ir.Int, 0))
	}
}

// enable is FR, after whose rise a command acts again though its RLO stays true.
func (c *cpu) enable(in *instruction) {
	switch p := c.resolve(in.operand); {
	case p.kind == aTimer:
		c.enableTimer(p.name)
	case p.kind != aCounter:
		c.Fail("%s needs a timer or a counter", in.written)
	case c.commands("C", p.name):
		k := c.counter(p.name)
		rose := c.rises(c.counterEdge(k, "FR"))
		for _, op := range []string{"CU", "CD", "S"} {
			c.SetIf(rose, c.counterEdge(k, op), ir.False)
		}
	}
	c.endString(c.Registers[sta])
}
