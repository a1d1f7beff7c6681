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
	// dropped is set once another node subsumes this one.
	dropped bool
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

// store is a set of nodes, none of which subsumes another.
type store struct {
	format *alu.Format
	count  *reach.Stats
	sets   map[ts.State]*set
}

// set is the nodes of one discrete state. Their signatures are against the pivot.
type set struct {
	pivot   alu.Key
	members []member
}

type member struct {
	alu.Signature
	*node
}

// nodeBytes is about what a node and its place in a store take, less its key.
const nodeBytes = 200

func (s *store) subsumes(state ts.State, key alu.Key) bool {
	set := s.sets[state]
	if set == nil {
		return false
	}
	signature := s.format.Signature(key, set.pivot)
	for _, m := range slices.Backward(set.members) {
		if m.MaySubsume(signature) && s.format.Subsumes(m.key, key) {
			return true
		}
	}
	return false
}

// add adds n, which the store must not subsume, and drops what n subsumes.
func (s *store) add(n *node) {
	same := s.sets[n.state]
	if same == nil {
		same = &set{pivot: n.key}
		s.sets[n.state] = same
	}
	signature, before := s.format.Signature(n.key, same.pivot), len(same.members)
	same.members = append(slices.DeleteFunc(same.members, func(m member) bool {
		if !signature.MaySubsume(m.Signature) || !s.format.Subsumes(n.key, m.key) {
			return false
		}
		m.dropped = true
		return true
	}), member{signature, n})
	s.count.Stored += int64(len(same.members) - before)
	s.count.Bytes += int64(nodeBytes + 8*len(n.key))
}
