package ts

// take runs the transition that has been built, shows it to the visitor, and
// returns to the source.
func (m *Machine) take() {
	if !m.feasible() {
		return
	}
	m.Resets, m.needs, m.left = m.Resets[:0], m.needs[:0], m.left[:0]
	for w, word := range m.source { //nolint:staticcheck // for one or two elements a loop is faster than a call
		m.Target[w] = word
	}
	for _, e := range m.edges {
		m.advance(e)
	}
	legal := m.fault == nil && (m.sys.dynamic == nil || m.restHolds())
	if m.fault != nil || len(m.needs) > 0 {
		m.takeFaulty(legal)
		return
	}
	if legal {
		m.show()
	}
	m.undo()
}

// advance moves the process of an edge, and runs its update.
func (m *Machine) advance(e *edge) {
	m.left = append(m.left, m.Locations[e.process])
	m.Locations[e.process] = e.to
	m.Target[e.word] ^= e.flip
	m.frozen += int(e.freezes)
	for _, r := range e.resets { //nolint:staticcheck // for one or two elements a loop is faster than a call
		m.Resets = append(m.Resets, r)
	}
	m.steps = 0
	for _, update := range e.update {
		update(m)
	}
}

func (m *Machine) show() {
	for _, c := range m.changes {
		m.sys.layout.cells[c.cell].put(m.Target, m.Cells[c.cell])
	}
	m.work += m.sys.successorWork
	m.stopped = !m.visitor.Take() || m.stopped
}

func (m *Machine) undo() {
	for i := len(m.changes) - 1; i >= 0; i-- {
		m.Cells[m.changes[i].cell] = m.changes[i].old
	}
	m.changes = m.changes[:0]
	for i, e := range m.edges {
		m.Locations[e.process] = m.left[i]
		m.frozen -= int(e.freezes)
	}
}

// takeFaulty finishes take for a transition that is a model error, or is one at
// the points where a clock would become negative.
func (m *Machine) takeFaulty(legal bool) {
	fault, mark := m.takeFault(), len(m.Guard)
	for _, n := range m.needs {
		m.Guard = append(m.Guard, n.Constraint)
	}
	possible := m.feasible()
	if possible && legal {
		m.show()
	}
	m.undo()
	if possible && fault != nil {
		m.report(fault)
	}
	for i, n := range m.needs {
		if m.Guard = append(m.Guard[:mark+i], n.Not()); m.feasible() {
			m.fail(n.by.Pos, "the clock %s is set to a negative value", m.sys.Net.Clocks[n.clock].Name)
			m.report(m.takeFault())
		}
		m.Guard[mark+i] = n.Constraint
	}
	m.Guard = m.Guard[:mark]
}
