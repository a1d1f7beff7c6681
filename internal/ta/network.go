// Package ta is the representation of a network of timed automata, which
// readers and builders write and engines and writers read.
//
// It is flat: templates are instantiated, select is expanded into edges, and
// arrays and structs are runs of cells, clocks or channels. Functions cannot
// recurse, so their parameters and locals are cells too. Nothing changes a
// Network once it is built, so any number of checks may share it.
package ta

import (
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

// Limits on a network. Readers and builders refuse what goes past them.
const (
	MaxClocks    = 1000
	MaxProcesses = 10_000
	MaxCells     = 1 << 20
	MaxChannels  = 1 << 20
	MaxEdges     = 1 << 20
	// MaxClockConstant bounds what a clock is compared with or set to.
	MaxClockConstant = 1<<30 - 2
	// MaxSteps bounds the loop rounds and calls of one guard or update.
	MaxSteps = 10_000_000
)

// Network is a set of processes with what they share.
type Network struct {
	Name      string
	Cells     []Cell
	Clocks    []Clock // Clocks[0] is the reference clock, which is always zero
	Channels  []Channel
	Events    []string   // Events[0] is "no event"; the others can be in Syncs
	Processes []*Process // in the order of the system line
	Syncs     []Sync
	// DefaultPriority is the channel priority of a transition with no channel.
	DefaultPriority int
	// Scope holds the global names that queries can use.
	Scope *Scope
	// Queries are those that the model's file holds.
	Queries []QueryText
	// Unsupported, if set, is why no query on this network can be decided.
	Unsupported *source.Error
	Warnings    []*source.Error
	// Source is the UPPAAL model that was read, with its templates, or nil. Code
	// that changes a copy of a network must clear it.
	Source *syntax.File
}

// New returns a network that has only the reference clock and the empty event.
func New(name string) *Network {
	return &Network{Name: name, Clocks: []Clock{{Name: "0", Owner: Global}}, Events: []string{""}, Scope: &Scope{}}
}

// Global is the Owner of what no process declares.
const Global = -1

// Storage says how long a cell's value lasts.
type Storage uint8

// The kinds of storage.
const (
	Stored   Storage = iota // part of the state
	Meta                    // left out when states are compared
	Constant                // always Init: an element of a constant array or struct
	Local                   // a parameter, local or bound variable; written before it is read
)

// Cell is one integer. Storing a value outside Min..Max is a model error.
type Cell struct {
	Name           string // as a query writes it: "Train(0).queue[2]"
	Min, Max, Init int32
	Bool           bool // shown as true or false; a nonzero value is stored as 1
	Storage        Storage
	Owner          int // a process, or Global
}

// Clock is one clock.
type Clock struct {
	Name  string
	Owner int
	// Inexact marks a clock whose rate or real value was dropped from the model.
	// No guard or invariant reads it, and no query can.
	Inexact bool
}

// Channel is one channel. The higher Priority wins.
type Channel struct {
	Name              string
	Urgent, Broadcast bool
	Priority          int
}

// Process is one automaton.
type Process struct {
	Name      string // as a query writes it: "Gate", "Train(0)", "P(0,1)"
	Template  string
	Locations []Location
	Initial   []int // TChecker allows several
	Edges     []Edge
	Priority  int    // the higher wins
	Scope     *Scope // its parameters and declarations; may be nil
}

// Location is a node of a process.
type Location struct {
	Name              string
	Invariant         *Expr // nil for none
	Urgent, Committed bool
	Labels            []string // boolean atoms of queries, as in TChecker
	Pos               source.Pos
}

// Edge is a step of one process. It has a Channel or an Event, or neither.
type Edge struct {
	From, To int
	Guard    *Expr  // nil for none; has no side effects
	Channel  *Place // among the channels; nil for none
	Send     bool
	// Event makes the edge move only through Syncs, if one of them pairs this
	// process with it. Otherwise the edge moves alone.
	Event  int
	Update []*Expr // evaluated in order, for their effects
	Select string  // the values that select chose, such as "i = 2", for traces
	Pos    source.Pos
}

// Sync is a synchronisation vector, as in TChecker. Members update in their order.
type Sync struct {
	Members []Member
	Pos     source.Pos
}

// Member is one process's part in a Sync. A weak member joins if it has an
// edge with the event, and is left out otherwise.
type Member struct {
	Process, Event int
	Weak           bool
}

// QueryText is a query that has not been parsed.
type QueryText struct {
	Text    string
	Comment string
	Pos     source.Pos
}

// Handle is the underlying type of network.Network, which so hides the
// representation from programs outside this module.
type Handle = struct{ net *Network }

// Of returns the representation of a network.Network.
func Of[H ~Handle](h *H) *Network { return Handle(*h).net }

// Wrap returns n as a network.Network.
func Wrap[H ~Handle](n *Network) *H {
	h := H(Handle{n})
	return &h
}
