package explain

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/draw"
)

// Diagram is a kind of picture of an Explanation.
type Diagram string

// The kinds of diagram.
const (
	DecisionDiagram Diagram = "decisions"
	StateMachine    Diagram = "states"
	Dependencies    Diagram = "dependencies"
)

// A picture is cut down to these sizes, and says so.
const (
	maxNeighbours = 20 // variables on each side of the one explained
	maxArrows     = 60 // of a state machine
	labelWidth    = 32
	labelLines    = 6
)

const (
	plain     = `fillcolor="#f3f4f6"`
	energised = `fillcolor="#c9f0d0"`
	marked    = `fillcolor="#ffe9b0"`
)

// picture is a graph in the making.
type picture struct {
	strings.Builder
	ids      map[string]int
	captions []string
}

func newPicture(direction string) *picture {
	p := &picture{ids: map[string]int{}}
	fmt.Fprintf(p, "digraph {\n\trankdir=%s;\n\tnode [shape=box, style=\"rounded,filled\"];\n", direction)
	return p
}

// node adds a node, unless there is one with that key.
func (p *picture) node(key, text, attributes string) {
	if p.ids[key] == 0 {
		p.ids[key] = len(p.ids) + 1
		fmt.Fprintf(p, "\tn%d [label=%s, %s];\n", p.ids[key], p.label(text), attributes)
	}
}

// edge adds an edge if both its ends are in the picture.
func (p *picture) edge(from, to, text, style string) {
	if p.ids[from] != 0 && p.ids[to] != 0 {
		fmt.Fprintf(p, "\tn%d -> n%d [label=%s, style=%s];\n", p.ids[from], p.ids[to], p.label(text), style)
	}
}

// label breaks a text into lines.
func (p *picture) label(text string) string {
	var rows []string
	cut := false
	for word := range strings.FieldsSeq(text) {
		if runes := []rune(word); len(runes) > 2*labelWidth {
			word, cut = string(runes[:2*labelWidth])+"…", true
		}
		if last := len(rows) - 1; last >= 0 && len(rows[last])+len(word) < labelWidth {
			rows[last] += " " + word
		} else {
			rows = append(rows, word)
		}
	}
	if len(rows) > labelLines {
		rows, cut = append(rows[:labelLines-1], "…"), true
	}
	if cut {
		p.caption("long labels end in …")
	}
	return draw.Quote(rows...)
}

func (p *picture) caption(format string, args ...any) {
	if text := "Cut down: " + fmt.Sprintf(format, args...); !slices.Contains(p.captions, text) {
		p.captions = append(p.captions, text)
	}
}

func (p *picture) dot() string { return p.String() + "\tlabel=" + draw.Quote(p.captions...) + ";\n}\n" }

func (e *Explanation) decisionPicture() *picture {
	p := newPicture("TB")
	for _, d := range e.Decisions {
		p.node(d.ID, d.Test, `shape=ellipse, fillcolor=white`)
	}
	for _, d := range e.Decisions {
		for _, end := range []string{d.Yes, d.No} {
			switch end {
			case "on":
				p.node(end, e.Variable+" on", energised)
			case "off":
				p.node(end, e.Variable+" off", plain)
			case "more":
				p.node(end, "…", marked)
				p.caption("only the first %d tests are drawn", len(e.Decisions))
			}
		}
		p.edge(d.ID, d.Yes, "yes", "solid")
		p.edge(d.ID, d.No, "no", "dashed")
	}
	return p
}

func (e *Explanation) statePicture() *picture {
	p := newPicture("TB")
	for i, name := range e.States {
		attributes := plain
		if strings.HasSuffix(name, ", timing") {
			attributes = marked
		} else if name == "on" || strings.HasPrefix(name, "on,") {
			attributes = energised
		}
		if i == 0 {
			attributes += ", peripheries=2"
		}
		p.node(name, name, attributes)
	}
	for _, t := range e.Transitions[:min(len(e.Transitions), maxArrows)] {
		p.edge(t.From, t.To, t.Condition, "solid")
	}
	if len(e.Transitions) > maxArrows {
		p.caption("%d of %d transitions are drawn", maxArrows, len(e.Transitions))
	}
	if len(e.States) == maxStates {
		p.caption("at most %d states are drawn", maxStates)
	}
	return p
}

func (e *Explanation) dependencyPicture() *picture {
	p := newPicture("LR")
	before, after := e.DependsOn[:min(len(e.DependsOn), maxNeighbours)], e.UsedBy[:min(len(e.UsedBy), maxNeighbours)]
	if len(before) < len(e.DependsOn) || len(after) < len(e.UsedBy) {
		p.caption("only the nearest %d variables on each side are drawn", maxNeighbours)
	}
	p.node(e.Variable, e.Variable, marked)
	for _, l := range slices.Concat(before, after) {
		p.node(l.Name, l.Name, plain)
	}
	drawn := map[[2]string]bool{}
	connect := func(from, to string) {
		if !drawn[[2]string{from, to}] {
			drawn[[2]string{from, to}] = true
			p.edge(from, to, "", "solid")
		}
	}
	for _, l := range before {
		for _, via := range l.Via {
			connect(l.Name, via)
		}
	}
	for _, l := range after {
		for _, via := range l.Via {
			connect(via, l.Name)
		}
	}
	return p
}

func (e *Explanation) dot(d Diagram) (string, error) {
	switch {
	case d == DecisionDiagram && e.Decisions != nil:
		return e.decisionPicture().dot(), nil
	case d == DecisionDiagram:
		return "", fmt.Errorf("%s has no decision diagram: only a boolean with a condition that is not constant, nor too large, has one", e.Variable)
	case d == StateMachine && e.States != nil:
		return e.statePicture().dot(), nil
	case d == StateMachine:
		return "", fmt.Errorf("%s has no state machine: only what the program keeps, and gives a few constant values, has one", e.Variable)
	case d == Dependencies:
		return e.dependencyPicture().dot(), nil
	}
	return "", fmt.Errorf("unknown diagram %q: expected %s, %s or %s", d, DecisionDiagram, StateMachine, Dependencies)
}

// WriteDOT writes a diagram in the language of Graphviz. It is an error if the
// variable has none of that kind.
func (e *Explanation) WriteDOT(w io.Writer, d Diagram) error {
	dot, err := e.dot(d)
	if err == nil {
		_, err = io.WriteString(w, dot)
	}
	return err
}

// WriteSVG is like WriteDOT, but lays the diagram out and draws it.
func (e *Explanation) WriteSVG(w io.Writer, d Diagram) error {
	dot, err := e.dot(d)
	if err != nil {
		return err
	}
	svg, err := draw.SVG(dot)
	if err == nil {
		_, err = io.WriteString(w, svg)
	}
	return err
}
