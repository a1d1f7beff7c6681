package reach

import (
	"context"
	"errors"

	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/ts"
)

// Store is a set of symbolic states of which none subsumes another, for searches
// outside this package. It is not safe for concurrent use.
type Store struct {
	shard *shard
	box   box
}

// Member is a state that was added to a Store.
type Member uint32

// NewStore returns an empty store.
func NewStore(sys *ts.System, format *alu.Format) *Store {
	return &Store{shard: newShard(format, sys.Words())}
}

// Subsumes reports whether a member subsumes a state.
func (s *Store) Subsumes(state ts.State, key alu.Key) bool {
	sh, words := s.shard, state.AppendWords(s.box.words[:0])
	s.box.words = words
	offset, ok := sh.states.find(&sh.records, hashWords(words), words)
	if !ok || len(key) == 0 {
		return ok
	}
	head := sh.records.from(offset)[sh.words]
	if head&listFlag == 0 {
		return sh.format.Subsumes(sh.key(head, key), key)
	}
	l, count := sh.listAt(head)
	return sh.listSubsumes(&l, count, key, sh.signature(&l, key))
}

// Add adds a state, unless a member subsumes it, and drops those that it subsumes.
func (s *Store) Add(state ts.State, key alu.Key) (m Member, added bool) {
	sh, b := s.shard, &s.box
	b.words = state.AppendWords(b.words[:0])
	hash := hashWords(b.words)
	b.words = append(b.words, key...)
	b.successors, sh.fresh = append(b.successors[:0], successor{hash: hash, end: uint32(len(b.words))}), sh.fresh[:0]
	if sh.takeIn(b, []nodeID{noNode}); len(sh.fresh) == 0 {
		return 0, false
	}
	return Member(sh.fresh[0].index), true
}

// Dropped reports whether a later state has subsumed m.
func (s *Store) Dropped(m Member) bool { return s.shard.node(uint32(m))[1]&coveredFlag != 0 }

// Size returns the number of members, and the bytes that the store takes.
func (s *Store) Size() (members, bytes int64) { return int64(s.shard.stored), s.shard.bytes() }

// MakeRoom grows what will soon be full, unless that passes a limit. A search calls
// it for each state that it expands.
func (s *Store) MakeRoom(ctx context.Context) error {
	if s.shard.full(1) {
		return errors.New(tooManyStates)
	}
	for _, p := range s.shard.parts() {
		if !p.cramped(2) {
			continue
		}
		if !budget.Afford(ctx, p.enlargement()) {
			return errors.New(budget.Why(ctx))
		}
		p.enlarge()
	}
	return nil
}
