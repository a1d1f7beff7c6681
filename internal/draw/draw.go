// Package draw lays out a directed graph in layers and writes it as SVG.
//
// It reads the part of Graphviz's DOT language that tempozone writes, and follows
// the method of dot (Gansner, Koutsofios, North, Vo: A technique for drawing
// directed graphs). Graphviz itself is not linked, since its Go binding compiles
// WebAssembly when the process starts, and every command would wait for that.
//
// A graph may have rankdir=LR and a label. A node may have id, label, shape (box
// or ellipse), style (rounded, dashed, bold), fillcolor and peripheries; an edge
// id, label and style. Other attributes are ignored, and subgraphs refused.
package draw

import (
	"errors"
	"strings"

	"golang.org/x/text/width"
)

// ErrTooLarge is the error for a graph that no one could read.
var ErrTooLarge = errors.New("the graph is too large to draw")

// SVG returns the drawing of a digraph as one svg element, which may be a file or
// part of a page. Each node and each edge is a g element of class "node" or
// "edge", with its id if it has one. Colours are attributes, so a style sheet
// overrides them.
func SVG(dot string) (string, error) {
	g, err := parse(dot)
	if err != nil {
		return "", err
	}
	l, err := arrange(g)
	if err != nil {
		return "", err
	}
	return l.svg(), nil
}

// Quote returns the DOT string that is shown as the given lines.
func Quote(lines ...string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "\n", `\n`)
	return `"` + escape.Replace(strings.Map(legible, strings.Join(lines, "\n"))) + `"`
}

// legible replaces the characters that XML cannot hold.
func legible(r rune) rune {
	if r < ' ' && r != '\n' || r == 0xFFFE || r == 0xFFFF {
		return ' '
	}
	return r
}

// Text is set in a monospaced font, so that its size is known without the font.
const (
	fontSize   = 12.0
	charWidth  = 7.3
	lineHeight = 15.0
)

// label is lines of text.
type label []string

func (t label) size() (w, h float64) {
	for _, line := range t {
		columns := 0.0
		for _, r := range line {
			columns++
			if k := width.LookupRune(r).Kind(); k == width.EastAsianWide || k == width.EastAsianFullwidth {
				columns++
			}
		}
		w = max(w, columns*charWidth)
	}
	return w, float64(len(t)) * lineHeight
}
