package bdd

import (
	"cmp"
	"slices"
)

// Tie keeps variable v+1 directly below v in every order. It must be called
// before any operation.
func (m *Manager) Tie(v int) { m.tied[v] = true }

// sifter moves each block of tied variables to the level at which the diagrams
// are smallest (Rudell: Dynamic variable ordering for ordered binary decision
// diagrams). Reference counts and lists by variable exist only while it runs.
type sifter struct {
	*Manager
	refs    []int32
	members [][]uint32 // the nodes of each variable
	moved   []uint32
	limit   int64 // the Work at which to give up
}

// freeSiftWork is the work that sifting may take beyond its share.
const freeSiftWork = 1 << 19

// reorder sifts, for about as long as all other operations have taken so far,
// not counting the moves that pay well. The table must hold no garbage.
func (m *Manager) reorder() {
	before, start := m.used, m.work
	s := newSifter(m)
	s.limit = m.work + freeSiftWork + max(0, m.work-2*m.siftWork)
	for _, v := range s.blocksBySize() {
		if m.work >= s.limit {
			break
		}
		size, work := m.used, m.work
		if s.sift(v); m.used < size-size/32 {
			s.limit += m.work - work
			start += m.work - work
		}
	}
	clear(m.cache)
	m.siftWork += m.work - start
	if m.reorderAt = max(2*m.used, firstReorder); m.used > before*4/5 {
		m.reorderAt *= 2 // the order is good already
	}
}

func newSifter(m *Manager) *sifter {
	s := &sifter{Manager: m, refs: make([]int32, len(m.nodes)), members: make([][]uint32, len(m.order))}
	for i, n := range m.nodes {
		if n.low != n.high {
			s.members[n.variable] = append(s.members[n.variable], uint32(i))
			s.refs[n.low>>1]++
			s.refs[n.high>>1]++
		}
	}
	m.roots(func(f Node) { s.refs[f>>1]++ })
	return s
}

// blocksBySize returns the first variable of each block in use, the widest first.
func (s *sifter) blocksBySize() []uint32 {
	var heads []uint32
	size := make([]int, len(s.order))
	for v := 0; v < len(s.order); {
		head := v
		for end := v + s.length(uint32(v)); v < end; v++ {
			size[head] += len(s.members[v])
		}
		if size[head] > 0 {
			heads = append(heads, uint32(head))
		}
	}
	slices.SortStableFunc(heads, func(a, b uint32) int { return cmp.Compare(size[b], size[a]) })
	return heads
}

// length returns the number of variables in the block that starts with head.
func (s *sifter) length(head uint32) int {
	n := 1
	for v := head; s.tied[v]; v++ {
		n++
	}
	return n
}

func (s *sifter) sift(head uint32) {
	start := s.level[head]
	best, bestLevel := s.used, start
	first := int(start) > len(s.order)/2 // toward the nearer end
	for _, down := range []bool{first, !first} {
		s.moveTo(head, start)
		for s.used <= best+best/5 && s.work < s.limit && s.step(head, down) {
			if s.used < best {
				best, bestLevel = s.used, s.level[head]
			}
		}
	}
	s.moveTo(head, bestLevel)
}

func (s *sifter) moveTo(head, level uint32) {
	for s.level[head] != level {
		s.step(head, s.level[head] < level)
	}
}

// step exchanges the block of head with its neighbour, if it has one.
func (s *sifter) step(head uint32, down bool) bool {
	if !down {
		if s.level[head] == 0 {
			return false
		}
		for head = s.order[s.level[head]-1]; head > 0 && s.tied[head-1]; {
			head--
		}
	}
	top, upper := int(s.level[head]), s.length(head)
	if top+upper == len(s.order) {
		return false
	}
	for i := range s.length(s.order[top+upper]) {
		for level := top + upper + i - 1; level >= top+i; level-- {
			s.swap(level)
		}
	}
	return true
}

// swap exchanges the variables at level and level+1. Every node keeps its
// function, so nothing above the two levels changes.
func (s *sifter) swap(level int) {
	x, y := s.order[level], s.order[level+1]
	s.Spend(1 + len(s.members[x])/4)
	stay := s.members[x][:0]
	s.moved = s.moved[:0]
	for _, i := range s.members[x] {
		if n := s.nodes[i]; s.nodes[n.low>>1].variable == y || s.nodes[n.high>>1].variable == y {
			s.moved = append(s.moved, i)
		} else {
			stay = append(stay, i)
		}
	}
	s.members[x] = stay
	for _, i := range s.moved {
		n := s.nodes[i]
		f00, f01 := s.branches(n.low, uint32(level+1))
		f10, f11 := s.branches(n.high, uint32(level+1))
		low, high := s.share(x, f00, f10), s.share(x, f01, f11)
		s.detach(i)
		s.nodes[i] = node{variable: y, low: low, high: high}
		s.link(i)
	}
	if len(s.moved) > 0 {
		s.Spend(2 * len(s.moved))
		s.members[y] = append(slices.DeleteFunc(s.members[y], s.freeIfDead), s.moved...)
	}
	s.order[level], s.order[level+1] = y, x
	s.level[x], s.level[y] = uint32(level+1), uint32(level)
}

// share is make, and counts a reference to the result.
func (s *sifter) share(v uint32, low, high Node) Node {
	before := s.used
	f := s.make(v, low, high)
	if s.used > before {
		if int(f.index()) == len(s.refs) {
			s.refs = append(s.refs, 0)
		}
		s.members[v] = append(s.members[v], f.index())
		s.refs[low>>1]++
		s.refs[high>>1]++
	}
	s.refs[f>>1]++
	return f
}

// detach takes node i out of its bucket, and gives up its references.
func (s *sifter) detach(i uint32) {
	n := s.nodes[i]
	p := s.bucket(n.variable, n.low, n.high)
	for *p != i {
		p = &s.nodes[*p].next
	}
	*p = n.next
	s.refs[n.low>>1]--
	s.refs[n.high>>1]--
}

// freeIfDead frees node i if nothing refers to it. In a swap that cannot kill
// its children, which the new nodes use.
func (s *sifter) freeIfDead(i uint32) bool {
	if s.refs[i] > 0 {
		return false
	}
	s.detach(i)
	s.nodes[i] = node{next: s.free}
	s.free = i
	s.used--
	return true
}
