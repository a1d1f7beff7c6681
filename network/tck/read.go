// Package tck reads and writes networks in the file format of TChecker 0.8.
//
// A file means what it means there. The members of a sync vector update in the
// order in which it lists them, a weak member joins whenever it has an edge with
// the event, and an update that leaves a range is a model error. In queries a
// label is a boolean atom, as is Process.location.
package tck

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
)

// ReadFile reads the network in a file.
func ReadFile(path string) (*network.Network, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Read(path, data)
}

// Read reads a network from the contents of a file, whose name goes into errors.
func Read(name string, data []byte) (n *network.Network, err error) {
	text, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	r := &reader{
		scanner: newScanner(name, text), net: ta.New(""),
		processes: map[string]*process{}, events: map[string]int{}, variables: map[string]*ta.Symbol{},
		weak: map[ta.Member]bool{}, warned: map[string]bool{},
	}
	r.declarations()
	r.finish()
	return ta.Wrap[network.Network](r.net), nil
}

type reader struct {
	*scanner
	net       *ta.Network
	processes map[string]*process
	events    map[string]int
	variables map[string]*ta.Symbol
	weak      map[ta.Member]bool
	warned    map[string]bool
	edges     int
	// later compiles the attributes, which may use variables that are declared after them.
	later []func()
}

type process struct {
	*ta.Process
	index     int
	locations map[string]int
	pos       source.Pos
}

func (r *reader) declarations() {
	kinds := map[string]func(source.Pos){
		"process": r.process, "event": r.event, "clock": r.clock, "int": r.integer,
		"location": r.location, "edge": r.edge, "sync": r.sync,
	}
	r.skipLines()
	if pos := r.pos; r.atEnd() || !r.atName() || r.name("a declaration").text != "system" {
		panic(source.Errorf(pos, `a TChecker file must begin with "system:NAME"`))
	}
	r.net.Name = r.field("the name of the system").text
	r.ignore(r.attributes())
	for r.endLine(); !r.atEnd(); r.endLine() {
		kind := r.name("a declaration")
		if kind.text == "system" {
			panic(source.Errorf(kind.pos, "a file can declare only one system"))
		}
		find(kinds, kind, "declaration")(kind.pos)
	}
}

// find returns what a name stands for, or refuses it and suggests another.
func find[T any](known map[string]T, name token, what string) T {
	v, ok := known[name.text]
	if !ok {
		panic(source.Errorf(name.pos, "unknown %s %q%s", what, name.text, source.Suggest(name.text, slices.Sorted(maps.Keys(known)))))
	}
	return v
}

func declare[T any](known map[string]T, name token, what string, v T) {
	if _, ok := known[name.text]; ok {
		panic(source.Errorf(name.pos, "the %s %q is declared twice", what, name.text))
	}
	known[name.text] = v
}

func limit(pos source.Pos, count, most int, what string) {
	if count > most {
		panic(source.Errorf(pos, "a network can have at most %d %s", most, what))
	}
}

// ignore warns, once for each key, of attributes that have no meaning here.
func (r *reader) ignore(attributes []attribute) {
	const mostWarnings = 20
	for _, a := range attributes {
		if !r.warned[a.key.text] && len(r.warned) < mostWarnings {
			r.warned[a.key.text] = true
			hint := source.Suggest(a.key.text, slices.DeleteFunc([]string{"committed", "do", "initial", "invariant", "labels", "provided", "urgent"},
				func(key string) bool { return key == a.key.text }))
			r.net.Warnings = append(r.net.Warnings, source.Errorf(a.key.pos, "the attribute %q has no meaning here, and is ignored%s", a.key.text, hint))
		}
	}
}

func (r *reader) process(pos source.Pos) {
	name := r.field("the name of a process")
	p := &process{&ta.Process{Name: name.text, Template: name.text}, len(r.net.Processes), map[string]int{}, pos}
	declare(r.processes, name, "process", p)
	r.net.Processes = append(r.net.Processes, p.Process)
	limit(pos, len(r.net.Processes), ta.MaxProcesses, "processes")
	r.ignore(r.attributes())
}

func (r *reader) event(source.Pos) {
	name := r.field("the name of an event")
	declare(r.events, name, "event", len(r.net.Events))
	r.net.Events = append(r.net.Events, name.text)
	r.ignore(r.attributes())
}

func (r *reader) size() int {
	size, pos := r.number("a size")
	if size < 1 {
		panic(source.Errorf(pos, "a size must be at least 1"))
	}
	return int(size)
}

// variable declares a symbol, and returns the names of its elements.
func (r *reader) variable(size int, t *ta.Type) []string {
	name := r.field("the name of a variable")
	r.ignore(r.attributes())
	names := []string{name.text}
	if size > 1 {
		t, names = &ta.Type{Kind: ta.ArrayType, Max: int32(size - 1), Elem: t}, elementNames(name, size)
	}
	symbol := &ta.Symbol{Name: name.text, Type: t, Cell: len(r.net.Cells), Clock: len(r.net.Clocks)}
	declare(r.variables, name, "variable", symbol)
	r.net.Scope.Symbols = append(r.net.Scope.Symbols, symbol)
	return names
}

func elementNames(array token, size int) []string {
	names := make([]string, size)
	for i := range names {
		names[i] = fmt.Sprintf("%s[%d]", array.text, i)
	}
	return names
}

