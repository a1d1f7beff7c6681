// Package network is the model of a network of timed automata, its builder,
// and its compiled transition system.
package network

import "github.com/tempozone/tempozone/internal/ta"

// Network is a set of timed automata with the clocks, variables and channels
// that they share. It does not change, so any number of checks may share it.
type Network ta.Handle
