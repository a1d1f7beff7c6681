package iec

import "github.com/tempozone/tempozone/internal/ir"

// What a writer of Structured Text needs to know.

// Predefined reports whether the standard gives a name to a type, a function or
// a block.
func Predefined(name string) bool {
	l, k := &lowerer{dialect: dialects["iec"]}, key(name)
	_, isFunction := l.standardFunction(k)
	return isFunction || elementary[k] != nil || unmodelledTypes[k] != "" || l.standardBlock(k) != nil
}

// Elementary returns the elementary type that stores the values of t, or nil.
func Elementary(t *ir.Type) *ir.Type {
	for _, e := range []*ir.Type{
		elementary[t.Name], ir.Bool, ir.Real, ir.LReal, ir.Time,
		ir.SInt, ir.Int, ir.DInt, ir.LInt, ir.USInt, ir.UInt, ir.UDInt, ir.ULInt,
	} {
		if e != nil && e.Like(t) && (e.Kind != ir.Duration || e == ir.Time) {
			return e
		}
	}
	return nil
}

// AddressClass returns the class of a variable at a full address such as %IX0.1.
// It reports false for any other text.
func AddressClass(address string) (ir.Class, bool) {
	class, _ := addressClass(address)
	spelling, size := parseAddress(address)
	return class, size != nil && spelling == address
}
