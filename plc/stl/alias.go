package stl

import (
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// resolver gives a meaning to the addresses and symbols that are no variable's
// own name. It changes nothing, so it is safe for concurrent use.
type resolver struct {
	symbols  symbolTable
	global   map[string]*area
	data     map[string]*area
	instance *area
	signals  map[string]ir.Signal // timers, counters and the like, in capitals
}

func (c *cpu) newResolver() *resolver {
	for address, t := range c.s5 {
		q := ir.Signal{Name: address, Value: t.output(ir.Read)}
		for _, name := range []string{strings.TrimPrefix(address, "#"), c.symbols.title(address)} {
			c.signals[strings.ToUpper(name)], c.signals[strings.ToUpper(name)+".Q"] = q, q
		}
	}
	for address, k := range c.counters {
		c.signals[address] = k.value.Signal()
	}
	return &resolver{c.symbols, c.global, c.data, c.instance, c.signals}
}

func (r *resolver) lookup(name string) (s ir.Signal, ok bool) {
	var err error
	defer source.Catch(&err) // a path that leads nowhere is just not found
	o := parseUnlessConstant(strings.TrimPrefix(withoutBlanksOutsideQuotes(name), "%"))
	if symbol := r.symbols.find(strings.Trim(name, `"`)); symbol != nil && (o == nil || o.form == named) {
		s, ok = r.operand(symbol.address, symbol.typ)
	} else if s, ok = r.signals[strings.ToUpper(strings.ReplaceAll(name, `"`, ""))]; !ok && o != nil {
		s, ok = r.operand(o, plain[o.bits])
	}
	s.Name = name
	return s, ok
}

func withoutBlanksOutsideQuotes(name string) string {
	parts := strings.Split(name, `"`)
	for i := 0; i < len(parts); i += 2 {
		parts[i] = withoutBlanks(parts[i])
	}
	return strings.Join(parts, `"`)
}

func (r *resolver) operand(o *operand, t *dataType) (ir.Signal, bool) {
	var p place
	switch {
	case o.pointer || o.via != nil:
	case o.form == numbered:
		s, ok := r.signals[o.key()]
		return s, ok
	case o.form == addressed && o.db != nil:
		p = place{area: r.dataBlock(o.db), offset: o.number, typ: t}
	case o.form == addressed:
		p = place{area: r.global[strings.TrimPrefix(o.area, "P")], offset: o.number, typ: t}
	case o.form == named:
		a, path := r.dataBlock(o), o.path
		if a == nil {
			a, path = r.instance, append([]selector{{name: o.name}}, path...)
		}
		if a != nil && a.typ != nil {
			p = place{area: a, typ: a.typ}.follow(path, source.Pos{})
		}
	}
	if p.kind != inMemory || p.area == nil || p.typ.scalar == nil || !p.fits() {
		return ir.Signal{}, false
	}
	return p.signal()
}

func (r *resolver) dataBlock(o *operand) *area {
	switch s := r.symbols.find(o.name); {
	case o.form == numbered:
		return r.data[o.key()]
	case o.db != nil:
		return r.data[o.db.key()]
	case s != nil:
		return r.data[s.address.key()]
	}
	return r.data[`"`+strings.ToUpper(o.name)+`"`]
}

// signal puts p together from the cells that it overlaps. The bits that the
// program never uses keep their start values, so there is no signal where that
// would not be so: in the inputs, and where a pointer writes.
func (p place) signal() (ir.Signal, bool) {
	var s ir.Signal
	whole, covered := p.span(), 0
	unused := p.area.startValue(whole)
	var parts []*ir.Expr
	for _, cell := range p.area.within(whole) {
		v, end := cell.variable, min(cell.end(), whole.end())
		part := ir.Part{Var: v, Shift: whole.end() - end, VarShift: cell.end() - end, Bits: end - max(cell.first, whole.first)}
		if v.Type.Kind != ir.Floating || p.typ.scalar == v.Type && cell.span == whole {
			s.Parts = append(s.Parts, part)
		}
		bits := toBits(ir.Read(v))
		if part.Bits < cell.bits {
			bits = emit.With(ir.And, emit.With(ir.Shr, bits, ir.Value(part.VarShift)), 1<<part.Bits-1)
		}
		parts = append(parts, shifted(bits, part.Shift))
		covered, unused = covered+part.Bits, unused&^((1<<part.Bits-1)<<part.Shift)
	}
	if covered < whole.bits && (p.area.wild || p.area.letters == "I") {
		return ir.Signal{}, false
	}
	s.Unused = covered == 0
	s.Value = fromBits(p.typ.scalar, combine(append(parts, dword(unused))...))
	return s, true
}
