package uppaal

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
)

// keywords cannot be declared in a model for UPPAAL 5.
const keywords = `const select guard sync assign probability process state branchpoint init trans urgent commit
	broadcast system true false and or xor not imply for while do if else default return typedef struct import
	meta before_update after_update progress gantt assert forall exists sum deadlock priority bool int double string
	chan clock void scalar control control_t simulation minE maxE minPr maxPr loadStrategy saveStrategy under imitate
	strategy simulate sat Pmax Pr X dynamic spawn exit numOf foreach hybrid query location IO switch case continue break ` +
	lang.Predeclared

// Write writes a network as an XML model, with a layout, and with the queries
// that the network holds followed by those given.
//
// A model that was read from UPPAAL's files keeps its templates. Any other gets
// one template for each process, and its synchronisation vectors become
// channels. What UPPAAL cannot express exactly is an error, and then nothing is
// written.
func Write(w io.Writer, n *network.Network, queries ...network.Query) error {
	m := ta.Of(n)
	file, texts := m.Source, slices.Clone(m.Queries)
	for _, q := range queries {
		texts = append(texts, ta.QueryText(q))
	}
	var text []byte
	if file != nil && (m.Unsupported == nil || file.Unsupported == nil) {
		var respelled bool
		// Names are respelled word by word. That spoils a text in which one word is both
		// a name and a keyword, as in "int int", and only the flat form keeps those apart.
		if text, respelled = render(file, texts); respelled {
			if _, err := Read("", text); err != nil {
				text = nil
			}
		}
	}
	if text == nil {
		if m.Unsupported != nil {
			return m.Unsupported
		}
		flat, texts, err := unflatten(m, texts)
		if err != nil {
			return err
		}
		text, _ = render(flat, texts)
	}
	_, err := w.Write(text)
	return err
}

// render returns a file as XML, and whether any name had to be changed.
func render(file *syntax.File, queries []ta.QueryText) (text []byte, respelled bool) {
	// The first pass only finds the names that are declared.
	x := &xmlWriter{declared: map[string]bool{}, spelling: map[string]string{}, asked: map[string]bool{}}
	for _, q := range queries {
		syntax.Rename(q.Text, func(word string, _ bool) string { x.asked[word] = true; return word })
	}
	x.Declared = func(name string, function bool) { x.declared[name] = x.declared[name] || function }
	x.model(file, nil)
	x.chooseSpellings()
	x.out.Reset()
	x.model(file, queries)
	return x.out.Bytes(), len(x.spelling) > 0
}

type xmlWriter struct {
	syntax.Printer
	out      bytes.Buffer
	declared map[string]bool   // whether a parenthesis can follow the name
	spelling map[string]string // of the names that are not legal
	asked    map[string]bool   // the words in queries
	ids      int
}

func (x *xmlWriter) chooseSpellings() {
	names := lower.NewNames(keywords)
	var illegal []string
	for _, name := range slices.Sorted(maps.Keys(x.declared)) {
		if names.Has(name) || lower.Identifier(name) != name {
			illegal = append(illegal, name)
		} else {
			names.Take(name)
		}
	}
	for _, name := range illegal {
		x.spelling[name] = names.Take(name)
	}
}

// spell returns a name as it is written.
func (x *xmlWriter) spell(name string, function bool) string {
	x.Declared(name, function)
	return cmp.Or(x.spelling[name], name)
}

// code returns a text in UPPAAL's language with its names made legal.
func (x *xmlWriter) code(text string) string {
	return syntax.Rename(text, func(word string, called bool) string {
		if called && !x.declared[word] { // such as sum (i : T), where a variable is also named sum
			return word
		}
		return cmp.Or(x.spelling[word], word)
	})
}

var restoreBlanks = strings.NewReplacer("&#xA;", "\n", "&#x9;", "\t", "&#39;", "'")

// element writes an element with text, unless the text is empty.
func (x *xmlWriter) element(depth int, name, attributes, text string) {
	if text != "" {
		var escaped strings.Builder
		_ = xml.EscapeText(&escaped, []byte(text)) // a Builder does not fail
		x.line(depth, "<%s%s>%s</%[1]s>", name, attributes, restoreBlanks.Replace(escaped.String()))
	}
}

func (x *xmlWriter) line(depth int, format string, args ...any) {
	fmt.Fprintf(&x.out, strings.Repeat("\t", depth)+format+"\n", args...)
}

