package bdd

import "math"

// Size returns the number of nodes of f, not counting the constant.
func (m *Manager) Size(f Node) int {
	m.startWalk()
	size := m.walk(f, nil)
	m.Spend(size / 4)
	return size
}

// Support flags the variables on which f depends.
func (m *Manager) Support(f Node) []bool {
	support := make([]bool, len(m.order))
	m.startWalk()
	m.Spend(m.walk(f, support) / 4)
	return support
}

// Eval returns the value of f when the variables have the given values.
func (m *Manager) Eval(f Node, values []bool) bool {
	for f > True {
		n := &m.nodes[f>>1]
		if values[n.variable] {
			f = n.high ^ f&1
		} else {
			f = n.low ^ f&1
		}
	}
	return f == True
}

// Nearest changes as few of values as it takes to make f true. It reports false
// if f is False.
func (m *Manager) Nearest(f Node, values []bool) bool {
	changes := map[Node]int{True: 0, False: math.MaxInt32}
	options := func(f Node) (v uint32, same, other Node) {
		n := m.nodes[f>>1]
		if values[n.variable] {
			return n.variable, n.high ^ f&1, n.low ^ f&1
		}
		return n.variable, n.low ^ f&1, n.high ^ f&1
	}
	var cost func(Node) int
	cost = func(f Node) int {
		c, ok := changes[f]
		if !ok {
			m.Spend(1)
			_, same, other := options(f)
			if c = cost(same); c > 1 {
				c = min(c, 1+cost(other))
			}
			changes[f] = c
		}
		return c
	}
	for f > True {
		v, same, other := options(f)
		if cost(same) == cost(f) {
			f = same
		} else {
			f, values[v] = other, !values[v]
		}
	}
	return f == True
}
