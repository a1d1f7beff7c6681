package network

import (
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// Declarations is the part of a Builder that declares global names, and the part
// of a Process that declares its own. A query calls the latter "Process.name".
type Declarations struct {
	builder *Builder
	decls   []syntax.Decl
}

func (b *Builder) intType(low, high int, pos source.Pos) *syntax.Type {
	t := syntax.Named("int")
	t.Args = []*syntax.Expr{b.use(number(low, pos), pos), b.use(number(high, pos), pos)}
	return t
}

func (d *Declarations) declare(name string, t *syntax.Type, init *syntax.Expr, pos source.Pos, lengths ...int) Expr {
	v := &syntax.Var{Ident: d.builder.ident(name, pos), Type: t, Init: init}
	t.Pos = pos
	for _, n := range lengths {
		v.Dims = append(v.Dims, d.builder.use(number(n, pos), pos))
	}
	d.decls = append(d.decls, v)
	return reference(v)
}

// Int declares an integer. Giving it a value outside low..high is a model error.
func (d *Declarations) Int(name string, low, high, initial int) Var {
	b, pos := d.builder, caller()
	return Var(d.declare(name, b.intType(low, high, pos), b.use(number(initial, pos), pos), pos))
}

// Ints declares an array of integers, with one element for each initial value.
func (d *Declarations) Ints(name string, low, high int, initial []int) Array[Var] {
	b, pos := d.builder, caller()
	list := &syntax.Expr{Kind: syntax.List, Pos: pos}
	for _, v := range initial {
		list.Args = append(list.Args, b.use(number(v, pos), pos))
	}
	return Array[Var](d.declare(name, b.intType(low, high, pos), list, pos, len(initial)))
}

// Bool declares a boolean.
func (d *Declarations) Bool(name string, initial bool) Var {
	return Var(d.declare(name, syntax.Named("bool"), operand(initial, caller()).tree, caller()))
}

// Clock declares a clock.
func (d *Declarations) Clock(name string) Clock {
	return Clock(d.declare(name, syntax.Named("clock"), nil, caller()))
}

// Clocks declares an array of clocks.
func (d *Declarations) Clocks(name string, length int) Array[Clock] {
	return Array[Clock](d.declare(name, syntax.Named("clock"), nil, caller(), length))
}

// Declare adds declarations in UPPAAL's language, such as constants, structs and
// functions, for Text and queries to use. They see the names declared so far.
func (d *Declarations) Declare(text string) {
	b, pos := d.builder, caller()
	f, err := syntax.Parse("", false, func(p *syntax.Parser) []syntax.Decl { return p.Locals(syntax.Text{Source: text, Pos: pos}) })
	switch {
	case err != nil:
		b.errs = append(b.errs, err)
	case f.Unsupported != nil:
		b.errs = append(b.errs, f.Unsupported)
	default:
		d.decls, b.warnings = append(d.decls, f.Decls...), append(b.warnings, f.Warnings...)
	}
}
