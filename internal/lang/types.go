package lang

import (
	"fmt"
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

var (
	intType    = &ta.Type{Kind: ta.IntType, Min: math.MinInt32, Max: math.MaxInt32, Plain: true}
	boolType   = &ta.Type{Kind: ta.BoolType, Max: 1}
	clockType  = &ta.Type{Kind: ta.ClockType}
	opaqueType = &ta.Type{Kind: ta.OpaqueType}
)

// The sorts of storage that a variable can take up.
const (
	cells = iota
	clocks
	channels
	sorts
)

// extent is a number of cells, of clocks and of channels.
type extent [sorts]int

func (e extent) plus(f extent) extent {
	return extent{e[cells] + f[cells], e[clocks] + f[clocks], e[channels] + f[channels]}
}

func (c *compiler) extent(t *ta.Type) extent {
	switch t.Kind {
	case ta.IntType, ta.BoolType:
		return extent{cells: 1}
	case ta.ClockType:
		return extent{clocks: 1}
	case ta.ChanType:
		return extent{channels: 1}
	}
	e, known := c.extents[t]
	if known {
		return e
	}
	if t.Kind == ta.ArrayType {
		for sort, n := range c.extent(t.Elem) {
			e[sort] = n * count(t)
		}
	}
	for _, f := range t.Fields {
		e = e.plus(c.extent(f.Type))
	}
	c.extents[t] = e
	return e
}

// count returns the number of values in a range, or of elements in an array.
func count(t *ta.Type) int { return int(min(max(0, int64(t.Max)-int64(t.Min)+1), math.MaxInt32)) }

func isInteger(t *ta.Type) bool { return t.Kind == ta.IntType || t.Kind == ta.BoolType }

func isAggregate(t *ta.Type) bool { return t.Kind == ta.ArrayType || t.Kind == ta.StructType }

func asConst(t *ta.Type) *ta.Type {
	u := *t
	u.Const = true
	return &u
}

// describe names a type in a message.
func describe(t *ta.Type) string {
	switch {
	case t == nil:
		return "a call that returns nothing"
	case t.Kind == ta.ArrayType:
		return fmt.Sprintf("an array of %d", count(t))
	case t.Scalar:
		return "a scalar"
	case t.Urgent && t.Broadcast:
		return "an urgent broadcast channel"
	case t.Urgent:
		return "an urgent channel"
	case t.Broadcast:
		return "a broadcast channel"
	}
	return [...]string{ta.IntType: "an integer", ta.BoolType: "a boolean", ta.ClockType: "a clock",
		ta.ChanType: "a channel", ta.StructType: "a struct", ta.OpaqueType: "a double"}[t.Kind]
}

// expectShape checks that v is laid out as a value of type t is.
func (c *compiler) expectShape(t *ta.Type, v value) {
	if v.typ == nil || !c.sameShape(t, v.typ, v.pos) {
		if want, have := describe(t), describe(v.typ); want != have {
			failf(v.pos, "expected %s, found %s", want, have)
		}
		failf(v.pos, "expected %s, found one with other contents", describe(t))
	}
}

func (c *compiler) sameShape(t, u *ta.Type, pos source.Pos) bool {
	c.grow(pos, 1)
	switch {
	case t == u, isInteger(t) && isInteger(u):
		return true
	case t.Kind == ta.ArrayType && u.Kind == t.Kind:
		return count(t) == count(u) && c.sameShape(t.Elem, u.Elem, pos)
	}
	return t.Kind == u.Kind && slices.EqualFunc(t.Fields, u.Fields, func(f, g ta.Field) bool {
		return f.Name == g.Name && c.sameShape(f.Type, g.Type, pos)
	})
}

// typeOf returns the type of a declared name, with its array sizes.
func (c *compiler) typeOf(v *syntax.Var) *ta.Type {
	t := c.resolveType(v.Type)
	if t.Kind == ta.IntType && t.Min > t.Max {
		failf(v.Pos, "the range %d..%d of %q is empty", t.Min, t.Max, v.Name)
	}
	for _, dim := range slices.Backward(v.Dims) {
		index := c.dimension(dim)
		if e := c.extent(t); count(index) > ta.MaxCells/max(1, slices.Max(e[:])) {
			failf(dim.Pos, "the array has more elements than the limit of %d", ta.MaxCells)
		}
		t = &ta.Type{Kind: ta.ArrayType, Min: index.Min, Max: index.Max, Elem: t, Const: t.Const, Meta: t.Meta}
	}
	return t
}

// dimension returns the range of an array's index.
func (c *compiler) dimension(e *syntax.Expr) *ta.Type {
	var t *ta.Type
	if e.Kind == syntax.Range {
		t = c.rangeType(e.Bound.Type)
	} else if named := c.scope.lookup(e.Text); e.Kind == syntax.Name && named != nil && named.Kind == ta.TypeSymbol {
		t = c.rangeType(&syntax.Type{Ident: syntax.Ident{Name: e.Text, Pos: e.Pos}})
	} else {
		t = &ta.Type{Max: max(c.constant(e), 0) - 1}
	}
	if count(t) == 0 {
		failf(e.Pos, "an array needs at least one element")
	}
	return t
}

// rangeType resolves a type whose values are to be enumerated.
func (c *compiler) rangeType(s *syntax.Type) *ta.Type {
	t := c.resolveType(s)
	if !isInteger(t) {
		failf(s.Pos, "expected a range such as int[0,3] or a scalar set, found %s", describe(t))
	}
	return t
}

func (c *compiler) resolveType(s *syntax.Type) *ta.Type {
	c.grow(s.Pos, 1)
	t := c.baseType(s)
	t.Const, t.Meta = t.Const || s.Const, t.Meta || s.Meta
	t.Urgent, t.Broadcast = t.Urgent || s.Urgent, t.Broadcast || s.Broadcast
	switch {
	case (s.Urgent || s.Broadcast) && t.Kind != ta.ChanType:
		failf(s.Pos, "only a channel can be urgent or broadcast")
	case (t.Const || t.Meta) && (t.Kind == ta.ClockType || t.Kind == ta.ChanType):
		failf(s.Pos, "%s cannot be const or meta", describe(&t))
	case s.Name == "int" && t.Plain && !t.Const:
		t.Min, t.Max = math.MinInt16, math.MaxInt16
	}
	return &t
}

func (c *compiler) baseType(s *syntax.Type) ta.Type {
	switch {
	case s.Name == "int" && s.Args != nil:
		return ta.Type{Min: c.constant(s.Args[0]), Max: c.constant(s.Args[1])}
	case s.Name == "int":
		return *intType
	case s.Name == "scalar":
		return ta.Type{Max: max(c.constant(s.Args[0]), 0) - 1, Scalar: true}
	case s.Name == "struct":
		return c.structType(s)
	case s.Name == "bool":
		return *boolType
	case s.Name == "chan":
		return ta.Type{Kind: ta.ChanType}
	case s.Name == "clock" && !s.Hybrid:
		return *clockType
	case s.Name == "void":
		failf(s.Pos, "only the result of a function can be void")
	}
	switch e := c.scope.lookup(s.Name); {
	case e != nil && e.Kind == ta.TypeSymbol:
		return *e.Type
	case s.Hybrid, s.Name == "double", s.Name == "string":
	case e != nil:
		failf(s.Pos, "%q is not a type", s.Name)
	default:
		known := append(c.scope.visible(), "int", "bool", "clock", "chan", "double", "void", "const", "typedef", "process", "system")
		failf(s.Pos, "there is no type %q%s", s.Name, source.Suggest(s.Name, known))
	}
	return *opaqueType
}

func (c *compiler) structType(s *syntax.Type) ta.Type {
	t, seen, total := ta.Type{Kind: ta.StructType}, map[string]bool{}, extent{}
	for _, f := range s.Fields {
		if seen[f.Name] {
			failf(f.Pos, "the struct has two fields %q", f.Name)
		}
		seen[f.Name] = true
		field := ta.Field{Name: f.Name, Type: c.typeOf(f)}
		if field.Type.Const {
			failf(f.Pos, "the field %q cannot be const; only the whole struct can", f.Name)
		}
		if total = total.plus(c.extent(field.Type)); slices.Max(total[:]) > ta.MaxCells {
			failf(f.Pos, "the struct has more elements than the limit of %d", ta.MaxCells)
		}
		t.Fields = append(t.Fields, field)
	}
	return t
}
