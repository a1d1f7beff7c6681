package tck

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
)

// reservedWords are the keywords of declarations and of statements.
const reservedWords = "clock edge event int location process sync system if then else end while do local nop"

// Write writes a network in TChecker's format. Channels become synchronisation
// vectors, functions are inlined, and names such as "P(0).x" become "P_0_x".
// What the format cannot express exactly, such as an urgent channel or a
// priority, is an error, and then nothing is written.
func Write(w io.Writer, n *network.Network) error {
	text, err := format(ta.Of(n))
	if err != nil {
		return err
	}
	if _, err := Read("the export", text); err != nil {
		return fmt.Errorf("cannot be exported exactly within the limits of the format: %w", err)
	}
	_, err = w.Write(text)
	return err
}

// exporter writes one network.
type exporter struct {
	*lower.Lowerer
	identifiers *lower.Names // of variables
	variables   map[*lower.Variable]string
	failure     string // the array that is read out of range to stop TChecker
	eventNames  *lower.Names
	events      []string
	automata    []*automaton
	vectors     [][]party
	internal    string // the event of edges that move alone
}

// automaton is a process with lowered edges.
type automaton struct {
	*ta.Process
	name  string
	moves []*move
}

// move is a lowered edge, whose guard is a conjunction.
type move struct {
	ta.Edge
	guard conjunction
	body  []*ta.Stmt
	event string // "" until it is known to be able to move
}

// party is a member of a synchronisation vector.
type party struct {
	*automaton
	event string
	weak  bool
}

func format(n *ta.Network) (text []byte, err error) {
	if n.Unsupported != nil {
		return nil, n.Unsupported
	}
	defer source.Catch(&err)
	x := &exporter{Lowerer: lower.New(n, lower.UniformArrays), variables: map[*lower.Variable]string{},
		identifiers: lower.NewNames(reservedWords), eventNames: lower.NewNames(reservedWords)}
	x.lowerProcesses()
	x.keepVectors()
	x.encodeChannels()

	var declarations, processes, out bytes.Buffer
	x.writeVariables(&declarations)
	for _, a := range x.automata {
		x.writeAutomaton(&processes, a)
	}
	fmt.Fprintf(&out, "system:%s\n\n", lower.NewNames(reservedWords).Take(n.Name))
	for _, e := range x.events {
		fmt.Fprintf(&out, "event:%s\n", e)
	}
	if x.failure != "" {
		fmt.Fprintf(&declarations, "int:2:2:2:2:%s\n", x.failure)
	}
	fmt.Fprintf(&out, "\n%s%s\n", &declarations, &processes)
	x.writeVectors(&out)
	return out.Bytes(), nil
}

func (x *exporter) newEvent(name string) string {
	x.events = append(x.events, x.eventNames.Take(name))
	return x.events[len(x.events)-1]
}

func (x *exporter) lowerProcesses() {
	names := lower.NewNames(reservedWords)
	for _, p := range x.Net.Processes {
		a := &automaton{Process: p, name: names.Take(p.Name)}
		x.automata = append(x.automata, a)
		for _, e := range p.Edges {
			x.At(e.Pos)
			x.checkPriority(p, e)
			e.Guard = x.Pure(e.Guard)
			body := x.Update(e.Update)
			for _, e := range x.Channels(e) {
				for _, guard := range x.cases(e.Guard) {
					a.moves = append(a.moves, &move{Edge: e, guard: guard, body: body})
				}
			}
		}
	}
}

func (x *exporter) checkPriority(p *ta.Process, e ta.Edge) {
	if p.Priority != x.Net.Processes[0].Priority {
		x.Failf("TChecker has no priorities of processes")
	}
	if e.Channel == nil {
		return
	}
	for i, last := e.Channel.Span(); i <= last; i++ {
		x.Spend(1)
		if c := x.Net.Channels[i]; c.Urgent {
			x.Failf("TChecker has no urgent channels, such as %s", c.Name)
		} else if c.Priority != x.Net.DefaultPriority {
			x.Failf("TChecker has no priorities of channels, such as that of %s", c.Name)
		}
	}
}

