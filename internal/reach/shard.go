package reach

import (
	"github.com/tempozone/tempozone/internal/alu"
)

// nodeID is a node's index in its shard, times the number of shards, plus the shard.
type nodeID uint32

const noNode = ^nodeID(0)

// node is a symbolic state that was stored. It is two words of an arena.
type node []uint64

// The first word is the offsets of the discrete state and of the zone. The second
// is the parent, which of its successors this is, and two flags.
const (
	coveredFlag  = 1 << 31
	expandedFlag = 1 << 30
	maxOrdinal   = expandedFlag - 1
)

func (n node) state() uint32  { return uint32(n[0] >> 32) }
func (n node) zone() uint32   { return uint32(n[0]) }
func (n node) parent() nodeID { return nodeID(n[1] >> 32) }
func (n node) ordinal() int   { return int(n[1] & maxOrdinal) }

// The word after a discrete state says which zones it has. A member is the index
// of a node and the offset of its zone. The word is the only member, or it has
// listFlag and describes a list: its pivot, then room for 1<<class
// signatures, then as many members.
const (
	listFlag   = 1 << 63
	classShift = 58
	maxMembers = 1<<(classShift-32) - 1
)

// shard stores the symbolic states whose discrete part hashes to it.
type shard struct {
	format *alu.Format
	words  int // of a discrete state

	states, zones           table
	records, keys           arena
	lists, nodes            arena
	freeLists               [32][]uint32 // by class
	created, stored, listed int

	warmed    uint64    // keeps the compiler from dropping the reads of warm
	enlarging []part    // in this round
	fresh     []arrival // the nodes of this round
	_         [64]byte  // keeps shards on separate cache lines
}

// arrival is a node that is yet to join the queue.
type arrival struct {
	origin uint64
	index  uint32
	rank   rank
}

func newShard(format *alu.Format, words int) *shard {
	s := &shard{format: format, words: words, states: newTable(), zones: newTable()}
	s.keys.allocate(0)
	return s
}

func (s *shard) node(index uint32) node { return s.nodes.from(2 * index)[:2] }

func (s *shard) bytes() int64 {
	return s.states.bytes() + s.zones.bytes() + s.records.bytes + s.keys.bytes + s.lists.bytes + s.nodes.bytes
}

// part is an arena or a table.
type part interface {
	cramped(eighths int) bool
	enlarge()
	enlargement() int64 // the bytes that enlarge allocates
}

const parts = 6

func (s *shard) parts() [parts]part {
	return [...]part{&s.states, &s.zones, &s.records, &s.keys, &s.lists, &s.nodes}
}

// full reports whether offsets or indices are about to run out.
func (s *shard) full(shards int) bool {
	return int64(max(s.records.end, s.keys.end, s.lists.end, s.nodes.end, s.created*shards)) > arenaWords || s.listed > maxMembers/2
}

// takeIn stores each successor of a box that no stored zone subsumes.
func (s *shard) takeIn(b *box, batch []nodeID) {
	s.warm(b)
	for i := range b.successors {
		next := &b.successors[i]
		words := b.words[next.start:next.end]
		state, key := words[:s.words], words[s.words:]
		offset, added := s.states.intern(&s.records, next.hash, state, 1)
		head := &s.records.from(offset)[s.words]
		in := insertion{origin: next.origin, parent: batch[next.origin>>32], state: offset, key: key, rank: next.rank}
		switch {
		case added:
			*head = s.create(&in)
		case len(key) == 0:
		case *head&listFlag == 0:
			s.addToOne(head, &in)
		default:
			s.addToList(head, &in)
		}
	}
}

// warm reads what takeIn will, in loops short enough for the cache misses to overlap.
func (s *shard) warm(b *box) {
	if s.states.count < warmAbove {
		return
	}
	var sum uint64
	slots := s.states.slots
	for i := range b.successors {
		sum += slots[s.states.home(b.successors[i].hash)]
	}
	for i := range b.successors {
		offset := uint32(slots[s.states.home(b.successors[i].hash)])
		sum += s.records.from(max(offset, 1) - 1)[0]
	}
	s.warmed = sum
}

// warmAbove is the discrete states that fit in cache anyway.
const warmAbove = 1 << 12

type insertion struct {
	origin uint64
	parent nodeID
	state  uint32
	key    alu.Key
	rank   rank
}

// create makes a node, and returns it as a member. Equal zones are stored once.
func (s *shard) create(in *insertion) uint64 {
	var zone uint32
	if len(in.key) > 0 {
		zone, _ = s.zones.intern(&s.keys, hashWords(in.key), in.key, 0)
	}
	index := s.nodes.allocate(2) / 2
	n := s.node(index)
	n[0], n[1] = uint64(in.state)<<32|uint64(zone), uint64(in.parent)<<32|in.origin&maxOrdinal
	s.created++
	s.stored++
	s.fresh = append(s.fresh, arrival{in.origin, index, in.rank})
	return uint64(index)<<32 | uint64(zone)
}

func (s *shard) cover(member uint64, by *insertion) {
	n := s.node(uint32(member >> 32))
	n[1] |= coveredFlag
	if n[1]&expandedFlag != 0 {
		by.rank = min(by.rank, overtaking)
	}
	s.stored--
}

func (s *shard) key(member uint64, like alu.Key) alu.Key {
	return s.keys.from(uint32(member))[:len(like)]
}

func (s *shard) addToOne(head *uint64, in *insertion) {
	only := *head
	old := s.key(only, in.key)
	switch {
	case s.format.Subsumes(old, in.key):
	case s.format.Subsumes(in.key, old):
		s.cover(only, in)
		*head = s.create(in)
	default:
		l := s.newList(1, only)
		l.signatures[0], l.members[0] = alu.Signature{}, only
		l.signatures[1], l.members[1] = s.format.Signature(in.key, old), s.create(in)
		*head = l.head(2)
	}
}
