package lang

import (
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/ta"
)

// Unparser turns the expressions of a network back into trees. Copy, Same and
// Address give the first cell of their places, which is enough for a picture.
type Unparser struct {
	Net *ta.Network
	// Place returns the tree for a cell, clock or channel.
	Place func(ta.Sort, *ta.Place) *syntax.Expr
	// Func and At return the names of a function and of a location.
	Func func(*ta.Func) string
	At   func(process, location int) string
}

var spellings = func() map[ta.Op]string {
	m := map[ta.Op]string{ta.Neg: "-", ta.Not: "!"}
	for text, op := range operators {
		m[op] = text
	}
	for text, q := range quantifiers {
		m[q.loop] = text
	}
	return m
}()

func tree(kind syntax.ExprKind, text string, args ...*syntax.Expr) *syntax.Expr {
	return &syntax.Expr{Kind: kind, Text: text, Args: args}
}

// List returns the tree for expressions that are evaluated in turn, or nil for none.
func (u *Unparser) List(list []*ta.Expr) *syntax.Expr {
	if len(list) == 0 {
		return nil
	}
	return tree(syntax.Comma, "", u.all(list)...)
}

func (u *Unparser) all(list []*ta.Expr) (trees []*syntax.Expr) {
	for _, e := range list {
		trees = append(trees, u.Expr(e))
	}
	return trees
}

// Expr returns the tree for e, or nil for nil.
func (u *Unparser) Expr(e *ta.Expr) *syntax.Expr {
	if e == nil {
		return nil
	}
	args := u.all(e.Args)
	switch e.Op {
	case ta.Const:
		return syntax.Int(e.Value)
	case ta.Neg, ta.Not:
		return tree(syntax.Unary, spellings[e.Op], args...)
	case ta.Abs:
		return tree(syntax.Call, "", syntax.Word("abs"), args[0])
	case ta.And, ta.Or:
		return unparseJunction(e.Op, args)
	case ta.Cond:
		return tree(syntax.Cond, "", args...)
	case ta.Seq:
		return tree(syntax.Comma, "", args...)
	case ta.Call:
		return tree(syntax.Call, "", append([]*syntax.Expr{syntax.Word(u.Func(e.Func))}, args...)...)
	case ta.ClockCmp, ta.SetClock:
		return u.onClocks(e, args[0])
	case ta.At:
		return syntax.Word(u.At(e.Process, int(e.Value)))
	case ta.Deadlock:
		return syntax.Word("deadlock")
	}
	if e.Place != nil {
		return u.onCells(e, args)
	}
	return tree(syntax.Binary, spellings[e.Op], args...)
}

func unparseJunction(op ta.Op, args []*syntax.Expr) *syntax.Expr {
	neutral := &syntax.Expr{Kind: syntax.Boolean}
	if op == ta.And {
		neutral.Value = 1
	}
	if len(args) < 2 {
		args = append(args, neutral)
	}
	all := args[0]
	for _, a := range args[1:] {
		all = tree(syntax.Binary, spellings[op], all, a)
	}
	return all
}

func (u *Unparser) onClocks(e *ta.Expr, value *syntax.Expr) *syntax.Expr {
	clock, other := u.Place(ta.Clocks, e.Place), e.Other != nil && (!e.Other.Fixed() || e.Other.Base != 0)
	if e.Op == ta.ClockCmp {
		if other {
			clock = tree(syntax.Binary, "-", clock, u.Place(ta.Clocks, e.Other))
		}
		return tree(syntax.Binary, spellings[e.Rel], clock, value)
	}
	if other && e.Args[0].Is(0) {
		value = u.Place(ta.Clocks, e.Other)
	} else if other {
		value = tree(syntax.Binary, "+", u.Place(ta.Clocks, e.Other), value)
	}
	return tree(syntax.Assign, "", clock, value)
}

func (u *Unparser) onCells(e *ta.Expr, args []*syntax.Expr) *syntax.Expr {
	place := u.Place(ta.Cells, e.Place)
	switch e.Op {
	case ta.Forall, ta.Exists, ta.Sum:
		q, counter := tree(syntax.Quantifier, spellings[e.Op], args...), u.Net.Cells[e.Place.Base]
		q.Bound = &syntax.Var{Ident: syntax.Ident{Name: place.Text}, Type: syntax.IntRange(counter.Min, counter.Max)}
		return q
	case ta.Assign:
		return tree(syntax.Assign, spellings[e.Rel], place, args[0])
	case ta.PostAdd:
		return unparsePostAdd(place, e.Value)
	case ta.Copy:
		return tree(syntax.Assign, "", place, u.Place(ta.Cells, e.Other))
	case ta.Same:
		return tree(syntax.Binary, "==", place, u.Place(ta.Cells, e.Other))
	}
	return place
}

func unparsePostAdd(place *syntax.Expr, step int32) *syntax.Expr {
	switch step {
	case 1:
		return tree(syntax.Postfix, "++", place)
	case -1:
		return tree(syntax.Postfix, "--", place)
	}
	return tree(syntax.Binary, "-", tree(syntax.Assign, "+", place, syntax.Int(step)), syntax.Int(step))
}

// Block returns the tree for statements.
func (u *Unparser) Block(body []*ta.Stmt) *syntax.Stmt {
	kinds := [...]syntax.StmtKind{ta.Do: syntax.Do, ta.If: syntax.If, ta.While: syntax.For,
		ta.DoWhile: syntax.DoWhile, ta.Return: syntax.Return, ta.Assert: syntax.Assert}
	block := &syntax.Stmt{Kind: syntax.Block}
	for _, s := range body {
		out := &syntax.Stmt{Kind: kinds[s.Kind], Expr: u.Expr(s.Expr), Body: u.Block(s.Body)}
		if len(s.Else) > 0 {
			out.Else = u.Block(s.Else)
		}
		block.List = append(block.List, out)
	}
	return block
}