// sections splits the declarations of a file as XML does. All that a template may
// need, and the priorities, are global.
func sections(decls []syntax.Decl) (global []syntax.Decl, templates []*syntax.Template, system []syntax.Decl) {
	last := -1
	for i, d := range decls {
		switch d.(type) {
		case *syntax.Template, *syntax.Priorities:
			last = i
		}
	}
	for i, d := range decls {
		switch d := d.(type) {
		case *syntax.Template:
			templates = append(templates, d)
		case *syntax.Instance, *syntax.System:
			system = append(system, d)
		default:
			if i <= last {
				global = append(global, d)
			} else {
				system = append(system, d)
			}
		}
	}
	return global, templates, system
}

func (x *xmlWriter) model(f *syntax.File, queries []ta.QueryText) {
	global, templates, system := sections(f.Decls)
	x.ids = 0
	x.line(0, `<?xml version="1.0" encoding="utf-8"?>`)
	x.line(0, `<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_2.dtd'>`)
	x.line(0, "<nta>")
	x.element(1, "declaration", "", cmp.Or(x.code(x.Declarations(global)), "\n"))
	for _, t := range templates {
		x.template(t)
	}
	x.element(1, "system", "", x.code(x.Declarations(system)))
	x.line(1, "<queries>")
	for _, q := range queries {
		x.line(2, "<query>")
		x.element(3, "formula", "", x.code(q.Text))
		x.element(3, "comment", "", cmp.Or(q.Comment, "\n"))
		x.line(2, "</query>")
	}
	x.line(1, "</queries>")
	x.line(0, "</nta>")
}

// label is a text beside a location or an edge.
type label struct{ kind, text string }

// labels writes texts below one another.
func (x *xmlWriter) labels(at point, labels []label) {
	for _, l := range labels {
		x.element(3, "label", fmt.Sprintf(` kind="%s"%s`, l.kind, at.attributes()), l.text)
		at.y += size(l).y
	}
}

func (x *xmlWriter) template(t *syntax.Template) {
	x.line(1, "<template>")
	x.element(2, "name", "", x.spell(t.Name, true))
	x.element(2, "parameter", "", x.code(x.Parameters(t.Params)))
	x.element(2, "declaration", "", x.code(x.Declarations(t.Decls)))
	page, firstID := newSheet(t), x.ids
	x.ids += len(t.Locations)
	for _, branchpoints := range []bool{false, true} {
		for i, l := range t.Locations {
			if l.Branch == branchpoints {
				x.location(l, firstID+i, page, page.centres[i])
			}
		}
	}
	x.line(2, `<init ref="id%d"/>`, firstID+page.index[t.Init.Name])
	for _, e := range t.Edges {
		x.transition(e, firstID, page)
	}
	x.line(1, "</template>")
}

func (x *xmlWriter) location(l *syntax.Location, id int, page *sheet, centre point) {
	if l.Branch {
		x.line(2, `<branchpoint id="id%d"%s/>`, id, centre.attributes())
		return
	}
	name := label{text: x.spell(l.Name, false)}
	if l.Name == "_"+l.ID && !x.asked[l.Name] { // it was read without a name
		name.text = ""
	}
	labels := []label{{"invariant", x.code(x.Lines(l.Invariant))}, {"exponentialrate", x.code(l.Rate)}}
	at := page.caption(centre, size(append(labels, name)...))
	x.line(2, `<location id="id%d"%s>`, id, centre.attributes())
	x.element(3, "name", at.attributes(), name.text)
	x.labels(point{at.x, at.y + lineHeight}, labels)
	if l.Urgent {
		x.line(3, "<urgent/>")
	} else if l.Committed {
		x.line(3, "<committed/>")
	}
	x.line(2, "</location>")
}

func (x *xmlWriter) transition(e *syntax.Edge, firstID int, page *sheet) {
	sync := ""
	if e.Sync != nil {
		sync = x.Expr(e.Sync.Channel) + e.Sync.Direction
	}
	labels := []label{{"select", x.Select(e.Select)}, {"guard", x.Lines(e.Guard)}, {"synchronisation", sync},
		{"assignment", x.Lines(e.Update)}, {"probability", e.Weight}}
	for i := range labels {
		labels[i].text = x.code(labels[i].text)
	}
	from, to := page.index[e.From.Name], page.index[e.To.Name]
	nails, at := page.route(from, to, size(labels...))
	if e.Uncontrollable {
		x.line(2, `<transition controllable="false">`)
	} else {
		x.line(2, "<transition>")
	}
	x.line(3, `<source ref="id%d"/>`, firstID+from)
	x.line(3, `<target ref="id%d"/>`, firstID+to)
	x.labels(at, labels)
	for _, n := range nails {
		x.line(3, "<nail%s/>", n.attributes())
	}
	x.line(2, "</transition>")
}