func (x *exporter) writeVariables(w io.Writer) {
	for _, v := range x.Variables[ta.Cells] {
		if c := x.Net.Cells[v.First]; c.Storage == ta.Stored || c.Storage == ta.Meta || c.Storage == ta.Constant && v.Array {
			x.variables[v] = x.identifiers.Take(v.Name)
			fmt.Fprintf(w, "int:%d:%d:%d:%d:%s\n", v.Len, c.Min, c.Max, c.Init, x.variables[v])
		}
	}
	for _, v := range x.Variables[ta.Clocks][1:] {
		x.variables[v] = x.identifiers.Take(v.Name)
		fmt.Fprintf(w, "clock:%d:%s\n", v.Len, x.variables[v])
	}
	for _, s := range x.Net.Scope.Symbols { // for queries
		if s.Kind == ta.ConstSymbol && !x.identifiers.Has(lower.Identifier(s.Name)) {
			fmt.Fprintf(w, "int:1:%d:%[1]d:%[1]d:%s\n", s.Value, x.identifiers.Take(s.Name))
		}
	}
}

func (x *exporter) writeAutomaton(w io.Writer, a *automaton) {
	fmt.Fprintf(w, "\nprocess:%s\n", a.name)
	scope, names := lower.NewNames(reservedWords), make([]string, len(a.Locations))
	for i, l := range a.Locations {
		names[i] = scope.Take(l.Name)
		fmt.Fprintf(w, "location:%s:%s{%s}\n", a.name, names[i], strings.Join(x.locationAttributes(a, i, names[i]), " : "))
	}
	for _, m := range a.moves {
		if m.event == "" {
			continue
		}
		x.At(m.Pos)
		var attributes []string
		if len(m.guard) > 0 {
			attributes = append(attributes, "provided: "+x.formula(ta.Apply(ta.And, m.guard...)))
		}
		if len(m.body) > 0 {
			attributes = append(attributes, "do: "+x.program(m.body))
		}
		fmt.Fprintf(w, "edge:%s:%s:%s:%s{%s}\n", a.name, names[m.From], names[m.To], m.event, strings.Join(attributes, " : "))
	}
}

func (x *exporter) locationAttributes(a *automaton, i int, name string) (attributes []string) {
	l := a.Locations[i]
	x.At(l.Pos)
	if slices.Contains(a.Initial, i) {
		attributes = append(attributes, "initial:")
	}
	if l.Committed {
		attributes = append(attributes, "committed:")
	} else if l.Urgent {
		attributes = append(attributes, "urgent:")
	}
	switch cases := x.cases(x.Pure(l.Invariant)); {
	case len(cases) == 0:
		attributes = append(attributes, "invariant: 0 == 1")
	case len(cases) > 1:
		x.Failf("TChecker has no invariants that bound a clock only under a condition")
	case len(cases[0]) > 0:
		attributes = append(attributes, "invariant: "+x.formula(ta.Apply(ta.And, cases[0]...)))
	}
	// TChecker can only ask for labels, so a location that has none gets one.
	labels := []string{a.name + "." + name}
	if len(l.Labels) > 0 {
		labels = l.Labels
	}
	return append(attributes, "labels: "+strings.Join(labels, ","))
}

func (x *exporter) writeVectors(w io.Writer) {
	written := map[string]bool{}
	for _, v := range x.vectors {
		parts := []string{"sync"}
		for _, p := range v {
			if parts = append(parts, p.name+"@"+p.event); p.weak {
				parts[len(parts)-1] += "?"
			}
		}
		if line := strings.Join(parts, ":"); !written[line] {
			written[line] = true
			fmt.Fprintln(w, line)
		}
	}
}
