package network

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// Process is an automaton that is being built.
type Process struct {
	Declarations
	index     int
	template  *syntax.Template
	locations []*Location
	priority  int
}

var processArguments = regexp.MustCompile(`\(-?\d+(,-?\d+)*\)$`)

// Process adds a process. Its name can end in integers, as "Train(0)" does, so
// that a query can say "forall (i : int[0,3]) Train(i).safe".
func (b *Builder) Process(name string) *Process {
	b.ident(processArguments.ReplaceAllString(name, ""), caller())
	p := &Process{index: len(b.processes), template: &syntax.Template{Ident: syntax.Ident{Name: name, Pos: caller()}}}
	p.builder, b.processes = b, append(b.processes, p)
	return p
}

// Priority sets the level of the process, which is 0 at first. Among transitions
// whose channels are on one level, those of the highest process block the others.
func (p *Process) Priority(level int) *Process {
	p.priority = level
	return p
}

// Joins returns the member of a vector in which p must take an edge with the event.
func (p *Process) Joins(e Event) Member { return Member{p, e, false} }

// MayJoin returns a weak member: p takes an edge with the event if one leaves its
// location, and is left out otherwise.
func (p *Process) MayJoin(e Event) Member { return Member{p, e, true} }

// complete adds what UPPAAL's language has no words for.
func (p *Process) complete(built *ta.Process) {
	built.Priority = p.priority
	for i, l := range p.locations {
		built.Locations[i].Labels = slices.Clone(l.labels)
	}
}

// Location is a location that is being built. Its methods return it, to be chained.
type Location struct {
	process *Process
	node    *syntax.Location
	labels  []string
}

// Location adds a location. The first is the initial one, unless Initial names another.
func (p *Process) Location(name string) *Location {
	l := &Location{process: p, node: &syntax.Location{Ident: p.builder.ident(name, caller()), ID: strconv.Itoa(len(p.locations))}}
	p.locations, p.template.Locations = append(p.locations, l), append(p.template.Locations, l.node)
	if len(p.locations) == 1 {
		l.Initial()
	}
	return l
}

// Initial makes the process start here.
func (l *Location) Initial() *Location {
	l.process.template.Init.Name = l.node.ID
	return l
}

// Invariant adds conditions that must hold while the process is here.
func (l *Location) Invariant(conditions ...Expr) *Location {
	l.process.builder.conjoin(&l.node.Invariant, conditions, caller())
	return l
}

func (b *Builder) conjoin(all **syntax.Expr, conditions []Expr, pos source.Pos) {
	for _, c := range conditions {
		if tree := b.use(c, pos); *all == nil {
			*all = tree
		} else {
			*all = &syntax.Expr{Kind: syntax.Binary, Text: "&&", Args: []*syntax.Expr{*all, tree}, Pos: pos}
		}
	}
}

// Urgent keeps time from passing while the process is here.
func (l *Location) Urgent() *Location {
	l.node.Urgent = true
	return l
}

// Committed keeps time from passing while the process is here, and makes the next
// transition leave this or another committed location.
func (l *Location) Committed() *Location {
	l.node.Committed = true
	return l
}

// Label adds a name that is true in queries while any process is in a location that has it.
func (l *Location) Label(name string) *Location {
	l.labels = append(l.labels, l.process.builder.ident(name, caller()).Name)
	return l
}

// Edge is an edge that is being built. Most of its methods return it, to be chained.
type Edge struct {
	builder *Builder
	node    *syntax.Edge
}

// Edge adds an edge between two locations of p.
func (p *Process) Edge(from, to *Location) *Edge {
	e := &Edge{p.builder, &syntax.Edge{Pos: caller()}}
	e.node.Update = &syntax.Expr{Kind: syntax.Comma, Pos: e.node.Pos}
	if from == nil || to == nil || from.process != p || to.process != p {
		p.builder.failf(e.node.Pos, "the edge must join two locations of %s", p.template.Name)
		return e
	}
	e.node.From.Name, e.node.To.Name = from.node.ID, to.node.ID
	p.template.Edges = append(p.template.Edges, e.node)
	return e
}

// Select makes one copy of the edge for each value in low..high, and returns that
// value for the guard, the channel and the updates to use.
func (e *Edge) Select(name string, low, high int) Expr {
	v := &syntax.Var{Ident: e.builder.ident(name, caller()), Type: e.builder.intType(low, high, caller())}
	e.node.Select = append(e.node.Select, v)
	return reference(v)
}

// When adds conditions to the guard.
func (e *Edge) When(conditions ...Expr) *Edge {
	e.builder.conjoin(&e.node.Guard, conditions, caller())
	return e
}

// Do adds updates, which run in order. A sender's run before its receivers'.
func (e *Edge) Do(updates ...Expr) *Edge {
	for _, u := range updates {
		tree := e.builder.use(u, caller())
		if tree != nil && (tree.Kind == syntax.Binary || tree.Kind == syntax.Name) {
			e.builder.failf(caller(), "this update changes nothing; a condition belongs in When")
		}
		e.node.Update.Args = append(e.node.Update.Args, tree)
	}
	return e
}

// Send makes the edge send on a channel.
func (e *Edge) Send(c Channel) *Edge { return e.synchronise(c, "!", caller()) }

// Receive makes the edge receive on a channel.
func (e *Edge) Receive(c Channel) *Edge { return e.synchronise(c, "?", caller()) }

func (e *Edge) synchronise(c Channel, direction string, pos source.Pos) *Edge {
	e.checkAlone(pos)
	e.node.Sync = &syntax.Sync{Channel: e.builder.use(Expr(c), pos), Direction: direction}
	return e
}

// On labels the edge with an event. If a vector pairs this process with the event,
// the edge moves only through vectors.
func (e *Edge) On(event Event) *Edge {
	e.checkAlone(caller())
	if event.builder != e.builder {
		e.builder.failf(caller(), "the event is not of this network")
	}
	e.node.Event = event.index
	return e
}

func (e *Edge) checkAlone(pos source.Pos) {
	if e.node.Sync != nil || e.node.Event != 0 {
		e.builder.failf(pos, "an edge can have only one channel or event")
	}
}
