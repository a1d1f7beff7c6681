package bdd

// And returns the conjunction of f and g.
func (m *Manager) And(f, g Node) Node {
	m.begin()
	return m.push(m.and(f, g))
}

// Or returns the disjunction of f and g.
func (m *Manager) Or(f, g Node) Node { return m.And(f.Not(), g.Not()).Not() }

// Xor returns the function that is true where f and g differ.
func (m *Manager) Xor(f, g Node) Node {
	m.begin()
	return m.push(m.xor(f, g))
}

// Ite returns the function that is g where f is true, and h elsewhere.
func (m *Manager) Ite(f, g, h Node) Node {
	m.begin()
	return m.push(m.ite(f, g, h))
}

// Meets reports whether f and g are true together somewhere. It makes no nodes.
func (m *Manager) Meets(f, g Node) bool {
	if f > g {
		f, g = g, f
	}
	switch {
	case f == False || f == g.Not():
		return false
	case f == True || f == g:
		return true
	}
	if r, ok := m.recall(opMeets, f, g, 0); ok {
		return r == True
	}
	level := min(m.top(f), m.top(g))
	f0, f1 := m.branches(f, level)
	g0, g1 := m.branches(g, level)
	meets := m.Meets(f0, g0) || m.Meets(f1, g1)
	m.remember(opMeets, f, g, 0, False.Unless(meets))
	return meets
}

// Implies reports whether g is true wherever f is.
func (m *Manager) Implies(f, g Node) bool { return !m.Meets(f, g.Not()) }

func (m *Manager) and(f, g Node) Node {
	if f > g {
		f, g = g, f
	}
	switch {
	case f == False || f == g.Not():
		return False
	case f == True || f == g:
		return g
	}
	if r, ok := m.recall(opAnd, f, g, 0); ok {
		return r
	}
	level := min(m.top(f), m.top(g))
	f0, f1 := m.branches(f, level)
	g0, g1 := m.branches(g, level)
	return m.remember(opAnd, f, g, 0, m.make(m.order[level], m.and(f0, g0), m.and(f1, g1)))
}

func (m *Manager) or(f, g Node) Node { return m.and(f.Not(), g.Not()).Not() }

func (m *Manager) xor(f, g Node) Node {
	sign := (f ^ g) & 1
	f, g = min(f, g)&^1, max(f, g)&^1
	switch f {
	case g:
		return sign
	case False:
		return g ^ sign
	}
	if r, ok := m.recall(opXor, f, g, 0); ok {
		return r ^ sign
	}
	level := min(m.top(f), m.top(g))
	f0, f1 := m.branches(f, level)
	g0, g1 := m.branches(g, level)
	return m.remember(opXor, f, g, 0, m.make(m.order[level], m.xor(f0, g0), m.xor(f1, g1))) ^ sign
}

func (m *Manager) ite(f, g, h Node) Node {
	if f&1 == 1 {
		f, g, h = f.Not(), h, g
	}
	switch {
	case f == False || g == h:
		return h
	case g == True || g == f:
		return m.or(f, h)
	case g == False || g == f.Not():
		return m.and(f.Not(), h)
	case h == False || h == f:
		return m.and(f, g)
	case h == True || h == f.Not():
		return m.or(f.Not(), g)
	}
	sign := g & 1
	g, h = g^sign, h^sign
	if r, ok := m.recall(opIte, f, g, h); ok {
		return r ^ sign
	}
	level := min(m.top(f), m.top(g), m.top(h))
	f0, f1 := m.branches(f, level)
	g0, g1 := m.branches(g, level)
	h0, h1 := m.branches(h, level)
	return m.remember(opIte, f, g, h, m.make(m.order[level], m.ite(f0, g0, h0), m.ite(f1, g1, h1))) ^ sign
}
