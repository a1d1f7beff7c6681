package uppaal

import (
	"strings"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// document is an XML model whose labels have not been parsed.
type document struct {
	root    *source.Element
	escaped string
}

func parseDocument(name, text string) (*document, error) {
	root, err := source.ParseXML(name, text)
	if err != nil {
		return nil, err
	}
	if root.Name != "nta" {
		return nil, source.Errorf(root.Pos, "this is not an UPPAAL model: its root element is <%s>, not <nta>", root.Name)
	}
	d := &document{root: root, escaped: "<&"}
	if strings.Contains(text, "&gt;") {
		d.escaped += ">"
	}
	return d, nil
}

// section parses one part of a document.
type section struct {
	*document
	*syntax.Parser
	within string
}

func (s section) pos(p source.Pos) source.Pos {
	p.Within = s.within
	return p
}

func (s section) text(e *source.Element) syntax.Text {
	if e == nil {
		return syntax.Text{}
	}
	return syntax.Text{Source: e.Text, Pos: s.pos(e.TextPos), Escaped: s.escaped}
}

func content(e *source.Element) string {
	if e == nil {
		return ""
	}
	return strings.TrimSpace(e.Text)
}

func (d *document) declarations(p *syntax.Parser) (decls []syntax.Decl) {
	s := section{document: d, Parser: p}
	for _, e := range d.root.All("lsc") {
		p.Unsupported(e.Pos, "live sequence charts")
	}
	for _, e := range d.root.All("declaration") {
		decls = append(decls, p.Declarations(s.text(e))...)
	}
	for _, e := range d.root.All("template") {
		decls = append(decls, s.template(e))
	}
	for _, e := range append(d.root.All("instantiation"), d.root.All("system")...) {
		decls = append(decls, p.Declarations(s.text(e))...)
	}
	return decls
}

func (s section) template(e *source.Element) *syntax.Template {
	name := content(e.Child("name"))
	if name == "" {
		panic(source.Errorf(e.Pos, "the template has no name"))
	}
	s.within = "template " + name
	t := &syntax.Template{
		Ident:  syntax.Ident{Name: name, Pos: s.pos(e.Pos)},
		Params: s.Parameters(s.text(e.Child("parameter"))),
		Decls:  s.Locals(s.text(e.Child("declaration"))),
	}
	if init := e.Child("init"); init != nil {
		t.Init = syntax.Ident{Name: init.Attr("ref"), Pos: s.pos(init.Pos)}
	}
	ids := map[string]bool{}
	for _, child := range e.Children {
		switch child.Name {
		case "location", "branchpoint":
			l := s.location(child)
			if ids[l.ID] {
				s.Warn(l.Pos, "the id %q is used twice; edges lead to this, its last use", l.ID)
			}
			ids[l.ID] = true
			t.Locations = append(t.Locations, l)
		case "transition":
			t.Edges = append(t.Edges, s.edge(child))
		}
	}
	return t
}

// label returns the text of the one label of a kind that is not blank.
func (s section) label(e *source.Element, kind string) (text syntax.Text) {
	for _, l := range e.All("label") {
		if l.Attr("kind") != kind || syntax.Blank(l.Text) {
			continue
		}
		if text.Source != "" {
			panic(source.Errorf(s.pos(l.Pos), "the %s has a second %s label", e.Name, kind))
		}
		text = s.text(l)
	}
	return text
}

func (s section) location(e *source.Element) *syntax.Location {
	l := &syntax.Location{
		Ident:     syntax.Ident{Name: content(e.Child("name")), Pos: s.pos(e.Pos)},
		ID:        e.Attr("id"),
		Invariant: s.Condition(s.label(e, "invariant")),
		Rate:      strings.TrimSpace(s.label(e, "exponentialrate").Source),
		Urgent:    e.Child("urgent") != nil,
		Committed: e.Child("committed") != nil,
		Branch:    e.Name == "branchpoint",
	}
	if l.Name == "" {
		l.Name = "_" + l.ID
	}
	return l
}

func (s section) edge(e *source.Element) *syntax.Edge {
	end := func(name string) syntax.Ident {
		child := e.Child(name)
		if child == nil {
			panic(source.Errorf(s.pos(e.Pos), "the transition has no <%s>", name))
		}
		return syntax.Ident{Name: child.Attr("ref"), Pos: s.pos(child.Pos)}
	}
	return &syntax.Edge{
		From: end("source"), To: end("target"), Pos: s.pos(e.Pos),
		Select: s.Select(s.label(e, "select")),
		Guard:  s.Condition(s.label(e, "guard")),
		Sync:   s.Sync(s.label(e, "synchronisation")),
		Update: s.Update(s.label(e, "assignment")),
		Weight: strings.TrimSpace(s.label(e, "probability").Source),

		Uncontrollable: e.Attr("controllable") == "false",
	}
}

func (d *document) queries() (queries []ta.QueryText) {
	for _, q := range d.root.Child("queries").All("query") {
		if f := q.Child("formula"); f != nil && !syntax.Blank(f.Text) {
			text := strings.TrimLeft(f.Text, " \t\n")
			pos := f.TextPos
			for _, r := range f.Text[:len(f.Text)-len(text)] {
				if pos.Column++; r == '\n' {
					pos.Line, pos.Column = pos.Line+1, 1
				}
			}
			queries = append(queries, ta.QueryText{Text: strings.TrimSpace(text), Comment: content(q.Child("comment")), Pos: pos})
		}
	}
	return queries
}
