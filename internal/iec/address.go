package iec

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

var (
	addressForm  = regexp.MustCompile(`^%([IQM])([XBWDL]?)(\d+(?:\.\d+)*)$`)
	leadingZeros = regexp.MustCompile(`\b0+(\d)`)
	sizeTypes    = map[string]*ir.Type{"X": ir.Bool, "B": ir.Byte, "W": ir.Word, "D": ir.DWord, "L": ir.LWord}
)

// parseAddress returns the one spelling of an address, such as "%IX0.1" for
// "%i0.01", and the type of its size. The type is nil if it is no full address.
func parseAddress(address string) (string, *ir.Type) {
	m := addressForm.FindStringSubmatch(key(address))
	if m == nil {
		return address, nil
	}
	size := cmp.Or(m[2], "X")
	return "%" + m[1] + size + leadingZeros.ReplaceAllString(m[3], "$1"), sizeTypes[size]
}

func addressClass(address string) (ir.Class, bool) {
	switch a := key(address); {
	case strings.HasPrefix(a, "%I"):
		return ir.Input, true
	case strings.HasPrefix(a, "%Q"):
		return ir.Output, true
	}
	return ir.Memory, false
}

// locate builds o, or makes it another name of the variable at its address.
func (l *lowerer) locate(o *object, d *syntax.VarDecl) {
	address, size := parseAddress(d.Address)
	other := l.located[address]
	if other != nil && other.v != nil && o.typ.kind == scalar && o.typ.scalar.Like(other.v.Type) {
		o.v = other.v
		l.aliases.add(o)
		return
	}
	if l.build(o); size == nil {
		return
	}
	if other != nil {
		l.warn(d.Pos, "%s and %s are both at %s but differ in type, and are taken to be separate", other.name, o.name, address)
		return
	}
	if l.located[address] = o; o.v != nil {
		o.v.Address = address
	}
}

// direct returns the variable at an address that a statement names.
func (l *lowerer) direct(name string, pos source.Pos) *object {
	address, size := parseAddress(name)
	if size == nil {
		l.fail(pos, "%s is not an address such as %%IX0.1 or %%MW4", name)
	}
	if l.located[address] == nil {
		class, _ := addressClass(address)
		o := &object{name: address, typ: scalarType(size), role: role{class: class, pos: pos}}
		l.locate(o, &syntax.VarDecl{Address: address})
	}
	return l.located[address]
}

// warnOfOverlaps names addresses that share memory in CODESYS. They are always
// separate here, as they are in matiec.
func (l *lowerer) warnOfOverlaps() {
	type cell struct {
		area byte
		at   int
	}
	owners := map[cell]*ir.Var{}
	for _, v := range l.prog.Vars {
		address, size := parseAddress(v.Address)
		if size == nil {
			continue
		}
		number, _, _ := strings.Cut(address[3:], ".")
		n, _ := strconv.Atoi(number)
		width := max(1, size.Bits/8)
		for i := range width {
			c := cell{address[1], n*width + i}
			if other := owners[c]; other != nil && other.Address[2] != address[2] {
				l.warn(v.Pos, "%s and %s may share memory, but are taken to be separate", other.Address, address)
			}
			owners[c] = v
		}
	}
}
