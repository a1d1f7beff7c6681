package bdd

// Mark is a height of the stack of results.
type Mark int

// Mark returns the present height of the stack of results.
func (m *Manager) Mark() Mark { return Mark(len(m.stack)) }

// Release gives up the results obtained since mark, but for the survivors,
// which are pushed again.
func (m *Manager) Release(mark Mark, survivors ...Node) {
	m.stack = append(m.stack[:mark], survivors...)
}

// Keep makes f valid until a matching Drop, and returns it.
func (m *Manager) Keep(f Node) Node {
	m.kept[f.index()]++
	return f
}

// Drop undoes one Keep. It does nothing to a constant.
func (m *Manager) Drop(f Node) {
	if m.kept[f.index()]--; m.kept[f.index()] <= 0 {
		delete(m.kept, f.index())
	}
}

// Set keeps f in *p, and drops what was there.
func (m *Manager) Set(p *Node, f Node) {
	m.Keep(f)
	m.Drop(*p)
	*p = f
}

func (m *Manager) push(f Node) Node {
	m.heaviest = max(m.heaviest, m.work-m.begun)
	if f > True {
		m.stack = append(m.stack, f)
	}
	return f
}

// begin starts an operation. It is the only point at which nodes are freed or moved.
func (m *Manager) begin() {
	if m.used >= m.collectAt {
		m.tidy()
	}
	m.begun = m.work
}

func (m *Manager) tidy() {
	m.collect()
	// Many small functions, such as those that a deep search stores, are no sign of a bad order.
	if m.used >= m.reorderAt && m.heaviest > heavyOperation+8*int64(len(m.order)) {
		m.reorder()
	}
	m.heaviest = 0
	m.collectAt = max(2*m.used, cap(m.nodes)*3/4, firstCollect)
}

func (m *Manager) roots(visit func(Node)) {
	for _, f := range m.stack {
		visit(f)
	}
	for i := range m.kept {
		visit(Node(i << 1))
	}
}

// collect frees the nodes that no valid function uses.
func (m *Manager) collect() {
	m.startWalk()
	m.roots(func(f Node) { m.walk(f, nil) })
	clear(m.buckets)
	m.free, m.used = 0, 1
	for i := uint32(len(m.nodes) - 1); i > 0; i-- {
		if m.stamps[i] == m.stamp {
			m.link(i)
			m.used++
		} else {
			m.nodes[i] = node{next: m.free}
			m.free = i
		}
	}
	m.sweepCache()
}

// startWalk makes every node but the constant unvisited.
func (m *Manager) startWalk() {
	if m.stamp++; len(m.stamps) < len(m.nodes) || m.stamp == 0 {
		m.stamps, m.stamp = make([]uint32, cap(m.nodes)), 1
	}
	m.stamps[0] = m.stamp
}

func (m *Manager) visited(f Node) bool { return m.stamps[f>>1] == m.stamp }

// walk visits the nodes of f that are not yet visited, and returns their
// number. It flags their variables in support, unless that is nil.
func (m *Manager) walk(f Node, support []bool) int {
	count := 0
	for !m.visited(f) {
		m.stamps[f>>1] = m.stamp
		n := m.nodes[f>>1]
		if support != nil {
			support[n.variable] = true
		}
		count += 1 + m.walk(n.low, support)
		f = n.high
	}
	return count
}
