package stl

import (
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/source"
)

// block is an organization block, a function, a function block, a data block or
// a user's type.
type block struct {
	kind string // OB, FC, FB, DB, UDT, or SFB for one that is built in
	// key is the address, such as "FC1", or else the symbol in quotes and capitals.
	key   string
	title string // the symbol, or else the address
	pos   source.Pos
	// data holds the parameters and static variables, or the contents of a DB or UDT.
	data, temps *dataType
	values      []assignment // of a DB

	instructions []*instruction
	code         emit.Code
	slots        int // the registers that its brackets need
	system       func(c *cpu)
	// memory is the area of a DB, or of the temporary variables of a code block.
	memory *area
}

// assignment gives a start value in a DB, or an actual parameter in a call.
type assignment struct {
	name, text string
	operand    *operand // of a parameter
	pos        source.Pos
}

// blockKinds gives the kind of block that each keyword opens.
var blockKinds = map[string]string{
	"ORGANIZATION_BLOCK": "OB", "FUNCTION": "FC", "FUNCTION_BLOCK": "FB", "DATA_BLOCK": "DB", "TYPE": "UDT",
}

type parser struct {
	scanner
	*project
	operands     map[string]*operand
	instructions int
}

func (pr *project) parse(name, text string) {
	p := &parser{scanner: scanner{text, source.Pos{File: name, Line: 1}}, project: pr, operands: map[string]*operand{}}
	if !p.skip() {
		p.fail("the file holds no instruction and no block")
	}
	if blockKinds[p.peek()] == "" {
		b := &block{kind: "OB", key: "OB1", title: "OB1", pos: p.pos, data: newStruct(), temps: newStruct()}
		p.define(b)
		p.listing(b, "")
		return
	}
	for p.skip() {
		if p.accept(";") {
			continue
		}
		keyword := p.peek()
		if blockKinds[keyword] == "" {
			p.unexpected("the start of a block, such as FUNCTION")
		}
		p.keyword(keyword)
		p.block(keyword)
	}
}

func (p *parser) define(b *block) {
	if other := p.blocks[b.key]; other != nil && other.system == nil {
		fail(b.pos, "%s is defined twice, first on line %d", b.title, other.pos.Line)
	}
	p.blocks[b.key], p.order = b, append(p.order, b)
}

func (p *parser) block(keyword string) {
	b := &block{kind: blockKinds[keyword], pos: p.pos, data: newStruct(), temps: newStruct()}
	b.key, b.title = p.blockName()
	if b.key[0] != '"' && !strings.HasPrefix(strings.TrimPrefix(b.key, "S"), b.kind) {
		p.fail("%s cannot be called %s", keyword, b.key)
	}
	p.define(b)
	p.pos.Within = b.title
	var result *dataType
	if (b.kind == "FC" || b.kind == "FB") && p.accept(":") && !p.keyword("VOID") {
		result = p.dataType(0)
	}
	end := "END_" + keyword
	p.header(b, end)
	if result != nil {
		b.data.add(&field{name: "RET_VAL", typ: result, section: output, pos: b.pos})
	}
	switch {
	case b.kind == "UDT" || !p.keyword("BEGIN"):
	case b.kind == "DB":
		p.startValues(b, end)
	default:
		p.listing(b, end)
	}
	if !p.keyword(end) {
		p.unexpected(end)
	}
	p.pos.Within = ""
}

// blockName reads an address such as FB 1, or a symbol.
func (p *parser) blockName() (key, title string) {
	p.skip()
	quoted := strings.HasPrefix(p.rest, `"`)
	name := p.name()
	if !quoted {
		p.blanks()
		number := p.takeWhile(func(r rune) bool { return '0' <= r && r <= '9' })
		if o := parseBlockAddress(strings.ToUpper(name) + number); o != nil {
			return o.key(), p.symbols.title(o.key())
		}
	}
	return p.blockKey(name), name
}

// header reads up to BEGIN or the end of the block.
func (p *parser) header(b *block, end string) {
	for {
		switch word := p.peek(); word {
		case "BEGIN", end:
			return
		case "TITLE", "AUTHOR", "FAMILY", "NAME", "VERSION":
			p.line()
		case "KNOW_HOW_PROTECT", "STANDARD", "UNLINKED", "NON_RETAIN", "READ_ONLY", "CODE_VERSION1":
			p.keyword(word)
		case "VAR_TEMP":
			p.section(b.temps, word)
		case "VAR", "VAR_INPUT", "VAR_OUTPUT", "VAR_IN_OUT":
			if b.kind == "OB" || b.kind == "FC" && word == "VAR" {
				p.fail("an %s cannot have a %s section", b.kind, word)
			}
			p.section(b.data, word)
		default:
			if p.accept(";") {
				continue
			}
			if b.kind != "DB" && b.kind != "UDT" || len(b.data.fields) > 0 || b.data.ref != "" {
				p.unexpected("a VAR section or BEGIN")
			}
			if b.data = p.dataType(0); b.data.ref == "" && b.data.name != "STRUCT" {
				p.fail("%s must be a STRUCT, or name a type or a function block", b.title)
			}
		}
	}
}

func (p *parser) startValues(b *block, end string) {
	for p.skip() && p.peek() != end {
		if p.accept(";") {
			continue
		}
		a := assignment{pos: p.pos, name: p.text(":")}
		p.expect(":=")
		p.skip()
		a.text = p.text("")
		b.values = append(b.values, a)
	}
}
