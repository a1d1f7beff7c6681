package stl

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// The depths of a CPU's stacks of brackets and of master control relays.
const (
	maxBrackets = 7
	maxRelays   = 8
)

// instruction is a statement of a listing.
type instruction struct {
	op       string // the English mnemonic
	written  string // as the source has it, with the operand
	operand  *operand
	instance *operand // the DB of a CALL
	actuals  []assignment
	pos      source.Pos

	label  string
	target int          // of a jump
	open   *instruction // the innermost bracket that is open before it
	depth  int          // of the brackets, with its own if it opens one
	slot   int          // the first register that it saves to, or restores from
}

// listing reads the statements of a block, up to the keyword end.
func (p *parser) listing(b *block, end string) {
	labels := map[string]int{}
	var network *ir.Stmt
	networks := 0
	begin := func() {
		networks++
		p.pos.Within = fmt.Sprintf("%s network %d", b.title, networks)
		network = &ir.Stmt{Kind: ir.Group, Label: p.pos.Within, Pos: p.pos}
	}
	for p.skip() {
		word, at := p.peek(), p.pos
		switch {
		case p.accept(";"):
		case end != "" && word == end:
			link(b, labels)
			return
		case word == "NETWORK" || word == "NETZWERK":
			begin()
			p.line()
		case p.isLabel():
			label := p.name()
			if _, twice := labels[label]; twice {
				p.fail("the label %s is defined twice", label)
			}
			p.expect(":")
			labels[label] = len(b.instructions)
		case word == "TITLE":
			p.line()
		case blockKinds[word] != "" && end != "":
			fail(at, "%s is missing before %s", end, word)
		default:
			if network == nil {
				begin()
			}
			b.instructions = append(b.instructions, p.instruction())
			b.code.Add(network)
		}
	}
	link(b, labels)
}

// after returns what follows the next word on its line, or "" if no word is next.
func (p *parser) after() string {
	p.skip()
	ahead := p.scanner
	if strings.HasPrefix(ahead.rest, `"`) {
		ahead.quoted()
	} else if ahead.takeWhile(inWord) == "" {
		return ""
	}
	ahead.blanks()
	return ahead.rest
}

func (p *parser) isLabel() bool { return strings.HasPrefix(p.after(), ":") && !p.isParameter() }

func (p *parser) isParameter() bool { return strings.HasPrefix(p.after(), ":=") }

// mnemonic reads the name of an instruction, which need not end at a blank.
func (p *parser) mnemonic() string {
	var signs string
	for _, sign := range []string{"==", "<>", "<=", ">=", "=", "<", ">", "+", "-", "*", "/", ")"} {
		if signs == "" && p.accept(sign) {
			signs = sign
		}
	}
	ahead := p.scanner
	word := signs + strings.ToUpper(ahead.takeWhile(inWord))
	if signs != "" && !isMnemonic(word) {
		return signs
	}
	p.scanner = ahead
	if ahead.blanks(); ahead.rest != "" && isMnemonic(word+ahead.rest[:1]) && strings.Contains("(+-", ahead.rest[:1]) {
		word += ahead.take(1)
		p.scanner = ahead
	}
	return word
}

func (p *parser) instruction() *instruction {
	if p.instructions++; p.instructions > emit.MaxSteps {
		p.fail("the source has more than the limit of %d instructions", emit.MaxSteps)
	}
	in := &instruction{pos: p.pos, written: p.mnemonic()}
	if in.written == "" {
		p.unexpected("an instruction")
	}
	in.op = p.translate(in)
	switch takes := operations[in.op].takes; takes {
	case aLabel:
		if in.label = p.text(""); in.label == "" {
			p.fail("%s needs a label", in.written)
		}
	case aCall:
		p.call(in)
	default:
		text := p.text("")
		switch {
		case text == "" && takes == anOperand:
			p.fail("%s needs an operand", in.written)
		case text != "" && takes == nothing:
			p.fail("%s takes no operand, but has %s", in.written, text)
		case text != "":
			in.operand = p.operand(text)
			in.written += " " + text
		}
	}
	return in
}

func (p *parser) operand(text string) *operand {
	o := p.operands[text]
	if o == nil {
		o = parseOperand(text, p.pos)
		p.operands[text] = o
	}
	p.vote(o.language)
	return o
}

// call reads what follows CALL. The parameters are in brackets in a source
// file, and without them in a listing that is copied from the editor.
func (p *parser) call(in *instruction) {
	text := p.text(",(")
	if text == "" {
		p.fail("CALL needs a block")
	}
	in.operand, in.written = p.operand(text), in.written+" "+text
	if p.accept(",") {
		p.skip()
		in.instance = p.operand(p.text("("))
	}
	bracketed := p.accept("(")
	for p.isParameter() {
		a := assignment{pos: p.pos, name: p.name()}
		p.expect(":=")
		if a.text = p.text(",)"); a.text != "" {
			a.operand = p.operand(a.text)
			in.actuals = append(in.actuals, a)
		}
		p.accept(",")
	}
	if bracketed {
		p.expect(")")
	}
}

// link matches the brackets of a block, and gives its jumps their targets.
func link(b *block, labels map[string]int) {
	var open *instruction
	var relays []*instruction
	for _, in := range b.instructions {
		in.open = open
		switch {
		case in.op == "MCR(":
			if relays = append(relays, in); len(relays) > maxRelays {
				fail(in.pos, "MCR( is nested deeper than a CPU's limit of %d", maxRelays)
			}
			in.slot = registers + savedByBracket*maxBrackets + len(relays) - 1
			b.slots = max(b.slots, in.slot+1-registers)
		case in.op == ")MCR":
			if len(relays) == 0 {
				fail(in.pos, ")MCR has no MCR(")
			}
			in.slot, relays = relays[len(relays)-1].slot, relays[:len(relays)-1]
		case strings.HasSuffix(in.op, "("):
			if in.depth = 1; open != nil {
				in.depth += open.depth
			}
			if open = in; in.depth > maxBrackets {
				fail(in.pos, "brackets are nested deeper than a CPU's limit of %d", maxBrackets)
			}
			in.slot = registers + savedByBracket*(in.depth-1)
			b.slots = max(b.slots, savedByBracket*in.depth)
		case in.op == ")":
			if open == nil {
				fail(in.pos, ") closes no bracket")
			}
			open = open.open
		}
	}
	if open != nil {
		relays = append(relays, open)
	}
	if len(relays) > 0 {
		fail(relays[len(relays)-1].pos, "%s is never closed", relays[len(relays)-1].written)
	}
	for pc, in := range b.instructions {
		if in.label != "" {
			linkJump(b, pc, labels)
		}
	}
}

func linkJump(b *block, pc int, labels map[string]int) {
	in := b.instructions[pc]
	var ok bool
	if in.target, ok = labels[in.label]; !ok {
		fail(in.pos, "there is no label %s%s", in.label, source.Suggest(in.label, slices.Collect(maps.Keys(labels))))
	}
	if in.target < len(b.instructions) {
		if there := b.instructions[in.target].open; there != nil && there != in.open {
			fail(in.pos, "the jump to %s enters a bracket, which is not supported", in.label)
		}
	}
	b.code.Jump(pc, in.target)
}
