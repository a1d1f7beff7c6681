package bdd

// operation names what a cache entry is the result of. It goes in the high bits
// of the first operand.
type operation Node

const (
	opAnd operation = (iota + 1) << 29
	opXor
	opIte
	opAndExists
	opCofactor
	opRename
	opMeets

	operandMask Node = 1<<29 - 1
)

// entry remembers the result of an operation. The zero entry matches nothing.
type entry struct{ a, b, c, result Node }

func (m *Manager) slot(a, b, c Node) *entry {
	return &m.cache[hash(uint32(a), uint32(b), uint32(c))&uint32(len(m.cache)-1)]
}

func (m *Manager) recall(op operation, a, b, c Node) (Node, bool) {
	a |= Node(op)
	e := m.slot(a, b, c)
	return e.result, e.a == a && e.b == b && e.c == c
}

func (m *Manager) remember(op operation, a, b, c, result Node) Node {
	m.Spend(1)
	a |= Node(op)
	*m.slot(a, b, c) = entry{a, b, c, result}
	return result
}

func (m *Manager) growCache(size int) {
	old := m.cache
	m.cache = make([]entry, size)
	for _, e := range old {
		if e.a != 0 {
			*m.slot(e.a, e.b, e.c) = e
		}
	}
}

// sweepCache forgets the entries that name a node which the last walk did not visit.
func (m *Manager) sweepCache() {
	for i, e := range m.cache {
		if operation(e.a&^operandMask) == opRename {
			e.c = False // names the renaming
		}
		if !m.visited(e.a&operandMask) || !m.visited(e.b) || !m.visited(e.c) || !m.visited(e.result) {
			m.cache[i] = entry{}
		}
	}
}
