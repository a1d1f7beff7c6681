package syntax

import "strings"

// Select returns the text of a select label.
func (p *Printer) Select(bindings []*Var) string {
	each(p, bindings, ", ", p.binding)
	return p.take()
}

// Parameters returns the text of a list of parameters.
func (p *Printer) Parameters(params []*Var) string {
	each(p, params, ", ", p.param)
	return p.take()
}

// Declarations returns the text of declarations other than templates.
func (p *Printer) Declarations(decls []Decl) string {
	p.declarations(decls)
	return strings.TrimSpace(p.take())
}

func (p *Printer) newline() { p.write("\n", strings.Repeat("    ", min(p.indent, 20))) }

func (p *Printer) declare(name string, function bool) {
	if p.Declared != nil {
		p.Declared(name, function)
	}
	p.write(name)
}

func (p *Printer) binding(v *Var) {
	p.declare(v.Name, false)
	p.write(" : ")
	p.typeName(v.Type)
}

func (p *Printer) typeName(t *Type) {
	for i, has := range []bool{t.Const, t.Meta, t.Urgent, t.Broadcast, t.Hybrid} {
		if has {
			p.write([]string{"const ", "meta ", "urgent ", "broadcast ", "hybrid "}[i])
		}
	}
	p.write(t.Name)
	if t.Args != nil {
		p.list("[", t.Args, "]")
	}
	if t.Name == "struct" {
		p.write(" { ")
		for i, f := range t.Fields {
			p.variable(f, i > 0 && t.Fields[i-1].Type == f.Type)
			if i+1 == len(t.Fields) || t.Fields[i+1].Type != f.Type {
				p.write("; ")
			}
		}
		p.write("}")
	}
}

func (p *Printer) param(v *Var) { p.variable(v, false) }

// variable writes a name with its type, or after a comma if it shares the type before.
func (p *Printer) variable(v *Var, shared bool) {
	if shared {
		p.write(",")
	} else {
		p.typeName(v.Type)
	}
	p.write(" ")
	if v.Ref {
		p.write("&")
	}
	p.declare(v.Name, false)
	for _, d := range v.Dims {
		p.list("[", []*Expr{d}, "]")
	}
	if v.Init != nil {
		p.write(" = ")
		p.expr(v.Init, condLevel)
	}
}

// sharesType reports whether decls[i] was declared in one list with the one before.
func sharesType(decls []Decl, i int) bool {
	typeOf := func(d Decl) *Type {
		switch d := d.(type) {
		case *Var:
			return d.Type
		case *Typedef:
			return d.Type
		}
		return nil
	}
	return 0 < i && i < len(decls) && typeOf(decls[i]) != nil && typeOf(decls[i]) == typeOf(decls[i-1])
}

func (p *Printer) declarations(decls []Decl) {
	for i, d := range decls {
		shared := sharesType(decls, i)
		if !shared {
			p.newline()
		}
		p.declaration(d, shared)
		if _, isFunc := d.(*Func); !isFunc && !sharesType(decls, i+1) {
			p.write(";")
		}
	}
}

func (p *Printer) declaration(d Decl, shared bool) {
	switch d := d.(type) {
	case *Var:
		p.variable(d, shared)
	case *Typedef:
		if !shared {
			p.write("typedef ")
		}
		p.variable((*Var)(d), shared)
	case *Func:
		p.newline()
		p.typeName(d.Result)
		p.write(" ")
		p.heading(d.Name, d.Params)
		p.body(d.Body)
	case *Priorities:
		p.write("chan priority ")
		writeLevels(p, d.Levels, func(e *Expr) {
			if p.expr(e, postfixLevel); e == nil {
				p.write("default")
			}
		})
	case *Instance:
		if d.Params == nil {
			p.declare(d.Name, true)
		} else {
			p.heading(d.Name, d.Params)
		}
		p.list(" = "+d.Template.Name+"(", d.Args, ")")
	case *System:
		p.write("system ")
		writeLevels(p, d.Levels, func(id Ident) { p.write(id.Name) })
	}
}

func writeLevels[T any](p *Printer, levels [][]T, write func(T)) {
	each(p, levels, " < ", func(level []T) { each(p, level, ", ", write) })
}

func (p *Printer) heading(name string, params []*Var) {
	p.declare(name, true)
	p.write("(")
	each(p, params, ", ", p.param)
	p.write(")")
}

// body writes a statement in braces. UPPAAL takes declarations only at the head
// of a block, so a later one opens a new block.
func (p *Printer) body(s *Stmt) {
	list, blocks := []*Stmt{s}, 1
	if s.Kind == Block {
		list = s.List
	}
	p.write(" {")
	p.indent++
	for i, s := range list {
		if s.Kind == Declare && i > 0 && list[i-1].Kind != Declare {
			p.write(" {")
			blocks++
		}
		p.statement(s)
	}
	p.indent--
	p.newline()
	p.write(strings.Repeat("}", blocks))
}

// clause writes an expression, which may be nil, between two texts.
func (p *Printer) clause(before string, e *Expr, after string) {
	p.write(before)
	p.expr(e, commaLevel)
	p.write(after)
}

func (p *Printer) statement(s *Stmt) {
	if s.Kind == Declare {
		p.declarations(s.Decls)
		return
	}
	p.newline()
	switch s.Kind {
	case Block:
		p.body(s)
	case Do:
		p.clause("", s.Expr, ";")
	case If:
		p.clause("if (", s.Expr, ")")
		if p.body(s.Body); s.Else != nil {
			p.write(" else")
			p.body(s.Else)
		}
	case For, Iterate:
		p.loopHead(s)
		p.body(s.Body)
	case DoWhile:
		p.write("do")
		p.body(s.Body)
		p.clause(" while (", s.Expr, ");")
	case Return:
		p.clause("return ", s.Expr, ";")
	case Assert:
		p.clause("assert(", s.Expr, ");")
	}
}

func (p *Printer) loopHead(s *Stmt) {
	switch {
	case s.Kind == Iterate:
		p.write("for (")
		p.binding(s.Bound)
		p.write(")")
	case s.Init == nil && s.Step == nil && s.Expr != nil:
		p.clause("while (", s.Expr, ")")
	default:
		p.clause("for (", s.Init, "; ")
		p.clause("", s.Expr, "; ")
		p.clause("", s.Step, ")")
	}
}
