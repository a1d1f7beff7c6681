package stl

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// maxAreaBytes is the size of the largest data block, and of each other area.
const maxAreaBytes = 1 << 16

// dataType is a type with its layout in memory. Offsets are in bits, and count
// as addresses do: 8 times the byte, plus the bit.
type dataType struct {
	name   string
	bits   int
	scalar *ir.Type // nil unless an accumulator can hold it
	pos    source.Pos

	fields []*field // of a STRUCT, by offset
	byName map[string]*field

	element    *dataType // of an ARRAY
	dimensions []dimension

	ref   string // the key of the UDT or FB that this stands for
	block *block // the FB that this is an instance of

	done, busy bool // its layout
}

type dimension struct{ low, count, stride int }

// section is the part of an interface, in the order of the layout.
type section uint8

const (
	input section = iota
	output
	inOut
	static
)

type field struct {
	name    string
	typ     *dataType
	section section
	offset  int
	values  []initial
	pos     source.Pos
}

// initial is one value, or a list that is repeated.
type initial struct {
	text  string
	times int
	list  []initial
}

var elementary = func() map[string]*dataType {
	types := map[string]*dataType{}
	for scalar, names := range map[*ir.Type]string{
		ir.Bool: "BOOL", ir.Byte: "BYTE CHAR", ir.Int: "INT", ir.Word: "WORD S5TIME DATE",
		ir.DInt: "DINT TIME TIME_OF_DAY TOD", ir.DWord: "DWORD", ir.Real: "REAL",
	} {
		for name := range strings.FieldsSeq(names) {
			types[name] = &dataType{name: name, bits: scalar.Bits, scalar: scalar, done: true}
		}
	}
	for name, bits := range map[string]int{
		"DATE_AND_TIME": 64, "DT": 64, "POINTER": 48, "ANY": 80,
		"TIMER": 16, "COUNTER": 16, "BLOCK_DB": 16, "BLOCK_FB": 16, "BLOCK_FC": 16, "BLOCK_SDB": 16,
	} {
		types[name] = &dataType{name: name, bits: bits, done: true}
	}
	return types
}()

// plain gives the type of an address of each width.
var plain = map[int]*dataType{1: elementary["BOOL"], 8: elementary["BYTE"], 16: elementary["INT"], 32: elementary["DINT"]}

func newStruct() *dataType { return &dataType{name: "STRUCT", byName: map[string]*field{}} }

func (t *dataType) add(f *field) {
	if t.field(f.name) != nil {
		fail(f.pos, "%s is declared twice", f.name)
	}
	t.fields, t.byName[strings.ToUpper(f.name)] = append(t.fields, f), f
}

func (t *dataType) field(name string) *field { return t.byName[strings.ToUpper(name)] }

func (t *dataType) fieldNames() []string {
	names := make([]string, len(t.fields))
	for i, f := range t.fields {
		names[i] = f.name
	}
	return names
}

// isReference reports whether a value of type t names something else.
func (t *dataType) isReference() bool {
	return t.name == "TIMER" || t.name == "COUNTER" || t.name == "ANY" || t.name == "POINTER" ||
		strings.HasPrefix(t.name, "BLOCK_")
}

// indirect reports whether an instance holds only a pointer to the parameter f.
func (f *field) indirect() bool {
	return f.section == inOut && f.typ.scalar == nil && !f.typ.isReference()
}

// bits returns the room that f takes.
func (f *field) bits() int {
	if f.indirect() {
		return elementary["POINTER"].bits
	}
	return f.typ.bits
}

func align(offset, to int) int { return (offset + to - 1) / to * to }

// layOut returns t with its references resolved and its offsets set.
func (pr *project) layOut(t *dataType, depth int) *dataType {
	if t.busy || depth > maxTypeDepth {
		fail(t.pos, "a type contains itself, or types are nested deeper than the limit of %d", maxTypeDepth)
	}
	if t.done {
		return t
	}
	t.busy = true
	defer func() { t.busy = false }()
	switch {
	case t.ref != "":
		return pr.resolveType(t, depth)
	case t.element != nil:
		pr.layOutArray(t, depth)
	default:
		pr.layOutStruct(t, depth)
	}
	t.bits, t.done = align(max(t.bits, 1), 16), true
	return t
}