func (r *reader) clock(pos source.Pos) {
	size := r.size()
	limit(pos, len(r.net.Clocks)-1+size, ta.MaxClocks, "clocks")
	for _, name := range r.variable(size, &ta.Type{Kind: ta.ClockType}) {
		r.net.Clocks = append(r.net.Clocks, ta.Clock{Name: name, Owner: ta.Global})
	}
}

func (r *reader) integer(pos source.Pos) {
	size := r.size()
	limit(pos, len(r.net.Cells)+size, ta.MaxCells, "integers")
	low, _ := r.number("the least value")
	high, highPos := r.number("the greatest value")
	initial, initialPos := r.number("the initial value")
	if high < low {
		panic(source.Errorf(highPos, "the range %d..%d is empty", low, high))
	}
	if initial < low || initial > high {
		panic(source.Errorf(initialPos, "the initial value %d is outside the range %d..%d", initial, low, high))
	}
	for _, name := range r.variable(size, &ta.Type{Kind: ta.IntType, Min: low, Max: high}) {
		r.net.Cells = append(r.net.Cells, ta.Cell{Name: name, Min: low, Max: high, Init: initial, Owner: ta.Global})
	}
}

func (r *reader) location(pos source.Pos) {
	p := find(r.processes, r.field("the name of a process"), "process")
	name, index := r.field("the name of a location"), len(p.Locations)
	declare(p.locations, name, "location", index)
	l, initial := ta.Location{Name: name.text, Pos: pos}, false
	var invariants []attribute
	for _, a := range r.attributes() {
		switch a.key.text {
		case "initial":
			initial = true
		case "urgent":
			l.Urgent = true
		case "committed":
			l.Committed = true
		case "labels":
			l.Labels = append(l.Labels, strings.FieldsFunc(a.value.text, func(c rune) bool { return c == ',' || isSpace(c) })...)
		case "invariant":
			invariants = append(invariants, a)
		default:
			r.ignore([]attribute{a})
		}
	}
	l.Urgent = l.Urgent && !l.Committed
	p.Locations = append(p.Locations, l)
	if initial {
		p.Initial = append(p.Initial, index)
	}
	if invariants != nil {
		r.later = append(r.later, func() { p.Locations[index].Invariant = r.condition(p, invariants) })
	}
}

func (r *reader) edge(pos source.Pos) {
	p := find(r.processes, r.field("the name of a process"), "process")
	e := ta.Edge{Pos: pos}
	e.From = find(p.locations, r.field("the source location"), "location")
	e.To = find(p.locations, r.field("the target location"), "location")
	e.Event = find(r.events, r.field("an event"), "event")
	var guards, updates []attribute
	for _, a := range r.attributes() {
		switch a.key.text {
		case "provided":
			guards = append(guards, a)
		case "do":
			updates = append(updates, a)
		default:
			r.ignore([]attribute{a})
		}
	}
	index := len(p.Edges)
	p.Edges = append(p.Edges, e)
	r.edges++
	limit(pos, r.edges, ta.MaxEdges, "edges")
	r.later = append(r.later, func() {
		e := &p.Edges[index]
		e.Guard = r.condition(p, guards)
		if e.Guard != nil && r.weak[ta.Member{Process: p.index, Event: e.Event, Weak: true}] {
			panic(source.Errorf(guards[0].key.pos, "an edge cannot have a guard if its event, %s, is synchronised weakly", r.net.Events[e.Event]))
		}
		for _, a := range updates {
			e.Update = append(e.Update, r.parser(p, a).update()...)
		}
	})
}

func (r *reader) sync(pos source.Pos) {
	vector, seen := ta.Sync{Pos: pos}, map[*process]bool{}
	for first := true; first || r.at(':'); first = false {
		name := r.field("the name of a process")
		p := find(r.processes, name, "process")
		if seen[p] {
			panic(source.Errorf(name.pos, "the process %s is in this sync twice", p.Name))
		}
		seen[p] = true
		r.expect('@', "an event")
		m := ta.Member{Process: p.index, Event: find(r.events, r.name("an event"), "event"), Weak: r.accept('?')}
		if m.Weak {
			r.weak[m] = true
		}
		vector.Members = append(vector.Members, m)
	}
	r.net.Syncs = append(r.net.Syncs, vector)
	r.ignore(r.attributes())
}

func (r *reader) finish() {
	for _, compile := range r.later {
		compile()
	}
	if len(r.net.Processes) == 0 {
		panic(source.Errorf(r.pos, "the system has no process"))
	}
	for _, p := range r.net.Processes {
		if p.Initial == nil {
			panic(source.Errorf(r.processes[p.Name].pos, "the process %s has no initial location", p.Name))
		}
	}
}

// locals adds n cells that any integer fits, and returns a symbol for them.
func (r *reader) locals(p *process, name token, n int, array bool) *ta.Symbol {
	limit(name.pos, len(r.net.Cells)+n, ta.MaxCells, "integers")
	s := &ta.Symbol{Name: name.text, Cell: len(r.net.Cells), Type: &ta.Type{Kind: ta.IntType}}
	if array {
		s.Type = &ta.Type{Kind: ta.ArrayType, Max: int32(n - 1), Elem: s.Type}
	}
	cell := ta.Cell{Name: name.text, Min: math.MinInt32, Max: math.MaxInt32, Storage: ta.Local, Owner: p.index}
	r.net.Cells = append(r.net.Cells, slices.Repeat([]ta.Cell{cell}, n)...)
	return s
}
