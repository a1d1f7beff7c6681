package reach

import (
	"unsafe"

	"github.com/tempozone/tempozone/internal/alu"
)

// list is the zones of a discrete state that has had several at once.
type list struct {
	offset     uint32
	class      uint64
	pivot      uint64 // a member or a former one, or from gradedClass on the offset of a scale among the keys
	signatures []alu.Signature
	members    []uint64
}

func (l *list) head(count int) uint64 {
	return listFlag | l.class<<classShift | uint64(count)<<32 | uint64(l.offset)
}

func (s *shard) list(offset uint32, class uint64) list {
	size := 1 << class
	words := s.lists.from(offset)[:1+3*size]
	return list{offset, class, words[0], unsafe.Slice((*alu.Signature)(unsafe.Pointer(&words[1])), size), words[1+2*size:]}
}

func (s *shard) newList(class, pivot uint64) list {
	var offset uint32
	if free := s.freeLists[class]; len(free) > 0 {
		offset, s.freeLists[class] = free[len(free)-1], free[:len(free)-1]
	} else {
		offset = s.lists.allocate(1 + 3<<class)
	}
	s.listed = max(s.listed, 1<<class)
	s.lists.from(offset)[0] = pivot
	return s.list(offset, class)
}

// From gradedClass on, a list gets a new scale whenever it doubles. That is made
// from a sample of sampleSize of its keys.
const (
	gradedClass = 7
	sampleSize  = 1 << (gradedClass - 1)
)

// listAt returns the list that a head describes, and the number of its members.
func (s *shard) listAt(head uint64) (l list, count int) {
	return s.list(uint32(head), head>>classShift&31), int(head >> 32 & maxMembers)
}

func (s *shard) signature(l *list, key alu.Key) alu.Signature {
	if l.class >= gradedClass {
		return s.format.Grade(key, s.keys.from(uint32(l.pivot)))
	}
	return s.format.Signature(key, s.key(l.pivot, key))
}

// listSubsumes reports whether one of the first members of a list subsumes a key.
func (s *shard) listSubsumes(l *list, count int, key alu.Key, signature alu.Signature) bool {
	for i := alu.LastAbove(l.signatures[:count], signature); i >= 0; i = alu.LastAbove(l.signatures[:i], signature) {
		if s.format.Subsumes(s.key(l.members[i], key), key) {
			return true
		}
	}
	return false
}

func (s *shard) addToList(head *uint64, in *insertion) {
	l, count := s.listAt(*head)
	signature := s.signature(&l, in.key)
	if s.listSubsumes(&l, count, in.key, signature) {
		return
	}
	for i := alu.LastBelow(l.signatures[:count], signature); i >= 0; i = alu.LastBelow(l.signatures[:i], signature) {
		if s.format.Subsumes(in.key, s.key(l.members[i], in.key)) {
			s.cover(l.members[i], in)
			count--
			l.signatures[i], l.members[i] = l.signatures[count], l.members[count]
		}
	}
	if count == len(l.members) {
		l = s.double(&l, in.key)
		signature = s.signature(&l, in.key)
	}
	l.signatures[count], l.members[count] = signature, s.create(in)
	*head = l.head(count + 1)
}

// double moves the members of a full list, whose keys are as long as like, into a larger one.
func (s *shard) double(l *list, like alu.Key) list {
	s.freeLists[l.class] = append(s.freeLists[l.class], l.offset)
	if l.class+1 < gradedClass {
		larger := s.newList(l.class+1, l.pivot)
		copy(larger.signatures, l.signatures)
		copy(larger.members, l.members)
		return larger
	}
	var sample [sampleSize]alu.Key
	for i := range sample {
		sample[i] = s.key(l.members[i*len(l.members)/sampleSize], like)
	}
	scale := s.keys.allocate(s.format.ScaleWords(len(like)))
	s.format.AppendScale(s.keys.from(scale)[:0], sample[:])
	larger := s.newList(l.class+1, uint64(scale))
	for i, member := range l.members {
		larger.signatures[i], larger.members[i] = s.signature(&larger, s.key(member, like)), member
	}
	return larger
}
