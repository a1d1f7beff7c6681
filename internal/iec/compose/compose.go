// Package compose helps to translate the other languages of IEC 61131-3 into
// the syntax tree of Structured Text: it builds nodes, declares hidden
// variables, and walks what it is given.
package compose

import (
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// Name returns a use of a variable or a POU.
func Name(pos source.Pos, name string) *syntax.Name { return &syntax.Name{Pos: pos, Name: name} }

// Member returns x.name.
func Member(x syntax.Expr, name string) syntax.Expr {
	return &syntax.Member{Pos: x.At(), X: x, Name: name}
}

// Bool returns TRUE or FALSE.
func Bool(pos source.Pos, value bool) syntax.Expr { return &syntax.Bool{Pos: pos, Value: value} }

// Is reports whether x is the boolean literal value.
func Is(x syntax.Expr, value bool) bool {
	b, ok := x.(*syntax.Bool)
	return ok && b.Value == value
}

// Not returns NOT x.
func Not(x syntax.Expr) syntax.Expr {
	if b, ok := x.(*syntax.Bool); ok {
		return Bool(b.Pos, !b.Value)
	}
	return &syntax.Unary{Pos: x.At(), Op: syntax.Not, X: x}
}

// Binary returns x op y.
func Binary(x syntax.Expr, op syntax.Op, y syntax.Expr) syntax.Expr {
	return &syntax.Binary{Pos: y.At(), Op: op, X: x, Y: y}
}

// All returns the conjunction of terms, as a balanced tree without TRUE.
func All(pos source.Pos, terms ...syntax.Expr) syntax.Expr { return join(pos, syntax.And, terms) }

// Any returns the disjunction of terms, as a balanced tree without FALSE.
func Any(pos source.Pos, terms ...syntax.Expr) syntax.Expr { return join(pos, syntax.Or, terms) }

func join(pos source.Pos, op syntax.Op, terms []syntax.Expr) syntax.Expr {
	unit := op == syntax.And
	switch len(terms) {
	case 0:
		return Bool(pos, unit)
	case 1:
		return terms[0]
	}
	half := (len(terms) + 1) / 2
	x, y := join(pos, op, terms[:half]), join(pos, op, terms[half:])
	switch {
	case Is(x, unit):
		return y
	case Is(y, unit):
		return x
	}
	return Binary(x, op, y)
}

// Set returns target := value.
func Set(target, value syntax.Expr) syntax.Stmt {
	return &syntax.Assign{Pos: target.At(), Target: target, Value: value}
}

// SetTo returns target := TRUE or target := FALSE.
func SetTo(target syntax.Expr, value bool) syntax.Stmt { return Set(target, Bool(target.At(), value)) }

// When returns the statements that run body if cond is true.
func When(cond syntax.Expr, body ...syntax.Stmt) []syntax.Stmt {
	switch {
	case Is(cond, true):
		return body
	case Is(cond, false), len(body) == 0:
		return nil
	}
	return []syntax.Stmt{&syntax.If{Pos: cond.At(), Cond: cond, Then: body}}
}

// Call returns a call of fun.
func Call(fun syntax.Expr, args ...syntax.Arg) *syntax.Call {
	return &syntax.Call{Pos: fun.At(), Fun: fun, Args: args}
}

// Arg returns the argument name := value, or value alone if name is "".
func Arg(name string, value syntax.Expr) syntax.Arg {
	return syntax.Arg{Pos: value.At(), Name: name, Value: value}
}

// Key returns the form of a name in which letter case does not matter.
func Key(name string) string { return strings.ToUpper(name) }

// Scope declares the hidden variables of one body.
type Scope struct {
	// POU has the body, and gets the temporary variables. Owner gets those that
	// last: it is POU itself, unless that is an action.
	POU, Owner *syntax.POU
}

// Scopes returns the scopes of the body of pou and of its methods and actions.
func Scopes(pou *syntax.POU) []Scope {
	scopes := []Scope{{pou, pou}}
	for _, m := range pou.Methods {
		if m.Kind == syntax.Action {
			scopes = append(scopes, Scope{m, pou})
		} else {
			scopes = append(scopes, Scope{m, m})
		}
	}
	return scopes
}

// Temp declares a variable that lasts for one run of the body. If typ is "", it
// has the type of the first value assigned to it.
func (s Scope) Temp(pos source.Pos, hint, typ string) *syntax.Name {
	if s.POU != s.Owner {
		hint = s.POU.Name + "_" + hint
	}
	return declare(s.POU, &syntax.VarDecl{Pos: pos, Name: hint, Section: syntax.Temp}, typ)
}

// Memory declares a variable or a block instance that keeps its value. init may be nil.
func (s Scope) Memory(pos source.Pos, hint, typ string, init syntax.Expr) *syntax.Name {
	return declare(s.Owner, &syntax.VarDecl{Pos: pos, Name: hint, Init: init}, typ)
}

// declare adds v to pou, under a name that no text can spell.
func declare(pou *syntax.POU, v *syntax.VarDecl, typ string) *syntax.Name {
	v.Name += "#" + strconv.Itoa(len(pou.Vars))
	v.Hidden = true
	if typ != "" {
		v.Type = &syntax.Type{Pos: v.Pos, Name: typ}
	}
	pou.Vars = append(pou.Vars, v)
	return Name(v.Pos, v.Name)
}

// Declared returns the variables of pou by the Key of their names.
func Declared(pou *syntax.POU) map[string]*syntax.VarDecl {
	vars := make(map[string]*syntax.VarDecl, len(pou.Vars))
	for _, v := range pou.Vars {
		vars[Key(v.Name)] = v
	}
	return vars
}
