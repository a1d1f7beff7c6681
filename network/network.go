// Package network is the model of a network of timed automata, its builder,
// and its compiled transition system.
package network

import (
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// Network is a set of timed automata with the clocks, variables and channels
// that they share. It does not change, so any number of checks may share it.
type Network ta.Handle

// Position is a place in a file. Its String method gives "file:line:column".
type Position = source.Pos

// Query is the text of a query, as a model or a query file holds it.
type Query struct {
	Text    string
	Comment string
	Pos     Position
}

// Name returns the name of the network.
func (n *Network) Name() string { return ta.Of(n).Name }

// Processes returns the names of the processes, in order.
func (n *Network) Processes() []string {
	var names []string
	for _, p := range ta.Of(n).Processes {
		names = append(names, p.Name)
	}
	return names
}

// Queries returns the queries that the model itself holds.
func (n *Network) Queries() []Query {
	var queries []Query
	for _, q := range ta.Of(n).Queries {
		queries = append(queries, Query(q))
	}
	return queries
}

// Warnings returns what the reader found doubtful, each as "file:line:column: cause".
func (n *Network) Warnings() []string {
	var warnings []string
	for _, w := range ta.Of(n).Warnings {
		warnings = append(warnings, w.Error())
	}
	return warnings
}
