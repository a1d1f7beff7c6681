package stl

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

// declareCells splits the areas as the passes before have found them used, and
// makes a variable of each cell.
func (c *cpu) declareCells() {
	for _, a := range c.areas {
		a.split()
		for _, cell := range a.cells {
			c.At = cell.pos
			cell.variable = c.variableOf(a, cell)
			c.Declare(cell.variable)
		}
	}
}

// unique returns the first of names that no variable has yet.
func (c *cpu) unique(names ...string) string {
	for i := 0; ; i++ {
		name := names[min(i, len(names)-1)]
		if i >= len(names) {
			name += "$" + strconv.Itoa(len(c.taken)+i)
		}
		if key := strings.ToUpper(withoutBlanks(name)); name != "" && !c.taken[key] {
			c.taken[key] = true
			return name
		}
	}
}

// symbolAt returns the symbol of an address, unless it reads as an address itself.
func (c *cpu) symbolAt(address string) *symbol {
	s := c.symbols.byAddress[address]
	if s == nil {
		return &symbol{}
	}
	if o := parseUnlessConstant(withoutBlanks(s.name)); o != nil && o.form != named {
		return &symbol{typ: s.typ, comment: s.comment}
	}
	return s
}

func (c *cpu) variableOf(a *area, cell *cell) *ir.Var {
	v := &ir.Var{Type: plain[cell.bits].scalar, HasInit: cell.padding}
	address := addressText(a.letters, cell.offset(), cell.bits)
	switch a.letters {
	case "L":
		c.describe(v, a, cell, address)
		if v.Member = true; cell.use&undefined == 0 {
			v.Class = ir.Temp
		}
	case "DB":
		if c.describe(v, a, cell, address); a.id < firstUnnumbered {
			v.Address = a.key + "." + address
		}
	default:
		if cell.use&peripheral != 0 && cell.bits > 1 {
			address = "P" + address
		}
		s := c.symbolAt(address)
		if s.typ != nil {
			v.Type = s.typ.scalar
		}
		v.Name, v.Address, v.Comment = c.unique(s.name, address), address, s.comment
		v.Class = map[string]ir.Class{"I": ir.Input, "Q": ir.Output, "M": ir.Memory}[a.letters]
		v.HasInit = v.HasInit || v.Class == ir.Output && cell.use&written == 0
	}
	if v.Type != plain[cell.bits].scalar {
		// An address reads as a signed number, whatever is declared there.
		v.Comment, v.Address = strings.TrimSpace(v.Address+" "+v.Comment), ""
	}
	v.Init = fromBits(v.Type, ir.Literal(ir.DWord, a.startValue(cell.span))).Value
	return v
}

// describe gives v the name and the type that its block declares for a cell.
func (c *cpu) describe(v *ir.Var, a *area, cell *cell, address string) {
	var l leaf
	if a.typ != nil {
		l = a.typ.leafAt(cell.offset())
	}
	var name string
	if l.typ != nil && l.typ.scalar != nil && spanOf(l.offset, l.typ.bits) == cell.span {
		name, v.Type = strings.TrimPrefix(a.title+l.path, "."), l.typ.scalar
	}
	v.Name = c.unique(name, cmp.Or(a.title, a.key)+"."+address)
	v.Member, v.HasInit = l.member, v.HasInit || a.given[l.offset]
	if a == c.instance && l.top != nil {
		v.Member = l.top.section == static && l.top.typ.block != nil
		v.Class = map[section]ir.Class{input: ir.Input, inOut: ir.Input, output: ir.Output}[l.top.section]
		v.HasInit = v.HasInit || v.Class != ir.Input && cell.use&written == 0
	}
}
