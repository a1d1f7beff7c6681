// Package dot draws networks of timed automata in the language of Graphviz.
//
// The node of a location has the id "p2l5" for location 5 of process 2, and an
// edge the id "p2e7", so that a page can mark them in the SVG.
package dot

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/ta"
)

// A drawing is cut down to these sizes, and says so.
const (
	maxEdges      = 2000 // of a process
	maxLineLength = 60
	maxLines      = 12 // of a label
)

// Write writes a graph with one cluster for each process, and the synchronisation vectors.
func Write(w io.Writer, n *ta.Network) error {
	return graph(w, n.Name, func(out io.Writer) {
		for i, p := range n.Processes {
			fmt.Fprintf(out, "\tsubgraph cluster_%d {\n\tlabel=%s;\n", i, quote(p.Name))
			newDrawing(n, i).write(out)
			fmt.Fprintln(out, "\t}")
		}
		if len(n.Syncs) > 0 {
			fmt.Fprintf(out, "\tvectors [shape=note, style=solid, label=%s];\n", quote(vectors(n)...))
		}
	})
}

// WriteProcess writes the graph of one process.
func WriteProcess(w io.Writer, n *ta.Network, process int) error {
	return graph(w, n.Processes[process].Name, newDrawing(n, process).write)
}

func graph(w io.Writer, name string, body func(io.Writer)) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "digraph %s {\n", quote(name))
	fmt.Fprintln(out, `	graph [fontname="Helvetica"];
	node [fontname="Helvetica", fontsize=12, shape=box, style=rounded];
	edge [fontname="Helvetica", fontsize=10];`)
	body(out)
	fmt.Fprintln(out, "}")
	return out.Flush()
}

func vectors(n *ta.Network) (lines []string) {
	for _, s := range n.Syncs {
		var members []string
		for _, m := range s.Members {
			if members = append(members, n.Processes[m.Process].Name+"@"+n.Events[m.Event]); m.Weak {
				members[len(members)-1] += "?"
			}
		}
		lines = append(lines, strings.Join(members, " : "))
	}
	return lines
}

var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// quote returns a string that Graphviz shows as the given texts, below one another.
func quote(texts ...string) string {
	var lines []string
	for line := range strings.SplitSeq(strings.Join(texts, "\n"), "\n") {
		runes := slices.DeleteFunc([]rune(line), unicode.IsControl)
		if len(runes) > maxLineLength {
			runes = append(runes[:maxLineLength], '…')
		}
		if len(runes) > 0 {
			lines = append(lines, escaper.Replace(string(runes)))
		}
	}
	if len(lines) > maxLines {
		lines = append(lines[:maxLines-1], fmt.Sprintf("… and %d more lines", len(lines)-maxLines+1))
	}
	return `"` + strings.Join(lines, `\n`) + `"`
}

// drawing draws one process.
type drawing struct {
	lang.Unparser
	printer syntax.Printer
	index   int
	process *ta.Process
}

func newDrawing(n *ta.Network, process int) *drawing {
	d := &drawing{index: process, process: n.Processes[process]}
	d.Unparser = lang.Unparser{Net: n, Place: d.place, Func: func(f *ta.Func) string { return d.short(f.Name) }}
	return d
}

func (d *drawing) short(name string) string { return strings.TrimPrefix(name, d.process.Name+".") }

// place shows a place as its first element, with its indices in place of the subscripts that they move.
func (d *drawing) place(sort ta.Sort, p *ta.Place) *syntax.Expr {
	parts := strings.Split(d.short(d.Net.NameOf(sort, p.Base)), "[")
	subscripts := d.subscripts(sort, p)
	for i := 1; i < len(parts); i++ {
		if _, after, ok := strings.Cut(parts[i], "]"); ok && subscripts[i] != nil {
			parts[i] = new(syntax.Printer).Expr(d.Expr(subscripts[i])) + "]" + after
		}
	}
	return syntax.Word(strings.Join(parts, "["))
}

// subscripts finds which subscript, counted from 1, each index of p moves.
func (d *drawing) subscripts(sort ta.Sort, p *ta.Place) map[int]*ta.Expr {
	found, first := map[int]*ta.Expr{}, strings.Split(d.Net.NameOf(sort, p.Base), "[")
	for _, index := range p.Index {
		if index.Low == index.High {
			continue
		}
		next := strings.Split(d.Net.NameOf(sort, p.Base+index.Stride), "[")
		for i := range min(len(first), len(next)) {
			if first[i] != next[i] {
				found[i] = index.Expr
				break
			}
		}
	}
	return found
}

func (d *drawing) write(w io.Writer) {
	for i, l := range d.process.Locations {
		id, style := fmt.Sprintf("p%dl%d", d.index, i), ""
		if slices.Contains(d.process.Initial, i) {
			style = ", peripheries=2"
		}
		fmt.Fprintf(w, "\t%s [id=%[1]s, label=%s%s];\n", id, d.locationLabel(l), style)
	}
	for i, e := range d.process.Edges[:min(maxEdges, len(d.process.Edges))] {
		fmt.Fprintf(w, "\tp%dl%d -> p%[1]dl%[3]d [id=p%[1]de%[4]d, label=%s];\n", d.index, e.From, e.To, i, d.edgeLabel(e))
	}
	if more := len(d.process.Edges) - maxEdges; more > 0 {
		fmt.Fprintf(w, "\tp%dmore [shape=note, style=solid, label=\"%d more edges are not drawn\"];\n", d.index, more)
	}
}

func (d *drawing) locationLabel(l ta.Location) string {
	name := l.Name
	if l.Committed {
		name += " (committed)"
	} else if l.Urgent {
		name += " (urgent)"
	}
	if len(l.Labels) > 0 {
		name += "\n{" + strings.Join(l.Labels, ", ") + "}"
	}
	return quote(name, d.printer.Lines(d.Expr(l.Invariant)))
}

func (d *drawing) edgeLabel(e ta.Edge) string {
	action := d.Net.Events[e.Event]
	if e.Channel != nil && e.Send {
		action = d.place(ta.Channels, e.Channel).Text + "!"
	} else if e.Channel != nil {
		action = d.place(ta.Channels, e.Channel).Text + "?"
	}
	selected := ""
	if e.Select != "" {
		selected = "select " + e.Select
	}
	return quote(selected, d.printer.Lines(d.Expr(e.Guard)), action, d.printer.Lines(d.List(e.Update)))
}
