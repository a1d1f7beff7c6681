package uppaal

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/ta"
)

// declare names and declares the variables, and names the functions, of some blocks.
func (u *unflattener) declare(wanted func(*block) bool) {
	n := u.Net
	take := func(s *symbol, name string) string {
		s.name = s.home.names.Take(strings.TrimPrefix(name, s.home.prefix))
		return s.name
	}
	for sort, list := range u.Variables {
		for _, v := range list {
			s, sort := u.variables[v], ta.Sort(sort)
			implicit := sort == ta.Cells && n.Cells[v.First].Storage == ta.Local || sort == ta.Clocks && v.First == 0
			if wanted(s.home) && !implicit {
				s.home.decls = append(s.home.decls, u.variable(sort, v, take(s, v.Name)))
			}
		}
	}
	for _, f := range u.order {
		if s := u.functions[f]; wanted(s.home) {
			take(s, f.Name)
		}
	}
}

// declareConstants keeps the global constants, for queries that are written later.
func (u *unflattener) declareConstants() {
	for _, s := range u.Net.Scope.Symbols {
		if s.Kind == ta.ConstSymbol && !u.global.names.Has(lower.Identifier(s.Name)) {
			t := syntax.Named("int")
			t.Const = true
			u.global.decls = append(u.global.decls, &syntax.Var{Ident: syntax.Ident{Name: u.global.names.Take(s.Name)}, Type: t, Init: syntax.Int(s.Value)})
		}
	}
}

func integerType(low, high int32, boolean bool) *syntax.Type {
	if boolean {
		return syntax.Named("bool")
	}
	return syntax.IntRange(low, high)
}

func (u *unflattener) variable(sort ta.Sort, v *lower.Variable, name string) *syntax.Var {
	n, d := u.Net, &syntax.Var{Ident: syntax.Ident{Name: name}}
	if v.Array {
		d.Dims = []*syntax.Expr{syntax.Int(int32(v.Len))}
	}
	switch sort {
	case ta.Clocks:
		d.Type = syntax.Named("clock")
	case ta.Channels:
		d.Type = syntax.Named("chan")
		d.Type.Urgent, d.Type.Broadcast = n.Channels[v.First].Urgent, n.Channels[v.First].Broadcast
	default:
		cells := n.Cells[v.First : v.First+v.Len]
		d.Type = integerType(cells[0].Min, cells[0].Max, cells[0].Bool)
		d.Type.Const, d.Type.Meta = cells[0].Storage == ta.Constant, cells[0].Storage == ta.Meta
		if d.Type.Const || slices.ContainsFunc(cells, func(c ta.Cell) bool { return c.Init != 0 }) {
			d.Init = initialiser(cells, v.Array)
		}
	}
	return d
}

func initialiser(cells []ta.Cell, array bool) *syntax.Expr {
	list := &syntax.Expr{Kind: syntax.List}
	for _, c := range cells {
		v := syntax.Int(c.Init)
		if c.Bool {
			v.Kind = syntax.Boolean
		}
		list.Args = append(list.Args, v)
	}
	if array {
		return list
	}
	return list.Args[0]
}

func (u *unflattener) function(f *ta.Func) *syntax.Func {
	n, home := u.Net, u.current
	d := &syntax.Func{Ident: syntax.Ident{Name: u.functions[f].name}, Result: syntax.Named("void")}
	if !f.Void {
		d.Result = integerType(f.Min, f.Max, f.Bool)
	}
	u.current = &block{names: home.names.Inner()}
	locals := &syntax.Stmt{Kind: syntax.Declare}
	for i, cell := range localsOf(n, f) {
		c := n.Cells[cell]
		v := &syntax.Var{Ident: syntax.Ident{Name: u.current.names.Take(lastPart(c.Name))}, Type: integerType(c.Min, c.Max, c.Bool)}
		u.variables[u.Of(ta.Cells, cell)].name = v.Name
		if i < len(f.Params) {
			d.Params = append(d.Params, v)
			continue
		}
		if first := min(max(0, c.Min), c.Max); first != 0 {
			v.Init = syntax.Int(first)
		}
		locals.Decls = append(locals.Decls, v)
	}
	d.Body = u.tree.Block(f.Body)
	d.Body.List = slices.Insert(d.Body.List, 0, locals)
	u.current = home
	return d
}
