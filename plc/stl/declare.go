package stl

import (
	"strconv"
	"strings"
)

const (
	maxTypeDepth  = 32
	maxDimensions = 6
	maxString     = 254
)

var sections = map[string]section{"VAR_INPUT": input, "VAR_OUTPUT": output, "VAR_IN_OUT": inOut, "VAR": static, "VAR_TEMP": static}

func (p *parser) section(t *dataType, keyword string) {
	p.keyword(keyword)
	_ = p.keyword("RETAIN") || p.keyword("NON_RETAIN")
	p.fields(t, sections[keyword], "END_VAR", 0)
}

func (p *parser) fields(t *dataType, s section, end string, depth int) {
	for !p.keyword(end) {
		if p.accept(";") {
			continue
		}
		if word := p.peek(); word == "BEGIN" || strings.HasPrefix(word, "END_") && isEndKeyword(word) {
			p.unexpected(end)
		}
		f := &field{section: s, pos: p.pos, name: p.name()}
		p.expect(":")
		if f.typ = p.dataType(depth); p.accept(":=") {
			f.values = p.values(0)
		}
		t.add(f)
	}
}

func isEndKeyword(word string) bool {
	opener := strings.TrimPrefix(word, "END_")
	return opener == "VAR" || opener == "STRUCT" || blockKinds[opener] != ""
}

func (p *parser) dataType(depth int) *dataType {
	if depth > maxTypeDepth {
		p.fail("types are nested deeper than the limit of %d", maxTypeDepth)
	}
	switch word := p.peek(); {
	case p.keyword("STRUCT"):
		t := newStruct()
		p.fields(t, static, "END_STRUCT", depth+1)
		return t
	case p.keyword("ARRAY"):
		return p.array(depth)
	case p.keyword("STRING"):
		length := maxString
		if p.accept("[") {
			length = p.bound(0, maxString)
			p.expect("]")
		}
		return &dataType{name: "STRING", bits: 8 * (length + 2), done: true}
	case elementary[word] != nil:
		p.keyword(word)
		return elementary[word]
	}
	t := &dataType{pos: p.pos}
	t.ref, t.name = p.blockName()
	return t
}

func (p *parser) array(depth int) *dataType {
	t := &dataType{name: "ARRAY", pos: p.pos}
	p.expect("[")
	for more := true; more; more = p.accept(",") {
		low := p.bound(-1<<15, 1<<15-1)
		p.expect("..")
		t.dimensions = append(t.dimensions, dimension{low: low, count: p.bound(low, 1<<16-1) - low + 1})
	}
	if p.expect("]"); len(t.dimensions) > maxDimensions {
		p.fail("an array has at most %d dimensions", maxDimensions)
	}
	if !p.keyword("OF") {
		p.unexpected("OF")
	}
	t.element = p.dataType(depth + 1)
	return t
}

func (p *parser) bound(least, most int) int {
	p.skip()
	text := p.takeWhile(func(r rune) bool { return r == '-' || r == '+' || '0' <= r && r <= '9' })
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		p.fail("expected a whole number from %d to %d", least, most)
	}
	return n
}

// values reads a list of initial values, such as 1, 2, 3 (0).
func (p *parser) values(depth int) []initial {
	if depth > maxTypeDepth {
		p.fail("initial values are nested deeper than the limit of %d", maxTypeDepth)
	}
	var list []initial
	square := p.accept("[")
	for more := true; more; more = p.accept(",") {
		p.skip()
		ahead := p.scanner
		times, err := strconv.Atoi(ahead.takeWhile(inWord))
		if ahead.blanks(); err == nil && strings.HasPrefix(ahead.rest, "(") {
			p.scanner = ahead
			p.expect("(")
			list = append(list, initial{times: times, list: p.values(depth + 1)})
			p.expect(")")
		} else {
			list = append(list, initial{text: p.text(",)]")})
		}
	}
	if square {
		p.expect("]")
	}
	return list
}