func (pr *project) resolveType(t *dataType, depth int) *dataType {
	b := pr.blocks[t.ref]
	switch {
	case b == nil && (strings.HasPrefix(t.ref, "FB") || strings.HasPrefix(t.ref, "SFB")):
		// The size of an instance of a missing block is not known.
		return &dataType{name: t.name, ref: t.ref, bits: 16, done: true, pos: t.pos}
	case b == nil:
		fail(t.pos, "unknown type %s: the source must define it, or a symbol table name it as a function block", t.name)
	case b.kind != "UDT" && b.kind != "FB" && b.kind != "SFB":
		fail(t.pos, "%s is not a type", t.name)
	case b.data.busy:
		fail(t.pos, "the type %s contains itself", t.name)
	}
	return pr.layOut(b.data, depth+1)
}

func (pr *project) layOutArray(t *dataType, depth int) {
	t.element = pr.layOut(t.element, depth+1)
	if t.bits = t.element.bits; t.bits > 8 {
		t.bits = align(t.bits, 16)
	}
	for i := range slices.Backward(t.dimensions) {
		d := &t.dimensions[i]
		if d.stride = t.bits; d.count > 8*maxAreaBytes/d.stride {
			fail(t.pos, "the array is larger than the limit of %d bytes", maxAreaBytes)
		}
		t.bits = align(d.stride*d.count, 8)
	}
}

func (pr *project) layOutStruct(t *dataType, depth int) {
	slices.SortStableFunc(t.fields, func(a, b *field) int { return cmp.Compare(a.section, b.section) })
	for i, f := range t.fields {
		f.typ = pr.layOut(f.typ, depth+1)
		if i > 0 && f.section != t.fields[i-1].section {
			t.bits = align(t.bits, 16)
		}
		f.offset = align(t.bits, min(f.bits(), 16))
		if t.bits = f.offset + f.bits(); t.bits > 8*maxAreaBytes {
			fail(f.pos, "%s is past the limit of %d bytes", f.name, maxAreaBytes)
		}
	}
}

// leaf is a declared variable of an elementary type.
type leaf struct {
	path   string // such as ".Tank.Level[2]"
	typ    *dataType
	offset int
	top    *field // the outermost field that holds it
	member bool   // it is inside an instance
}

// leafAt returns the last leaf that starts at or before offset. Its type is nil
// if there is none.
func (t *dataType) leafAt(offset int) (l leaf) {
	for t.element != nil || t.byName != nil {
		l.member = l.member || t.block != nil
		if t.element != nil {
			var indexes []string
			for _, d := range t.dimensions {
				i := min((offset-l.offset)/d.stride, d.count-1)
				indexes, l.offset = append(indexes, strconv.Itoa(d.low+i)), l.offset+i*d.stride
			}
			l.path, t = l.path+"["+strings.Join(indexes, ",")+"]", t.element
			continue
		}
		i, _ := slices.BinarySearchFunc(t.fields, offset-l.offset+1, func(f *field, at int) int { return cmp.Compare(f.offset, at) })
		if i == 0 || t.fields[i-1].indirect() {
			return l
		}
		f := t.fields[i-1]
		l.path, l.offset, l.top, t = l.path+"."+f.name, l.offset+f.offset, cmp.Or(l.top, f), f.typ
	}
	l.typ = t
	return l
}

// elements visits the offset of each element of an array.
func (t *dataType) elements(offset int, visit func(offset int)) {
	var walk func(dimensions []dimension, offset int)
	walk = func(dimensions []dimension, offset int) {
		if len(dimensions) == 0 {
			visit(offset)
			return
		}
		for i := range dimensions[0].count {
			walk(dimensions[1:], offset+i*dimensions[0].stride)
		}
	}
	walk(t.dimensions, offset)
}
