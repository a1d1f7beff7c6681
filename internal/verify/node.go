package verify

import (
	"errors"
	"slices"

	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ts"
)

// node is a symbolic state, with the way to it.
type node struct {
	state  ts.State
	key    alu.Key
	parent *node
	moves  []ts.Move // from parent
	depth  int32
	member reach.Member // once it is in a store
	// rank and serial order a waiting list.
	rank, serial int64
}

func (n *node) child(state ts.State, moves []ts.Move) node {
	return node{state: state, parent: n, moves: moves, depth: n.depth + 1}
}

// path returns the way to n.
func (n *node) path() reach.Path {
	var steps [][]ts.Move
	for ; n.parent != nil; n = n.parent {
		steps = append(steps, n.moves)
	}
	slices.Reverse(steps)
	return reach.Path{Initial: n.state, Steps: steps}
}

// fault is a model error, with the way to it.
type fault struct {
	cause *ts.Fault
	path  reach.Path
	// inQuery is set if the query failed to evaluate at the end of path, and
	// not a transition from there.
	inQuery bool
}

func (f *fault) Error() string { return f.cause.Error() }

// failed turns an error of evaluating the query at n into a *fault.
func (j *job) failed(n *node, err error) error {
	if cause, ok := errors.AsType[*ts.Fault](err); ok {
		return &fault{cause: cause, path: n.path(), inQuery: true}
	}
	if err != nil {
		return j.stopped()
	}
	return nil
}
