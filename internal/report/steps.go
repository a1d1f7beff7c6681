package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/dot"
	"github.com/tempozone/tempozone/internal/draw"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

const (
	// maxColumns is how many processes, variables and clocks a view shows, of each.
	maxColumns = 24
	// maxGraph is the most locations and edges of a process that is drawn.
	maxGraph = 300
)

// graph is a process, with the id of its location at each stop.
type graph struct {
	Name    string `json:"name"`
	Drawing *node  `json:"drawing"`
	series
}

// node is an SVG element. The script builds it, so no markup reaches the page.
type node struct {
	Tag      string            `json:"tag"`
	Attrs    map[string]string `json:"attrs,omitempty"`
	Text     string            `json:"text,omitempty"`
	Children []*node           `json:"children,omitempty"`
}

func nodeOf(e *source.Element) *node {
	n := &node{Tag: e.Name, Attrs: map[string]string{}, Text: strings.TrimSpace(e.Text)}
	for _, a := range e.Attrs {
		if a.Name.Local != "xmlns" {
			n.Attrs[a.Name.Local] = a.Value
		}
	}
	for _, child := range e.Children {
		n.Children = append(n.Children, nodeOf(child))
	}
	return n
}

// automata is what the views of one network's traces share.
type automata struct {
	*ta.Network
	drawings map[int]*node
}

// drawing returns the picture of a process, or nil if it is too large.
func (a *automata) drawing(process int) *node {
	n, tried := a.drawings[process]
	if p := a.Processes[process]; !tried && len(p.Locations)+len(p.Edges) <= maxGraph {
		n, _ = drawProcess(a.Network, process) // the view says which are missing
		a.drawings[process] = n
	}
	return n
}

func drawProcess(n *ta.Network, process int) (*node, error) {
	var text strings.Builder
	if err := dot.WriteProcess(&text, n, process); err != nil {
		return nil, err
	}
	svg, err := draw.SVG(text.String())
	if err != nil {
		return nil, err
	}
	root, err := source.ParseXML("", svg)
	if err != nil {
		return nil, err
	}
	return nodeOf(root), nil
}

// stepViewer makes the view of a network's trace.
type stepViewer struct {
	*view
	trace  *ctl.Trace
	states []ctl.Snapshot // of the stops
}

// viewSteps returns the view of a trace. The network may be nil.
func viewSteps(t *ctl.Trace, a *automata) *view {
	s := &stepViewer{view: &view{Loop: -1}, trace: t}
	s.addStops()
	processes, rows := s.rows("processes", len(t.Processes), func(i int, state ctl.Snapshot) (string, string) {
		return t.Processes[i], state.Locations[i]
	})
	variables, values := s.rows("variables", len(t.Variables), func(i int, state ctl.Snapshot) (string, string) {
		return t.Variables[i].Name, strconv.Itoa(int(state.Variables[i]))
	})
	for k, i := range variables {
		values[k].Bit = t.Variables[i].Bool
	}
	_, s.Clocks = s.rows("clocks", len(t.Clocks), func(i int, state ctl.Snapshot) (string, string) {
		return t.Clocks[i], state.Clocks[i].RatString()
	})
	if s.Rows = slices.Concat(rows, values); a != nil && len(a.Processes) == len(t.Processes) {
		s.addGraphs(a, processes, rows)
	}
	if note := endingOf(t); note != "" {
		s.Notes = append(s.Notes, note)
	}
	return s.view
}

func (s *stepViewer) addStops() {
	t, all := s.trace, states(s.trace)
	for i, state := range all {
		if t.End == ctl.EndLoop && i == t.Loop {
			s.Loop = len(s.Stops)
		}
		if !kept(i, len(all)) {
			continue
		}
		at := stop{Time: state.Time.RatString(), Label: fmt.Sprintf("step %d of %d", i, len(t.Steps)), Step: "start"}
		if i > 0 {
			at.Step, at.Edges, at.Folded = stepText(t.Steps[i-1]), s.edgeIDs(t.Steps[i-1]), !kept(i-1, len(all))
		}
		if t.Premise != nil && *t.Premise == i {
			at.Step += " (the premise holds here)"
		}
		s.Stops, s.states = append(s.Stops, at), append(s.states, state)
	}
	if left := len(all) - len(s.states); left > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("%d steps in the middle of the run are left out.", left))
	}
}

func stepText(step ctl.Step) string {
	var parts []string
	if step.Delay != nil && (step.Delay.Sign() > 0 || len(step.Edges) == 0) {
		parts = append(parts, "wait "+step.Delay.RatString())
	}
	for i, e := range step.Edges {
		if parts = append(parts, e.String()); i == 0 && step.Channel != "" {
			parts[len(parts)-1] = step.Channel + "! " + e.String()
		}
	}
	return clip(strings.Join(parts, "; "), 400)
}

func (s *stepViewer) edgeIDs(step ctl.Step) (ids []string) {
	for _, e := range step.Edges {
		ids = append(ids, fmt.Sprintf("p%de%d", slices.Index(s.trace.Processes, e.Process), e.Index))
	}
	return ids
}

// rows returns the rows of n columns of the trace, and their indices. If they are
// too many, it prefers those that change.
func (s *stepViewer) rows(what string, n int, cell func(int, ctl.Snapshot) (name, value string)) (indices []int, rows []row) {
	rowOf := func(i int) (r row) {
		for stop, state := range s.states {
			name, value := cell(i, state)
			r.Name = name
			r.add(stop, value)
		}
		return r
	}
	var still []int
	for i := 0; i < n && len(indices) < maxColumns; i++ {
		if len(rowOf(i).At) > 1 {
			indices = append(indices, i)
		} else {
			still = append(still, i)
		}
	}
	indices = append(indices, still[:min(len(still), maxColumns-len(indices))]...)
	slices.Sort(indices)
	for _, i := range indices {
		rows = append(rows, rowOf(i))
	}
	if len(rows) < n {
		s.Notes = append(s.Notes, fmt.Sprintf("Of %d %s, %d are shown; those that change come first.", n, what, len(rows)))
	}
	return indices, rows
}

func (s *stepViewer) addGraphs(a *automata, processes []int, rows []row) {
	for k, p := range processes {
		g := graph{Name: rows[k].Name, Drawing: a.drawing(p), series: series{At: rows[k].At}}
		if g.Drawing == nil {
			s.Notes = append(s.Notes, g.Name+" is too large to draw.")
			continue
		}
		for _, name := range rows[k].Values {
			l := slices.IndexFunc(a.Processes[p].Locations, func(l ta.Location) bool { return l.Name == name })
			g.Values = append(g.Values, fmt.Sprintf("p%dl%d", p, l))
		}
		s.Graphs = append(s.Graphs, g)
	}
}

func endingOf(t *ctl.Trace) string {
	switch t.End {
	case ctl.EndDeadlock:
		return "The run ends in a deadlock: no transition is possible, now or later."
	case ctl.EndWaits:
		return "The network can wait in the last state for ever."
	case ctl.EndTimeLock:
		return "The run ends in a time lock: no transition is possible, and time cannot go on."
	case ctl.EndError:
		if len(t.Failing) > 0 {
			return "The error is in the next step, " + stepText(ctl.Step{Edges: t.Failing}) + "."
		}
		return "The error is in the last state."
	}
	return ""
}
