package bdd

// Branch returns the first variable of f, which is not constant, and what f is
// where that is false and where it is true. They are valid as long as f is, until
// the next operation.
func (m *Manager) Branch(f Node) (v int, low, high Node) {
	low, high = m.branches(f, m.top(f))
	return int(m.nodes[f>>1].variable), low, high
}
