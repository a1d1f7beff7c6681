package source

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"unicode/utf8"
)

// MaxXMLDepth is the deepest nesting of elements that ParseXML takes.
const MaxXMLDepth = 500

// maxXMLElements is about twice what an editor's file of the greatest size has.
const maxXMLElements = 1 << 21

// Element is an XML element with its position. Names are local names. The
// methods take a nil Element as an empty one.
type Element struct {
	Name     string
	Attrs    []xml.Attr
	Children []*Element
	Text     string // the character data directly inside
	Offset   int    // how many bytes of its parent's Text come before it
	Pos      Pos    // of the "<"
	TextPos  Pos    // of the first character after the start tag
}

// Attr returns the value of an attribute, or "".
func (e *Element) Attr(name string) string {
	if e != nil {
		for _, a := range e.Attrs {
			if a.Name.Local == name {
				return a.Value
			}
		}
	}
	return ""
}

// Child follows a path of names, taking the first match of each, or returns nil.
func (e *Element) Child(path ...string) *Element {
	for _, name := range path {
		all := e.All(name)
		if len(all) == 0 {
			return nil
		}
		e = all[0]
	}
	return e
}

// All returns the children with the given name.
func (e *Element) All(name string) []*Element {
	if e == nil {
		return nil
	}
	var all []*Element
	for _, c := range e.Children {
		if c.Name == name {
			all = append(all, c)
		}
	}
	return all
}

// ParseXML returns the root of a decoded XML text. It never reads a DTD, and
// expands only the five predefined entities and character references.
func ParseXML(name, text string) (*Element, error) {
	d := xml.NewDecoder(strings.NewReader(text))
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	pos, offset := Pos{File: name, Line: 1, Column: 1}, 0
	here := func() Pos {
		passed := text[offset:d.InputOffset()]
		offset += len(passed)
		if i := strings.LastIndexByte(passed, '\n'); i >= 0 {
			pos.Line, pos.Column, passed = pos.Line+strings.Count(passed, "\n"), 1, passed[i+1:]
		}
		pos.Column += utf8.RuneCountInString(passed)
		return pos
	}
	open, texts, elements := []*Element{{}}, [][]byte{nil}, 0
	for {
		start := here()
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if se, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, Errorf(here(), "bad XML: %s", se.Msg)
		} else if err != nil {
			return nil, Errorf(here(), "bad XML: %v", err)
		}
		top := len(open) - 1
		switch t := token.(type) {
		case xml.StartElement:
			if top == MaxXMLDepth {
				return nil, Errorf(start, "elements nest deeper than the limit of %d", MaxXMLDepth)
			}
			if elements++; elements > maxXMLElements {
				return nil, Errorf(start, "there are more elements than the limit of %d", maxXMLElements)
			}
			e := &Element{Name: t.Name.Local, Attrs: t.Attr, Offset: len(texts[top]), Pos: start, TextPos: here()}
			open[top].Children = append(open[top].Children, e)
			open, texts = append(open, e), append(texts, nil)
		case xml.EndElement:
			open[top].Text = string(texts[top])
			open, texts = open[:top], texts[:top]
		case xml.CharData:
			texts[top] = append(texts[top], t...)
		}
	}
	switch roots := open[0].Children; len(roots) {
	case 0:
		return nil, Errorf(Pos{File: name, Line: 1, Column: 1}, "bad XML: there is no element")
	case 1:
		return roots[0], nil
	default:
		return nil, Errorf(roots[1].Pos, "bad XML: a second root element, <%s>", roots[1].Name)
	}
}
