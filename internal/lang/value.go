package lang

import (
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// value is a compiled expression.
type value struct {
	typ *ta.Type // nil if it has only effects
	// expr is the value of an integer that is no variable, the offset of a sum of
	// clocks, or else the effects, if there are any.
	expr        *ta.Expr
	at          *variable
	plus, minus []*ta.Place // the clocks of a sum
	timed       bool        // expr holds clock constraints, or deadlock
	pos         source.Pos
}

// variable is where a variable, or an element or field of one, is kept.
type variable struct {
	parts    [sorts]*ta.Place
	readOnly bool
	local    bool      // belongs to the function being compiled
	param    *ta.Param // or is reached through this parameter of it
}

func variableAt(name string, base extent) *variable {
	v := &variable{}
	for sort := range v.parts {
		v.parts[sort] = &ta.Place{Base: base[sort], Name: name}
	}
	return v
}

func entityValue(e *entity, pos source.Pos) value {
	v := value{typ: e.Type, at: e.place, pos: pos}
	switch {
	case e.Kind == ta.TypeSymbol:
		failf(pos, "%q is a type, not a value", e.Name)
	case e.Kind == ta.FuncSymbol:
		failf(pos, "%q is a function; call it as %s(...)", e.Name, e.Name)
	case e.Kind == ta.ConstSymbol && e.Type == nil:
		v.typ, v.expr = intType, ta.Int(e.Value)
	case e.Kind == ta.ConstSymbol && isInteger(e.Type):
		v.expr = ta.Int(e.Value)
	case e.Kind == ta.VarSymbol && e.place == nil:
		v.at = variableAt(e.Name, extent{e.Cell, e.Clock, e.Channel})
		v.at.readOnly = e.Type.Const
	}
	return v
}

func (v value) is(kind ta.TypeKind) bool { return v.typ != nil && v.typ.Kind == kind }

func (v value) aggregate() bool { return v.typ != nil && isAggregate(v.typ) }

// predicate returns v as an integer that may hold clock constraints.
func (c *compiler) predicate(v value) *ta.Expr {
	switch {
	case v.is(ta.OpaqueType):
		c.refusef(v.pos, "floating-point values and hybrid clocks that steer the model are not supported")
		return ta.Int(1)
	case v.typ == nil || !isInteger(v.typ):
		failf(v.pos, "expected an integer or a boolean, found %s", describe(v.typ))
	case v.at == nil:
		return v.expr
	}
	place := v.at.parts[cells]
	if place.Fixed() && c.cell(place.Base).Storage == ta.Constant {
		return ta.Int(c.cell(place.Base).Init)
	}
	return &ta.Expr{Op: ta.Load, Place: place, Pos: v.pos}
}

// integer returns v as an integer.
func (c *compiler) integer(v value) *ta.Expr {
	if v.timed {
		c.refusef(v.pos, "a clock constraint that is used as a value is not supported")
		return ta.Int(1)
	}
	return c.predicate(v)
}

// number returns v as an operand of arithmetic.
func (c *compiler) number(v value) *ta.Expr {
	if v.typ != nil && v.typ.Scalar {
		failf(v.pos, "a scalar can only be assigned, compared by == and !=, and used as an index")
	}
	return c.integer(v)
}

// part returns the value of type t whose places are those of v, moved.
func part(v value, t *ta.Type, move func(sort int, p *ta.Place) *ta.Place) value {
	at := *v.at
	at.readOnly = at.readOnly || t.Const
	for sort, p := range at.parts {
		at.parts[sort] = move(sort, p)
	}
	return value{typ: t, at: &at, pos: v.pos}
}

func (c *compiler) element(array value, index *ta.Expr) value {
	t := array.typ
	if !array.is(ta.ArrayType) {
		failf(array.pos, "expected an array, found %s", describe(t))
	}
	stride := c.extent(t.Elem)
	return part(array, t.Elem, func(sort int, p *ta.Place) *ta.Place {
		if stride[sort] == 0 {
			return p
		}
		return p.Indexed(ta.Index{Expr: index, Low: t.Min, High: t.Max, Stride: stride[sort]})
	})
}

func (c *compiler) field(record value, name string, pos source.Pos) value {
	if !record.is(ta.StructType) {
		failf(pos, "%s has no field %q", describe(record.typ), name)
	}
	var offset extent
	for i, f := range record.typ.Fields {
		if f.Name == name {
			c.grow(pos, i/16)
			return shifted(record, f.Type, offset)
		}
		offset = offset.plus(c.extent(f.Type))
	}
	var known []string
	for _, f := range record.typ.Fields {
		known = append(known, f.Name)
	}
	panic(source.Errorf(pos, "the struct has no field %q%s", name, source.Suggest(name, known)))
}

func shifted(v value, t *ta.Type, offset extent) value {
	return part(v, t, func(sort int, p *ta.Place) *ta.Place {
		moved := *p
		moved.Base += offset[sort]
		return &moved
	})
}

func (c *compiler) index(e *syntax.Expr) value {
	array, writes := c.value(e.Args[0]), c.writes
	v := c.element(array, c.integer(c.value(e.Args[1])))
	// Each sort of storage evaluates the index by itself, so effects need exactly one.
	if size := c.extent(v.typ); c.writes != writes && (size[cells] > 0) == (size[clocks] > 0) {
		c.refusef(e.Pos, "side effects in the index of this array are not supported")
	}
	return v
}

// either returns the variable "cond ? a : b".
func (c *compiler) either(cond *ta.Expr, a, b value) value {
	c.expectShape(a.typ, b)
	if a.at == nil || b.at == nil {
		failf(a.pos, "expected variables on both sides of the colon")
	}
	size := c.extent(a.typ)
	v := part(a, a.typ, func(sort int, p *ta.Place) *ta.Place {
		q := b.at.parts[sort]
		if size[sort] == 0 {
			return p
		}
		if p.Indirect || q.Indirect {
			c.refusef(a.pos, "a choice by ?: between parameters that are references, arrays or structs is not supported")
		}
		pFirst, pLast := p.Span()
		qFirst, qLast := q.Span()
		first, last := min(pFirst, qFirst), max(pLast, qLast)
		choice := ta.Fold(ta.Cond, cond, address(p), address(q))
		return (&ta.Place{Base: first, Name: p.Name}).Indexed(ta.Index{Expr: choice, Low: int32(first), High: int32(last), Stride: 1})
	})
	v.at.readOnly, v.at.local = a.at.readOnly || b.at.readOnly, a.at.local && b.at.local
	return v
}

func address(p *ta.Place) *ta.Expr {
	if p.Fixed() {
		return ta.Int(int32(p.Base))
	}
	return &ta.Expr{Op: ta.Address, Place: p}
}
