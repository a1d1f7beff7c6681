package plc

import (
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// New returns an empty program. The methods that build it return no errors: the
// first mistake is kept for Program.Err.
func New(name string) *Program { return ir.Wrap[Program](&ir.Program{Name: name}) }

// SetCycle gives the program a task period, which checks use unless told otherwise.
func (p *Program) SetCycle(c Cycle) {
	if err := c.check(); err != nil {
		p.builder().fail("%v", err)
	}
	ir.Of(p).Cycle = c.gaps
}

// Input declares a boolean input.
func (p *Program) Input(name string) Var { return p.builder().declare(name, ir.Bool, ir.Input) }

// Output declares a boolean output, which is false at first.
func (p *Program) Output(name string) Var { return p.builder().declare(name, ir.Bool, ir.Output) }

// Memory declares an internal boolean, which is false at first.
func (p *Program) Memory(name string) Var { return p.builder().declare(name, ir.Bool, ir.Memory) }

// IntInput declares an INT input that takes any value from least to greatest.
func (p *Program) IntInput(name string, least, greatest int16) Var {
	b, t := p.builder(), *ir.Int
	if least > greatest {
		b.fail("the range of %s, %d..%d, is empty", name, least, greatest)
	}
	t.Ranged, t.Min, t.Max = least > math.MinInt16 || greatest < math.MaxInt16, ir.Value(least), ir.Value(greatest)
	v := b.declare(name, &t, ir.Input)
	v.v.Init = ir.Value(max(least, min(0, greatest)))
	return v
}

// IntOutput declares an INT output with its first value. An INT has 16 bits, and wraps.
func (p *Program) IntOutput(name string, initial int16) Var {
	return p.builder().declareInt(name, ir.Output, initial)
}

// IntMemory declares an internal INT with its first value.
func (p *Program) IntMemory(name string, initial int16) Var {
	return p.builder().declareInt(name, ir.Memory, initial)
}

// builder adds to a program what one call of a building method asks for.
type builder struct {
	program *Program
	*ir.Program
	pos  source.Pos
	body []*ir.Stmt
}

// builder is called directly by a building method, whose caller's line it takes
// as the position.
func (p *Program) builder() *builder {
	_, file, line, _ := runtime.Caller(2)
	return &builder{program: p, Program: ir.Of(p), pos: source.Pos{File: filepath.Base(file), Line: line}}
}

func (b *builder) fail(format string, args ...any) {
	if b.Err == nil {
		b.Err = source.Errorf(b.pos, format, args...)
	}
}

func (b *builder) claim(name string) {
	if name == "" {
		b.fail("a name is empty")
	} else if _, taken := b.Lookup(name); taken {
		b.fail("%s is declared twice", name)
	}
}

func (b *builder) declare(name string, t *ir.Type, class ir.Class) Var {
	b.claim(name)
	v := &ir.Var{Name: name, Type: t, Class: class, Pos: b.pos}
	b.Vars = append(b.Vars, v)
	return Var{b.program, v}
}

func (b *builder) declareInt(name string, class ir.Class, initial int16) Var {
	v := b.declare(name, ir.Int, class)
	v.v.Init, v.v.HasInit = ir.Value(initial), true
	return v
}

// member declares an output of a block.
func (b *builder) member(name string, t *ir.Type) *ir.Var {
	v := b.declare(name, t, ir.Memory).v
	v.Member = true
	return v
}

func (b *builder) hidden(kind string, t *ir.Type, class ir.Class) *ir.Var {
	v := &ir.Var{Name: fmt.Sprintf("_%s%d", kind, len(b.Vars)), Type: t, Class: class, Hidden: true, Pos: b.pos}
	b.Vars = append(b.Vars, v)
	return v
}

func (b *builder) emit(s *ir.Stmt) {
	ir.Walk([]*ir.Stmt{s}, func(s *ir.Stmt) { s.Pos = b.pos })
	b.body = append(b.body, s)
}

// wire returns e as it is now, whatever is written later in the scan.
func (b *builder) wire(e *ir.Expr) *ir.Expr {
	if e.Op == ir.Const || e.Op == ir.Ref && e.Var.Class == ir.Temp {
		return e
	}
	v := b.hidden("wire", e.Type, ir.Temp)
	b.emit(ir.Set(v, e))
	return ir.Read(v)
}

// finish adds what was emitted as one drawn group.
func (b *builder) finish(kind string) {
	label := fmt.Sprintf("%s %d", kind, len(b.Body)+1)
	b.Body = append(b.Body, &ir.Stmt{Kind: ir.Group, Graphic: true, Label: label, Body: b.body, Pos: b.pos})
}

// target returns the variable that a coil or an assignment writes.
func (b *builder) target(v Var, kind ir.Kind) *ir.Var {
	target := b.typed(v, kind).Var
	if target == nil {
		return &ir.Var{Type: ir.Bool}
	}
	if target.Class == ir.Input {
		b.fail("%s is an input, and cannot be written", target.Name)
	}
	return target
}

// timer calls a new timer, and returns its Q.
func (b *builder) timer(name string, kind ir.TimerKind, preset time.Duration, in *ir.Expr) *ir.Expr {
	if preset < 0 {
		b.fail("the preset of %s is negative", name)
	}
	b.claim(name)
	b.claim(name + ".Q")
	t := b.NewTimer(name, kind)
	t.Pos, t.Q.Pos, t.ET.Pos = b.pos, b.pos, b.pos
	b.emit(&ir.Stmt{Kind: ir.Call, Timer: t, Expr: in, Preset: ir.Literal(ir.Time, ir.Value(preset))})
	return ir.Read(t.Q)
}

// edge returns whether e has just changed to the value to. It was false before
// the first scan.
func (b *builder) edge(e *ir.Expr, to bool) *ir.Expr {
	now, before := b.wire(e), b.hidden("before", ir.Bool, ir.Memory)
	on, off := now, ir.Read(before)
	if !to {
		on, off = off, on
	}
	changed := b.wire(ir.All(on, ir.Apply(ir.Not, off)))
	b.emit(ir.Set(before, now))
	return changed
}
