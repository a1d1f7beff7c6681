package stl

import (
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

type placeKind uint8

const (
	inMemory  placeKind = iota // area, offset, typ
	aValue                     // value, typ; it cannot be written
	aRegister                  // offset
	aTimer                     // name, which is "T" if it is not known which
	aCounter                   // name, which is "C" if it is not known which
	aBlock                     // name is its key
	// unknown is somewhere in area or, if that is nil, in any area with letters,
	// or else anywhere.
	unknown
)

// place is what an operand means where it stands.
type place struct {
	kind    placeKind
	area    *area
	letters string
	offset  int
	typ     *dataType
	value   *ir.Expr
	name    string
	use     use // peripheral, or 0
}

func (p place) span() span { return spanOf(p.offset, p.typ.bits) }

// follow returns the part of p that a path selects.
func (p place) follow(path []selector, pos source.Pos) place {
	for _, s := range path {
		switch {
		case p.kind == unknown && (p.typ == nil || p.typ.ref != ""):
			p.typ = nil
		case p.typ == nil || p.kind != inMemory && p.kind != unknown:
			fail(pos, "only a structure or an array has parts")
		case s.name != "":
			f := p.typ.field(s.name)
			if f == nil {
				fail(pos, "there is no variable %s here%s", s.name, source.Suggest(s.name, p.typ.fieldNames()))
			}
			if p.offset, p.typ = p.offset+f.offset, f.typ; f.indirect() {
				p = place{kind: unknown, typ: f.typ, name: f.name}
			}
		case p.typ.name == "STRING" && len(s.indexes) == 1:
			// The characters follow two bytes that hold the lengths.
			text := dataType{element: elementary["CHAR"], dimensions: []dimension{{1, p.typ.bits/8 - 2, 8}}}
			p.offset, p.typ = p.offset+16+text.indexOffset(s.indexes, pos), text.element
		default:
			p.offset, p.typ = p.offset+p.typ.indexOffset(s.indexes, pos), p.typ.element
		}
	}
	return p
}

func (t *dataType) indexOffset(indexes []int, pos source.Pos) (offset int) {
	if len(indexes) != len(t.dimensions) || t.element == nil {
		fail(pos, "a %s does not take %d indexes", t.name, len(indexes))
	}
	for i, d := range t.dimensions {
		if indexes[i] < d.low || indexes[i] >= d.low+d.count {
			fail(pos, "the index %d is outside %d..%d", indexes[i], d.low, d.low+d.count-1)
		}
		offset += (indexes[i] - d.low) * d.stride
	}
	return offset
}

// resolve returns what an operand means. One that names its DB opens it.
func (c *cpu) resolve(o *operand) place {
	switch {
	case o.pointer:
		return c.pointerValue(o)
	case o.form == literal:
		if o.constant.bits == 0 {
			c.Fail("%s does not fit in an accumulator", o.text)
		}
		t := plain[o.constant.bits]
		return valueOf(t, dword(ir.Value(o.constant.value)))
	case o.form == internal:
		return c.resolveInternal(o.area)
	case o.form == numbered:
		return c.resolveNumbered(o)
	case o.form == named:
		return c.resolveName(o)
	case o.via != nil:
		return c.resolveIndirect(o)
	}
	if o.db != nil {
		c.openData(openDB, c.resolveDB(o.db))
	}
	return c.at(o.area, o.number, plain[o.bits], o.text)
}

func valueOf(t *dataType, bits *ir.Expr) place {
	return place{kind: aValue, typ: t, value: fromBits(t.scalar, bits)}
}

// at returns the place at an offset of the area that letters now stand for.
func (c *cpu) at(letters string, offset int, t *dataType, text string) place {
	p := place{offset: offset, typ: t, name: text}
	switch letters {
	case "L":
		p.area = c.frame.block.memory
	case "V":
		if c.frame.caller == nil {
			c.Fail("%s is in the local data of a caller, and there is none", text)
		}
		p.area = c.frame.caller.block.memory
	case "DB", "DI":
		id := c.Registers[map[string]int{"DB": openDB, "DI": openDI}[letters]]
		if id.Op != ir.Const || id.Value == 0 {
			p.kind, p.letters = unknown, "DB"
			return p
		}
		p.area = c.dataByID[int(id.Value)]
	case "PI", "PQ":
		p.area, p.use = c.global[letters[1:]], peripheral
	default:
		p.area = c.global[letters]
	}
	return p
}

func (c *cpu) resolveNumbered(o *operand) place {
	p := place{kind: aBlock, name: o.key()}
	if o.via != nil {
		n := fromBits(ir.Word, toBits(c.load(c.resolve(o.via))))
		if p.name = o.area; n.Op == ir.Const {
			p.name = (&operand{area: o.area, number: int(n.Value)}).key()
		} else if o.area != "T" && o.area != "C" {
			p.kind, p.name = unknown, o.text
		}
	}
	switch o.area {
	case "T":
		p.kind = aTimer
	case "C":
		p.kind = aCounter
	}
	return p
}

func (c *cpu) resolveName(o *operand) place {
	if o.sigil != '"' && o.db == nil {
		if p, ok := c.local(o.name); ok {
			return p.follow(o.path, c.At)
		}
		if b := c.frame.block; o.sigil == '#' {
			c.Fail("%s has no variable %s%s", b.title, o.name, source.Suggest(o.name, append(b.data.fieldNames(), b.temps.fieldNames()...)))
		}
	}
	if len(o.path) > 0 {
		a := c.resolveDB(o)
		if c.openData(openDB, a); a == nil || a.typ == nil || a.typ.ref != "" {
			return place{kind: unknown, area: a, letters: "DB", name: o.text}
		}
		return place{area: a, typ: a.typ, name: o.text}.follow(o.path, c.At)
	}
	if s := c.symbols.find(o.name); s != nil {
		p := c.resolve(s.address)
		if s.address.form == addressed {
			p.typ = s.typ
		}
		return p
	}
	key := c.blockKey(o.name)
	if c.blocks[key] == nil && standardNames[strings.ToUpper(o.name)] == "" {
		c.unknownSymbol(o.name)
	}
	return place{kind: aBlock, name: key}
}

func (c *cpu) unknownSymbol(name string) {
	if len(c.symbols.list) == 0 {
		c.Fail("unknown symbol %q: there is no symbol table, which is an .sdf or .asc file beside the source or given by --symbols", name)
	}
	c.Fail("unknown symbol %q%s", name, source.Suggest(name, c.symbols.names()))
}

// local finds a parameter or a variable of the running block.
func (c *cpu) local(name string) (place, bool) {
	f := c.frame
	if p, ok := f.bound[strings.ToUpper(name)]; ok {
		return p, true
	}
	if v := f.block.temps.field(name); v != nil {
		return place{area: f.block.memory, offset: v.offset, typ: v.typ, name: "#" + name}, true
	}
	v := f.block.data.field(name)
	switch {
	case v == nil:
		return place{}, false
	case v.indirect() || v.section != static && v.typ.isReference():
		// The instance keeps what an earlier call gave, which is not followed.
		p := place{kind: unknown, typ: v.typ, name: "#" + name}
		if kind, ok := map[string]placeKind{"TIMER": aTimer, "COUNTER": aCounter}[v.typ.name]; ok {
			p.kind, p.name = kind, v.typ.name[:1]
		}
		return p, true
	}
	return place{area: f.instance.area, offset: f.instance.offset + v.offset, typ: v.typ, name: "#" + name}, true
}

// blockOf returns the key of the block that an operand names, or "" if that is
// only known at run time. It ignores the path of a name.
func (c *cpu) blockOf(o *operand) string {
	var p place
	switch _, local := c.local(o.name); {
	case o.form == named && o.db != nil:
		return o.db.key()
	case o.form == named && (o.sigil == '"' || o.sigil == 0 && !local):
		return c.blockKey(o.name)
	default:
		p = c.resolve(o)
	}
	if p.kind == aBlock {
		return p.name
	}
	if p.kind != unknown && (p.kind != inMemory || !p.typ.isReference()) {
		c.Fail("%s is not a block", o.text)
	}
	return ""
}

// resolveDB returns the data block that an operand names, or nil if that is only
// known at run time.
func (c *cpu) resolveDB(o *operand) *area {
	key := c.blockOf(o)
	if key == "" {
		return nil
	}
	if strings.HasPrefix(key, "DI") {
		key = "DB" + key[2:]
	}
	if c.data[key] == nil {
		if c.blocks[key] != nil || key[0] != '"' && !strings.HasPrefix(key, "DB") {
			c.Fail("%s is not a data block", o.text)
		}
		title := c.symbols.title(key)
		if key[0] == '"' {
			title = o.name
		}
		c.newDataArea(key, title, nil)
		c.warn(c.At, "%s is not in the source, and is taken to start with zeros", title)
	}
	return c.data[key]
}

// openData opens a data block, which may be nil for one that is not known.
func (c *cpu) openData(register int, a *area) {
	if c.Registers[register] = dword(0); a != nil {
		c.Registers[register] = dword(ir.Value(a.id))
	}
}

func (c *cpu) open(in *instruction) {
	register := openDB
	if in.operand.area == "DI" {
		register = openDI
	}
	c.openData(register, c.resolveDB(in.operand))
}
