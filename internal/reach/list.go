package reach

import (
	"unsafe"

	"github.com/tempozone/tempozone/internal/alu"
)

// list is the zones of a discrete state that has had several at once.
type list struct {
	offset     uint32
	class      uint64
	pivot      uint64 // a member, or a former one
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

func (s *shard) addToList(head *uint64, in *insertion) {
	l, count := s.list(uint32(*head), *head>>classShift&31), int(*head>>32&maxMembers)
	signature := s.format.Signature(in.key, s.key(l.pivot, in.key))
	for i := alu.LastAbove(l.signatures[:count], signature); i >= 0; i = alu.LastAbove(l.signatures[:i], signature) {
		if s.format.Subsumes(s.key(l.members[i], in.key), in.key) {
			return
		}
	}
	for i := alu.LastBelow(l.signatures[:count], signature); i >= 0; i = alu.LastBelow(l.signatures[:i], signature) {
		if s.format.Subsumes(in.key, s.key(l.members[i], in.key)) {
			s.cover(l.members[i], in)
			count--
			l.signatures[i], l.members[i] = l.signatures[count], l.members[count]
		}
	}
	if count == len(l.members) {
		larger := s.newList(l.class+1, l.pivot)
		copy(larger.signatures, l.signatures)
		copy(larger.members, l.members)
		s.freeLists[l.class] = append(s.freeLists[l.class], l.offset)
		l = larger
	}
	l.signatures[count], l.members[count] = signature, s.create(in)
	*head = l.head(count + 1)
}
