package draw

import (
	"fmt"
	"html"
	"maps"
	"strings"
	"unicode"
)

type attributes map[string]string

func (a attributes) label() label {
	if a["label"] == "" {
		return nil
	}
	return strings.Split(a["label"], "\n")
}

type graph struct {
	attributes
	nodes []attributes
	edges []edge
}

type edge struct {
	attributes
	from, to int
}

type parser struct {
	graph
	rest     string
	err      error
	defaults map[string]attributes // of "graph", "node" and "edge"
	index    map[string]int
}

func parse(dot string) (*graph, error) {
	p := &parser{rest: dot, index: map[string]int{}, defaults: map[string]attributes{"graph": {}, "node": {}, "edge": {}}}
	p.attributes = p.defaults["graph"]
	p.expect("digraph")
	if !p.take("{") {
		p.word()
		p.expect("{")
	}
	for p.err == nil && !p.take("}") {
		p.statement()
		p.take(";")
	}
	return &p.graph, p.err
}

func (p *parser) take(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeftFunc(p.rest, unicode.IsSpace), token)
	return found
}

func (p *parser) expect(token string) {
	if !p.take(token) {
		p.fail(token)
	}
}

func (p *parser) fail(want string) {
	if p.err == nil {
		p.err = fmt.Errorf("the graph cannot be read: expected %s before %.20q", want, p.rest)
	}
}

func (p *parser) word() string {
	if p.take(`"`) {
		return p.quoted()
	}
	after := strings.TrimLeftFunc(p.rest, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || r == '.' })
	word := p.rest[:len(p.rest)-len(after)]
	if p.rest = after; word == "" {
		p.fail("a name")
	}
	return word
}

func (p *parser) quoted() string {
	var text []byte
	for i := 0; i < len(p.rest); i++ {
		c := p.rest[i]
		if c == '"' {
			p.rest = p.rest[i+1:]
			return html.UnescapeString(string(text))
		}
		if c == '\\' && i+1 < len(p.rest) {
			i++
			if c = p.rest[i]; c == 'n' || c == 'l' || c == 'r' {
				c = '\n'
			}
		}
		text = append(text, c)
	}
	p.fail("the end of a string")
	return ""
}

func (p *parser) statement() {
	switch name := p.word(); {
	case p.defaults[name] != nil:
		p.list(p.defaults[name])
	case p.take("="):
		p.attributes[name] = p.word()
	case p.take("->"):
		e := edge{maps.Clone(p.defaults["edge"]), p.node(name), p.node(p.word())}
		p.list(e.attributes)
		p.edges = append(p.edges, e)
	default:
		i := p.node(name)
		p.list(p.nodes[i])
	}
}

func (p *parser) node(name string) int {
	i, known := p.index[name]
	if !known {
		a := attributes{"label": name}
		maps.Copy(a, p.defaults["node"])
		i, p.nodes = len(p.nodes), append(p.nodes, a)
		p.index[name] = i
	}
	return i
}

func (p *parser) list(into attributes) {
	if !p.take("[") {
		return
	}
	for p.err == nil && !p.take("]") {
		key := p.word()
		p.expect("=")
		into[key] = p.word()
		p.take(",")
	}
}
