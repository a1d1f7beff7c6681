package bdd

import (
	"cmp"
	"slices"
)

// Cube returns the conjunction of the distinct variables vars. If values, which
// is indexed by variable, is not nil, those that are false in it are negated.
func (m *Manager) Cube(vars []int, values []bool) Node {
	m.begin()
	m.Spend(len(vars))
	vars = slices.Clone(vars)
	slices.SortFunc(vars, func(a, b int) int { return cmp.Compare(m.level[b], m.level[a]) })
	cube := True
	for _, v := range vars {
		if values == nil || values[v] {
			cube = m.make(uint32(v), False, cube)
		} else {
			cube = m.make(uint32(v), cube, False)
		}
	}
	return m.push(cube)
}

// Exists returns f with the variables of a positive cube quantified existentially.
func (m *Manager) Exists(f, cube Node) Node { return m.AndExists(f, True, cube) }

// ForAll returns f with the variables of a positive cube quantified universally.
func (m *Manager) ForAll(f, cube Node) Node { return m.Exists(f.Not(), cube).Not() }

// AndExists returns Exists(And(f, g), cube), without building the conjunction.
func (m *Manager) AndExists(f, g, cube Node) Node {
	m.begin()
	return m.push(m.andExists(f, g, cube))
}

func (m *Manager) andExists(f, g, cube Node) Node {
	if f > g {
		f, g = g, f
	}
	switch {
	case f == False || f == g.Not():
		return False
	case g == True:
		return True
	case f == g:
		f = True
	}
	level := min(m.top(f), m.top(g))
	for m.top(cube) < level {
		cube = m.nodes[cube>>1].high
	}
	if cube == True {
		return m.and(f, g)
	}
	if r, ok := m.recall(opAndExists, f, g, cube); ok {
		return r
	}
	f0, f1 := m.branches(f, level)
	g0, g1 := m.branches(g, level)
	r := m.andExists(f0, g0, cube)
	if m.top(cube) != level {
		r = m.make(m.order[level], r, m.andExists(f1, g1, cube))
	} else if r != True {
		r = m.or(r, m.andExists(f1, g1, cube))
	}
	return m.remember(opAndExists, f, g, cube, r)
}

// Cofactor returns f with the variables of cube fixed at their values in it.
func (m *Manager) Cofactor(f, cube Node) Node {
	m.begin()
	return m.push(m.cofactor(f, cube))
}

func (m *Manager) cofactor(f, cube Node) Node {
	for f > True && cube > True && m.top(cube) <= m.top(f) {
		level := m.top(cube)
		f0, f1 := m.branches(f, level)
		if c0, c1 := m.branches(cube, level); c0 == False {
			f, cube = f1, c1
		} else {
			f, cube = f0, c0
		}
	}
	if f <= True || cube <= True {
		return f
	}
	sign := f & 1
	f ^= sign
	if r, ok := m.recall(opCofactor, f, cube, 0); ok {
		return r ^ sign
	}
	n := m.nodes[f>>1]
	return m.remember(opCofactor, f, cube, 0, m.make(n.variable, m.cofactor(n.low, cube), m.cofactor(n.high, cube))) ^ sign
}

// Renaming is a map of variables to variables.
type Renaming struct {
	id Node
	to []uint32
}

// NewRenaming returns the Renaming of each from[i] to to[i]. It is fastest if it
// keeps the order of the variables that a function uses: see Tie.
func (m *Manager) NewRenaming(from, to []int) *Renaming {
	m.renamings++
	r := &Renaming{m.renamings, make([]uint32, len(m.order))}
	for v := range r.to {
		r.to[v] = uint32(v)
	}
	for i, v := range from {
		r.to[v] = uint32(to[i])
	}
	return r
}

// Rename returns f with its variables replaced as r says.
func (m *Manager) Rename(f Node, r *Renaming) Node {
	m.begin()
	return m.push(m.rename(f, r))
}

func (m *Manager) rename(f Node, r *Renaming) Node {
	if f <= True {
		return f
	}
	sign := f & 1
	f ^= sign
	if g, ok := m.recall(opRename, f, 0, r.id); ok {
		return g ^ sign
	}
	n := m.nodes[f>>1]
	v, low, high := r.to[n.variable], m.rename(n.low, r), m.rename(n.high, r)
	if m.level[v] < min(m.top(low), m.top(high)) {
		return m.remember(opRename, f, 0, r.id, m.make(v, low, high)) ^ sign
	}
	return m.remember(opRename, f, 0, r.id, m.ite(m.make(v, False, True), high, low)) ^ sign
}
