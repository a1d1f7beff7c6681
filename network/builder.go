package network

import (
	"errors"
	"maps"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// Builder puts a network together. No call fails: Build reports the mistakes,
// each with the file and line of the call that made it. A Builder is not safe
// for concurrent use.
type Builder struct {
	Declarations
	name       string
	processes  []*Process
	events     []string
	hasEvent   map[string]bool
	syncs      []ta.Sync
	priorities map[int][]*syntax.Expr
	queries    []ta.QueryText
	errs       []error
	warnings   []*source.Error
}

// New returns a builder for a network with the given name.
func New(name string) *Builder {
	b := &Builder{name: name, events: []string{""}, hasEvent: map[string]bool{}, priorities: map[int][]*syntax.Expr{0: {nil}}}
	b.builder = b
	return b
}

// caller returns the position of the call to the exported function that calls it.
func caller() source.Pos {
	_, file, line, _ := runtime.Caller(2)
	return source.Pos{File: filepath.Base(file), Line: line}
}

func (b *Builder) failf(pos source.Pos, format string, args ...any) {
	b.errs = append(b.errs, source.Errorf(pos, format, args...))
}

func (b *Builder) ident(name string, pos source.Pos) syntax.Ident {
	if !syntax.IsName(name) {
		b.failf(pos, "%q cannot be a name: use letters, digits and underscores, and no keyword", name)
	}
	return syntax.Ident{Name: name, Pos: pos}
}

// use returns the tree of an expression that is being put into the network.
func (b *Builder) use(e Expr, pos source.Pos) *syntax.Expr {
	if e = e.checked(pos); e.err != nil {
		b.errs = append(b.errs, e.err)
	}
	b.warnings = append(b.warnings, e.warnings...)
	return e.tree
}

// ChannelKind says how a channel differs from a plain one, on which one sender
// meets one receiver.
type ChannelKind int

// The kinds of channel. One channel can be both.
const (
	// Urgent keeps time from passing while the synchronisation is possible.
	Urgent ChannelKind = iota + 1
	// Broadcast joins a sender with every process that can receive, if any.
	Broadcast
)

// Channel declares a channel.
func (b *Builder) Channel(name string, kinds ...ChannelKind) Channel {
	return Channel(b.declare(name, channelType(kinds), nil, caller()))
}

// Channels declares an array of channels.
func (b *Builder) Channels(name string, length int, kinds ...ChannelKind) Array[Channel] {
	return Array[Channel](b.declare(name, channelType(kinds), nil, caller(), length))
}

func channelType(kinds []ChannelKind) *syntax.Type {
	t := syntax.Named("chan")
	t.Urgent, t.Broadcast = slices.Contains(kinds, Urgent), slices.Contains(kinds, Broadcast)
	return t
}

// Priority gives channels a level. A transition blocks all those on lower
// levels. Other channels, and edges with no channel, are on level 0.
func (b *Builder) Priority(level int, channels ...Channel) {
	for _, c := range channels {
		b.priorities[level] = append(b.priorities[level], b.use(Expr(c), caller()))
	}
}

// Event is a label of edges that synchronisation vectors join.
type Event struct {
	builder *Builder
	index   int
}

// Event declares an event.
func (b *Builder) Event(name string) Event {
	if b.hasEvent[b.ident(name, caller()).Name] {
		b.failf(caller(), "the event %q is declared twice", name)
	}
	b.events, b.hasEvent[name] = append(b.events, name), true
	return Event{b, len(b.events) - 1}
}

// Member is one process's part in a synchronisation vector.
type Member struct {
	process *Process
	event   Event
	weak    bool
}

// Sync adds a synchronisation vector, as in TChecker: the members each take an
// edge with their event, in one step. Updates run in the order of the members.
func (b *Builder) Sync(members ...Member) {
	s := ta.Sync{Pos: caller()}
	for _, m := range members {
		if m.process == nil || m.process.builder != b || m.event.builder != b {
			b.failf(s.Pos, "a member of the vector is not of this network")
			return
		}
		s.Members = append(s.Members, ta.Member{Process: m.process.index, Event: m.event.index, Weak: m.weak})
	}
	b.syncs = append(b.syncs, s)
}

// Query stores the text of a query with the network, as an UPPAAL file does.
func (b *Builder) Query(text string) {
	b.queries = append(b.queries, ta.QueryText{Text: text, Pos: caller()})
}

// Build returns the network, or the mistakes in it. The builder can be extended
// and built again, which does not change networks built before.
func (b *Builder) Build() (*Network, error) {
	if len(b.errs) > 0 {
		return nil, errors.Join(b.errs...)
	}
	if len(b.processes) == 0 {
		return nil, source.Errorf(caller(), "the network has no processes")
	}
	n, err := lang.Elaborate(b.name, b.file())
	if err != nil {
		return nil, err
	}
	if n.Unsupported != nil {
		return nil, n.Unsupported
	}
	n.Events, n.Syncs, n.Queries = slices.Clone(b.events), slices.Clone(b.syncs), slices.Clone(b.queries)
	for i, p := range b.processes {
		p.complete(n.Processes[i])
	}
	if err := ta.Validate(n); err != nil {
		return nil, err
	}
	return ta.Wrap[Network](n), nil
}

// file returns the model in UPPAAL's language, with one template for each process.
func (b *Builder) file() *syntax.File {
	f := &syntax.File{Decls: slices.Clone(b.decls), Warnings: b.warnings}
	if len(b.priorities) > 1 {
		ranking := &syntax.Priorities{}
		for _, level := range slices.Sorted(maps.Keys(b.priorities)) {
			ranking.Levels = append(ranking.Levels, b.priorities[level])
		}
		f.Decls = append(f.Decls, ranking)
	}
	var system []syntax.Ident
	for _, p := range b.processes {
		p.template.Decls = p.decls
		f.Decls, system = append(f.Decls, p.template), append(system, p.template.Ident)
	}
	f.Decls = append(f.Decls, &syntax.System{Levels: [][]syntax.Ident{system}})
	return f
}
