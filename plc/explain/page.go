package explain

import (
	"bufio"
	_ "embed" // for the style sheet
	"fmt"
	"html"
	"io"
	"strings"

	"github.com/tempozone/tempozone/internal/draw"
)

//go:embed page.css
var styleSheet string

const (
	maxOverview      = 60  // variables in the picture of the whole program
	maxOverviewEdges = 150 // and arrows
	maxIllustrated   = 300 // variables with pictures of their own
)

type page struct {
	*bufio.Writer
	anchors map[string]int
}

// WriteHTML writes one page with the explanations and their diagrams. It has no
// scripts, and needs no other file.
func WriteHTML(w io.Writer, title string, explanations []*Explanation) error {
	p := &page{bufio.NewWriter(w), map[string]int{}}
	for i, e := range explanations {
		p.anchors[e.Variable] = i + 1
	}
	fmt.Fprintf(p, `<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title><style>%s</style></head><body>`, html.EscapeString(title), styleSheet)
	p.index(explanations)
	fmt.Fprint(p, "<main>")
	p.element("h1", title)
	p.element("p", "X is the value of X at the end of this scan, and prev(X) that at the end of the scan before. "+
		"elapsed(T) says that the preset of the timer T has passed.")
	if len(explanations) > 1 {
		p.figure("What drives what", overview(explanations).dot())
	}
	for i, e := range explanations {
		p.variable(e, i < maxIllustrated)
	}
	fmt.Fprint(p, "</main></body></html>\n")
	return p.Flush()
}

func (p *page) element(tag, text string) {
	fmt.Fprintf(p, "<%s>%s</%[1]s>\n", tag, html.EscapeString(text))
}

// link returns a name as HTML, which leads to its explanation if the page has one.
func (p *page) link(name string) string {
	if p.anchors[name] == 0 {
		return html.EscapeString(name)
	}
	return fmt.Sprintf(`<a href="#v%d">%s</a>`, p.anchors[name], html.EscapeString(name))
}

func (p *page) index(explanations []*Explanation) {
	fmt.Fprint(p, "<nav>")
	for i, e := range explanations {
		if i == 0 || e.Role != explanations[i-1].Role {
			p.element("h3", e.Role)
		}
		fmt.Fprint(p, p.link(e.Variable))
	}
	fmt.Fprint(p, "</nav>\n")
}

// overview draws the variables, and what each is directly made from.
func overview(explanations []*Explanation) *picture {
	p, edges := newPicture("LR"), 0
	colours := map[string]string{"output": energised, "input": marked, "memory": plain, "temporary": plain}
	for _, e := range explanations[:min(len(explanations), maxOverview)] {
		if colour, known := colours[e.Role]; known {
			p.node(e.Variable, e.Variable, colour)
		}
	}
	if len(explanations) > maxOverview {
		p.caption("%d of %d variables are drawn", maxOverview, len(explanations))
	}
	for _, e := range explanations[:min(len(explanations), maxOverview)] {
		direct, _ := byDistance(e.DependsOn)
		for _, name := range direct {
			if edges++; edges > maxOverviewEdges {
				p.caption("at most %d arrows are drawn", maxOverviewEdges)
				return p
			}
			p.edge(name, e.Variable, "", "solid")
		}
	}
	return p
}

func (p *page) figure(title, dot string) {
	fmt.Fprint(p, "<figure>")
	p.element("figcaption", title)
	if svg, err := draw.SVG(dot); err != nil {
		p.element("p", err.Error())
	} else {
		fmt.Fprint(p, svg)
	}
	fmt.Fprint(p, "</figure>\n")
}

func (p *page) variable(e *Explanation, illustrated bool) {
	fmt.Fprintf(p, `<section id="v%d">`, p.anchors[e.Variable])
	p.element("h2", e.Variable)
	p.element("p", e.summary())
	if e.Comment != "" {
		p.element("blockquote", e.Comment)
	}
	fmt.Fprint(p, "<dl>")
	for _, s := range append(e.logic(), section{"Notes", e.Notes}) {
		p.entry(s.Title, lines(s.Lines, html.EscapeString))
	}
	p.entry("Depends on", linkLines(e.DependsOn, p.link))
	p.entry("Used by", linkLines(e.UsedBy, p.link))
	fmt.Fprint(p, "</dl>\n")
	if illustrated {
		p.figures(e)
	} else {
		p.element("p", fmt.Sprintf("Only the first %d variables of a page have diagrams.", maxIllustrated))
	}
	fmt.Fprint(p, "</section>\n")
}

// entry writes a title with lines of HTML, if there are any.
func (p *page) entry(title string, markup []string) {
	if len(markup) > 0 {
		p.element("dt", title)
		fmt.Fprintf(p, "<dd>%s</dd>\n", strings.Join(markup, "</dd><dd>"))
	}
}

func (p *page) figures(e *Explanation) {
	if e.States != nil {
		p.figure("State machine", e.statePicture().dot())
	}
	if e.Decisions != nil {
		p.figure("Decision diagram", e.decisionPicture().dot())
	}
	if len(e.DependsOn)+len(e.UsedBy) > 0 {
		p.figure("Dependencies", e.dependencyPicture().dot())
	}
}
