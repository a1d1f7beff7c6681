package modbus

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// maxBlock is how many bits or registers go in one request. The protocol allows
// 123 registers in a write.
const maxBlock = 120

// field is a point with the type of its variable.
type field struct {
	Point
	typ            *ir.Type
	input, lowWord bool
}

func (f field) size() int { return (f.typ.Bits + 15) / 16 }

func (f field) end() int { return int(f.Address) + f.size() }

// block is fields that follow each other in one table.
type block []field

func (b block) size() int { return b[len(b)-1].end() - int(b[0].Address) }

func layOut(spec *ir.Program, points []Point, lowWordFirst bool) (inputs, outputs []block, err error) {
	fields := make([]field, len(points))
	for i, p := range points {
		if fields[i], err = newField(spec, p, lowWordFirst); err != nil {
			return nil, nil, err
		}
	}
	slices.SortStableFunc(fields, func(a, b field) int { return cmp.Or(cmp.Compare(a.Table, b.Table), cmp.Compare(a.Address, b.Address)) })
	for i, f := range fields {
		if i > 0 && fields[i-1].Table == f.Table && fields[i-1].end() > int(f.Address) {
			return nil, nil, source.Errorf(f.pos, "%s and %s are both at %s %d", fields[i-1].Name, f.Name, f.Table, f.Address)
		}
		if f.input {
			inputs = extend(inputs, f)
		} else {
			outputs = extend(outputs, f)
		}
	}
	return inputs, outputs, nil
}

func newField(spec *ir.Program, p Point, lowWord bool) (field, error) {
	s, err := spec.Resolve(p.Name, p.pos)
	if err != nil {
		return field{}, err
	}
	f := field{Point: p, typ: s.Value.Type, lowWord: lowWord}
	s.Value.Reads(func(v *ir.Var) { f.input = f.input || v.Class == ir.Input })
	switch {
	case !slices.Contains([]Table{Coil, Discrete, Holding, Input}, p.Table):
		err = source.Errorf(p.pos, "%s: %q is not one of the tables coil, discrete, holding and input", p.Name, p.Table)
	case f.input && p.Table != Coil && p.Table != Holding:
		err = source.Errorf(p.pos, "%s has to be written, so it must be a coil or a holding register", p.Name)
	case f.typ.Kind == ir.Duration, p.Table.hasBits() && f.typ.Kind != ir.Boolean:
		err = source.Errorf(p.pos, "%s is %s, which the table %s cannot hold", p.Name, f.typ.Name, p.Table)
	case f.end() > math.MaxUint16+1:
		err = source.Errorf(p.pos, "%s goes past the last address", p.Name)
	}
	return f, err
}

func extend(blocks []block, f field) []block {
	if n := len(blocks); n > 0 {
		b := blocks[n-1]
		if last := b[len(b)-1]; last.Table == f.Table && last.end() == int(f.Address) && b.size()+f.size() <= maxBlock {
			blocks[n-1] = append(b, f)
			return blocks
		}
	}
	return append(blocks, block{f})
}

func names(blocks []block) (all []string) {
	for _, f := range slices.Concat(blocks...) {
		all = append(all, f.Name)
	}
	return all
}

// request is words to be written. A coil has a word of its own.
type request struct {
	table   Table
	address uint16
	words   []uint16
}

func encode(blocks []block, values map[string]string) (requests []request, err error) {
	found := 0
	for _, b := range blocks {
		joins := false
		for _, f := range b {
			text, given := values[f.Name]
			if !given {
				joins = false
				continue
			}
			v, err := f.typ.Parse(text)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", f.Name, err)
			}
			if !joins {
				requests = append(requests, request{table: f.Table, address: f.Address})
			}
			r := &requests[len(requests)-1]
			r.words, joins, found = append(r.words, f.words(v)...), true, found+1
		}
	}
	if found < len(values) {
		return nil, fmt.Errorf("only these inputs can be written: %v", names(blocks))
	}
	return requests, nil
}

// shift returns where in the value the bits of the field's i-th word lie.
func (f field) shift(i int) int {
	if f.lowWord {
		return 16 * i
	}
	return 16 * (f.size() - 1 - i)
}

func (f field) isSingle() bool { return f.typ.Kind == ir.Floating && f.typ.Bits == 32 }

func (f field) words(v ir.Value) []uint16 {
	if f.isSingle() {
		v = ir.Value(math.Float32bits(float32(v.Float())))
	}
	words := make([]uint16, f.size())
	for i := range words {
		words[i] = uint16(v >> f.shift(i))
	}
	return words
}

func (f field) value(words []uint16) (v ir.Value) {
	for i := range f.size() {
		v |= ir.Value(words[i]) << f.shift(i)
	}
	switch {
	case f.typ.Kind == ir.Boolean:
		return ir.Truth(v != 0)
	case f.isSingle():
		return f.typ.FromFloat(float64(math.Float32frombits(uint32(v))))
	}
	return f.typ.Wrap(v)
}

func (b block) decode(words []uint16, values map[string]string) {
	for _, f := range b {
		values[f.Name] = f.typ.Format(f.value(words[f.Address-b[0].Address:]))
	}
}
