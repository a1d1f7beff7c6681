package ir

import (
	"math"
	"slices"
)

// Kind is the sort of a Type.
type Kind uint8

// The sorts of type.
const (
	Boolean  Kind = iota
	Integer       // also bit strings, enumerations and subranges
	Duration      // signed 64-bit nanoseconds
	Floating
)

// Type is the type of a variable or an expression.
type Type struct {
	Name   string
	Kind   Kind
	Bits   int
	Signed bool
	// Ranged limits an input of this type to Min..Max, as an enumeration or a
	// subrange does. What the program stores is not checked against it.
	Ranged   bool
	Min, Max Value
	Enum     []Enumerator
}

// Enumerator is a named value of an enumeration.
type Enumerator struct {
	Name  string
	Value Value
}

// The elementary types.
var (
	Bool  = &Type{Name: "BOOL", Kind: Boolean, Bits: 1}
	SInt  = &Type{Name: "SINT", Kind: Integer, Bits: 8, Signed: true}
	Int   = &Type{Name: "INT", Kind: Integer, Bits: 16, Signed: true}
	DInt  = &Type{Name: "DINT", Kind: Integer, Bits: 32, Signed: true}
	LInt  = &Type{Name: "LINT", Kind: Integer, Bits: 64, Signed: true}
	USInt = &Type{Name: "USINT", Kind: Integer, Bits: 8}
	UInt  = &Type{Name: "UINT", Kind: Integer, Bits: 16}
	UDInt = &Type{Name: "UDINT", Kind: Integer, Bits: 32}
	ULInt = &Type{Name: "ULINT", Kind: Integer, Bits: 64}
	Byte  = &Type{Name: "BYTE", Kind: Integer, Bits: 8}
	Word  = &Type{Name: "WORD", Kind: Integer, Bits: 16}
	DWord = &Type{Name: "DWORD", Kind: Integer, Bits: 32}
	LWord = &Type{Name: "LWORD", Kind: Integer, Bits: 64}
	Time  = &Type{Name: "TIME", Kind: Duration, Bits: 64, Signed: true}
	Real  = &Type{Name: "REAL", Kind: Floating, Bits: 32, Signed: true}
	LReal = &Type{Name: "LREAL", Kind: Floating, Bits: 64, Signed: true}
)

// Like reports whether values of t and u have the same representation.
func (t *Type) Like(u *Type) bool {
	return t.Kind == u.Kind && t.Bits == u.Bits && t.Signed == u.Signed
}

// Value is a value of some Type: 0 or 1 for a boolean, an integer extended to
// 64 bits as its type's sign says, nanoseconds, or the bits of a float64.
type Value int64

// Truth returns b as a Value.
func Truth(b bool) Value {
	if b {
		return 1
	}
	return 0
}

// Float returns the number that a value of a Floating type stands for.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v)) }

// FromFloat returns f, rounded to the Floating type t.
func (t *Type) FromFloat(f float64) Value {
	if t.Bits == 32 {
		f = float64(float32(f))
	}
	return Value(math.Float64bits(f))
}

// Wrap returns the value of t that has the low bits of v. t is not Floating.
func (t *Type) Wrap(v Value) Value {
	shift := 64 - t.Bits
	if t.Signed {
		return v << shift >> shift
	}
	return Value(uint64(v) << shift >> shift)
}

// Extent returns the least and greatest values that fit in t, which is not
// Floating. The greatest of an unsigned 64-bit type has all bits set.
func (t *Type) Extent() (least, greatest Value) {
	if t.Signed {
		return -1 << (t.Bits - 1), ^(-1 << (t.Bits - 1))
	}
	return 0, t.Wrap(-1)
}

// Allows reports whether an input of type t can take the value v. A Floating
// input is any finite number.
func (t *Type) Allows(v Value) bool {
	switch {
	case t.Kind == Floating:
		return !math.IsNaN(v.Float()) && !math.IsInf(v.Float(), 0)
	case len(t.Enum) > 0:
		return slices.ContainsFunc(t.Enum, func(e Enumerator) bool { return e.Value == v })
	case t.Ranged:
		return t.Min <= v && v <= t.Max
	}
	return t.Wrap(v) == v
}
